"""The errors that users are meant to read."""

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the file or value, the cause and the remedy.

    Like a finding, it names no flag: `remedy` has the settings that help, and `trait` whose.
    """

    def __init__(self, message: str = "", remedy: tuple[str, ...] = (), trait: str = "") -> None:
        super().__init__(message)
        self.remedy, self.trait = remedy, trait


class CannotFit(InputError):
    """A method or diagnostic has no answer for these SNPs. The message says why."""


@dataclass(frozen=True)
class Question:
    """A choice about a file that only the user can make.

    `field` names the choice. If it is "column", the options are headers for `role`.
    """

    field: str
    noun: str
    options: tuple[str, ...]
    chosen: str | None = None
    role: str = ""

    @property
    def plural(self) -> str:
        head, of, rest = self.noun.partition(" of ")
        return f"{head}s{of}{rest}"


class ChoiceNeeded(InputError):
    """A file holds several traits, studies or sheets, and none was chosen."""

    def __init__(self, file_name: str, role: str, question: Question, reason: str = "") -> None:
        self.question = question
        shown = ", ".join(f"'{option}'" for option in question.options[:8])
        more = ", …" if len(question.options) > 8 else ""
        problem = reason or (
            f"holds {len(question.options):,} {question.plural}"
            if question.chosen is None
            else f"has no single {question.noun} called '{question.chosen}'"
        )
        message = f"{file_name} {problem}. Choose one {question.noun}: {shown}{more}."
        super().__init__(message, (question.field,), role)


def check_range(name: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    is_number = isinstance(value, Integral if whole else Real)
    if not (is_number and low <= value <= high):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} is {value!r}; it must be {kind} from {low:,} to {high:,}.")


def check_choice(name: str, value: str, options: Collection[str]) -> None:
    if value not in options:
        raise InputError(f"{name} is {value!r}; it must be one of: {', '.join(options)}.")
