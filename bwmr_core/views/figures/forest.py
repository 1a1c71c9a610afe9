"""Estimates with their 95% intervals: one to a row, or on the arrows of a mediation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from bwmr_core.analyses.mediation import Paths
from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.wording import interval, number, p_value, shorten, typeset
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS
from bwmr_core.views.figures import style
from bwmr_core.views.sentences import effect_title, ratio_name

_PLACES = (0.14, 0.2), (0.5, 0.88), (0.86, 0.2)


class Row(NamedTuple):
    label: str
    beta: float
    low: float
    high: float
    log10_p: float

    @staticmethod
    def of(label: str, fit: Estimate) -> "Row":
        return Row(label, fit.beta, fit.ci_low, fit.ci_high, fit.log10_p)

    def as_ratios(self) -> "Row":
        beta, low, high = np.exp(np.clip([self.beta, self.low, self.high], -30, 30)).tolist()
        return self._replace(beta=beta, low=low, high=high)


def forest(
    rows: Sequence[Row], x_title: str, label_width: int = 80, *, ratio: str | None = None
) -> go.Figure:
    """`ratio` is the name of the outcome's ratios, if it has any."""
    if ratio:
        rows = [row.as_ratios() for row in rows]
    numbers = [f"{number(row.beta)} ({interval(row.low, row.high)})" for row in rows]
    columns = [
        [f"{ratio or 'Estimate'}\n(95% CI)", *numbers],
        ["p", *(typeset(p_value(row.log10_p)) for row in rows)],
    ]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [row.beta],
            "y": [-position],
            "marker": {"color": style.ACCENT, "size": 10, "symbol": "square"},
            "error_x": {
                "array": [row.high - row.beta],
                "arrayminus": [row.beta - row.low],
                "color": style.ACCENT,
                "thickness": 2,
                "width": 0,
            },
            "hovertext": numbers[position],
            "hoverinfo": "text",
            "showlegend": False,
        }
        for position, row in enumerate(rows)
    ]
    labels = [style.wrapped(row.label, label_width) for row in rows]
    lines = max((1 + label.count("<br>") for label in labels), default=1)
    return style.figure(
        traces,
        x_title,
        "",
        height=125 + (19 + 15 * lines) * len(rows),
        title_width=36,
        shapes=[style.rule("x", 1 if ratio else 0)],
        meta={"rows": [row.label for row in rows], "columns": columns},
        xaxis=_ratio_axis(rows) if ratio else {"rangemode": "tozero"},
        yaxis={
            "tickvals": [-position for position in range(len(rows))],
            "ticktext": labels,
            "range": [0.5 - len(rows), 0.5],
            "showgrid": False,
        },
    )


def _ratio_axis(rows: Sequence[Row]) -> dict[str, object]:
    ends = np.log10([1, *(end for row in rows for end in (row.low, row.high))])
    margin = np.ptp(ends) / 15
    limits = [ends.min() - margin, ends.max() + margin]
    return {"type": "log", "range": limits, "minorloglabels": "complete"}


def methods_forest(analysis: Analysis, methods: Sequence[str]) -> go.Figure:
    rows = [Row.of(METHODS[key].label, fit) for key in methods if (fit := analysis.estimate(key))]
    ratio = ratio_name(analysis.outcome)
    return forest(rows, effect_title(analysis, ratio), label_width=30, ratio=ratio)


def path_diagram(names: Sequence[str], found: Paths) -> go.Figure:
    """`names` are the exposure's, the mediator's and the outcome's."""
    box = {"showarrow": False, "borderpad": 7, "bordercolor": style.ACCENT, "borderwidth": 2}
    notes = [
        box
        | {
            "x": x,
            "y": y,
            "text": f"<b>{style.wrapped(shorten(name.replace('_', ' '), 40), 16)}</b>",
        }
        for name, (x, y) in zip(names, _PLACES, strict=True)
    ]
    arrow = {"axref": "x", "ayref": "y", "arrowhead": 2, "arrowwidth": 2, "arrowcolor": style.GREY}
    for label, fit, ends, (x, y) in (
        ("a", found.a, (0.2, 0.34, 0.43, 0.75), (0.17, 0.62)),
        ("b", found.b, (0.57, 0.75, 0.8, 0.34), (0.83, 0.62)),
        ("direct", found.direct, (0.28, 0.2, 0.72, 0.2), (0.5, 0.3)),
        ("total", found.total, None, (0.5, 0.04)),
    ):
        text = f"{label}: {number(fit.beta)}<br>({interval(fit.ci_low, fit.ci_high)})"
        notes.append({"x": x, "y": y, "text": text, "showarrow": False})
        if ends:
            notes.append(
                arrow | dict(zip(("ax", "ay", "x", "y"), ends, strict=True)) | {"text": ""}
            )
    hidden = {"visible": False, "range": [-0.04, 1.04], "fixedrange": True}
    return style.figure([], "", "", height=340, annotations=notes, xaxis=hidden, yaxis=hidden)
