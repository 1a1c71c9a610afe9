"""What is known about one selected SNP."""

import re

import numpy as np
import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.distributions import Z_95
from bwmr_core.common.wording import number
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS, MIXTURE
from bwmr_core.settings import fit_options


def snp_card(analysis: Analysis, at: int) -> None:
    snp = analysis.snps[at]
    place = f"Chromosome {snp.chrom}, position {snp.pos:,}. " if snp.chrom else ""
    # Counted by the allele that raises the exposure, as in the scatter plot.
    sign, raising = (1, snp.effect_allele) if snp.beta_exposure >= 0 else (-1, snp.other_allele)
    allele = f" per {raising} allele" if raising else ""
    weights = [
        f"{METHODS[key].label} {fit.weights[at]:.2f}"
        for key in ("bwmr", MIXTURE)
        if (fit := analysis.weighted_fit(key))
    ]
    on_exposure, on_outcome = (
        f"{number(sign * beta)} (SE {number(se, 2)})"
        for beta, se in ((snp.beta_exposure, snp.se_exposure), (snp.beta_outcome, snp.se_outcome))
    )
    lines = [
        f"{place}Effects{allele}: {on_exposure} on the exposure, and {on_outcome} on the outcome.",
        _against_the_rest(analysis, at),
        f"Weights: {', '.join(weights)}." if weights else "",
        _influence(analysis, at),
    ]
    with st.container(border=True, key=f"snp-card-{at}"):
        text = [f"**{plain(analysis.labels[at])}**", *map(prose, filter(None, lines))]
        if found := re.search(r"(?<![A-Za-z0-9])rs[0-9]+", snp.snp):
            text.append(
                f"[dbSNP](https://www.ncbi.nlm.nih.gov/snp/{found[0]}) · "
                f"[GWAS Catalog](https://www.ebi.ac.uk/gwas/variants/{found[0]})"
            )
        st.markdown("  \n".join(text))


def _against_the_rest(analysis: Analysis, at: int) -> str:
    snp, fit = analysis.snps[at], analysis.estimate(analysis.lead)
    if fit is None or analysis.n_snps < 3:
        return ""
    expected = fit.beta * abs(snp.beta_exposure)
    gap = snp.beta_outcome * np.sign(snp.beta_exposure) - expected
    if abs(gap) < Z_95 * np.hypot(snp.se_outcome, fit.beta * snp.se_exposure):
        return "That is about what the common slope predicts."
    return (
        f"The common slope predicts {number(expected)} on the outcome, so it may also "
        f"{'raise' if gap > 0 else 'lower'} the outcome by another route."
    )


def _influence(analysis: Analysis, at: int) -> str:
    fit = analysis.estimate(analysis.lead)
    if fit is None or analysis.lead is None or analysis.n_snps < 2:
        return ""
    method, others = METHODS[analysis.lead], np.arange(analysis.n_snps) != at
    without = method.run(analysis.effects[others], fit_options(analysis.settings))
    if not isinstance(without, Estimate):
        return ""
    after = f"{number(without.beta)} {analysis.outcome.unit}".strip()
    return (
        f"Without it, {method.label} goes from {number(fit.beta)} to {after}, a move of "
        f"{abs(without.beta - fit.beta) / fit.se:.2f} standard errors."
    )
