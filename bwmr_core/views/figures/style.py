"""What all figures share: colours, safe text, and the look of an exported figure."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bwmr_core.common.arrays import Floats
from bwmr_core.common.wording import shorten

Trace = dict[str, Any]

GREY = "#8a8a8a"
FAINT = "rgba(138,138,138,0.4)"
ACCENT = "#1F7FC9"
HIGHLIGHT = "#E6AB02"
# Orange to blue through grey reads with any colour vision, on white and on black.
WEIGHT_COLOURS = [[0, "#E8590C"], [0.5, "#b9aa9b"], [1, "#2B7BBA"]]
_MOST_SVG_POINTS = 1_000
_AXIS = {"automargin": True, "zeroline": False, "title": {"standoff": 14}}
_LEGEND = {
    "orientation": "h",
    "yref": "container",
    "y": 0,
    "yanchor": "bottom",
    "xref": "container",
    "x": 0.02,
    "itemwidth": 30,
    "font": {"size": 11.5},
}
_PAPER_AXIS = {"showline": True, "linecolor": "#222", "ticks": "outside", "showgrid": False}
PAPER_WIDTH = 680
PNG_SCALE = 4


def safe(text: str, length: int = 60) -> str:
    """Plotly reads some HTML in every label, and "%{" in hover templates."""
    return html.escape(shorten(text, length), quote=False).replace("%{", "%&#123;")


def wrapped(text: str, width: int = 52) -> str:
    return "<br>".join(safe(line, 200) for line in textwrap.wrap(text, width, max_lines=4))


def trace_type(points: int) -> str:
    return "scatter" if points <= _MOST_SVG_POINTS else "scattergl"


def figure(
    traces: Sequence[Trace], x_title: str, y_title: str, *, height: int = 440, **layout: Any
) -> go.Figure:
    base = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
        "hovermode": "closest",
        "legend": _LEGEND | layout.pop("legend", {}),
        "xaxis": _AXIS
        | {"title": {"text": wrapped(x_title, layout.pop("title_width", 48))}}
        | layout.pop("xaxis", {}),
        "yaxis": _AXIS | {"title": {"text": wrapped(y_title, 44)}} | layout.pop("yaxis", {}),
    }
    if any(trace["type"] == "scattergl" for trace in traces):
        # WebGL paints over SVG, which would bury the lines and the selection's rings.
        traces = [trace if "text" in trace else trace | {"type": "scattergl"} for trace in traces]
    # Copies, because Plotly takes a trace's type out while it works, and visitors share some.
    return go.Figure({"data": [dict(trace) for trace in traces], "layout": base | layout})


def segments(x0: Floats, x1: Floats, y0: Floats, y1: Floats, colour: str = FAINT) -> Trace:
    """Many error bars as one path, which draws far faster than one element each."""
    gap = np.full(len(x0), np.nan)
    return {
        "type": trace_type(len(x0) // 2),
        "mode": "lines",
        "x": np.column_stack([x0, x1, gap]).ravel(),
        "y": np.column_stack([y0, y1, gap]).ravel(),
        "line": {"color": colour, "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def line(x: Sequence[float], y: Sequence[float], name: str, colour: str, dash: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": list(x),
        "y": list(y),
        "name": name,
        "line": {"color": colour, "dash": dash, "width": 2.2},
        "hoverinfo": "skip",
        "showlegend": bool(name),
    }


def rule(axis: str, at: float, dash: str = "solid") -> dict[str, Any]:
    """A line across the whole plot, at a value of the x or y axis."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"}
    look = {"color": GREY, "width": 1, "dash": dash}
    return {"type": "line", "layer": "below", "line": look} | ends


def for_paper(drawn: go.Figure) -> go.Figure:
    """White, with text that stays readable when the figure is shrunk to a journal's column."""
    template = {"layout": {"xaxis": _PAPER_AXIS, "yaxis": _PAPER_AXIS}}
    vector = drawn.to_dict()
    for trace in vector["data"]:
        # WebGL would export as pixels.
        trace["type"] = trace["type"].removesuffix("gl")
    copy = go.Figure(vector)
    copy.layout.template = template
    return copy.update_layout(
        width=PAPER_WIDTH,
        height=drawn.layout.height + 60,
        paper_bgcolor="white",
        plot_bgcolor="white",
        font={"family": "Helvetica, Arial, sans-serif", "size": 17, "color": "#111"},
        xaxis_title_font_size=17,
        yaxis_title_font_size=17,
        legend_font_size=14,
        coloraxis_colorbar_title_font_size=15,
    )


def chart_config(name: str) -> dict[str, Any]:
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],
        "toImageButtonOptions": {"format": "svg", "filename": name},
    }
