"""Every estimator, in the order in which results are shown."""

from collections.abc import Iterable

from bwmr_core.common.errors import InputError
from bwmr_core.methods.bwmr.published import BWMR
from bwmr_core.methods.bwmr.unit_free import BWMR_UNIT_FREE
from bwmr_core.methods.cml import CML
from bwmr_core.methods.conmix import CONMIX
from bwmr_core.methods.divw import DIVW
from bwmr_core.methods.egger import EGGER
from bwmr_core.methods.gsmr import GSMR
from bwmr_core.methods.ivw import IVW, IVW_FIXED, WALD
from bwmr_core.methods.mixture.fit import BWMR_MIXTURE
from bwmr_core.methods.presso import PRESSO
from bwmr_core.methods.raps import RAPS
from bwmr_core.methods.weighted_median import WEIGHTED_MEDIAN
from bwmr_core.methods.weighted_mode import WEIGHTED_MODE

METHODS = {
    method.key: method
    for method in (
        WALD,
        BWMR,
        BWMR_MIXTURE,
        BWMR_UNIT_FREE,
        IVW,
        EGGER,
        IVW_FIXED,
        WEIGHTED_MEDIAN,
        WEIGHTED_MODE,
        RAPS,
        GSMR,
        PRESSO,
        DIVW,
        CONMIX,
        CML,
    )
}
MIXTURE = BWMR_MIXTURE.key
VARIATIONAL_METHODS = (BWMR.key, BWMR_UNIT_FREE.key)
MAIN_METHODS = (BWMR.key, MIXTURE, IVW.key, EGGER.key, WEIGHTED_MEDIAN.key)
# These fit thousands of data sets in a second, so screens and saved analyses' checks use them.
QUICK_METHODS = (*VARIATIONAL_METHODS, IVW.key, EGGER.key)
MULTI_SNP_METHODS = tuple(key for key in METHODS if key != WALD.key)
# cML takes seconds, so it runs only on request.
ON_REQUEST = CML.key
USUAL_METHODS = tuple(key for key in MULTI_SNP_METHODS if key != ON_REQUEST)


def checked_methods(keys: Iterable[str]) -> tuple[str, ...]:
    """The named methods, in display order."""
    named = list(keys)
    unknown = [key for key in named if key not in METHODS]
    if unknown or not named:
        problem = f"There is no method called '{unknown[0]}'" if unknown else "No method is named"
        raise InputError(f"{problem}. Choose from: {', '.join(METHODS)}.")
    return tuple(key for key in METHODS if key in named)


def methods_for(n_snps: int, chosen: Iterable[str]) -> tuple[str, ...]:
    """A single SNP always gets its Wald ratio, which is all that it allows."""
    return checked_methods([*chosen, WALD.key] if n_snps == 1 else chosen)
