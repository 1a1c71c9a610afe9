"""The sections of the Results page."""

from functools import partial

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.controls import (
    bound,
    download,
    grade_badge,
    progress_bar,
    side_by_side,
    text_table,
)
from bwmr_core.dashboard.widgets.file_card import show_findings
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.dashboard.widgets.settings import further_controls, trait_control
from bwmr_core.methods.registry import METHODS, ON_REQUEST
from bwmr_core.views import sentences, tables, text_tables
from bwmr_core.views.figures.gallery import Exhibit, gallery
from bwmr_core.views.summaries.summary import own_reasons
from bwmr_core.views.tables import csv_bytes
from bwmr_core.views.text_tables import forest_table

_TERMS = (
    "**Estimate:** the change in the outcome per unit of the exposure.",
    "**Odds ratio:** what that change multiplies the odds of a disease by. 1 is no effect.",
    "**SE:** the standard error, which measures the estimate's uncertainty.",
    "**95% interval:** the effects that the data leave plausible.",
    "**p:** how often chance alone would give so large an estimate if there were no effect.",
)


def answer(analysis: Analysis) -> None:
    with st.container(key="answer"):
        st.title(plain(analysis.verdict.text), anchor=False)
        st.markdown(
            f"{grade_badge(analysis.verdict)} {prose(sentences.headline_numbers(analysis))}"
        )


def shown_methods(analysis: Analysis) -> tuple[str, ...]:
    main = analysis.main_methods
    others = [key for key in analysis.methods if key not in main and session().all_methods]
    with progress_bar() as progress:
        for position, key in enumerate(others):
            progress(position / len(others), f"Fitting {METHODS[key].label}")
            analysis.fit(key, progress)
    return (*main, *others)


def exhibits(workspace: Workspace, analysis: Analysis) -> dict[str, Exhibit]:
    weights_of = snp_selection.weights_shown(workspace, analysis)
    return {item.key: item for item in gallery(analysis, weights_of, workspace.selected)}


def first_view(workspace: Workspace, analysis: Analysis, scatter: Exhibit) -> None:
    plot, words = side_by_side("first", [11, 9])
    with plot:
        snp_selection.selectable(workspace, analysis, scatter)
        snp_selection.weights_control(workspace, analysis)
    with words:
        # What could reverse the result comes before the numbers.
        urgent = st.container()
        if analysis.lead:
            st.html(forest_table(analysis, analysis.main_methods))
        reasons = [*own_reasons(analysis, analysis.verdict), sentences.outliers_text(analysis)]
        st.markdown(prose(" ".join(reasons)))
        _kind_of_outcome(workspace, analysis)
        show_findings(workspace, analysis.cautions, "results", urgent)
        said = "; ".join(workspace.unusual_settings())
        proviso = sentences.proviso(analysis)
        st.caption(plain(f"Your settings: {said}. {proviso}" if said else proviso))


def _kind_of_outcome(workspace: Workspace, analysis: Analysis) -> None:
    """Asked while the file leaves it open, and then kept in view so that it can be undone."""
    side = workspace.given_as("outcome")
    is_told = getattr(workspace.settings, f"{side}_scale") != "auto"
    if is_told or (analysis.outcome.scale == "linear" and not analysis.provenance.simulated):
        label = "What kind of trait is the outcome? A disease gets odds ratios."
        trait_control(workspace, side, "scale", label=label)
        further_controls(workspace, side)


def other_plots(workspace: Workspace, analysis: Analysis, drawn: dict[str, Exhibit]) -> None:
    shown = [drawn[key] for key in ("funnel", "genome") if key in drawn]
    for column, exhibit in zip(side_by_side("plots"), shown, strict=False):
        with column:
            st.header(exhibit.title, anchor=False)
            snp_selection.selectable(workspace, analysis, exhibit)


def methods(workspace: Workspace, analysis: Analysis) -> None:
    st.header("The methods in full", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        every = st.toggle(
            "Show all methods",
            **bound(
                "all-methods", session().all_methods, partial(setattr, session(), "all_methods")
            ),
        )
        help_place = st.popover("What do these mean?", type="tertiary")
        download(
            "Estimates (CSV)",
            "estimates.csv",
            lambda: csv_bytes(tables.estimates(analysis)),
            type="tertiary",
        )
    shown = shown_methods(analysis)
    leading = (
        sum(analysis.estimate(key) is not None for key in analysis.main_methods) if every else 0
    )
    text_table(text_tables.estimates_for_reading(analysis, shown), bold_rows=leading)
    for sentence in text_tables.notes_on_methods(analysis, shown):
        st.caption(plain(sentence))
    if every and ON_REQUEST not in analysis.methods:
        st.button(
            "Also run cML",
            on_click=partial(workspace.change, methods=(*analysis.methods, ON_REQUEST)),
            help="A published method for pleiotropy of any kind. It takes some seconds.",
        )
    about = (f"**{plain(METHODS[key].label)}:** {plain(METHODS[key].about)}" for key in shown)
    help_place.markdown("\n\n".join([*_TERMS, *about]))
