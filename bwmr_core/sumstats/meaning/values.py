"""Turning a block of text into typed rows."""

from functools import partial

import numpy as np
import pyarrow.compute as pc

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.distributions import normal_log10_ps
from bwmr_core.sumstats import ids
from bwmr_core.sumstats.alleles import UNSTATED
from bwmr_core.sumstats.meaning import statistics
from bwmr_core.sumstats.meaning.cells import Cells, Oddities, first_known
from bwmr_core.sumstats.meaning.headers import is_false, is_flagged
from bwmr_core.sumstats.meaning.mapping import ColumnMapping
from bwmr_core.sumstats.rows import Rows, no_loci
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.columns import Texts, by_value, flags, present, text_by_value
from bwmr_core.sumstats.text.numbers import cell_text

_NUMBERED = dict(zip("1234", "ACGT", strict=True))
# A spreadsheet's totals, or a pooled estimate below the SNPs, must not pass for a SNP.
_SUMMARY_ROW = (
    r"(?i)^((grand |sub)?totals?|sum|mean|median|average|overall|pooled|combined|all)( .*|:)?$"
)


def read_rows(block: Block, mapping: ColumnMapping, oddities: Oddities | None = None) -> Rows:
    """Lines that are no data, such as totals and footnotes, are left out."""
    block = block.with_all_columns()
    cells = Cells(block, mapping)
    with np.errstate(all="ignore"):
        numbers = _numbers(cells)
    snp = ids.tidy_ids(cells.text("snp"))
    effect_allele, other_allele = _alleles(cells)
    loci, in_id = loci_of(cells, snp)
    rows = Rows(
        line=block.lines,
        locus=loci.codes,
        locus_in_id=in_id,
        other_locus=other_loci(cells),
        problem=cells.problem,
        snp=snp,
        effect_allele=effect_allele,
        other_allele=other_allele,
        detail=cells.detail,
        contigs=loci.contigs,
        **numbers,
    )
    is_data = ~_is_summary(snp) & ~_is_not_data(cells, np.isnan(rows.beta))
    if oddities:
        oddities.note(block, cells, is_data & (cells.problem == 0))
        oddities.floor.note(rows)
    return rows.where(is_data)


def additive_rows(block: Block, mapping: ColumnMapping) -> Block:
    """PLINK gives each covariate a row of its own under the same SNP."""
    if "test" not in mapping.columns:
        return block
    tests = pc.utf8_trim_whitespace(block.columns[mapping.columns["test"]].fill_null("ADD"))
    return block.take(flags(pc.match_substring_regex(tests, "^ADD(-WGR.*|-CONDTL)?$")))


def _numbers(cells: Cells) -> dict[str, Floats]:
    sizes, (p, log10_p) = statistics.sizes(cells), statistics.stated_p(cells)
    eaf, maf = statistics.frequency(cells, sizes.n), cells.optional("maf", 0, 0.5)
    z = statistics.stated_z(cells)
    either = first_known(np.where(eaf > 0, eaf, np.nan), maf)
    if cells.mapping.borrows_frequency:
        # The effects are rescaled once another file has lent its frequencies.
        either = np.full(cells.size, 0.5)
    beta, se = statistics.effect_and_error(cells, z, log10_p, either, sizes.n)
    if cells.mapping.has_one_allele and cells.mapping.alleles.is_swapped:
        # The other allele is unnamed, so the effect is turned to the one that is named.
        beta, z, eaf = -beta, -z, 1 - eaf
    z = first_known(beta / se, z)
    for role in filter(cells.__contains__, ("keep", "keep_pair")):
        cells.reject(by_value(cells.text(role), is_false, bool), "mr_keep_false")
    if "flag" in cells and not cells.mapping.keep_flagged:
        rule = partial(is_flagged, cells.mapping.columns["flag"])
        cells.reject(by_value(cells.text("flag"), rule, bool), "flagged", quoting="flag")
    if (lacking := np.isnan(log10_p)).any():
        log10_p[lacking] = normal_log10_ps(z[lacking])
    found = {"beta": beta, "se": se, "z": z, "p": p, "log10_p": log10_p, "eaf": eaf, "maf": maf}
    return found | sizes._asdict()


