"""The files and settings of the page for several exposures."""

from dataclasses import dataclass, field, replace
from typing import Any

from bwmr_core.analyses.multivariable import Exposure, Multivariable, analyse_several, table_columns
from bwmr_core.common import limits
from bwmr_core.common.errors import InputError, Question
from bwmr_core.common.progress import Progress
from bwmr_core.dashboard.session.slot import Slot, is_heavy
from bwmr_core.dashboard.session.workspace import SERIAL_NUMBERS, Memo, Workspace
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Maps, Panel
from bwmr_core.settings import TRAIT_SETTINGS, Settings, about_trait, changed
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source

_CARRIED_OVER = ("p_threshold", "clump_kb", "clump_r2", "palindromes", "standardise", "exclude")


@dataclass(eq=False)
class Member:
    """One trait. What was said of it is in the fields of `said` that are named after its side."""

    slot: Slot
    side: str
    said: Settings = field(default_factory=Settings)
    serial: int = field(default_factory=lambda: next(SERIAL_NUMBERS))

    @property
    def description(self) -> dict[str, Any]:
        return {part: getattr(self.said, f"{self.side}_{part}") for part in TRAIT_SETTINGS}

    def describe(self, **said: Any) -> None:
        self.said = replace(self.said, **said)

    def choose(self, **changes: Any) -> None:
        before, self.slot = (
            self.slot,
            Slot(self.slot.source, self.side, self.slot.choices_with(changes)),
        )
        if before.is_other_trait_than(self.slot):
            self.said = Settings()


@dataclass(eq=False)
class Several:
    exposures: list[Member] = field(default_factory=list)
    outcome: Member | None = None
    settings: Settings = field(default_factory=Settings)
    panel: Panel | None = None
    chain: Chain | None = None
    # The serial number of the exposure that is the mediator.
    mediator: int | None = None
    simulated_files: tuple[Source, ...] = ()
    memo: Memo[Multivariable] = field(default_factory=Memo)

    @property
    def members(self) -> list[Member]:
        return [*self.exposures, *filter(None, [self.outcome])]

    @property
    def slots(self) -> dict[int, Slot]:
        return {member.serial: member.slot for member in self.members}

    @property
    def mediator_at(self) -> int | None:
        serials = [member.serial for member in self.exposures]
        return (
            serials.index(self.mediator) if len(serials) == 2 and self.mediator in serials else None
        )

    @property
    def simulated(self) -> bool:
        return any(m.slot.source is file for m in self.members for file in self.simulated_files)

    @property
    def is_heavy(self) -> bool:
        return is_heavy(self.slots.values(), self.panel)

    def set_panel(self, panel: Panel | None) -> None:
        self.panel = panel

    def change(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def add(self, sources: list[Source]) -> None:
        if len(self.exposures) + len(sources) > limits.EXPOSURES:
            raise InputError(
                f"The limit is {limits.EXPOSURES} exposures. Remove some, or use a screen."
            )
        self.exposures += [Member(Slot(source, "exposure"), "exposure") for source in sources]

    def set_outcome(self, source: Source) -> None:
        self.outcome = Member(Slot(source, "outcome"), "outcome")

    def remove(self, member: Member) -> None:
        self.exposures = [each for each in self.exposures if each is not member]
        self.outcome = None if self.outcome is member else self.outcome

    def start_again(self) -> None:
        self.settings, self.panel, self.chain = Settings(), None, None

    @property
    def table(self) -> Question | None:
        """Which trait is the outcome, if one table gives them all and does not say."""
        file = self.outcome and self.outcome.slot.file
        is_shared = self.exposures and len({m.slot.source for m in self.members}) == 1
        return file.mapping.result_sets if is_shared and isinstance(file, Sumstats) else None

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
        said = {
            m.slot.choices.study: m.description for m in self.members if m.slot.source is source
        }

        def member(slot: Slot, side: str) -> Member:
            return Member(
                slot, side, about_trait(Settings(), side, said.get(slot.choices.study, {}))
            )

        slots = (Slot(source, "exposure", first.choices_with({"study": each})) for each in studies)
        self.exposures = [member(slot, "exposure") for slot in slots]
        self.outcome = member(last, "outcome")

    def start_from(self, workspace: Workspace) -> None:
        """The pair that is open, to which the user then adds another trait."""
        members = []
        for side in ("exposure", "outcome"):
            given = workspace.given_as(side)
            said = {part: getattr(workspace.settings, f"{given}_{part}") for part in TRAIT_SETTINGS}
            slot = workspace.slots[given]
            slot = slot if given == side else Slot(slot.source, side, slot.choices)
            members.append(Member(slot, side, about_trait(Settings(), side, said)))
        self.exposures, self.outcome = members[:1], members[1]
        self.settings = Settings(
            **{name: getattr(workspace.settings, name) for name in _CARRIED_OVER}
        )
        self.panel, self.chain = workspace.panel, workspace.chain
        self.simulated_files = tuple(m.slot.source for m in members if workspace.simulated)

    def analysis(self, progress: Progress) -> Multivariable:
        outcome = self.outcome
        assert outcome is not None
        settings = about_trait(self.settings, "outcome", outcome.description)
        maps = Maps(self.panel, self.chain)

        def compute() -> Multivariable:
            exposures = [Exposure(each.slot.opened(), each.description) for each in self.exposures]
            file = outcome.slot.opened()
            return analyse_several(
                exposures, file, settings, maps, progress, simulated=self.simulated
            )

        key = [(member.slot, member.said) for member in self.members], changed(settings), maps
        return self.memo.of(key, compute)
