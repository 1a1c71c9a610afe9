"""Several exposures at once: each one's direct effect, and mediation through one of two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common import limits
from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import CannotFit, InputError
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, number, p_value, series
from bwmr_core.diagnostics.statistics import WEAK_F
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.from_files import provenance_of, records_of, trait_of
from bwmr_core.instruments.instrument import FileRecord
from bwmr_core.instruments.measures import Measure, measures
from bwmr_core.instruments.several import fullest, is_one_table, prepare_several
from bwmr_core.methods import multivariable, regression
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.regression import Regression
from bwmr_core.settings import Settings, about_trait
from bwmr_core.sumstats.candidates import passes
from bwmr_core.sumstats.file import Sumstats

# An exposure of which the others explain more than this cannot be told from them.
_MOST_EXPLAINED = 0.99
# Noise alone gives a conditional F of 1. Well below that, two files hold much the same data.
_LEAST_CONDITIONAL_F = 0.75


class Exposure(NamedTuple):
    """`said` has what the user said of its trait, by the names in TRAIT_SETTINGS."""

    file: Sumstats
    said: Mapping[str, Any] = {}


class Mediation(NamedTuple):
    """`withheld` says why there is no proportion."""

    total: Estimate
    a: Estimate
    b: Estimate
    direct: Estimate
    indirect: Estimate
    proportion: Estimate | None
    withheld: str


@dataclass(frozen=True, eq=False)
class Multivariable:
    """`pair` holds one exposure and the outcome at the SNPs in use, with their account."""

    pair: Analysis
    exposures: Sequence[Measure]
    is_significant: np.ndarray
    records: Sequence[FileRecord]
    said: Sequence[Mapping[str, Any]]

    def __post_init__(self) -> None:
        needed = len(self.exposures) + 1
        if self.pair.n_snps < needed:
            losses = (text for text in self.pair.instruments.warnings if "dropped" in text)
            raise InputError(
                f"{len(self.exposures)} exposures need at least {needed} SNPs that all files have; "
                f"there are {self.pair.n_snps}. Use full results, a looser threshold or fewer "
                f"exposures. {' '.join(losses)}".strip()
            )
        self._refuse_twins()

    @cached
    def names(self) -> list[str]:
        own = [measure.trait.name for measure in self.exposures]
        return [
            f"{name} ({at + 1})" if own.count(name) > 1 else name for at, name in enumerate(own)
        ]

    @cached
    def x(self) -> Floats:
        return np.column_stack([measure.beta for measure in self.exposures])

    @cached
    def sx(self) -> Floats:
        return np.column_stack([measure.se for measure in self.exposures])

    @property
    def _outcome(self) -> tuple[Floats, Floats]:
        return self.pair.effects.y, self.pair.effects.sy

    def _refuse_twins(self) -> None:
        weighted = self.x / self._outcome[1][:, None]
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
        return regression.regress(self.x, *self._outcome)

    @cached
    def egger(self) -> Regression | None:
        design = np.column_stack([np.sign(self.x[:, 0]), self.x / np.abs(self.x).max(axis=0)])
        is_possible = self.ivw.df >= 2 and np.linalg.matrix_rank(design) == design.shape[1]
        return regression.with_intercept(self.x, *self._outcome) if is_possible else None

    @cached
    def conditional_f(self) -> list[float]:
        return multivariable.conditional_f(self.x, self.sx)

    @cached
    def q_a(self) -> multivariable.Heterogeneity:
        betas = np.array([fit.beta for fit in self.ivw.estimates])
        return multivariable.q_a(self.x, self.sx, *self._outcome, betas)

    @property
    def inconclusive_because(self) -> str | None:
        if self.pair.instruments.in_doubt:
            return "a file may be misread"
        return "the SNPs are too weak" if min(self.conditional_f) < WEAK_F else None

    def doubt_about(self, at: int) -> str | None:
        """Why a direct effect that was found may be none."""
        if self.pair.instruments.lack_positions or self.pair.instruments.crowded:
            return "the SNPs were not clumped, so one signal may be counted many times"
        egger = [fit.direction for fit in self.egger.estimates] if self.egger else [0]
        if egger[0] and egger[at + 1] != self.ivw.estimates[at].direction:
            return "the SNPs seem to push one way, and MV-Egger does not find this effect"
        return None

    def _on_own_snps(self, at: int, y: Floats, sy: Floats) -> Estimate | None:
        own = self.is_significant[at]
        if not (own.any() and self.x[own, at].any()):
            return None
        return regression.regress(self.x[own, at, None], y[own], sy[own]).estimates[0]

    @cached
    def alone(self) -> list[Estimate | None]:
        """IVW of each exposure by itself, on the SNPs that are significant for it."""
        return [self._on_own_snps(at, *self._outcome) for at in range(len(self.exposures))]

    def mediation(self, mediator: int) -> Mediation:
        cause = 1 - mediator
        total = self.alone[cause]
        a = self._on_own_snps(cause, self.x[:, mediator], self.sx[:, mediator])
        if total is None or a is None:
            raise CannotFit(
                f"No SNP that all files have is significant for {self.names[cause]}, so its total "
                "effect is unknown. Use a looser threshold."
            )
        b, direct = self.ivw.estimates[mediator], self.ivw.estimates[cause]
        indirect, withheld = multivariable.product(a, b), ""
        if not total.direction:
            withheld = "the total effect cannot be told from 0"
        elif indirect.beta * total.beta < 0:
            withheld = "the indirect effect and the total effect have opposite signs"
        proportion = None if withheld else multivariable.share(indirect, total)
        text = withheld and f"No proportion mediated is given, because {withheld}."
        return Mediation(total, a, b, direct, indirect, proportion, text)

    @cached
    def warnings(self) -> tuple[str, ...]:
        found = [
            f"The conditional F of {name} is {number(min(f, 9.9), 2)}, below {WEAK_F}: the SNPs "
            "hardly tell it from the other exposures, so every direct effect may be biased."
            + " They may be nearly the same trait, or one's own SNPs may be missing."
            * bool(f < 2 and self.is_significant.any(axis=1).all())
            for name, f in zip(self.names, self.conditional_f, strict=True)
            if f < WEAK_F
        ]
        found += (
            f"No SNP that all files have is significant for {name}, so it has no instruments of "
            "its own. Use full results for every trait, or a looser threshold."
            for name, own in zip(self.names, self.is_significant, strict=True)
            if not own.any()
        )
        if self.q_a.p is not None and self.q_a.p < 0.05:
            found.append(
                f"The SNPs disagree more than chance allows (heterogeneity Q_A = "
                f"{number(self.q_a.q)} on {self.q_a.df} df), so some may act by a route that no "
                "exposure here covers."
            )
        if self.egger is None:
            found.append(f"MV-Egger cannot be fitted to these {count(self.pair.n_snps, 'SNP')}.")
        elif (intercept := self.egger.estimates[0]).direction:
            found.append(
                f"MV-Egger's intercept (p = {p_value(intercept.log10_p)}) points to pleiotropy in "
                "one direction, which biases the direct effects."
            )
        found += (warning for measure in self.exposures for warning in measure.warnings)
        return tuple(
            dict.fromkeys([*found, *self.pair.setting_warnings, *self.pair.instruments.warnings])
        )

    def to_dict(self) -> dict[str, Any]:
        """What `bwmr multivariable --json` prints."""
        egger = self.egger.estimates[1:] if self.egger else []
        return {
            "n_snps": self.pair.n_snps,
            "exposures": self.names,
            "outcome": self.pair.outcome.name,
            "estimates": {
                key: [fit and fit.as_numbers() for fit in fits]
                for key, fits in (("mv_ivw", self.ivw.estimates), ("mv_egger", egger))
            },
            "alone": [fit and fit.as_numbers() for fit in self.alone],
            "conditional_f": self.conditional_f,
            "q_a": self.q_a._asdict(),
            "dropped": dict(self.pair.dropped),
            "warnings": list(self.warnings),
        }

    def mediation_dict(self, mediator: int) -> dict[str, Any]:
        *fits, withheld = found = self.mediation(mediator)
        numbers = [fit.as_numbers() if isinstance(fit, Estimate) else None for fit in fits]
        warnings = [*filter(None, [withheld]), *self.warnings]
        return dict(zip(found._fields, numbers, strict=False)) | {
            "n_snps": self.pair.n_snps,
            "warnings": warnings,
        }


def table_columns(exposures: Sumstats, outcome: Sumstats) -> list[str]:
    """The sets of results in one table, less the one that is read as the outcome."""
    sets, own = exposures.mapping.result_sets, outcome.mapping.result_sets
    taken = own.chosen if own and outcome.source.has_same_bytes(exposures.source) else None
    return [label for label in sets.options if label != taken] if sets else []


def analyse_several(
    exposures: Sequence[Exposure],
    outcome: Sumstats,
    settings: Settings,
    maps: Maps,
    progress: Progress = silent,
    *,
    simulated: bool = False,
) -> Multivariable:
    if not 2 <= len(exposures) <= limits.EXPOSURES:
        raise InputError(
            f"The limit for multivariable MR is 2 to {limits.EXPOSURES} exposures; there are "
            f"{len(exposures)}. For one, use the ordinary analysis, and for many, a screen."
        )
    given = [exposure.file for exposure in exposures]
    # Until the outcome's columns are chosen, one table would seem to hold it twice.
    outcome.require_ready(paired=True)
    if any(file.has_same_results(outcome) for file in given):
        name = outcome.choices.trait or outcome.choices.study or outcome.name
        raise InputError(f"{name} is given as an exposure and as the outcome. Replace one.")
    # The fits do not depend on which file the others are matched to.
    anchor = fullest(given)
    order = sorted(range(len(given)), key=lambda at: at != anchor)
    files, said = [*(given[at] for at in order), outcome], [exposures[at].said for at in order]
    several, paired = prepare_several(files, settings, maps, progress), is_one_table(files)
    first, *others, last = several.read
    provenance = provenance_of(
        first, last, [files[0], outcome], maps, paired=paired, simulated=simulated
    )
    pair = Analysis(several.instruments, provenance, about_trait(settings, "exposure", said[0]))
    records, measured = records_of(files[:-1]), [pair.measures[0]]
    for at, (numbers, rows) in enumerate(zip(several.others, others, strict=True), start=1):
        # Measured as if it were the outcome of the first exposure.
        own = replace(
            provenance,
            outcome=trait_of(rows, paired=paired),
            files=(replace(records[at], role="outcome"),),
        )
        told = about_trait(Settings(standardise=settings.standardise), "outcome", said[at])
        measured.append(measures(numbers, own, told)[1].take(pair.is_used))
    back = np.argsort(order).tolist()
    return Multivariable(
        pair,
        [measured[at] for at in back],
        passes(several.log10_p[back][:, pair.is_used], settings.p_threshold),
        [records[at] for at in back],
        [exposure.said for exposure in exposures],
    )
