"""The commands that analyse: their files, and showing or writing the result."""

import argparse
import gc
import glob
import os
import sys
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from bwmr_core import api, saving
from bwmr_core.analyses.result import Result
from bwmr_core.analyses.screen.plan import make_plan
from bwmr_core.analyses.screen.run import run_screen
from bwmr_core.cli import options, terminal
from bwmr_core.cli.terminal import print_json, print_lines, print_table
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import GRADE_LABELS, Finding
from bwmr_core.common.folders import check_folder, write_folder
from bwmr_core.common.wording import one_line
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.asking import notice_of_sending
from bwmr_core.instruments.preparing import Inputs, TraitInput, own_snps_sent
from bwmr_core.kinds import KINDS, summary_of
from bwmr_core.settings import SETTINGS, SIDES, TRAIT_SETTINGS, Description, Settings, with_flags
from bwmr_core.sumstats.file import FILE_SIDES, Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views.summaries.summary import Summary, gravest_first

_WITH_SEVERAL_EXPOSURES = ("multivariable", "mediation")
_NUMBERS = ("sample_size", *(name for name, each in TRAIT_SETTINGS.items() if each.limits))
_MARKS = {True: "Passed: ", False: "Failed: ", None: ""}
_SWITCHES = ("swap_alleles", "keep_flagged")
_ANSWERS = {"": True, "true": True, "yes": True, "false": False, "no": False}
_READING = tuple(field.name for field in fields(Choices) if field.name != "columns")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kind, add = parser.get_default("kind"), parser.add_argument
    parser.description = KINDS[kind].about
    if kind == "pair":
        add("exposure", metavar="EXPOSURE")
        add("outcome", metavar="OUTCOME", nargs="?")
        add("--selection", metavar="FILE", help="a third GWAS, only to select SNPs")
    elif kind == "screen":
        add("--exposures", nargs="+", required=True, metavar="FILE")
        add("--outcomes", nargs="+", required=True, metavar="FILE")
        about = "a GWAS only to select SNPs: one for all exposures, or one for each"
        add("--selection", nargs="+", default=[], metavar="FILE", help=about)
    elif kind == "multivariable":
        add("--exposures", nargs="+", required=True, metavar="FILE", help="2 to 10, or one table")
        add("--outcome", metavar="FILE", help="not needed if one table holds all effects")
    else:
        for name in KINDS[kind].operands:
            add(name, metavar=name.upper())
    if kind in _WITH_SEVERAL_EXPOSURES:
        about = "for exposure number N alone, e.g. 2:name=HDL, 2:trait=HDL or 2:column.beta=Effect"
        add("--exposure-option", action="append", default=[], metavar="N:KEY=VALUE", help=about)
    options.add_output(parser, folder=True)
    add(
        "--ld-panel",
        metavar="PREFIX",
        help="PLINK .bed/.bim/.fam files, or their folder or archive",
    )
    add("--chain", metavar="FILE", help="a UCSC chain between two genome builds")
    options.add_settings(parser, [name for name in SETTINGS if SETTINGS[name].applies_to(kind)])
    for side in FILE_SIDES if kind in ("pair", "screen") else SIDES:
        options.add_choices(parser, side)


def execute(arguments: argparse.Namespace) -> None:
    for name in ("exposures", "outcomes", "selection"):
        if isinstance(paths := getattr(arguments, name, None), list):
            setattr(arguments, name, [each for path in paths for each in _expanded(path)])
    result = _reopened(arguments) if arguments.kind == "pair" else None
    if arguments.out:
        # Only here, since this loads pandas and Plotly.
        from bwmr_core.views.report.files import files_of, report_files

        names = files_of(KINDS[result.KIND if result else arguments.kind].summary)
        check_folder(arguments.out, names, overwrite=arguments.overwrite)
    elif arguments.kind != "screen":
        terminal.keep_arrow_from_loading_pandas()
    result = result or (_screen if arguments.kind == "screen" else _analysis)(arguments)
    summary = summary_of(result)
    if arguments.out:
        write_folder(arguments.out, report_files(summary), overwrite=arguments.overwrite)
    if arguments.json:
        print_json(result.to_dict())
        return
    _print_summary(summary)
    if arguments.out:
        print_lines([f"Wrote {', '.join(names)} to {arguments.out}."])


def _expanded(path: str) -> list[str]:
    """A shell on Windows leaves *.csv to the program."""
    if not {"*", "?"} & set(path) or os.path.lexists(path):
        return [path]
    # Brackets are common in names, and are no pattern there.
    if found := sorted(glob.glob(path.replace("[", "[[]"))):  # noqa: PTH207
        return found
    raise InputError(f"No file matches {path}. Check the pattern and its folder.")


def _print_summary(summary: Summary[Any]) -> None:
    for verdict, numbers, checks in summary.answers():
        print_lines([verdict.text, numbers, f"Verdict: {GRADE_LABELS[verdict.grade].lower()}."])
        print_lines(f"- {_MARKS[passed]}{text}" for passed, text in checks)
    print_lines(summary.remarks())
    cautions = gravest_first(summary.result.cautions)
    print_lines((with_flags(f.text, f, summary.result.KIND) for f in cautions), "Warning: ")
    for section in summary.sections():
        print_lines(["", section.title])
        print_table(section.table)
        print_lines(section.text)


def _reopened(arguments: argparse.Namespace) -> Result | None:
    source = Source.of(arguments.exposure)
    if not saving.is_saved_analysis(source):
        return None
    extras = (arguments.outcome, arguments.selection, arguments.ld_panel, arguments.chain)
    if any(extras) or any(options.given_choices(arguments, s) != Choices() for s in FILE_SIDES):
        raise InputError(
            f"{source.name} looks like a saved analysis, which takes no other files or column "
            "choices."
        )
    saved = saving.reopen(source)
    return saving.with_settings(saved, replace(saved.settings, **options.given_settings(arguments)))


