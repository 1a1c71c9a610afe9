"""The Screen page's files, settings and finished screens."""

from dataclasses import dataclass, field
from typing import Any, cast

from bwmr_core.analyses.result import Result
from bwmr_core.analyses.screen.plan import Plan
from bwmr_core.analyses.screen.results import Screen
from bwmr_core.dashboard.session.slot import Slot, bytes_of
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.genome.panel import Maps
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source

GROUPS = {"exposures": "exposure", "outcomes": "outcome", "selections": "selection"}
_BYTES_PER_PAIR = 4_000
_RUNS_KEPT = 4


@dataclass(frozen=True)
class ScreenRun:
    """A saved screen has no `plan`. `inputs` is what `Screening.inputs` gave, if they were used."""

    number: int
    screen: Screen
    label: str
    plan: Plan | None
    maps: Maps
    inputs: object


@dataclass(eq=False)
class Screening(Workspace):
    """Its files are opened only when they are looked at or run, and so have no slots."""

    uploads: dict[str, dict[str, Source]] = field(default_factory=lambda: {g: {} for g in GROUPS})
    choices: dict[tuple[Source, str], Choices] = field(default_factory=dict)
    names: dict[Source, str] = field(default_factory=dict)
    runs: list[ScreenRun] = field(default_factory=list)
    # Which run, method and view are on show, by the name of their control.
    showing: dict[str, str] = field(default_factory=dict)
    # The pair that was last opened, with what was done to it, by its run and position.
    opened: dict[tuple[int, int], Workspace] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return "screen"

    def add_run(self, screen: Screen, note: str, plan: Plan | None = None) -> None:
        number = self.runs[-1].number + 1 if self.runs else 1
        is_own = plan and not screen.provenance.simulated
        maps, inputs = (Maps(self.panel, self.chain), self.inputs()) if is_own else (Maps(), None)
        run = ScreenRun(number, screen, f"Screen {number} {note}".strip(), plan, maps, inputs)
        self.runs, self.showing["run"] = [*self.runs, run][-_RUNS_KEPT:], run.label

    def at_hand(self) -> Screen | None:
        shown = (run for run in self.runs if run.label == self.showing.get("run"))
        return next(shown, self.runs[-1]).screen if self.runs else None

    def show_saved(self, result: Result) -> None:
        self.add_run(cast(Screen, result), "(saved)")

    def _trait_sources(self) -> list[Source]:
        return [*self.uploads["exposures"].values(), *self.uploads["outcomes"].values()]

    def set_files(self, group: str, files: dict[str, Source]) -> None:
        with self.changing_files():
            self.uploads[group] = files
        left = {source for files in self.uploads.values() for source in files.values()}
        self.choices = {key: said for key, said in self.choices.items() if key[0] in left}
        self.names = {source: name for source, name in self.names.items() if source in left}

    def correct(self, slot: Slot, side: str, **changes: Any) -> None:
        """A name does not pass to another sheet, study or trait."""
        chosen = self.choices[slot.source, side] = slot.choices_with(changes)
        if slot.is_other_trait_than(Slot(slot.source, side, chosen)):
            self.names.pop(slot.source, None)

    def inputs(self) -> object:
        files = [list(files.values()) for files in self.uploads.values()]
        said = dict(self.choices), {source: name for source, name in self.names.items() if name}
        return files, said, self.settings, self.panel, self.chain

    def bytes_held(self) -> dict[int, int]:
        sources = [source for files in self.uploads.values() for source in files.values()]
        held = {id(run): _BYTES_PER_PAIR * len(run.screen.pairs) for run in self.runs}
        for run in self.runs:
            sources += run.plan.names if run.plan else ()
        held |= super().bytes_held()
        return held | {key: size for source in sources for key, size in bytes_of(source).items()}
