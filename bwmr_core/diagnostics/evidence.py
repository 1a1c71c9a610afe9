"""What a verdict on one exposure and one outcome rests on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bwmr_core.common.lazy import cached
from bwmr_core.common.wording import interval, number, ratio, shorten
from bwmr_core.instruments.prepared import Trait
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.luck import Correlation, Luck, luck_of, tipping_correlation, without_luck
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.mixture.fit import MixtureFit
from bwmr_core.methods.registry import METHODS, MIXTURE, USUAL_METHODS, methods_for

Fit = Callable[[str], Outcome]


def lead_method(methods: Sequence[str], fit: Fit) -> str | None:
    """The first method with a sound answer: published BWMR, unless units have broken it.

    The mixture comes last, because its job is to be the second opinion.
    """
    methods = sorted(methods, key=lambda key: key == MIXTURE)
    for key in methods:
        outcome = fit(key)
        if isinstance(outcome, BwmrFit) and outcome.mostly_outliers:
            continue
        if isinstance(outcome, Estimate):
            return key
    return next((key for key in methods if isinstance(fit(key), Estimate)), None)


def found_by(outcome: Outcome | None) -> int:
    return outcome.direction if isinstance(outcome, Estimate) else 0


@dataclass(frozen=True, eq=False)
class Evidence:
    """It asks `fit` for whichever methods it needs, so the user's list cannot sway a verdict."""

    effects: Effects
    exposure: Trait
    outcome: Trait
    ids: Sequence[str]
    fit: Fit = field(repr=False)
    selected_elsewhere: bool = False
    background: Correlation | None = None

    def estimate(self, key: str | None) -> Estimate | None:
        outcome = self.fit(key) if key else None
        return outcome if isinstance(outcome, Estimate) else None

    @cached
    def lead_key(self) -> str | None:
        methods = methods_for(self.effects.n_snps, USUAL_METHODS)
        return lead_method([key for key in methods if key != MIXTURE], self.fit)

    @property
    def lead(self) -> Estimate | None:
        return self.estimate(self.lead_key)

    @property
    def lead_label(self) -> str:
        return METHODS[self.lead_key or "bwmr"].label

    @property
    def mixture(self) -> MixtureFit | None:
        outcome = self.fit(MIXTURE)
        return outcome if isinstance(outcome, MixtureFit) else None

    @property
    def direction(self) -> int:
        return found_by(self.lead) or found_by(self.mixture)

    @cached
    def heaviest(self) -> tuple[int, float]:
        """The SNP with the most say in IVW, and its share of the weight."""
        weights = (self.effects.x / self.effects.sy) ** 2
        return int(weights.argmax()), float(weights.max() / (weights.sum() or 1))

    @property
    def heaviest_text(self) -> str:
        at, share = self.heaviest
        return f"{shorten(self.ids[at])} holds {int(100 * share)}% of the evidence"

    @cached
    def luck(self) -> Luck | None:
        return None if self.selected_elsewhere else luck_of(self.effects)

    @cached
    def adjusted(self) -> Estimate | None:
        """The mixture without the SNPs' luck. It is a check, and never the headline."""
        if self.luck is None:
            return None
        correlation = self.background.correlation if self.background else 0
        fit = METHODS[MIXTURE].run(without_luck(self.effects, self.luck, correlation), FitOptions())
        return fit if isinstance(fit, Estimate) else None

    @property
    def tipping_correlation(self) -> float | None:
        mixture = self.mixture
        if not (self.luck and mixture and mixture.direction):
            return None
        nearer_end = min(mixture.ci_low, mixture.ci_high, key=abs)
        return tipping_correlation(self.effects, self.luck, nearer_end)

    def gives(self, fit: Estimate | None) -> str:
        assert fit is not None
        values, kind = [fit.beta, fit.ci_low, fit.ci_high], self.outcome.ratio_kind
        ratios = [value for value in map(ratio, values) if value]
        if kind and len(ratios) == len(values):
            name = "an odds ratio" if kind == "odds" else f"a {kind} ratio"
            return f"gives {name} of {number(ratios[0])} ({interval(*ratios[1:])})"
        return f"gives {number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)})"
