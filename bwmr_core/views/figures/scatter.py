"""SNPs against the methods' lines: the scatter, funnel and radial plots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.distributions import Z_95
from bwmr_core.common.wording import number
from bwmr_core.diagnostics.statistics import radial
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.ivw import IVW
from bwmr_core.methods.registry import METHODS
from bwmr_core.views.figures import style
from bwmr_core.views.figures.points import Points
from bwmr_core.views.sentences import effect_title, with_unit

# Below this, a ratio is too large for the arithmetic of an axis.
UNPLOTTABLE_EFFECT = 1e-100


class Slope(NamedTuple):
    name: str
    colour: str
    dash: str
    slope: float
    intercept: float = 0.0

    @staticmethod
    def of(key: str, fit: Estimate) -> "Slope":
        method = METHODS[key]
        name, intercept = method.label, fit.details.get("intercept", 0)
        return Slope(name, method.colour, method.dash, fit.beta, intercept)

    def line(self, x: Sequence[float], y: Sequence[float]) -> style.Trace:
        return style.line(x, y, self.name, self.colour, self.dash)


def slopes(analysis: Analysis, methods: Sequence[str]) -> list[Slope]:
    return [Slope.of(key, fit) for key in methods if (fit := analysis.estimate(key))]


def scatter(analysis: Analysis, points: Points, methods: Sequence[str]) -> go.Figure:
    names = with_unit(analysis.exposure), with_unit(analysis.outcome)
    return effects_scatter(points, slopes(analysis, methods), *names)


def effects_scatter(
    points: Points,
    lines: Sequence[Slope],
    exposure: str = "the exposure",
    outcome: str = "the outcome",
    true_outliers: Flags | None = None,
) -> go.Figure:
    # Egger's line is fitted to SNPs oriented like this, and misses the points otherwise.
    effects = points.effects.oriented()
    x, sx, y, sy = effects.x, effects.sx, effects.y, effects.sy
    ends = (0.0, float((x + sx).max()))
    bars = (np.r_[x - sx, x], np.r_[x + sx, x], np.r_[y, y - sy], np.r_[y, y + sy])
    traces = [style.segments(*bars, style.FAINT if len(x) <= 500 else "rgba(138,138,138,0.15)")]
    traces += points.markers(x, y, "exposure %{x:.3g}<br>outcome %{y:.3g}")
    if true_outliers is not None and true_outliers.any():
        traces.append(points.rings(x, y, true_outliers, "Truly an outlier"))
    drawn = [item.line(ends, [item.intercept + item.slope * end for end in ends]) for item in lines]
    # Lines go under a few points, where they would hide them, but over a crowd.
    traces = [traces[0], *drawn, *traces[1:]] if len(x) <= 500 else traces + drawn
    low, high = min(0.0, float((y - sy).min())), max(0.0, float((y + sy).max()))
    return style.figure(
        traces,
        f"SNP effect on {exposure}",
        f"SNP effect on {outcome}",
        height=490,
        labels=points.labels_of(x, y),
        coloraxis=points.colour_axis,
        shapes=[style.rule("y", 0)],
        # A wild slope must not flatten the points.
        yaxis={"range": [low - 0.08 * (high - low), high + 0.08 * (high - low)]},
    )


def ratio_range(ratio: Floats, error: Floats, *include: float) -> list[float]:
    """An axis range that a few all-but-useless SNPs cannot stretch."""
    known = np.isfinite(ratio)
    usable = error <= 6 * np.quantile(error[known], 0.25) if known.any() else known
    shown = ratio[known & usable].tolist()
    low, high = min([*shown, *include]), max([*shown, *include])
    margin = 0.1 * (high - low) or 1.0
    return [float(low - margin), float(high + margin)]


def funnel(analysis: Analysis, points: Points, methods: Sequence[str]) -> go.Figure:
    ratio, error = points.effects.single_snp_estimates(UNPLOTTABLE_EFFECT)
    precision = 1 / error
    top = 1.08 * float(np.nan_to_num(precision).max()) or 1.0
    lines = slopes(analysis, methods)
    traces = [item.line([item.slope] * 2, [0, top]) for item in lines]
    if lead := analysis.estimate(analysis.lead):
        heights = np.geomspace(top / 200, top, 60)
        x = np.r_[lead.beta - Z_95 / heights, np.nan, lead.beta + Z_95 / heights]
        y = np.r_[heights, np.nan, heights]
        traces.append(style.line(x.tolist(), y.tolist(), "95% by chance", style.FAINT, "dot"))
    traces += points.markers(ratio, precision, "estimate %{x:.3g}<br>precision %{y:.3g}")
    return style.figure(
        traces,
        effect_title(analysis),
        "Precision (1 / standard error)",
        height=470,
        coloraxis=points.colour_axis,
        xaxis={"range": ratio_range(ratio, error, 0, *(item.slope for item in lines))},
        yaxis={"range": [0, top]},
    )


def radial_plot(points: Points) -> go.Figure:
    found = radial(points.effects)
    x, y, end = found.root_weight, found.height, 1.05 * float(found.root_weight.max())
    name = f"Radial IVW: {number(found.beta)}"
    traces = [style.line([0, end], [0, found.beta * end], name, IVW.colour, IVW.dash)]
    traces += points.markers(x, y, "Precision %{x:.3g}<br>height %{y:.3g}")
    if found.outliers.any():
        traces.append(points.rings(x, y, found.outliers, "Radial outlier"))
    return style.figure(
        traces,
        "Precision of the SNP's estimate (1/SE)",
        "The SNP's estimate × its precision",
        height=480,
        labels=points.labels_of(x, y),
        coloraxis=points.colour_axis,
        shapes=[style.rule("y", 0)],
    )
