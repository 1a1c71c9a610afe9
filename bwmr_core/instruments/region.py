"""A region's SNPs: all of them for colocalisation, and the instruments with their LD."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.common.progress import Progress, portion
from bwmr_core.common.wording import count, shorten
from bwmr_core.genome.genes import bounds_of, region_text, widened
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments import selecting
from bwmr_core.instruments.assembling import finished, note_idle_settings, thinned
from bwmr_core.instruments.candidates import ExposureRows
from bwmr_core.instruments.ledger import Ledger, Rule
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matched import Matched, panel_signs
from bwmr_core.instruments.panel_checks import about_ancestry
from bwmr_core.instruments.prepared import Instruments
from bwmr_core.instruments.preparing import Inputs, check_files, trait_of, with_outcome
from bwmr_core.instruments.region_checks import (
    SURROUNDINGS,
    RegionLd,
    about_rows,
    about_signals,
    about_surroundings,
)
from bwmr_core.methods.colocalisation import trait_sd
from bwmr_core.settings import Settings, is_given, usual
from bwmr_core.sumstats.alleles import Signs
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.candidates import Candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted
from bwmr_core.sumstats.meaning.cells import first_known
from bwmr_core.sumstats.rows import Picked, Rows
from bwmr_core.sumstats.vicinity import Bounds, Vicinity, find_vicinity, within

USUAL_R2 = 0.1
# Even from a list, a SNP this close to another adds only instability.
DUPLICATE_R2 = 0.95
_LEAST_EIGENVALUE = 0.01


@dataclass(frozen=True, eq=False)
class RegionSnps:
    """`whole` has every SNP that both files have. Without a panel, `instruments` are all that
    could serve, since the strongest is picked only after exclusions.
    """

    bounds: tuple[int, int]
    build: str | None
    whole: Instruments
    instruments: Instruments | None
    # Instruments × instruments, between the exposure's effect alleles.
    correlation: Floats | None
    # For each SNP of `whole`.
    r2_with_top: Floats | None
    # Each trait's standard deviation, as its file's standard errors imply it.
    trait_sds: tuple[float | None, float | None]
    findings: tuple[Finding, ...]


def prepare_region(inputs: Inputs, settings: Settings, progress: Progress) -> RegionSnps:
    inputs = inputs.asked_with(settings)
    given = list(reversed(inputs.traits)) if settings.reverse else inputs.traits
    files, (panel, chain) = [trait.file for trait in given], inputs.maps
    check_files(files, panel)
    nearby, named = _vicinity(files[0], settings, portion(progress, 0, 2))
    stretch = nearby.stretch(named)
    bounds = _bounds(stretch, named)
    places = in_every_place(stretch.rows.pick(), chain)
    spans = [bounds, *filter(None, (_span(each.locus) for each in places[1:]))]
    spans = [widened(span, SURROUNDINGS) for span in spans if files[1].first_rows.locus.any()]
    found = find_vicinity(files[1], tuple(spans), portion(progress, 1, 2), Wanted(places))
    traits = [trait_of(stretch, given[0].said), trait_of(found, given[1].said)]
    every_row = Settings(instruments="list", standardise=settings.standardise)

    def matched(palindromes: str) -> tuple[Matched, Ledger]:
        ledger, plain = Ledger(files), replace(every_row, palindromes=palindromes)
        rows = ExposureRows(stretch)
        return with_outcome(rows, found, plain, inputs.maps, ledger, progress), ledger

    # Colocalisation does not depend on signs, so it keeps the SNPs whose strand is unclear.
    everything, ledger = matched("keep")
    everything = thinned(everything, every_row, panel, ledger)
    whole = finished(everything, traits, every_row, panel, ledger)

    (snps, ledger), settings = matched(settings.palindromes), for_region(settings, bounds)
    rule = Rule() if settings.instruments == "list" else Rule("select", "this is a region")
    if rule.filters(settings):
        snps = snps.where(selecting.significant(snps.lead, settings, ledger))
    n_significant, correlation = len(snps), None
    if panel and len(snps):
        ledger.rule = rule
        # The LD matrix is part of this fit, so a wrong one is more than a warning.
        ledger.findings += (
            replace(f, severity="doubt") for f in about_ancestry(snps, panel, files)
        )
        snps, correlation = _with_correlation(snps, settings, panel, ledger)
    elif len(snps):
        snps, ledger.rule = thinned(snps, every_row, None, ledger), rule
        note_idle_settings(settings, None, ledger)
    own_z, other_z = (numbers.beta / numbers.se for numbers in whole.numbers)
    their_rows = _outcomes_rows(found, everything, bounds, progress)
    around = nearby.rows_in(widened(named, SURROUNDINGS) if named else None)
    own_rows = around.where(within(around.locus, [named])) if named else around
    ld = RegionLd(everything, panel) if panel else None
    findings = [
        *about_rows(files[0], own_rows, own_z, files[1]),
        *about_rows(files[1], their_rows, other_z, files[0]),
        *about_signals(whole, everything.first.locus, files, ld, bounds),
    ]
    if named:
        findings += about_surroundings(files[0], around, named, _flank_kb(settings))
    if not len(snps):
        findings.append(_no_instrument(n_significant, settings, panel))
    return RegionSnps(
        bounds,
        files[0].build.name if files[0].build else None,
        whole,
        finished(snps, traits, settings, panel, ledger) if len(snps) else None,
        correlation,
        _r2_with_top(snps if len(snps) else everything, everything, ld) if ld else None,
        (_implied_sd(stretch.rows), _implied_sd(found.rows)),
        tuple(findings),
    )


def for_region(settings: Settings, bounds: tuple[int, int]) -> Settings:
    """With a region's own defaults for clumping."""
    if settings.instruments == "list" and not is_given(settings.clump_r2):
        return settings
    width = max(float(Settings.clump_kb), (bounds[1] - bounds[0]) / 1000)
    return replace(
        settings,
        clump_r2=settings.clump_r2 if is_given(settings.clump_r2) else usual(USUAL_R2),
        clump_kb=settings.clump_kb if is_given(settings.clump_kb) else usual(width),
    )


