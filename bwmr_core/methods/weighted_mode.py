"""The weighted mode of Wald ratios (Hartwig et al. 2017), at the density's true peak."""

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit
from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects, noise_in_chunks
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method

DRAWS = 1_000
_BINS_PER_BANDWIDTH = 4
# Kernels this many bandwidths apart no longer move each other's peaks.
_WIDEST_GAP = 7
_KERNEL_BINS = 4 * _BINS_PER_BANDWIDTH
_KERNEL = np.exp(-0.5 * np.linspace(-4, 4, 2 * _KERNEL_BINS + 1) ** 2)
_RIVAL_PEAKS = 3
_NEWTON_STEPS = 4


def mad(values: Floats, median: Floats | None = None) -> Floats:
    median = np.median(values, axis=-1, keepdims=True) if median is None else median
    return 1.4826 * np.median(np.abs(values - median), axis=-1)


def density_peaks(ratios: Floats, weights: Floats) -> Floats:
    """The highest point of each row's weighted Gaussian kernel density."""
    order = np.argsort(ratios, axis=1)
    ratios, weights = np.take_along_axis(ratios, order, axis=1), (weights / weights.sum())[order]
    n_snps = ratios.shape[1]
    middle = (ratios[:, (n_snps - 1) // 2] + ratios[:, n_snps // 2]) / 2
    spread = np.minimum(ratios.std(axis=1, ddof=1), mad(ratios, middle[:, None]))
    bandwidth = 0.9 * spread * n_snps**-0.2
    # Closing the wide gaps lets a short, fine grid cover even the wildest ratio.
    gaps = np.diff(ratios, axis=1, prepend=ratios[:, :1])
    gaps /= np.where(bandwidth > 0, bandwidth, 1)[:, None]
    places = 1 + np.cumsum(np.minimum(gaps, _WIDEST_GAP), axis=1)
    peak = _climb(_grid_peaks(places, weights), places, weights)
    rows = np.arange(len(ratios))
    nearest = np.abs(places - peak[:, None]).argmin(axis=1)
    found = ratios[rows, nearest] + (peak - places[rows, nearest]) * bandwidth
    # With no bandwidth, most ratios are one and the same value.
    return np.where(bandwidth > 0, found, middle)


def _grid_peaks(places: Floats, weights: Floats) -> Floats:
    """Each row's few highest local maxima on a grid."""
    scaled = places * _BINS_PER_BANDWIDTH
    left = scaled.astype(np.intp)
    rows, width = len(places), int(left.max()) + 4
    cells = (left + width * np.arange(rows)[:, None]).ravel()
    right_share = (weights * (scaled - left)).ravel()
    binned = np.bincount(cells, weights.ravel() - right_share, rows * width)
    binned += np.bincount(cells + 1, right_share, rows * width)
    padded = np.pad(binned.reshape(rows, width), ((0, 0), (0, 2 * _KERNEL_BINS)))
    density = np.convolve(padded.ravel(), _KERNEL, "same").reshape(rows, -1)[:, :width]
    inner = density[:, 1:-1]
    heights = np.where((inner >= density[:, :-2]) & (inner >= density[:, 2:]), inner, 0)
    best = np.argpartition(heights, -_RIVAL_PEAKS, axis=1)[:, -_RIVAL_PEAKS:]
    return (best + 1) / _BINS_PER_BANDWIDTH


def _climb(starts: Floats, places: Floats, weights: Floats) -> Floats:
    """Refine each start on the exact density, and keep the highest."""
    reach = 1 / _BINS_PER_BANDWIDTH
    for _ in range(_NEWTON_STEPS):
        offset = places[:, None, :] - starts[:, :, None]
        kernel = weights[:, None, :] * np.exp(-0.5 * np.minimum(offset**2, 100))
        height = kernel.sum(axis=2)
        curvature = np.maximum(height - np.vecdot(kernel * offset, offset), 1e-3 * height)
        starts = starts + np.clip(np.vecdot(kernel, offset) / curvature, -reach, reach)
    return starts[np.arange(len(starts)), height.argmax(axis=1)]


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    used = effects.with_ratios(3)
    ratio, variance = used.ratio, used.ratio_variance
    if not np.isfinite(variance * np.abs(ratio).max() ** 2).all():
        raise CannotFit("has no finite answer, because an exposure effect is almost exactly 0")
    modes = [
        density_peaks(ratio + np.sqrt(variance) * noise, 1 / variance)
        for noise in noise_in_chunks(options.seed, DRAWS, used.n_snps)
    ]
    return Estimate(
        beta=float(density_peaks(ratio[None], 1 / variance)[0]),
        se=float(mad(np.concatenate(modes))),
        n_snps=used.n_snps,
        df=used.n_snps - 1,
    )


WEIGHTED_MODE = Method(
    key="weighted_mode",
    label="Weighted mode",
    about="The answer that SNPs most often give. It holds if the largest cluster is valid.",
    reference=references.WEIGHTED_MODE,
    colour="#999933",
    dash="longdashdot",
    min_snps=3,
    max_snps=limits.SNPS_FOR_SLOW_METHODS,
    fit=_fit,
)
