"""From any number of traits to their harmonised SNPs, with a record of where those came from."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.common.progress import Progress, portion
from bwmr_core.common.wording import examples, shorten
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments.aligning import aligned
from bwmr_core.instruments.asking import asked_with, thinned_first
from bwmr_core.instruments.assembling import assemble
from bwmr_core.instruments.background import backgrounds, rows_to_sample, wanted_for
from bwmr_core.instruments.candidates import (
    ExposureRows,
    of_one_exposure,
    of_several_exposures,
    wanted_in,
)
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matched import Matched
from bwmr_core.instruments.one_table import from_one_table, is_one_table, outcome_half
from bwmr_core.instruments.prepared import FileRecord, Instruments, Provenance, Trait
from bwmr_core.instruments.selecting import note_reverse, nothing_significant, shortlist
from bwmr_core.settings import NAME_LENGTH, Description, Settings
from bwmr_core.sumstats.candidates import find_candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted, look_up
from bwmr_core.sumstats.meaning.roles import TRAIT_PARTS
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.text.source import Source
from bwmr_core.sumstats.traits import display_name


class TraitInput(NamedTuple):
    """A source with its reading choices, and its name, units, scale and counts."""

    file: Sumstats
    said: Description = Description()


@dataclass(frozen=True)
class Inputs:
    """The exposures come first, and the outcome last. `one_file` says that one table has all."""

    traits: Sequence[TraitInput]
    selection: Sumstats | None = None
    maps: Maps = field(default_factory=Maps)
    one_file: bool = False
    simulated: bool = False

    @property
    def files(self) -> list[Sumstats]:
        return [trait.file for trait in self.traits]

    def asked_with(self, settings: Settings) -> "Inputs":
        traits = [TraitInput(asked_with(file, settings), said) for file, said in self.traits]
        selection = self.selection and asked_with(self.selection, settings)
        return replace(self, traits=traits, selection=selection)


def prepare(
    inputs: Inputs, settings: Settings, progress: Progress
) -> tuple[Instruments, Provenance]:
    inputs = inputs.asked_with(settings)
    files, maps = inputs.files, inputs.maps
    paired = inputs.one_file or is_one_table(files)
    _check(inputs, settings, paired=paired)
    if paired:
        files[-1] = outcome_half(files[0], files[-1])
    order = matching_order(files, settings)
    ledger = Ledger([files[at] for at in order])
    check_files(ledger.files, maps.panel, paired=paired)
    # A selection study picks instruments for the original exposure only.
    selection = None if settings.reverse else inputs.selection
    sample = None
    if paired:
        halves = [find_candidates(f, 1, progress, keep_all=True, paired=True) for f in ledger.files]
        snps, read = from_one_table(halves, settings, ledger), list[Collector](halves)
    else:
        snps, read, sample = _from_files(selection, settings, maps, ledger, progress)
    if settings.reverse:
        note_reverse(read[0], ledger)
    if inputs.selection and not selection:
        why = "it selects SNPs for the original exposure only"
        ledger.warn("unused_selection", f"{inputs.selection.name} is not used: {why}.")
    if paired and maps.chain:
        ledger.warn("unused_chain", f"{maps.chain.name} is not used: the table is already paired.")
    traits = [
        trait_of(rows, inputs.traits[at].said, paired=paired)
        for at, rows in zip(order, read, strict=True)
    ]
    instruments = assemble(snps, traits, settings, maps.panel, ledger)
    if sample and (
        others := [rows.beside for rows in read[1:] if isinstance(rows, Found) and rows.beside]
    ):
        places = (0, 1) if settings.reverse else order
        found = backgrounds(sample, ledger.files[0], others, places, maps.chain)
        instruments = replace(instruments, backgrounds=found)
    if not settings.reverse:
        back = [order.index(at) for at in range(len(order))]
        instruments = replace(
            instruments,
            traits=tuple(instruments.traits[at] for at in back),
            numbers=tuple(instruments.numbers[at] for at in back),
        )
    used = [*files, selection] if selection else files
    return instruments, provenance_of(used, maps, paired=paired, simulated=inputs.simulated)


def own_snps_sent(inputs: Inputs, settings: Settings) -> list[Source]:
    """The user's own files from which SNP ids would go to OpenGWAS."""
    files = inputs.files[::-1] if settings.reverse else inputs.files
    if inputs.selection and not settings.reverse:
        givers, asked = [inputs.selection], files
    else:
        givers, asked = files[:-1], files if len(files) > 2 else files[1:]
    if not any(file.fetching for file in asked):
        return []
    return list(dict.fromkeys(file.source for file in givers if not file.fetching))


