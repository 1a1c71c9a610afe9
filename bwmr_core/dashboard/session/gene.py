"""The files, settings and target of the page for one gene."""

from dataclasses import dataclass, field

from bwmr_core.analyses.region import Region, analyse_region
from bwmr_core.common.progress import Progress
from bwmr_core.dashboard.session.workspace import ABOUT_TRAITS, SIDES, Memo, Workspace
from bwmr_core.genome.genes import Target
from bwmr_core.genome.panel import Maps
from bwmr_core.settings import changed
from bwmr_core.sumstats.text.source import Source


@dataclass(eq=False)
class GeneWork(Workspace):
    """It `follows` the open pair's files until it is given others, and never changes that pair."""

    region: str = ""
    flank_kb: float | None = None
    follows: bool = True
    _followed: object = None
    _region: Memo[Region] = field(default_factory=Memo)

    def follow(self, pair: Workspace) -> None:
        slots = {side: pair.slots[side] for side in SIDES if pair.has_two_files}
        said = {name: getattr(pair.settings, name) for name in (*ABOUT_TRAITS, "reverse")}
        state = tuple(slots.values()), said, pair.panel, pair.chain
        if self.follows and state != self._followed:
            self._followed, self.slots, self._region = state, slots, Memo()
            self.panel, self.chain = pair.panel or self.panel, pair.chain or self.chain
            self.change(**said)

    def put(self, shown: str, source: Source | None) -> None:
        super().put(shown, source)
        self.follows, self._followed, self._region = False, None, Memo()

    def in_region(self, progress: Progress) -> Region:
        target, maps = Target.typed(self.region, self.flank_kb), Maps(self.panel, self.chain)

        def compute() -> Region:
            exposure, outcome = (self.slots[side].opened() for side in SIDES)
            return analyse_region(
                exposure, outcome, target, self.settings, maps, progress, simulated=self.simulated
            )

        return self._region.of((dict(self.slots), target, maps, changed(self.settings)), compute)
