"""One gene or region, for reading."""

from functools import partial

import pandas as pd

from bwmr_core.analyses.region import CONVINCING, LABELS, Region
from bwmr_core.common.wording import count
from bwmr_core.genome.genes import CREDIT, described
from bwmr_core.methods import references
from bwmr_core.methods.colocalisation import HYPOTHESES, PRIOR_BOTH, PRIOR_ONE
from bwmr_core.version import __version__
from bwmr_core.views import sentences, tables
from bwmr_core.views.figures import locus
from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.follow_ups.summary import Summary
from bwmr_core.views.report import prose, repeating
from bwmr_core.views.sentences import effect_text
from bwmr_core.views.text_tables import estimate_cells

_REFERENCES = references.COLOCALISATION, references.CORRELATED_SNPS
_LIMITS = (
    "SNPs in one region can act through a neighbouring gene, and no test here can show that.",
    "Colocalisation assumes at most one causal variant for each trait. A lifelong genetic "
    "difference need not act like a drug given later in life.",
    "An LD panel must match the studies' ancestry. Sample overlap is not corrected.",
)


def _chance(probability: float) -> str:
    return "over 0.99" if probability > 0.99 else f"{probability:.2f}"


def _effect_sentence(region: Region, place: str) -> str:
    whole = region.whole
    exposure, outcome = whole.exposure.name, whole.outcome.name
    if not region.estimates:
        return f"There is no instrument for {exposure} in {place}, and so no MR estimate."
    key, fit = next(iter(region.estimates.items()))
    numbers = (
        f"{effect_text(fit, whole)} per {whole.exposure.unit or 'unit'} "
        f"({LABELS[key].partition(',')[0]}, {count(fit.n_snps, 'SNP')})"
    )
    if whole.instruments.in_doubt:
        return f"A file may be misread, so no conclusion can be drawn from the estimate: {numbers}."
    if region.runs_backwards:
        return f"The effect may run the other way, so draw no conclusion from it: {numbers}."
    if not fit.direction:
        return (
            f"In {place}, there is no clear evidence that {exposure} affects {outcome}: {numbers}."
        )
    is_shared = region.probabilities[4] >= CONVINCING and not region.coloc_doubt
    if not is_shared:
        side = "higher" if fit.direction > 0 else "lower"
        return f"SNPs in {place} that raise {exposure} go with {side} {outcome}: {numbers}."
    verb = "raise" if fit.direction > 0 else "lower"
    return f"Raising {exposure} by way of {place} appears to {verb} {outcome}: {numbers}."


def _coloc_sentence(region: Region) -> str:
    none, first, second, apart, shared = region.probabilities
    if region.coloc_doubt:
        return "Whether the traits share a causal variant cannot be told: see the warning."
    if shared >= CONVINCING:
        top = region.whole.ids[region.coloc.top]
        return (
            f"The traits appear to share a causal variant (probability {_chance(shared)}), most "
            f"likely {top}."
        )
    if apart >= CONVINCING:
        return (
            f"The traits appear to have different causal variants (probability {_chance(apart)}), "
            "so an association between them here is no sign of an effect."
        )
    silent = {"neither trait has": none, "the outcome has no": first, "the exposure has no": second}
    lacking = max(silent, key=silent.__getitem__)
    why = (
        f"{lacking} {'a ' * (silent[lacking] is none)}clear signal here"
        if silent[lacking] > 0.5
        else f"the probabilities are {_chance(shared)} and {_chance(apart)}"
    )
    return f"One shared causal variant and two different ones cannot be told apart: {why}."


def _prior_sentence(region: Region) -> str:
    low, high = (region.coloc.probabilities(both=PRIOR_BOTH * k) for k in (0.1, 10))
    if all((low[at] >= CONVINCING) == (high[at] >= CONVINCING) for at in (3, 4)):
        return "That holds with a prior for sharing ten times lower or higher."
    return (
        f"That depends on the prior: the probability of a shared variant is {_chance(low[4])} with "
        f"one ten times lower, and {_chance(high[4])} with one ten times higher."
    )


