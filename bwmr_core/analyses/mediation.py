"""How much of an exposure's effect goes by way of a second exposure, the mediator."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from bwmr_core.analyses.multivariable import Multivariable
from bwmr_core.analyses.step import Step, in_step
from bwmr_core.common.errors import CannotFit
from bwmr_core.common.findings import Finding, Grade, Verdict
from bwmr_core.common.lazy import cached
from bwmr_core.diagnostics.verdict import Judgement, judged, verb
from bwmr_core.instruments.prepared import Trait
from bwmr_core.methods import multivariable
from bwmr_core.methods.estimate import Estimate
from bwmr_core.settings import Description

# With these findings on the first step, the mediator may well be the cause of the exposure.
_UPSTREAM = {"runs_backwards", "outliers_explain_it", "opposite_effects"}


class Paths(NamedTuple):
    total: Estimate
    a: Estimate
    b: Estimate
    direct: Estimate
    indirect: Estimate
    proportion: Estimate | None


@dataclass(frozen=True, eq=False, repr=False)
class Mediation(Multivariable):
    """`verdict` is on the indirect effect."""

    KIND = "mediation"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.names) != 2 or self.alone(0) is None:
            raise CannotFit(
                f"No SNP that all files have is significant for {self.names[0]}, so its total "
                "effect is unknown. Use a looser threshold.",
                ("p_threshold",),
            )

    def description(self, trait: Trait) -> Description:
        """What the settings say of the exposure is not said of the mediator."""
        return trait.said if trait is self.instruments.traits[1] else super().description(trait)

    @cached
    def first_step(self) -> Step:
        """The exposure on the mediator."""
        step = self.step(0, on=1)
        assert step is not None
        return step

    @cached
    def paths(self) -> Paths:
        total, a, (direct, b) = self.alone(0), self.alone(0, on=1), self.ivw.estimates
        assert total and a
        paths = Paths(total, a, b, direct, multivariable.product(a, b), None)
        if self._why_no_proportion(paths):
            return paths
        return paths._replace(proportion=multivariable.share(paths.indirect, total))

    def _why_no_proportion(self, paths: Paths) -> str:
        if not paths.total.direction:
            return "the total effect cannot be told from 0"
        if paths.indirect.beta * paths.total.beta < 0:
            return "the indirect effect and the total effect have opposite signs"
        if _UPSTREAM & {finding.code for finding in self.first_step.judgements[0].findings}:
            cause, mediator = self.names
            return (
                f"the apparent effect of {cause} on {mediator} may come from SNPs that act on "
                f"{mediator} first, as when it is the cause of {cause}"
            )
        return ""

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[-1]

    def _cautions(self) -> Iterator[Finding]:
        if why := self._why_no_proportion(self.paths):
            yield Finding("no_proportion", f"No proportion mediated is given, because {why}.")
        yield from (*self._between(0, on=1), *super()._cautions())

    def _against_indirect_effect(self) -> Iterator[Finding]:
        """It is as firm as the weaker of its two steps."""
        yield from (*self._between(0, on=1), *self._between(1), *self._shared_cautions)
        if self.paths.indirect.direction:
            both = [
                (self.first_step, self.first_step.against(self.paths.a)),
                (self.direct_steps[1], self._against_direct_effect(1)),
            ]
            for step, findings in both:
                own = (finding for finding in findings if finding not in self.cautions)
                yield from (in_step(step, each) if step else each for each in own)

    def _judgements(self) -> Iterator[Judgement]:
        yield from super()._judgements()
        (cause, mediator), outcome = self.names, self.outcome.name
        direction, way = self.paths.indirect.direction, f"by way of {mediator}"
        headlines: dict[Grade, str] = {
            "firm": f"An increase in {cause} appears to {verb(direction)} {outcome} {way}.",
            "tentative": f"An increase in {cause} may {verb(direction)} {outcome} {way}, but the "
            "evidence is not firm.",
            "none": f"There is no clear evidence that {cause} affects {outcome} {way}.",
            "unclear": f"No conclusion can be drawn on the effect of {cause} {way}",
        }
        both = f"Both steps are firm: {cause} on {mediator}, and {mediator} on {outcome}."
        yield judged(direction, self._against_indirect_effect(), headlines, {"firm": [both]})

    def _answer(self) -> dict[str, Any]:
        numbers = {name: fit and fit.as_numbers() for name, fit in self.paths._asdict().items()}
        return numbers | {"n_snps": self.n_snps, "verdict": self.verdict.to_dict()}
