"""Show how a GWAS file is read."""

import argparse

from bwmr_core.cli import options
from bwmr_core.cli.terminal import (
    keep_arrow_from_loading_pandas,
    print_json,
    print_lines,
    print_table,
)
from bwmr_core.common.errors import check_range
from bwmr_core.common.wording import examples
from bwmr_core.sumstats.file import FILE_SIDES, Sumstats
from bwmr_core.sumstats.inspection import inspect
from bwmr_core.sumstats.text.source import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--rows", type=int, default=5, metavar="N", help="rows to show (5)")
    parser.add_argument("--side", choices=FILE_SIDES, default="exposure", help="the file's role")
    options.add_output(parser, folder=False)
    options.add_choices(parser)


def execute(arguments: argparse.Namespace) -> None:
    keep_arrow_from_loading_pandas()
    check_range("--rows", arguments.rows, 0, 1_000_000)
    file = Sumstats(Source.of(arguments.file), arguments.side, options.given_choices(arguments))
    found = inspect(file, arguments.rows)
    if arguments.json:
        print_json(found)
        return
    print_lines([f"{file.name}: {found['n_rows']:,} rows, read as {file.dialect}"])
    notes = {role: f" (from {because})" for role, because in found["inferred"].items()}
    print_lines(
        (f"{role}: {name}{notes.get(role, '')}" for role, name in file.columns.items()), "  "
    )
    build = f"{file.build.name}, from {file.build.evidence}" if file.build else "unknown"
    print_lines([f"Genome build: {build}"])
    if file.unused:
        print_lines([f"Not used: {examples(file.unused, 60)}"])
    print_table([row | {"derived": ", ".join(row.get("derived", ()))} for row in found["rows"]])
    print_lines(found["warnings"], "Warning: ")
