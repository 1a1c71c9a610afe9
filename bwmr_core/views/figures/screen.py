"""Figures of a screen. Each takes the rows of `Screen.rows_by` one method."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bwmr_core.analyses.screen.results import LEVEL, Screen
from bwmr_core.common.findings import GRADE_LABELS
from bwmr_core.common.wording import count, p_value, shorten
from bwmr_core.methods.registry import METHODS
from bwmr_core.views.figures import style
from bwmr_core.views.figures.forest import Row, forest

MOST_IN_FOREST = 40
_COLOUR_LIMIT = 10
_MOST_NAMES = 60
_NO_EVIDENCE = "#ececec"
_DIVERGING = [
    [0, "#2166AC"],
    [0.3, "#92C5DE"],
    [0.5, _NO_EVIDENCE],
    [0.7, "#F4A582"],
    [1, "#C2410C"],
]


def heatmap(screen: Screen, rows: pd.DataFrame) -> go.Figure:
    """Each cell's `customdata` is its pair's position. Pairs with no estimate stay blank."""
    across, outcomes = pd.factorize(pd.Series([pair.outcome.name for pair in screen.pairs]))
    down, exposures = pd.factorize(pd.Series([pair.exposure.name for pair in screen.pairs]))
    positions = rows["pair"].to_numpy(dtype=int)
    x, y = across[positions], down[positions]
    grid = np.full((len(exposures), len(outcomes)), np.nan)
    grid[y, x] = -np.sign(rows["beta"]) * rows["log10_p"]
    cell = max(6, min(38, 1000 // len(exposures)))
    colour_bar = {
        "title": {"text": "−log10 p, signed as the effect", "side": "right"},
        "thickness": 12,
    }
    traces: list[style.Trace] = [
        {
            "type": "heatmap",
            "z": grid,
            "zmin": -_COLOUR_LIMIT,
            "zmax": _COLOUR_LIMIT,
            "colorscale": _DIVERGING,
            "colorbar": colour_bar | {"outlinewidth": 0},
            "xgap": 1,
            "ygap": 1,
            "hoverinfo": "skip",
        }
    ]
    strict = (rows["p_bonferroni"] < LEVEL).to_numpy()
    loose = (rows["q_fdr"] < LEVEL).to_numpy() & ~strict
    up = (rows["beta"] > 0).to_numpy()
    for name, where, fill, edge in (
        ("Bonferroni", strict, "#111", "white"),
        ("FDR only", loose, "white", "#111"),
    ):
        for word, direction, symbol in (("raises", up, "up"), ("lowers", ~up, "down")):
            marker = {"symbol": f"triangle-{symbol}", "size": min(13, cell), "color": fill}
            traces.append(
                {"type": "scatter", "mode": "markers", "name": f"{name}: {word}"}
                | {"marker": marker | {"line": {"width": 1, "color": edge}}, "hoverinfo": "skip"}
                | {"x": x[where & direction], "y": y[where & direction]}
            )
    for name, where, symbol in (
        ("Firm verdict", rows["verdict"] == "firm", "circle-open"),
        ("Other verdict", ~rows["verdict"].isin(["firm", ""]), "square-open"),
    ):
        marker = {"symbol": symbol, "size": min(26, cell + 2), "color": "#111"}
        traces.append(
            {"type": "scatter", "mode": "markers", "name": name, "hoverinfo": "skip"}
            | {"x": x[where.to_numpy()], "y": y[where.to_numpy()]}
            | {"marker": marker | {"line": {"width": 2 if symbol == "circle-open" else 1}}}
        )
    flagged = np.array([pair.needs_care for pair in screen.pairs])
    traces.append(
        {"type": "scatter", "mode": "markers", "name": "Has a warning", "hoverinfo": "skip"}
        | {"x": across[flagged] + 0.3, "y": down[flagged]}
        | {"marker": {"symbol": "x", "size": min(9, cell - 2), "color": "#111"}}
    )
    found = {
        row.pair: f"{METHODS[row.method].label}: {row.beta:.3g}, p = {p_value(row.log10_p)}, "
        + count(row.n_snps, "SNP")
        + f"<br>verdict: {GRADE_LABELS.get(row.verdict, 'not graded').lower()}"
        for row in rows.itertuples()
    }
    # A heatmap's cells cannot be selected, so unseen markers over them take the clicks.
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "x": across,
            "y": down,
            "marker": {"size": 2, "opacity": 0},
            "customdata": list(range(len(screen.pairs))),
            "hovertext": [
                f"{style.safe(pair.exposure.name)} → {style.safe(pair.outcome.name)}<br>"
                + found.get(position, "no estimate")
                for position, pair in enumerate(screen.pairs)
            ],
            "hoverinfo": "text",
            "showlegend": False,
        }
    )
    return style.figure(
        traces,
        "Outcome",
        "Exposure",
        height=260 + cell * len(exposures),
        hoverdistance=-1,
        # The marks are told apart by black and white, which a dark page would invert.
        legend={"bgcolor": _NO_EVIDENCE, "font": {"color": "#111"}},
        xaxis=_named_axis(outcomes) | {"range": [-0.5, len(outcomes) - 0.5], "tickangle": -35},
        yaxis=_named_axis(exposures) | {"range": [len(exposures) - 0.5, -0.5]},
    )


def _named_axis(names: pd.Index) -> style.Trace:
    shown = range(0, len(names), -(-len(names) // _MOST_NAMES))
    ticks = [style.safe(names[at], 28) for at in shown]
    return {"tickvals": list(shown), "ticktext": ticks, "showgrid": False}


def significant_forest(rows: pd.DataFrame) -> go.Figure:
    strongest = rows.nsmallest(MOST_IN_FOREST, "log10_p")
    return forest(
        [
            Row(
                f"{shorten(row.exposure, 28)} → {shorten(row.outcome, 28)}"
                + f" ({GRADE_LABELS[row.verdict].lower()})",
                row.beta,
                row.ci_low,
                row.ci_high,
                row.log10_p,
            )
            for row in strongest.itertuples()
        ],
        "Causal effect, in each pair's own units (95% interval)",
    )


def comparison(both: pd.DataFrame, first: str, second: str) -> go.Figure:
    x, sx, y, sy = (
        both[f"{name}_{side}"].to_numpy() for side in ("first", "second") for name in ("beta", "se")
    )
    ends = [float(min((x - sx).min(), (y - sy).min())), float(max((x + sx).max(), (y + sy).max()))]
    points = {
        "type": style.trace_type(len(x)),
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": {"color": style.ACCENT, "size": 8},
        "hovertext": [style.safe(label, 90) for label in both["label"]],
        "hoverinfo": "text+x+y",
        "showlegend": False,
    }
    bars = style.segments(np.r_[x - sx, x], np.r_[x + sx, x], np.r_[y, y - sy], np.r_[y, y + sy])
    diagonal = style.line(ends, ends, "Equal estimates", style.GREY, "dash")
    return style.figure(
        [bars, diagonal, points], f"Estimate: {first}", f"Estimate: {second}", height=500
    )
