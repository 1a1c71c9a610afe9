"""Reading an analysis's files in order, and recording where its instruments came from."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, cast

from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.common.wording import examples, shorten
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments.assembling import assemble
from bwmr_core.instruments.borrowing import check_lenders
from bwmr_core.instruments.instrument import FileRecord, Instruments, Provenance, Trait
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.paired_table import pair_one_table
from bwmr_core.instruments.pairing import ExposureRows, pair_two_files
from bwmr_core.instruments.selecting import nothing_significant, reverse_warnings, shortlist
from bwmr_core.settings import NAME_LENGTH, Settings
from bwmr_core.sumstats.candidates import find_candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted, look_up
from bwmr_core.sumstats.meaning.headers import is_marked
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.traits import display_name


@dataclass(frozen=True)
class Inputs:
    """In a paired table, `exposure` and `outcome` are two readings of one file."""

    exposure: Sumstats
    outcome: Sumstats
    paired: bool = False
    selection: Sumstats | None = None
    panel: Panel | None = None
    simulated: bool = False
    chain: Chain | None = None


def prepare(
    inputs: Inputs, settings: Settings, progress: Progress
) -> tuple[Instruments, Provenance]:
    _check(inputs, settings)
    if inputs.paired:
        inputs = replace(inputs, outcome=outcome_half(inputs.exposure, inputs.outcome))
    exposure, outcome = (inputs.exposure, inputs.outcome)[:: -1 if settings.reverse else 1]
    # A selection study picks instruments for the original exposure only.
    selection = None if settings.reverse else inputs.selection
    files = [file for file in (selection, exposure, outcome) if file]
    steps = [portion(progress, index, len(files)) for index in range(len(files))]
    keep_all = inputs.paired or (settings.instruments == "list" and not settings.reverse)
    first = find_candidates(
        files[0], settings.p_threshold, steps[0], keep_all=keep_all, paired=inputs.paired
    )
    sides: tuple[Collector, Collector]
    if inputs.paired:
        second = find_candidates(outcome, 1, steps[1], keep_all=True, paired=True)
        pairing, sides = pair_one_table(first, second, settings), (first, second)
    else:
        leads = shortlist(first, settings)
        if first.usable_rows and not len(leads):
            raise nothing_significant(first, settings)
        rows = ExposureRows(
            first,
            look_up(exposure, Wanted(in_every_place(leads, inputs.chain)), steps[1])
            if selection
            else None,
        )
        found = look_up(outcome, Wanted(rows.wanted(settings, inputs.chain)), steps[-1])
        pairing = pair_two_files(rows, found, settings, Maps(inputs.panel, inputs.chain), progress)
        sides = (rows.in_exposure or first, found)
    if settings.reverse:
        pairing.ledger.warnings += reverse_warnings(first)
    if settings.reverse and inputs.selection:
        pairing.ledger.warnings.append(
            f"{inputs.selection.name} is not used: it selects SNPs for the original exposure only."
        )
    if inputs.paired and inputs.chain:
        pairing.ledger.warnings.append(
            f"{inputs.chain.name} is not used: the table is already paired."
        )
    if not inputs.paired:
        pairing.ledger.warnings += mix_up_warnings(inputs.exposure, inputs.outcome)
    instruments = assemble(pairing, settings, inputs.panel, files)
    given = sides[:: -1 if settings.reverse else 1]
    used = list(filter(None, (inputs.exposure, inputs.outcome, selection)))
    maps = Maps(inputs.panel, inputs.chain)
    return instruments, provenance_of(
        given[0], given[1], used, maps, paired=inputs.paired, simulated=inputs.simulated
    )


def outcome_half(exposure: Sumstats, outcome: Sumstats) -> Sumstats:
    """In a paired table, a trait column that is not marked as the outcome's is the exposure's."""
    header = outcome.columns.get("trait")
    is_chosen = outcome.choices.trait or "trait" in outcome.choices.columns
    if (
        not header
        or is_chosen
        or "trait" not in exposure.columns
        or is_marked(header, outcome.table.names)
    ):
        return outcome
    return outcome.with_choices(
        columns={**outcome.choices.columns, "trait": None, "trait_id": None}
    )


def _check(inputs: Inputs, settings: Settings) -> None:
    if settings.proxies and (inputs.panel is None or inputs.paired):
        raise InputError(
            "Proxies need two GWAS files and an LD panel. Add them, or turn proxies off."
        )
    if inputs.paired and inputs.selection:
        raise InputError("A selection study needs separate exposure and outcome files.")
    if inputs.paired and inputs.exposure.effect_column == inputs.outcome.effect_column:
        for file in (inputs.exposure, inputs.outcome):
            if (sets := file.mapping.result_sets) and file.choices.study is None:
                reason = (
                    f"holds {len(sets.options)} {sets.plural}. The exposure and the outcome need "
                    "different ones"
                )
                raise ChoiceNeeded(file.name, file.side, sets, reason)
        raise InputError(
            f"{inputs.exposure.name} does not hold effects on two traits. Add an outcome file, or "
            "use a table with beta_exposure, se_exposure, beta_outcome and se_outcome. Its columns "
            f"are: {examples(inputs.exposure.table.names, 20)}."
        )
    for file in filter(None, (inputs.exposure, inputs.outcome, inputs.selection)):
        file.require_ready(paired=inputs.paired)
    check_lenders(inputs.exposure, inputs.outcome, inputs.panel, paired=inputs.paired)


def mix_up_warnings(exposure: Sumstats, outcome: Sumstats) -> list[str]:
    if exposure.has_same_results(outcome):
        return ["The exposure and the outcome are the same results."]
    named = [(file.effect_column or "").lower() for file in (exposure, outcome)]
    if "outcome" in named[0] and "exposure" in named[1]:
        return [
            f"The files may be the wrong way round: {exposure.name} is given as the exposure but "
            f"has an outcome's column names, and {outcome.name} the reverse."
        ]
    return []


def records_of(files: Sequence[Sumstats]) -> list[FileRecord]:
    with ThreadPoolExecutor() as pool:
        return list(pool.map(_record, files))


def provenance_of(
    exposure: Collector,
    outcome: Collector,
    files: Sequence[Sumstats],
    maps: Maps,
    *,
    paired: bool,
    simulated: bool,
) -> Provenance:
    records = records_of(files)
    if maps.panel:
        records += [FileRecord("ld_panel", s.name, s.size, s.sha256) for s in maps.panel.sources]
    if chain := maps.chain and maps.chain.source:
        records.append(FileRecord("chain", chain.name, chain.size, chain.sha256))
    return Provenance(
        exposure=trait_of(exposure, paired=paired),
        outcome=trait_of(outcome, paired=paired),
        files=tuple(records),
        paired=paired,
        simulated=simulated,
        panel=maps.panel.name if maps.panel else "",
    )


def trait_of(rows: Collector, *, paired: bool) -> Trait:
    file, sets = rows.file, rows.file.mapping.result_sets
    unnamed = ((sets and sets.chosen) or f"the {file.side}") if paired else None
    part = file.table.study or file.choices.sheet
    # A population or a study id does not name a trait.
    label = display_name(rows.trait) if "trait" in file.columns else None
    name = label or unnamed or part or file.source.stem
    return Trait(
        shorten(name, NAME_LENGTH), cast(Any, file.mapping.scale), shorten(file.units or "")
    )


def _record(file: Sumstats) -> FileRecord:
    choices = file.choices
    return FileRecord(
        role=cast(Any, file.side),
        name=file.name,
        size=file.source.size,
        sha256=file.source.sha256,
        dialect=file.dialect,
        columns=dict(file.columns),
        chosen_columns={role: header or "" for role, header in choices.columns.items()},
        swap_alleles=choices.swap_alleles,
        sheet=choices.sheet,
        study=choices.study,
        trait=choices.trait,
        sample_size=choices.sample_size,
        keep_flagged=choices.keep_flagged,
        build=choices.build,
    )