def _flank_kb(settings: Settings) -> float:
    return settings.flank_kb if settings.gene or is_given(settings.flank_kb) else 0


def _vicinity(
    file: Sumstats, settings: Settings, progress: Progress
) -> tuple[Vicinity, Bounds | None]:
    """With the region that was named, if any. A gene is placed once the pass shows the build."""
    if not file.first_rows.locus.any():
        raise InputError(f"{file.name} has no positions, which a region needs. Use a fuller file.")
    if not (settings.gene or settings.region):
        return find_vicinity(file, None, progress), None
    place = partial(bounds_of, settings.gene, settings.region, _flank_kb(settings))
    spans = []
    known = file.build.name if file.fetching and file.build else file.choices.build
    for build in [known] if known in BUILDS else BUILDS:
        try:
            spans.append(widened(place(build), SURROUNDINGS))
        except InputError:
            # A few genes are in one build only.
            if not spans and build in (known, BUILDS[-1]):
                raise
    nearby = find_vicinity(file, spans, progress)
    build = file.build.name if file.build else ""
    if settings.gene and build not in BUILDS:
        raise InputError(
            f"To find {shorten(settings.gene)} in {file.name}, its genome build must be known as "
            "GRCh37 or GRCh38. Give the build, or positions.",
            ("build",),
            file.role,
        )
    return nearby, place(build)


def _bounds(stretch: Candidates, named: Bounds | None) -> Bounds:
    if not (span := _span(stretch.rows.locus)):
        raise InputError(
            f"{stretch.file.name} has no usable SNP in {region_text(*named) if named else 'it'}. "
            "Check the genome build, widen the region, or use the study's full results."
        )
    return named or span


