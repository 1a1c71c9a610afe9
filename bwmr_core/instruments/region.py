"""A region's SNPs: all of them for colocalisation, and instruments with their LD."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.common.wording import count
from bwmr_core.genome.genes import described as region_text
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments import selecting
from bwmr_core.instruments.assembling import Clumping, described, thinned
from bwmr_core.instruments.borrowing import check_lenders
from bwmr_core.instruments.harmonising import orientation
from bwmr_core.instruments.instrument import Instruments
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.pairing import ExposureRows, pair_two_files
from bwmr_core.instruments.pairs import Pairing, Pairs
from bwmr_core.instruments.selecting import Rule
from bwmr_core.settings import USUAL, Settings, is_given, usual
from bwmr_core.sumstats.alleles import agreement
from bwmr_core.sumstats.candidates import Bounds, find_stretch
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted, look_up
from bwmr_core.sumstats.scanning import Collector

USUAL_R2 = 0.1
# Even from a list, a SNP this close to another adds only instability.
DUPLICATE_R2 = 0.95
_LEAST_EIGENVALUE = 0.01
_EVERY_ROW = Rule("list", "you chose so")


class Prepared(NamedTuple):
    """`settings` are the user's, with a region's own defaults filled in."""

    read: tuple[Collector, Collector]
    bounds: Bounds
    settings: Settings
    whole: Instruments
    instruments: Instruments | None
    correlation: Floats | None
    r2_with_top: Floats | None
    notes: list[str]


def prepare_region(
    exposure: Sumstats,
    outcome: Sumstats,
    bounds: Bounds | None,
    settings: Settings,
    maps: Maps,
    progress: Progress,
) -> Prepared:
    files, panel = [exposure, outcome], maps.panel
    for file in files:
        file.require_ready()
    check_lenders(exposure, outcome, panel, paired=False)
    if not exposure.first_rows.locus.any():
        raise InputError(
            f"{exposure.name} has no positions, which a region needs. Use a fuller file."
        )
    stretch = find_stretch(exposure, bounds, portion(progress, 0, 2))
    loci = stretch.rows.locus[stretch.rows.locus > 0]
    if not loci.size:
        raise InputError(
            f"{exposure.name} has no usable SNP in {region_text(*bounds) if bounds else 'it'}. "
            "Check the genome build, widen the region, or use the study's full results."
        )
    bounds = bounds or (int(loci.min()), int(loci.max()))
    wanted = Wanted(in_every_place(stretch.rows.pick(), maps.chain))
    found = look_up(outcome, wanted, portion(progress, 1, 2), purpose="region")

    def paired(palindromes: str) -> Pairing:
        plain = Settings(instruments="list", palindromes=palindromes)
        return pair_two_files(ExposureRows(stretch), found, plain, maps, progress)

    # Colocalisation does not depend on signs, so it keeps the SNPs whose strand is unclear.
    everything, plain = (
        paired("keep"),
        Settings(instruments="list", standardise=settings.standardise),
    )
    all_pairs, _ = thinned(everything, plain, panel, files)
    whole = described(everything._replace(pairs=all_pairs), "none", plain, panel, files, cis=True)

    pairing, notes = paired(settings.palindromes), list[str]()
    is_list = settings.instruments == "list"
    rule = _EVERY_ROW if is_list else Rule("select", "this is a region")
    settings = _for_region(settings, bounds)
    pairs, ledger = pairing.pairs, pairing.ledger
    if rule.filters(settings):
        pairs = pairs.where(selecting.significant(pairs.lead, settings, ledger))
    n_significant = len(pairs)
    if panel and len(pairs):
        pairs = _orientable(pairs, panel, settings.palindromes, ledger)
    clumping: Clumping = "none"
    chosen = settings if panel else replace(plain, clump_kb=USUAL["clump_kb"])
    if len(pairs):
        pairs, clumping = thinned(
            pairing._replace(pairs=pairs, rule=rule if panel else _EVERY_ROW), chosen, panel, files
        )
    instruments = correlation = None
    if panel and n_significant and not len(pairs):
        notes.append(
            f"The LD panel {panel.name} has none of the {count(n_significant, 'SNP')} that could "
            "be instruments here, so there is no MR estimate. Use a panel that covers the region "
            "in the same genome build, or remove it to get the top SNP's estimate."
        )
    elif not len(pairs):
        notes.append(
            f"No usable SNP here has p < {settings.p_threshold:g} for the exposure, so there is no "
            "MR estimate. Try a looser threshold or a wider region."
        )
    else:
        if panel:
            pairs, correlation = _with_correlation(pairs, panel, settings.palindromes, ledger)
        else:
            pairs = _strongest(pairs, ledger)
        kept = Pairing(pairs, rule, ledger, pairing.palindromes)
        instruments = described(kept, clumping, settings, panel, files, cis=True)
    r2 = _r2_with(pairs if len(pairs) else all_pairs, all_pairs, panel) if panel else None
    return Prepared((stretch, found), bounds, settings, whole, instruments, correlation, r2, notes)


def _for_region(settings: Settings, bounds: Bounds) -> Settings:
    if settings.instruments == "list" and not is_given(settings.clump_r2):
        return settings
    width = max(float(USUAL["clump_kb"]), (bounds[1] - bounds[0]) / 1000)
    return replace(
        settings,
        clump_r2=settings.clump_r2 if is_given(settings.clump_r2) else usual(USUAL_R2),
        clump_kb=settings.clump_kb if is_given(settings.clump_kb) else usual(width),
    )


def _strongest(pairs: Pairs, ledger: Ledger) -> Pairs:
    is_top = np.arange(len(pairs)) == pairs.lead.rows.strength[pairs.lead.at].argmax()
    ledger.drop(pairs.lead, ~is_top, "not_the_top_snp")
    if len(pairs) > 1:
        ledger.warnings.append(
            f"Only the strongest of {count(len(pairs), 'SNP')} is used. SNPs in one region are "
            "correlated, and only an LD panel can say how much. Add one to use them together."
        )
    return pairs.where(is_top)


def _signs(pairs: Pairs, panel: Panel, palindromes: str) -> tuple[np.ndarray, np.ndarray]:
    """Whether the panel has each SNP, and 1 or −1 as it counts the exposure's effect allele."""
    variants, known = panel.find(*pairs.identities)
    rows, variants, sign = pairs.exposure[known], variants[known], np.zeros(len(pairs), np.int8)
    by_letters = agreement(rows.rows.alleles, rows.at, variants.rows.alleles, variants.at).sign
    frequency = panel.frequencies(variants)
    oriented = orientation(by_letters, variants.is_palindromic, rows.eaf, frequency, palindromes)
    sign[known] = oriented * ((frequency > 0) & (frequency < 1))
    return known, sign


