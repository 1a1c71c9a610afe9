"""Which files meet in a screen and in which direction, and the first pass, over its exposures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bwmr_core.analyses.screen.results import PairResult, ScreenTrait
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.genome.chain import Chain
from bwmr_core.instruments.asking import asked_with
from bwmr_core.instruments.candidates import ExposureRows
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.preparing import trait_of
from bwmr_core.instruments.selecting import shortlist
from bwmr_core.opengwas.connection import ServiceError
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import Candidates, candidates_by_trait, find_candidates
from bwmr_core.sumstats.file import FILE_SIDES, Sumstats
from bwmr_core.sumstats.lookup import Wanted, look_up_by_trait
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.text.source import Source

# What the user said about a file in one role, by the file's name in the screen and that role.
Readings = Mapping[tuple[str, str], Choices]


class Meeting(NamedTuple):
    exposure: Source
    is_reverse: bool = False


@dataclass(frozen=True)
class Plan:
    """A file given twice appears once, so that it is scanned once per role."""

    # Each with its side, in the order of the screen's record of its files.
    given: Sequence[tuple[Source, str]]
    by_outcome: dict[Source, list[Meeting]]
    selection_of: dict[Source, Source]
    names: Mapping[Source, str]
    readings: Readings
    named_by_user: frozenset[Source]
    settings: Settings

    def choices(self, source: Source, side: str) -> Choices:
        return self.readings.get((self.names[source], side), Choices())

    def opened(self, source: Source, side: str) -> Sumstats:
        return asked_with(Sumstats(source, side, self.choices(source, side)), self.settings)

    def place(self, source: Source) -> int:
        return next(at for at, (given, _) in enumerate(self.given) if given is source)

    @property
    def own_snps_sent(self) -> list[Source]:
        """The user's own files from which SNP ids would go to OpenGWAS."""
        asked = [m.exposure for study, own in self.by_outcome.items() if study.study for m in own]
        asked += [exposure for exposure in self.selection_of if exposure.study]
        givers = (self.selection_of.get(exposure, exposure) for exposure in asked)
        return [source for source in dict.fromkeys(givers) if not source.study]

    @property
    def exposures(self) -> list[Source]:
        meetings = (meeting for group in self.by_outcome.values() for meeting in group)
        return list(dict.fromkeys(meeting.exposure for meeting in meetings))


def make_plan(
    sources: Mapping[str, Sequence[Source]],
    settings: Settings,
    choices: Mapping[tuple[Source, str], Choices],
    names: Mapping[Source, str] | None = None,
) -> Plan:
    """`sources` are by side. `choices` and `names` are what the user said of any of them."""
    exposures, outcomes, selections = (sources.get(side, ()) for side in FILE_SIDES)
    if not (exposures and outcomes):
        raise InputError("A screen needs at least one exposure file and one outcome file.")
    if len(selections) not in (0, 1, len(exposures)):
        raise InputError(
            f"There are {len(selections)} selection studies for {len(exposures)} exposure files. "
            "Give one for all, or one for each in the same order."
        )
    seen: dict[object, Source] = {}

    def once(sources: Sequence[Source]) -> list[Source]:
        return [seen.setdefault(_identity(source), source) for source in sources]

    exposures, outcomes = once(exposures), once(outcomes)
    selections = once(selections) * (len(exposures) if len(selections) == 1 else 1)
    given = {once([file])[0]: name for file, name in (names or {}).items() if name}
    names = _file_names({source: given.get(source, source.stem) for source in seen.values()})
    readings = {(names[once([file])[0]], side): said for (file, side), said in choices.items()}
    for (name, side), said in list(readings.items()):
        # A correction of a file's columns holds in the reverse direction too.
        if settings.both_directions and side != "selection":
            readings.setdefault((name, "exposure" if side == "outcome" else "outcome"), said)
    meetings = {(first, second): Meeting(first) for second in outcomes for first in exposures}
    if settings.both_directions:
        for first, second in list(meetings):
            meetings.setdefault((second, first), Meeting(second, is_reverse=True))
    by_outcome: dict[Source, list[Meeting]] = {}
    for (_, outcome), meeting in meetings.items():
        by_outcome.setdefault(outcome, []).append(meeting)
    groups = exposures, outcomes, selections if len(set(selections)) > 1 else selections[:1]
    return Plan(
        [(s, side) for side, group in zip(FILE_SIDES, groups, strict=True) for s in group],
        by_outcome,
        dict(zip(exposures, selections, strict=False)),
        names,
        readings,
        frozenset(given),
        settings,
    )


