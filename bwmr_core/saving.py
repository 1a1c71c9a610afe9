"""Reopening analysis.json, of any kind and of any format version, without the GWAS files."""

import codecs
import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from typing import Any

import msgspec
import numpy as np

from bwmr_core.analyses.result import Result
from bwmr_core.analyses.saved_form import FORMAT, FORMAT_VERSION
from bwmr_core.common import limits
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import GRADE_LABELS, Finding, Grade, misread
from bwmr_core.common.wording import series
from bwmr_core.instruments.ledger import REASONS
from bwmr_core.instruments.prepared import Instruments, Site
from bwmr_core.kinds import KINDS
from bwmr_core.settings import SETTINGS, SIDES, Settings, for_kind
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.meaning.roles import ROLES
from bwmr_core.sumstats.meaning.statistics import LARGEST_VALUE
from bwmr_core.sumstats.text.source import Source

# In standard errors, and as a share of one.
_SAME_WITHIN = 1e-4
# The errors of msgspec 0.19 are not ValueErrors.
_DAMAGE = (
    msgspec.MsgspecError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
)


@dataclass(frozen=True)
class _Saved:
    kind: str
    grades: list[Grade]
    check: dict[str, tuple[float, float]]
    analysis: dict[str, Any]


def is_saved_analysis(source: Source) -> bool:
    with source.open() as stream:
        start = stream.read(64).removeprefix(codecs.BOM_UTF8).lstrip()
    return start.startswith(b"{") or source.name.lower().endswith(".json")


def reopen(source: Source) -> Result:
    if source.size > limits.SAVED_ANALYSIS_BYTES:
        raise InputError(
            f"{source.name} is larger than the limit of {limits.SAVED_ANALYSIS_BYTES // 10**6} MB "
            "for a saved analysis. Use the analysis.json from the Report page."
        )
    with source.open() as stream:
        raw = stream.read()
    try:
        document = msgspec.json.decode(raw.decode(json.detect_encoding(raw)), type=dict)
        version = document.get("format_version")
        if document.get("format") != FORMAT or not isinstance(version, int) or version < 1:
            raise ValueError("it has another format")
        if version <= FORMAT_VERSION:
            return _restored(source.name, _from_version_1(document) if version == 1 else document)
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200].rstrip(".")
        raise InputError(
            f"{source.name} is damaged, or is not a saved BWMR analysis: {cause}. Use an unedited "
            "analysis.json from the Report page."
        ) from None
    raise InputError(
        f"{source.name} was saved by a newer BWMR (format version {version}; this one reads up to "
        f"{FORMAT_VERSION}). Update BWMR to open it."
    )


def is_fixed(name: str, kind: str) -> bool:
    """Whether changing this setting of a reopened analysis would need the GWAS files."""
    return SETTINGS[name].stage == "choosing" or not KINDS[kind].refits


def with_settings(result: Result, settings: Settings) -> Result:
    saved = {
        name: value
        for name, value in asdict(result.settings).items()
        if is_fixed(name, result.KIND)
    }
    if fixed := [name for name in saved if getattr(settings, name) != saved[name]]:
        raise InputError(
            f"A saved analysis holds only its instruments, so {series(fixed)} cannot be changed. "
            "Run the analysis from the GWAS files instead."
        )
    settings, unused = for_kind(replace(settings, **saved), result.KIND)
    if settings != result.settings:
        result = replace(result, settings=settings)  # type: ignore[type-var]
    return result.noting(*unused)


def _restored(file_name: str, document: dict[str, Any]) -> Result:
    saved = msgspec.convert(document, _Saved)
    if saved.kind not in KINDS:
        raise ValueError(f"this BWMR knows no analysis called '{saved.kind}'")
    kind: Any = KINDS[saved.kind].result
    # The fields are checked before the result is made, since making it computes with them.
    schema = msgspec.defstruct("Parts", [(f.name, f.type) for f in fields(kind) if f.init])
    parts = msgspec.structs.asdict(msgspec.convert(saved.analysis, schema, dec_hook=_array))
    for instruments in _instruments_in(list(parts.values())):
        _check(instruments)
    files = parts["provenance"].files
    if len(files) < 2 or not all(file.columns.keys() <= ROLES.keys() for file in files):
        raise ValueError("its record of the input files is not valid")
    for pair in parts.get("pairs", ()):
        pair.check(len(files))
    result: Result = kind(**parts)
    return result.noting(*_changes(file_name, saved, result))


def _changes(file_name: str, saved: _Saved, result: Result) -> Iterator[Finding]:
    now = result.check_values()
    if now.keys() != saved.check.keys() or not all(_is_same(now[k], saved.check[k]) for k in now):
        yield Finding(
            "estimates_changed",
            f"{file_name} gives other estimates now than when it was saved. It was edited, or this "
            "version of BWMR corrects the one that saved it.",
        )
    grades = zip(saved.grades, result.verdicts, strict=False)
    moved = Counter((then, verdict.grade) for then, verdict in grades if then != verdict.grade)
    for (then, grade), times in moved.items():
        which = "the verdict was" if len(saved.grades) == 1 else f"{times:,} of its verdicts read"
        yield Finding(
            "grade_changed",
            f"When {file_name} was saved, {which} '{GRADE_LABELS[then]}'. This version of BWMR "
            f"gives '{GRADE_LABELS[grade]}', for the reasons shown.",
        )


