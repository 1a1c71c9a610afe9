"""The places that a row may have in another file: its own, the one in its id, or a lifted one."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow.compute as pc

from bwmr_core.genome.chain import Chain, Direction
from bwmr_core.sumstats.rows import Picked, Rows
from bwmr_core.sumstats.text.columns import text_by_value

_COMPLEMENTS = dict(zip("ACGT", "TGCA", strict=True))


class Placement(NamedTuple):
    """The same rows in the same order, with other loci."""

    rows: Rows
    is_lifted: bool


_made: WeakKeyDictionary[Rows, tuple[Chain | None, list[Placement]]] = WeakKeyDictionary()


def other_placements(rows: Rows, chain: Chain | None) -> list[Placement]:
    if chain is None and rows.in_other_build is None:
        return []
    if rows not in _made or _made[rows][0] is not chain:
        found = [Placement(rows.in_other_build, False)] if rows.in_other_build else []
        if chain and rows.locus.any():
            found += [Placement(_lifted(rows, way), True) for way in chain.directions]
        _made[rows] = chain, found
    return _made[rows][1]


def in_every_place(picked: Picked, chain: Chain | None) -> list[Picked]:
    return [picked, *(each.rows.pick(picked.at) for each in other_placements(picked.rows, chain))]


def _lifted(rows: Rows, direction: Direction) -> Rows:
    loci, turns = direction.lift(rows.locus)
    # On the other strand an indel's anchor base moves, which only the sequence could resolve.
    loci = np.where(turns & ~rows.alleles.is_single, 0, loci)
    effect, other = (
        pc.if_else(turns, text_by_value(alleles, lambda a: _COMPLEMENTS.get(a or "", a)), alleles)
        for alleles in (rows.effect_allele, rows.other_allele)
    )
    return replace(rows, locus=loci, effect_allele=effect, other_allele=other)
