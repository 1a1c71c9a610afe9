"""Which of a visitor's analyses the Report page hands over."""

from functools import partial

import streamlit as st

from bwmr_core.analyses.result import Result
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.analysis_gate import notices, require_analysis
from bwmr_core.dashboard.widgets.controls import bound
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.kinds import summary_of

_PAGES = {
    "results": "Pair",
    "multivariable": "Several exposures",
    "region": "One gene",
    "screen": "Screen",
}


def chosen_analysis() -> tuple[Workspace, Result]:
    """The one that was last looked at, unless the user picks another."""
    state = session()
    finished = state.finished()
    if finished.keys() <= {"results"}:
        return require_analysis("Report")
    page = state.last_seen if state.last_seen in finished else next(iter(finished))
    if page == "results":
        notices()
    if len(finished) > 1:
        labels = {
            name: plain(f"{_PAGES[name]}: {summary_of(result).question()}")
            for name, (_, result) in finished.items()
        }
        tie = bound("reported", page, partial(setattr, state, "last_seen"))
        st.radio("Which analysis?", labels, format_func=labels.__getitem__, **tie)
    return finished[page]