def _orientable(pairs: Pairs, panel: Panel, palindromes: str, ledger: Ledger) -> Pairs:
    known, sign = _signs(pairs, panel, palindromes)
    ledger.drop(pairs.lead, ~known, "not_in_ld_panel")
    unclear = known & (sign == 0)
    ledger.drop(
        pairs.lead, unclear, "not_in_ld_panel", lambda: "its alleles cannot be aligned to it"
    )
    return pairs.where(sign != 0)


def _with_correlation(
    pairs: Pairs, panel: Panel, palindromes: str, ledger: Ledger
) -> tuple[Pairs, Floats]:
    if len(pairs) > limits.CORRELATED_SNPS:
        raise InputError(
            f"The region has {len(pairs):,} instruments; the limit is {limits.CORRELATED_SNPS:,}. "
            "Select and clump them, with a lower r²."
        )
    sign = _signs(pairs, panel, palindromes)[1]
    matrix = panel.count_correlations(panel.find(*pairs.identities)[0]) * np.outer(sign, sign)
    kept = np.zeros(len(pairs), dtype=bool)
    for at in np.argsort(-pairs.lead.rows.strength[pairs.lead.at], kind="stable"):
        kept[at] = not (matrix[at, kept] ** 2 > DUPLICATE_R2).any()
    ledger.drop(pairs.lead, ~kept, "in_ld", lambda: f"r² above {DUPLICATE_R2} with a stronger SNP")
    if not kept.all():
        ledger.warnings.append(
            f"{count(int((~kept).sum()), 'SNP')} with r² above {DUPLICATE_R2} to a stronger one "
            "had to be pruned, since near-duplicates make the fit unstable."
        )
    matrix = matrix[np.ix_(kept, kept)]
    if np.linalg.eigvalsh(matrix)[0] < _LEAST_EIGENVALUE:
        raise InputError(
            f"The LD matrix of these {count(len(matrix), 'SNP')} in {panel.name} is nearly "
            "singular, so an estimate from it could be wildly wrong. Select and clump them at a "
            "lower r²."
        )
    return pairs.where(kept), matrix


def _r2_with(leading: Pairs, everything: Pairs, panel: Panel) -> Floats | None:
    top = leading.take(np.atleast_1d(leading.lead.rows.strength[leading.lead.at].argmax()))
    variants, known = panel.find(*everything.identities)
    index, is_known = panel.find(*top.identities)
    if not is_known.all():
        return None
    r2 = np.full(len(everything), np.nan)
    r2[known] = panel.correlations(index[np.zeros(known.sum(), np.int64)], variants[known]) ** 2
    return r2
