"""How one trait is read from a table: what was recognised, corrected by the user's choices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from bwmr_core.common.errors import ChoiceNeeded, InputError, Question, check_choice, check_range
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import examples
from bwmr_core.sumstats.builds import BUILDS, Build
from bwmr_core.sumstats.meaning import declared, recognition, roles
from bwmr_core.sumstats.meaning.dialects import Dialect, recognise
from bwmr_core.sumstats.meaning.evidence.alleles import other_comes_first
from bwmr_core.sumstats.meaning.evidence.assignment import Assignment, best_guesses
from bwmr_core.sumstats.meaning.evidence.names import allele_mark, read_name
from bwmr_core.sumstats.meaning.evidence.result_sets import ResultSet, default_set
from bwmr_core.sumstats.meaning.headers import words
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, ONE_CELL, ROLES, rivals_of
from bwmr_core.sumstats.text.numbers import uses_decimal_comma
from bwmr_core.sumstats.text.table import Table


@dataclass(frozen=True)
class Choices:
    """What the user said about a file. In `columns`, None or "" leaves a role unfilled."""

    columns: Mapping[str, str | None] = field(default_factory=dict)
    swap_alleles: bool = False
    sheet: str | None = None
    study: str | None = None
    trait: str | None = None
    sample_size: float | None = None
    keep_flagged: bool = False
    build: str | None = None

    def __post_init__(self) -> None:
        for role in self.columns:
            check_choice("A column's role", role, ROLES)
        if self.build is not None:
            check_choice("The genome build", self.build, BUILDS)
        if self.sample_size is not None:
            check_range("The sample size", self.sample_size, 4, 10**10)


@dataclass(frozen=True)
class AlleleReading:
    """`certainty` is "presumed" if only convention names the effect allele."""

    certainty: Literal["named", "presumed", "unknown"]
    warning: str | None
    is_swapped: bool
    is_numbered: bool
    # Of two alleles in one cell, or in an id.
    other_is_first: bool
    # The other allele is the reference genome's, which tells an insertion from a deletion.
    follows_reference: bool


@dataclass(frozen=True)
class ColumnMapping:
    dialect: str
    columns: Mapping[str, str]
    # By role: what showed a column's meaning, where neither a layout nor a usual name did.
    inferred: Mapping[str, str]
    # For roles that are needed and unfilled.
    guesses: Mapping[str, str]
    # Headers that might divide the rows among traits.
    watched: tuple[str, ...]
    alleles: AlleleReading
    keep_flagged: bool
    decimal_comma: bool
    sample_size: float | None
    scale: str
    build: Build | None
    assumptions: tuple[Finding, ...]
    doubt: str | None
    result_sets: Question | None
    # The cases and controls that the file declares for all of its rows.
    counts: tuple[float, float] | None
    has_one_allele: bool

    @property
    def has_frequency(self) -> bool:
        return not self.columns.keys().isdisjoint((*roles.FREQUENCY_ROLES, "maf"))

    @property
    def borrows_frequency(self) -> bool:
        return self.scale == "standardised" and "z" in self.columns and not self.has_frequency

    @property
    def n_is_total(self) -> bool:
        return "eff" not in self.columns.get("n", "").lower()


def with_choice(
    columns: Mapping[str, str | None], role: str, header: str | None
) -> dict[str, str | None]:
    """Earlier column choices, less those that this one contradicts."""

    def contradicts(other: str, name: str | None) -> bool:
        clashes = name == header and {role, other} not in ONE_CELL
        return bool(header and name) and (clashes or other in rivals_of(role))

    kept = {key: name for key, name in columns.items() if not contradicts(key, name)}
    return kept | {role: header}


def is_named_after_an_allele(header: str) -> bool:
    """A frequency called A1FREQ is A1's, whichever is the effect allele."""
    return allele_mark(read_name(header).words) not in (None, "effect", "other")


