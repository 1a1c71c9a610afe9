"""The two BWMR fits for callers who have arrays of harmonised effects."""

import numpy as np
from numpy.typing import ArrayLike

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit, InputError
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.bwmr.published import BWMR
from bwmr_core.methods.bwmr.unit_free import BWMR_UNIT_FREE
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions, Method


def fit_bwmr(
    beta_exposure: ArrayLike,
    se_exposure: ArrayLike,
    beta_outcome: ArrayLike,
    se_outcome: ArrayLike,
    *,
    prior_a0: float = FitOptions.prior_a0,
    tolerance: float = FitOptions.tolerance,
) -> BwmrFit:
    """BWMR as published (Zhao et al. 2020), on 3 or more independent, harmonised SNPs.

    The weights depend on the outcome's units. Raises InputError if there is no answer.
    """
    arrays = (beta_exposure, se_exposure, beta_outcome, se_outcome)
    return _fit(BWMR, arrays, FitOptions(prior_a0, tolerance))


def fit_bwmr_unit_free(
    beta_exposure: ArrayLike,
    se_exposure: ArrayLike,
    beta_outcome: ArrayLike,
    se_outcome: ArrayLike,
    *,
    prior_a0: float = FitOptions.prior_a0,
) -> BwmrFit:
    """This project's unit-free extension (not peer reviewed), on 5 or more SNPs."""
    arrays = (beta_exposure, se_exposure, beta_outcome, se_outcome)
    return _fit(BWMR_UNIT_FREE, arrays, FitOptions(prior_a0))


def _fit(method: Method, arrays: tuple[ArrayLike, ...], options: FitOptions) -> BwmrFit:
    outcome = method.run(_checked(arrays), options)
    if not isinstance(outcome, BwmrFit):
        raise CannotFit(f"{method.label} {outcome}.")
    return outcome


def _checked(arrays: tuple[ArrayLike, ...]) -> Effects:
    names = ("beta_exposure", "se_exposure", "beta_outcome", "se_outcome")
    columns: list[Floats] = []
    for name, values in zip(names, arrays, strict=True):
        try:
            column = np.array(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a list of numbers.") from None
        if column.ndim != 1 or (columns and len(column) != len(columns[0])):
            raise InputError(f"{name} must be a flat list with one number per SNP, like the rest.")
        is_se = name.startswith("se_")
        bad = np.flatnonzero(~np.isfinite(column) | (is_se & (column <= 0)))
        if bad.size:
            needed = "a finite number above 0" if is_se else "a finite number"
            raise InputError(f"{name}[{bad[0]}] is {column[bad[0]]}; it must be {needed}.")
        columns.append(column)
    return Effects(*columns)
