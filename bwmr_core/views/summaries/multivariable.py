"""Several exposures, and mediation, for reading."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING, Any

from bwmr_core.analyses.mediation import Mediation
from bwmr_core.analyses.multivariable import Multivariable
from bwmr_core.analyses.step import Step
from bwmr_core.common.wording import count, number, p_value, series, shorten
from bwmr_core.methods import references
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS
from bwmr_core.views import findings_in_prose as prose
from bwmr_core.views import sentences
from bwmr_core.views.summaries.summary import Section, Summary, instrument_sentences
from bwmr_core.views.text_tables import TextTable, estimate_cells, flow

if TYPE_CHECKING:
    import pandas as pd

    from bwmr_core.views.figures.gallery import Exhibit

_EFFECTS = ("alone", "direct", "direct, MV-Egger")


def _errors_text(result: Multivariable) -> str:
    given = result.settings.exposure_correlation
    if given is not None:
        return f"the exposures' errors were taken to have a correlation of {given:g}"
    known = [
        f"{value:.2f} for {result.names[first]} and {result.names[second]}"
        for first, second in combinations(range(len(result.names)), 2)
        if not math.isnan(value := result.correlations[first, second])
    ]
    if not known:
        return "the exposures' errors were taken to be uncorrelated, as in separate samples"
    return f"the correlation of the errors was estimated across the genome: {'; '.join(known)}"


def _scatter(step: Step, position: int, direct: Estimate) -> "Exhibit":
    from bwmr_core.views.figures import gallery, points, scatter, style

    lines = [
        scatter.Slope("Direct effect", style.GREY, "dash", direct.beta),
        *scatter.slopes(step, step.weighted_methods),
    ]
    marks = points.Points.of(step, step.weighted_by)
    draw = partial(
        scatter.effects_scatter,
        marks,
        lines,
        sentences.with_unit(step.exposure),
        f"{shorten(step.outcome.name)}, adjusted",
    )
    caption = (
        f"Each point is a SNP that is significant for it. The other exposures' part is taken out "
        f"of its effect on {step.outcome.name}, so the slope is the direct effect."
    )
    caption += gallery.colour_note(marks, step.weighted_by)
    title = f"The SNPs of {step.exposure.name}"
    return gallery.Exhibit(f"scatter_{position}", title, caption, draw, step.ids)


_Q_A, _INTERCEPT = "Disagreement among SNPs (Q_A)", "MV-Egger intercept"


class MultivariableSummary(Summary[Multivariable]):
    def question(self) -> str:
        return f"Which of {series(self.result.names)} affects {self.result.outcome.name} directly?"

    def numbers(self) -> list[str]:
        result = self.result
        return [
            f"Direct effect: {sentences.effect_text(fit, result.outcome)} per "
            f"{measure.trait.unit or 'unit'} of {name}."
            for fit, measure, name in zip(
                result.ivw.estimates, result.measures, result.names, strict=False
            )
        ]

    def _fits(self) -> Iterator[tuple[str, str, Estimate]]:
        result = self.result
        for at, name in enumerate(result.names):
            egger = result.egger.estimates[at + 1] if result.egger else None
            fits = result.alone(at), result.ivw.estimates[at], egger
            yield from ((name, kind, fit) for kind, fit in zip(_EFFECTS, fits, strict=True) if fit)

    def traits(self) -> list[str]:
        return [*self.result.names, self.result.outcome.name]

    def remarks(self) -> list[str]:
        is_used = any(step and step.evidence.mixture for step in self.result.direct_steps)
        return [sentences.ABOUT_THE_MIXTURE] if is_used else []

    def result_sentences(self) -> Iterator[str]:
        result = self.result
        yield f"We used {count(result.n_snps, 'SNP')} as instruments for {series(result.names)}."
        for at, verdict in enumerate(result.verdicts[: len(result.names)]):
            per = prose.per_unit(result.measures[at].trait)
            direct = prose.reported(result.ivw.estimates[at], result.outcome, per)
            yield f"{verdict.text.removesuffix('.')} (multivariable IVW: {direct})."
            if alone := result.alone(at):
                yield f"On its own it had {prose.in_a_clause(alone, result.outcome)}."
        strengths = zip(result.conditional_f, result.names, strict=True)
        yield (
            f"The conditional F was {series([f'{number(f)} for {name}' for f, name in strengths])}."
        )
        checks = self._checks()
        yield f"Q_A, which measures disagreement among the SNPs, was {checks[_Q_A]}."
        if _INTERCEPT in checks:
            yield f"The MV-Egger intercept was {checks[_INTERCEPT]}."

    def _checks(self) -> dict[str, str]:
        result, q_a = self.result, self.result.q_a
        checks = {
            f"Conditional F, {name}": number(f)
            for name, f in zip(result.names, result.conditional_f, strict=True)
        }
        p = "" if q_a.p is None else f", p = {q_a.p:.2g}"
        checks[_Q_A] = f"{number(q_a.q)} on {q_a.df} df{p}"
        if result.egger and (fit := result.egger.estimates[0]):
            checks[_INTERCEPT] = f"{number(fit.beta)}, p = {p_value(fit.log10_p)}"
        return checks

    def diagnostics(self) -> TextTable:
        own = [
            {"Check": check, "Result": text, "Reading": ""}
            for check, text in self._checks().items()
        ]
        return [*own, *super().diagnostics()]

    def sections(self) -> Iterator[Section]:
        result = self.result
        ratio = sentences.ratio_name(result.outcome)
        yield Section(
            "Estimates",
            [
                {"Exposure": name, "Effect": kind} | estimate_cells(fit, ratio)
                for name, kind, fit in self._fits()
            ],
        )
        rows = [{"Check": check, "Result": text} for check, text in self._checks().items()]
        note = f"For F and Q_A, {_errors_text(result)}."
        yield Section(f"Checks on {count(result.n_snps, 'SNP')}", rows, [note])
        start = "rows in {}, and SNPs that only other exposures add"
        yield Section("From file to fit", flow(result, start))

    def exhibits(self) -> list["Exhibit"]:
        from bwmr_core.views.figures import forest, gallery

        rows = [forest.Row.of(f"{shorten(name)}: {kind}", fit) for name, kind, fit in self._fits()]
        ratio = sentences.ratio_name(self.result.outcome)
        title = sentences.outcome_title(self.result.outcome, ratio)
        caption = (
            "An exposure's effect alone is IVW on the SNPs that are significant for it and in "
            "every study. Its direct effect holds the other exposures fixed, and MV-Egger also "
            "allows for pleiotropy in one direction. Bars are 95% intervals."
        )
        draw = partial(forest.forest, rows, title, 34, ratio=ratio)
        steps = enumerate(self.result.direct_steps, start=1)
        return [
            gallery.Exhibit("forest", "Alone, and allowing for the others", caption, draw),
            *self._diagrams(),
            *(
                _scatter(step, at, fit)
                for (at, step), fit in zip(steps, self.result.ivw.estimates, strict=True)
                if step
            ),
        ]

    def _diagrams(self) -> list["Exhibit"]:
        return []

    def _estimate_rows(self) -> list[dict[str, Any]]:
        outcome = self.result.outcome
        return [
            {"exposure": name, "effect": kind, "units": outcome.unit}
            | sentences.with_ratios(fit, outcome)
            for name, kind, fit in self._fits()
        ]

    def table(self, name: str) -> "pd.DataFrame":
        from bwmr_core.views import tables

        if name == "estimates":
            return tables.frame(self._estimate_rows())
        if name == "dropped":
            return tables.dropped(self.result)
        labels = [f"{n} (exposure)" if n == "outcome" else n for n in self.result.names]
        table = tables.sites(self.result)
        for label, measure in zip([*labels, "outcome"], self.result.measures, strict=True):
            table[f"beta_{label}"], table[f"se_{label}"] = measure.beta, measure.se
        return table

    def method_sentences(self) -> Iterator[str]:
        result = self.result
        yield (
            f"We estimated the direct effects of {series(result.names)} on {result.outcome.name} "
            f"by multivariable Mendelian randomization, using {self.data_source()}."
        )
        yield from instrument_sentences(result, "any exposure's data")
        yield "Each had effects on every trait."
        if result.instruments.clumping != "none":
            yield "For clumping, each was ranked by its strongest association with any exposure."
        egger = f", and MV-Egger oriented to {result.names[0]} [2]" if result.egger else ""
        yield f"We used multivariable IVW with multiplicative random effects [1]{egger}."
        yield "Strength and heterogeneity were assessed by the conditional F and Q_A [3]."
        yield f"For those, {_errors_text(result)}."
        yield (
            "Each direct effect was checked by BWMR [4] and by Mixture BWMR, the software's own "
            "and unpublished extension, on that exposure's SNPs and the outcome less the other "
            "exposures' effects."
        )
        yield "Each exposure's effect alone is IVW on the SNPs that are significant for it."

    def references(self) -> Sequence[str]:
        return (
            references.MV_IVW,
            references.MV_EGGER,
            references.CONDITIONAL_F,
            METHODS["bwmr"].reference,
        )

    def limits(self) -> Iterator[str]:
        yield (
            "The SNPs must reach the outcome only through the exposures that are included. Unlike "
            "BWMR, multivariable IVW gives outliers full weight: the verdicts check for them, but "
            "the estimates are not corrected."
        )
        yield "Nor are they corrected for overlap with the outcome's sample, or for ancestry."

    def operands(self, paths: Sequence[str]) -> list[str]:
        return ["--exposures", *paths[:-1], "--outcome", paths[-1]]


class MediationSummary(MultivariableSummary):
    result: Mediation

    def question(self) -> str:
        (cause, mediator), outcome = self.result.names, self.result.outcome.name
        return f"Does {cause} affect {outcome} by way of {mediator}?"

    def numbers(self) -> list[str]:
        paths, share = self.result.paths, self.result.paths.proportion
        text = f"Indirect effect: {sentences.effect_text(paths.indirect, self.result.outcome)}."
        if share and self.result.verdict.grade == "firm":
            interval = f"{share.ci_low:.0%} to {share.ci_high:.0%}"
            text += f" That is {share.beta:.0%} of its total effect ({interval})."
            if share.beta > 1:
                text += " Over 100% means that the direct effect pulls the other way."
        elif share and paths.indirect.direction:
            text += " No proportion is given, since that needs both steps to be firm."
        return [*super().numbers(), text]

    def result_sentences(self) -> Iterator[str]:
        result, paths = self.result, self.result.paths
        yield from super().result_sentences()
        first = prose.in_a_clause(
            paths.a, result.measures[1].trait, prose.per_unit(result.measures[0].trait)
        )
        yield f"The effect on {result.names[1]} had {first}."
        yield from (result.verdict.text, self.numbers()[-1])

    def _paths(self) -> list[tuple[str, Estimate, str]]:
        """Each with its units."""
        paths, unit = self.result.paths, self.result.outcome.unit
        share = paths.proportion if self.result.verdict.grade == "firm" else None
        listed = [
            ("Total effect", paths.total, unit),
            ("Exposure on mediator (a)", paths.a, self.result.measures[1].trait.unit),
            ("Mediator on outcome (b)", paths.b, unit),
            ("Direct effect", paths.direct, unit),
            ("Indirect effect (a × b)", paths.indirect, unit),
            ("Proportion mediated", share, "share of the total"),
        ]
        return [(name, fit, unit or "units") for name, fit, unit in listed if fit]

    def sections(self) -> Iterator[Section]:
        rows = [
            {"Path": name} | estimate_cells(fit, None) | {"Units": unit}
            for name, fit, unit in self._paths()
        ]
        yield from (Section("Mediation", rows), *super().sections())

    def _diagrams(self) -> list["Exhibit"]:
        from bwmr_core.views.figures import forest, gallery

        outcome = self.result.outcome
        caption = (
            "Each arrow's estimate with its 95% interval, in the units of the trait it points to."
        )
        if outcome.unit:
            caption += f" For {outcome.name}, those are {outcome.unit}."
        draw = partial(forest.path_diagram, (*self.result.names, outcome.name), self.result.paths)
        return [gallery.Exhibit("paths", "Paths", caption, draw)]

    def _estimate_rows(self) -> list[dict[str, Any]]:
        own = ({"effect": k, "units": unit, **fit.as_numbers()} for k, fit, unit in self._paths())
        return [*super()._estimate_rows(), *own]

    def method_sentences(self) -> Iterator[str]:
        yield from super().method_sentences()
        yield (
            f"The indirect effect through {self.result.names[1]} is the product of the exposure's "
            "effect on it and its direct effect on the outcome, with standard errors by the delta "
            "method that take the estimates as independent."
        )

    def operands(self, paths: Sequence[str]) -> list[str]:
        return list(paths)
