"""Comparing column names: an exposure's against an outcome's, and a study's own quality flags."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from bwmr_core.sumstats.meaning.roles import ROLES
from bwmr_core.sumstats.text.numbers import cell_text

_KNOWN = {alias for role in ROLES.values() for alias in role.aliases}
_KNOWN |= {"freq", "frq", "af", "frequency", "allelefrequency", "allelefreq"}
_NO = frozenset({"false", "f", "0", "0.0", "no", "n", "falsch", "faux", "falso"})
_YES = frozenset({"true", "t", "1", "1.0", "yes", "y", "wahr", "vrai", "verdadero"})
_FINE = _NO | {"", "pass", "ok"}
_CLEAR_MARKS = {"exposure": "exposure", "outcome": "outcome"}
# "exp" can also mean e to the power of, so these count only where both sides appear.
_SHORT_MARKS = {"exp": "exposure", "out": "outcome", "x": "exposure", "y": "outcome"}
# The argument names of the BWMR, MendelianRandomization and gsmr packages, and their like.
_PAIRED_NAMES = {
    ("exposure", "beta"): ("gammahat", "bx", "bzx", "betax", "betaxg"),
    ("exposure", "se"): ("sigmax", "bxse", "bzxse", "betaxse", "sebetaxg", "sebx", "sx"),
    ("outcome", "beta"): ("by", "bzy", "betay", "betayg"),
    ("outcome", "se"): ("sigmay", "byse", "bzyse", "betayse", "sebetayg", "seby", "sy"),
}
_WITHIN_A_SIDE = {"": "trait", "name": "trait", "id": "traitid", "gwas": "gwasid"}


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", header[:200]).lower().replace("β", "beta")
    return tuple(re.findall(r"[a-z0-9]+", text))


def squashed(header: str) -> str:
    return "".join(words(header))


@lru_cache(maxsize=4096)
def is_known_header(header: str) -> bool:
    return squashed(_split(header, _CLEAR_MARKS | _SHORT_MARKS)[1]) in _KNOWN


def sides_of(headers: Sequence[str]) -> list[tuple[str | None, str]]:
    """For each header: "exposure", "outcome" or None, and the header without that mark."""
    short = {(side, squashed(name)) for side, name in (_split(h, _SHORT_MARKS) for h in headers)}
    both = all((side, "se") in short for side in _CLEAR_MARKS)
    marks = _CLEAR_MARKS | _SHORT_MARKS if both else _CLEAR_MARKS
    return [_split(header, marks) for header in headers]


def _split(header: str, marks: dict[str, str]) -> tuple[str | None, str]:
    # The BWMR package tells its two effects apart by the capital alone.
    if header == "Gammahat":
        return "outcome", "beta"
    parts, name = words(header), squashed(header)
    for side_and_role, names in _PAIRED_NAMES.items():
        if name in names:
            return side_and_role
    if grapple := re.fullmatch(r"(gamma|se)(exp|out)(\d+)", name):
        side = _SHORT_MARKS[grapple[2]]
        return side, f"{grapple[1].replace('gamma', 'beta')} {side}{grapple[3]}"
    if numbered := re.search(r"(exposure|outcome)\d+$", name):
        return numbered[1], header
    for mark, side in marks.items():
        if mark in parts[:1] + parts[-1:] or (mark == side and mark in name):
            bare = name.removesuffix(mark) if name.endswith(mark) else name.removeprefix(mark)
            if bare != name and (bare or mark == side):
                rest = re.sub(rf"(?i)^\W*{mark}|{mark}\W*$", "", header[:200], count=1)
                return side, _WITHIN_A_SIDE.get(bare, rest if squashed(rest) == bare else bare)
    return None, header


def is_marked(header: str, headers: Sequence[str]) -> bool:
    return sides_of(headers)[headers.index(header)][0] is not None


def is_false(cell: str | None) -> bool:
    return (cell_text(cell) or "").lower() in _NO


def is_flagged(header: str, cell: str | None) -> bool:
    """The column's name says which way its values run."""
    name, text = squashed(header), (cell_text(cell) or "").lower()
    if "converge" in name and not name.startswith(("non", "not", "un")):
        return text in _NO
    # REGENIE puts other remarks here too.
    return "test_fail" in text if name == "extra" else text not in _FINE


def holds_flags(header: str, texts: Iterable[str]) -> bool:
    return "errcode" in squashed(header) or all(text.lower() in _YES | _NO for text in texts)
