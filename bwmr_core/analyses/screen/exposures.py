"""A screen's first pass: each exposure's candidates, or the reason why it has none."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bwmr_core.analyses.screen.plan import Plan
from bwmr_core.analyses.screen.results import PairResult, TraitSource
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.genome.chain import Chain
from bwmr_core.instruments.from_files import trait_of
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.pairing import ExposureRows
from bwmr_core.instruments.selecting import shortlist
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import Candidates, candidates_by_trait, find_candidates
from bwmr_core.sumstats.file import SIDES
from bwmr_core.sumstats.lookup import Wanted, look_up_by_trait
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.text.source import Source


class Exposure(NamedTuple):
    trait: TraitSource
    rows: ExposureRows | InputError


def trait_sources(
    plan: Plan, source: Source, side: str, traits: Sequence[Collector] = (), *, paired: bool = False
) -> list[TraitSource]:
    """Named as in a single analysis, and in a long table after the file too.

    A file that could not be read counts as one trait.
    """
    file_name, choices = plan.names[source], plan.choices(source, side)
    selection = plan.selection_of.get(source)
    names = [trait_of(rows, paired=paired).name for rows in traits]
    times = Counter(names)

    def shown(name: str, label: str) -> str:
        if len(traits) == 1:
            is_unnamed = name in (source.stem, *SIDES) or source in plan.named_by_user
            return file_name if is_unnamed and not paired else name
        own = name if times[name] == 1 else label
        return own if paired else f"{file_name}: {own}"

    return [
        TraitSource(
            shown(name, rows.trait),
            file_name,
            source,
            replace(choices, trait=rows.trait) if len(traits) > 1 else choices,
            selection,
            plan.choices(selection, "selection") if selection else None,
        )
        for name, rows in zip(names, traits, strict=True)
    ] or [TraitSource(file_name, file_name, source, choices, selection)]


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
    return [
        replace(
            pair,
            exposure=renamed.get(pair.exposure.key, pair.exposure),
            outcome=renamed.get(pair.outcome.key, pair.outcome),
        )
        for pair in pairs
    ]


def read_exposures(
    plan: Plan, settings: Settings, chain: Chain | None, progress: Progress
) -> dict[Source, list[Exposure]]:
    sources, exposures = plan.exposures, {}
    selections: dict[Source, Candidates] = {}
    for index, source in enumerate(sources):
        step = portion(progress, index, len(sources))
        step(0, f"Reading {source.name}")
        try:
            by_trait = _rows_by_trait(plan, source, selections, settings, chain, step)
            measured = [rows.in_exposure or rows.candidates for rows in by_trait.values()]
            traits = trait_sources(plan, source, "exposure", measured)
            exposures[source] = list(map(Exposure, traits, by_trait.values()))
        except InputError as error:
            exposures[source] = [Exposure(trait_sources(plan, source, "exposure")[0], error)]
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
