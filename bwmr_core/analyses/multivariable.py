"""Several exposures at once: each one's direct effect, and mediation through the second of two."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple, Self

import numpy as np

from bwmr_core.analyses.result import InstrumentAnalysis
from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.errors import CannotFit, InputError
from bwmr_core.common.findings import Finding, Grade, Verdict
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, number, p_value, series
from bwmr_core.diagnostics.cautions import about_independence, between_traits
from bwmr_core.diagnostics.statistics import WEAK_F
from bwmr_core.diagnostics.verdict import Judgement, judged, verb
from bwmr_core.instruments.prepared import Trait
from bwmr_core.instruments.preparing import Inputs
from bwmr_core.methods import multivariable
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.regression import Regression, regress, with_intercept
from bwmr_core.settings import Description, Settings
from bwmr_core.sumstats.candidates import passes
from bwmr_core.sumstats.file import Sumstats

# An exposure of which the others explain more than this cannot be told from them.
_MOST_EXPLAINED = 0.99
# Noise alone gives a conditional F of 1. Well below that, two files hold much the same data.
_LEAST_CONDITIONAL_F = 0.75


@dataclass(frozen=True, eq=False, repr=False)
class Multivariable(InstrumentAnalysis):
    """Public: `n_snps`, `verdicts`, `findings`, `warnings`, `settings`, `to_dict` and `save`."""

    KIND = "multivariable"

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings, progress: Progress = silent) -> Self:
        *exposures, outcome = inputs.files
        if not 2 <= len(exposures) <= limits.EXPOSURES:
            raise InputError(
                f"The limit for multivariable MR is 2 to {limits.EXPOSURES} exposures; there are "
                f"{len(exposures)}. For one, use the ordinary analysis, and for many, a screen."
            )
        # Until the outcome's columns are chosen, one table would seem to hold it twice.
        outcome.require_ready(paired=True)
        if any(file.has_same_results(outcome) for file in exposures):
            name = outcome.choices.trait or outcome.choices.study or outcome.name
            raise InputError(f"{name} is given as an exposure and as the outcome. Replace one.")
        return super().of(inputs, settings, progress)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.n_snps <= len(self.names):
            losses = (f.text for f in self.instruments.findings if f.code.startswith("dropped_"))
            raise InputError(
                f"{len(self.names)} exposures need at least {len(self.names) + 1} SNPs that all "
                f"files have; there are {self.n_snps}. Use full results, a looser threshold or "
                f"fewer exposures. {' '.join(losses)}".strip()
            )
        self._refuse_twins()

    @cached
    def names(self) -> list[str]:
        """The exposures', made distinct."""
        own = [measure.trait.name for measure in self.measures[:-1]]
        return [
            f"{name} ({at + 1})" if own.count(name) > 1 else name for at, name in enumerate(own)
        ]

    @cached
    def x(self) -> Floats:
        """SNPs × exposures, as is `sx`."""
        return np.column_stack([measure.beta for measure in self.measures[:-1]])

    @cached
    def sx(self) -> Floats:
        return np.column_stack([measure.se for measure in self.measures[:-1]])

    def own_snps(self, at: int) -> Flags:
        """Those that are significant for this exposure."""
        return passes(self.used.numbers[at].log10_p, self.settings.p_threshold)

    def _refuse_twins(self) -> None:
        weighted = self.x / self.measures[-1].se[:, None]
        sizes = np.linalg.norm(weighted, axis=0)
        if not sizes.all():
            raise InputError(f"Every effect on {self.names[sizes.argmin()]} is 0. Leave it out.")
        cosines = (weighted / sizes).T @ (weighted / sizes)
        values, vectors = np.linalg.eigh(cosines)
        is_strong = np.mean((self.x / self.sx) ** 2, axis=0) > WEAK_F
        is_noise = (np.array(self.conditional_f) < _LEAST_CONDITIONAL_F) & is_strong
        if values[0] < (1 - _MOST_EXPLAINED) / 2 or (is_noise.any() and is_strong.sum() > 1):
            twins = max(combinations(range(len(sizes)), 2), key=lambda two: abs(cosines[two]))
            involved = (
                twins if abs(cosines[twins]) > 0.9 else np.flatnonzero(abs(vectors[:, 0]) > 0.1)
            )
            raise InputError(
                f"{series([self.names[at] for at in involved])} are nearly the same trait, or one "
                "is made of the others: the SNPs move them in step, so their effects cannot be "
                "told apart. Leave one of them out."
            )

    @cached
    def ivw(self) -> Regression:
        return regress(self.x, self.measures[-1].beta, self.measures[-1].se)

    @cached
    def egger(self) -> Regression | None:
        """Its first estimate is the intercept."""
        design = np.column_stack([np.sign(self.x[:, 0]), self.x / np.abs(self.x).max(axis=0)])
        if self.ivw.df < 2 or np.linalg.matrix_rank(design) < design.shape[1]:
            return None
        return with_intercept(self.x, self.measures[-1].beta, self.measures[-1].se)

    @cached
    def conditional_f(self) -> list[float]:
        return multivariable.conditional_f(self.x, self.sx)

    @cached
    def q_a(self) -> multivariable.Heterogeneity:
        betas, outcome = np.array([fit.beta for fit in self.ivw.estimates]), self.measures[-1]
        return multivariable.q_a(self.x, self.sx, outcome.beta, outcome.se, betas)

    def alone(self, at: int, on: int = -1) -> Estimate | None:
        """IVW of one exposure on another trait, with the SNPs that are significant for it."""
        own, other = self.own_snps(at), self.measures[on]
        if not self.x[own, at].any():
            return None
        return regress(self.x[own, at, None], other.beta[own], other.se[own]).estimates[0]

    def _between(self, at: int, on: int = -1) -> list[Finding]:
        own = self.own_snps(at) if self.own_snps(at).any() else np.ones(self.n_snps, dtype=bool)
        return list(between_traits(self.measures[at].take(own), self.measures[on].take(own)))

    def _cautions(self) -> Iterator[Finding]:
        for at in range(len(self.names)):
            yield from self._between(at)
        yield from self._shared_cautions

    @cached
    def _shared_cautions(self) -> list[Finding]:
        """Those that bear on every exposure."""
        return [
            *self.input_findings(),
            *about_independence(self.used),
            *self._strength(),
            *self._pleiotropy(),
        ]

    def _strength(self) -> Iterator[Finding]:
        lacking = [name for at, name in enumerate(self.names) if not self.own_snps(at).any()]
        for name, f in zip(self.names, self.conditional_f, strict=True):
            if f < WEAK_F:
                cause = " They may be nearly the same trait, or one's own SNPs may be missing."
                yield Finding(
                    "weak_conditional_f",
                    f"The conditional F of {name} is {number(min(f, 9.9), 2)}, below {WEAK_F}: the "
                    "SNPs hardly tell it from the other exposures, so every direct effect may be "
                    f"biased.{cause if f < 2 and not lacking else ''}",
                    "unclear",
                    brief="the SNPs are too weak",
                )
        for name in lacking:
            yield Finding(
                "no_own_instruments",
                f"No SNP that all files have is significant for {name}, so it has no instruments "
                "of its own. Use full results for every trait, or a looser threshold.",
            )

    def _pleiotropy(self) -> Iterator[Finding]:
        if self.q_a.p is not None and self.q_a.p < 0.05:
            yield Finding(
                "heterogeneity",
                f"The SNPs disagree more than chance allows (heterogeneity Q_A = "
                f"{number(self.q_a.q)} on {self.q_a.df} df), so some may act by a route that no "
                "exposure here covers.",
            )
        if self.egger is None:
            text = f"MV-Egger cannot be fitted to these {count(self.n_snps, 'SNP')}."
            yield Finding("no_egger", text)
        elif (intercept := self.egger.estimates[0]).direction:
            yield Finding(
                "egger_intercept",
                f"MV-Egger's intercept (p = {p_value(intercept.log10_p)}) points to pleiotropy in "
                "one direction, which biases the direct effects.",
            )

    def _against_direct_effect(self, at: int) -> Iterator[Finding]:
        yield from (*self._between(at), *self._shared_cautions)
        egger = [fit.direction for fit in self.egger.estimates] if self.egger else [0]
        direction = self.ivw.estimates[at].direction
        if direction and egger[0] and egger[at + 1] != direction:
            text = f"MV-Egger does not find the effect of {self.names[at]}"
            yield Finding("common_push", f"The SNPs seem to push one way, and {text}.", "doubt")

    def _judge_direct_effect(self, at: int) -> Judgement:
        name, outcome, direct = self.names[at], self.outcome.name, self.ivw.estimates[at]
        start = f"Allowing for {series(self.names[:at] + self.names[at + 1 :])},"
        effect, alone = f"{verb(direct.direction)} {outcome}", self.alone(at)
        headlines: dict[Grade, str] = {
            "firm": f"{start} {name} appears to {effect}.",
            "tentative": f"{start} {name} may {effect}, but the evidence is not firm.",
            "none": f"{start} there is no clear evidence that {name} has an effect on {outcome}.",
            "unclear": f"No conclusion can be drawn for {name}",
        }
        is_lost = alone and alone.direction and direct.beta / alone.beta < 0.5
        lost = ["Its apparent effect alone may really be that of another exposure."]
        return judged(
            direct.direction,
            self._against_direct_effect(at),
            headlines,
            {"none": lost if is_lost else []},
        )

    def _judgements(self) -> Iterator[Judgement]:
        return map(self._judge_direct_effect, range(len(self.names)))

    def check_values(self) -> dict[str, tuple[float, float]]:
        return {f"mv_ivw {at}": (fit.beta, fit.se) for at, fit in enumerate(self.ivw.estimates)}

    def _answer(self) -> dict[str, Any]:
        egger = self.egger.estimates[1:] if self.egger else []
        return {
            "n_snps": self.n_snps,
            "exposures": self.names,
            "outcome": self.outcome.name,
            "verdicts": [verdict.to_dict() for verdict in self.verdicts],
            "estimates": {
                key: [fit.as_numbers() for fit in fits]
                for key, fits in (("mv_ivw", self.ivw.estimates), ("mv_egger", egger))
            },
            "alone": [fit and fit.as_numbers() for fit in map(self.alone, range(len(self.names)))],
            "conditional_f": self.conditional_f,
            "q_a": self.q_a._asdict(),
            "dropped": dict(self.dropped),
        }


