"""Finding a SNP's row in another file: by id, else by position, and among those by alleles."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from bwmr_core.common.arrays import Flags, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import examples
from bwmr_core.genome.chain import Chain, where_to_get
from bwmr_core.instruments.ledger import Ledger, describe_fault
from bwmr_core.instruments.liftover import Placement, other_placements
from bwmr_core.sumstats.alleles import Signs, agreement
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.ids import ALLELES_IN_ID
from bwmr_core.sumstats.lookup import Found, Indexed, Links
from bwmr_core.sumstats.rows import FIRST_SITE_WITHOUT_ID, PROBLEM_CODES, Picked, Row, Rows
from bwmr_core.sumstats.text.columns import flags

# Across genome builds, up to about 1% of positions and alleles coincide by chance.
_CHANCE_SHARE = 0.05
_CONVINCING_SHARE = 0.5
_WIDEST_FREQUENCY_GAP = 0.2
_IDS_COMPARED = 1_000
_MATCHED, _ABSENT, _MISMATCH, _INVALID, _UNUSABLE, _CONFLICT = range(6)


class _Choice(NamedTuple):
    """For each row: how it fared, the row that it got or that is to blame, and that one's rival."""

    status: NDArray[np.int8]
    hit: Ints
    rival: Ints
    sign: Signs


class _Prospects:
    """All that matching one table to a file needs, whichever rows a setting goes on to keep."""

    def __init__(self, rows: Rows, other: Indexed, other_name: str, *, by_reference: bool) -> None:
        self.rows, self.other, self._choices = rows, other.rows, dict[bool, _Choice]()
        links = Links.between(rows, other, other_name)
        self.links = links = _without_mirror_indels(links, rows, other.rows, by_reference)
        size, placed = len(rows), links.by_id & (self.other.locus[links.hit] > 0)
        self.has_id = links.any_of(links.by_id, size)
        self.comparable = links.any_of(placed, size) & (rows.locus > 0)
        self.agrees = links.any_of(placed & links.same_locus, size)

    def placed(self, at: Ints) -> int:
        """How many of these rows have their position and alleles in the other table."""
        fits = self.links.same_locus & (self.links.sign != 0)
        return int(self.links.any_of(fits, len(self.rows))[at].sum())

    def choice(self, *, by_position: bool) -> _Choice:
        if by_position not in self._choices:
            links = self.links if by_position else self.links.where(self.links.by_id)
            self._choices[by_position] = self._choose(links)
        return self._choices[by_position]

    def _choose(self, links: Links) -> _Choice:
        size, other = len(self.rows), self.other
        fits = links.sign != 0
        # A selection study may give ids and p-values alone. Other rows have had theirs checked.
        fits |= self.rows.alleles.other[links.row] == 0
        usable = fits & (other.problem[links.hit] == 0)
        # A/AT and AT/A at one place can be two variants: an insertion and a deletion.
        same_indel = (links.sign >= 0) & ~other.alleles.is_single[links.hit]
        rank = 4 * links.by_id + 2 * (links.same_strand | (links.sign == 0)) + same_indel
        best, is_top = links.best(fits + usable * (1 + rank))
        row, status = links.row[best], np.full(size, _ABSENT, np.int8)
        hit, sign = np.zeros(size, np.int64), np.zeros(size, np.int8)
        status[row], hit[row], sign[row] = _MATCHED, links.hit[best], links.sign[best]
        if not usable.all():
            has_valid = links.any_of(other.alleles.is_valid[links.hit], size)[row]
            failure = np.where(fits[best], _UNUSABLE, np.where(has_valid, _MISMATCH, _INVALID))
            status[row] = np.where(usable[best], _MATCHED, failure)
        rival = hit
        if len(best) < len(links.row):
            tied = links.where(is_top & usable & (links.hit != hit[links.row]))
            differ = ~same_values(other, hit[tied.row], tied.hit)
            status[tied.row[differ]] = _CONFLICT
            rival, first = hit.copy(), tied.best(np.zeros_like(tied.row))[0]
            rival[tied.row[first]] = tied.hit[first]
        return _Choice(status, hit, rival, sign)


def _without_mirror_indels(links: Links, rows: Rows, other: Rows, by_reference: bool) -> Links:
    """A/AT and AT/A at one place can be one indel, or an insertion and a deletion."""
    at = np.flatnonzero((links.sign != 0) & ~other.alleles.is_single[links.hit])
    at = np.union1d(at, np.flatnonzero((links.sign != 0) & ~rows.alleles.is_single[links.row]))
    if not at.size:
        return links
    row, hit, sign, by_id = links.row[at], links.hit[at], links.sign[at], links.by_id[at]
    if by_reference:
        differs = (sign < 0) & links.same_locus[at]
    else:
        has_rsids = (rows.site[row] > 0) & (other.site[hit] > 0)
        has_rsids &= np.maximum(rows.site[row], other.site[hit]) < FIRST_SITE_WITHOUT_ID
        gap = np.abs(rows.eaf[row] - 0.5 - sign * (other.eaf[hit] - 0.5))
        is_lone = rows.alleles.is_lone[row] | other.alleles.is_lone[hit]
        is_mirror = (sign < 0) & (gap > _WIDEST_FREQUENCY_GAP)
        differs = ~by_id & (
            has_rsids | is_lone | is_mirror | _spelled_apart(links, at, rows, other)
        )
    signs = links.sign.copy()
    signs[at[differs]] = 0
    return links._replace(sign=signs)


