"""Reading a column's name as words, so that a prefix or a study's name does not hide its role."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.headers import squashed
from bwmr_core.sumstats.meaning.roles import ROLES

_LONGEST_PHRASE = 5
_PARTLY_NAMED = 1_000
_EXACT = {
    alias: (role, rank)
    for role in reversed(ROLES)
    for rank, alias in enumerate(ROLES[role].aliases)
}
_PHRASES = {alias: role for alias, (role, _) in _EXACT.items()} | {
    phrase: role for role, phrases in vocabulary.PHRASES.items() for phrase in phrases
}
_KNOWN = frozenset(_PHRASES).union(*vocabulary.ALLELE_MARKS.values())
_WORD = re.compile(
    r"(?:CI|SE|OR|HR)(?=[a-z]{2})|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+|[^\W\da-zA-Z_]+"
)
_STEM = re.compile("|".join(sorted(vocabulary.STEMS, key=len, reverse=True)), re.IGNORECASE)
_NUMBERED = {"a", "al", "allele", "allel", "alelo", "freq", "frq", "af", "f", "frequency"}


class Name(NamedTuple):
    """`label` is what is left beside the role's words, such as a cohort, and `rest` its words."""

    words: tuple[str, ...]
    role: str | None = None
    rank: int = _PARTLY_NAMED
    label: str = ""
    rest: frozenset[str] = frozenset()

    @property
    def is_exact(self) -> bool:
        return self.rank < _PARTLY_NAMED

    def has(self, words: frozenset[str] | set[str]) -> bool:
        return not words.isdisjoint(self.words)


class _Word(NamedTuple):
    text: str
    start: int
    end: int


def _plain(header: str) -> str:
    letters = unicodedata.normalize("NFKD", header[:200].replace("β", "beta"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def _words(text: str) -> Iterator[_Word]:
    ends = [0, *(at for stem in _STEM.finditer(text) for at in stem.span()), len(text)]
    for place, (start, end) in enumerate(pairwise(ends)):
        if place % 2:
            yield _Word(text[start:end].lower(), start, end)
        else:
            for word in _WORD.finditer(text, start, end):
                yield from _halves(_Word(word[0].lower(), *word.span()))


def _halves(word: _Word) -> Iterator[_Word]:
    """Two known words that were run together, as in "effalt"."""
    text = word.text
    cuts = range(2, len(text) - 1) if 4 < len(text) < 20 and text not in _KNOWN else ()
    at = next((at for at in cuts if text[:at] in _KNOWN and text[at:] in _KNOWN), None)
    if at is None:
        yield word
    else:
        yield _Word(text[:at], word.start, word.start + at)
        yield _Word(text[at:], word.start + at, word.end)


@lru_cache(maxsize=4096)
def read_name(header: str) -> Name:
    text = _plain(header)
    found = list(_words(text))
    words = tuple(word.text for word in found)
    if "".join(words) == squashed(header) and squashed(header) in _EXACT:
        return Name(words, *_EXACT[squashed(header)])
    phrase = _main_phrase(words)
    if phrase is None:
        return Name(words, label=header, rest=frozenset(words))
    role, used = phrase
    others = [word for at, word in enumerate(found) if at not in used]
    role = _modified(role, {word.text for word in others}, set(words))
    if any(word.text in vocabulary.RULES_OUT.get(role, ()) for word in others):
        return Name(words, "other", label=header, rest=frozenset(words))
    idle = vocabulary.FILLERS | vocabulary.PART_OF.get(role, frozenset())
    others = [word for word in others if word.text not in idle]
    label = _as_written(text, others)
    return Name(words, role, label=label, rest=frozenset(re.findall(r"[^\W_]+", label.lower())))


def _main_phrase(words: Sequence[str]) -> tuple[str, range] | None:
    """In "se_beta" or "effect_allele_freq", one phrase says what the column is."""
    found = [
        (_PHRASES[phrase], range(start, end))
        for start in range(len(words))
        for end in range(start + 1, min(start + _LONGEST_PHRASE, len(words)) + 1)
        if (phrase := "".join(words[start:end])) in _PHRASES
    ]
    whole = [one for one in found if not any(set(one[1]) < set(other[1]) for other in found)]

    def precedence(phrase: tuple[str, range]) -> tuple[int, int]:
        role, span = phrase
        order, text = vocabulary.PRECEDENCE, "".join(words[at] for at in span)
        if role not in order:
            return 99, -len(span)
        demotion = len(order) if text in vocabulary.WEAK_WORDS else 0
        return order.index(role) + demotion, -len(span)

    return min(whole, key=precedence, default=None)


def _modified(role: str, others: set[str], words: set[str]) -> str:
    if role == "p" and others & vocabulary.LOGGED:
        return "log10_p"
    if role in ("beta", "odds_ratio", "hazard_ratio", "ci"):
        for end, (clear, short) in vocabulary.INTERVAL_ENDS.items():
            if others & clear or (others & short and (role == "ci" or words & {"95", "ci"})):
                return end
    if role == "n":
        return next((group for group, words in vocabulary.GROUPS.items() if others & words), role)
    return role


def _as_written(text: str, words: Sequence[_Word]) -> str:
    parts = []
    for before, word in zip([None, *words], words, strict=False):
        gap = text[before.end : word.start] if before else ""
        parts += ["_" if any(map(str.isalnum, gap)) else gap, text[word.start : word.end]]
    return "".join(parts)


def allele_mark(words: Sequence[str]) -> str | None:
    """Which allele a name speaks of: "effect", "other", or a mark such as "1" or "alt"."""
    joined = {"".join(words[at : at + size]) for at in range(len(words)) for size in (1, 2, 3)}
    for mark, phrases in vocabulary.ALLELE_MARKS.items():
        if joined & phrases:
            return mark
    for marks, before in (("012", _NUMBERED), ("ab", {"allele", "freq"})):
        for first, second in pairwise(words):
            if first in before and second in set(marks):
                return second
    return words[0] if tuple(words) in (("a", "allele"), ("b", "allele")) else None
