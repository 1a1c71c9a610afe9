"""The Screen page's files, settings and finished screens."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bwmr_core.dashboard.session.slot import Slot, bytes_of
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.methods.registry import QUICK_METHODS
from bwmr_core.settings import Settings, changed
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source

if TYPE_CHECKING:
    from bwmr_core.analyses.screen.results import Screen

GROUPS = {"exposures": "exposure", "outcomes": "outcome", "selections": "selection"}
_BYTES_PER_PAIR = 4_000


@dataclass(frozen=True)
class ScreenRun:
    """`inputs` is what `Screening.inputs` gave when it was run, or None for the example."""

    number: int
    screen: "Screen"
    maps: Maps
    inputs: object
    label: str

    @property
    def simulated(self) -> bool:
        return self.inputs is None


@dataclass
class Screening:
    uploads: dict[str, dict[str, Source]] = field(default_factory=lambda: {g: {} for g in GROUPS})
    settings: Settings = field(default_factory=lambda: Settings(methods=QUICK_METHODS))
    both_directions: bool = False
    panel: Panel | None = None
    chain: Chain | None = None
    choices: dict[tuple[Source, str], Choices] = field(default_factory=dict)
    names: dict[Source, str] = field(default_factory=dict)
    runs: list[ScreenRun] = field(default_factory=list)
    # Which run, method and view are on show, by the name of their control.
    showing: dict[str, str] = field(default_factory=dict)
    # The pair that was last opened, with what was done to it, by its run and position.
    opened: dict[tuple[int, int], Workspace] = field(default_factory=dict)

    def set_panel(self, panel: Panel | None) -> None:
        self.panel = panel

    def set_files(self, group: str, files: dict[str, Source]) -> None:
        self.uploads[group] = files
        left = {source for files in self.uploads.values() for source in files.values()}
        self.choices = {key: said for key, said in self.choices.items() if key[0] in left}
        self.names = {source: name for source, name in self.names.items() if source in left}

    def choose(self, slot: Slot, side: str, **changes: Any) -> None:
        """A name does not pass to another sheet, study or trait."""
        chosen = self.choices[slot.source, side] = slot.choices_with(changes)
        if slot.is_other_trait_than(Slot(slot.source, side, chosen)):
            self.names.pop(slot.source, None)

    def inputs(self) -> object:
        files = [list(files.values()) for files in self.uploads.values()]
        said = dict(self.choices), {source: name for source, name in self.names.items() if name}
        return files, said, changed(self.settings), self.both_directions, self.panel, self.chain

    def bytes_held(self) -> dict[int, int]:
        sources = [source for files in self.uploads.values() for source in files.values()]
        held = {id(run): _BYTES_PER_PAIR * len(run.screen.pairs) for run in self.runs}
        for run in self.runs:
            sources += {t.source for p in run.screen.pairs for t in (p.exposure, p.outcome)}
        return held | {key: size for source in sources for key, size in bytes_of(source).items()}
