"""Which column plays which role: from the layout, then from names and values together."""

import re
from typing import NamedTuple

from bwmr_core.sumstats.meaning.dialects import COJO_ORDER, Dialect, matching
from bwmr_core.sumstats.meaning.evidence import result_sets
from bwmr_core.sumstats.meaning.evidence.alleles import find_alleles
from bwmr_core.sumstats.meaning.evidence.assignment import Assignment
from bwmr_core.sumstats.meaning.evidence.contents import Column, columns_of
from bwmr_core.sumstats.meaning.evidence.effects import find_effects
from bwmr_core.sumstats.meaning.evidence.frequencies import find_frequency, find_sizes
from bwmr_core.sumstats.meaning.evidence.identity import find_identity
from bwmr_core.sumstats.meaning.evidence.result_sets import ResultSet
from bwmr_core.sumstats.meaning.evidence.trait_columns import find_traits
from bwmr_core.sumstats.meaning.headers import holds_flags
from bwmr_core.sumstats.meaning.roles import rivals_of
from bwmr_core.sumstats.text.layout import Layout, records
from bwmr_core.sumstats.text.table import Table


class Started(NamedTuple):
    """What the layout gives, and the sets of results among which one must be chosen."""

    assignment: Assignment
    sets: list[ResultSet]


def start(table: Table, dialect: Dialect) -> Started:
    assignment = Assignment(columns_of(table.sample, _told_apart(table.layout)), table.side)
    if not _by_position(assignment, table.source.name):
        _from_dialect(assignment, dialect)
    sets, titles = result_sets.find_sets(assignment), _titles(table.layout)
    labels = [titles.get(each.effect.header, each.label) for each in sets]
    if len(set(labels)) < len(labels):
        labels = [each.effect.header for each in sets]
    sets = [each._replace(label=label) for each, label in zip(sets, labels, strict=True)]
    return Started(assignment, sets)


def finish(started: Started, chosen: ResultSet | None) -> list[Column]:
    """Completes the assignment. Returns the columns that might name traits."""
    assignment = started.assignment
    result_sets.keep_to(assignment, started.sets, chosen)
    find_effects(assignment)
    find_sizes(assignment)
    find_identity(assignment)
    find_alleles(assignment)
    find_frequency(assignment)
    _row_marks(assignment)
    return find_traits(assignment)


def _told_apart(layout: Layout) -> dict[str, str]:
    """The names to read. The second "Beta" goes with the second "SE"."""
    renamed: dict[str, str] = {}
    for name in layout.repeated_names:
        later = enumerate(layout.namesakes(name), start=2)
        renamed |= {header: f"copy{at} {name}" for at, header in later}
    return renamed | dict(layout.fuller_names)


def _titles(layout: Layout) -> dict[str, str]:
    """For repeated names: the heading that spans them in the row above, or else the header."""
    if not layout.repeated_names:
        return {}
    above = next(records(layout.preamble.split("\n")[-1:], layout.separator)).cells
    titles, last = {}, ""
    for at, header in enumerate(layout.names):
        last = (above[at] if 0 < at < len(above) else "") or last
        if re.sub(r" \(column \d+\)$", "", header) in layout.repeated_names:
            titles[header] = last or header
    return titles


def _by_position(assignment: Assignment, file_name: str) -> bool:
    columns = assignment.all
    is_cojo = file_name.lower().removesuffix(".gz").endswith(".ma")
    has_alleles = all((column.cells[0] or "").isalpha() for column in columns[1:3])
    if not (is_cojo and len(columns) == len(COJO_ORDER) and has_alleles):
        return False
    for role, column in zip(COJO_ORDER, columns, strict=True):
        # Files named so also turn up with a true minor frequency.
        if column.name.role != "maf":
            assignment.take(role, column)
    return True


def _from_dialect(assignment: Assignment, dialect: Dialect) -> None:
    by_header = {column.header: column for column in assignment.all}
    assignment.set_aside(by_header[header] for header in matching(dialect.ignores, list(by_header)))
    reads = dialect.columns
    # A column that says which allele counts, as the Million Veteran Program adds, outweighs ALT.
    if "ea=alt" in dialect.reads and any(
        c.name.is_exact for c in assignment.named("effect_allele")
    ):
        reads = {r: reads[r] for r in reads.keys() - {"effect_allele", "other_allele", "eaf"}}
    for role, patterns in reads.items():
        found = [by_header[h] for name in patterns for h in matching(name, list(by_header))]
        if found:
            assignment.take(role, min(found, key=lambda column: column.is_empty))
        if found or not patterns:
            assignment.settled.update(rivals_of(role))
    if dialect.presumes and (column := assignment.taken.get("effect_allele")):
        assignment.presume_effect_allele(f"'{column.header}'")


def _row_marks(assignment: Assignment) -> None:
    for role in ("keep", "units"):
        assignment.fill(role, lambda column: column.name.is_exact)
    if pair_mark := next((c for c in assignment.named("keep") if c.name.is_exact), None):
        assignment.take("keep_pair", pair_mark)
    assignment.fill("flag", lambda column: holds_flags(column.header, column.texts))
    for column in assignment.free():
        if column.name.words == ("test",) and "ADD" in column.cells:
            assignment.taken.setdefault("test", column)