def _spelled_apart(links: Links, at: Ints, rows: Rows, other: Rows) -> Flags:
    """Ids such as 1:5:A:AT and 1:5:AT:A, in files that spell their plain SNPs' ids alike."""

    def differ(which: Ints) -> Flags:
        sides = rows.snp.take(links.row[which]), other.snp.take(links.hit[which])
        first = (pc.struct_field(pc.extract_regex(ids, ALLELES_IN_ID), "ref") for ids in sides)
        return flags(pc.not_equal(*first))

    plain = np.setdiff1d(np.flatnonzero(links.sign)[:_IDS_COMPARED], at)
    return differ(at) & (differ(plain).sum() <= _CHANCE_SHARE * len(plain))


# A changed setting matches the same two tables again, and a screen moves on to the next.
_last_prospects: WeakKeyDictionary[Found, dict[object, _Prospects]] = WeakKeyDictionary()


def _prospects(rows: Rows, found: Found, other: Indexed, *, by_reference: bool) -> _Prospects:
    made, key = _last_prospects.setdefault(found, {}), (rows, other, by_reference)
    if key not in made:
        # A table's placements share its column of lines.
        if any(each.rows.line is not rows.line for each in made.values()):
            made.clear()
        made[key] = _Prospects(rows, other, found.file.name, by_reference=by_reference)
    return made[key]


def loci_by_id(rows: Rows, found: Found) -> Ints:
    """Where another file puts these rows' ids."""
    links, loci = (
        _prospects(rows, found, found.indexed, by_reference=False).links,
        np.zeros(len(rows), np.int64),
    )
    links = links.where(links.by_id & (found.rows.locus[links.hit] > 0))
    first = links.best(np.zeros_like(links.row))[0]
    loci[links.row[first]] = found.rows.locus[links.hit[first]]
    return loci


