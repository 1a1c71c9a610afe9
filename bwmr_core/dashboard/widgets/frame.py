"""The frame of an analysis's page: its example, its verdicts, its figures and its files."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from bwmr_core.analyses.result import Result
from bwmr_core.common.errors import InputError
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import take_away
from bwmr_core.dashboard.widgets.analysis_gate import analysis_of, unusual_settings
from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import grade_badge, side_by_side, text_table
from bwmr_core.dashboard.widgets.file_card import show_findings
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.kinds import summary_of
from bwmr_core.views.summaries.summary import Summary

Work = TypeVar("Work", bound=Workspace)


def example_or(own: Work, page: str, truth: str, example: Callable[[], Work]) -> Work:
    """The example never replaces the user's own files."""
    examples = session().examples
    if page in examples:
        st.markdown(f":material/info: Simulated example. {truth}", width="content")
        st.button(":blue[Close it]", on_click=partial(examples.__delitem__, page), type="tertiary")
    else:
        st.button("Try a simulated example", on_click=lambda: examples.update({page: example()}))
    if own.reopened and page not in examples:
        st.markdown(":material/info: A saved analysis is on show.", width="content")
        st.button(":blue[Close it]", on_click=own.close_saved, type="tertiary")
    return cast(Work, examples.get(page, own))


def attempt(work: Workspace, *, is_a_prompt: bool = False) -> Result | InputError:
    """A refusal is shown as an error, unless it only asks for what the user has yet to type."""
    result: Result | InputError
    try:
        result = analysis_of(work)
    except InputError as error:
        (st.info if is_a_prompt else st.error)(plain(str(result := error)))
    unusual_settings(work)
    return result


def show_result(work: Workspace, result: Result) -> None:
    summary = summary_of(result)
    _answers(summary)
    show_findings(work, result.cautions, result.KIND)
    exhibits, columns = summary.exhibits(), side_by_side("follow-up")
    for at, exhibit in enumerate(exhibits):
        with columns[at % 2]:
            chart(exhibit.draw(), exhibit.key, exhibit.title)
            st.caption(plain(f"{exhibit.title}. {exhibit.caption}"))
    for section in summary.sections():
        # A narrow table stands beside a figure that would otherwise stand alone.
        is_beside = len(exhibits) % 2 and section.table and len(section.table[0]) == 2
        with columns[1] if is_beside else st.container():
            st.header(plain(section.title), anchor=False)
            text_table(section.table)
            for text in section.text:
                st.caption(plain(text))
    st.caption(plain(" ".join(summary.limits())))
    st.header("Take it away", anchor=False)
    take_away.files(summary)
    take_away.save_all(lambda _: exhibits)
    take_away.methods_and_command(summary)


def _answers(summary: Summary[Any]) -> None:
    for verdict, numbers, reasons in summary.answers():
        st.markdown(f"{grade_badge(verdict)} **{prose(verdict.text)}** {prose(numbers)}")
        if reasons:
            st.markdown("\n".join(f"- {prose(reason)}" for reason in reasons))
    for remark in summary.remarks():
        st.markdown(prose(remark))