class Paths(NamedTuple):
    total: Estimate
    a: Estimate
    b: Estimate
    direct: Estimate
    indirect: Estimate
    proportion: Estimate | None


@dataclass(frozen=True, eq=False, repr=False)
class Mediation(Multivariable):
    """The second exposure is the mediator. `verdict` is on the indirect effect."""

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
    def paths(self) -> Paths:
        total, a, (direct, b) = self.alone(0), self.alone(0, on=1), self.ivw.estimates
        assert total and a
        indirect = multivariable.product(a, b)
        has_share = total.direction and indirect.beta * total.beta >= 0
        share = multivariable.share(indirect, total) if has_share else None
        return Paths(total, a, b, direct, indirect, share)

    @property
    def verdict(self) -> Verdict:
        return self.verdicts[-1]

    def _cautions(self) -> Iterator[Finding]:
        if self.paths.proportion is None:
            why = "the total effect cannot be told from 0"
            if self.paths.total.direction:
                why = "the indirect effect and the total effect have opposite signs"
            yield Finding("no_proportion", f"No proportion mediated is given, because {why}.")
        yield from (*self._between(0, on=1), *super()._cautions())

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
        against = [*self._between(0, on=1), *self._against_direct_effect(1)]
        yield judged(direction, against, headlines, {})

    def _answer(self) -> dict[str, Any]:
        numbers = {name: fit and fit.as_numbers() for name, fit in self.paths._asdict().items()}
        return numbers | {"n_snps": self.n_snps, "verdict": self.verdict.to_dict()}


def table_columns(exposures: Sumstats, outcome: Sumstats) -> list[str]:
    """The sets of results in one table, less the one that is read as the outcome."""
    sets, own = exposures.mapping.result_sets, outcome.mapping.result_sets
    taken = own.chosen if own and outcome.source.has_same_bytes(exposures.source) else None
    return [label for label in sets.options if label != taken] if sets else []
