"""Alleles as small numbers, and comparing two files' alleles for the same SNPs."""

import re
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.sumstats.text.columns import Texts, distinct

Codes = NDArray[np.int32]
Signs = NDArray[np.int8]

# A base and its complement add up to 5. Longer sequences get a hash, and other text a negative one.
_BASES = {"A": 1, "C": 2, "G": 3, "T": 4}
_MISSING, _INSERTION, _DELETION, _DASH, _UNSTATED, _FIRST_SEQUENCE = 0, 5, 6, 7, 8, 9
# The other allele in a file that has no column for it, unlike one that a row leaves empty.
UNSTATED = ""
_SEQUENCE = re.compile("[ACGT]+")
_INDEL_CODE = re.compile(r"([ID])(?:\d*|NS|EL)")


@dataclass(frozen=True, eq=False)
class Alleles:
    """`effect` and `other` are as written. `pair` holds them as they are compared: two different
    sequences, or insertion and deletion in either order, or else 0.
    """

    effect: Codes
    other: Codes
    pair: Codes
    # 1 where the effect allele is the longer one, and -1 where it is the shorter.
    longer: Signs
    is_single: Flags
    is_palindromic: Flags
    # A sequence whose other allele is unstated.
    is_lone: Flags

    @staticmethod
    def of(effect_alleles: Texts, other_alleles: Texts) -> "Alleles":
        (effect, first), (other, second) = _coded(effect_alleles), _coded(other_alleles)
        pair = np.array([effect, other])
        is_sequence = ((pair > 0) & (pair < _INSERTION)) | (pair >= _FIRST_SEQUENCE)
        is_dashed = (is_sequence & (pair[::-1] == _DASH)).any(axis=0)
        pair[:, is_dashed] = np.where(is_sequence[:, is_dashed], _INSERTION, _DELETION)
        is_coded = (pair == _INSERTION) | (pair == _DELETION)
        pair *= (is_sequence.all(axis=0) | is_coded.all(axis=0)) & (pair[0] != pair[1])
        is_palindromic = (effect > 0) & (other > 0) & (effect == 5 - other)
        longer, is_single = np.sign(first - second).astype(np.int8), (first == 1) & (second == 1)
        is_lone = is_sequence[0] & (other == _UNSTATED)
        return Alleles(effect, other, pair, longer, is_single, is_palindromic, is_lone)

    @property
    def is_valid(self) -> Flags:
        return (self.pair[0] != 0) | self.is_lone


class Agreement(NamedTuple):
    """`sign` is -1 where the second file counts the other allele, and 0 where they differ."""

    sign: Signs
    same_strand: Flags


def agreement(first: Alleles, at: Ints, second: Alleles, other_at: Ints) -> Agreement:
    """How the alleles match: as they are, swapped, or on the other strand."""
    mine, theirs = first.pair.take(at, axis=1), second.pair.take(other_at, axis=1)
    sign = _sign(mine, theirs)
    same_strand = sign != 0
    if not same_strand.all():
        rest = np.flatnonzero(~same_strand)
        mine, theirs = mine[:, rest], theirs[:, rest]
        coded = (mine == _INSERTION).any(axis=0) | (theirs == _INSERTION).any(axis=0)
        by_length = _sign(
            _as_indels(mine, first.longer[at[rest]]),
            _as_indels(theirs, second.longer[other_at[rest]]),
        )
        flipped = _sign(mine, np.where((theirs > 0) & (theirs < _INSERTION), 5 - theirs, -1))
        sign[rest] = np.where(coded, by_length, flipped)
        same_strand[rest] = coded
        sides = (first, at[rest], theirs), (second, other_at[rest], mine)
        for alleles, where, pair in sides:
            # An allele that is neither of the pair could be the other strand's, or a third.
            is_it = (alleles.effect[where] == pair) & alleles.is_lone[where]
            sign[rest] += is_it[0].view(np.int8) - is_it[1].view(np.int8)
            same_strand[rest] |= is_it.any(axis=0)
        are_lone = first.is_lone[at] & second.is_lone[other_at]
        agree = are_lone & (first.effect[at] == second.effect[other_at])
        sign[agree], same_strand[agree] = 1, True
    return Agreement(sign, same_strand)


def _sign(mine: Codes, theirs: Codes) -> Signs:
    """An invalid pair is 0 twice, which matches both ways round and so cancels."""
    same, swapped = mine == theirs, mine == theirs[::-1]
    return (same[0] & same[1]).view(np.int8) - (swapped[0] & swapped[1]).view(np.int8)


def _as_indels(pair: Codes, longer: Signs) -> Codes:
    by_length = np.where([longer > 0, longer < 0], _INSERTION, _DELETION)
    is_final = (longer == 0) | (pair[0] == 0) | (pair == _INSERTION).any(axis=0)
    return np.where(is_final, pair, by_length)


def _coded(alleles: Texts) -> tuple[Codes, Codes]:
    """Each allele's code and length."""
    values, which = distinct(alleles)
    codes, lengths = list(map(_code, values)), [len(value or "?") for value in values]
    return np.array(codes, np.int32)[which], np.array(lengths, np.int32)[which]


def _code(allele: str | None) -> int:
    if not allele:
        return _UNSTATED if allele == UNSTATED else _MISSING
    if allele in _BASES or allele == "-":
        return _BASES.get(allele, _DASH)
    if indel := _INDEL_CODE.fullmatch(allele):
        return _INSERTION if indel[1] == "I" else _DELETION
    hashed = _FIRST_SEQUENCE + zlib.crc32(allele.encode()) % 2**30
    return hashed if _SEQUENCE.fullmatch(allele) else -hashed