def loci_of(cells: Cells, snp: Texts) -> tuple[ids.Loci, Flags]:
    """From the position columns, else a variant column, else the id itself."""
    loci = ids.loci(cells.text("chrom"), cells.optional("pos", 1, 1e10, whole=True))
    for role in ("variant", "locus"):
        if role in cells and not loci.codes.all():
            loci = loci.or_else(ids.loci_in_ids(ids.tidy_ids(cells.text(role))))
    unplaced = loci.codes == 0
    if unplaced.any() and "snp" in cells:
        loci = loci.or_else(ids.loci_in_ids(snp))
    return loci, unplaced & (loci.codes > 0)


def other_loci(cells: Cells) -> Ints:
    if "other_locus" not in cells:
        return no_loci(cells.size)
    loci = ids.loci_in_ids(cells.text("other_locus"))
    if not loci.codes.any():
        loci = ids.loci(cells.text("chrom"), cells.optional("other_locus", 1, 1e10, whole=True))
    return loci.codes


def _allele(cell: str | None) -> str | None:
    text = (cell or "").strip()
    # R reads a column of nothing but T as TRUE, and writes it back so.
    return text if text == "-" else "T" if text == "TRUE" else cell_text(text)


def _numbered_allele(cell: str | None) -> str | None:
    text = _allele(cell)
    return _NUMBERED.get(text or "", text)


def _alleles(cells: Cells) -> tuple[Texts, Texts]:
    rule = _numbered_allele if cells.mapping.alleles.is_numbered else _allele
    effect, other = (text_by_value(cells.text(r), rule) for r in ("effect_allele", "other_allele"))
    if "ref" in cells and other.null_count:
        pair = [text_by_value(cells.text(role), rule) for role in ("ref", "alt")]
        other = pc.coalesce(other, _the_one_left(pair, effect))
    if "variant" in cells and (effect.null_count or other.null_count):
        parts = pc.extract_regex(ids.tidy_ids(cells.text("variant")), ids.ALLELES_IN_ID)
        pair = [pc.struct_field(parts, part) for part in ("ref", "alt")]
        if "effect_allele" not in cells and not cells.mapping.alleles.other_is_first:
            pair.reverse()
        in_id = pc.and_(effect.is_null(), parts.is_valid())
        other = pc.if_else(in_id, pair[0], pc.coalesce(other, _the_one_left(pair, effect)))
        effect = pc.coalesce(effect, pair[1])
    effect, other = pc.utf8_upper(effect), pc.utf8_upper(other)
    if cells.mapping.has_one_allele:
        return effect, other.fill_null(UNSTATED)
    return (other, effect) if cells.mapping.alleles.is_swapped else (effect, other)


def _the_one_left(pair: list[Texts], effect: Texts) -> Texts:
    """Whichever of two alleles is not the effect allele. If need be, case decides."""
    first, second = (flags(pc.not_equal(pc.utf8_upper(a), pc.utf8_upper(effect))) for a in pair)
    if (neither := ~first & ~second).any():
        by_case = [flags(pc.not_equal(allele, effect)) for allele in pair]
        first, second = np.where(neither, by_case, [first, second])
    return pc.if_else(first != second, pc.if_else(first, *pair), None)


def _is_summary(snp: Texts) -> Flags:
    found = ids.is_unusual(snp)
    if found.any():
        found[found] = flags(pc.match_substring_regex(snp.filter(found), _SUMMARY_ROW))
    return found


def _is_not_data(cells: Cells, suspects: Flags) -> Flags:
    """An empty row, a footnote, or the header again where files were joined."""
    if not suspects.any():
        return suspects
    size = int(suspects.sum())
    texts = {
        role: pc.utf8_trim_whitespace(column.filter(suspects))
        for role, column in cells.by_role.items()
    }
    texts = {role: pc.if_else(pc.equal(text, ""), None, text) for role, text in texts.items()}
    headers, varied = np.zeros(size, np.int32), np.zeros(size, dtype=bool)
    first = pc.coalesce(*texts.values()) if texts else cells.text("snp").filter(suspects)
    for role, text in texts.items():
        headers += flags(pc.equal(text, cells.mapping.columns[role]))
        varied |= flags(pc.not_equal(text, first))
    is_note = ~present(first) | flags(pc.match_substring(first, " "))
    found = suspects.copy()
    found[suspects] = (headers > 1) | (~varied & is_note)
    return found
