"""Whether a trait has several independent signals in a region. It estimates nothing."""

from collections.abc import Callable, Sequence

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.distributions import z_of_log10_p

MOST_SIGNALS = 5
GENOME_WIDE_Z = 5.45
# The chance of seeing a signal in a region that has none.
_FALSE_ALARMS = 0.01
# The other trait's strongest SNP is one test, not one of many.
_Z_AT_A_SUSPECT = 3.0
# Even a perfect proxy's z differs a little, through missing people and rounding.
_LEAST_VARIANCE, _SLACK = 0.1, 0.05
# Without a panel, a second peak lies beyond a valley this wide, and at most half its height.
_VALLEY_BASES, _VALLEY_SNPS = 50_000, 10
# A peak lower than this share of the highest may be its echo, since weak LD reaches far.
_ECHO = 0.35


def least_signal(n_snps: int) -> float:
    """The |z| that is unlikely by chance among this many SNPs."""
    return float(z_of_log10_p(np.log10([_FALSE_ALARMS / max(n_snps, 100)]))[0])


def by_ld(
    z: Floats, r2_with: Callable[[int], Floats], people: int, suspects: Sequence[int]
) -> list[int]:
    """Each signal's strongest SNP: one whose |z| is more than LD with the stronger ones explains.

    Signs are not used, so that a SNP of unclear strand cannot fake a signal. An r² of NaN marks a
    SNP that the panel, of this many `people`, lacks.
    """
    leads, bars = list[int](), np.full(len(z), least_signal(len(z)))
    bars[list(suspects)] = _Z_AT_A_SUSPECT
    left, variance, of_panel = z.copy(), np.ones(len(z)), np.zeros(len(z))
    while len(leads) < MOST_SIGNALS:
        scores = np.nan_to_num(left / np.sqrt(np.maximum(variance, _LEAST_VARIANCE) + of_panel))
        if not (passing := scores > (bars if leads else bars.max())).any():
            break
        leads.append(lead := int(np.where(passing, z, 0).argmax()))
        r2 = r2_with(lead).clip(0, 1)
        left = left - np.sqrt(r2) * z[lead]
        variance = variance * (1 - r2)
        of_panel = of_panel + z[lead] ** 2 * ((1 - r2) ** 2 / people + _SLACK**2 * r2)
    return leads


def by_peaks(z: Floats, loci: Ints, other: Floats) -> list[int]:
    """Without a panel. `other` has the other trait's |z| at the same SNPs."""
    order, bar = np.argsort(loci, kind="stable"), least_signal(len(z))
    place_of, is_high = order.argsort(), z > max(GENOME_WIDE_Z, _ECHO * z.max())
    leads = [int(z.argmax())] if z.max() > bar else []
    if leads and other.max() > bar and beyond_an_echo(z, other) > _Z_AT_A_SUSPECT:
        leads.append(int(other.argmax()))
    for at in np.flatnonzero(is_high)[np.argsort(-z[is_high], kind="stable")].tolist():
        ends = (sorted((place_of[at], place_of[lead])) for lead in leads)
        between = (order[first : last + 1] for first, last in ends)
        if 0 < len(leads) < MOST_SIGNALS and all(
            _has_valley(z[part] >= max(z[at] / 2, _Z_AT_A_SUSPECT), loci[part]) for part in between
        ):
            leads.append(at)
    return leads


def beyond_an_echo(z: Floats, other: Floats) -> float:
    """How many SEs higher a trait is at the other's peak than LD alone would make it.

    With one signal each, a trait's |z| at the other's peak, as a share of its own peak, is the
    |r| between the two. So both traits must show the same share.
    """
    own, theirs = z[other.argmax()] / z.max(), other[z.argmax()] / other.max()
    variance = max(1 - theirs**2, 2 * _LEAST_VARIANCE) * (z.max() ** -2 + other.max() ** -2)
    return float((own - theirs) / np.sqrt(variance + (_SLACK / 2) ** 2))


def _has_valley(is_high: Flags, loci: Ints) -> bool:
    at = np.flatnonzero(is_high)
    return bool(((np.diff(loci[at]) >= _VALLEY_BASES) & (np.diff(at) > _VALLEY_SNPS)).any())
