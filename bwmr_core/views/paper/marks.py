"""A Plotly figure's traces, shapes and notes, drawn on Matplotlib's axes."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from bwmr_core.views.figures.style import GREY

# A screen pixel becomes this many points.
POINTS = 0.45
INK = "#111111"
# More marks than this would make a vector file that no journal's software opens.
_MOST_VECTOR_MARKS = 5_000
_SYMBOLS = {
    "circle": "o",
    "diamond": "D",
    "square": "s",
    "triangle-up": "^",
    "triangle-down": "v",
    "x": "X",
}
_DASHES = {
    "dot": (1, 1.5),
    "dash": (4, 2),
    "longdash": (7, 2),
    "dashdot": (4, 1.5, 1, 1.5),
    "longdashdot": (7, 1.5, 1, 1.5),
}

Spec = Mapping[str, Any]


def plain_text(text: str) -> str:
    """Users' text was escaped for Plotly, so only our own tags are left to remove."""
    return html.unescape(re.sub(r"<sub>.*?</sub>|<[^>]*>", "", text.replace("<br>", "\n")))


def colour(name: str) -> Any:
    if not name.startswith("rgb"):
        return name
    red, green, blue, *alpha = map(float, re.findall(r"[\d.]+", name))
    return red / 255, green / 255, blue / 255, *alpha


def colour_scale(stops: Sequence[Sequence[Any]], low: float, high: float) -> ScalarMappable:
    colours = LinearSegmentedColormap.from_list("", [(at, name) for at, name in stops])
    return ScalarMappable(Normalize(low, high), colours.with_extremes(bad=GREY))


def _line_look(line: Spec) -> dict[str, Any]:
    dashes = _DASHES.get(line.get("dash", "solid"))
    return {
        "color": colour(line.get("color", GREY)),
        "linewidth": max(0.35, POINTS * line.get("width", 2)),
        "linestyle": (0, dashes) if dashes else "-",
        "solid_capstyle": "butt",
    }


def _marker_look(marker: Spec) -> dict[str, Any]:
    symbol, edge = marker.get("symbol", "circle"), marker.get("line", {})
    own = marker.get("color")
    fill = colour(own) if isinstance(own, str) else GREY
    is_open = symbol.endswith("-open")
    return {
        "marker": _SYMBOLS[symbol.removesuffix("-open")],
        # A diamond is measured along its side here, and across in Plotly.
        "markersize": POINTS * marker.get("size", 6) * (0.8 if "diamond" in symbol else 0.9),
        "markerfacecolor": "none" if is_open else fill,
        "markeredgecolor": fill if is_open else colour(edge.get("color", "none")),
        "markeredgewidth": 0.7 * POINTS * edge.get("width", 0),
    }


def draw_trace(axes: Axes, trace: Spec, scale: ScalarMappable | None, order: int) -> Line2D | None:
    """Returns its entry for the legend, if it has one."""
    x, y = (np.array(trace[name], dtype=float) for name in "xy")
    marker, mode = trace.get("marker", {}), trace["mode"]
    if marker.get("opacity") == 0 or not len(x):
        return None
    shared: dict[str, Any] = {"zorder": 2 + order / 1000, "rasterized": len(x) > _MOST_VECTOR_MARKS}
    look: dict[str, Any] = _line_look(trace["line"]) if "lines" in mode else {"linestyle": "none"}
    if "markers" in mode:
        look |= _marker_look({"color": trace.get("line", {}).get("color")} | dict(marker))
    if bars := trace.get("error_x"):
        ends = x - np.array(bars["arrayminus"]), x + np.array(bars["array"])
        axes.hlines(y, *ends, color=bars["color"], linewidth=POINTS * bars["thickness"], **shared)
    if scale and "coloraxis" in marker:
        colours = scale.to_rgba(np.ma.masked_invalid(np.array(marker["color"], dtype=float)))
        axes.scatter(
            x, y, look["markersize"] ** 2, colours, marker=look["marker"], linewidths=0, **shared
        )
    else:
        axes.plot(x, y, **look, **shared)
    if trace.get("name") and trace.get("showlegend", True):
        return Line2D([], [], label=plain_text(trace["name"]), **look)
    return None


def draw_heatmap(axes: Axes, trace: Spec) -> ScalarMappable:
    cells = np.ma.masked_invalid(np.array(trace["z"], dtype=float))
    scale = colour_scale(trace["colorscale"], trace["zmin"], trace["zmax"])
    scale.set_cmap(scale.cmap.with_extremes(bad="white"))
    edges = (np.arange(size + 1) - 0.5 for size in reversed(cells.shape))
    is_large = cells.size > _MOST_VECTOR_MARKS
    gaps: dict[str, Any] = (
        {"rasterized": True} if is_large else {"edgecolors": "white", "linewidth": 0.3}
    )
    axes.pcolormesh(*edges, cells, cmap=scale.cmap, vmin=trace["zmin"], vmax=trace["zmax"], **gaps)
    return scale


def draw_shape(axes: Axes, shape: Spec) -> None:
    if shape["type"] == "rect":
        axes.axvspan(
            shape["x0"], shape["x1"], color=colour(shape["fillcolor"]), linewidth=0, zorder=0
        )
    elif shape.get("yref") == "paper":
        axes.axvline(shape["x0"], zorder=1, **_line_look(shape["line"]))
    else:
        axes.axhline(shape["y0"], zorder=1, **_line_look(shape["line"]))


def draw_note(axes: Axes, note: Spec) -> None:
    place = note["x"], note["y"]
    if "arrowhead" in note:
        arrow = {
            "arrowstyle": "-|>",
            "color": note["arrowcolor"],
            "linewidth": POINTS * note["arrowwidth"],
        }
        axes.annotate("", place, (note["ax"], note["ay"]), arrowprops=arrow)
        return
    box = None
    if "bordercolor" in note:
        box = {"boxstyle": "square,pad=0.5", "facecolor": "white", "edgecolor": note["bordercolor"]}
    weight = "bold" if note["text"].startswith("<b>") else "normal"
    axes.text(*place, plain_text(note["text"]), ha="center", va="center", bbox=box, weight=weight)
