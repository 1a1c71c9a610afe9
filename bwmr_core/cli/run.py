"""Analyse one exposure and one outcome. A single file is a paired table or a saved analysis."""

import argparse
from dataclasses import replace

from bwmr_core.analyses import saving
from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.pipeline import inputs_of, run
from bwmr_core.cli import options
from bwmr_core.cli.terminal import (
    keep_arrow_from_loading_pandas,
    print_json,
    print_lines,
    print_table,
)
from bwmr_core.common.errors import InputError
from bwmr_core.diagnostics.verdict import GRADE_LABELS
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import SIDES, Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views import sentences, text_tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("exposure", metavar="EXPOSURE")
    parser.add_argument("outcome", metavar="OUTCOME", nargs="?")
    options.add_output(parser, folder=True)
    parser.add_argument("--selection", metavar="FILE", help="a third GWAS, only to select SNPs")
    options.add_maps(parser)
    options.add_settings(parser, options.ALL_SETTINGS)
    for side in SIDES:
        options.add_choices(parser, side)


def execute(arguments: argparse.Namespace) -> None:
    if arguments.out:
        # Only here, since these load pandas and Plotly.
        from bwmr_core.views.report.files import REPORT_FILES, report_files
        from bwmr_core.views.table_files import check_folder, write_folder

        check_folder(arguments.out, REPORT_FILES, overwrite=arguments.overwrite)
    else:
        keep_arrow_from_loading_pandas()
    analysis = _analysis(arguments)
    if arguments.out:
        write_folder(arguments.out, report_files(analysis), overwrite=arguments.overwrite)
    if arguments.json:
        print_json(analysis.to_dict())
        return
    verdict = analysis.verdict
    print_lines([verdict.text, sentences.headline_numbers(analysis)])
    print_lines([f"Verdict: {GRADE_LABELS[verdict.grade].lower()}."])
    print_lines(verdict.reasons, "- ")
    print_lines([sentences.proviso(analysis)])
    print_table(text_tables.estimates_for_reading(analysis, analysis.methods))
    print_lines(
        [
            *text_tables.skipped_sentences(analysis, analysis.methods),
            sentences.selection_text(analysis),
        ]
    )
    print_table(text_tables.flow(analysis))
    if analysis.settings.steiger_filter:
        print_lines([sentences.filter_text(analysis)])
    if analysis.filtered:
        print_table(text_tables.before_and_after(analysis.before_filter, analysis))
    print_lines(analysis.warnings, "Warning: ")
    if arguments.out:
        print_lines([f"Wrote {', '.join(REPORT_FILES)} to {arguments.out}."])


def _analysis(arguments: argparse.Namespace) -> Analysis:
    given, first = options.given_settings(arguments), Source.of(arguments.exposure)
    choices = {side: options.given_choices(arguments, side) for side in SIDES}
    if saving.is_saved_analysis(first):
        extras = (arguments.outcome, arguments.selection, arguments.ld_panel, arguments.chain)
        if any(extras) or any(chosen != Choices() for chosen in choices.values()):
            raise InputError(
                f"{first.name} looks like a saved analysis, "
                "which takes no other files or column choices."
            )
        analysis = saving.load(first)
        return saving.with_settings(analysis, replace(analysis.settings, **given))
    settings = Settings(**given)

    def opened(side: str) -> Sumstats | None:
        path = getattr(arguments, side)
        return None if path is None else Sumstats(Source.of(path), side, choices[side])

    inputs = inputs_of(
        Sumstats(first, "exposure", choices["exposure"]),
        opened("outcome") or choices["outcome"],
        selection=opened("selection"),
        **options.given_maps(arguments)._asdict(),
    )
    analysis = run(inputs, settings)
    if arguments.selection or choices["selection"] == Choices():
        return analysis
    idle = "The --selection-… flags have no effect without --selection."
    warnings = (*analysis.instruments.warnings, idle)
    return replace(analysis, instruments=replace(analysis.instruments, warnings=warnings))
