"""One set of files with its settings, and the analysis that follows from them."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any
from weakref import ref

from bwmr_core import saving
from bwmr_core.analyses.result import Result
from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress, silent
from bwmr_core.dashboard.queueing import HEAVY_BYTES
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.instruments.asking import notice_of_sending
from bwmr_core.instruments.preparing import Inputs, TraitInput, own_snps_sent
from bwmr_core.kinds import KINDS
from bwmr_core.opengwas.connection import ServiceError
from bwmr_core.settings import (
    SETTINGS,
    SIDES,
    Description,
    Settings,
    changed,
    description,
    is_given,
    only,
    with_description,
)
from bwmr_core.sumstats.text.source import Source

_OPPOSITE = dict(zip(SIDES, SIDES[::-1], strict=True))
SERIAL_NUMBERS = count()


def _in_brief(settings: Settings, *, but: Settings) -> list[str]:
    given, others = changed(settings), changed(but)
    own = (name for name in given if SETTINGS[name].said and name not in others)
    return [SETTINGS[name].in_brief(given[name]) for name in own]


class ConsentNeeded(InputError):
    def __init__(self, files: list[Source]) -> None:
        super().__init__(notice_of_sending(files))
        self.files = files


@dataclass(eq=False)
class Workspace:
    """A pair's, unless a subclass has another `kind`.

    Slots and settings go by the side that a file was given as, whatever a swap shows.

    `origin` says where the data came from if they are not the user's own, and `home` on which page.
    """

    slots: dict[str, Slot] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    panel: Panel | None = None
    chain: Chain | None = None
    origin: str = ""
    home: str = "data"
    simulated: bool = False
    one_file: bool = False
    reopened: Result | None = None
    saved_bytes: int = 0
    selected: tuple[str, ...] = ()
    weights_of: str | None = None
    # Part of every widget's key, so that no widget carries a value over to other data.
    serial: int = field(default_factory=lambda: next(SERIAL_NUMBERS))
    # New with each change of files, so that a later go at the same ones is kept beside this one.
    sitting: str = ""
    # What a change of files has undone, until the user has seen it.
    undone: tuple[str, ...] = ()
    # The settings as they were last seen, and the files that they were made for.
    _made_for: tuple[Settings, Sequence[ref[Source]]] = (Settings(), ())
    _parked: tuple[str, ...] = ()
    # What was said of each trait that the settings have no fields for.
    _said: dict[str, Description] = field(default_factory=dict)
    # The last result or refusal, and what it was made from.
    _last: tuple[object, Result | InputError] | None = None

    @property
    def kind(self) -> str:
        return "pair"

    @property
    def trait_keys(self) -> list[str]:
        return list(SIDES)

    @property
    def is_complete(self) -> bool:
        return self.reopened is not None or set(SIDES) <= self.slots.keys()

    @property
    def has_two_files(self) -> bool:
        return set(SIDES) <= self.slots.keys() and not self.one_file

    @property
    def is_empty(self) -> bool:
        return not (self.slots or self.reopened)

    def given_as(self, shown: str) -> str:
        """The slot that is now on show as this side, or the reverse."""
        return _OPPOSITE.get(shown, shown) if self.settings.reverse else shown

    def title(self, key: str) -> str:
        return self.given_as(key)

    def label(self, key: str) -> str:
        """Its file, and which trait of that it is."""
        slot = self.slots[key]
        part = self.description(key).name or slot.choices.trait or slot.choices.study
        part = part or (f"the {self.title(key)}" if self.one_file else None)
        return f"{slot.source.name} ({part})" if part else slot.source.label

    def description(self, key: str) -> Description:
        return (
            description(self.settings, key) if key in SIDES else self._said.get(key, Description())
        )

    def set_description(self, key: str, said: Description) -> None:
        if key in SIDES:
            self.settings = with_description(self.settings, key, said)
        else:
            self._said[key] = said

    def describe(self, key: str, part: str, value: Any) -> None:
        self.set_description(key, replace(self.description(key), **{part: value}))

    def can_change(self, name: str) -> bool:
        if self.reopened and saving.is_fixed(name, self.kind):
            return False
        has_ld = self.panel or any(slot.source.study for slot in self.slots.values())
        is_idle = name == "clump_r2" and not (has_ld or is_given(self.settings.clump_r2))
        return SETTINGS[name].applies_to(self.kind) and not is_idle

    def put(self, shown: str, source: Source | None) -> None:
        """Load or remove one file. What was said about the previous one goes with it."""
        with self.changing_files():
            if shown in SIDES:
                if self.one_file:
                    self.put_one_file(None)
                self._settle_swap()
                self._forget_trait(shown)
            self.slots.pop(shown, None)
            if source:
                self.slots[shown] = Slot(source, shown)
        if not self.slots:
            self.settings = Settings()
        self._last = None

    @contextmanager
    def changing_files(self) -> Iterator[None]:
        """One rule for every page. Exclusions go when any trait does, and the other settings when
        none of the files that they were made for is left. The user is told of both.
        """
        before, traits = self._unusual(), self._trait_sources()
        if self._made_for[0] != before or not self._made_for[1]:
            self._made_for = before, [ref(source) for source in traits]
        yield
        left = self._trait_sources()
        if left != traits:
            self.sitting = secrets.token_hex(8)
        if any(source not in left for source in traits):
            self.change(exclude=())
        if traits and not any(earlier() in left for earlier in self._made_for[1]):
            self._usual_settings()
            self._made_for = Settings(), []
        self._made_for = self._unusual(), self._made_for[1]
        self.undone = tuple(dict.fromkeys([*self.undone, *_in_brief(before, but=self.settings)]))

    def _trait_sources(self) -> list[Source]:
        return [slot.source for key, slot in self.slots.items() if key != "selection"]

    def _unusual(self) -> Settings:
        """Less the swap, which a new file settles."""
        given = changed(self.settings)
        return Settings(**{n: given[n] for n in given if SETTINGS[n].said and n != "reverse"})

    def _usual_settings(self) -> None:
        unusual = (name for name, each in SETTINGS.items() if each.said and self.can_change(name))
        self.change(**{name: SETTINGS[name].default for name in unusual})

    def put_one_file(self, source: Source | None) -> None:
        """A paired table."""
        with self.changing_files():
            self.slots = {side: Slot(source, side) for side in SIDES} if source else {}
            self.one_file, self.settings = source is not None, Settings()
        self.reopened = self._last = self.weights_of = None
        self.selected, self._parked = (), ()

    def show_saved(self, result: Result) -> None:
        self.put_one_file(None)
        self.one_file, self.reopened, self.settings = True, result, result.settings
        self.panel, self.chain, self.undone = None, None, ()

    def close_saved(self) -> None:
        if self.reopened:
            self.put_one_file(None)
            self.undone = ()

    def choose(self, side: str, **changes: Any) -> None:
        """Change how a file is read. Another sheet, study or trait is another file."""
        slot = self.slots[side]
        sides = SIDES if self.one_file and "sheet" in changes else (side,)
        with self.changing_files():
            for each in sides:
                before = self.slots[each]
                self.slots[each] = Slot(slot.source, each, before.choices_with(changes))
                if each != "selection" and before.is_other_trait_than(self.slots[each]):
                    self._forget_trait(each)

    def _forget_trait(self, side: str) -> None:
        if side in self.slots:
            self.set_description(side, Description())
            self.change(**{f"{side}_sd": None} if side in SIDES else {})
            if side == "exposure" and (study := self.slots.pop("selection", None)):
                self.undone += (f"selection study {study.source.name}",)
        self.change(exclude=())
        self.selected, self.weights_of, self._parked = (), None, ()

    def _settle_swap(self) -> None:
        """Makes the files what they are shown as, since a new one goes into the box on show."""
        if self.settings.reverse:
            old = {side: slot for side, slot in self.slots.items() if side in SIDES}
            self.slots = {
                _OPPOSITE[s]: Slot(o.source, _OPPOSITE[s], o.choices) for s, o in old.items()
            }
            said = {_OPPOSITE[side]: self.description(side) for side in SIDES}
            before = self.settings
            self.change(reverse=False, exposure_sd=before.outcome_sd, outcome_sd=before.exposure_sd)
            for side in SIDES:
                self.set_description(side, said[side])

    def set_panel(self, panel: Panel | None) -> None:
        self.panel = panel
        self.change(proxies=self.settings.proxies and self.has_proxies)

    @property
    def has_proxies(self) -> bool:
        outcome = self.slots.get(self.given_as("outcome"))
        return bool(self.panel or (outcome and outcome.source.study))

    def own_snps_sent(self) -> list[Source]:
        if self.reopened or not any(slot.source.study for slot in self.slots.values()):
            return []
        return own_snps_sent(self._inputs(), self.settings)

    def try_again(self) -> None:
        if self._last and isinstance(self._last[1], ServiceError):
            self._last = None

    def change(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def swap(self) -> None:
        """Each direction keeps its own exclusions."""
        parked, self._parked = self._parked, tuple(self.settings.exclude)
        self.change(reverse=not self.settings.reverse, exclude=parked)
        self.selected, self.weights_of = (), None

    def unusual_settings(self) -> list[str]:
        """In words, all beyond the traits that shapes the result, so that none acts unseen."""
        said = _in_brief(self.settings, but=Settings())
        study = self.slots["selection"].source if "selection" in self.slots else None
        added = {"LD panel": self.panel, "chain file": self.chain, "selection study": study}
        return said + [f"{kind} {held.name}" for kind, held in added.items() if held]

    def start_again(self) -> None:
        """The same files, traits and target, with the usual settings and nothing added."""
        self._usual_settings()
        self.panel, self.chain, self._parked, self.undone = None, None, (), ()
        self.slots.pop("selection", None)

    @property
    def is_heavy(self) -> bool:
        sources = [slot.source for slot in self.slots.values()]
        sources += self.panel.sources if self.panel else ()
        return sum(source.size for source in sources) > HEAVY_BYTES

    def bytes_held(self) -> dict[int, int]:
        held = {
            key: size for slot in self.slots.values() for key, size in slot.bytes_held().items()
        }
        if self.panel:
            held[id(self.panel)] = self.panel.bytes_copied
        return held | ({id(self.reopened): self.saved_bytes} if self.reopened else {})

    def _key(self) -> object:
        """What the choice of SNPs depends on."""
        files = dict(self.slots), dict(self._said), self.trait_keys, self.panel, self.chain
        return self.kind, files, self.reopened, only(self.settings, "choosing")

    def at_hand(self) -> Result | None:
        """The result, if it needs no file to be read."""
        if not (self.is_complete and self._last and self._last[0] == self._key()):
            return None
        with suppress(InputError):
            return self.analysis(silent)
        return None

    def adopt(self, result: Result) -> None:
        """One that was made from the same files and settings."""
        self._last = self._key(), result

    def analysis(self, progress: Progress) -> Any:
        """The result, of this work's kind. SNPs are chosen again only if they could differ."""
        if self._last is None or self._last[0] != self._key():
            try:
                # Without the other settings, whose faults must not be remembered with the SNPs.
                choosing, kind = only(self.settings, "choosing"), KINDS[self.kind].result
                self.adopt(self.reopened or kind.of(self._inputs(), choosing, progress))
            except InputError as error:
                self._last = self._key(), error.with_traceback(None)
        assert self._last is not None
        found: Any = self._last[1]
        if isinstance(found, InputError):
            raise found
        if found.settings != self.settings:
            self.adopt(found := replace(found, settings=self.settings))
        return found

    def _inputs(self) -> Inputs:
        files = {key: slot.opened() for key, slot in self.slots.items()}
        traits = [TraitInput(files[k], self._said.get(k, Description())) for k in self.trait_keys]
        maps = Maps(self.panel, self.chain)
        return Inputs(traits, files.get("selection"), maps, self.one_file, self.simulated)
