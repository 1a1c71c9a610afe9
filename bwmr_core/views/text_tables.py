"""An analysis as short tables of text or HTML. They need no pandas, which is slow to load."""

from collections.abc import Sequence
from html import escape

from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.result import InstrumentAnalysis
from bwmr_core.common.distributions import normal_log10_p
from bwmr_core.common.findings import GRADE_LABELS
from bwmr_core.common.wording import count, interval, number, p_value
from bwmr_core.instruments.ledger import REASONS, in_order
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.registry import METHODS, MIXTURE, VARIATIONAL_METHODS
from bwmr_core.views import sentences

TextTable = list[dict[str, str]]


def estimate_cells(fit: Estimate, ratio: str | None) -> dict[str, str]:
    """`ratio` is the name of the outcome's ratios, if it has any."""
    cells = {"Estimate": number(fit.beta), "SE": number(fit.se)}
    cells["95% interval"] = interval(fit.ci_low, fit.ci_high)
    cells |= {ratio: sentences.ratio_text(fit)} if ratio else {}
    return cells | {"p": p_value(fit.log10_p), "SNPs": f"{fit.n_snps:,}"}


def estimates_for_reading(analysis: Analysis, methods: Sequence[str]) -> TextTable:
    """Only the methods that have an answer."""
    return [
        {"Method": METHODS[key].label} | estimate_cells(fit, sentences.ratio_name(analysis.outcome))
        for key in methods
        if (fit := analysis.estimate(key))
    ]


def notes_on_methods(analysis: Analysis, methods: Sequence[str]) -> list[str]:
    """Why a method has no answer, and what may puzzle in one that has."""
    outcomes = {key: analysis.fit(key) for key in methods}
    notes = [
        f"{METHODS[key].label} {why}." for key, why in outcomes.items() if isinstance(why, str)
    ]
    mixture = outcomes.get(MIXTURE)
    if isinstance(mixture, Estimate):
        by_se = normal_log10_p(mixture.beta / mixture.se)
        if abs(mixture.log10_p - by_se) > 1:
            notes.append(
                "The mixture's p is not the one that its SE suggests. The SE describes the middle "
                "of what is plausible. The p also counts far-fetched readings, such as that many "
                "SNPs act by another route."
            )
    return notes


def before_and_after(before: Analysis, analysis: Analysis) -> TextTable:
    """The verdict and the main methods, with and without some SNPs."""

    def cell(version: Analysis, key: str) -> str:
        fit = version.estimate(key)
        if fit is None:
            return "no answer"
        return f"{sentences.effect_text(fit, version.outcome)}, p = {p_value(fit.log10_p)}"

    versions = {
        f"{when} ({count(version.n_snps, 'SNP')})": version
        for when, version in (("Before", before), ("After", analysis))
    }
    grades = {title: GRADE_LABELS[version.verdict.grade] for title, version in versions.items()}
    return [
        {"Method": METHODS[key].label} | {title: cell(v, key) for title, v in versions.items()}
        for key in analysis.main_methods
    ] + [{"Method": "Verdict"} | grades]


def bwmr_details(analysis: Analysis) -> TextTable:
    return [
        {
            "Fit": METHODS[key].label,
            "Corrected SE": number(fit.se),
            "Mean-field SE": number(fit.se_mean_field),
            "Pleiotropy (τ)": number(fit.tau),
            "SNP strength (σ)": number(fit.sigma),
            "Converged": "yes" if fit.converged else "no",
            "Iterations": f"{fit.iterations:,}",
        }
        for key in VARIATIONAL_METHODS
        if isinstance(fit := analysis.fit(key), BwmrFit)
    ]


def flow(analysis: InstrumentAnalysis, start: str = "rows in {}") -> TextTable:
    """From the rows of the file to the SNPs of the fit."""
    left = analysis.n_snps + sum(analysis.dropped.values())
    rows = [("Start", start.format(analysis.instruments.source), "", f"{left:,}")]
    for key, dropped in in_order(analysis.dropped).items():
        left -= dropped
        rows.append((REASONS[key].step, REASONS[key].text, f"{dropped:,}", f"{left:,}"))
    rows.append(("Fit", "SNPs used", "", f"{left:,}"))
    return [dict(zip(("Step", "Reason", "Set aside", "Left"), row, strict=True)) for row in rows]


def forest_table(analysis: Analysis, methods: Sequence[str]) -> str:
    fits = {key: fit for key in methods if (fit := analysis.estimate(key))}
    looks = {key: (METHODS[key].label, METHODS[key].colour) for key in fits}
    if adjusted := analysis.evidence.adjusted:
        fits["adjusted"], looks["adjusted"] = (
            adjusted,
            (sentences.adjusted_label(analysis), "#8a8a8a"),
        )
    low = min([0, *(fit.ci_low for fit in fits.values())])
    width = max([0, *(fit.ci_high for fit in fits.values())]) - low or 1

    def place(value: float) -> str:
        return f"{4 + 92 * (value - low) / width:.1f}%"

    ratio, rows = sentences.ratio_name(analysis.outcome), []
    for key, fit in fits.items():
        label, colour = looks[key]
        ends = f"left:{place(fit.ci_low)};right:calc(100% - {place(fit.ci_high)})"
        drawn = (
            f'<i class="null" style="left:{place(0)}"></i>'
            f'<i class="range" style="{ends};background:{colour}"></i>'
            f'<i class="point" style="left:{place(fit.beta)};background:{colour}"></i>'
        )
        plain = f"{number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)})"
        rows.append(
            f'<tr class="{"lead" if key == analysis.lead else ""}">'
            f'<th scope="row">{escape(label)}</th>'
            f'<td class="drawn" aria-hidden="true">{drawn}</td>'
            f"<td>{sentences.ratio_text(fit) if ratio else plain}</td>"
            f'<td class="p">{p_value(fit.log10_p)}</td></tr>'
        )
    null = f'<span style="left:{place(0)}">{"1" if ratio else "0"}</span>'
    return (
        '<table class="forest"><thead><tr><th scope="col">Method</th>'
        f'<td class="drawn" title="No effect">{null}</td>'
        f'<th scope="col">{ratio or "Estimate"} (95%)</th><th scope="col" class="p">p</th>'
        f"</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    )
