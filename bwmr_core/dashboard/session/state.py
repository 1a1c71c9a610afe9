"""Everything that one tab holds. Nothing of a user's is shared between browsers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import streamlit as st

from bwmr_core import saving
from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.result import Result
from bwmr_core.common.progress import silent
from bwmr_core.dashboard import hosting
from bwmr_core.dashboard.session import recent
from bwmr_core.dashboard.session.follow_ups import RegionWork, SeveralWork
from bwmr_core.dashboard.session.screening import Screening
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.kinds import KINDS
from bwmr_core.opengwas import storage
from bwmr_core.opengwas.connection import Connection
from bwmr_core.opengwas.service import Service
from bwmr_core.settings import SIDES, Settings
from bwmr_core.sumstats.text.source import Source

if TYPE_CHECKING:
    from bwmr_core.simulation.repeat import Performance

SESSION_KEY = "bwmr_session"
# Python's objects take more room than their JSON.
_MEMORY_PER_SAVED_BYTE = 5


def _visitors_service() -> Service:
    """A token in the server's environment is its operator's, and no visitor may use it."""
    if hosting.is_hosted():
        return Service(Connection(uses_disk=False))
    return Service(Connection(storage.own_token()))


@dataclass
class Session:
    """An example, a lesson or a screen's pair is a `guest`: it never replaces the user's `own`."""

    own: Workspace = field(default_factory=Workspace)
    guest: Workspace | None = None
    screening: Screening = field(default_factory=Screening)
    several: SeveralWork = field(default_factory=SeveralWork)
    region: RegionWork = field(default_factory=RegionWork)
    # By page, the example that is on show there.
    examples: dict[str, Workspace] = field(default_factory=dict)
    # Where a saved analysis that was just added is shown.
    next_page: str = ""
    lesson_address: dict[str, str] = field(default_factory=dict)
    repeats: "tuple[object, dict[str, Performance]] | None" = None
    # By control: what its callback refused, to be shown by the page that follows.
    problems: dict[str, str] = field(default_factory=dict)
    # By box: an upload that holds several panels, and their names.
    undecided_panels: dict[str, tuple[Sequence[Source], Sequence[str]]] = field(
        default_factory=dict
    )
    # Each upload box's round, which empties it by changing its key, and who takes its files.
    upload_boxes: dict[str, tuple[int, Callable[[list[Source]], object]]] = field(
        default_factory=dict
    )
    needed_sections: set[str] = field(default_factory=set)
    scroll_to_top: bool = False
    all_methods: bool = False
    opengwas: Service = field(default_factory=_visitors_service)
    # The page whose analysis was last looked at.
    last_seen: str = "results"
    # By box: files of an LD panel that wait for the rest.
    panel_parts: dict[str, list[Source]] = field(default_factory=dict)
    # What a study is being picked for, and who takes it.
    picking: tuple[str, Callable[[Source], object]] | None = None
    # The files whose SNP ids the user has let go to OpenGWAS.
    may_send: WeakSet[Source] = field(default_factory=WeakSet)

    @property
    def workspace(self) -> Workspace:
        return self.guest or self.own

    @property
    def real_pair(self) -> Workspace:
        """The pair on show, unless that is simulated."""
        return self.own if self.workspace.simulated else self.workspace

    def for_upload(self) -> Workspace:
        """A file joins a screen's pair that is on show, but never an example."""
        if self.guest and self.guest.home == "screen":
            self.guest.origin = "Started from one of a screen's pairs, with a file replaced."
        else:
            self.guest = None
        return self.workspace

    def reopen(self, source: Source) -> None:
        """A saved analysis goes to its own page. A damaged one leaves the present work alone."""
        result = saving.reopen(source)
        page = KINDS[result.KIND].page
        works = self._follow_ups
        work = works.get(page, self.own)
        work.show_saved(result)
        work.saved_bytes = _MEMORY_PER_SAVED_BYTE * source.size
        self.examples.pop(page, None)
        self.next_page, self.last_seen = page if page in works else "data", page
        self.guest = self.guest if page in works else None

    @property
    def _follow_ups(self) -> dict[str, Workspace]:
        """By page."""
        return {"multivariable": self.several, "region": self.region, "screen": self.screening}

    def _holders(self) -> list[Workspace]:
        works = self.own, self.guest, self.screening, self.several, self.region
        return [*filter(None, works), *self.examples.values()]

    def looked_at(self, result: Result) -> None:
        self.last_seen = KINDS[result.KIND].page
        work = self._follow_ups.get(self.last_seen, self.workspace)
        if hosting.keeps_history() and result is not work.reopened:
            recent.keep(result, work.sitting)
            if why := recent.failure(result):
                self.problems[""] = f"This analysis is not kept for later, because {why}."

    def finished(self) -> dict[str, tuple[Workspace, Result]]:
        """By page, the analyses that are on show there."""
        works = {"results": self.workspace} | self._follow_ups | self.examples
        return {page: (work, found) for page, work in works.items() if (found := work.at_hand())}

    def try_again(self) -> None:
        for work in self._holders():
            work.try_again()

    def release(self) -> None:
        """Emptied in place, because widgets' callbacks still refer to these objects."""
        boxes, self.opengwas.connection.token = self.upload_boxes, ""
        for holder in (*self._holders(), self):
            vars(holder).update(vars(type(holder)()))
        self.upload_boxes = {name: (at + 1, lambda _: None) for name, (at, _) in boxes.items()}

    def fork(self) -> "Session":
        """Files and results are shared with the copy, since they never change."""
        return replace(_copied(self), upload_boxes={}, problems={}, picking=None)

    def bytes_held(self) -> dict[int, int]:
        return {key: size for work in self._holders() for key, size in work.bytes_held().items()}

    def show_simulated(self, files: tuple[Source, Source], origin: str, home: str = "data") -> None:
        self.guest = _simulated(files)
        self.guest.origin, self.guest.home = origin, home
        self.guest.adopt(_same_for_everyone(tuple((f.name, f.content) for f in files)))


def _simulated(files: Iterable[Source]) -> Workspace:
    slots = {side: Slot(file, side) for side, file in zip(SIDES, files, strict=True)}
    named = Settings(exposure_name="the simulated exposure", outcome_name="the simulated outcome")
    return Workspace(slots, named, simulated=True)


@lru_cache(maxsize=32)
def _same_for_everyone(files: tuple[tuple[str, Any], ...]) -> Analysis:
    """Only for files that BWMR made. An analysis never changes, and keeps the fits it has made."""
    return _simulated(Source(*file) for file in files).analysis(silent)


def _copied(value: Any) -> Any:
    """Containers and the dataclasses that change are copied; all else is shared."""
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | set):
        return type(value)(map(_copied, value))
    if is_dataclass(value) and not vars(type(value))["__dataclass_params__"].frozen:
        return type(value)(**{name: _copied(item) for name, item in vars(value).items()})  # type: ignore[misc]
    return value


def session() -> Session:
    return st.session_state[SESSION_KEY]