def _span(loci: Ints) -> Bounds | None:
    """Without the odd SNP that another build puts far away."""
    if not (loci := np.sort(loci[loci > 0])).size:
        return None
    loci = loci[np.abs(loci - loci[len(loci) // 2]) <= limits.REGION_BASES]
    return int(loci[0]), int(loci[-1])


def _outcomes_rows(found: Vicinity, shared: Matched, bounds: Bounds, progress: Progress) -> Rows:
    """All that the outcome has in the region, in whichever build it is."""
    theirs = shared.last.locus
    span = bounds if (theirs == shared.first.locus).mean() > 0.5 else _span(theirs)
    return find_vicinity(found.file, [span], progress).rows_in(span) if span else found.rows


def _no_instrument(n_significant: int, settings: Settings, panel: Panel | None) -> Finding:
    text = (
        f"No usable SNP here has p < {settings.p_threshold:g} for the exposure, so there is no "
        "MR estimate. Try a looser threshold or a wider region."
    )
    if panel and n_significant:
        text = (
            f"The LD panel {panel.name} has none of the {count(n_significant, 'SNP')} that could "
            "be instruments here, so there is no MR estimate. Use a panel that covers the region "
            "in the same genome build, or remove it to get the top SNP's estimate."
        )
    return Finding("no_instrument", text, "unclear", brief="there is no instrument")


def _implied_sd(rows: Rows) -> float | None:
    rows = rows.where(rows.problem == 0)
    return trait_sd(rows.se, first_known(rows.eaf, rows.maf), rows.n)


def _signs(snps: Matched, variants: Picked, panel: Panel, palindromes: str) -> Signs:
    """For SNPs that the panel has. A variant that does not vary there gets 0."""
    frequency = panel.frequencies(variants)
    sign = panel_signs(snps.first, variants, panel, palindromes)
    return sign * ((frequency > 0) & (frequency < 1))


def _with_correlation(
    snps: Matched, settings: Settings, panel: Panel, ledger: Ledger
) -> tuple[Matched, Floats | None]:
    snps = snps.without(~panel.find(*snps.identities)[1], ledger, "not_in_ld_panel")
    unclear = _signs(snps, panel.find(*snps.identities)[0], panel, settings.palindromes) == 0
    snps = snps.without(unclear, ledger, "not_in_ld_panel", "its alleles cannot be aligned to it")
    if not (len(snps) and len(snps := thinned(snps, settings, panel, ledger))):
        return snps, None
    if len(snps) > limits.CORRELATED_SNPS:
        raise InputError(
            f"The region has {len(snps):,} instruments; the limit is {limits.CORRELATED_SNPS:,}. "
            "Select and clump them, with a lower r²."
        )
    variants = panel.find(*snps.identities)[0]
    sign = _signs(snps, variants, panel, settings.palindromes)
    matrix = panel.count_correlations(variants) * np.outer(sign, sign)
    kept = np.zeros(len(snps), dtype=bool)
    for at in np.argsort(-snps.strength, kind="stable"):
        kept[at] = not (matrix[at, kept] ** 2 > DUPLICATE_R2).any()
    if not kept.all():
        ledger.warn(
            "near_duplicates_pruned",
            f"{count(int((~kept).sum()), 'SNP')} with r² above {DUPLICATE_R2} to a stronger one "
            "had to be pruned, since near-duplicates make the fit unstable.",
        )
    matrix = matrix[np.ix_(kept, kept)]
    if np.linalg.eigvalsh(matrix)[0] < _LEAST_EIGENVALUE:
        raise InputError(
            f"The LD matrix of these {count(len(matrix), 'SNP')} in {panel.name} is nearly "
            "singular, so an estimate from it could be wildly wrong. Select and clump them at a "
            "lower r²."
        )
    detail = f"r² above {DUPLICATE_R2} with a stronger SNP"
    return snps.without(~kept, ledger, "in_ld", detail), matrix


def _r2_with_top(leading: Matched, everything: Matched, ld: RegionLd) -> Floats | None:
    top = leading.first.at[leading.strength.argmax()]
    r2 = ld.r2_with(int(np.argmax(everything.first.at == top)))
    return r2 if np.isfinite(r2).any() else None
