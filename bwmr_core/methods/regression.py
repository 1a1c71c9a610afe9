"""Weighted least squares: on one column for stacks, and on several for SNPs that may be in LD."""

import math
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate


class Line(NamedTuple):
    """A fitted line. Its standard errors take the residual variance to be 1."""

    slope: float
    slope_se: float
    q: float
    intercept: float = 0.0
    intercept_se: float = 0.0


def fit_line(effects: Effects, *, intercept: bool = False) -> Line:
    return fit_lines(effects[None], intercept=intercept)[0]


def fit_lines(stack: Effects, *, intercept: bool = False) -> list[Line]:
    """Every row at once. The closed form spares a first answer the second that statsmodels takes
    to load; a test holds the two equal.
    """
    weight = stack.sy**-2
    total = weight.sum(axis=1)
    mean_x = np.vecdot(weight, stack.x) / total * intercept
    mean_y = np.vecdot(weight, stack.y) / total * intercept
    x, y = stack.x - mean_x[:, None], stack.y - mean_y[:, None]
    spread = np.vecdot(weight * x, x)
    slope = np.vecdot(weight * x, y) / spread
    columns = [slope, spread**-0.5, np.vecdot(weight, (y - slope[:, None] * x) ** 2)]
    if intercept:
        columns += [mean_y - slope * mean_x, np.sqrt(1 / total + mean_x**2 / spread)]
    return [Line(*row) for row in np.column_stack(columns).tolist()]


def slopes_without_each(x: Floats, y: Floats, weight: Floats) -> Floats:
    """The slope through the origin with each SNP left out in turn."""
    weighted = weight * x
    products, squares = weighted * y, weighted * x
    spread = squares.sum(axis=-1, keepdims=True)
    if (2 * squares.max(axis=-1, keepdims=True) < spread).all():
        # No SNP dominates, so subtracting is safe, and it is faster.
        return (products.sum(axis=-1, keepdims=True) - products) / (spread - squares)
    return sums_without_each(products) / sums_without_each(squares)


def sums_without_each(values: Floats) -> Floats:
    # Subtracting each term from the total would lose the rest beside one dominant SNP.
    sums = np.zeros_like(values)
    sums[..., 1:] = np.cumsum(values[..., :-1], axis=-1)
    sums[..., :-1] += np.cumsum(values[..., :0:-1], axis=-1)[..., ::-1]
    return sums


class Regression(NamedTuple):
    estimates: list[Estimate]
    q: float
    df: int


def regress(design: Floats, y: Floats, sy: Floats, correlation: Floats | None = None) -> Regression:
    """SEs are widened if the SNPs scatter more than chance allows, and never narrowed."""
    both = np.column_stack([design, y]) / sy[:, None]
    if correlation is not None:
        both = np.linalg.solve(np.linalg.cholesky(correlation), both)
    # Scaled, so that exposures in very different units do not look collinear.
    scales = np.linalg.norm(both[:, :-1], axis=0)
    inverse = np.linalg.pinv(both[:, :-1] / scales) / scales[:, None]
    betas = inverse @ both[:, -1]
    q, df = float(np.sum((both[:, -1] - both[:, :-1] @ betas) ** 2)), len(y) - design.shape[1]
    errors = np.linalg.norm(inverse, axis=1) * max(1.0, math.sqrt(q / df) if df else 1.0)
    pairs = zip(betas.tolist(), errors.tolist(), strict=True)
    return Regression([Estimate(beta=b, se=se, n_snps=len(y)) for b, se in pairs], q, df)


def with_intercept(
    design: Floats, y: Floats, sy: Floats, correlation: Floats | None = None
) -> Regression:
    """Egger's form: SNPs are turned to raise the first column. The intercept comes first."""
    sign = np.where(design[:, 0] < 0, -1.0, 1.0)
    turned = None if correlation is None else correlation * np.outer(sign, sign)
    return regress(np.column_stack([np.ones(len(y)), design * sign[:, None]]), y * sign, sy, turned)
