"""One arrow of an analysis with several exposures, graded as a pair is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.findings import Finding
from bwmr_core.common.lazy import cached
from bwmr_core.common.wording import count, examples, series, shorten
from bwmr_core.diagnostics.doubts import HALF
from bwmr_core.diagnostics.verdict import why_firm
from bwmr_core.instruments.measures import Measure
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class Step(Analysis):
    """`net` has the other exposures' part taken out of the outcome. The Steiger test needs the
    traits as they were `given`.
    """

    given: list[Measure]
    net: Effects

    @cached
    def measures(self) -> list[Measure]:
        return self.given

    @cached
    def effects(self) -> Effects:
        return self.net

    def _cautions(self) -> Iterator[Finding]:
        """Those about the files are the whole analysis's."""
        yield from self.fit_cautions

    def against(self, fit: Estimate) -> Iterator[Finding]:
        """Why the effect that IVW found here is not firm."""
        yield from self.judgements[0].findings
        evidence = self.evidence
        if evidence.lead and evidence.direction != fit.direction:
            yield Finding(
                "not_robust",
                f"The effect of {self.exposure.name} on {self.outcome.name} is not found in its "
                f"own {count(self.n_snps, 'SNP')} once outliers get less weight: "
                f"{evidence.lead_label} {evidence.gives(evidence.lead)}.",
                "doubt",
            )

    @property
    def suspects(self) -> set[str]:
        """Its outliers, and a SNP that holds most of its evidence."""
        mixture, (heaviest, share) = self.evidence.mixture, self.evidence.heaviest
        places = mixture.worst_outliers if mixture else []
        if share > HALF:
            places = [*places, heaviest]
        return {self.ids[at] for at in places}

    def support(self) -> Iterator[str]:
        yield from why_firm(self.evidence)
        yield from self.notable_snps()

    def notable_snps(self) -> Iterator[str]:
        """Those that carry the effect, and those that contradict it."""
        if self.n_snps <= _MOST_NAMED:
            return
        weights = (self.net.x / self.net.sy) ** 2
        heaviest = np.argsort(-weights)[:_MOST_NAMED]
        names, share = [shorten(self.labels[at]) for at in heaviest], weights[heaviest].sum()
        text = f"Of its {count(self.n_snps, 'SNP')}, most weight is on {series(names)}"
        text += f" ({share / weights.sum():.0%} in all)."
        fit = self.weighted_fit(self.weighted_by)
        if fit and fit.n_outliers:
            outliers = examples([self.labels[at] for at in fit.worst_outliers])
            text += f" Out of line with the rest: {outliers}."
        yield text


def in_step(step: Step, finding: Finding) -> Finding:
    """The finding, saying which of two steps it is about."""
    return replace(
        finding, text=f"From {step.exposure.name} to {step.outcome.name}: {finding.text}"
    )
