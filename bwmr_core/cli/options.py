"""Flags that several commands share."""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from bwmr_core.cli.terminal import comma_list
from bwmr_core.common.errors import InputError
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.methods.registry import METHODS
from bwmr_core.settings import INSTRUMENT_RULES, PALINDROME_RULES, SCALES, Settings
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source

_SWITCH = {"action": "store_true", "default": None}
_SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "methods": (f"any of {', '.join(METHODS)}", {"type": comma_list, "metavar": "A,B"}),
    "instruments": ("use every row, or select by p and clump", {"choices": INSTRUMENT_RULES}),
    "p_threshold": ("if given, applied to a list too (5e-8)", {"type": float, "metavar": "P"}),
    "clump_kb": ("clumping window (1000)", {"type": float, "metavar": "KB"}),
    "clump_r2": ("clumping r², with --ld-panel (0.001)", {"type": float, "metavar": "R2"}),
    "palindromes": ("A/T and C/G SNPs (infer)", {"choices": PALINDROME_RULES}),
    "standardise": ("put every trait in standard deviations", _SWITCH),
    "prior_a0": ("BWMR's prior on the share of valid SNPs (100)", {"type": float, "metavar": "A"}),
    "tolerance": ("published BWMR's stopping rule (1e-6)", {"type": float, "metavar": "T"}),
    "seed": ("for everything random (1)", {"type": int, "metavar": "N"}),
    "steiger_filter": ("drop SNPs that explain more of the outcome than the exposure", _SWITCH),
    "proxies": ("use panel proxies for listed SNPs that the outcome lacks", _SWITCH),
    "reverse": ("swap exposure and outcome, and select instruments afresh", _SWITCH),
    "exclude": ("SNPs to leave out", {"type": comma_list, "metavar": "SNP,SNP"}),
}
for _side in ("exposure", "outcome"):
    _SETTINGS[f"{_side}_name"] = (f"the {_side}'s name", {"metavar": "TEXT"})
    _SETTINGS[f"{_side}_units"] = (f"the {_side}'s units", {"metavar": "TEXT"})
    _SETTINGS[f"{_side}_scale"] = (
        "for a yes/no trait: log_odds, or risk to convert a linear model's effects",
        {"choices": SCALES},
    )
    for _group in ("cases", "controls"):
        _SETTINGS[f"{_side}_{_group}"] = (f"its study's {_group}", {"type": float, "metavar": "N"})
    _SETTINGS[f"{_side}_prevalence"] = (
        "in the population, for the Steiger test (0.1)",
        {"type": float, "metavar": "K"},
    )
ALL_SETTINGS = tuple(_SETTINGS)
SCREEN_SETTINGS = ALL_SETTINGS[: ALL_SETTINGS.index("proxies")]


def add_settings(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        text, options = _SETTINGS[name]
        parser.add_argument("--" + name.replace("_", "-"), help=text, **options)


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    values = {field.name: getattr(arguments, field.name, None) for field in fields(Settings)}
    return {name: value for name, value in values.items() if value is not None}


def add_output(parser: argparse.ArgumentParser, *, folder: bool) -> None:
    parser.add_argument("--json", action="store_true", help="print strict JSON")
    if folder:
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the files here")
        parser.add_argument("--overwrite", action="store_true", help="replace files in DIR")


def add_maps(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ld-panel",
        metavar="PREFIX",
        help="PLINK .bed/.bim/.fam files, or their folder or archive",
    )
    parser.add_argument("--chain", metavar="FILE", help="a UCSC chain between two genome builds")


def given_maps(arguments: argparse.Namespace) -> Maps:
    panel, chain = arguments.ld_panel, arguments.chain
    return Maps(Panel(panel) if panel else None, Chain(chain) if chain else None)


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
    group.add_argument(f"{start}sheet", metavar="NAME", help="a sheet, or a file in a zip")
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


def shared_out(
    choices: Choices, sources: list[Source], side: str
) -> Iterator[tuple[Source, Choices]]:
    """A choice holds for every file of its side, and a column for those that have it."""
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
