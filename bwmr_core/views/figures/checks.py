"""Plots that check something: residuals, convergence, allele frequencies and p-values."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
import scipy

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Floats
from bwmr_core.diagnostics.statistics import standardised_residuals
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS
from bwmr_core.views.figures import style
from bwmr_core.views.figures.points import Points

CAPTION = (
    "Each SNP's effect-allele frequency in the two files. Points along the solid line mean that "
    "the files agree. Points along the dotted line mean that one file's alleles are swapped."
)
_MOST_POINTS = 400


def residual_qq(points: Points, fit: Estimate) -> go.Figure:
    residuals = standardised_residuals(points.effects, fit)
    expected = scipy.special.ndtri((np.argsort(np.argsort(residuals)) + 0.5) / len(residuals))
    ends = [float(expected.min()) - 0.2, float(expected.max()) + 0.2]
    traces = [style.line(ends, ends, "Expected if the model fits", style.GREY, "dash")]
    traces += points.markers(expected, residuals, "residual %{y:.2f}")
    return style.figure(
        traces,
        "Expected residual (standard deviations)",
        "Observed residual (standard deviations)",
        labels=points.labels_of(expected, residuals),
        coloraxis=points.colour_axis,
    )


def elbo_trace(method: str, fit: BwmrFit) -> go.Figure:
    trace = {
        "type": "scatter",
        "mode": "lines+markers" if fit.iterations <= 150 else "lines",
        "x": np.arange(1, len(fit.elbo_trace) + 1),
        "y": np.array(fit.elbo_trace),
        "line": {"color": METHODS[method].colour},
        "hovertemplate": "iteration %{x}<br>ELBO %{y:.6g}<extra></extra>",
    }
    return style.figure([trace], "Iteration", "Fit to the data (ELBO)", height=340)


def frequency_plot(analysis: Analysis) -> go.Figure | None:
    of_exposure, of_outcome = analysis.used.numbers
    if analysis.provenance.paired and np.array_equal(of_exposure.eaf, of_outcome.eaf):
        return None
    first, second = (
        np.array([getattr(snp, f"eaf_{side}") for snp in analysis.snps], dtype=float)
        for side in ("exposure", "outcome")
    )
    if not np.isfinite(first + second).any():
        return None
    lines = [
        style.line([0, 1], ends, "", style.FAINT, dash)
        for ends, dash in (([0, 1], "solid"), ([1, 0], "dot"))
    ]
    points = Points.of(analysis, None).markers(first, second, "%{x:.2f} and %{y:.2f}")
    axis = {"range": [-0.03, 1.03], "dtick": 0.5}
    return style.figure(
        [*lines, *points],
        "Exposure's frequency",
        "Outcome's frequency",
        height=280,
        xaxis=axis,
        yaxis=axis,
    )


def p_value_qq(log10_p: Mapping[str, Floats]) -> go.Figure:
    traces, top = [], 1.0
    for key, values in log10_p.items():
        if not len(values):
            continue
        # Keep every extreme p-value, and thin the crowd near the origin.
        kept = np.unique(np.geomspace(1, len(values), _MOST_POINTS).round().astype(int)) - 1
        expected = -np.log10((kept + 0.5) / len(values))
        method, top = METHODS[key], max(top, float(expected[0]))
        observed = (-np.sort(values)[kept]).tolist()
        traces.append(
            style.line(expected.tolist(), observed, method.label, method.colour, method.dash)
            | {"mode": "lines+markers", "marker": {"size": 4}, "hoverinfo": "name+y"}
        )
    diagonal = style.line([0, top], [0, top], "Expected with no effect", style.FAINT, "solid")
    return style.figure([diagonal, *traces], "Expected −log10 p", "Observed −log10 p")
