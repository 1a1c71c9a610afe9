"""Finding the columns that, together, say which analysis a row belongs to.

Names give some of them. The rest are the fewest columns under which no SNP has two effects.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence import agreement, contents
from bwmr_core.sumstats.meaning.evidence.assignment import BY_NAME, Assignment
from bwmr_core.sumstats.meaning.evidence.contents import Column
from bwmr_core.sumstats.meaning.evidence.enough import HALF, MOSTLY
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, TRAIT_PARTS, TRAIT_ROLES
from bwmr_core.sumstats.text.numbers import cell_text, is_missing

_TRAIT_ID = re.compile(
    r"(?i)(?:(?:kingdom|phylum|class|order|family|genus|species)[._ ]|[kpcofgs]__).+|cg\d{8}"
    r"|GCST\d+|(?:ieu|ukb|ebi|finn|prot|met|eqtl|bbj)-[a-e]-.+|(?:SeqId_|OID)\d.*"
)
_STATE = re.compile(
    r"(?i)true|false|yes|no|[yn]|pass|fail|cis|trans|snp|snv|indel|imputed|genotyped|fixed|random|known"
    r"|novel|new|intergenic|intronic|exonic|.*variant.*|.*utr.*|(?:up|down)stream|missense|[\W\d]+|.*=.*"
)
_NO_LABELS = (contents.ALLELE, contents.TWO_ALLELES, contents.RSID, contents.LOCUS, _STATE)
_TELLING = vocabulary.TRAITS | vocabulary.GENES | vocabulary.CONTEXTS | vocabulary.STUDIES
# Fewer could be slips in the file, which any column may happen to separate.
_CLASHES_WITHOUT_A_NAME = 3
_SNPS_OF_A_TRAIT, _ONE_LOCUS, _Z_OF_AN_INSTRUMENT, _MOST_WATCHED = 4, 10_000_000, 4, 3


class _Results:
    """The first rows that have an effect."""

    def __init__(self, assignment: Assignment) -> None:
        effects = [c for c in assignment.columns(*EFFECT_ROLES, "z") if not c.is_empty]
        cells = effects[0].cells if effects else ()
        self.at = [at for at, cell in enumerate(cells) if not is_missing(cell)]
        # A SNP may be listed once for each of its alleles.
        self._sizes = [(cells[at] or "").lstrip("+-− ") for at in self.at]
        ids = self.labels(assignment.columns("snp") or assignment.columns("chrom", "pos"))
        alleles = self.labels(assignment.columns("effect_allele", "other_allele", "variant"))
        self._snps = [
            (snp, frozenset(pair)) if all(snp) else row
            for row, (snp, pair) in enumerate(zip(ids, alleles, strict=True))
        ]

    def labels(self, columns: Sequence[Column]) -> list[tuple[str | None, ...]]:
        return [tuple(column.cells[at] for column in columns) for at in self.at]

    def groups(self, *columns: Column) -> int:
        return len(set(self.labels(columns)))

    def clashes(self, *columns: Column) -> int:
        """How often a SNP has a further effect under the same values of these columns."""
        keys = list(zip(self._snps, self.labels(columns), strict=True))
        return len(set(zip(keys, self._sizes, strict=True))) - len(set(keys))

    def are_divided_alike(self, first: Column, second: Column) -> bool:
        return 1 < self.groups(first) == self.groups(second) == self.groups(first, second)


def find_traits(assignment: Assignment) -> list[Column]:
    """Returns the columns that might divide it further, which are watched as the file is read."""
    for role in ("trait", "trait_id"):
        assignment.fill(role, lambda column: column.name.is_exact)
    results = _Results(assignment)
    theirs = [c for c in assignment.all if c not in assignment.shared and c.name.role == "trait"]
    options = [
        column
        for column in sorted(assignment.free("snp"), key=_preference)
        if _holds_labels(column, results)
        and not (assignment.is_paired and any(results.are_divided_alike(column, c) for c in theirs))
    ]

    def take(column: Column, because: str) -> None:
        roles = TRAIT_PARTS if column.name.has(vocabulary.CONTEXTS) else ("trait", *TRAIT_PARTS)
        if role := next(filter(assignment.is_open, roles), None):
            assignment.take(role, column, because)
            options.remove(column)

    def divides(column: Column) -> bool:
        taken = assignment.columns(*TRAIT_ROLES)
        return results.groups(*taken, column) > results.groups(*taken)

    _prefer_readable_names(assignment, results)
    for column in list(options):
        # In a paired table, a trait that is marked for neither side is taken to be the exposure.
        is_mine = column.side or not assignment.is_paired or assignment.side != "outcome"
        has_context = any(map(_is_context, assignment.taken.values()))
        is_new = divides(column) or (
            not has_context if _is_context(column) else assignment.is_open("trait")
        )
        if is_mine and (because := _why_traits(assignment, column)) and is_new:
            take(column, because)
            _prefer_readable_names(assignment, results)
    for column in _fewest_without_clashes(results, assignment.columns(*TRAIT_ROLES), options):
        take(column, "the same SNPs having other effects under other values")
    # A column that is the same throughout the first rows may change later.
    watched = [
        column
        for column in options
        if not column.name.has(vocabulary.ANNOTATIONS) and column not in assignment.taken.values()
        if results.groups(column) == 1
        or (divides(column) and _might_be_traits(assignment, column, results))
    ]
    return watched[:_MOST_WATCHED]


def _preference(column: Column) -> list[bool]:
    kinds = (
        vocabulary.TRAITS - vocabulary.READABLE,
        vocabulary.GENES,
        vocabulary.CONTEXTS,
        vocabulary.STUDIES,
    )
    return [not column.name.has(words) for words in kinds] + [column.is_numeric]


def _is_context(column: Column) -> bool:
    return column.name.has(vocabulary.CONTEXTS)


def _holds_labels(column: Column, results: _Results) -> bool:
    filled = sum(not is_missing(column.cells[at]) for at in results.at)
    if not filled or filled < MOSTLY * len(results.at) or column.is_measured:
        return False
    if column.name.has(_TELLING) and set(column.name.words) <= _TELLING | vocabulary.NAMING:
        return not any(map(column.looks_like, (contents.RSID, contents.LOCUS)))
    if column.looks_like(_TRAIT_ID):
        return True
    is_other = column.name.role in ("snp", "units", "flag", "keep")
    is_other |= column.name.has(vocabulary.ANNOTATIONS) or column.is_numeric
    return not is_other and not any(column.share(kind) > HALF for kind in _NO_LABELS)


def _why_traits(assignment: Assignment, column: Column) -> str | None:
    if column.name.has(vocabulary.TRAITS) or _is_context(column):
        return BY_NAME
    if column.looks_like(_TRAIT_ID) and assignment.is_open("trait"):
        return "the values, which name taxa, assays or studies"
    if column.name.has(vocabulary.GENES) and _is_scattered(assignment, column):
        return "the genes, each of which has SNPs all over the genome"
    return None


def _fewest_without_clashes(
    results: _Results, taken: Sequence[Column], options: Sequence[Column]
) -> list[Column]:
    if not (before := results.clashes(*taken)):
        return []
    # A nameless column with a value for nearly every row would separate anything.
    needed = [
        c for c in options if c.name.has(_TELLING) or results.groups(c) <= HALF * len(results.at)
    ]
    fewest = results.clashes(*taken, *needed)
    for column in reversed(needed.copy()):
        others = [other for other in needed if other is not column]
        least = 1 if column.name.has(_TELLING) else max(_CLASHES_WITHOUT_A_NAME, fewest)
        if (without := results.clashes(*taken, *others)) - fewest < least:
            needed, fewest = others, without
    if any(column.is_numeric for column in needed):
        # A PubMed id tells studies apart, but a reader wants the study's name too.
        needed[:0] = [c for c in options if c.name.words == ("study",) and c not in needed]
    return needed if fewest < before else []


def _prefer_readable_names(assignment: Assignment, results: _Results) -> None:
    """Beside "100001_irnt", a description such as "Food weight" names the trait."""
    code = assignment.taken.get("trait")
    if not code or not assignment.is_open("trait_id") or code.name.has(vocabulary.READABLE):
        return
    allowed = _TELLING | vocabulary.NAMING | set(code.name.words)
    for column in assignment.free("snp"):
        is_name = column.name.has(vocabulary.READABLE) and set(column.name.words) <= allowed
        names_each = (
            results.groups(code, column) == results.groups(code) < 2 * results.groups(column)
        )
        if is_name and column.name.role != "snp" and names_each and results.groups(code) > 1:
            assignment.take("trait_id", assignment.release("trait"), BY_NAME)
            assignment.take("trait", column, BY_NAME)
            return


def _might_be_traits(assignment: Assignment, column: Column, results: _Results) -> bool:
    """In a list of instruments, several traits need share no SNP. Elsewhere they would."""
    if assignment.columns("trait") or len(results.at) < _SNPS_OF_A_TRAIT * results.groups(column):
        return False
    p = assignment.taken.get("p")
    return not p or bool(np.mean(agreement.as_score(p, "p").values < _Z_OF_AN_INSTRUMENT) < HALF)


def _is_scattered(assignment: Assignment, genes: Column) -> bool:
    """Whether most of them have SNPs that cannot all be near them."""
    if not {"chrom", "pos"} <= assignment.taken.keys() or not assignment.is_open("trait"):
        return False
    places = defaultdict(list)
    rows = genes.spread, assignment.taken["chrom"].spread, assignment.taken["pos"].numbers
    for gene, chromosome, position in zip(*rows, strict=True):
        if cell_text(gene) and chromosome and position > 0:
            places[gene].append((chromosome, position))
    scattered = sum(
        min(own)[0] != max(own)[0] or max(own)[1] - min(own)[1] > _ONE_LOCUS
        for own in places.values()
    )
    return len(places) > 1 and scattered > HALF * len(places)
