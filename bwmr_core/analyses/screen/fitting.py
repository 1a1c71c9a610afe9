"""From a screen's rows to its pairs' results, with the fits made as stacks."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.screen.plan import Plan, screen_traits
from bwmr_core.analyses.screen.results import LEVEL, PairResult
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.common.progress import Progress, silent
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.assembling import assemble
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.one_table import from_one_table, is_one_table, outcome_half
from bwmr_core.instruments.prepared import Instruments, Provenance
from bwmr_core.instruments.preparing import trait_of
from bwmr_core.methods.luck import LEAST_BACKGROUND_SNPS
from bwmr_core.methods.registry import METHODS, ON_REQUEST, methods_for
from bwmr_core.settings import Settings, fit_options
from bwmr_core.sumstats.candidates import candidates_by_trait
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.text.source import Source

_FITS_BETWEEN_UPDATES = 20


class Cell(NamedTuple):
    pair: PairResult
    analysis: Analysis | None = None


def failed(pair: PairResult, error: InputError) -> Cell:
    return Cell(replace(pair, reason=str(error)))


def cell_of(
    pair: PairResult,
    read: Sequence[Collector],
    snps: Matched,
    ledger: Ledger,
    settings: Settings,
    panel: Panel | None,
) -> Cell:
    """As a single pair is assembled, but under the screen's names."""
    traits = [
        replace(trait_of(rows), name=shown.name)
        for rows, shown in zip(read, (pair.exposure, pair.outcome), strict=True)
    ]
    instruments = assemble(snps, traits, settings, panel, ledger)
    has_genomes = not instruments.selected_elsewhere and ledger.started is not None
    has_genomes &= not any(rows.file.fetching for rows in read)
    has_genomes &= min(rows.total_rows for rows in read) >= LEAST_BACKGROUND_SNPS
    return Cell(
        replace(pair, has_genomes=has_genomes), Analysis(instruments, Provenance(), settings)
    )


def fitted(
    cells: Sequence[Cell], settings: Settings, of_files: Container[Finding], progress: Progress
) -> Iterator[PairResult]:
    methods = settings.methods or ()
    analyses = [cell.analysis for cell in cells if cell.analysis]
    # That one needs each pair's own sample size, and is fitted when its estimate is read.
    for key in filter(ON_REQUEST.__ne__, methods_for(1, methods)):
        method = METHODS[key]
        due = [each for each in analyses if key in methods or each.n_snps == 1]
        step = max(1, len(due)) if method.fit_stack else _FITS_BETWEEN_UPDATES
        for start in range(0, len(due), step):
            progress(1, f"Fitting {method.label}: {start:,} of {len(due):,} pairs")
            part = due[start : start + step]
            outcomes = method.run_many([each.effects for each in part], fit_options(settings))
            for each, outcome in zip(part, outcomes, strict=True):
                each.adopt({key: outcome})
    for pair, analysis in cells:
        if ON_REQUEST in methods:
            progress(1, f"Fitting {METHODS[ON_REQUEST].label}: {pair.exposure.name}")
        yield _with_results(pair, analysis, of_files) if analysis else pair


def _with_results(pair: PairResult, analysis: Analysis, of_files: Container[Finding]) -> PairResult:
    skipped = dict(analysis.skipped)
    estimates = {key: fit.as_numbers() for key, fit in analysis.estimates.items()}
    reasons = "; ".join(f"{METHODS[key].label} {why}" for key, why in skipped.items())
    cautions = dict.fromkeys([*analysis.fit_cautions, *analysis.input_findings()])
    is_unclear = any(finding.severity == "unclear" for finding in cautions)
    # Only a pair with a small p can pass the false discovery rate, and need its SNPs again.
    may_pass = any(numbers["p"] < LEVEL for numbers in estimates.values())
    return replace(
        pair,
        n_snps=analysis.n_snps,
        estimates=estimates,
        skipped=skipped,
        cautions=tuple(each for each in cautions if is_unclear or each not in of_files),
        needs_care=bool(analysis.fit_cautions) or is_unclear,
        reason=None if estimates else f"{reasons}.",
        instruments=_detached(analysis.instruments) if may_pass else None,
    )


def _detached(instruments: Instruments) -> Instruments:
    """Without the hold that its lists have on a file's rows. Drops are then only counted."""
    ids, sites = tuple(instruments.ids), tuple(instruments.sites)
    return replace(instruments, ids=ids, sites=sites, dropped_snps=())


def halves(plan: Plan, source: Source) -> tuple[Sumstats, Sumstats] | None:
    try:
        exposure, outcome = plan.opened(source, "exposure"), plan.opened(source, "outcome")
    except InputError:
        return None
    return (
        (exposure, outcome_half(exposure, outcome)) if is_one_table([exposure, outcome]) else None
    )


def paired_cells(
    plan: Plan, files: tuple[Sumstats, Sumstats], settings: Settings, panel: Panel | None
) -> Iterator[Cell]:
    try:
        for file in files:
            file.require_ready(paired=True)
        sides = [
            candidates_by_trait(file, 1, silent, keep_all=True, paired=True).values()
            for file in files
        ]
    except InputError as error:
        traits = (screen_traits(plan, file.source, file.side)[0] for file in files)
        yield failed(PairResult(next(traits), next(traits)), error)
        return
    exposures, outcomes = (
        list(
            zip(
                screen_traits(plan, file.source, file.side, list(side), paired=True),
                side,
                strict=True,
            )
        )
        for file, side in zip(files, sides, strict=True)
    )
    owner = np.full(max(rows.rows.line.max(initial=0) for s in sides for rows in s) + 1, -1)
    for at, (_, rows) in enumerate(outcomes):
        owner[rows.rows.line] = at
    for exposure, first in exposures:
        for at in np.setdiff1d(owner[first.rows.line], [-1]).tolist():
            outcome, second = outcomes[at]
            pair, ledger = PairResult(exposure, outcome), Ledger(files)
            try:
                snps = from_one_table([first, second], settings, ledger)
                yield cell_of(pair, [first, second], snps, ledger, settings, panel)
            except InputError as error:
                yield failed(pair, error)
