"""The sections of the Results page."""

from functools import partial

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.wording import shorten
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.controls import (
    bound,
    download,
    grade_badge,
    guarded,
    progress_bar,
    show_checks,
    side_by_side,
    text_table,
)
from bwmr_core.dashboard.widgets.file_card import show_findings
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.dashboard.widgets.settings import trait_controls
from bwmr_core.instruments.measures import scale_if_a_disease
from bwmr_core.kinds import summary_of
from bwmr_core.methods.registry import METHODS, ON_REQUEST
from bwmr_core.settings import SIDES
from bwmr_core.views import sentences, tables, text_tables
from bwmr_core.views.figures.gallery import Exhibit, gallery
from bwmr_core.views.tables import csv_bytes
from bwmr_core.views.text_tables import forest_table

_TERMS = (
    "**Estimate:** the change in the outcome per unit of the exposure.",
    "**Odds ratio:** what that change multiplies the odds of a disease by. 1 is no effect.",
    "**SE:** the standard error, which measures the estimate's uncertainty.",
    "**95% interval:** the effects that the data leave plausible.",
    "**p:** how often chance alone would give so large an estimate if there were no effect.",
)


def answer(workspace: Workspace, analysis: Analysis) -> None:
    # The Data page has said what was reset, and the user has gone on.
    workspace.undone = ()
    with st.container(key="answer"):
        st.title(plain(analysis.verdict.text), anchor=False)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            numbers = prose(sentences.headline_numbers(analysis))
            st.markdown(f"{grade_badge(analysis.verdict)} {numbers}", width="stretch")
            with st.popover("Name the traits", icon=":material/edit:", type="tertiary"):
                for shown, trait in zip(SIDES, analysis.instruments.traits, strict=True):
                    trait_controls(workspace, workspace.given_as(shown), trait.name)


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
            if analysis.evidence.mixture:
                st.caption(sentences.ABOUT_THE_MIXTURE)
        show_checks(summary_of(analysis).answers()[0].checks)
        _kind_of_outcome(workspace, analysis)
        show_findings(workspace, analysis.cautions, "results", urgent)
        said = "; ".join(workspace.unusual_settings())
        proviso = sentences.proviso(analysis)
        notes = [sentences.dissent(analysis), said and f"Your settings: {said}."]
        notes += [sentences.outliers_text(analysis), proviso]
        st.caption(plain(" ".join(filter(None, notes))))


def _kind_of_outcome(workspace: Workspace, analysis: Analysis) -> None:
    side, outcome = workspace.given_as("outcome"), analysis.measures[-1]
    is_open = workspace.description(side).scale == "auto" and not analysis.provenance.simulated
    if not (is_open and (scale := scale_if_a_disease(outcome))):
        return
    with st.container(horizontal=True, vertical_alignment="center", key="disease"):
        st.markdown(
            plain(f"Is {shorten(outcome.trait.name)} a disease (yes/no)?"),
            width="content",
        )
        answers = st.container(horizontal=True, wrap=False, width="content")
        for label, answer in (("Yes: show odds ratios", scale), ("No", "linear")):
            answers.button(
                label, on_click=guarded(partial(workspace.describe, side, "scale", answer))
            )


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
            f"{summary_of(analysis).file_stem()}_estimates.csv",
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
