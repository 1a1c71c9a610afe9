"""The four numbers per SNP that every estimator reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit

# Arrays of about this many numbers stay in the processor's cache.
_CHUNK_VALUES = 32_000


@dataclass(frozen=True, eq=False)
class Effects:
    """SNP effects on the exposure (x) and the outcome (y), with their standard errors.

    SNPs run along the last axis. A stack of equally long data sets has one set per row.
    """

    x: Floats
    sx: Floats
    y: Floats
    sy: Floats

    @property
    def n_snps(self) -> int:
        return self.x.shape[-1]

    def __getitem__(self, index: Any) -> "Effects":
        return Effects(self.x[index], self.sx[index], self.y[index], self.sy[index])

    @staticmethod
    def stack(sets: Sequence["Effects"]) -> "Effects":
        return Effects(
            np.array([one.x for one in sets]),
            np.array([one.sx for one in sets]),
            np.array([one.y for one in sets]),
            np.array([one.sy for one in sets]),
        )

    @property
    def ratio(self) -> Floats:
        return self.y / self.x

    @property
    def ratio_variance(self) -> Floats:
        return (self.sy**2 + (self.ratio * self.sx) ** 2) / self.x**2

    def single_snp_estimates(self, negligible: float = 0.0) -> tuple[Floats, Floats]:
        """Each SNP's ratio and first-order SE; NaN where |x| is at most `negligible`."""
        x = np.where(np.abs(self.x) > negligible, self.x, np.nan)
        with np.errstate(over="ignore"):
            return self.y / x, self.sy / np.abs(x)

    def in_units(self, x_unit: Floats | float, y_unit: Floats | float) -> "Effects":
        return Effects(self.x / x_unit, self.sx / x_unit, self.y / y_unit, self.sy / y_unit)

    def oriented(self) -> "Effects":
        """Each SNP counted by the allele that raises the exposure."""
        return Effects(np.abs(self.x), self.sx, np.where(self.x < 0, -self.y, self.y), self.sy)

    def with_ratios(self, at_least: int) -> "Effects":
        """Only the SNPs that have a Wald ratio."""
        kept = self[self.x != 0]
        if kept.n_snps < at_least:
            raise CannotFit(
                f"needs {at_least} or more SNPs whose exposure effect is not 0; "
                f"there are {kept.n_snps}"
            )
        return kept


def chunk_slices(rows: int, width: int) -> Iterator[slice]:
    """Cut `rows` rows of `width` numbers into pieces that bound memory."""
    step = max(1, _CHUNK_VALUES // max(width, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def noise_in_chunks(seed: int, draws: int, *shape: int) -> Iterator[Floats]:
    """Standard normal noise for a bootstrap, as (some draws, *shape). SNPs are the last axis."""
    random = np.random.default_rng(seed)
    for chunk in chunk_slices(draws, shape[-1]):
        yield random.standard_normal((chunk.stop - chunk.start, *shape))
