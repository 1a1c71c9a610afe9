"""Several exposures, and mediation, for reading."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from bwmr_core.analyses.multivariable import Mediation, Multivariable
from bwmr_core.common.wording import count, number, p_value, series, shorten
from bwmr_core.methods import references
from bwmr_core.methods.estimate import Estimate
from bwmr_core.version import __version__
from bwmr_core.views import sentences, tables
from bwmr_core.views.figures import style
from bwmr_core.views.figures.forest import Row, forest, path_diagram
from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.follow_ups.summary import Summary
from bwmr_core.views.report import prose, repeating
from bwmr_core.views.sentences import effect_text
from bwmr_core.views.text_tables import estimate_cells

_COLOURS = {"alone": style.GREY, "direct": style.ACCENT, "direct, MV-Egger": "#CC79A7"}
_REFERENCES = references.MV_IVW, references.MV_EGGER, references.CONDITIONAL_F
_LIMITS = (
    "The SNPs must reach the outcome only through the exposures that are included. Unlike BWMR, "
    "these methods give outliers full weight.",
    "The conditional F and Q_A take the exposures' errors as uncorrelated, which is untrue if "
    "their studies share participants. Sample overlap and population structure are not corrected.",
)


def _fits(result: Multivariable) -> Iterator[tuple[str, str, Estimate]]:
    for at, name in enumerate(result.names):
        egger = result.egger.estimates[at + 1] if result.egger else None
        for kind, fit in zip(
            _COLOURS, (result.alone[at], result.ivw.estimates[at], egger), strict=True
        ):
            if fit:
                yield name, kind, fit


def _sentence(result: Multivariable, at: int) -> str:
    name, pair, alone = result.names[at], result.pair, result.alone[at]
    direct, others = result.ivw.estimates[at], series(result.names[:at] + result.names[at + 1 :])
    size = f"{effect_text(direct, pair)} per {result.exposures[at].trait.unit or 'unit'}"
    if why := result.inconclusive_because:
        return f"No conclusion can be drawn for {name}, because {why}: {size}."
    if not direct.direction:
        lost = " Its apparent effect alone may really be that of another exposure."
        lost *= bool(alone and alone.direction and direct.beta / alone.beta < 0.5)
        return (
            f"Allowing for {others}, there is no clear evidence that {name} has an effect on "
            f"{pair.outcome.name}: {size}.{lost}"
        )
    verb = "raise" if direct.direction > 0 else "lower"
    if doubt := result.doubt_about(at):
        return f"Allowing for {others}, {name} may {verb} {pair.outcome.name}: {size}. But {doubt}."
    return f"Allowing for {others}, {name} appears to {verb} {pair.outcome.name}: {size}."


def _mediation_sentence(result: Multivariable, mediator: int, found: Mediation) -> str:
    through, indirect = result.names[mediator], effect_text(found.indirect, result.pair)
    path = f"effect of {result.names[1 - mediator]} by way of {through}"
    if why := result.inconclusive_because:
        return f"No conclusion can be drawn on the {path}, because {why}: {indirect}."
    text = f"The {path} is {indirect}."
    if (share := found.proportion) is None:
        return f"{text} {found.withheld}"
    interval = f"{share.ci_low:.0%} to {share.ci_high:.0%}"
    text += f" That is {share.beta:.0%} of its total effect ({interval})."
    if not found.indirect.direction:
        return f"{text} There is no clear evidence that any of it goes that way."
    return text + " Over 100% means that the direct effect pulls the other way." * (share.beta > 1)


def _paths(
    result: Multivariable, mediator: int, found: Mediation
) -> dict[str, tuple[Estimate, str]]:
    """Each with its units."""
    unit = result.pair.outcome.unit
    paths = {
        "Total effect": (found.total, unit),
        "Exposure on mediator (a)": (found.a, result.exposures[mediator].trait.unit),
        "Mediator on outcome (b)": (found.b, unit),
        "Direct effect": (found.direct, unit),
        "Indirect effect (a × b)": (found.indirect, unit),
        "Proportion mediated": (found.proportion, "share of the total"),
    }
    return {name: (fit, unit or "units") for name, (fit, unit) in paths.items() if fit}


def _methods(result: Multivariable, mediator: int | None) -> str:
    pair = result.pair
    is_clumped = pair.instruments.clumping != "none"
    files = series(list(dict.fromkeys(r.name for r in (*result.records, pair.provenance.files[1]))))
    return " ".join(
        [
            f"We estimated the direct effects of {series(result.names)} on {pair.outcome.name} by "
            f"multivariable Mendelian randomization, using "
            f"{'simulated ' * pair.provenance.simulated}summary statistics from {files}.",
            *prose.instrument_sentences(pair, "any exposure's data"),
            "Each had effects on every trait"
            + ", and was ranked by its smallest p for any exposure" * is_clumped
            + ".",
            "We used multivariable IVW with multiplicative random effects [1]"
            + f", and MV-Egger oriented to {result.names[0]} [2]" * bool(result.egger)
            + ". Strength and heterogeneity were assessed by the conditional F and Q_A [3].",
            "Each exposure's effect alone is IVW on the SNPs that are significant for it.",
            *(
                [
                    f"The indirect effect through {result.names[mediator]} is the product of the "
                    "exposure's effect on it and its direct effect on the outcome, with standard "
                    "errors by the delta method that take the estimates as independent."
                ]
                if mediator is not None
                else []
            ),
            f"All analyses used the BWMR dashboard, version {__version__}.",
        ]
    )


def _estimates(result: Multivariable, mediator: int | None) -> pd.DataFrame:
    pair = result.pair
    rows = [
        {"exposure": name, "effect": kind, "units": pair.outcome.unit}
        | tables.with_ratios(fit, pair)
        for name, kind, fit in _fits(result)
    ]
    paths = {} if mediator is None else _paths(result, mediator, result.mediation(mediator))
    rows += ({"effect": k, "units": unit, **fit.as_numbers()} for k, (fit, unit) in paths.items())
    return pd.DataFrame(rows)


def _snps(result: Multivariable) -> pd.DataFrame:
    first = ["snp", "gene", "chrom", "pos", "effect_allele", "other_allele"]
    table = tables.instruments(result.pair)
    effects = {
        f"{kind}_{name}": values[:, at]
        for at, name in enumerate(n + " (exposure)" * (n == "outcome") for n in result.names)
        for kind, values in (("beta", result.x), ("se", result.sx))
    }
    return table[first].assign(**effects).join(table[["beta_outcome", "se_outcome"]])


def summary(result: Multivariable, mediator: int | None = None) -> Summary:
    pair, ratio, q_a = result.pair, sentences.ratio_name(result.pair), result.q_a
    found = None if mediator is None else result.mediation(mediator)
    answers = [_sentence(result, at) for at in range(len(result.names))]
    rows = [
        Row(f"{shorten(n, 40)}: {kind}", _COLOURS[kind], f.beta, f.ci_low, f.ci_high)
        for n, kind, f in _fits(result)
    ]
    exhibits = [
        Exhibit(
            "forest",
            "Alone, and allowing for the others",
            "Grey is an exposure's whole effect: IVW on the SNPs that are significant for it and "
            "in every file, so it can differ from Results. Blue is its direct effect, and pink the "
            "same allowing for pleiotropy in one direction. Bars are 95% intervals.",
            partial(forest, rows, sentences.outcome_title(pair, ratio), 34, as_ratios=bool(ratio)),
        )
    ]
    checks = [
        (f"Conditional F, {name}", number(f))
        for name, f in zip(result.names, result.conditional_f, strict=True)
    ]
    checks.append(
        (
            "Disagreement among SNPs (Q_A)",
            f"{number(q_a.q)} on {q_a.df} df" + (f", p = {q_a.p:.2g}" if q_a.p is not None else ""),
        )
    )
    if result.egger and (fit := result.egger.estimates[0]):
        checks.append(("MV-Egger intercept", f"{number(fit.beta)}, p = {p_value(fit.log10_p)}"))
    shown = {
        "Estimates": [
            {"Exposure": n, "Effect": kind} | estimate_cells(f, ratio)
            for n, kind, f in _fits(result)
        ],
        f"Checks on {count(pair.n_snps, 'SNP')}": [
            {"Check": k, "Result": text} for k, text in checks
        ],
    }
    if found and mediator is not None:
        answers.append(_mediation_sentence(result, mediator, found))
        names = result.names[1 - mediator], result.names[mediator], pair.outcome.name
        unit = f" For {pair.outcome.name}, those are {pair.outcome.unit}." * bool(pair.outcome.unit)
        caption = (
            "Each arrow's estimate with its 95% interval, in the units of the trait it points to."
        )
        exhibits.append(
            Exhibit("paths", "Paths", caption + unit, partial(path_diagram, names, found))
        )
        shown["Mediation"] = [
            {"Path": k} | estimate_cells(fit, None) | {"Units": unit}
            for k, (fit, unit) in _paths(result, mediator, found).items()
        ]
    return Summary(
        question=f"Which of {series(result.names)} affects {pair.outcome.name} directly?",
        answers=answers,
        warnings=result.warnings,
        tables=shown,
        exhibits=exhibits,
        methods=_methods(result, mediator),
        references=_REFERENCES,
        limits=_LIMITS,
        command=repeating.multivariable_words(result, mediator),
        account=pair,
        start="rows in {}, and SNPs that only other exposures add",
        records=[*result.records, *pair.provenance.files[1:]],
        estimates=partial(_estimates, result, mediator),
        snps=partial(_snps, result),
    )
