"""Integrating the posterior of the slope, on a grid that is refined where its mass is.

Each size of scatter has its own curve of log density. The axis is asinh of the slope, on which
the long tails of a few SNPs are straight lines. Everything stays in logarithms, and the far side
of 0 is refined for its own sake, so that a tiny p keeps its digits.
"""

import math
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats, Ints
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods.mixture.models import SCATTER_SIZES, Scores, log_posteriors

# A cell is halved while its error may exceed these shares of all mass, or of its side of 0.
_LOG_TOLERANCE, _LOG_SIDE_TOLERANCE = math.log(3e-4), math.log(1e-2)
_MOST_ROUNDS, _MOST_SPLITS_A_ROUND = 60, 100
_FIRST_PLACES = np.array([-8, -4.5, -2.5, -1.4, -0.9, -0.45, 0, 0.45, 0.9, 1.4, 2.5, 4.5, 8])
_STRONGEST_SNPS = 3
_STEPS = np.linspace(0, 1, 9)


class Posterior(NamedTuple):
    """`mass` sums to 1, with a row for each point (slope and scatter) and a column per model."""

    low: float
    median: float
    high: float
    log_smaller_side: float
    slopes: Floats
    scatter: Floats
    mass: Floats


class _Axis(NamedTuple):
    centre: float
    width: float

    def place(self, slope: Floats | float) -> Floats:
        return np.arcsinh((slope - self.centre) / self.width)

    def slope(self, place: Floats) -> Floats:
        return self.centre + self.width * np.sinh(place)


class _Points(NamedTuple):
    """In order of curve, then place."""

    curve: Ints
    place: Floats
    by_model: Floats
    height: Floats


class _Cells(NamedTuple):
    """The stretches between neighbouring points. `left` indexes the points."""

    left: Ints
    start: Floats
    length: Floats
    first: Floats
    last: Floats
    # How far the middle lies above the chord, judged from the bend at each of the two ends.
    bulges: Floats


def integrate(scores: Scores) -> Posterior:
    axis, curve, place = _first_points(scores)
    zero = float(axis.place(0.0))
    points = _evaluated(scores, axis, curve, place)
    for _ in range(_MOST_ROUNDS):
        cells = _cells(points)
        rough = _too_rough(cells, zero)
        if not rough.size:
            return _summary(points, cells, axis, zero)
        middles = cells.start[rough] + cells.length[rough] / 2
        new = _evaluated(scores, axis, points.curve[cells.left[rough]], middles)
        at = cells.left[rough] + 1
        points = _Points(*(np.insert(a, at, b, axis=0) for a, b in zip(points, new, strict=True)))
    raise CannotFit("cannot locate its answer, because the standard errors are extremely small")


def _first_points(scores: Scores) -> tuple[_Axis, Ints, Floats]:
    """A peak can only be near the SNPs' own ratios, and only a strong SNP makes a sharp one."""
    usable = scores.u > 1e-9 * np.median(scores.u)
    ratios, weights = scores.z[usable] / scores.u[usable], scores.u[usable] ** 2
    order = np.lexsort((weights, ratios))
    share = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    low, centre, high = np.interp([0.1, 0.5, 0.9], share, ratios[order])
    variances = 1 + SCATTER_SIZES[:, None] ** 2 + centre**2 * scores.c
    errors = np.sum(scores.u**2 / variances, axis=1) ** -0.5
    axis = _Axis(centre, max((high - low) / 2, 2 * errors[0]))
    zero = axis.place(0.0)
    # The unweighted quartiles find the crowd when one SNP holds most of the weight.
    telling = np.r_[np.quantile(ratios, [0.25, 0.5, 0.75]), ratios[_strongest(weights)]]
    beyond_zero = np.sign(zero) * (abs(zero) + np.array([1, 4]))
    places = np.r_[_FIRST_PLACES, axis.place(telling), zero, beyond_zero]
    # Points closer than a standard error would add nothing but rounding noise to the bends.
    steps = np.minimum(errors / axis.width, 1)
    lattices = [zero + step * np.unique(np.round((places - zero) / step)) for step in steps]
    curve = np.repeat(np.arange(len(steps)), [len(lattice) for lattice in lattices])
    return axis, curve, np.concatenate(lattices)


def _strongest(weights: Floats) -> Ints:
    """Ties are left out, since choosing among them would depend on the order of the rows."""
    if len(weights) <= _STRONGEST_SNPS:
        return np.arange(len(weights))
    return np.flatnonzero(weights > np.sort(weights)[-_STRONGEST_SNPS - 1])