def matching_order(files: Sequence[Sumstats], settings: Settings) -> list[int]:
    """The others are matched to the first exposure that best identifies and orients its SNPs."""

    def worth(at: int) -> tuple[bool, ...]:
        mapping, rows = files[at].mapping, files[at].first_rows
        has_ids_and_positions = bool(len(rows.keys.rows) and rows.locus.any())
        # A study cannot be asked for all of a file's candidates.
        is_file = not files[at].fetching
        return is_file, not mapping.has_one_allele, has_ids_and_positions, mapping.has_frequency

    first = 1 if settings.reverse else max(range(len(files) - 1), key=worth)
    return [first, *(at for at in range(len(files)) if at != first)]


def _from_files(
    selection: Sumstats | None, settings: Settings, maps: Maps, ledger: Ledger, progress: Progress
) -> tuple[Matched, list[Collector], Wanted | None]:
    """With each trait's pass, and the background sample if there is one."""
    first, *others = ledger.files
    passes = 2 * len(others) + bool(selection)
    steps = (portion(progress, at, passes) for at in range(passes))
    if len(others) > 1:
        snps, own, candidates = of_several_exposures(settings, maps.chain, ledger, steps)
        snps = thinned_first(snps, settings, maps.panel, ledger)
        sample = wanted_for(candidates.sample, maps.chain) if rows_to_sample(ledger.files) else None
        wanted, read = Wanted(in_every_place(snps.first, maps.chain)), list[Collector]([own])
        for file in others:
            found = look_up(file, wanted, next(steps), purpose="several", sample=sample)
            read.append(found)
            snps = aligned(snps, found, settings, maps.panel, ledger)
        return snps, read, sample
    keep_all = settings.instruments == "list" and not settings.reverse
    # SNPs that were chosen in another study had no luck that shared people could pass on.
    sampled = 0 if selection else rows_to_sample(ledger.files)
    candidates = find_candidates(
        selection or first, settings.p_threshold, next(steps), keep_all=keep_all, sampled=sampled
    )
    rows, leads = ExposureRows(candidates), shortlist(candidates, settings)
    if candidates.usable_rows and not len(leads):
        raise nothing_significant(candidates, settings)
    if selection:
        wanted = Wanted(in_every_place(leads, maps.chain))
        rows = ExposureRows(candidates, look_up(first, wanted, next(steps)))
    sample = wanted_for(candidates.sample, maps.chain) if sampled else None
    wanted = Wanted(wanted_in(others[0], rows, settings, maps))
    found = look_up(others[0], wanted, next(steps), sample=sample)
    snps = with_outcome(rows, found, settings, maps, ledger, progress)
    return snps, [rows.measured, found], sample


def with_outcome(
    rows: ExposureRows,
    outcome: Found,
    settings: Settings,
    maps: Maps,
    ledger: Ledger,
    progress: Progress,
) -> Matched:
    """One exposure and the outcome, once both have been read."""
    snps = of_one_exposure(rows, outcome, settings, maps, ledger)
    named = {file.side: (file.name, (file.effect_column or "").lower()) for file in ledger.files}
    if "outcome" in named["exposure"][1] and "exposure" in named["outcome"][1]:
        ledger.warn(
            "wrong_way_round",
            f"The files may be the wrong way round: {named['exposure'][0]} is given as the "
            f"exposure but has an outcome's column names, and {named['outcome'][0]} the reverse.",
        )
    return aligned(snps, outcome, settings, maps.panel, ledger, progress)