def _analysis(arguments: argparse.Namespace) -> Result:
    def opened(side: str) -> TraitInput:
        source = Source.of(getattr(arguments, side))
        return TraitInput(Sumstats(source, side, options.given_choices(arguments, side)))

    settings, selection, idle = Settings(**options.given_settings(arguments)), None, []
    is_one_file = arguments.kind == "pair" and arguments.outcome is None
    if arguments.kind in _WITH_SEVERAL_EXPOSURES:
        traits = _several(arguments)
    elif is_one_file:
        first, choices = opened("exposure"), options.given_choices(arguments, "outcome")
        traits = [first, api.outcome_of_table(first.file, choices)]
    else:
        traits = [opened(side) for side in SIDES]
    if arguments.kind == "pair" and arguments.selection:
        selection = opened("selection").file
    elif arguments.kind == "pair" and options.given_choices(arguments, "selection") != Choices():
        text = "There is no selection study, so the choices about reading it have no effect."
        idle = [Finding("unused_choice", text)]
    inputs = Inputs(traits, selection, Maps.of(arguments.ld_panel, arguments.chain), is_one_file)
    _announce(own_snps_sent(inputs, settings))
    with terminal.terminal_progress() as progress:
        return api.run(KINDS[arguments.kind].result, inputs, settings, progress).noting(*idle)


def _announce(files: list[Source]) -> None:
    if files:
        print(one_line(notice_of_sending(files)), file=sys.stderr)


def _screen(arguments: argparse.Namespace) -> Result:
    # A screen makes millions of small objects and few cycles, so collecting often is waste.
    gc.set_threshold(100_000)
    paths = arguments.exposures, arguments.outcomes, arguments.selection
    sources = {side: list(map(Source.of, own)) for side, own in zip(FILE_SIDES, paths, strict=True)}
    choices = {
        (source, side): own
        for side in FILE_SIDES
        for source, own in _shared_out(arguments, sources[side], side)
    }
    settings = Settings(**options.given_settings(arguments))
    plan, maps = make_plan(sources, settings, choices), Maps.of(arguments.ld_panel, arguments.chain)
    _announce(plan.own_snps_sent)
    with terminal.terminal_progress() as progress:
        return run_screen(plan, settings, maps, progress)


def _several(arguments: argparse.Namespace) -> list[TraitInput]:
    is_mediation = arguments.kind == "mediation"
    paths = [arguments.exposure, arguments.mediator] if is_mediation else arguments.exposures
    if arguments.outcome is None and len(paths) > 1:
        raise InputError("Name the outcome's file with --outcome.")
    outcome_path = arguments.outcome or paths[0]
    sources = {path: Source.of(path) for path in (*paths, outcome_path)}
    outcome = Sumstats(
        sources[outcome_path], "outcome", options.given_choices(arguments, "outcome")
    )
    files = list(_shared_out(arguments, [sources[path] for path in paths], "exposure"))
    if len(files) == 1:
        table = Sumstats(files[0][0], "exposure", files[0][1])
        files = [(table.source, choices) for choices in api.exposures_in(table, outcome)]
    given: dict[str, list[str]] = {str(at + 1): [] for at in range(len(files))}
    for option in arguments.exposure_option:
        if option.partition(":")[0] not in given:
            raise InputError(
                f"--exposure-option {option} must start with a number from 1 to {len(files)} and "
                "a colon."
            )
        given[option.partition(":")[0]].append(option)
    exposures = (_exposure(*file, at, given[at]) for file, at in zip(files, given, strict=True))
    return [*exposures, TraitInput(outcome)]


def _exposure(source: Source, choices: Choices, number: str, given: list[str]) -> TraitInput:
    """With the options that were given for it alone."""
    said: dict[str, Any] = {}
    for option in given:
        key, _, text = option.partition(":")[2].partition("=")
        value: Any = text
        try:
            if key in (*_SWITCHES, *_NUMBERS):
                value = _ANSWERS[text.lower()] if key in _SWITCHES else float(text)
        except (KeyError, ValueError):
            kind = "true or false" if key in _SWITCHES else "a number"
            raise InputError(f"In --exposure-option {option}, '{text}' is not {kind}.") from None
        if key.startswith("column."):
            columns = {**choices.columns, key.removeprefix("column."): text}
            choices = replace(choices, columns=columns)
        elif key in _READING:
            choices = replace(choices, **{key: value})
        elif key in TRAIT_SETTINGS:
            said[key] = value
        else:
            keys = ", ".join((*_READING, *TRAIT_SETTINGS))
            raise InputError(
                f"--exposure-option has no key '{key}'. Use column.ROLE, or one of: {keys}."
            )
    return TraitInput(Sumstats(source, f"exposure {number}", choices), Description(**said))


def _shared_out(
    arguments: argparse.Namespace, sources: list[Source], side: str
) -> Iterator[tuple[Source, Choices]]:
    """A choice holds for every file of its side, and a column for those that have it."""
    choices = options.given_choices(arguments, side)
    unfound = set(filter(None, choices.columns.values()))
    for source in sources:
        try:
            plain = replace(choices, columns={})
            names = Sumstats(source, side, plain).table.names if choices.columns else ()
        except InputError:
            names = ()
        own = {role: name for role, name in choices.columns.items() if not name or name in names}
        unfound -= set(names)
        yield source, replace(choices, columns=own)
    if unfound:
        raise InputError(f"No {side} file has a column '{min(unfound)}'. Check its spelling.")
