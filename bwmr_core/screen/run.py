"""A screen's second pass: one outcome file at a time, with its pairs fitted as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

from bwmr_core import limits
from bwmr_core.diagnostics.cautions import cautions
from bwmr_core.errors import InputError
from bwmr_core.instruments.finishing import finish
from bwmr_core.instruments.pairing import ExposureRows, pair_two_files
from bwmr_core.instruments.panel import Panel
from bwmr_core.instruments.records import Instruments, effects_of
from bwmr_core.instruments.rule import reverse_warnings
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.registry import MAIN_METHODS, METHODS, methods_for
from bwmr_core.pipeline import is_one_table
from bwmr_core.progress import Progress, portion, silent
from bwmr_core.screen.exposures import Exposure, read_exposures, trait_sources
from bwmr_core.screen.plan import Meeting, Plan, make_plan
from bwmr_core.screen.results import PairResult, Screen, TraitSource
from bwmr_core.settings import Settings, fit_options
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted, look_up_by_trait
from bwmr_core.sumstats.source import Source


class _Cell(NamedTuple):
    pair: PairResult
    instruments: Instruments | None = None


def run_screen(
    exposures: Sequence[Source],
    outcomes: Sequence[Source],
    settings: Settings,
    *,
    both_directions: bool = False,
    selections: Sequence[Source] = (),
    panel: Panel | None = None,
    progress: Progress = silent,
) -> Screen:
    """A file that cannot be read, or a pair that cannot be fitted, costs only its own cells."""
    settings = replace(settings, methods=settings.methods or MAIN_METHODS)
    plan = make_plan(exposures, outcomes, selections, settings, both_directions=both_directions)
    read = read_exposures(plan, settings, portion(progress, 0, 3))
    file_warnings = {
        warning: None
        for _, rows in chain.from_iterable(read.values())
        if isinstance(rows, ExposureRows)
        for collector in filter(None, rows)
        for warning in collector.file.warnings
    }

    @cache
    def wanted_by(meeting: Meeting) -> Wanted:
        usable = (rows for _, rows in read[meeting.exposure] if isinstance(rows, ExposureRows))
        return Wanted.union(rows.wanted(meeting.settings) for rows in usable)

    last_two_thirds = portion(progress, 0.5, 1.5)
    pairs: list[PairResult] = []
    for index, (source, meetings) in enumerate(plan.by_outcome.items()):
        step = portion(last_two_thirds, index, len(plan.by_outcome))
        step(0, f"Reading {source.name}")
        wanted = Wanted.union(map(wanted_by, meetings))
        if panel:
            panel.load(wanted)
        met = [(exposure, meeting) for meeting in meetings for exposure in read[meeting.exposure]]
        traits = _read_outcome(plan, source, wanted, portion(step, 0, 2))
        if len(pairs) + len(met) * len(traits) > limits.SCREEN_PAIRS:
            raise InputError(
                f"The screen has more than the limit of {limits.SCREEN_PAIRS:,} pairs. "
                "Split it into smaller screens."
            )
        for position, (outcome, found) in enumerate(traits):
            file_warnings |= dict.fromkeys(found.file.warnings if isinstance(found, Found) else ())
            fitting = portion(portion(step, 1, 2), position, len(traits))
            cells = list(_cells(met, outcome, found, panel, fitting))
            pairs += _fitted(cells, settings, file_warnings, fitting)
    if not pairs:
        raise InputError("The exposure and the outcome are the same trait. Add another file.")
    order = {trait: at for at, trait in enumerate(dict.fromkeys(p.exposure.name for p in pairs))}
    pairs.sort(key=lambda pair: order[pair.exposure.name])
    return Screen(pairs, tuple(settings.methods or ()), tuple(file_warnings))


def _cells(
    met: Sequence[tuple[Exposure, Meeting]],
    outcome: TraitSource,
    found: Found | InputError,
    panel: Panel | None,
    progress: Progress,
) -> Iterator[_Cell]:
    for position, (exposure, meeting) in enumerate(met):
        progress(position / len(met), f"Analysing {outcome.name}")
        if (exposure.trait.source, exposure.trait.label) != (outcome.source, outcome.label):
            yield _cell(exposure, outcome, found, meeting, panel)


def _read_outcome(
    plan: Plan, source: Source, wanted: Wanted, progress: Progress
) -> list[tuple[TraitSource, Found | InputError]]:
    try:
        file = Sumstats(source, "outcome")
        file.require_ready()
        by_trait = look_up_by_trait(file, wanted, progress)
    except InputError as error:
        return [(trait_sources(plan, source, [""])[0], error)]
    return list(zip(trait_sources(plan, source, list(by_trait)), by_trait.values(), strict=True))


def _cell(
    exposure: Exposure,
    outcome: TraitSource,
    found: Found | InputError,
    meeting: Meeting,
    panel: Panel | None,
) -> _Cell:
    settings = meeting.settings
    pair, rows = PairResult(exposure.trait, outcome, settings), exposure.rows
    if isinstance(rows, InputError) or isinstance(found, InputError):
        return _Cell(replace(pair, reason=str(rows if isinstance(rows, InputError) else found)))
    files = [collector.file for collector in (*rows, found) if collector]
    try:
        if exposure.trait.source is outcome.source and is_one_table(*files[-2:]):
            raise InputError(
                f"{outcome.source.name} is an already paired table. Open it on the Data page, or "
                "screen separate exposure and outcome tables."
            )
        pairing = pair_two_files(rows, found, settings, panel, silent)
        if meeting.is_reverse:
            pairing.ledger.warnings += reverse_warnings(rows.candidates)
        return _Cell(pair, finish(pairing, settings, panel, files))
    except InputError as error:
        return _Cell(replace(pair, reason=str(error)))


def _fitted(
    cells: Sequence[_Cell],
    settings: Settings,
    file_warnings: dict[str, None],
    progress: Progress,
) -> Iterator[PairResult]:
    methods = settings.methods or ()
    sets = {
        at: effects_of(cell.instruments.snps) for at, cell in enumerate(cells) if cell.instruments
    }
    fits: dict[int, dict[str, Outcome]] = {at: {} for at in sets}
    for key in methods_for(1, methods):
        progress(1, f"Fitting {METHODS[key].label}")
        due = [at for at in sets if key in methods or sets[at].n_snps == 1]
        outcomes = METHODS[key].run_many([sets[at] for at in due], fit_options(settings))
        for at, outcome in zip(due, outcomes, strict=True):
            fits[at][key] = outcome
    for at, (pair, instruments) in enumerate(cells):
        if instruments is None:
            yield pair
            continue
        mine = fits[at]
        about_fits = tuple(cautions(sets[at], instruments.snps, list(mine), mine.__getitem__))
        estimates = {
            key: fit.as_numbers() for key, fit in mine.items() if isinstance(fit, Estimate)
        }
        skipped = {key: why for key, why in mine.items() if isinstance(why, str)}
        reasons = "; ".join(f"{METHODS[key].label} {why}" for key, why in skipped.items())
        own = [w for w in instruments.warnings if instruments.in_doubt or w not in file_warnings]
        yield replace(
            pair,
            n_snps=len(instruments.snps),
            estimates=estimates,
            skipped=skipped,
            warnings=(*about_fits, *own),
            needs_care=bool(about_fits) or instruments.in_doubt,
            reason=None if estimates else f"{reasons}.",
        )
