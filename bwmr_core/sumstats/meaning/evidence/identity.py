"""Finding the columns that say which SNP a row is about."""

import re

import numpy as np

from bwmr_core.sumstats.builds import named_in
from bwmr_core.sumstats.meaning import vocabulary
from bwmr_core.sumstats.meaning.evidence.assignment import BY_NAME, Assignment
from bwmr_core.sumstats.meaning.evidence.contents import CHROMOSOME, LOCUS, RSID, Column
from bwmr_core.sumstats.meaning.evidence.enough import HARDLY_ANY, MOSTLY, SOME, TO_HINT

# No study is this large, and nearly every chromosome's SNPs reach past it.
_MAYBE_A_POSITION, _SURELY_A_POSITION = 1_000, 10_000_000
_ELSEWHERE = vocabulary.OTHER_VARIANT | {"gene", "region", "ref", "conditional"}
_POSITION_IN_LOCUS = re.compile(r"[:_-](\d{1,10})")
_RSIDS = "the values, which are rsIDs"
_BOTH = "the values, which are chromosomes and positions"


def find_identity(assignment: Assignment) -> None:
    _identifier(assignment)
    assignment.fill("chrom", lambda column: column.looks_like(CHROMOSOME))
    named = assignment.fill("pos", _could_be_positions)
    if named and named.looks_like(LOCUS):
        assignment.take("locus", assignment.release("pos"), _BOTH)
    if assignment.is_open("pos"):
        _sole(assignment, "pos", [c for c in _unnamed(assignment) if _are_positions(c)])
    if assignment.is_open("chrom") and "pos" in assignment.taken:
        options = [column for column in _unnamed(assignment) if column.looks_like(CHROMOSOME)]
        _sole(assignment, "chrom", options if len(options) < 2 else _in_order(options, assignment))
    if not {"chrom", "pos"} <= assignment.taken.keys():
        if "pos" in assignment.inferred:
            assignment.release("pos")
        _locus_column(assignment)
    else:
        _other_build(assignment)
    _more_rsids(assignment)


def _other_build(assignment: Assignment) -> None:
    """UKB-PPP's ids hold GRCh37 positions, beside a column of GRCh38 ones."""
    positions = assignment.taken["pos"].numbers
    for column in assignment.columns("snp", "variant") + assignment.free("snp"):
        if column.name.has(_ELSEWHERE):
            continue
        if column.looks_like(LOCUS):
            found = (_POSITION_IN_LOCUS.search(cell or "") for cell in column.spread)
            others = np.array([match[1] if match else "nan" for match in found], dtype=float)
        elif column.name.role == "pos" and named_in(column.header) and _could_be_positions(column):
            others = column.numbers
        else:
            continue
        gaps = np.abs(others - positions)
        if np.count_nonzero(gaps > 1) > np.count_nonzero(gaps <= 1):
            assignment.take("other_locus", column, "the positions, which differ from the main ones")
            return


def _more_rsids(assignment: Assignment) -> None:
    main = assignment.taken.get("snp")
    if main is None or all(cell and cell.startswith("rs") for cell in main.cells):
        return
    for column in assignment.free("snp"):
        if not column.name.has(_ELSEWHERE) and column.share(RSID) > SOME:
            pairs = zip(main.cells, column.cells, strict=True)
            both = [a == b for a, b in pairs if a and b and a[:2] == b[:2] == "rs"]
            if sum(both) >= (1 - HARDLY_ANY) * len(both):
                assignment.take("other_snp", column, _RSIDS)
                return


def _identifier(assignment: Assignment) -> None:
    """Of several id columns, the one that holds rsIDs, whatever it is called."""
    if "snp" in assignment.taken and assignment.taken["snp"].share(RSID):
        return
    given = [assignment.release("snp")] if "snp" in assignment.taken else []
    named = assignment.named("snp")
    usual = given + [column for column in named if column.name.is_exact]
    usual += assignment.columns("variant")
    others = [
        column
        for column in assignment.free("snp")
        if column not in usual and not column.name.has(vocabulary.OTHER_VARIANT)
    ]
    if column := next((column for column in usual if _has_rsids(column)), None):
        assignment.take("snp", column)
    elif found := [column for column in others if column.share(RSID) > SOME]:
        found.sort(key=lambda column: column.name.role != "snp")
        assignment.take("snp", found[0], _RSIDS)
        if rivals := [column for column in found if column.texts != found[0].texts]:
            assignment.assumptions["snp"] = (
                f"'{found[0].header}' is assumed to hold each row's SNP, but '{rivals[0].header}' "
                "holds other rsIDs. Choose the right one as the SNP id."
            )
    elif usual:
        assignment.take("snp", usual[0])
    elif column := next((column for column in others if column.looks_like(LOCUS)), None):
        assignment.take("snp", column, _BOTH)
    elif column := next((c for c in assignment.free("snp") if c.looks_like(RSID)), None):
        assignment.take("snp", column, _RSIDS)
    elif column := next((c for c in named if _are_labels(c) and c in others), None):
        assignment.take("snp", column, BY_NAME)


def _has_rsids(column: Column) -> bool:
    return any(cell and cell.strip().lower().startswith("rs") for cell in column.cells)


def _are_labels(column: Column) -> bool:
    return not column.is_numeric and len(set(column.texts)) > MOSTLY * len(column.texts) > 0


def _unnamed(assignment: Assignment) -> list[Column]:
    return [column for column in assignment.free("pos") if column.name.role is None]


def _could_be_positions(column: Column) -> bool:
    values = column.counts
    return bool(
        len(values) and (values == np.round(values)).all() and np.median(values) > _MAYBE_A_POSITION
    )


def _are_positions(column: Column) -> bool:
    if not _could_be_positions(column) or column.counts.max() > 1e9:
        return False
    is_varied = len(np.unique(column.counts)) > MOSTLY * len(column.counts)
    return is_varied and len(column.counts) >= TO_HINT and column.counts.max() > _SURELY_A_POSITION


def _in_order(options: list[Column], assignment: Assignment) -> list[Column]:
    """Those that say "chr", or within each of whose values the positions rise."""
    positions = assignment.taken["pos"].numbers

    def sorts(column: Column) -> bool:
        same = np.array(column.spread[1:]) == np.array(column.spread[:-1])
        return bool(same.mean() > SOME and (np.diff(positions)[same] >= 0).all())

    return [c for c in options if not c.is_numeric] or list(filter(sorts, options))


def _sole(assignment: Assignment, role: str, options: list[Column]) -> None:
    if len(options) == 1:
        kind = "positions" if role == "pos" else "chromosomes"
        assignment.take(role, options[0], f"the values, which look like {kind}")


def _locus_column(assignment: Assignment) -> None:
    """Such as "1:55505647", where the id is an rsID."""
    has_loci = any(column.looks_like(LOCUS) for column in assignment.columns("snp"))
    if has_loci or "variant" in assignment.taken or not assignment.is_open("locus"):
        return
    for column in assignment.free("snp"):
        if not column.name.has(_ELSEWHERE) and column.looks_like(LOCUS):
            assignment.take("locus", column, _BOTH)
            return