def _is_same(now: tuple[float, float], then: tuple[float, float]) -> bool:
    is_close = abs(now[0] - then[0]) <= _SAME_WITHIN * now[1]
    return is_close and math.isclose(now[1], then[1], rel_tol=_SAME_WITHIN)


def _array(kind: Any, values: Any) -> Any:
    return np.array(values, dtype=float)


def _instruments_in(part: Any) -> Iterator[Instruments]:
    if isinstance(part, Instruments):
        yield part
    elif isinstance(part, list):
        for item in part:
            yield from _instruments_in(item)
    elif is_dataclass(part):
        yield from _instruments_in([getattr(part, each.name) for each in fields(part)])


def _check(instruments: Instruments) -> None:
    size, traits = len(instruments.ids), instruments.traits
    shapes = {column.shape for each in instruments.numbers for column in vars(each).values()}
    if not 0 < size <= limits.INSTRUMENTS or shapes != {(size,)} or len(instruments.sites) != size:
        raise ValueError(f"it must hold 1 to {limits.INSTRUMENTS:,} instruments, each in full")
    if not 2 <= len(traits) == len(instruments.numbers):
        raise ValueError("its record of the traits is not valid")
    for each in instruments.numbers:
        counts = np.array([each.n, each.cases, each.controls])
        is_sound = (np.abs(each.beta) <= LARGEST_VALUE) & (each.se <= LARGEST_VALUE)
        is_sound &= (each.se >= 1 / LARGEST_VALUE) & ~((each.eaf < 0) | (each.eaf > 1))
        is_sound &= ~((counts < 1) | (counts > LARGEST_VALUE)).any(axis=0)
        if not is_sound.all():
            snp = instruments.ids[int(is_sound.argmin())]
            raise ValueError(f"the values of {snp} are out of range")
    if not all(abs(each.estimate.correlation) <= 1 for each in instruments.backgrounds):
        raise ValueError("its background correlation is out of range")
    reasons = {*instruments.dropped, *(entry.reason for entry in instruments.dropped_snps)}
    is_countable = all(0 <= amount < 1e15 for amount in instruments.dropped.values())
    if not (reasons <= REASONS.keys() and is_countable):
        raise ValueError("its record of dropped SNPs is not valid")


def _from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """It held a pair, with an object for each SNP, and its warnings as text."""
    settings, provenance, listed = old["settings"], old["provenance"], old["instruments"]
    for name, usual in (("p_threshold", 5e-8), ("clump_kb", 1000), ("clump_r2", 0.001)):
        if settings.get(name) == usual and name not in old.get("given", ()):
            del settings[name]
    for file in provenance["files"]:
        choices = {each.name: file[each.name] for each in fields(Choices) if each.name in file}
        file["choices"] = choices | {"columns": file.get("chosen_columns", {})}
    files, snps = {file["role"]: file for file in provenance["files"]}, listed["snps"]
    roles = tuple(reversed(SIDES)) if settings.get("reverse") else SIDES
    numbers = ("beta", "se", "eaf", "n", "cases", "controls", "log10_p")
    instruments = listed | {
        "traits": [
            provenance[role] | {"role": role, "dialect": files[role].get("dialect", "")}
            for role in roles
        ],
        "numbers": [
            {name: [snp.get(f"{name}_{side}") for snp in snps] for name in numbers}
            for side in SIDES
        ],
        "ids": [snp["snp"] for snp in snps],
        "sites": [[snp.get(name) for name in Site._fields] for snp in snps],
        "source": files.get("selection", files[roles[0]])["name"],
        "selected_elsewhere": "selection" in files,
        "findings": msgspec.to_builtins(list(_findings_of_version_1(listed))),
    }
    parts = {"instruments": instruments, "provenance": provenance, "settings": settings}
    return {"kind": "pair", "grades": [], "check": old["check"], "analysis": parts}


def _findings_of_version_1(listed: dict[str, Any]) -> Iterator[Finding]:
    """Its flags said what bore on the verdict."""
    yield from (Finding("saved_warning", text) for text in listed["warnings"])
    if listed.get("in_doubt"):
        yield misread(
            "saved_as_misread",
            "The numbers in the files contradict how their columns were read, so even the sign "
            "may be wrong. The warnings say what to check.",
            (),
        )
    is_unclumped = listed["rule"] == "select" and listed["clumping"] == "none"
    if listed.get("crowded") or (is_unclumped and len(listed["snps"]) > 1):
        text = "The SNPs were not clumped, so one signal may be counted many times."
        yield Finding("saved_as_unclumped", text, "doubt")
