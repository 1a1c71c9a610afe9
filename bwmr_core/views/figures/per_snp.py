"""Plots with one mark per SNP: its weight, its own estimate, the fit without it, and its place."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import Z_95, normal_log10_ps
from bwmr_core.common.wording import shorten
from bwmr_core.methods.estimate import OUTLIER_WEIGHT, Estimate, Outcome
from bwmr_core.methods.registry import METHODS
from bwmr_core.views.figures import style
from bwmr_core.views.figures.points import LONGEST_LABEL, Points
from bwmr_core.views.figures.scatter import UNPLOTTABLE_EFFECT, ratio_range
from bwmr_core.views.sentences import effect_title

# As many as a printed page has room for.
_MOST_NAMED_ROWS = 85
MOST_INTERVALS = 300
# Rounded up, so that they serve both builds.
_LENGTHS = "250 244 199 192 182 172 160 147 142 136 136 134 116 108 103 91 84 81 60 65 49 52 157"
_MEGABASES = dict(zip([*map(str, range(1, 23)), "X"], map(int, _LENGTHS.split()), strict=True))
_STARTS = dict(zip(_MEGABASES, np.cumsum([0, *_MEGABASES.values()]).tolist(), strict=False))


def weights_plot(points: Points) -> go.Figure:
    assert points.weights is not None
    rank = _ranks(points.weights)
    return style.figure(
        points.markers(rank, points.weights, "rank %{x}"),
        "SNPs, from least to most trusted",
        "Weight (1 trusted, 0 outlier)",
        labels=points.labels_of(rank, points.weights),
        coloraxis=points.colour_axis,
        shapes=[style.rule("y", OUTLIER_WEIGHT, dash="dot")],
        yaxis={"range": [-0.1, 1.08]},
    )


def single_snp_forest(analysis: Analysis, points: Points) -> go.Figure:
    ratio, error = points.effects.single_snp_estimates(UNPLOTTABLE_EFFECT)
    ends = (ratio - Z_95 * error, ratio + Z_95 * error)
    limits = ratio_range(np.concatenate(ends), np.tile(error, 2), 0)
    title = f"{effect_title(analysis)}, from each SNP"
    return _ranked(analysis, analysis.lead, points, ratio, *ends, title, limits)


def leave_one_out_plot(
    analysis: Analysis, method: str, refits: Sequence[Outcome], points: Points
) -> go.Figure:
    beta, low, high = np.array(
        [
            (fit.beta, fit.ci_low, fit.ci_high) if isinstance(fit, Estimate) else (np.nan,) * 3
            for fit in refits
        ]
    ).T
    if len(beta) > MOST_INTERVALS:
        # So many near-equal intervals make a grey slab that squeezes the estimates into a line.
        low = high = beta
    title = f"{effect_title(analysis)}, without each SNP"
    return _ranked(analysis, method, points, beta, low, high, title, None)


def _ranks(values: Floats) -> Floats:
    return np.argsort(np.argsort(values, kind="stable")).astype(float) + 1


def _ranked(
    analysis: Analysis,
    method: str | None,
    points: Points,
    beta: Floats,
    low: Floats,
    high: Floats,
    x_title: str,
    x_range: list[float] | None,
) -> go.Figure:
    rank, count = _ranks(beta), len(beta)
    is_named = count <= _MOST_NAMED_ROWS
    traces = [style.segments(low, high, rank, rank), *points.markers(beta, rank, "%{x:.4g}")]
    labels = []
    if x_range is None and np.isfinite(beta).any():
        labels = points.labels_of(beta, rank, np.unique([np.nanargmin(beta), np.nanargmax(beta)]))
    if method and (fit := analysis.estimate(method)):
        look = METHODS[method]
        name = f"{look.label}, all SNPs"
        traces.insert(1, style.line([fit.beta] * 2, [0, count + 1], name, look.colour, look.dash))
    y_axis, meta = {"showgrid": False, "range": [-count / 50, count * 1.02 + 1]}, {}
    if is_named:
        meta["snp_rows"] = names = [shorten(name, LONGEST_LABEL) for name in points.names]
        y_axis |= {
            "tickvals": rank,
            "ticktext": list(map(style.safe, names)),
            "range": [0, count + 1],
        }
        y_axis["tickfont"] = {"size": 11}
    return style.figure(
        traces,
        x_title,
        "" if is_named else "SNPs, ordered by estimate",
        height=max(320, 170 + 14 * count) if is_named else 520,
        labels=labels,
        meta=meta,
        coloraxis=points.colour_axis,
        shapes=[style.rule("x", 0)] if x_range or np.any(low * high <= 0) else [],
        xaxis={"range": x_range},
        yaxis=y_axis,
    )


def is_placed(analysis: Analysis) -> bool:
    return any(snp.chrom in _STARTS for snp in analysis.snps)


def genome_view(analysis: Analysis, points: Points) -> go.Figure:
    x = np.array(
        [_STARTS.get(snp.chrom or "", np.nan) + (snp.pos or 0) / 1e6 for snp in analysis.snps]
    )
    y = -normal_log10_ps(points.effects.x / points.effects.sx)
    look = {"layer": "below", "line": {"width": 0}, "fillcolor": "rgba(138,138,138,0.12)"}
    band = {"type": "rect", "y0": 0, "y1": 1, "yref": "paper", **look}
    bands = [
        band | {"x0": _STARTS[name], "x1": _STARTS[name] + _MEGABASES[name]}
        for name in list(_STARTS)[1::2]
    ]
    named = [name for at, name in enumerate(_STARTS) if at < 8 or (at % 2 == 0 and at != 20)]
    return style.figure(
        points.markers(x, y, "−log₁₀ p %{y:.1f}"),
        "Chromosome",
        "Strength for the exposure (−log₁₀ p)",
        height=470,
        labels=points.labels_of(x, y),
        coloraxis=points.colour_axis,
        shapes=bands,
        xaxis={
            "range": [-30, sum(_MEGABASES.values()) + 30],
            "tickvals": [_STARTS[name] + _MEGABASES[name] / 2 for name in named],
            "ticktext": named,
            "tickangle": 0,
            "showgrid": False,
        },
        yaxis={"rangemode": "tozero"},
    )
