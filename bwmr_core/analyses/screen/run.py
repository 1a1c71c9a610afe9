"""A screen's second pass: one outcome file at a time, with its pairs fitted as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain as joined
from typing import Any, cast

from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.screen.exposures import (
    Exposure,
    read_exposures,
    trait_sources,
    with_distinct_names,
)
from bwmr_core.analyses.screen.fitting import Cell, fitted, graded
from bwmr_core.analyses.screen.paired_tables import halves, paired_cells
from bwmr_core.analyses.screen.plan import Meeting, Plan, make_plan
from bwmr_core.analyses.screen.results import (
    PairResult,
    Screen,
    TraitSource,
)
from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, portion, silent
from bwmr_core.common.sharing import in_shares, usable_cores
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments.assembling import assemble
from bwmr_core.instruments.instrument import Provenance, Trait
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.pairing import ExposureRows, pair_two_files
from bwmr_core.instruments.selecting import reverse_warnings
from bwmr_core.methods.registry import QUICK_METHODS
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted, look_up_by_trait
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source

# Fits wait until about this many rows are held for them, since larger stacks fit faster.
_ROWS_PER_BATCH = 700_000
_MEETINGS_WORTH_SHARING = 500


def run_screen(
    exposures: Sequence[Source],
    outcomes: Sequence[Source],
    settings: Settings,
    *,
    both_directions: bool = False,
    selections: Sequence[Source] = (),
    panel: Panel | None = None,
    chain: Chain | None = None,
    names: Mapping[Source, str] | None = None,
    choices: Mapping[tuple[Source, str], Choices] | None = None,
    progress: Progress = silent,
) -> Screen:
    """A file that cannot be read, or a pair that cannot be fitted, costs only its own cells."""
    settings = replace(settings, methods=settings.methods or QUICK_METHODS)
    plan = make_plan(
        exposures,
        outcomes,
        selections,
        settings,
        both_directions=both_directions,
        choices=choices or {},
        names=names or {},
    )
    tables = _take_paired_tables(plan)
    read = read_exposures(plan, settings, chain, portion(progress, 0, 4))
    file_warnings = {
        warning: None
        for _, rows in joined.from_iterable(read.values())
        if isinstance(rows, ExposureRows)
        for collector in filter(None, rows)
        for warning in _about_the_file(collector.file)
    }
    outcome_files = list(plan.by_outcome.items())
    # Results come back by pickling, which would copy every upload.
    is_large = sum(len(meetings) for _, meetings in outcome_files) >= _MEETINGS_WORTH_SHARING
    on_disk = not any(isinstance(source.content, bytes) for source in (*plan.names, *selections))
    processes = usable_cores() if is_large and on_disk else 1
    second_pass = _SecondPass(plan, read, settings, Maps(panel, chain), file_warnings, processes)
    shares = in_shares(second_pass.run, outcome_files, processes, portion(progress, 0.5, 2))
    pairs = [cell for cells, _ in shares for cell in cells]
    for _, warnings in shares:
        file_warnings |= warnings
    for files in tables:
        file_warnings |= {warning: None for file in files for warning in _about_the_file(file)}
        cells = list(paired_cells(plan, files, settings, panel))
        pairs += fitted(cells, settings, file_warnings, portion(progress, 2.9, 4))
    _check_size(len(pairs))
    if not pairs:
        raise InputError("The exposure and the outcome are the same trait. Add another file.")
    results = with_distinct_names(graded(pairs, processes, portion(progress, 3, 4)))
    order = {trait: at for at, trait in enumerate(dict.fromkeys(p.exposure.name for p in results))}
    results.sort(key=lambda pair: order[pair.exposure.name])
    return Screen(results, tuple(settings.methods or ()), tuple(file_warnings))


def _about_the_file(file: Sumstats) -> list[str]:
    """Whether its effect allele is in doubt depends on the other file, and so on the pair."""
    return [warning for warning in file.warnings if warning != file.allele_warning]


def _take_paired_tables(plan: Plan) -> list[tuple[Sumstats, Sumstats]]:
    """A file that meets itself may hold both halves of its pairs. It then leaves that meeting."""
    tables = []
    for source, meetings in list(plan.by_outcome.items()):
        others = [meeting for meeting in meetings if meeting.exposure is not source]
        if len(others) < len(meetings) and (files := halves(plan, source)):
            tables.append(files)
            plan.by_outcome[source] = others
            if not others:
                del plan.by_outcome[source]
    return tables


def _check_size(pairs: int) -> None:
    if pairs > limits.SCREEN_PAIRS:
        raise InputError(
            f"The screen has more than the limit of {limits.SCREEN_PAIRS:,} pairs. "
            "Split it into smaller screens."
        )


@dataclass(frozen=True, eq=False)
class _SecondPass:
    plan: Plan
    exposures: dict[Source, list[Exposure]]
    settings: Settings
    maps: Maps
    file_warnings: dict[str, None]
    processes: int

    def run(
        self, files: Sequence[tuple[Source, list[Meeting]]], progress: Progress
    ) -> tuple[list[Cell], dict[str, None]]:
        """The cells of these outcome files, and the warnings about whole files."""
        done: list[Cell] = []
        waiting: list[Cell] = []
        warnings, held, wanted_by = dict(self.file_warnings), 0, cache(self._wanted_by)
        for index, (source, meetings) in enumerate(files):
            step = portion(progress, index, len(files))
            step(0, f"Reading {source.name}")
            wanted = wanted_by(*meetings)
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
                cells = list(_cells(met, outcome, found, self.maps, fitting))
                waiting += cells
                held += sum(cell.analysis.n_snps for cell in cells if cell.analysis)
                if isinstance(found, Found):
                    warnings |= dict.fromkeys(_about_the_file(found.file))
                    held += found.held
                if held * self.processes > _ROWS_PER_BATCH:
                    done += fitted(waiting, self.settings, warnings, fitting)
                    waiting, held = [], 0
        return [*done, *fitted(waiting, self.settings, warnings, progress)], warnings

    def _wanted_by(self, *meetings: Meeting) -> Wanted:
        return Wanted(
            part
            for meeting in meetings
            for _, rows in self.exposures[meeting.exposure]
            if isinstance(rows, ExposureRows)
            for part in rows.wanted(meeting.settings, self.maps.chain)
        )


def _cells(
    met: Sequence[tuple[Exposure, Meeting]],
    outcome: TraitSource,
    found: Found | InputError,
    maps: Maps,
    progress: Progress,
) -> Iterator[Cell]:
    for position, (exposure, meeting) in enumerate(met):
        progress(position / len(met), f"Analysing {outcome.name}")
        if exposure.trait.key != outcome.key:
            yield _cell(exposure, outcome, found, meeting, maps)


def _read_outcome(
    plan: Plan, source: Source, wanted: Wanted, progress: Progress
) -> list[tuple[TraitSource, Found | InputError]]:
    try:
        file = plan.opened(source, "outcome")
        file.require_ready()
        by_trait = look_up_by_trait(file, wanted, progress)
    except InputError as error:
        return [(trait_sources(plan, source, "outcome")[0], error)]
    found = list(by_trait.values())
    return list(zip(trait_sources(plan, source, "outcome", found), found, strict=True))


def _cell(
    exposure: Exposure,
    outcome: TraitSource,
    found: Found | InputError,
    meeting: Meeting,
    maps: Maps,
) -> Cell:
    settings = meeting.settings
    pair, rows = PairResult(exposure.trait, outcome, settings), exposure.rows
    if isinstance(rows, InputError) or isinstance(found, InputError):
        return Cell(replace(pair, reason=str(rows if isinstance(rows, InputError) else found)))
    files = [collector.file for collector in (*rows, found) if collector]
    try:
        pairing = pair_two_files(rows, found, settings, maps, silent)
        if meeting.is_reverse:
            pairing.ledger.warnings += reverse_warnings(rows.candidates)
        first, second = (
            Trait(trait.name, cast(Any, file.mapping.scale), file.units or "")
            for trait, file in zip((exposure.trait, outcome), files[-2:], strict=True)
        )
        instruments = assemble(pairing, settings, maps.panel, files)
        return Cell(pair, Analysis(instruments, Provenance(first, second, ()), settings))
    except InputError as error:
        return Cell(replace(pair, reason=str(error)))
