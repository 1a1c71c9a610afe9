"""A GWAS file, opened for one role in an analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np

from bwmr_core.common.errors import ChoiceNeeded, InputError, Question
from bwmr_core.common.findings import Finding
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import examples
from bwmr_core.opengwas.service import Clumping
from bwmr_core.opengwas.studies import about_signs
from bwmr_core.sumstats.builds import Build, Markers
from bwmr_core.sumstats.fetching import Fetching, Request
from bwmr_core.sumstats.meaning import checks
from bwmr_core.sumstats.meaning.cells import Oddities
from bwmr_core.sumstats.meaning.headers import is_known_header
from bwmr_core.sumstats.meaning.mapping import Choices, map_columns
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES, P_ROLES, TRAIT_ROLES
from bwmr_core.sumstats.meaning.values import additive_rows, read_rows
from bwmr_core.sumstats.rows import Row
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.numbers import cell_text
from bwmr_core.sumstats.text.source import Source
from bwmr_core.sumstats.text.table import Table
from bwmr_core.sumstats.traits import blocks_of_trait

FILE_SIDES = ("exposure", "outcome", "selection")
OPENGWAS = "OpenGWAS"
ROW_FIELDS = ("snp", "chrom", "pos", "effect_allele", "other_allele", "beta", "se", "p", "eaf", "n")
_SHOWN_AT_A_TIME = 2_000


class Sumstats:
    """Opening reads only the head of the file; its rows are streamed when they are needed.

    Public: `name`, `dialect`, `columns`, `warnings` and `rows`.
    """

    def __init__(self, source: Source, role: str, choices: Choices | None = None) -> None:
        """`role` is one of FILE_SIDES, followed by a number where there are several exposures."""
        self.source, self.role, self.choices = source, role, choices or Choices()
        self.name, self.side = source.name, role.partition(" ")[0]
        side = self.side
        self.table = Table(source, side, self.choices.sheet, self.choices.study, is_known_header)
        with np.errstate(all="ignore"):
            self.mapping = map_columns(self.table, self.choices)
        self.dialect, self.columns = self.mapping.dialect, dict(self.mapping.columns)
        self.fetching: Fetching | None = None
        if source.study and source.service:
            self.dialect, self.fetching = OPENGWAS, Fetching(source.service, source.study)
        self.oddities = Oddities(self.mapping)
        self.first_rows = checks.sample_rows(self.table, self.mapping, self.oddities)
        self.markers = Markers()
        self.markers.note(self.first_rows)
        presumed = None if side == "selection" else self.mapping.alleles.warning
        self.findings = self.own(
            *checks.doubts(self.table, self.first_rows, self.mapping),
            *([Finding("presumed_allele", presumed)] if presumed else []),
            *self.mapping.assumptions,
            *checks.remarks(self.table, self.first_rows, self.mapping),
            *self.oddities.notes(),
            *about_signs(source.study.id if source.study else self.table.study or ""),
        )
        # Known only after a pass, since a trait can first appear anywhere in the file.
        self.trait_question: Question | None = None
        # The last pass of each kind, so that a changed setting need not read the file again.
        self.passes: dict[str, object] = {}

    def __repr__(self) -> str:
        return f"<Sumstats {self.name!r}, read as {self.dialect}>"

    @property
    def warnings(self) -> list[str]:
        return [finding.text for finding in self.findings]

    def own(self, *findings: Finding) -> list[Finding]:
        """These findings, as said of this file."""
        return [replace(f, text=f"{self.name}: {f.text}", trait=self.role) for f in findings]

    @property
    def allele_finding(self) -> Finding | None:
        """That the effect allele is only presumed, which a second file can settle."""
        return next((each for each in self.findings if each.code == "presumed_allele"), None)

    def rows(self, limit: int = 10) -> list[dict[str, Any]]:
        """The first rows that have an effect, as they were understood.

        A row with values that were worked out from other columns lists them under "derived".
        """
        return list(map(self._as_dict, islice(self._readable_rows(), limit)))

    def preview(self) -> list[dict[str, Any]]:
        """A few rows from the head of the file, which never costs a pass over it."""
        rows = self.first_rows.pick()[: 0 if self.fetching else None]
        usable = rows[rows.rows.has(None)]
        return list(map(self._as_dict, (usable if len(usable) else rows)[:4]))

    def _as_dict(self, row: Row) -> dict[str, Any]:
        shown = {field: getattr(row, field) for field in ROW_FIELDS}
        has = self.columns.keys()
        shown["other_allele"] = row.other_allele or None
        if self.mapping.borrows_frequency:
            shown |= {"beta": None, "se": None}
        derived = {"beta": "beta" not in has, "se": "se" not in has}
        if row.p is None and row.log10_p is not None and has & set(P_ROLES):
            shown["p"], derived["p"] = 10**row.log10_p, True
        fields = [field for field in derived if derived[field] and shown[field] is not None]
        return shown | ({"derived": fields} if fields else {})

    def _readable_rows(self) -> Iterator[Row]:
        for block in blocks_of_trait(self.blocks(silent), self.columns, self.choices.trait):
            block = additive_rows(block, self.mapping)
            for start in range(0, len(block), _SHOWN_AT_A_TIME):
                rows = read_rows(block.take(slice(start, start + _SHOWN_AT_A_TIME)), self.mapping)
                lacks_se = rows.has("no_se") & ("se" not in self.columns)
                yield from rows.pick()[rows.has(None, "only_z", "flagged") | lacks_se]

    def blocks(
        self, progress: Progress, filter_roles: Sequence[str] = (), request: Request | None = None
    ) -> Iterator[Block]:
        """With `filter_roles`, other columns are parsed only for the rows that ask for them.

        A file gives every row. A study gives those of the `request`, or else its top hits.
        """
        table = self._extract(request or Request(Clumping().threshold), progress)
        wanted = list(dict.fromkeys([*self.columns.values(), *self.mapping.watched]))
        roles = (*filter_roles, *TRAIT_ROLES, "test") if filter_roles else ()
        first = list(dict.fromkeys(self.columns[role] for role in roles if role in self.columns))
        return table.blocks(wanted or [table.names[0]], first, progress)

    def _extract(self, request: Request, progress: Progress) -> Table:
        if not self.fetching:
            return self.table
        source = self.fetching.extract(request, self.name, progress)
        table = Table(source, self.side, None, None, is_known_header)
        doubts = self.own(
            *checks.doubts(table, checks.sample_rows(table, self.mapping), self.mapping)
        )
        self.findings = list(dict.fromkeys([*self.findings, *doubts]))
        return table

    def asked_with(self, clumping: Clumping, *, proxies: bool) -> "Sumstats":
        """A study's passes depend on the settings, so each analysis takes a copy of its own."""
        if not self.fetching:
            return self
        own = Sumstats(self.source, self.role, self.choices)
        own.fetching = Fetching(self.fetching.service, self.fetching.study, clumping, proxies)
        return own

    def with_choices(self, **changes: Any) -> "Sumstats":
        return Sumstats(self.source, self.role, replace(self.choices, **changes))

    def in_role(self, role: str) -> "Sumstats":
        return self if role == self.role else Sumstats(self.source, role, self.choices)

    def has_same_results(self, other: "Sumstats") -> bool:
        part = attrgetter("effect_column", "table.sheet", "table.study", "choices.trait")
        return part(self) == part(other) and self.source.has_same_bytes(other.source)

    @property
    def questions(self) -> list[Question]:
        others = (self.mapping.result_sets, self.trait_question)
        return [*self.table.questions, *filter(None, others)]

    @property
    def allele_question(self) -> Question | None:
        """Which of two columns is the effect allele, unless a name or the user has said so."""
        options = tuple(self.columns.get(role, "") for role in ("effect_allele", "other_allele"))
        if self.allele_finding is None or not all(options) or options[0] == options[1]:
            return None
        return Question("column", "effect allele column", options, role="effect_allele")

    @property
    def build(self) -> Build | None:
        """A pass over the file can turn up well-known SNPs, which outweigh what it declares."""
        if self.choices.build:
            return Build(self.choices.build, "your choice")
        return self.markers.build or self.mapping.build

    @property
    def build_findings(self) -> list[Finding]:
        shown, chosen = self.markers.build or self.mapping.build, self.choices.build
        if not (shown and chosen) or shown.name == chosen:
            return []
        text = f"you gave the build as {chosen}, but it seems to be {shown.name}, from"
        return self.own(Finding("other_build", f"{text} {shown.evidence}.", remedy=("build",)))

    @property
    def unused(self) -> list[str]:
        """Headers with values that play no part."""
        used, sample = set(self.columns.values()), self.table.sample
        return [name for name in sample if name not in used and any(sample[name])]

    @property
    def effect_column(self) -> str | None:
        return next((self.columns[r] for r in (*EFFECT_ROLES, "z") if r in self.columns), None)

    @property
    def units(self) -> str | None:
        cells = self.table.sample.get(self.columns.get("units", ""), [])
        return cell_text(cells[0]) if len(set(cells)) == 1 else None

    def missing(self, *, paired: bool = False) -> list[str]:
        if self.side == "selection" and self.columns.keys() & {*P_ROLES, "z"}:
            return checks.missing_identity(self.columns)
        return checks.missing_parts(self.mapping, needs_alleles=not paired)

    def require_ready(self, *, paired: bool = False) -> None:
        """Raise unless the file has what MR needs and the user has answered its questions."""
        for question in filter(None, (*self.table.questions, self.mapping.result_sets)):
            if question.chosen is None:
                raise ChoiceNeeded(self.name, self.role, question)
        if missing := self.missing(paired=paired):
            raise InputError(
                f"{self.name} cannot be used for MR as it is read. No column was found for "
                f"{'; '.join(missing)}. Its columns are: {examples(self.table.names, 20)}. "
                "Choose the right columns if they are among these, or use a fuller file.",
                ("column",),
                self.role,
            )
