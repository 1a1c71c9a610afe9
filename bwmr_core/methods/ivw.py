"""Inverse-variance weighting (Burgess et al. 2013), and its case of one SNP, the Wald ratio."""

import math
from dataclasses import replace
from functools import partial

from bwmr_core.methods import references
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions, Method
from bwmr_core.methods.regression import Line, fit_line, fit_lines


def _estimate(line: Line, n_snps: int, *, random_effects: bool) -> Estimate:
    inflation = max(1.0, math.sqrt(line.q / (n_snps - 1))) if random_effects else 1.0
    return Estimate(
        beta=line.slope, se=line.slope_se * inflation, n_snps=n_snps, details={"q": line.q}
    )


def _variant(*, random_effects: bool) -> Method:
    estimate = partial(_estimate, random_effects=random_effects)
    return Method(
        key="ivw",
        label="IVW",
        about="The standard method: a precision-weighted average of all SNPs, with random "
        "effects. It assumes that pleiotropy cancels out.",
        reference=references.IVW,
        colour="#009E73",
        dash="dash",
        min_snps=2,
        fit=lambda effects, _: estimate(fit_line(effects), effects.n_snps),
        fit_stack=lambda stack, _: (
            partial(estimate, line, stack.n_snps) for line in fit_lines(stack)
        ),
    )


IVW = _variant(random_effects=True)
IVW_FIXED = replace(
    _variant(random_effects=False),
    key="ivw_fixed",
    label="IVW, fixed effect",
    about="IVW with no allowance for SNPs disagreeing. Its interval is too narrow when they do.",
    colour="#44AA99",
    dash="dot",
)


def _fit(effects: Effects, options: FitOptions) -> Estimate:
    ratio, se = effects.single_snp_estimates()
    return Estimate(beta=float(ratio[0]), se=float(se[0]), n_snps=1)


WALD = Method(
    key="wald",
    label="Wald ratio",
    about="One SNP's effect on the outcome divided by its effect on the exposure.",
    reference=references.WALD,
    colour="#8a8a8a",
    dash="solid",
    min_snps=1,
    max_snps=1,
    fit=_fit,
)