class Matching:
    """`picked`, from `file` or else from a panel, matched to the rows in `found`.

    `hits` and `sign` have an entry for every picked row, which counts only where `matched`.
    """

    def __init__(
        self,
        picked: Picked,
        found: Found,
        file: Sumstats | None,
        role: str,
        chain: Chain | None = None,
    ) -> None:
        self._picked, self._found, self._role, self._chain = picked, found, role, chain
        self._builds = [
            (each and each.build and each.build.name) or None for each in (file, found.file)
        ]
        self.findings: list[Finding] = []
        by_reference = all(f and f.mapping.alleles.follows_reference for f in (file, found.file))
        prospects_of = partial(_prospects, found=found, by_reference=by_reference)
        own = prospects = prospects_of(picked.rows, other=found.indexed)
        at, self.is_lifted = picked.at, False
        self.is_by_id_alone = bool(own.has_id[at].all())
        if not self.is_by_id_alone:
            mine = [Placement(picked.rows, False), *other_placements(picked.rows, chain)]
            for (rows, is_lifted), other in list(product(mine, found.placements))[1:]:
                trial = prospects_of(rows, other=other)
                if trial.placed(at) > prospects.placed(at):
                    prospects, self.is_lifted = trial, is_lifted
        self.uses_other_build = prospects is not own
        self._declared_apart = len(set(self._builds) - {None}) > 1 and not self.uses_other_build
        by_position = self._positions_agree(prospects)
        self.positions_agree = by_position and not self.uses_other_build
        self.is_lifted &= by_position
        if self._declared_apart and by_position and own.placed(at) > _CONVINCING_SHARE * len(at):
            self._warn(
                "builds_conflict",
                f"{file and file.name} and {found.file.name} are taken to be in "
                f"{self._builds[0]} and {self._builds[1]}, yet their SNPs have the same positions. "
                "One of these builds is wrong, and the genes may be too: check the read-me files.",
            )
        self.unmapped: Flags = self.is_lifted & (prospects.rows.locus[at] == 0) & (picked.locus > 0)
        self._choice = prospects.choice(by_position=by_position)
        self._status = self._choice.status[at]
        self.hits, self.sign = found.rows.pick(self._choice.hit[at]), self._choice.sign[at]
        self.matched: Flags = self._status == _MATCHED
        self.absent: Flags = self._status == _ABSENT
        self.mismatched: Flags = self._status == _MISMATCH

    def _warn(self, code: str, text: str) -> None:
        self.findings.append(Finding(code, text))

    def _positions_agree(self, prospects: _Prospects) -> bool:
        at = self._picked.at
        if not (comparable := np.count_nonzero(prospects.comparable[at])):
            return self._enough_positions_match(prospects)
        agree = bool(2 * np.count_nonzero(prospects.agrees[at]) > comparable)
        if not agree and not prospects.has_id[at].all():
            self._warn(
                "builds_differ",
                f"{self._found.file.name} puts the same SNPs at other positions, so its genome "
                "build seems to differ. SNPs were matched by id only."
                + (f" {self._remedy()}" if self._lacks_ids(prospects) else ""),
            )
        return agree

    def _lacks_ids(self, prospects: _Prospects) -> bool:
        """Whether unmatched rows, or the second file's first ones, go by position alone."""
        unmatched = self._picked.at[~prospects.has_id[self._picked.at]]
        sites = np.r_[prospects.rows.site[unmatched], self._found.file.first_rows.site]
        return bool((sites >= FIRST_SITE_WITHOUT_ID).any())

    def _remedy(self) -> str:
        first, second = self._builds if self._declared_apart else (None, None)
        needed = where_to_get(first, second)
        if self._chain is None:
            return f"To match positions across builds, add {needed}."
        links = " and ".join(filter(None, self._chain.builds)) or "two builds"
        return (
            f"{self._chain.name}, which links {links}, does not bring them together. Check the "
            f"builds in the studies' read-me files. The usual one is {needed}."
        )

    def _enough_positions_match(self, prospects: _Prospects) -> bool:
        """With no shared ids to compare, the share of positions that match must show it."""
        rows, links, at = prospects.rows, prospects.links, self._picked.at
        placed = at[(rows.locus[at] > 0) & ~prospects.has_id[at]]
        fits = (links.sign != 0) | (rows.alleles.effect[links.row] == 0)
        matches = int(links.any_of(fits, len(rows))[placed].sum())
        share = matches / max(1, min(len(placed), self._found.total_rows))
        if share >= _CONVINCING_SHARE:
            return True
        if share < _CHANCE_SHARE or self._declared_apart:
            return False
        self._warn(
            "few_positions_match",
            f"Only {matches:,} of {len(placed):,} SNPs were found in {self._found.file.name} by "
            "position. Check that the files use the same genome build: if they do not, these "
            f"matches are coincidences. {self._remedy()}",
        )
        return True

    def record_failures(self, leads: Picked, ledger: Ledger) -> None:
        """Of the rows that were found but cannot be used. `leads` names them."""
        if self._status.max(initial=0) <= _ABSENT:
            return
        role, status, hits = self._role, self._status, self.hits

        def against(row: Row, hit: Row) -> str:
            return f"{row.alleles} against {hit.alleles} in the {role} file"

        def repeats(hit: Row, rival: Row) -> str:
            if hit.problem:
                return describe_fault(hit)
            return f"repeated with other values on lines {hit.line:,} and {rival.line:,}"

        for code, reason in ((_MISMATCH, "allele_mismatch"), (_INVALID, "invalid_alleles")):
            ledger.drop(leads, status == code, reason, against, self._picked, hits)
        rivals = hits.rows.pick(self._choice.rival[self._picked.at])
        failed = status >= _UNUSABLE
        if role == "outcome":
            flagged = failed & (hits.rows.problem[hits.at] == PROBLEM_CODES["flagged"])
            ledger.drop(leads, flagged, "flagged_in_outcome", describe_fault, hits)
            failed &= ~flagged
        ledger.drop(leads, failed, f"unusable_in_{role}", repeats, hits, rivals)

    def require_some(self, file_name: str) -> None:
        if len(self.absent) and self.absent.all():
            is_by_position = self._picked.locus.any() and self._found.first_rows.locus.any()
            remedy = ("chain",) if is_by_position and not self._chain else ()
            raise InputError(self._nothing_in_common(file_name), remedy)

    def _nothing_in_common(self, file_name: str) -> str:
        theirs = self._found.first_rows.pick()[:3]
        text = (
            f"{file_name} and {self._found.file.name} have no SNP in common. The first has "
            f"{_shown(self._picked[:3])}; the second has {_shown(theirs)}. "
        )
        if self._declared_apart:
            first, second = self._builds
            return f"{text}Their genome builds differ ({first} and {second}). {self._remedy()}"
        by_rsid = all((rows.rows.keys.keys >= 0).any() for rows in (self._picked, theirs))
        if by_rsid or (self._builds[0] and self._builds[0] == self._builds[1]):
            return f"{text}The second must cover the first's SNPs: use its full summary statistics."
        if self._picked.locus.any() and theirs.locus.any():
            return text + (
                "Their positions do not match either, so the genome builds may differ, or the "
                f"second file may cover other SNPs. {self._remedy()}"
            )
        return text + (
            "Both files need the same kind of id (rsIDs, or chromosome and position), and the "
            "second must cover the first's SNPs: use its full summary statistics."
        )


def same_values(rows: Rows, first: Ints, second: Ints) -> Flags:
    sign = agreement(rows.alleles, first, rows.alleles, second).sign
    mine = np.array([rows.beta[first], rows.se[first]])
    theirs = np.array([rows.beta[second] * np.where(sign < 0, -1, 1), rows.se[second]])
    return ((mine == theirs) | (np.isnan(mine) & np.isnan(theirs))).all(axis=0)


def _shown(rows: Iterable[Row]) -> str:
    def shown(row: Row) -> str:
        return f"{row.snp} ({row.chrom}:{row.pos})" if row.snp and row.chrom else row.name

    return examples(map(shown, rows)) or "no rows"
