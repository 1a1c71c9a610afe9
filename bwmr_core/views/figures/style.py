"""What all figures share: colours, safe text, axes and labels."""

import html
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from bwmr_core.common.arrays import Floats
from bwmr_core.common.wording import shorten
from bwmr_core.views.figures.labelling import Frame, Label, arranged

Trace = dict[str, Any]

GREY = "#8a8a8a"
FAINT = "rgba(138,138,138,0.4)"
ACCENT = "#1F7FC9"
HIGHLIGHT = "#E6AB02"
# Orange to blue through grey reads with any colour vision, on white and on black.
WEIGHT_COLOURS = [[0, "#E8590C"], [0.5, "#b9aa9b"], [1, "#2B7BBA"]]
_MOST_SVG_POINTS = 1_000
_AXIS = {"automargin": True, "zeroline": False}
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
# Labels are placed for a plot this small, in pixels. In a larger one they only have more room.
_SMALLEST_PLOT_WIDTH, _AROUND_THE_PLOT = 340, 150
_LABEL_SIZE, _LETTER_WIDTH = 11, 6.4


def safe(text: str, length: int = 60) -> str:
    """Plotly reads some HTML in every label, and "%{" in hover templates."""
    return html.escape(shorten(text, length), quote=False).replace("%{", "%&#123;")


def wrapped(text: str, width: int = 52) -> str:
    return "<br>".join(safe(line, 200) for line in textwrap.wrap(text, width, max_lines=4))


def trace_type(points: int) -> str:
    return "scatter" if points <= _MOST_SVG_POINTS else "scattergl"


def figure(
    traces: Sequence[Trace],
    x_title: str,
    y_title: str,
    *,
    height: int = 440,
    labels: Sequence[Label] = (),
    **layout: Any,
) -> go.Figure:
    """The one definition of a figure. `layout["meta"]` has what only its printed form needs."""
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
    layout = base | layout
    if labels:
        layout["meta"] = layout.get("meta", {}) | {"labels": [list(label) for label in labels]}
        if "snp_rows" not in layout["meta"]:
            layout["annotations"] = list(_placed(labels, traces, layout))
    if any(trace["type"] == "scattergl" for trace in traces):
        # WebGL paints over SVG, which would bury the lines and the selection's rings.
        traces = [trace | {"type": "scattergl"} for trace in traces]
    # Copies, because Plotly takes a trace's type out while it works, and visitors share some.
    return go.Figure({"data": [dict(trace) for trace in traces], "layout": layout})


def _placed(labels: Sequence[Label], traces: Sequence[Trace], layout: Trace) -> Iterator[Trace]:
    """It fixes the axes' ranges, on which the places depend."""
    for axis in dict.fromkeys(label.axis for label in labels):
        own = [trace for trace in traces if trace.get("yaxis", "y") == axis]
        across, up = layout["xaxis"], layout[f"yaxis{axis[1:]}"]
        for spec, name in ((across, "x"), (up, "y")):
            spec["range"] = spec.get("range") or _range(
                own, name, spec.get("rangemode") == "tozero"
            )
        bottom, top = up.get("domain", (0, 1))
        height = (layout["height"] - _AROUND_THE_PLOT) * (top - bottom)
        frame = Frame(axis, across["range"], up["range"], _SMALLEST_PLOT_WIDTH, height)
        for label, x, y, _ in arranged(
            labels, traces, layout.get("shapes", ()), frame, _label_size
        ):
            yield {
                "name": "label",
                "text": f"<i>{safe(label.text)}</i>" if label.is_gene else safe(label.text),
                "font": {"size": _LABEL_SIZE},
                "x": label.x,
                "y": label.y,
                "yref": axis,
                "ax": x,
                "ay": y,
                "axref": "x",
                "ayref": axis,
                "arrowhead": 0,
                "arrowwidth": 1,
                "standoff": 6,
                "arrowcolor": FAINT,
                "borderpad": 0,
            }


def _label_size(text: str) -> tuple[float, float]:
    return _LETTER_WIDTH * len(text), _LABEL_SIZE + 3


def _range(traces: Sequence[Trace], name: str, from_zero: bool) -> list[float]:
    values = np.concatenate([np.array(trace[name], dtype=float) for trace in traces])
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    low = min(low, 0) if from_zero else low
    margin = 0.06 * (high - low) or abs(high) or 1.0
    return [low if from_zero and low == 0 else low - margin, high + margin]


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


def chart_config(name: str) -> dict[str, Any]:
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["zoomIn2d", "zoomOut2d", "autoScale2d"],
        "toImageButtonOptions": {"format": "svg", "filename": name},
    }
