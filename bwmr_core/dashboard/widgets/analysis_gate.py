"""Getting the analysis that a page shows, or leading the user to where it is made."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.errors import InputError
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import ConsentNeeded, Workspace
from bwmr_core.dashboard.widgets.controls import finish_page, guarded, progress_bar
from bwmr_core.dashboard.widgets.history import recent_analyses
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import further_controls, setting_control, trait_control
from bwmr_core.dashboard.widgets.study_picker import refusal
from bwmr_core.simulation.examples import EXAMPLES, example_files


def example_button(key: str, label: str, *, primary: bool = False) -> None:
    example = EXAMPLES[key]
    if st.button(label, type="primary" if primary else "secondary", help=f"{example.title}."):
        truth = example.scenario.beta
        origin = f"Simulated example: {example.title.lower()}. The true effect is {truth:g}."
        exposure, outcome, _ = example_files(key)
        session().show_simulated((exposure, outcome), origin)
        navigation.go_to("results")


def swap() -> None:
    session().workspace.swap()
    session().scroll_to_top = True


def notices() -> None:
    """Whatever makes the data on show differ from the user's files as given."""
    state = session()
    guest, workspace = state.guest, state.workspace
    with st.container(key="notices"):
        if guest and _notice(guest.origin, _way_back(guest)):
            state.guest = None
            if guest.home == "data" and state.own.is_complete:
                st.rerun()
            navigation.go_to(guest.home)
        if workspace.settings.reverse and not workspace.reopened:
            _notice("Exposure and outcome are swapped.", "Swap back", swap)


def _way_back(guest: Workspace) -> str:
    if guest.home == "data":
        return "Close it" if session().own.is_empty else "Back to my own data"
    return "Back to the screen" if guest.home == "screen" else "Back to the lesson"


def _notice(text: str, label: str, action: Callable[[], None] | None = None) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/info: {plain(text)}", width="content")
        return st.button(f":blue[{label}]", on_click=action, type="tertiary")


def what_was_reset(workspace: Workspace) -> None:
    if workspace.undone:
        undone = f"Since the files changed, these were reset: {'; '.join(workspace.undone)}."
        _notice(undone, "OK", partial(setattr, workspace, "undone", ()))


def unusual_settings(workspace: Workspace) -> None:
    what_was_reset(workspace)
    if said := workspace.unusual_settings():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":material/tune: **Your settings:** {plain('; '.join(said))}.", width="content"
            )
            st.button(
                "Start again with the usual settings",
                on_click=guarded(workspace.start_again),
                help="The files, and what you said about their traits, stay.",
            )


def analysis_of(workspace: Workspace) -> Any:
    if unasked := [file for file in workspace.own_snps_sent() if file not in session().may_send]:
        raise ConsentNeeded(unasked)
    with progress_bar(is_heavy=workspace.is_heavy) as progress:
        return workspace.analysis(progress)


def require_analysis(title: str) -> tuple[Workspace, Analysis]:
    workspace = session().workspace
    notices()
    if workspace.is_complete:
        try:
            analysis = analysis_of(workspace)
            session().looked_at(analysis)
            return workspace, analysis
        except InputError as error:
            st.title(title)
            refusal(error, "gate")
            unusual_settings(workspace)
            if "scale" in error.remedy or "cases" in error.remedy:
                label = f"What kind of trait is the {workspace.given_as(error.trait)}?"
                trait_control(workspace, error.trait, "scale", label=label)
                further_controls(workspace, error.trait)
            if workspace.settings.steiger_filter:
                setting_control(workspace, "steiger_filter")
            navigation.link("data", "Check the files and settings on the Data page")
    else:
        st.title(title)
        st.info("There is nothing to show yet. Add your files on the Data page, or try an example.")
        recent_analyses()
        navigation.link("data", "Go to Data")
        example_button("effect", "Try a simulated example")
    finish_page()
    return st.stop()