def _identity(source: Source) -> object:
    content = source.content
    return (source.name, content) if isinstance(content, bytes) else content.resolve()


def _file_names(wished: Mapping[Source, str]) -> dict[Source, str]:
    taken: Counter[str] = Counter()
    names = {}
    for source, name in wished.items():
        taken[name] += 1
        names[source] = name if taken[name] == 1 else f"{name} ({taken[name]})"
    return names


class ReadExposure(NamedTuple):
    trait: ScreenTrait
    rows: ExposureRows | InputError


def screen_traits(
    plan: Plan, source: Source, side: str, traits: Sequence[Collector] = (), *, paired: bool = False
) -> list[ScreenTrait]:
    """Named as in a single analysis, and in a long table after the file too.

    A file that could not be read counts as one trait.
    """
    file_name, choices = plan.names[source], plan.choices(source, side)
    selection = plan.selection_of.get(source)
    places = plan.place(source), plan.place(selection) if selection else None
    names = [trait_of(rows, paired=paired).name for rows in traits]
    times = Counter(names)

    def shown(name: str, label: str) -> str:
        if len(traits) == 1:
            is_unnamed = name in (source.stem, *FILE_SIDES) or source in plan.named_by_user
            return file_name if is_unnamed and not paired else name
        own = name if times[name] == 1 else label
        return own if paired else f"{file_name}: {own}"

    return [
        ScreenTrait(
            shown(name, rows.trait),
            file_name,
            replace(choices, trait=rows.trait) if len(traits) > 1 else choices,
            *places,
        )
        for name, rows in zip(names, traits, strict=True)
    ] or [ScreenTrait(file_name, file_name, choices, *places)]


def with_distinct_names(pairs: Sequence[PairResult]) -> list[PairResult]:
    """Where two files hold traits of one name, each gets its file's name in front."""
    traits = {trait.key: trait for pair in pairs for trait in (pair.exposure, pair.outcome)}
    files = Counter(name for name, _ in {(t.name, t.file_name) for t in traits.values()})
    renamed = {
        key: trait._replace(name=f"{trait.file_name}: {trait.name}")
        for key, trait in traits.items()
        if files[trait.name] > 1 and trait.name != trait.file_name
    }
    if not renamed:
        return list(pairs)
    results = []
    for pair in pairs:
        exposure, outcome = (renamed.get(t.key, t) for t in (pair.exposure, pair.outcome))
        if instruments := pair.instruments:
            both = zip(instruments.traits, (exposure, outcome), strict=True)
            named = tuple(replace(trait, name=shown.name) for trait, shown in both)
            instruments = replace(instruments, traits=named)
        results.append(replace(pair, exposure=exposure, outcome=outcome, instruments=instruments))
    return results


def read_exposures(
    plan: Plan, settings: Settings, chain: Chain | None, progress: Progress
) -> dict[Source, list[ReadExposure]]:
    sources, exposures = plan.exposures, {}
    selections: dict[Source, Candidates] = {}
    for index, source in enumerate(sources):
        step = portion(progress, index, len(sources))
        step(0, f"Reading {source.name}")
        try:
            by_trait = _rows_by_trait(plan, source, selections, settings, chain, step)
            measured = [rows.measured for rows in by_trait.values()]
            traits = screen_traits(plan, source, "exposure", measured)
            exposures[source] = list(map(ReadExposure, traits, by_trait.values()))
        except ServiceError:
            raise
        except InputError as error:
            exposures[source] = [ReadExposure(screen_traits(plan, source, "exposure")[0], error)]
    return exposures


def _rows_by_trait(
    plan: Plan,
    source: Source,
    selections: dict[Source, Candidates],
    settings: Settings,
    chain: Chain | None,
    progress: Progress,
) -> Mapping[str, ExposureRows]:
    file, selection = plan.opened(source, "exposure"), plan.selection_of.get(source)
    file.require_ready()
    threshold, keep_all = settings.p_threshold, settings.instruments == "list"
    if selection is None:
        by_trait = candidates_by_trait(file, threshold, progress, keep_all=keep_all)
        return {label: ExposureRows(candidates) for label, candidates in by_trait.items()}
    if selection not in selections:
        study = plan.opened(selection, "selection")
        study.require_ready()
        selections[selection] = find_candidates(study, threshold, progress, keep_all=keep_all)
    leads = selections[selection]
    found = look_up_by_trait(
        file, Wanted(in_every_place(shortlist(leads, settings), chain)), progress
    )
    return {label: ExposureRows(leads, rows) for label, rows in found.items()}