def _methods(region: Region, place: str) -> str:
    whole, files = region.whole, region.whole.provenance.files
    parts = [
        f"We studied {place} for {whole.exposure.name} and {whole.outcome.name}, using "
        f"{'simulated ' * whole.provenance.simulated}summary statistics from {files[0].name} and "
        f"{files[1].name}."
    ]
    if region.pair:
        parts += prose.instrument_sentences(region.pair, "this region of the exposure data")
    if "wald" in region.estimates:
        parts.append("The estimate is the Wald ratio of the strongest SNP.")
    elif region.estimates:
        parts.append(
            f"We fitted IVW{' and MR-Egger' * ('egger_correlated' in region.estimates)} for "
            f"correlated SNPs with multiplicative random effects [2], with signed LD from "
            f"{whole.provenance.panel}."
        )
    parts.append(
        f"Colocalisation [1] used all {count(whole.n_snps, 'SNP')} that both files have, with "
        f"priors p1 = p2 = {PRIOR_ONE:g} and p12 = {PRIOR_BOTH:g}. All analyses used the BWMR "
        f"dashboard, version {__version__}."
    )
    return " ".join(parts)


def _estimates(region: Region) -> pd.DataFrame:
    rows = [
        {"method": key} | tables.with_ratios(fit, region.whole)
        for key, fit in region.estimates.items()
    ]
    odds = (
        {"method": f"coloc_H{at}", "probability": p} for at, p in enumerate(region.probabilities)
    )
    return pd.DataFrame([*rows, *odds])


def _snps(region: Region) -> pd.DataFrame:
    """The sign of an A/T or C/G SNP that is no instrument is as its letters have it."""
    table, pair = tables.instruments(region.whole).set_index("snp", drop=False), region.pair
    table["instrument"] = table["snp"].isin(pair.ids if pair else ())
    table = table.assign(log_abf_exposure=region.coloc.first, log_abf_outcome=region.coloc.second)
    if pair and table.index.is_unique:
        table.update(
            tables.instruments(pair).set_index("snp")[["beta_outcome", "eaf_outcome"]].astype(float)
        )
    return table.assign(r2_with_top=region.r2_with_top).dropna(axis=1, how="all")


def summary(region: Region) -> Summary:
    whole, gene = region.whole, region.target.gene.upper()
    bounds = ", ".join(filter(None, (described(*region.bounds), region.build)))
    place = f"the {gene} region ({bounds})" if gene else f"the region {bounds}"
    ratio = sentences.ratio_name(whole)
    colours = " Colours show LD (r²) with the strongest instrument." * (
        region.r2_with_top is not None
    )
    prior = "" if region.coloc_doubt else f" {_prior_sentence(region)}"
    doubted = " (not reliable: see the warning)" * bool(region.coloc_doubt)
    genes = f" {CREDIT.replace('the nearest', 'the')}" if region.genes else ""
    return Summary(
        question=f"What does {place} say about {whole.exposure.name} and {whole.outcome.name}?",
        answers=[_effect_sentence(region, place), _coloc_sentence(region) + prior],
        warnings=region.warnings,
        tables={
            "Estimates": [
                {"Method": LABELS[k]} | estimate_cells(f, ratio)
                for k, f in region.estimates.items()
            ],
            f"Colocalisation on {count(whole.n_snps, 'SNP')}{doubted}": [
                {"Explanation": f"H{at}: {text}", "Probability": f"{p:.3f}"}
                for at, (text, p) in enumerate(zip(HYPOTHESES, region.probabilities, strict=True))
            ],
        },
        exhibits=[
            Exhibit(
                "locus",
                "Both traits across the region",
                f"Peaks at the same SNPs point to a shared variant.{colours}{genes}",
                partial(locus.locus_plot, region),
            ),
            Exhibit(
                "prior",
                "How much the prior matters",
                "The upright line is the usual prior that a SNP affects both traits. A conclusion "
                "that flips close to it is fragile.",
                partial(locus.prior_plot, region),
            ),
        ],
        methods=_methods(region, place),
        references=_REFERENCES[: 1 + ("ivw_correlated" in region.estimates)],
        limits=_LIMITS,
        command=repeating.region_words(region),
        account=region.pair or whole,
        start="rows of the region in {}",
        records=whole.provenance.files,
        estimates=partial(_estimates, region),
        snps=partial(_snps, region),
    )
