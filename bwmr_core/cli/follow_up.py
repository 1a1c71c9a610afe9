"""What the commands for several exposures, mediation and one gene share."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bwmr_core.cli import options
from bwmr_core.cli.terminal import (
    keep_arrow_from_loading_pandas,
    print_json,
    print_lines,
    print_table,
)

if TYPE_CHECKING:
    from bwmr_core.views.follow_ups.summary import Summary

SHARED_SETTINGS = (
    "instruments",
    "p_threshold",
    "clump_kb",
    "clump_r2",
    "palindromes",
    "standardise",
    "exclude",
)


def add_shared(parser: argparse.ArgumentParser, *sides: str) -> None:
    options.add_output(parser, folder=True)
    options.add_maps(parser)
    about = (name for name in options.ALL_SETTINGS if name.startswith(sides))
    options.add_settings(parser, [*SHARED_SETTINGS, *about])


def prepare(arguments: argparse.Namespace) -> None:
    if arguments.out:
        from bwmr_core.views.follow_ups.summary import FILE_NAMES
        from bwmr_core.views.table_files import check_folder

        check_folder(arguments.out, FILE_NAMES, overwrite=arguments.overwrite)
    elif arguments.json:
        keep_arrow_from_loading_pandas()


def present(
    arguments: argparse.Namespace, as_json: dict[str, Any], summarise: Callable[[], "Summary"]
) -> None:
    """The summary is made only if it is needed, since it loads pandas and Plotly."""
    if arguments.out or not arguments.json:
        from bwmr_core.views.table_files import write_folder

        summary = summarise()
        if arguments.out:
            files = {name: build() for name, build in summary.files.items()}
            write_folder(arguments.out, files, overwrite=arguments.overwrite)
    if arguments.json:
        print_json(as_json)
        return
    print_lines(summary.answers)
    for table in (*summary.tables.values(), summary.flow):
        print_table(table)
    print_lines(summary.warnings, "Warning: ")
    if arguments.out:
        print_lines([f"Wrote {', '.join(summary.files)} to {arguments.out}."])
