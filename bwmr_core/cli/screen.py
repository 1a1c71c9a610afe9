"""Analyse every exposure against every outcome, with corrections for multiple testing."""

import argparse
import gc

from bwmr_core.analyses.screen.run import run_screen
from bwmr_core.cli import options
from bwmr_core.cli.terminal import print_json, print_lines, print_table, terminal_progress
from bwmr_core.common.wording import count
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import SIDES
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views.screen_tables import SCREEN_FILES, discoveries, graded_text, strongest
from bwmr_core.views.table_files import check_folder, write_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for side in ("exposures", "outcomes"):
        parser.add_argument(f"--{side}", nargs="+", required=True, metavar="FILE")
    parser.add_argument("--both-directions", action="store_true", help="also outcomes on exposures")
    parser.add_argument(
        "--selection",
        nargs="+",
        default=[],
        metavar="FILE",
        help="a GWAS only to select SNPs: one for all exposures, or one for each",
    )
    options.add_output(parser, folder=True)
    options.add_maps(parser)
    options.add_settings(parser, options.SCREEN_SETTINGS)
    for side in SIDES:
        options.add_choices(parser, side)


def execute(arguments: argparse.Namespace) -> None:
    if arguments.out:
        check_folder(arguments.out, SCREEN_FILES, overwrite=arguments.overwrite)
    # A screen makes millions of small objects and few cycles, so collecting often is waste.
    gc.set_threshold(100_000)
    paths = arguments.exposures, arguments.outcomes, arguments.selection
    sources = {side: list(map(Source.of, given)) for side, given in zip(SIDES, paths, strict=True)}
    maps = options.given_maps(arguments)
    with terminal_progress() as progress:
        screen = run_screen(
            sources["exposure"],
            sources["outcome"],
            Settings(**options.given_settings(arguments)),
            both_directions=arguments.both_directions,
            selections=sources["selection"],
            choices={
                (source, side): said
                for side in SIDES
                for source, said in options.shared_out(
                    options.given_choices(arguments, side), sources[side], side
                )
            },
            progress=progress,
            **maps._asdict(),
        )
    if arguments.out:
        files = {name: build(screen) for name, build in SCREEN_FILES.items()}
        write_folder(arguments.out, files, overwrite=arguments.overwrite)
    if arguments.json:
        print_json(screen.to_dict())
        return
    failed = [pair.reason for pair in screen.pairs if pair.reason]
    print_lines(
        [
            f"{count(len(screen.pairs), 'pair')}, of which {len(failed):,} could not be analysed.",
            graded_text(screen),
        ]
    )
    print_table(discoveries(screen))
    print_table(strongest(screen, 20))
    print_lines(list(dict.fromkeys(failed))[:20], "Not analysed: ")
    print_lines(screen.warnings, "Warning: ")
    if warned := sum(bool(pair.warnings) for pair in screen.pairs):
        print_lines([f"Warnings on {count(warned, 'pair')}: see --json or --out."])
