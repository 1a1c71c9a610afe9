"""Checking a column mapping against the numbers in a file's first rows."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from bwmr_core.common.distributions import Z_95
from bwmr_core.common.findings import Finding, misread
from bwmr_core.common.wording import examples, number, series, shorten
from bwmr_core.sumstats.meaning.cells import Oddities
from bwmr_core.sumstats.meaning.evidence.agreement import gaps, z_of_stated
from bwmr_core.sumstats.meaning.evidence.contents import columns_of
from bwmr_core.sumstats.meaning.evidence.enough import HARDLY_ANY, TO_OVERRULE
from bwmr_core.sumstats.meaning.mapping import ColumnMapping
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, P_ROLES, ROLES, SE_ROLES, TRAIT_ROLES
from bwmr_core.sumstats.meaning.values import additive_rows, read_rows
from bwmr_core.sumstats.rows import Rows
from bwmr_core.sumstats.text.table import Table

# The median relative gap between beta/SE and the z of the stated p that is put up with.
_TOLERATED_GAP = 0.15
# Of 15 effects that are near 0 by chance, some are all but sure to be negative.
_NULL_Z, _NULL_EFFECTS = 2, 15
_MEDIAN_RATIO = (0.8, 1.35)
_INTERVAL_ROLES = {"ci", "ci_low"}
_COARSE_STEP_IN_SES = 0.9


def sample_rows(table: Table, mapping: ColumnMapping, oddities: Oddities | None = None) -> Rows:
    return read_rows(additive_rows(table.first_rows, mapping), mapping, oddities)


def _rounding_step(table: Table, mapping: ColumnMapping) -> tuple[str, float]:
    """The effect's header, and the worth of its last digit."""
    headers = [mapping.columns[role] for role in EFFECT_ROLES if role in mapping.columns]
    columns = columns_of({header: table.sample[header] for header in headers}, {})
    return next(((c.header, c.step) for c in columns if c.is_measured), ("", 0.0))


def doubts(table: Table, rows: Rows, mapping: ColumnMapping) -> Iterator[Finding]:
    """Signs that the effects are misread, which put the whole result in doubt."""
    if mapping.doubt:
        yield misread("layout_doubt", mapping.doubt)
    columns = mapping.columns
    betas = rows.beta[~np.isnan(rows.beta)]
    is_positive = len(betas) >= TO_OVERRULE and betas.min() > 0
    has_error = columns.keys() & {*SE_ROLES, *_INTERVAL_ROLES}
    gap = _p_gap(rows) if has_error else None
    if "beta" in columns and is_positive and _MEDIAN_RATIO[0] < np.median(betas) < _MEDIAN_RATIO[1]:
        yield misread(
            "odds_ratios_as_beta",
            f"the values in '{columns['beta']}' are all positive and near 1, as odds ratios are. "
            "If they are odds ratios, choose that column as the odds ratio.",
        )
    if gap is not None and gap > _TOLERATED_GAP:
        if (_p_gap(rows, _rounding_step(table, mapping)[1]) or 0) > _TOLERATED_GAP / 3:
            yield misread(
                "p_disagrees",
                "the stated p-values disagree with beta/SE. The effect may be an odds ratio read "
                "as a beta, p may be logged, or the standard error may be the wrong column or on "
                "the odds ratio's scale. Check the columns before you trust the result.",
            )
    elif gap is None and (mismatch := _interval_mismatch(table, rows, mapping)):
        advice = "Check which is right, and leave the other unchosen."
        yield misread("se_disagrees", f"{mismatch} {advice}")


def remarks(table: Table, rows: Rows, mapping: ColumnMapping) -> Iterator[Finding]:
    """Lesser things that the user should know."""
    columns, scores = mapping.columns, rows.z[~np.isnan(rows.z)]
    if (
        table.side == "outcome"
        and (np.abs(scores) < _NULL_Z).sum() >= _NULL_EFFECTS
        and scores.min() >= 0
    ):
        yield Finding(
            "no_negative_effect",
            "no effect is negative. That is right only if the study chose each effect allele to "
            "make it so. If the signs were lost, the result is wrong.",
        )
    yield from _rounding(table, rows, mapping)
    labels = zip(*(table.sample[columns[r]] for r in TRAIT_ROLES if r in columns), strict=True)
    if len(headings := _subheadings(table, rows)) > 1 and len(set(labels)) <= len(headings) + 1:
        yield Finding(
            "subheadings",
            f"subheadings such as {examples(headings, 3)} divide its rows, but all are analysed as "
            "one trait. If they name several, keep one section, or add a column called trait.",
        )
    gap = _p_gap(rows)
    agrees = gap is not None and gap <= _TOLERATED_GAP
    if agrees and (mismatch := _interval_mismatch(table, rows, mapping)):
        advice = "The SEs agree with the p-values, and are used."
        yield Finding("interval_disagrees", f"{mismatch} {advice}")
    if mapping.scale == "standardised" and "z" in columns:
        yield Finding(
            "only_z",
            "it has only Z-scores, so effects are worked out in standard deviations of the trait.",
        )
    if mapping.borrows_frequency:
        text = "it has no allele frequency. That must come from the other file or an LD panel."
        yield Finding("no_frequency", text)
    if mapping.has_one_allele:
        yield Finding(
            "one_allele",
            "it names only one allele. The other comes from the other file or an LD panel, so A/T "
            "and C/G SNPs, and those whose allele is neither of that pair, cannot be used.",
        )
    if "flag" in columns and mapping.keep_flagged:
        text = f"rows that the study flags in '{columns['flag']}' are kept, as you chose."
        yield Finding("flagged_rows_kept", text)
    unnamed = [
        f"'{columns[role]}' as {ROLES[role].label.lower()}"
        for role, because in mapping.inferred.items()
        if role in (*EFFECT_ROLES, "z") and because.startswith("the values") and role in columns
    ]
    assumed = {finding.code.removeprefix("assumed_") for finding in mapping.assumptions}
    if unnamed and assumed.isdisjoint(EFFECT_ROLES):
        yield Finding(
            "unnamed_effect",
            f"no name says which column is the effect. Going by the values, it reads "
            f"{series(unnamed)}. Check that this is the effect you mean.",
        )


