"""Figures of a screen. Each takes rows of `Screen.table` for one method."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bwmr_core.figures import style
from bwmr_core.figures.forest import Row, forest
from bwmr_core.methods.registry import METHODS
from bwmr_core.screen.results import LEVEL
from bwmr_core.wording import shorten

MOST_IN_FOREST = 40
_COLOUR_LIMIT = 10
_MOST_NAMES = 60
_DIVERGING = [[0, "#2166AC"], [0.3, "#92C5DE"], [0.5, "#ececec"], [0.7, "#F4A582"], [1, "#C2410C"]]


def heatmap(rows: pd.DataFrame, exposures: list[str], outcomes: list[str]) -> go.Figure:
    """Each cell's `customdata` is its pair's position. Pairs with no estimate stay blank."""
    x = pd.Index(outcomes).get_indexer(rows["outcome"])
    y = pd.Index(exposures).get_indexer(rows["exposure"])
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
    for name, where, ending in (("Bonferroni", strict, ""), ("FDR only", loose, "-open")):
        for word, direction, symbol in (("raises", up, "up"), ("lowers", ~up, "down")):
            marker = {
                "symbol": f"triangle-{symbol}{ending}",
                "size": min(13, cell),
                "color": "#111",
            }
            marker["line"] = {"width": 1, "color": "#111" if ending else "white"}
            traces.append(
                {"type": "scatter", "mode": "markers", "name": f"{name}: {word}", "marker": marker}
                | {"x": x[where & direction], "y": y[where & direction], "hoverinfo": "skip"}
            )
    # A heatmap's cells cannot be selected, so unseen markers over them take the clicks.
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "x": x,
            "y": y,
            "marker": {"symbol": "square", "size": cell, "opacity": 0},
            "customdata": rows["pair"].tolist(),
            "hovertext": [
                f"{style.safe(row.exposure)} → {style.safe(row.outcome)}<br>"
                f"estimate {row.beta:.3g}, −log10 p {-row.log10_p:.1f}, {row.n_snps} SNPs"
                for row in rows.itertuples()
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
        xaxis=_named_axis(outcomes) | {"range": [-0.5, len(outcomes) - 0.5], "tickangle": -35},
        yaxis=_named_axis(exposures) | {"range": [len(exposures) - 0.5, -0.5]},
    )


def _named_axis(names: list[str]) -> style.Trace:
    shown = range(0, len(names), -(-len(names) // _MOST_NAMES))
    ticks = [style.safe(names[at], 28) for at in shown]
    return {"tickvals": list(shown), "ticktext": ticks, "showgrid": False}


def significant_forest(rows: pd.DataFrame) -> go.Figure:
    strongest = rows.nsmallest(MOST_IN_FOREST, "log10_p")
    return forest(
        [
            Row(
                f"{shorten(row.exposure, 28)} → {shorten(row.outcome, 28)}",
                METHODS[row.method].colour,
                row.beta,
                row.ci_low,
                row.ci_high,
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