def map_columns(table: Table, choices: Choices) -> ColumnMapping:
    dialect = recognise(table.sample)
    if dialect.refusal:
        raise InputError(f"{table.source.name} {dialect.refusal}")
    started = recognition.start(table, dialect)
    chosen, question = _chosen_set(table, dialect, started.sets, choices)
    watched = recognition.finish(started, chosen)
    assignment = started.assignment
    recognised = {role: column.header for role, column in assignment.taken.items()}
    if "trait" in choices.columns:
        # The user's word replaces what was inferred about the traits.
        found = set(roles.TRAIT_ROLES) & assignment.inferred.keys()
        recognised = {role: header for role, header in recognised.items() if role not in found}
    columns = _corrected(table, recognised, choices)
    alleles = _alleles(assignment, columns, choices)
    answered = {rival for role in choices.columns for rival in rivals_of(role)}
    numeric = [columns[role] for role in (*EFFECT_ROLES, "se", "z", "p") if role in columns]
    stated = declared.about_the_study(table, dialect)
    has_counts = stated.cases and stated.controls
    return ColumnMapping(
        dialect=dialect.name,
        columns={role: columns[role] for role in ROLES if role in columns},
        inferred={
            role: because
            for role, because in assignment.inferred.items()
            if role not in answered and columns.get(role) == recognised.get(role)
        },
        guesses=best_guesses(assignment, columns),
        watched=() if "trait" in choices.columns else tuple(column.header for column in watched),
        alleles=alleles,
        keep_flagged=choices.keep_flagged,
        decimal_comma=uses_decimal_comma(
            cell and cell.partition("(")[0] for key in numeric for cell in table.sample[key]
        ),
        sample_size=choices.sample_size or stated.cases + stated.controls or None,
        counts=(stated.cases, stated.controls) if has_counts else None,
        scale=stated.scale or declared.scale(dialect, table, columns, recognised),
        build=declared.build(table, dialect, columns),
        has_one_allele=table.side != "selection"
        and "effect_allele" in columns
        and columns.keys().isdisjoint(("other_allele", "ref", "variant")),
        assumptions=(
            *(
                Finding(f"assumed_{role}", text)
                for role, text in assignment.assumptions.items()
                if role not in answered
            ),
            *([Finding("layout_note", dialect.note)] if dialect.note else []),
            *_default_note(question, choices),
            *_idle_choices(table, choices, columns, has_sets=question is not None),
            *_name_notes(table, columns, answered, has_sets=question is not None),
        ),
        doubt=dialect.doubt,
        result_sets=question,
    )


def _chosen_set(
    table: Table, dialect: Dialect, sets: Sequence[ResultSet], choices: Choices
) -> tuple[ResultSet | None, Question | None]:
    """Until the user has chosen, the first set serves for the preview."""
    picked = {choices.columns.get(role) for role in (*EFFECT_ROLES, "z")} - {None, ""}
    labels = tuple(each.label for each in sets)
    # A VCF's studies are the table's question.
    wanted = None if table.study else choices.study
    if len(sets) < 2 and not (picked and sets and sets[0].found):
        return next(iter(sets), None), None
    if picked and (wanted is None or len(sets) < 2):
        return next((each for each in sets if each.effect.header in picked), None), None
    question = Question("study", dialect.sets_are, labels, wanted)
    if wanted is None:
        default = default_set(sets)
        return default or sets[0], replace(question, chosen=default and default.label)
    if wanted not in labels:
        raise ChoiceNeeded(table.source.name, table.side, question)
    return sets[labels.index(wanted)], question


def _default_note(question: Question | None, choices: Choices) -> Iterator[Finding]:
    if question and question.chosen is not None and choices.study is None:
        text = (
            f"it holds results for {examples(question.options, 8)}. '{question.chosen}' is used; "
            f"choose another {question.noun} if it suits your other file or your question better."
        )
        yield Finding("default_results", text, remedy=("study",))


