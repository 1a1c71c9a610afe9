"""The ids and positions by which a SNP is found, as whole numbers that compare across files.

A key is an rsID's number, or a negative hash of any other id. A locus is a chromosome's code above
a position. In both, 0 means none.
"""

import re
import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.sumstats.text.columns import Texts, distinct, flags, hashes, mended, present
from bwmr_core.sumstats.text.numbers import cell_text

_LOCUS_IN_ID = (
    r"(?i)^\s*(?:chr)?(?P<chrom>[0-9]{1,2}|x|y|mt?)[:_-](?P<pos>[0-9]{1,10})(?:[:_/-]|\s*$)"
)
ALLELES_IN_ID = (
    r"(?i)^(?:chr)?\w{1,2}[:_-]\d+[:_-](?P<ref>[ACGT]+)[:_/-](?P<alt>[ACGT]+)(?:[:_].*)?$"
)
_TIDY_ID = r"^[\w:.,;/+-]*[0-9][\w:.,;/+-]*$"
_MOST_DIGITS = 18
# Room for a position and a clumping window without reaching the next chromosome.
_POSITION_BITS = 36
_USUAL_NAMES = [*map(str, range(1, 23)), "X", "Y", "MT"]
_USUAL_CODES = {name: code for code, name in enumerate(_USUAL_NAMES, start=1)}
_NUMBERED_CHROMOSOMES = {"23": "X", "24": "Y", "25": "MT", "26": "MT", "M": "MT"}
_NUMBERED_CHROMOSOMES |= dict.fromkeys(("XY", "PAR1", "PAR2"), "X")
_MITOCHONDRIAL_BASES = 16_571


class IdKeys(NamedTuple):
    """A row can have several keys, or none. `rows` never falls."""

    rows: Ints
    keys: Ints


class Loci(NamedTuple):
    """`contigs` names the codes of unusual chromosomes."""

    codes: Ints
    contigs: Mapping[int, str]

    def or_else(self, other: "Loci") -> "Loci":
        codes = np.where(self.codes > 0, self.codes, other.codes)
        return Loci(codes, {**self.contigs, **other.contigs})


def is_unusual(column: Texts) -> Flags:
    """Anything but letters with digits. The test is far quicker than a pattern."""
    is_usual = pc.and_not(pc.ascii_is_alnum(column), pc.ascii_is_alpha(column))
    return present(column) & ~flags(is_usual)


def tidy_ids(column: Texts) -> Texts:
    odd = is_unusual(column)
    if odd.any():
        odd[odd] = ~flags(pc.match_substring_regex(column.filter(odd), _TIDY_ID))
    return mended(column, odd, cell_text)


def id_keys(column: Texts, *, only_rsids: bool = False) -> IdKeys:
    """The rsIDs in each id, or else the id itself, unless it only spells out a position."""
    plain, digits = _is_rsid(column)
    if plain.all():
        return IdKeys(np.arange(len(column)), digits.cast(pa.int64()).to_numpy())
    parts = [(np.flatnonzero(plain), digits.filter(plain).cast(pa.int64()).to_numpy())]
    rest = np.flatnonzero(~plain & present(column))
    text = pc.utf8_lower(column.take(rest))
    listed = np.flatnonzero(flags(pc.match_substring(text, "rs")))
    # One letter after an rsID marks a footnote.
    words = pc.split_pattern_regex(text.take(listed), r"[^a-z0-9]+|[a-z]\s*$")
    is_rsid, digits = _is_rsid(words.flatten())
    owners = listed[pc.list_parent_indices(words).to_numpy()[is_rsid]]
    parts.append((rest[owners], digits.filter(is_rsid).cast(pa.int64()).to_numpy()))
    if not only_rsids:
        named = flags(pc.ascii_is_alnum(text)).copy()
        named[~named] = ~flags(pc.match_substring_regex(text.filter(~named), _LOCUS_IN_ID))
        named[owners] = False
        names = tidy_ids(text.filter(named))
        parts.append((rest[named][present(names)], -1 - hashes(names.drop_null())))
    rows, keys = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(rows, kind="stable")
    return IdKeys(rows[order], keys[order])


def _is_rsid(column: Texts) -> tuple[Flags, Texts]:
    """And what follows the first two letters."""
    starts = flags(pc.starts_with(column, "rs"))
    if not starts.any():
        return starts, column
    digits = pc.binary_slice(column.view(pa.binary()), 2, 3 + _MOST_DIGITS).view(pa.string())
    is_short = pc.less_equal(pc.binary_length(digits), _MOST_DIGITS)
    return starts & flags(pc.and_(pc.ascii_is_decimal(digits), is_short)), digits


def names_of(snp: str) -> set[str]:
    """What a user may type to mean this id."""
    return {snp.lower(), *re.findall(r"(?<![a-z0-9])rs[0-9]+(?![a-z0-9])", snp.lower())}


def chromosome(text: str | None) -> str:
    name = (cell_text(text) or "")[:50].upper().removeprefix("CHR").removesuffix(".0")
    name = name.strip().lstrip("0")
    return _NUMBERED_CHROMOSOMES.get(name, name)


def loci(chromosomes: Texts, positions: Floats) -> Loci:
    """A position that is NaN, or not a whole number, gives no locus."""
    values, which = distinct(chromosomes)
    names = list(map(chromosome, values))
    codes = [_code(name) for name in names]
    starts = np.array(codes, dtype=np.int64)[which] << _POSITION_BITS
    if "MT" in names:
        # 25 is MT in GWAS-SSF, but in PLINK the ends that X shares with Y, which lie past MT's.
        is_25 = np.array(["25" in (value or "") for value in values]) & (np.array(names) == "MT")
        is_on_x = is_25[which] & (positions > _MITOCHONDRIAL_BASES)
        starts[is_on_x] = _USUAL_CODES["X"] << _POSITION_BITS
    known = (starts > 0) & (positions == np.floor(positions))
    contigs = {c: name for c, name in zip(codes, names, strict=True) if c > len(_USUAL_NAMES)}
    whole = np.where(known, positions, 0).astype(np.int64)
    return Loci(np.where(known, starts + whole, 0), contigs)


def _code(name: str) -> int:
    """An unusual chromosome gets a hash."""
    if not name:
        return 0
    return _USUAL_CODES.get(name) or 2**24 + zlib.crc32(name.encode()) % 2**24


def loci_in_ids(column: Texts) -> Loci:
    parts = pc.extract_regex(column, _LOCUS_IN_ID)
    positions = pc.struct_field(parts, "pos").cast(pa.float64()).to_numpy(zero_copy_only=False)
    return loci(pc.struct_field(parts, "chrom"), positions)


def locus_of(name: str, position: int) -> int:
    """0 unless the chromosome is a usual one."""
    code = _USUAL_CODES.get(chromosome(name), 0)
    return code and (code << _POSITION_BITS) + position


def chromosome_of(codes: Ints) -> Ints:
    """The locus of the chromosome's position 0."""
    return codes - position_of(codes)


def position_of(codes: Ints) -> Ints:
    return codes & (2**_POSITION_BITS - 1)


def place_of(code: int, contigs: Mapping[int, str]) -> tuple[str | None, int | None]:
    number, position = divmod(code, 2**_POSITION_BITS)
    if not number:
        return None, None
    usual = _USUAL_NAMES[number - 1] if number <= len(_USUAL_NAMES) else "?"
    return contigs.get(number) or usual, position
