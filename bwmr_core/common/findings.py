"""What a check found, and the one function that turns findings into a grade."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Grade = Literal["firm", "tentative", "none", "unclear"]
GRADE_LABELS: dict[Grade, str] = {
    "firm": "Firm",
    "tentative": "Tentative",
    "none": "No clear evidence",
    "unclear": "Unclear",
}


@dataclass(frozen=True)
class Finding:
    """A `doubt` keeps a verdict from being firm, `unclear` withholds it, and a `warning` neither.

    Codes are in JSON and saved analyses, so they never change. `text` names no flag: `remedy` names
    the settings that help, and `trait` whose they are, for the command to spell out. `brief` is the
    clause for a headline.
    """

    code: str
    text: str
    severity: Literal["warning", "doubt", "unclear"] = "warning"
    trait: str = ""
    remedy: tuple[str, ...] = ()
    brief: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Verdict:
    """`direction` is 1 for raises, −1 for lowers, and 0 unless firm or tentative."""

    grade: Grade
    direction: int
    text: str
    reasons: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"reasons": list(self.reasons)}


def misread(code: str, text: str, remedy: tuple[str, ...] = ("column",)) -> Finding:
    """Evidence that a file's columns do not mean what they were taken to."""
    return Finding(code, text, "unclear", remedy=remedy, brief="a file may be misread")


def graded(direction: int, findings: Iterable[Finding]) -> tuple[Grade, list[Finding]]:
    """The grade of an effect in this direction (0 if none was found), and the findings to blame."""
    distinct = dict.fromkeys(findings)
    if grave := [finding for finding in distinct if finding.severity == "unclear"]:
        return "unclear", grave
    doubts = [finding for finding in distinct if finding.severity == "doubt"]
    if not direction:
        return "none", doubts
    return ("tentative" if doubts else "firm"), doubts
