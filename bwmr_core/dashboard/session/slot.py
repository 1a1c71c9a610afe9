"""A file in one role on a page: opened, or with the reason why it cannot be."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bwmr_core.common.errors import InputError
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.scanning import Collector
from bwmr_core.sumstats.text.source import Source

_BYTES_PER_ROW = 400


class Slot:
    def __init__(self, source: Source, key: str, choices: Choices | None = None) -> None:
        """`key` starts with the file's side."""
        self.source, self.choices = source, choices or Choices()
        self.file: Sumstats | InputError
        try:
            self.file = Sumstats(source, key.partition(" ")[0], self.choices)
        except InputError as error:
            self.file = error.with_traceback(None)

    def opened(self) -> Sumstats:
        if isinstance(self.file, InputError):
            raise self.file
        return self.file

    def choices_with(self, changes: Mapping[str, Any]) -> Choices:
        """Less what was said about another sheet, study or trait."""
        kept = self.choices
        if "sheet" in changes:
            kept = Choices()
        elif "study" in changes:
            kept = Choices(sheet=kept.sheet, trait=kept.trait, build=kept.build)
        elif "trait" in changes and kept.trait is not None:
            kept = replace(kept, sample_size=None)
        return replace(kept, **changes)

    def is_other_trait_than(self, other: "Slot") -> bool:
        """Not when a question is first answered: until then there was no trait to describe."""
        if isinstance(self.file, InputError) or isinstance(other.file, InputError):
            return False
        return any(
            mine is not None and mine != theirs
            for mine, theirs in zip(_identity(self.file), _identity(other.file), strict=True)
        )

    def bytes_held(self) -> dict[int, int]:
        passes = self.file.passes.values() if isinstance(self.file, Sumstats) else ()
        rows = sum(each.held + each.held_aside for each in passes if isinstance(each, Collector))
        return bytes_of(self.source) | {id(self): _BYTES_PER_ROW * (1_000 + rows)}


def bytes_of(source: Source) -> dict[int, int]:
    return {id(source): len(source.content) if isinstance(source.content, bytes) else 0}


def _identity(file: Sumstats) -> tuple[str | None, ...]:
    """None where a question is still open."""
    is_open = any(q.chosen is None for q in file.questions if q.field != "trait")
    said = {question.field: question.chosen for question in file.table.questions}
    return (
        said.get("sheet"),
        said.get("study"),
        file.choices.trait,
        None if is_open else file.effect_column,
    )
