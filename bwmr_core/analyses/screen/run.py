"""A screen's second pass: one outcome file at a time, with its pairs fitted as arrays."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain as joined

from bwmr_core.analyses.screen.backgrounds import backgrounds_of
from bwmr_core.analyses.screen.fitting import Cell, cell_of, failed, fitted, halves, paired_cells
from bwmr_core.analyses.screen.plan import (
    Meeting,
    Plan,
    ReadExposure,
    read_exposures,
    screen_traits,
    with_distinct_names,
)
from bwmr_core.analyses.screen.results import (
    LEVEL,
    PairResult,
    Screen,
    ScreenTrait,
    corrected_estimates,
    pair_settings,
)
from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import Lazy, cached
from bwmr_core.common.memory import give_back
from bwmr_core.common.progress import Progress, in_shares, portion, silent, usable_cores
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.candidates import ExposureRows, wanted_in
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.prepared import FileRecord, Provenance
from bwmr_core.instruments.preparing import check_lenders, provenance_of, with_outcome
from bwmr_core.instruments.selecting import note_reverse
from bwmr_core.methods.registry import QUICK_METHODS
from bwmr_core.opengwas.connection import ServiceError
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted, look_up_by_trait
from bwmr_core.sumstats.text.source import Source

# Fits wait until about this many rows are held for them, since larger stacks fit faster.
_ROWS_PER_BATCH = 700_000
_MEETINGS_WORTH_SHARING = 500


def run_screen(
    plan: Plan,
    settings: Settings,
    maps: Maps,
    progress: Progress = silent,
    *,
    simulated: bool = False,
    findings: Sequence[Finding] = (),
) -> Screen:
    """A file that cannot be read, or a pair that cannot be fitted, costs only its own cells."""
    records, panel = Lazy(partial(_records, plan, maps)), maps.panel.name if maps.panel else ""
    provenance = Provenance(records, False, simulated, panel, tuple(findings))
    plan, tables = _without_paired_tables(plan)
    read = read_exposures(plan, settings, maps.chain, portion(progress, 0, 4))
    of_files = {
        finding: None
        for _, rows in joined.from_iterable(read.values())
        if isinstance(rows, ExposureRows)
        for collector in filter(None, rows)
        for finding in _about_the_file(collector.file)
    }
    outcome_files = list(plan.by_outcome.items())
    is_large = sum(len(meetings) for _, meetings in outcome_files) >= _MEETINGS_WORTH_SHARING
    # One process, so that one connection counts the requests and heeds a refusal.
    has_studies = any(source.study for source, _ in plan.given)
    processes = usable_cores() if is_large and not has_studies else 1
    fitting = replace(settings, methods=settings.methods or QUICK_METHODS)
    second_pass = _SecondPass(plan, read, fitting, maps, of_files, processes)
    shares = in_shares(second_pass.run, outcome_files, processes, portion(progress, 0.5, 2))
    pairs = [pair for own, _ in shares for pair in own]
    for _, of_outcomes in shares:
        of_files |= of_outcomes
    for files in tables:
        of_files |= {finding: None for file in files for finding in _about_the_file(file)}
        cells = list(paired_cells(plan, files, fitting, maps.panel))
        pairs += fitted(cells, fitting, of_files, portion(progress, 2.9, 4))
    _check_size(len(pairs))
    if not pairs:
        raise InputError("The exposure and the outcome are the same trait. Add another file.")
    # What follows reads files again, in processes that start as large as this one.
    del read, second_pass, shares
    gc.collect()
    give_back()
    pairs = with_distinct_names(pairs)
    order = {name: at for at, name in enumerate(dict.fromkeys(p.exposure.name for p in pairs))}
    pairs.sort(key=lambda pair: order[pair.exposure.name])
    table = corrected_estimates(pairs)
    passing = set(table.loc[table["q_fdr"] < LEVEL, "pair"])
    due = {at: pairs[at] for at in sorted(passing) if pairs[at].has_genomes}
    found = backgrounds_of(due, plan, maps.chain, processes, portion(progress, 6, 8))
    for at, pair in enumerate(pairs):
        if pair.instruments:
            kept = replace(pair.instruments, backgrounds=found.get(at, ()))
            pairs[at] = replace(pair, instruments=kept if at in passing else None)
    screen = Screen(pairs, tuple(of_files), provenance, settings)
    screen.graded(processes, portion(progress, 7, 8))
    progress(1, "Done")
    return screen


def _records(plan: Plan, maps: Maps) -> Iterator[FileRecord]:
    """Made only for a report or a saved screen, since checksums read every file again."""
    for source, side in plan.given:
        try:
            yield from provenance_of([plan.opened(source, side)], Maps()).files
        except InputError:
            yield FileRecord(side, source.name, 0, "", choices=plan.choices(source, side))
    yield from provenance_of([], maps).files


def _about_the_file(file: Sumstats) -> list[Finding]:
    """Whether its effect allele is in doubt depends on the other file, and so on the pair."""
    return [finding for finding in file.findings if finding != file.allele_finding]


def _without_paired_tables(plan: Plan) -> tuple[Plan, list[tuple[Sumstats, Sumstats]]]:
    """A file that meets itself may hold both halves of its pairs. It then leaves that meeting."""
    tables, by_outcome = [], {}
    for source, meetings in plan.by_outcome.items():
        others = [meeting for meeting in meetings if meeting.exposure is not source]
        if len(others) < len(meetings) and (files := halves(plan, source)):
            tables.append(files)
            meetings = others
        if meetings:
            by_outcome[source] = meetings
    return replace(plan, by_outcome=by_outcome), tables


def _check_size(pairs: int) -> None:
    if pairs > limits.SCREEN_PAIRS:
        raise InputError(
            f"The screen has more than the limit of {limits.SCREEN_PAIRS:,} pairs. "
            "Split it into smaller screens."
        )


@dataclass(frozen=True, eq=False)
class _SecondPass:
    plan: Plan
    exposures: dict[Source, list[ReadExposure]]
    settings: Settings
    maps: Maps
    of_files: dict[Finding, None]
    processes: int

    def run(
        self, files: Sequence[tuple[Source, list[Meeting]]], progress: Progress
    ) -> tuple[list[PairResult], dict[Finding, None]]:
        """The pairs of these outcome files, and the findings about whole files."""
        done: list[PairResult] = []
        waiting: list[Cell] = []
        of_files, held, wanted_by = dict(self.of_files), 0, cache(self._wanted_by)
        for index, (source, meetings) in enumerate(files):
            step = portion(progress, index, len(files))
            step(0, f"Reading {source.name}")
            wanted = self._asked_of(source, meetings) if source.study else wanted_by(*meetings)
            met = [
                (each, meeting) for meeting in meetings for each in self.exposures[meeting.exposure]
            ]
            traits = _read_outcome(self.plan, source, wanted, portion(step, 0, 2))
            _check_size(len(done) + len(waiting) + len(met) * len(traits))
            for position, (outcome, found) in enumerate(traits):
                if self.maps.panel and isinstance(found, Found):
                    # Once for all of this outcome's pairs.
                    theirs = in_every_place(found.rows.pick(), None)
                    self.maps.panel.load(Wanted([*wanted.parts, *theirs]))
                fitting = portion(portion(step, 1, 2), position, len(traits))
                cells = []
                for done_here, (exposure, meeting) in enumerate(met):
                    fitting(done_here / len(met), f"Analysing {outcome.name}")
                    if exposure.trait.key != outcome.key:
                        pair = PairResult(exposure.trait, outcome, meeting.is_reverse)
                        cells.append(self._cell(pair, exposure.rows, found))
                waiting += cells
                held += sum(cell.analysis.n_snps for cell in cells if cell.analysis)
                if isinstance(found, Found):
                    of_files |= dict.fromkeys(_about_the_file(found.file))
                    held += found.held
                if held * self.processes > _ROWS_PER_BATCH:
                    done += fitted(waiting, self.settings, of_files, fitting)
                    waiting, held = [], 0
        return [*done, *fitted(waiting, self.settings, of_files, progress)], of_files

    def _wanted_by(self, *meetings: Meeting) -> Wanted:
        return Wanted(
            part
            for meeting in meetings
            for _, rows in self.exposures[meeting.exposure]
            if isinstance(rows, ExposureRows)
            for part in rows.wanted(self._settings[meeting.is_reverse], self.maps.chain)
        )

    def _asked_of(self, study: Source, meetings: Sequence[Meeting]) -> Wanted:
        outcome, parts = self.plan.opened(study, "outcome"), []
        for meeting in meetings:
            for _, rows in self.exposures[meeting.exposure]:
                # Such a pair is refused again, with its reason, when its turn comes.
                with suppress(InputError):
                    if isinstance(rows, ExposureRows) and meeting.exposure is not study:
                        parts += wanted_in(
                            outcome, rows, self._settings[meeting.is_reverse], self.maps
                        )
        return Wanted(parts)

    @cached
    def _settings(self) -> dict[bool, Settings]:
        return {
            is_reverse: pair_settings(self.settings, is_reverse) for is_reverse in (False, True)
        }

    def _cell(
        self, pair: PairResult, rows: ExposureRows | InputError, found: Found | InputError
    ) -> Cell:
        if isinstance(rows, InputError):
            return failed(pair, rows)
        if isinstance(found, InputError):
            return failed(pair, found)
        settings, read = self._settings[pair.is_reverse], [rows.measured, found]
        ledger = Ledger([each.file for each in read])
        try:
            check_lenders(ledger.files, self.maps.panel)
            snps = with_outcome(rows, found, settings, self.maps, ledger, silent)
            if pair.is_reverse:
                # In this direction the files are meant to be the other way round.
                ledger.findings = [f for f in ledger.findings if f.code != "wrong_way_round"]
                note_reverse(rows.candidates, ledger)
            return cell_of(pair, read, snps, ledger, settings, self.maps.panel)
        except InputError as error:
            return failed(pair, error)


def _read_outcome(
    plan: Plan, source: Source, wanted: Wanted, progress: Progress
) -> list[tuple[ScreenTrait, Found | InputError]]:
    try:
        file = plan.opened(source, "outcome")
        file.require_ready()
        by_trait = look_up_by_trait(file, wanted, progress)
    except ServiceError:
        raise
    except InputError as error:
        return [(screen_traits(plan, source, "outcome")[0], error)]
    found = list(by_trait.values())
    return list(zip(screen_traits(plan, source, "outcome", found), found, strict=True))
