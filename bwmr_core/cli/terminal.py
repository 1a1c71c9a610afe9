"""The terminal's side of a command: parsing its words, and printing for people and programs."""

import argparse
import csv
import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import one_line


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None) -> None:
        # An abbreviation that works today could become ambiguous in a later release.
        super().__init__(prog=prog, description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def comma_list(text: str) -> list[str]:
    """An item that itself holds a comma goes in double quotes."""
    try:
        return [item.strip() for row in csv.reader([text]) for item in row if item.strip()]
    except csv.Error as error:
        raise ValueError(text) from error


def explained(error: InputError, kind: str) -> str:
    """With the flags that help."""
    from bwmr_core.settings import with_flags

    question = error.question if isinstance(error, ChoiceNeeded) else None
    if question and question.field == "part":
        return f"{error} Add it to the path, as in …/{question.options[0]}."
    text = with_flags(str(error), error, kind)
    if question and question.role:
        text += f" The role is {question.role}."
    if question and question.noun == "set of results" and kind == "pair":
        text += (
            " If two of them are your exposure and your outcome, give this file alone, with "
            "--exposure-study and --outcome-study."
        )
    return text


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_lines(lines: Iterable[str], start: str = "") -> None:
    for line in lines:
        print(start + one_line(line))


def print_table(table: Sequence[Mapping[str, object]]) -> None:
    if table:
        cells: list[list[Any]] = [list(table[0]), *(list(row.values()) for row in table)]
        rows = [[one_line("" if cell is None else str(cell)) for cell in row] for row in cells]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        print_lines("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """One updating line, and only for a person at a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return

    def show(text: str) -> None:
        print(f"\r{text:<70.70}\r", end="", file=sys.stderr)

    try:
        yield lambda share, label: show(f"{share:4.0%} {one_line(label)}")
    finally:
        show("")


class _NoPandas:
    @staticmethod
    def find_spec(name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ImportError(name)


def keep_arrow_from_loading_pandas() -> None:
    """Arrow loads pandas to ask whether a value comes from it, which takes longer than a small
    analysis does. It asks only once, so let that be while pandas seems absent.
    """
    import pyarrow as pa

    sys.meta_path.insert(0, _NoPandas)
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(_NoPandas)
