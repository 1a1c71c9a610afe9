"""Whether two traits share a causal variant (Giambartolomei et al. 2014).

It assumes at most one causal variant for each trait in the region.
"""

from typing import NamedTuple

import numpy as np
import scipy

from bwmr_core.common.arrays import Floats

SD_OF_LOG_ODDS, SD_PER_TRAIT_SD = 0.2, 0.15
HYPOTHESES = (
    "Neither trait has a signal",
    "Only the exposure has a signal",
    "Only the outcome has a signal",
    "Different causal variants",
    "One shared causal variant",
)


def trait_sd(se: Floats, frequency: Floats, n: Floats) -> float | None:
    known = np.isfinite(frequency)
    if not (known.any() and np.isfinite(n).any()):
        return None
    spread, precision = (
        2 * np.nanmedian(n) * frequency[known] * (1 - frequency[known]),
        se[known] ** -2,
    )
    return float(np.sqrt(spread @ precision / (precision @ precision)))


def log_bayes_factors(beta: Floats, se: Floats, prior_sd: float) -> Floats:
    total = prior_sd**2 + se**2
    return (np.log(se**2 / total) + prior_sd**2 / total * (beta / se) ** 2) / 2


class Priors(NamedTuple):
    """That a SNP affects the first trait alone, the second alone, or both."""

    p1: float
    p2: float
    p12: float

    def among(self, size: int) -> "Priors":
        """As in coloc, none may expect a variant or more among this many SNPs."""
        return Priors(*(p if p * size < 1 else 1 / (size + 1) for p in self))


class Colocalisation(NamedTuple):
    """Each SNP's log Bayes factor for the two traits."""

    first: Floats
    second: Floats

    @property
    def top(self) -> int:
        return int(np.argmax(self.first + self.second))

    def probabilities(self, priors: Priors) -> list[float]:
        p1, p2, p12 = np.log(priors.among(len(self.first)))
        total = scipy.special.logsumexp
        first, second, shared = (
            total(self.first),
            total(self.second),
            total(self.first + self.second),
        )
        # Each variant for one trait with any other for the second, without a subtraction.
        before, after = (
            np.logaddexp.accumulate(np.r_[-np.inf, v[:-1]])
            for v in (self.second, self.second[::-1])
        )
        apart = total(self.first + np.logaddexp(before, after[::-1]))
        weights = [0, p1 + first, p2 + second, p1 + p2 + apart, p12 + shared]
        return scipy.special.softmax(weights).tolist()
