"""One pass over a file, handing each trait's rows to a collector that keeps what it needs."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.errors import ChoiceNeeded, InputError, Question
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import cached
from bwmr_core.common.memory import give_back
from bwmr_core.common.progress import Progress
from bwmr_core.sumstats.fetching import Request
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.cells import Oddities
from bwmr_core.sumstats.meaning.values import additive_rows, read_rows
from bwmr_core.sumstats.rows import PROBLEMS, Row, Rows
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.traits import answers_to, label_rows

_UNUSABLE_ROWS_LISTED = 1_000
_ROWS_WORTH_RELEASING = 100_000
_RAGGED = "wrong_number_of_values"


@dataclass(eq=False)
class Collector(ABC):
    """What every pass records about one trait. Unusable rows are counted, the first listed."""

    file: Sumstats
    trait: str = ""
    total_rows: int = 0
    unusable: list[Row] = field(default_factory=list)
    unusable_counts: Counter[str] = field(default_factory=Counter)
    held: int = 0
    _parts: list[Rows] = field(default_factory=list)

    @cached
    def rows(self) -> Rows:
        """All that is held. Ask only once the pass is over."""
        parts, self._parts = self._parts, []
        if self.held > _ROWS_WORTH_RELEASING:
            give_back()
        rows = Rows.joined(parts)
        if self.held > _ROWS_WORTH_RELEASING:
            del parts
            give_back()
        return rows

    @cached
    def oddities(self) -> Oddities:
        return Oddities(self.file.mapping)

    @cached
    def findings(self) -> list[Finding]:
        """About the rows that were read closely, beyond what the file's first rows showed."""
        notes = self.oddities.notes(besides=self.file.oddities)
        return self.file.own(*notes) + self.file.build_findings

    def read(self, block: Block) -> Rows:
        rows = read_rows(block, self.file.mapping, self.oddities)
        self.file.markers.note(rows)
        return rows

    @property
    def held_aside(self) -> int:
        """Rows of the background sample, at most."""
        return 0

    def hold(self, rows: Rows) -> None:
        self._parts.append(rows)
        self.held += len(rows)

    def release(self) -> Rows:
        parts, self._parts, self.held = self._parts, [], 0
        return Rows.joined(parts)

    @abstractmethod
    def add(self, block: Block) -> None: ...

    def finish(self) -> None:  # noqa: B027
        """The pass is over."""

    @property
    @abstractmethod
    def usable_rows(self) -> int: ...

    @property
    @abstractmethod
    def filter_roles(self) -> tuple[str, ...]:
        """The columns from which `add` tells which rows deserve a careful reading."""

    @property
    @abstractmethod
    def request(self) -> Request:
        """The rows that it is after, for a source that cannot give all."""

    def reject(self, problem: str, count: int, rows: Callable[[slice], Iterable[Row]]) -> None:
        room = _UNUSABLE_ROWS_LISTED - self.unusable_counts[problem]
        self.unusable += rows(slice(room)) if room > 0 else ()
        self.unusable_counts[problem] += count

    def reject_unusable(self, rows: Rows) -> None:
        for code in np.unique(rows.problem[rows.problem > 0]).tolist():
            picked = rows.pick(np.flatnonzero(rows.problem == code))
            self.reject(PROBLEMS[code] or "", len(picked), picked.__getitem__)

    def feed(self, block: Block) -> None:
        kept = additive_rows(block, self.file.mapping)
        if len(kept) < len(block):
            self.unusable_counts["not_additive"] += len(block) - len(kept)
        self.total_rows += len(kept)
        self.add(kept)


Kind = TypeVar("Kind", bound=Collector)


def scan_traits(
    file: Sumstats, new: Callable[[], Kind], progress: Progress, *, every_trait: bool
) -> dict[str, Kind]:
    """A collector for every trait, or else for the file's one chosen trait."""
    chosen = file.choices.trait
    collectors: dict[str, Kind] = {}
    labels: dict[str, None] = {}
    stray = new()
    most = limits.SCREEN_TRAITS_PER_FILE if every_trait else limits.TRAITS_PER_FILE
    for block in file.blocks(progress, stray.filter_roles, stray.request):
        rows_of = label_rows(block, file.columns)
        labels |= dict.fromkeys(rows_of)
        if len(labels) > most:
            raise InputError(
                f"{file.name} holds more than the limit of {most:,} traits. Split the file, or "
                "choose no trait column if that column does not name traits."
            )
        for label, rows in rows_of.items():
            # Until a choice is made, a second trait is read only for its name.
            is_first = not label or label in collectors or not any(collectors)
            wanted = answers_to(label, chosen) if chosen else every_trait or is_first
            if wanted or not label:
                if label not in collectors:
                    collectors[label] = new()
                    collectors[label].trait = label
                collectors[label].feed(block if len(rows) == len(block) else block.take(rows))
        if block.ragged:
            under = f"values under {len(file.table.layout.names)} column names"
            ragged = [
                Row(line, problem=_RAGGED, detail=f"{len(cells)} {under}")
                for line, cells in block.ragged
            ]
            stray.reject(_RAGGED, len(ragged), ragged.__getitem__)
    named = tuple(label for label in labels if label)
    question = Question("trait", "trait", named, chosen)
    file.trait_question = question if len(named) > 1 else None
    if named and (unlabelled := collectors.pop("", None)):
        stray.unusable_counts += Counter(no_trait=unlabelled.usable_rows)
    if chosen in collectors:
        collectors = {chosen: collectors[chosen]}
    if (chosen and named and len(collectors) != 1) or (
        not chosen and not every_trait and len(named) > 1
    ):
        raise ChoiceNeeded(file.name, file.role, question)
    if chosen and not named:
        raise InputError(f"{file.name} has no column of traits in which to find '{chosen}'.")
    for collector in collectors.values():
        collector.finish()
        collector.unusable += stray.unusable
        collector.unusable_counts += stray.unusable_counts
    return collectors
