"""Figures of repeated studies, with the true effect drawn in."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from bwmr_core.common.distributions import Z_95
from bwmr_core.diagnostics.statistics import USUAL_POWER, Design
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.registry import METHODS
from bwmr_core.simulation.repeat import Performance
from bwmr_core.views.figures import style
from bwmr_core.views.figures.scatter import Slope


def true_slope(beta: float) -> Slope:
    return Slope("True effect", style.GREY, "solid", beta)


def estimate_spread(results: Mapping[str, Performance], truth: float) -> go.Figure:
    """Boxes hold half of the estimates, and whiskers 95%."""
    boxes = []
    for key, result in results.items():
        if len(result.estimates):
            cuts = np.quantile(result.estimates, [0.025, 0.25, 0.5, 0.75, 0.975]).tolist()
            parts = zip(("lowerfence", "q1", "median", "q3", "upperfence"), cuts, strict=True)
            boxes.append(
                {"type": "box", "orientation": "h", "y": [METHODS[key].label], "showlegend": False}
                | {"marker": {"color": METHODS[key].colour}}
                | {name: [value] for name, value in parts}
            )
    truth_line = style.rule("x", truth, dash="dash") | {"name": "True effect", "showlegend": True}
    return style.figure(
        boxes,
        "Estimate (box: half of the studies; whiskers: 95%)",
        "",
        shapes=[truth_line],
        showlegend=True,
        yaxis={"autorange": "reversed"},
    )


def interval_ladder(fits: Sequence[BwmrFit], truth: float) -> go.Figure:
    """Each study's corrected interval, with its uncorrected one inside."""
    beta, se, naive = np.array([(fit.beta, fit.se, fit.se_mean_field) for fit in fits]).T
    study, traces = np.arange(1.0, len(fits) + 1), []
    for name, error, colour, width in (
        ("Corrected 95% interval", se, style.ACCENT, 2),
        ("Uncorrected 95% interval", naive, style.HIGHLIGHT, 7),
    ):
        bars = style.segments(study, study, beta - Z_95 * error, beta + Z_95 * error)
        traces.append(
            bars | {"name": name, "showlegend": True, "line": {"color": colour, "width": width}}
        )
    traces.append(true_slope(truth).line([0, len(fits) + 1], [truth] * 2))
    return style.figure(traces, "The same study, repeated", "BWMR estimate", height=500)


def power_curve(design: Design, truth: float, unit: str) -> go.Figure:
    """The chance of finding each size of effect."""
    effects = np.linspace(0, max(2 * design.minimal_effect(), 1.2 * truth), 200).tolist()
    traces = [
        style.line(effects, list(map(design.power, effects)), "This study", style.ACCENT, "solid"),
        style.line([0, effects[-1]], [USUAL_POWER] * 2, "80% power", style.HIGHLIGHT, "dash"),
        true_slope(truth).line([truth] * 2, [0, 1]),
    ]
    return style.figure(
        traces,
        f"Size of the effect ({unit} per SD of the exposure)",
        "Chance of finding it (power)",
        height=500,
        yaxis={"tickformat": ".0%", "range": [0, 1.02]},
    )
