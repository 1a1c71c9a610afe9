"""Flags that several commands share."""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from bwmr_core.cli.terminal import comma_list
from bwmr_core.common.errors import InputError
from bwmr_core.settings import SETTINGS, flag_of
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.meaning.mapping import Choices


def add_settings(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        setting = SETTINGS[name]
        text, more = f"{setting.label}. {setting.help}".replace("%", "%%"), dict[str, Any]()
        if setting.choices:
            more = {"choices": setting.choices}
        elif setting.limits:
            more = {"type": int if isinstance(setting.default, int) else float, "metavar": "N"}
            text += "" if setting.default is None else f" Default: {setting.default:g}."
        elif isinstance(setting.default, bool):
            more = {"action": "store_true", "default": None}
        elif setting.default != "":
            more = {"type": comma_list, "metavar": "A,B"}
        parser.add_argument(flag_of(name), help=text, **more)


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in SETTINGS}
    return {name: value for name, value in values.items() if value is not None}


def add_output(parser: argparse.ArgumentParser, *, folder: bool) -> None:
    parser.add_argument("--json", action="store_true", help="print strict JSON")
    if folder:
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the files here")
        parser.add_argument("--overwrite", action="store_true", help="replace files in DIR")


def add_choices(parser: argparse.ArgumentParser, side: str = "") -> None:
    group = parser.add_argument_group(f"reading the {side} file".replace("  ", " "))
    start = f"--{side}-" if side else "--"
    group.add_argument(
        f"{start}column",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="correct a column, e.g. beta=Effect; may be repeated",
    )
    group.add_argument(f"{start}swap-alleles", action="store_true", help="swap the two alleles")
    group.add_argument(
        f"{start}sheet", metavar="NAME", help="a sheet, a file in a zip, or a data frame"
    )
    group.add_argument(
        f"{start}study",
        metavar="NAME",
        help="a VCF study, a population, or a set of result columns",
    )
    group.add_argument(f"{start}trait", metavar="NAME", help="a trait or gene of a long table")
    group.add_argument(f"{start}sample-size", type=float, metavar="N", help="if the file has none")
    group.add_argument(
        f"{start}keep-flagged", action="store_true", help="use rows that the study calls unreliable"
    )
    group.add_argument(f"{start}build", choices=BUILDS, help="the genome build of its positions")


def given_choices(arguments: argparse.Namespace, side: str = "") -> Choices:
    def given(name: str) -> Any:
        return getattr(arguments, f"{side}_{name}" if side else name)

    if bad := [pair for pair in given("column") if "=" not in pair]:
        raise InputError(f"A column is chosen as ROLE=HEADER, such as beta=Effect, not '{bad[0]}'.")
    columns = dict(pair.split("=", 1) for pair in given("column"))
    return Choices(columns, *(given(field.name) for field in fields(Choices)[1:]))
