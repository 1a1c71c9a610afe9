"""Two traits' associations across a region, and colocalisation against its prior."""

import numpy as np
import plotly.graph_objects as go

from bwmr_core.analyses.region import Region
from bwmr_core.common.distributions import normal_log10_ps
from bwmr_core.common.wording import shorten
from bwmr_core.methods.colocalisation import HYPOTHESES
from bwmr_core.sumstats.ids import place_of
from bwmr_core.views.figures import style
from bwmr_core.views.figures.labelling import Label

_LD_COLOURS = [[0, "#2B7BBA"], [0.4, "#b9aa9b"], [1, "#E8590C"]]
_GENE_ROWS, _MOST_GENES_NAMED = 3, 18


def _megabases(locus: int) -> float:
    return (place_of(locus, {})[1] or 0) / 1e6


def locus_plot(region: Region) -> go.Figure:
    whole, (start, end) = region.whole, map(_megabases, region.snps.bounds)
    x = np.array([snp.pos or np.nan for snp in whole.snps]) / 1e6
    chosen = np.isin(whole.ids, region.pair.ids if region.pair else ())
    marker: style.Trace = {"color": style.ACCENT, "size": 7 if len(x) < 1000 else 5}
    if region.snps.r2_with_top is not None:
        marker |= {"color": region.snps.r2_with_top, "coloraxis": "coloraxis"}
    traces, labels, axes = [], [], dict[str, dict[str, object]]()
    floor = 0.24 if region.genes else 0.0
    domains = [(1.06 + floor) / 2, 1], [floor, (0.94 + floor) / 2]
    for axis, measure, domain in zip(("y", "y2"), whole.measures, domains, strict=True):
        y = -normal_log10_ps(measure.beta / measure.se)
        both = {"mode": "markers", "yaxis": axis}
        traces.append(
            both
            | {
                "type": style.trace_type(len(x)),
                "x": x,
                "y": y,
                "marker": marker,
                "showlegend": False,
            }
            | {"hovertext": list(map(style.safe, whole.ids)), "hoverinfo": "text+y"}
        )
        ring = {
            "symbol": "diamond-open",
            "size": 15,
            "color": style.HIGHLIGHT,
            "line": {"width": 2.2},
        }
        traces.append(
            both
            | {
                "type": "scatter",
                "x": x[chosen],
                "y": y[chosen],
                "marker": ring,
                "hoverinfo": "skip",
            }
            | {"name": "Instrument", "showlegend": axis == "y" and bool(chosen.any())}
        )
        # With rounded numbers, the tallest point need not be the one that was chosen by its p.
        top = int(np.where(chosen, y, -1).argmax() if axis == "y" and chosen.any() else y.argmax())
        if np.isfinite(x[top]):
            labels.append(Label(float(x[top]), float(y[top]), shorten(whole.ids[top]), axis))
        title = f"{style.wrapped(shorten(measure.trait.name, 40), 22)}<br>−log₁₀ p"
        axes[f"yaxis{axis[1:]}"] = {
            "domain": domain,
            "title": {"text": title},
            "rangemode": "tozero",
        }
    bars, names = _gene_track(region, start, end)
    if region.genes:
        axes["yaxis3"] = {
            "domain": [0, floor - 0.03],
            "visible": False,
            "range": [-0.4, _GENE_ROWS - 0.2],
        }
    return style.figure(
        [*traces, *bars],
        f"Position on chromosome {place_of(region.snps.bounds[0], {})[0]} (Mb)",
        "",
        height=600,
        labels=[*labels, *names],
        coloraxis={"cmin": 0, "cmax": 1, "colorscale": _LD_COLOURS}
        | {"colorbar": {"title": {"text": "r²"}, "thickness": 10, "len": 0.5, "outlinewidth": 0}},
        xaxis={"range": [start - (end - start) / 50, end + (end - start) / 50 + 1e-6]}
        | {"anchor": "y3" if region.genes else "y2"},
        **axes,
    )


def _gene_track(region: Region, start: float, end: float) -> tuple[list[style.Trace], list[Label]]:
    bars, names = [], list[Label]()
    for at, gene in enumerate(region.genes):
        left, right = max(start, _megabases(gene.start)), min(end, _megabases(gene.end))
        is_target, row = (
            region.settings.gene.upper() in (gene.symbol.upper(), gene.ensembl),
            at % _GENE_ROWS,
        )
        bars.append(
            {"type": "scatter", "mode": "lines", "yaxis": "y3", "showlegend": False}
            | {"x": [left, (left + right) / 2, right], "y": [row] * 3}
            | {"hovertext": gene.symbol, "hoverinfo": "text"}
            | {"line": {"width": 5, "color": style.HIGHLIGHT if is_target else style.GREY}}
        )
        if is_target or len(region.genes) <= _MOST_GENES_NAMED:
            name = Label((left + right) / 2, row, gene.symbol, "y3", is_gene=True)
            names.insert(0 if is_target else len(names), name)
    return bars, names


def prior_plot(region: Region) -> go.Figure:
    priors = np.geomspace(min(1e-8, region.priors.p12), max(1e-4, region.priors.p12), 33).tolist()
    none, first, second, apart, shared = np.array([region.with_p12(p) for p in priors]).T
    traces = [
        style.line(priors, shared.tolist(), HYPOTHESES[4], style.ACCENT, "solid"),
        style.line(priors, apart.tolist(), HYPOTHESES[3], "#E8590C", "dash"),
        style.line(
            priors, (none + first + second).tolist(), "A trait has no signal", style.GREY, "dot"
        ),
    ]
    return style.figure(
        traces,
        "Prior that a SNP affects both traits",
        "Probability",
        height=340,
        shapes=[style.rule("x", region.priors.p12)],
        xaxis={"type": "log", "exponentformat": "e", "dtick": 1},
        yaxis={"range": [-0.03, 1.03]},
    )
