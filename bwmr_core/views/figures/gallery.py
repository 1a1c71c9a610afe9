"""An analysis's figures, each with a caption on how to read it."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

import plotly.graph_objects as go

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.progress import Progress, silent
from bwmr_core.diagnostics.leaving_out import refusal
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.registry import METHODS, VARIATIONAL_METHODS
from bwmr_core.views.figures import checks, per_snp
from bwmr_core.views.figures.forest import methods_forest
from bwmr_core.views.figures.points import Points
from bwmr_core.views.figures.scatter import funnel, radial_plot, scatter

CAPTIONS = {
    "forest": "Each method's estimate with its 95% interval. An interval that crosses the "
    "upright line is compatible with no effect.",
    "scatter": "Each point is a SNP, with bars of one standard error. A line's slope is a method's "
    "estimate. SNPs are counted by the allele that raises the exposure.",
    "funnel": "Each SNP's own estimate, with precise SNPs at the top. A lopsided funnel suggests "
    "pleiotropy in one direction. Very imprecise SNPs can lie beyond the axis.",
    "genome": "Each SNP at its place in the genome. Outliers that crowd together may share one "
    "other route to the outcome.",
    "weights": "A weight is the model's probability that a SNP follows the common slope. Below "
    "0.5, the SNP is called an outlier.",
    "single_snp": "The estimate from each SNP alone, with its 95% interval. Very imprecise SNPs "
    "can lie beyond the axis.",
    "leave_one_out": "The estimate, refitted without each SNP in turn. A point far from the line "
    "marks a SNP that drives the result. Bars are 95% intervals, drawn for up to "
    f"{per_snp.MOST_INTERVALS} SNPs.",
    "radial": "A SNP's distance above or below the line is its share of the disagreement. Squares "
    "mark outliers at a Bonferroni-corrected 5%, with the modified second-order weights of Bowden "
    "et al. (2018).",
    "residuals": "Points near the line scatter as the model expects. Points that leave it at the "
    "ends lie further out than chance allows.",
    "elbo": "The fit should rise at every iteration, and level off.",
}


class Exhibit(NamedTuple):
    key: str
    title: str
    caption: str
    draw: Callable[[], go.Figure]
    # If its points can be picked, the id of each.
    snps: Sequence[str] = ()
    # In print, these stand side by side in its place.
    panels: Sequence["Exhibit"] = ()


def gallery(
    analysis: Analysis,
    weights_of: str | None = None,
    selected: Collection[str] = (),
    methods: Sequence[str] | None = None,
    progress: Progress = silent,
) -> list[Exhibit]:
    """Nothing is drawn or refitted until an exhibit's `draw` is called."""
    weights_of = weights_of or analysis.weighted_by
    points, lines = Points.of(analysis, weights_of, selected), methods or analysis.main_methods
    fit = analysis.weighted_fit(weights_of)
    colours = colour_note(points, weights_of)

    def exhibit(key: str, title: str, draw: Callable[[], go.Figure], suffix: str = "") -> Exhibit:
        note = "" if key in ("forest", "elbo") else colours
        return Exhibit(key + suffix, title, CAPTIONS[key] + note, draw)

    def without_each(method: str) -> go.Figure:
        return per_snp.leave_one_out_plot(
            analysis, method, analysis.leave_one_out(method, progress), points
        )

    exhibits = [
        exhibit("scatter", "Scatter plot", partial(scatter, analysis, points, lines)),
        exhibit("forest", "Forest plot", partial(methods_forest, analysis, lines)),
        exhibit("funnel", "Funnel plot", partial(funnel, analysis, points, lines)),
        exhibit(
            "single_snp", "Each SNP alone", partial(per_snp.single_snp_forest, analysis, points)
        ),
    ]
    if per_snp.is_placed(analysis):
        exhibits.append(
            exhibit("genome", "Along the genome", partial(per_snp.genome_view, analysis, points))
        )
    for method in refitted_methods(analysis, weights_of):
        if analysis.estimate(method) and not refusal(analysis.n_snps, METHODS[method]):
            title = f"Leave-one-out, {METHODS[method].label}"
            exhibits.append(
                exhibit("leave_one_out", title, partial(without_each, method), f"_{method}")
            )
    if analysis.n_snps >= 3 and analysis.estimate("ivw"):
        exhibits.append(exhibit("radial", "Radial plot", partial(radial_plot, points)))
    if weights_of and fit:
        exhibits += [
            exhibit("weights", "SNP weights", partial(per_snp.weights_plot, points)),
            exhibit("residuals", "QQ plot of residuals", partial(checks.residual_qq, points, fit)),
        ]
    iterated = refitted_methods(analysis, weights_of)[0]
    if isinstance(run := analysis.estimate(iterated), BwmrFit):
        title = f"Convergence, {METHODS[iterated].label}"
        exhibits.append(exhibit("elbo", title, partial(checks.elbo_trace, iterated, run)))
    return exhibits


def colour_note(points: Points, weights_of: str | None) -> str:
    if not weights_of:
        return ""
    label = METHODS[weights_of].label
    return (
        f" Colours show the weights of {label}."
        if points.weights_differ
        else f" {label} weighs them all alike."
    )


def four_panels(exhibits: Sequence[Exhibit]) -> Exhibit:
    """As MR papers print it. With very few SNPs there is no leave-one-out."""
    starts = ("scatter", "forest", "funnel", "leave_one_out")
    firsts = (next((each for each in exhibits if each.key.startswith(s)), None) for s in starts)
    panels = list(filter(None, firsts))
    note = panels[0].caption.removeprefix(CAPTIONS["scatter"])
    legends = (
        f"({letter}) {each.title}. {each.caption.removesuffix(note)}"
        for letter, each in zip("ABCD", panels, strict=False)
    )
    title = (
        f"{'Four' if len(panels) == len(starts) else 'Three'} panels: the estimate and its checks"
    )
    return Exhibit("four_panels", title, " ".join(legends) + note, panels[0].draw, panels=panels)


def refitted_methods(analysis: Analysis, weights_of: str | None) -> tuple[str, str]:
    """Those that get a leave-one-out plot. Refitting the mixture for every SNP is too slow."""
    iterated = [key for key in (weights_of, analysis.lead) if key and key in VARIATIONAL_METHODS]
    return [*iterated, "bwmr"][0], "ivw"