def _evaluated(scores: Scores, axis: _Axis, curve: Ints, place: Floats) -> _Points:
    by_model = log_posteriors(scores, axis.slope(place), SCATTER_SIZES[curve])
    by_model += np.log(np.cosh(place))[:, None]
    top = by_model.max(axis=1)
    if not np.isfinite(top).all():
        raise CannotFit("has no finite answer for these SNPs")
    height = top + np.log(np.exp(np.maximum(by_model - top[:, None], -50)).sum(axis=1))
    return _Points(curve, place, by_model, height)


def _cells(points: _Points) -> _Cells:
    length, joined = np.diff(points.place), np.diff(points.curve) == 0
    gradient = np.diff(points.height) / length
    bend = np.where(joined[1:] & joined[:-1], np.diff(gradient) / (length[1:] + length[:-1]), 0)
    bend = np.r_[0, bend, 0]
    left = np.flatnonzero(joined)
    bulges = -np.array([bend[left], bend[left + 1]]) * length[left] ** 2 / 4
    heights = points.height[left], points.height[left + 1]
    return _Cells(left, points.place[left], length[left], *heights, bulges)


def _log_area(first: Floats, last: Floats, length: Floats) -> Floats:
    """Under the exponential of a straight line."""
    fall = np.maximum(np.abs(first - last), 1e-9)
    return np.maximum(first, last) + np.log(-np.expm1(-fall) / fall * length)


def _too_rough(cells: _Cells, zero: float) -> Ints:
    area = _log_area(cells.first, cells.last, cells.length)
    below = cells.start + cells.length / 2 < zero
    left, right = (float(np.logaddexp.reduce(area[side])) for side in (below, ~below))
    allowed = np.minimum(
        np.logaddexp(left, right) + _LOG_TOLERANCE,
        np.where(below, left, right) + _LOG_SIDE_TOLERANCE,
    )
    # The highest that the cell could rise, were it to bend twice as much as its ends suggest.
    bulge, fall = 2 * np.abs(cells.bulges).max(axis=0) + 1e-9, np.abs(cells.first - cells.last)
    rise = np.maximum(0, 4 * bulge - fall) ** 2 / (16 * bulge)
    excess = area + rise + 2 * np.log(np.minimum(bulge / 2, 1)) - allowed
    rough = np.flatnonzero(excess > 0)
    return np.sort(rough[np.argsort(-excess[rough])[:_MOST_SPLITS_A_ROUND]])


def _summary(points: _Points, cells: _Cells, axis: _Axis, zero: float) -> Posterior:
    bulge = cells.bulges.mean(axis=0).clip(-1, 1)[:, None]
    heights = cells.first[:, None] + np.outer(cells.last - cells.first, _STEPS)
    heights += 4 * bulge * _STEPS * (1 - _STEPS)
    places = cells.start[:, None] + np.outer(cells.length, _STEPS)
    areas = _log_area(heights[:, :-1], heights[:, 1:], cells.length[:, None] * _STEPS[1])
    below = cells.start + cells.length / 2 < zero
    sides = [float(np.logaddexp.reduce(areas[side].ravel())) for side in (below, ~below)]
    total = float(np.logaddexp.reduce(sides))
    shares = np.exp(areas - total)

    grid, cumulative = np.sort(places.ravel()), np.zeros(places.size)
    for curve in range(len(SCATTER_SIZES)):
        mine = points.curve[cells.left] == curve
        edges = np.r_[places[mine][0, 0], places[mine, 1:].ravel()]
        cumulative += np.interp(grid, edges, np.r_[0, np.cumsum(shares[mine])])
    low, median, high = axis.slope(np.interp([0.025, 0.5, 0.975], cumulative, grid)).tolist()

    # Each cell's mass goes to its two ends, so that its centre of mass stays where it is.
    to_right, size = shares @ (_STEPS[1:] - _STEPS[1] / 2), len(points.place)
    mass = np.bincount(cells.left, shares.sum(axis=1) - to_right, size)
    mass += np.bincount(cells.left + 1, to_right, size)
    kept = mass > 2e-5
    by_model = np.exp(np.maximum(points.by_model[kept] - points.height[kept, None], -50))
    return Posterior(
        low,
        median,
        high,
        min(sides) - total,
        axis.slope(points.place[kept]),
        SCATTER_SIZES[points.curve[kept]],
        by_model * (mass[kept] / mass[kept].sum())[:, None],
    )