def _subheadings(table: Table, rows: Rows) -> list[str]:
    """Lone cells of words right above a row of results."""
    lines, columns = table.first_rows.lines, list(table.sample.values())
    is_result = np.isin(lines, rows.line[np.isfinite(rows.beta)])
    found = []
    for at in np.flatnonzero(~is_result[:-1] & is_result[1:]).tolist():
        first, *others = [cells[at] for cells in columns if cells[at]] or [""]
        if not others and re.search(r"[^\W\d]{3}", first or ""):
            found.append(f"'{shorten(first or '', 30)}'")
    return found


def _rounding(table: Table, rows: Rows, mapping: ColumnMapping) -> Iterator[Finding]:
    errors = rows.se[rows.se > 0]
    header, step = _rounding_step(table, mapping)
    if len(errors) < TO_OVERRULE or not step:
        return
    gap = _p_gap(rows) or 0
    explains_gap = gap > _TOLERATED_GAP and (_p_gap(rows, step) or 0) <= _TOLERATED_GAP / 3
    if explains_gap or step > _COARSE_STEP_IN_SES * np.median(errors):
        yield Finding(
            "coarse_rounding",
            f"'{header}' is rounded to steps of {step:g}, which is coarse beside standard errors "
            f"of about {number(float(np.median(errors)), 2)}. The rounding can shift the result. "
            "Use a file with more decimals if there is one.",
        )


def _interval_mismatch(table: Table, rows: Rows, mapping: ColumnMapping) -> str | None:
    """A sentence, if the stated SEs are far from those that the interval gives."""
    columns = mapping.columns
    if not (columns.keys() & set(SE_ROLES) and columns.keys() & _INTERVAL_ROLES):
        return None
    without = {role: key for role, key in columns.items() if role not in (*SE_ROLES, *P_ROLES, "z")}
    implied = sample_rows(table, replace(mapping, columns=without)).se
    known = np.isfinite(implied + rows.se) if len(implied) == len(rows) else np.zeros(0, bool)
    if not known.any():
        return None
    ratio = float(np.median(rows.se[known] / implied[known]))
    slack = _rounding_step(table, mapping)[1] / (2 * Z_95 * np.median(implied[known]))
    text = f"the standard errors are {number(ratio, 2)} times what the 95% interval implies."
    return text if abs(np.log(ratio)) > HARDLY_ANY + slack else None


def missing_parts(mapping: ColumnMapping, *, needs_alleles: bool) -> list[str]:
    """What the file lacks for MR."""
    has = mapping.columns.keys()
    has_se = has & set(SE_ROLES)
    missing = []
    if needs_alleles:
        missing += missing_identity(mapping.columns)
        if not {"effect_allele", "variant"} & has:
            missing.append("the effect allele")
    if set(EFFECT_ROLES) & has:
        if not (has_se or {"z", "ci", *P_ROLES} & has or {"ci_low", "ci_high"} <= has):
            missing.append("the standard error (or a p-value, Z-score or interval to derive it)")
    elif "z" not in has:
        missing.append("the effect (beta or odds ratio)")
        missing += [] if has_se else ["the standard error"]
    elif not (has_se or {"n", "n_controls"} & has or mapping.sample_size):
        missing.append("the sample size, to derive effects from the Z-score")
    return missing


def missing_identity(columns: Mapping[str, str]) -> list[str]:
    found = {"snp", "variant", "locus"} & columns.keys() or {"chrom", "pos"} <= columns.keys()
    return [] if found else ["the SNP id (or chromosome and position)"]


def _p_gap(rows: Rows, step: float = 0.0) -> float | None:
    """Beyond what rounding the effect, and an interval or SE, to `step` can explain."""
    stated = z_of_stated(np.where(np.isnan(rows.p), np.nan, rows.log10_p))
    known = np.isfinite(rows.se + stated)
    with np.errstate(all="ignore"):
        found = gaps(rows.beta[known], rows.se[known], stated[known], step / 2, step / (2 * Z_95))
    return float(np.median(found)) if found.size else None
