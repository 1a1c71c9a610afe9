"""Bayesian Weighted Mendelian Randomization. Only the names listed here are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bwmr_core.api import (
        analyse,
        analyse_mediation,
        analyse_multivariable,
        analyse_region,
        load,
        read_sumstats,
        screen,
    )
    from bwmr_core.common.errors import InputError
    from bwmr_core.methods.bwmr.public import fit_bwmr, fit_bwmr_unit_free
    from bwmr_core.settings import Settings

__all__ = [
    "InputError",
    "Settings",
    "analyse",
    "analyse_mediation",
    "analyse_multivariable",
    "analyse_region",
    "fit_bwmr",
    "fit_bwmr_unit_free",
    "load",
    "read_sumstats",
    "screen",
]

# Loaded on first use, so that starting the dashboard does not wait for the numerical libraries.
# The rest are in `api`.
_HOMES = {
    "InputError": "common.errors",
    "Settings": "settings",
    "fit_bwmr": "methods.bwmr.public",
    "fit_bwmr_unit_free": "methods.bwmr.public",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'bwmr_core' has no attribute '{name}'")
    return getattr(import_module(f"bwmr_core.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
