"""The Python calls, on which the commands are built too.

A *trait* is a path, a pandas data frame, "opengwas:ID", or what `read_sumstats` returned. Bad input
raises InputError. Where a study is asked for a file's SNPs, their ids are sent to OpenGWAS.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from bwmr_core import saving
from bwmr_core.analyses.mediation import Mediation
from bwmr_core.analyses.multivariable import Multivariable, table_columns, table_traits
from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.region import Region
from bwmr_core.analyses.result import Result
from bwmr_core.analyses.screen.plan import make_plan
from bwmr_core.analyses.screen.results import Screen
from bwmr_core.analyses.screen.run import run_screen
from bwmr_core.common.errors import InputError, check_choice
from bwmr_core.common.findings import Finding
from bwmr_core.common.progress import Progress, silent
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.preparing import Inputs, TraitInput
from bwmr_core.settings import SIDES, Description, Settings, changed, for_kind, is_given
from bwmr_core.sumstats.file import FILE_SIDES, Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source
from bwmr_core.sumstats.traits import trait_headers

if TYPE_CHECKING:
    import pandas as pd

Location: TypeAlias = str | PathLike[str]
TraitLike: TypeAlias = "Location | pd.DataFrame | Sumstats"
Traits: TypeAlias = "Sequence[TraitLike] | Mapping[str, TraitLike] | TraitLike"
Made = TypeVar("Made", bound=Result)


class DescribedFile(Sumstats):
    """A file, with what was said about its trait."""

    said = Description()


def read_sumstats(
    file: "Location | pd.DataFrame",
    *,
    side: str = "exposure",
    columns: Mapping[str, str | None] | None = None,
    swap_alleles: bool = False,
    sheet: str | None = None,
    study: str | None = None,
    trait: str | None = None,
    sample_size: float | None = None,
    keep_flagged: bool = False,
    build: str | None = None,
    **said: Any,
) -> Sumstats:
    """Open a GWAS for any analysis, optionally correcting how it is read.

    Args:
        file: A path, or a pandas data frame with a row for each SNP.
        side: "exposure", "outcome" or "selection": whose columns to read, if it has several.
        columns: Headers by role, such as {"beta": "Effect"}. None leaves a role unfilled.
        swap_alleles: Whether the effects refer to the other allele.
        sheet: A workbook's sheet, a file in an archive, or a data frame in an R file.
        study: A VCF's study, a population, or a set of result columns.
        trait: A trait or gene of a long table.
        sample_size: Used where the file gives none.
        keep_flagged: Whether to use rows that the study marks as failed or unreliable.
        build: "GRCh37" or "GRCh38".
        **said: The trait's name, units, scale, cases, controls or prevalence, as in `Settings`.
    """
    check_choice("side", side, FILE_SIDES)
    choices = Choices(
        dict(columns or {}), swap_alleles, sheet, study, trait, sample_size, keep_flagged, build
    )
    opened = DescribedFile(Source.of(file, side), side, choices)
    opened.said = Description(**said)
    return opened


def analyse(
    exposure: TraitLike,
    outcome: "TraitLike | None" = None,
    settings: Settings | None = None,
    *,
    selection: "TraitLike | None" = None,
    ld_panel: Location | None = None,
    chain: Location | None = None,
) -> Analysis:
    """Mendelian randomization of one outcome on one exposure.

    Args:
        exposure: The possible cause. With no outcome, a paired table or a saved analysis.
        outcome: The possible effect.
        settings: How SNPs are chosen and fitted, and what is known of the traits.
        selection: A second GWAS of the exposure, used only to pick instruments.
        ld_panel: The prefix, folder or archive of PLINK .bed, .bim and .fam files.
        chain: A UCSC chain file between the files' genome builds.
    """
    if isinstance(outcome, Settings):
        raise InputError("With one file, pass the settings by name: settings=Settings(...).")
    if isinstance(exposure, str | PathLike) and saving.is_saved_analysis(Source.of(exposure)):
        if any(extra is not None for extra in (outcome, selection, ld_panel, chain)):
            raise InputError(f"{exposure} looks like a saved analysis, which takes no other files.")
        saved = load(exposure)
        return cast(Analysis, saved if settings is None else saving.with_settings(saved, settings))
    first = _trait(exposure, "exposure")
    second = outcome_of_table(first.file) if outcome is None else _trait(outcome, "outcome")
    selecting = None if selection is None else _trait(selection, "selection").file
    inputs = Inputs([first, second], selecting, Maps.of(ld_panel, chain), outcome is None)
    return run(Analysis, inputs, settings)


def analyse_multivariable(
    exposures: Traits,
    outcome: TraitLike,
    settings: Settings | None = None,
    *,
    ld_panel: Location | None = None,
    chain: Location | None = None,
) -> Multivariable:
    """Each exposure's direct effect on the outcome, with the others held fixed.

    Args:
        exposures: 2 to 10 traits, as a list or by name. Or one table with columns or rows for each.
        outcome: The possible effect, which may be in that same table.
        settings: As for `analyse`. What they say of the exposure holds for every one.
        ld_panel: The prefix, folder or archive of PLINK .bed, .bim and .fam files.
        chain: A UCSC chain file between the files' genome builds.
    """
    last = _trait(outcome, "outcome")
    traits = [
        _trait(given, f"exposure {at}", name)
        for at, (name, given) in enumerate(_listed(exposures), start=1)
    ]
    if len(traits) == 1:
        table = traits[0].file
        each = exposures_in(table, last.file)
        files = (Sumstats(table.source, f"exposure {at}", own) for at, own in enumerate(each, 1))
        traits = [TraitInput(file, traits[0].said) for file in files]
    return run(Multivariable, Inputs([*traits, last], maps=Maps.of(ld_panel, chain)), settings)


def analyse_mediation(
    exposure: TraitLike,
    mediator: TraitLike,
    outcome: TraitLike,
    settings: Settings | None = None,
    *,
    ld_panel: Location | None = None,
    chain: Location | None = None,
) -> Mediation:
    """How much of the exposure's effect on the outcome goes through the mediator.

    Args:
        exposure: The possible cause.
        mediator: The possible step between. Name or describe it with `read_sumstats`.
        outcome: The possible effect.
        settings: As for `analyse`.
        ld_panel: The prefix, folder or archive of PLINK .bed, .bim and .fam files.
        chain: A UCSC chain file between the files' genome builds.
    """
    traits = [
        _trait(exposure, "exposure 1", frame_name="exposure"),
        _trait(mediator, "exposure 2", frame_name="mediator"),
        _trait(outcome, "outcome"),
    ]
    return run(Mediation, Inputs(traits, maps=Maps.of(ld_panel, chain)), settings)


def analyse_region(
    exposure: TraitLike,
    outcome: TraitLike,
    settings: Settings | None = None,
    *,
    gene: str | None = None,
    region: str | None = None,
    flank_kb: float = Settings.flank_kb,
    ld_panel: Location | None = None,
    chain: Location | None = None,
    **more: Any,
) -> Region:
    """MR with the SNPs of one gene or region, and colocalisation.

    Args:
        exposure: Such as a protein's level, with every SNP of the region.
        outcome: The possible effect, likewise.
        settings: As for `analyse`.
        gene: A symbol or Ensembl id. Files that lie within 5 Mb need no gene or region.
        region: "CHR:START-END", in the exposure's genome build.
        flank_kb: Added at each end. The default holds for a gene only.
        ld_panel: PLINK files, without which only the strongest SNP is used.
        chain: A UCSC chain file between the files' genome builds.
        **more: Any other fields of `Settings`.
    """
    target = {"gene": gene, "region": region, "flank_kb": flank_kb}
    more |= {name: value for name, value in target.items() if value is not None and is_given(value)}
    traits = [_trait(exposure, "exposure"), _trait(outcome, "outcome")]
    inputs = Inputs(traits, maps=Maps.of(ld_panel, chain))
    return run(Region, inputs, replace(settings or Settings(), **more))


def screen(
    exposures: Traits,
    outcomes: Traits,
    settings: Settings | None = None,
    *,
    both_directions: bool = False,
    selection: "Traits | None" = None,
    ld_panel: Location | None = None,
    chain: Location | None = None,
) -> Screen:
    """Every exposure against every outcome, corrected for the number of pairs.

    Args:
        exposures: Traits, as a list or by name. A long table gives all of its traits.
        outcomes: Likewise. A paired table goes in both.
        settings: As for `analyse`, less those that describe one pair.
        both_directions: Whether to test each outcome as a cause of each exposure too.
        selection: One selection study for all exposures, or one for each.
        ld_panel: The prefix, folder or archive of PLINK .bed, .bim and .fam files.
        chain: A UCSC chain file between the files' genome builds.
    """
    settings, unused = for_kind(settings or Settings(), Screen.KIND)
    settings = replace(settings, both_directions=both_directions or settings.both_directions)
    sources: dict[str, list[Source]] = {side: [] for side in FILE_SIDES}
    choices: dict[tuple[Source, str], Choices] = {}
    names, seen = {}, dict[int, Source]()
    groups = exposures, outcomes, [] if selection is None else selection
    for side, group in zip(FILE_SIDES, groups, strict=True):
        for at, (name, given) in enumerate(_listed(group), start=1):
            is_opened, said = isinstance(given, Sumstats), changed(_said(given))
            source = given.source if is_opened else Source.of(given, f"{side} {at}")
            sources[side].append(source := seen.setdefault(id(given), source))
            choices |= {(source, side): given.choices} if is_opened else {}
            names[source] = name or said.get("name", "")
            if said.keys() - {"name"}:
                text = f"Of what was said about {source.name}, a screen uses only the name."
                unused.append(Finding("unused_setting", text))
    plan = make_plan(sources, settings, choices, names)
    return run_screen(plan, settings, Maps.of(ld_panel, chain), findings=unused)


def load(path: Location) -> Result:
    """Reopen an analysis of any kind, which needs no GWAS file.

    Args:
        path: An analysis.json, as written by a result's `save`, by `--out` or by a page.
    """
    return saving.reopen(Source.of(path))


def run(
    kind: type[Made], inputs: Inputs, settings: Settings | None, progress: Progress = silent
) -> Made:
    """What was said of the one exposure or outcome joins the settings, where pages can edit it."""
    settings, unused = for_kind(settings or Settings(), kind.KIND)
    traits = list(inputs.traits)
    for at, (file, said) in enumerate(traits):
        if file.role in SIDES:
            own = {f"{file.role}_{part}": value for part, value in changed(said).items()}
            settings, traits[at] = replace(settings, **own), TraitInput(file)
    return kind.of(replace(inputs, traits=traits), settings, progress).noting(*unused)


def outcome_of_table(exposure: Sumstats, choices: Choices | None = None) -> TraitInput:
    choices = choices or Choices()
    choices = replace(choices, sheet=choices.sheet or exposure.choices.sheet)
    return TraitInput(Sumstats(exposure.source, "outcome", choices))


def exposures_in(table: Sumstats, outcome: Sumstats) -> list[Choices]:
    """How to read each exposure of a file that is given alone."""
    studies = [replace(table.choices, study=study) for study in table_columns(table, outcome)]
    if len(studies) > 1 or table.choices.trait or not trait_headers(table.columns):
        return studies or [table.choices]
    return [replace(table.choices, trait=trait) for trait in table_traits(table, outcome)]


def _said(given: TraitLike) -> Description:
    return given.said if isinstance(given, DescribedFile) else Description()


def _trait(given: TraitLike, role: str, name: str = "", frame_name: str = "") -> TraitInput:
    said = replace(_said(given), name=name) if name else _said(given)
    if isinstance(given, Sumstats):
        return TraitInput(given.in_role(role), said)
    return TraitInput(Sumstats(Source.of(given, frame_name or role), role), said)


def _listed(traits: Traits) -> list[tuple[str, Any]]:
    """Each with its name, if it was given one."""
    if isinstance(traits, Mapping):
        return [(str(name), given) for name, given in traits.items()]
    is_one = isinstance(traits, str | PathLike | Sumstats) or hasattr(traits, "columns")
    return [("", given) for given in cast(Any, [traits] if is_one else traits)]