def _check(inputs: Inputs, settings: Settings, *, paired: bool) -> None:
    exposure, outcome = inputs.files[0], inputs.files[-1]
    has_proxies = inputs.maps.panel or (exposure if settings.reverse else outcome).fetching
    if settings.proxies and (paired or not has_proxies):
        raise InputError(
            "Proxies need two GWAS files and an LD panel, or an outcome from OpenGWAS. Add them, "
            "or turn proxies off."
        )
    if paired and inputs.selection:
        raise InputError("A selection study needs separate exposure and outcome files.")
    if paired and exposure.effect_column == outcome.effect_column:
        for file in (exposure, outcome):
            if (sets := file.mapping.result_sets) and file.choices.study is None:
                reason = (
                    f"holds {len(sets.options)} {sets.plural}. The exposure and the outcome need "
                    "different ones"
                )
                raise ChoiceNeeded(file.name, file.role, sets, reason)
        raise InputError(
            f"{exposure.name} does not hold effects on two traits. Add an outcome file, or "
            "use a table with beta_exposure, se_exposure, beta_outcome and se_outcome. Its columns "
            f"are: {examples(exposure.table.names, 20)}."
        )
    if inputs.selection:
        inputs.selection.require_ready()


def check_files(files: Sequence[Sumstats], panel: Panel | None, *, paired: bool = False) -> None:
    """Before they are read, so that hopeless files fail at once."""
    for file in files:
        file.require_ready(paired=paired)
    check_lenders(files, panel)


def check_lenders(files: Sequence[Sumstats], panel: Panel | None) -> None:
    """A frequency that one file lacks, another or the panel must have."""
    if panel:
        return
    borrower = next((file for file in files if file.mapping.borrows_frequency), None)
    if borrower and not any(file.mapping.has_frequency for file in files):
        other = next(file for file in files if file is not borrower)
        raise InputError(
            f"{borrower.name} has only Z-scores, which need an allele frequency to become effects, "
            f"and {other.name} has none to lend. Add an LD panel, or a frequency column."
        )


def trait_of(rows: Collector, said: Description | None = None, *, paired: bool = False) -> Trait:
    file, sets = rows.file, rows.file.mapping.result_sets
    unnamed = ((sets and sets.chosen) or f"the {file.side}") if paired else None
    # A population or a study id does not name a trait.
    label = display_name(rows.trait) if "trait" in file.columns else None
    name = label or unnamed or file.table.study or file.choices.sheet or file.source.stem
    if not label and rows.trait and file.columns.keys() & set(TRAIT_PARTS):
        name = f"{name} · {display_name(rows.trait)}"
    scale, units = cast(Any, file.mapping.scale), shorten(file.units or "")
    said = said or Description()
    return Trait(shorten(name, NAME_LENGTH), scale, units, file.role, file.dialect, said)


def provenance_of(
    files: Sequence[Sumstats], maps: Maps, *, paired: bool = False, simulated: bool = False
) -> Provenance:
    def record(file: Sumstats) -> FileRecord:
        identity = file.role, file.name, file.source.size, file.source.sha256
        return FileRecord(*identity, file.dialect, file.columns, file.choices, file.source.study)

    with ThreadPoolExecutor() as pool:
        records = list(pool.map(record, files))
    if maps.panel:
        records += [FileRecord("ld_panel", s.name, s.size, s.sha256) for s in maps.panel.sources]
    if chain := maps.chain and maps.chain.source:
        records.append(FileRecord("chain", chain.name, chain.size, chain.sha256))
    return Provenance(tuple(records), paired, simulated, maps.panel.name if maps.panel else "")
