"""P-values that were cut off at a floor, in a file whose standard errors are derived from them."""

from typing import Self

import numpy as np

from bwmr_core.common.wording import count, p_value
from bwmr_core.sumstats.meaning.mapping import ColumnMapping
from bwmr_core.sumstats.meaning.roles import SE_ROLES
from bwmr_core.sumstats.rows import Rows

_LOG10_HIGHEST_FLOOR = -8
# SNPs in perfect LD share a p too, but they also share their effect.
_LEAST_ROWS, _LEAST_SPREAD = 3, 1.05


class Floor:
    def __init__(self, mapping: ColumnMapping) -> None:
        self._applies = mapping.columns.keys().isdisjoint((*SE_ROLES, "z", "ci_low"))
        self._log10_p, self._effects = float(_LOG10_HIGHEST_FLOOR), np.empty(0)

    def note(self, rows: Rows) -> Self:
        if not self._applies:
            return self
        log10_p = np.where((rows.p == 0) & np.isnan(rows.log10_p), -np.inf, rows.log10_p)
        if (log10_p <= self._log10_p).any():
            lowest = float(np.nanmin(log10_p))
            earlier = self._effects if lowest == self._log10_p else np.empty(0)
            own = np.abs(rows.beta[(log10_p == lowest) & np.isfinite(rows.beta)])
            self._log10_p, self._effects = lowest, np.r_[earlier, own]
        return self

    @property
    def text(self) -> str:
        """Empty if there is no floor."""
        rows = count(len(effects := self._effects), "row")
        if len(effects) and self._log10_p == -np.inf:
            return f"p is 0 in {rows}, which gives no standard error"
        if len(effects) < _LEAST_ROWS or effects.max() < _LEAST_SPREAD * effects.min():
            return ""
        shared = f"{rows} share p = {p_value(self._log10_p)}"
        return f"{shared}, which looks like a floor, so the SEs derived from it are too large"