def _idle_choices(
    table: Table, choices: Choices, columns: Mapping[str, str], *, has_sets: bool
) -> list[Finding]:
    idle = {
        f"it has no sheets or files inside, so the choice of '{choices.sheet}'": (
            choices.sheet and table.sheet is None
        ),
        f"it has one set of results, so the choice of '{choices.study}'": (
            choices.study and not (has_sets or table.study)
        ),
        "it has no column of flags, so keeping flagged rows": (
            choices.keep_flagged and "flag" not in columns
        ),
        "it has no alleles, so swapping them": (
            choices.swap_alleles and columns.keys().isdisjoint(("effect_allele", "variant"))
        ),
        f"its own sample sizes in '{columns.get('n')}' are used, so the one you gave": (
            choices.sample_size and "n" in columns and all(table.sample[columns["n"]])
        ),
    }
    return [Finding("unused_choice", f"{what} has no effect.") for what in idle if idle[what]]


def _name_notes(
    table: Table, columns: Mapping[str, str], answered: set[str], *, has_sets: bool
) -> Iterator[Finding]:
    for header in dict.fromkeys(columns[role] for role in columns if role not in answered):
        namesakes = (table.sample[name] for name in table.layout.namesakes(header))
        if not has_sets and any(cells != table.sample[header] for cells in namesakes):
            yield Finding(
                "repeated_header",
                f"several columns are called '{header}'. The first is used; check that it is the "
                "right one.",
            )
    if words(columns.get("beta", ""))[-1:] == ("x",) and "beta" not in answered:
        text = "columns ending in x are assumed to be the exposure's, y the outcome's."
        yield Finding("assumed_sides", text)


def _alleles(assignment: Assignment, columns: Mapping[str, str], choices: Choices) -> AlleleReading:
    warning = assignment.assumptions.pop("effect_allele", None)
    is_told = choices.swap_alleles or bool({"effect_allele", "variant"} & choices.columns.keys())
    effect = columns.get("effect_allele")
    marks = [
        allele_mark(read_name(columns.get(r, "")).words) for r in ("effect_allele", "other_allele")
    ]
    other_is_first = other_comes_first(effect or columns.get("variant", ""), in_id=not effect)
    by_reference = marks == ["alt", "ref"] or (
        not effect and "variant" in columns and other_is_first
    )
    return AlleleReading(
        follows_reference=by_reference and not choices.swap_alleles,
        certainty="named" if is_told else assignment.effect_allele,
        warning=None if is_told else warning,
        is_swapped=choices.swap_alleles,
        is_numbered=assignment.numbered_alleles,
        other_is_first=other_is_first,
    )


def _corrected(table: Table, recognised: Mapping[str, str], choices: Choices) -> dict[str, str]:
    chosen = {role: header for role, header in choices.columns.items() if header}
    for role, header in chosen.items():
        if header not in table.names:
            raise InputError(
                f"{table.source.name} has no column '{header}' to use as {role}. "
                f"Its columns are: {examples(table.names, 30)}."
            )
    ruled_out = {rival for role in chosen for rival in rivals_of(role)}

    def stays(role: str, header: str) -> bool:
        takers = [key for key, name in chosen.items() if name == header]
        shares = all(recognised.get(key) == header for key in takers)
        return shares and role not in ruled_out and role not in choices.columns

    columns = {role: header for role, header in recognised.items() if stays(role, header)} | chosen
    effect, other = recognised.get("effect_allele"), recognised.get("other_allele")
    exchanged = other not in (None, effect) and chosen.get("effect_allele") == other
    if exchanged and effect and "other_allele" not in choices.columns:
        columns["other_allele"] = effect
    if exchanged != choices.swap_alleles:
        for role, opposite in (("eaf", "other_frequency"), ("other_frequency", "eaf")):
            if role not in chosen and is_named_after_an_allele(columns.get(role, "")):
                columns[opposite] = columns.pop(role)
                break
    return columns
