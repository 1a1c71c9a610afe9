"""The work of the pages for several exposures and for one gene. Neither changes the open pair."""

from dataclasses import dataclass, field, replace

from bwmr_core.analyses.multivariable import table_columns
from bwmr_core.analyses.result import Result
from bwmr_core.common import limits
from bwmr_core.common.errors import InputError, Question
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.workspace import SERIAL_NUMBERS, Workspace
from bwmr_core.settings import SETTINGS, SIDES, Description, Settings, for_kind, with_description
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source


@dataclass(eq=False)
class SeveralWork(Workspace):
    """Each exposure's slot has a key of its own, which stays when another is removed."""

    mediator: str | None = None
    simulated_files: tuple[Source, ...] = field(default=())

    @property
    def kind(self) -> str:
        if self.reopened:
            return self.reopened.KIND
        is_mediation = len(self.exposures) == 2 and self.mediator in self.exposures
        return "mediation" if is_mediation else "multivariable"

    @property
    def exposures(self) -> list[str]:
        return [key for key in self.slots if key != "outcome"]

    @property
    def trait_keys(self) -> list[str]:
        """The mediator is the last exposure."""
        exposures = self.exposures
        if self.kind == "mediation":
            exposures.sort(key=lambda key: key == self.mediator)
        return [*exposures, "outcome"]

    @property
    def is_complete(self) -> bool:
        return self.reopened is not None or (len(self.exposures) > 1 and "outcome" in self.slots)

    def title(self, key: str) -> str:
        return key if key == "outcome" else f"exposure {self.exposures.index(key) + 1}"

    def name(self, key: str) -> str:
        slot = self.slots[key]
        said = self.description(key).name or slot.choices.trait or slot.choices.study
        return said or slot.source.stem

    def put(self, shown: str, source: Source | None) -> None:
        self.close_saved()
        with self.changing_files():
            self.slots.pop(shown, None)
            self.set_description(shown, Description())
            if source:
                self.slots[shown] = Slot(source, shown)
        sources = {slot.source for slot in self.slots.values()}
        self.simulated = not sources.isdisjoint(self.simulated_files)

    def add(self, sources: list[Source]) -> None:
        if len(self.exposures) + len(sources) > limits.EXPOSURES:
            raise InputError(
                f"The limit is {limits.EXPOSURES} exposures. Remove some, or use a screen."
            )
        for source in sources:
            self.put(f"exposure {next(SERIAL_NUMBERS)}", source)

    def _add_slot(self, slot: Slot, said: Description, side: str = "exposure") -> None:
        key = side if side == "outcome" else f"exposure {next(SERIAL_NUMBERS)}"
        self.slots[key] = slot
        self.set_description(key, said)

    @property
    def is_one_table(self) -> bool:
        sources = {slot.source for slot in self.slots.values()}
        return bool(self.exposures) and "outcome" in self.slots and len(sources) == 1

    @property
    def table(self) -> Question | None:
        """Which trait is the outcome, if one table gives them all and does not say."""
        file = self.slots["outcome"].file if "outcome" in self.slots else None
        return (
            file.mapping.result_sets if self.is_one_table and isinstance(file, Sumstats) else None
        )

    def take_table(self, source: Source, study: str | None = None) -> None:
        """Until the user chooses a `study`, the last set of columns is the outcome's."""
        first, last = Slot(source, "exposure"), Slot(source, "outcome")
        if sets := last.opened().mapping.result_sets:
            last = Slot(source, "outcome", last.choices_with({"study": study or sets.options[-1]}))
        studies = table_columns(first.opened(), last.opened())
        if len(studies) < 2:
            raise InputError(
                f"{source.name} does not hold effects on three traits or more. Name its columns "
                "after them, as in beta_LDL, se_LDL, beta_HDL, se_HDL, beta_CHD and se_CHD. If it "
                "has a row for each trait and SNP, add it as an exposure, once for each trait."
            )
        if len(studies) > limits.EXPOSURES:
            raise InputError(
                f"{source.name} holds {len(studies)} exposures; the limit is {limits.EXPOSURES}. "
                "Delete some columns, or add it as an exposure and choose among them."
            )
        own = {key: slot for key, slot in self.slots.items() if slot.source is source}
        said = {slot.choices.study: self.description(key) for key, slot in own.items()}
        self.close_saved()
        with self.changing_files():
            self.slots, self.simulated = {}, False
            for each in studies:
                slot = Slot(source, "exposure", first.choices_with({"study": each}))
                self._add_slot(slot, said.get(each, Description()))
            self._add_slot(last, said.get(last.choices.study, Description()), "outcome")

    def start_from(self, pair: Workspace) -> None:
        """The pair that is open, to which the user then adds another trait."""
        self.slots, self.reopened, self.panel, self.chain = {}, None, pair.panel, pair.chain
        settings = with_description(pair.settings, "exposure", Description())
        self.settings = for_kind(replace(settings, instruments="auto"), self.kind)[0]
        for side in SIDES:
            slot = pair.slots[given := pair.given_as(side)]
            slot = slot if given == side else Slot(slot.source, side, slot.choices)
            self._add_slot(slot, pair.description(given), side)
        self.simulated, self.undone, self._made_for = pair.simulated, (), (Settings(), ())
        self.simulated_files = tuple(s.source for s in self.slots.values() if pair.simulated)


@dataclass(eq=False)
class RegionWork(Workspace):
    """It `follows` the open pair's files until it is given others."""

    follows: bool = True
    _followed: object = None

    @property
    def kind(self) -> str:
        return "region"

    def follow(self, pair: Workspace) -> None:
        slots = {side: pair.slots[side] for side in SIDES if pair.has_two_files}
        about = (name for name, setting in SETTINGS.items() if setting.stage == "describing")
        said = {name: getattr(pair.settings, name) for name in (*about, "reverse")}
        state = tuple(slots.values()), said, pair.panel, pair.chain
        if self.follows and state != self._followed:
            self.close_saved()
            with self.changing_files():
                self._followed, self.slots = state, slots
            self.panel, self.chain = pair.panel or self.panel, pair.chain or self.chain
            self.change(**said)

    def put(self, shown: str, source: Source | None) -> None:
        super().put(shown, source)
        self.follows, self._followed = False, None

    def show_saved(self, result: Result) -> None:
        super().show_saved(result)
        self.follows, self._followed = False, None

    def set_target(self, text: str) -> None:
        is_region = ":" in text
        self.change(
            gene="" if is_region else text.strip(), region=text.strip() if is_region else ""
        )
