"""Finding a column that divides a table's rows among traits, genes, proteins or taxa."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence import agreement, contents
from bwmr_core.sumstats.meaning.evidence.assignment import BY_NAME, Assignment
from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.text.numbers import cell_text

_TRAIT_ID = re.compile(
    r"(?i)(?:(?:kingdom|phylum|class|order|family|genus|species)[._ ]|[kpcofgs]__).+|cg\d{8}"
    r"|GCST\d+|(?:ieu|ukb|ebi|finn|prot|met|eqtl|bbj)-[a-e]-.+|(?:SeqId_|OID)\d.*"
)
_NAME = re.compile(r"(?=.*[^\W\d_])[^=]+")
_STATE = re.compile(
    r"(?i)true|false|yes|no|[yn]|pass|fail|cis|trans|snp|snv|indel|imputed|genotyped|fixed|random|known"
    r"|novel|new|intergenic|intronic|exonic|.*variant.*|.*utr.*|(?:up|down)stream|missense|[-+?0]+"
)
_SNPS_OF_A_TRAIT = 4
_ONE_LOCUS = 10_000_000
_MOST_WATCHED = 3


def find_traits(assignment: Assignment) -> list[Column]:
    """Returns the columns that might name traits, and so are watched while the file is read."""
    for role in ("trait", "trait_id"):
        assignment.fill(role, lambda column: column.name.is_exact)
    texts = [column for column in assignment.free("snp") if _could_name_traits(column)]
    watched = []
    for column in sorted(texts, key=lambda column: not column.name.has(vocabulary.TRAITS)):
        is_gene = column.name.has(vocabulary.GENES) and not column.name.has(vocabulary.TRAITS)
        if "trait" in assignment.taken:
            is_named = column.name.has(vocabulary.TRAITS) and not _is_annotation(column)
            if is_named:
                watched.append(column)
        elif because := _why_traits(assignment, column, is_gene=is_gene):
            assignment.take("trait", column, because)
        elif _might_be_traits(assignment, column, is_gene=is_gene):
            watched.append(column)
    if assignment.columns("trait", "trait_id"):
        watched = [column for column in watched if _divides_further(assignment, column)]
    return watched[:_MOST_WATCHED]


def _could_name_traits(column: Column) -> bool:
    if column.is_empty or column.name.role in ("snp", "units", "flag", "keep"):
        return (column.name.role == "snp" and column.looks_like(_TRAIT_ID)) or _is_named(column)
    if column.is_numeric:
        return _is_named(column) and not column.is_measured
    if _is_named(column):
        return True
    others = (contents.ALLELE, contents.TWO_ALLELES, contents.RSID, contents.LOCUS, _STATE)
    return column.looks_like(_NAME) and not any(column.share(kind) > 0.5 for kind in others)


def _is_named(column: Column) -> bool:
    telling = vocabulary.TRAITS | vocabulary.GENES
    extra = set(column.name.words) - telling
    return not column.is_empty and column.name.has(telling) and extra <= {"id", "name"}


def _is_annotation(column: Column) -> bool:
    return column.name.has(vocabulary.ANNOTATIONS | {"change", "coding", "aa"})


def _why_traits(assignment: Assignment, column: Column, *, is_gene: bool) -> str | None:
    if column.name.has(vocabulary.TRAITS) and not _is_annotation(column):
        return BY_NAME
    if column.looks_like(_TRAIT_ID):
        return "the values, which name taxa, assays or studies"
    if _is_annotation(column):
        return None
    repeats, explained = _repeats(assignment, column)
    if explained and (is_gene or (explained >= 3 and explained > 0.8 * repeats)):
        return "the same SNPs appearing under several of the values"
    if is_gene and len(set(column.cells)) > 1 and _scattered_share(assignment, column) > 0.5:
        return "the genes, each of which has SNPs all over the genome"
    return None


def _might_be_traits(assignment: Assignment, column: Column, *, is_gene: bool) -> bool:
    if _is_annotation(column):
        return False
    names = list(filter(None, map(cell_text, column.cells)))
    if len(names) < (_SNPS_OF_A_TRAIT if is_gene else 2) * len(set(names)):
        return False
    # A whole genome has many SNPs beside each gene too, but few of them are significant.
    p = assignment.taken.get("p")
    is_list = p is None or bool(np.mean(agreement.as_score(p, "p").values < 4) < 0.5)
    return is_list or not is_gene


def _labels(assignment: Assignment, *roles: str) -> Sequence[tuple[str | None, ...]]:
    return list(zip(*(column.cells for column in assignment.columns(*roles)), strict=True))


def _repeats(assignment: Assignment, column: Column) -> tuple[int, int]:
    """How many rows repeat a SNP, and how many of those are under another of the values."""
    snps = _labels(assignment, "snp") or _labels(assignment, "chrom", "pos")
    rows = [pair for pair in zip(snps, column.cells, strict=False) if all(pair[0]) and pair[1]]
    distinct = len({snp for snp, _ in rows})
    return len(rows) - distinct, len(set(rows)) - distinct


def _divides_further(assignment: Assignment, column: Column) -> bool:
    labels = _labels(assignment, "trait", "trait_id")
    return len(set(zip(labels, column.cells, strict=True))) > len(set(labels))


def _scattered_share(assignment: Assignment, column: Column) -> float:
    """Of the genes, those whose SNPs cannot all be near them."""
    if not {"chrom", "pos"} <= assignment.taken.keys():
        return 0.0
    places = defaultdict(list)
    rows = column.spread, assignment.taken["chrom"].spread, assignment.taken["pos"].numbers
    for gene, chromosome, position in zip(*rows, strict=True):
        if cell_text(gene) and chromosome and position > 0:
            places[gene].append((chromosome, position))
    scattered = [
        min(own)[0] != max(own)[0] or max(own)[1] - min(own)[1] > _ONE_LOCUS
        for own in places.values()
    ]
    return sum(scattered) / max(len(scattered), 1)
