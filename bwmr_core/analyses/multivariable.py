"""Several exposures at once: each one's direct effect."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, Self

import numpy as np

from bwmr_core.analyses.result import InstrumentAnalysis
from bwmr_core.analyses.step import Step
from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding, Grade
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, examples, interval, number, p_value, series
from bwmr_core.diagnostics.cautions import about_independence, between_traits
from bwmr_core.diagnostics.doubts import could_be_chance
from bwmr_core.diagnostics.statistics import WEAK_F
from bwmr_core.diagnostics.verdict import Judgement, judged, verb
from bwmr_core.instruments.prepared import Background
from bwmr_core.instruments.preparing import Inputs
from bwmr_core.methods import multivariable
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.luck import Correlation
from bwmr_core.methods.regression import Regression, regress, with_intercept
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import passes
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.rows import optional_values
from bwmr_core.sumstats.traits import answers_to, label_rows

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
        lowest = -1 / (len(self.names) - 1)
        if (self.settings.exposure_correlation or 0) <= lowest:
            raise InputError(
                f"Every two of {len(self.names)} exposures cannot have a correlation of "
                f"{lowest:.2g} or less. Give a higher one.",
                ("exposure_correlation",),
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

    @property
    def _maybe_one_sample(self) -> str:
        if not np.isnan(self.correlations[:-1, :-1]).any():
            return ""
        return (
            " Exposures that were measured in the same people look weaker than they are: if these "
            "were, give their correlation."
        )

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
                f"told apart. Leave one of them out.{self._maybe_one_sample}",
                ("exposure_correlation",) if self._maybe_one_sample else (),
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
    def correlations(self) -> Floats:
        """Of every two traits' errors, with the outcome last. NaN where it is unknown."""
        found = np.full((len(self.measures),) * 2, np.nan)
        for first, second in combinations(range(len(found)), 2):
            if background := self.used.background(first, second):
                found[first, second] = found[second, first] = background.correlation
        if (given := self.settings.exposure_correlation) is not None:
            found[:-1, :-1] = given
        np.fill_diagonal(found, 1)
        return found

    @property
    def exposure_errors(self) -> Floats:
        return np.nan_to_num(self.correlations[:-1, :-1])

    @cached
    def conditional_f(self) -> list[float]:
        return multivariable.conditional_f(self.x, self.sx, self.exposure_errors)

    @cached
    def q_a(self) -> multivariable.Heterogeneity:
        betas, outcome = np.array([fit.beta for fit in self.ivw.estimates]), self.measures[-1]
        return multivariable.q_a(
            self.x, self.sx, outcome.beta, outcome.se, betas, self.exposure_errors
        )

    def alone(self, at: int, on: int = -1) -> Estimate | None:
        """IVW of one exposure on another trait, with the SNPs that are significant for it."""
        own, other = self.own_snps(at), self.measures[on]
        if not self.x[own, at].any():
            return None
        return regress(self.x[own, at, None], other.beta[own], other.se[own]).estimates[0]

    def step(self, at: int, on: int = -1) -> Step | None:
        """An exposure's own SNPs against another exposure, or against the outcome less the other
        exposures' part. None if it has no SNPs of its own.
        """
        own, other, used = self.own_snps(at), self.measures[on], self.used
        if not self.x[own, at].any():
            return None
        net = Effects(self.x[:, at], self.sx[:, at], other.beta, other.se)
        shared = float(self.correlations[at, on])
        if on == -1:
            fits = self.ivw.estimates
            net = multivariable.net_of_others(self.x, self.sx, other.beta, other.se, fits, at)
            # What is taken out of the outcome brings its own errors, which may be this exposure's.
            slopes = np.array([fit.beta * (each != at) for each, fit in enumerate(fits)])
            brought = self.sx @ (slopes * self.exposure_errors[at])
            shared = float(np.mean((shared * other.se - brought) / net.sy).clip(-1, 1))
        pair = replace(
            used,
            traits=(used.traits[at], used.traits[on]),
            numbers=(used.numbers[at], used.numbers[on]),
            backgrounds=() if np.isnan(shared) else (Background(0, 1, Correlation(shared)),),
        )
        given = [self.measures[at].take(own), other.take(own)]
        provenance = replace(self.provenance, findings=())
        return Step(
            pair.without(~own, "above_p_threshold"), provenance, Settings(), given, net[own]
        )

    @cached
    def direct_steps(self) -> list[Step | None]:
        return [self.step(at) for at in range(len(self.names))]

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
                    f"biased.{cause if f < 2 and not lacking else ''}{self._maybe_one_sample}",
                    "unclear",
                    remedy=("exposure_correlation",) if self._maybe_one_sample else (),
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
                "one direction, which can bias the sizes of the direct effects. One is firm only "
                "if MV-Egger, which allows for that, finds it too.",
            )

    def _against_direct_effect(self, at: int) -> Iterator[Finding]:
        yield from (*self._between(at), *self._shared_cautions)
        direct, step = self.ivw.estimates[at], self.direct_steps[at]
        yield from could_be_chance(direct, "multivariable IVW")
        egger = [fit.direction for fit in self.egger.estimates] if self.egger else [0]
        if direct.direction and egger[0] and egger[at + 1] != direct.direction:
            text = f"MV-Egger does not find the effect of {self.names[at]}"
            yield Finding("common_push", f"The SNPs seem to push one way, and {text}.", "doubt")
        if direct.direction and step:
            yield from list(step.against(direct)) or self._without_suspects(at)
        elif direct.direction:
            text = f"With no SNPs of its own, the effect of {self.names[at]} cannot be checked."
            yield Finding("unchecked", text, "doubt")

    def _without_suspects(self, at: int) -> Iterator[Finding]:
        """Such SNPs bias the other exposures' effects, and so what each step takes out."""
        suspects = sorted({snp for step in self.direct_steps if step for snp in step.suspects})
        rest, outcome = ~np.isin(self.ids, suspects), self.measures[-1]
        if not suspects or rest.sum() <= len(self.names) or not self.x[rest].any(axis=0).all():
            return
        fit = regress(self.x[rest], outcome.beta[rest], outcome.se[rest]).estimates[at]
        if fit.direction != self.ivw.estimates[at].direction:
            yield Finding(
                "rests_on_few_snps",
                f"Without {examples(suspects)}, which stand out, the effect of {self.names[at]} is "
                f"not found: it is {number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)}).",
                "doubt",
            )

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
        support: dict[Grade, Iterable[str]] = {"none": lost if is_lost else []}
        if step := self.direct_steps[at]:
            support |= {"firm": step.support(), "tentative": step.notable_snps()}
        against = self._against_direct_effect(at)
        evidence = step.evidence if step else None
        return judged(
            direct.direction, against, headlines, support, evidence, self.conditional_f[at]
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
            "exposure_correlations": list(map(optional_values, self.correlations[:-1, :-1])),
            "q_a": self.q_a._asdict(),
            "dropped": dict(self.dropped),
        }


def table_columns(exposures: Sumstats, outcome: Sumstats) -> list[str]:
    """The sets of results in one table, less the one that is read as the outcome."""
    sets, own = exposures.mapping.result_sets, outcome.mapping.result_sets
    taken = own.chosen if own and outcome.source.has_same_bytes(exposures.source) else None
    return [label for label in sets.options if label != taken] if sets else []


def table_traits(exposures: Sumstats, outcome: Sumstats) -> list[str | None]:
    """The traits of a long table, less the one that is read as the outcome."""
    blocks = exposures.blocks(silent, ("trait",))
    labels = dict.fromkeys(name for each in blocks for name in label_rows(each, exposures.columns))
    taken = outcome.choices.trait if outcome.source.has_same_bytes(exposures.source) else None
    return [name for name in labels if name and not (taken and answers_to(name, taken))] or [None]
