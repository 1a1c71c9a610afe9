"""MR-Egger (Bowden et al. 2015): IVW with an intercept that absorbs directional pleiotropy."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method
from bwmr_core.methods.regression import Line, fit_lines


def _estimate(line: Line, x: Floats) -> Estimate:
    if np.ptp(x) <= 1e-9 * x.max():
        raise CannotFit("needs SNPs of different strengths; all exposure effects are the same size")
    df = len(x) - 2
    inflation = max(1.0, math.sqrt(line.q / df))
    return Estimate(
        beta=line.slope,
        se=line.slope_se * inflation,
        n_snps=len(x),
        df=df,
        details={
            "q": line.q,
            "intercept": line.intercept,
            "intercept_se": line.intercept_se * inflation,
        },
    )


def _fit_stack(stack: Effects, options: FitOptions) -> list[Callable[[], Estimate]]:
    oriented = stack.oriented()
    lines = fit_lines(oriented, intercept=True)
    return [partial(_estimate, line, x) for line, x in zip(lines, oriented.x, strict=True)]


EGGER = Method(
    key="egger",
    label="MR-Egger",
    about="Allows pleiotropy that pushes all SNPs one way, at the price of a wide interval.",
    reference=references.EGGER,
    colour="#CC79A7",
    dash="dashdot",
    min_snps=3,
    fit=lambda effects, options: _fit_stack(effects[None], options)[0](),
    fit_stack=_fit_stack,
)
