"""Slow, literal versions of the formulas, against which the fast code is checked and timed."""

from itertools import product

import numpy as np
from scipy.special import polygamma

from bwmr_core.methods.bwmr.solver import State


def dense_variance(y, stacked_state):
    """The first element of (I − V·H)⁻¹·V on all 3N + 4 statistics, as the R package has it."""
    state = State(*(values[0] if values.shape[1] > 1 else values[0, 0] for values in stacked_state))
    size = 3 * len(y) + 4
    first = 2 + 3 * np.arange(len(y))
    second, weight = first + 1, first + 2
    v, h = np.zeros((size, size)), np.zeros((size, size))
    for at, mean, variance in (
        (0, state.beta, state.beta_variance),
        (first, state.gamma, state.gamma_variance),
    ):
        v[at, at] = variance
        v[at, at + 1] = v[at + 1, at] = 2 * mean * variance
        v[at + 1, at + 1] = 2 * variance**2 + 4 * mean**2 * variance
    v[weight, weight] = state.weight * (1 - state.weight)
    v[-2:, -2:] = np.diag(polygamma(1, [state.a, state.b])) - polygamma(1, state.a + state.b)
    h[0, first] = state.weight * y * state.precision
    h[0, weight] = state.gamma * y * state.precision
    h[1, second] = -state.weight * state.precision / 2
    h[1, weight] = -state.gamma_square * state.precision / 2
    h[first, weight] = state.beta * y * state.precision
    h[second, weight] = -(state.beta**2 + state.beta_variance) * state.precision / 2
    h[-2, weight], h[-1, weight] = 1, -1
    return (np.linalg.inv(np.eye(size) - v @ (h + h.T)) @ v)[0, 0]


def plain_median(ratios, weights):
    order = np.argsort(ratios)
    share = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.interp(0.5, share, ratios[order])


def looped_median_se(effects, draws, seed):
    random, weights = np.random.default_rng(seed), 1 / effects.ratio_variance
    medians = []
    for _ in range(draws):
        x = random.normal(effects.x, effects.sx)
        medians.append(plain_median(random.normal(effects.y, effects.sy) / x, weights))
    return np.std(medians, ddof=1)


def plain_mad(values):
    return 1.4826 * np.median(np.abs(values - np.median(values)))


def plain_mode(ratios, weights, points=512):
    """The best of a grid over the middle 90% of the ratios, and the bandwidth."""
    bandwidth = 0.9 * min(ratios.std(ddof=1), plain_mad(ratios)) * len(ratios) ** -0.2
    grid = np.linspace(*np.quantile(ratios, [0.05, 0.95]), points)
    density = np.exp(-0.5 * ((grid[:, None] - ratios) / bandwidth) ** 2) @ weights
    return grid[density.argmax()], bandwidth


def looped_mode_se(effects, draws, seed):
    random, variance = np.random.default_rng(seed), effects.ratio_variance
    drawn = (random.normal(effects.ratio, np.sqrt(variance)) for _ in range(draws))
    return plain_mad(np.array([plain_mode(ratios, 1 / variance)[0] for ratios in drawn]))


def looped_presso(effects, draws, seed):
    """The global p and each SNP's share of larger residuals, one draw at a time."""
    weight = effects.sy**-2

    def slopes(x, y):
        return (weight @ (x * y) - weight * x * y) / (weight @ (x * x) - weight * x * x)

    fitted = slopes(effects.x, effects.y)
    observed = (effects.y - fitted * effects.x) ** 2
    random, above, larger = np.random.default_rng(seed), 0, np.zeros(effects.n_snps)
    for _ in range(draws):
        x = random.normal(effects.x, effects.sx)
        y = random.normal(fitted * effects.x, effects.sy)
        above += weight @ (y - slopes(x, y) * x) ** 2 > weight @ observed
        larger += (y - fitted * x) ** 2 > observed
    return above / draws, larger / draws


def plain_mixture(effects, slopes):
    """Mixture BWMR word for word on a given grid: its 2.5, 50 and 97.5% points, and weights."""
    x, y = np.abs(effects.x), effects.y * np.where(effects.x < 0, -1, 1)
    sigma2 = max(np.mean(x**2 - effects.sx**2), 0.1 * np.mean(effects.sx**2))
    shrink = sigma2 / (sigma2 + effects.sx**2)
    u, c = shrink * x / effects.sy, shrink * (effects.sx / effects.sy) ** 2
    e = y / effects.sy - slopes[:, None] * u

    def normal(mean, variance):
        return np.exp(-((e - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)

    width, top = np.gradient(slopes), -np.inf
    density, weights = np.zeros(len(slopes)), np.zeros(len(x))
    for t in (0, 0.5, 1, 1.5, 2.2, 3.3, 5, 8, 13, 21):
        s = np.hypot(1, t)
        v = s**2 + slopes[:, None] ** 2 * c
        g, h = 0.995 * normal(0, v), 0.005 * 5 * np.sqrt(v) / (np.pi * (25 * v + e**2))
        shapes = [(0.35 / 15, normal(0, v + (k * s) ** 2)) for k in (3, 6, 12)]
        for m, w, kappa in product((2, 3, 4.5, 7, 12), (0.15, 0.6), (1, u / np.median(u))):
            shift = m * kappa * s
            shapes += [(0.3 / 200, normal(side * shift, v + (w * shift) ** 2)) for side in (1, -1)]
        models = [(0.35, 0, 0)]
        models += [(p, share, o) for p, o in shapes for share in (0.05, 0.15, 0.25, 0.35, 0.45)]
        for prior, share, o in models:
            d = (1 - share) * (g + h) + share * o
            log_mass = np.log(prior * width) + np.log(d).sum(axis=1)
            old, top = top, max(top, log_mass.max())
            mass = np.exp(log_mass - top)
            density = density * np.exp(old - top) + mass
            weights = weights * np.exp(old - top) + mass @ ((1 - share) * g / d)
    cumulative = (np.cumsum(density) - density / 2) / density.sum()
    return np.interp([0.025, 0.5, 0.975], cumulative, slopes), weights / density.sum()
