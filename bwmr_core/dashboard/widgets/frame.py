"""The frame of an analysis's page: its example, its verdicts, its figures and its files."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from bwmr_core.analyses.result import Result
from bwmr_core.common.errors import InputError
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.session.follow_ups import RegionWork
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import take_away
from bwmr_core.dashboard.widgets.analysis_gate import analysis_of, unusual_settings
from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import (
    bound,
    grade_badge,
    guarded,
    show_checks,
    side_by_side,
    text_table,
)
from bwmr_core.dashboard.widgets.file_card import show_findings
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.dashboard.widgets.study_picker import refusal
from bwmr_core.kinds import summary_of
from bwmr_core.settings import Settings
from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.summaries.summary import Summary

Work = TypeVar("Work", bound=Workspace)


def example_or(own: Work, page: str, truth: str, example: Callable[[], Work]) -> Work:
    """The example never replaces the user's own files."""
    examples = session().examples
    if page in examples:
        about = plain(examples[page].origin) or f"Simulated example. {truth}"
        st.markdown(f":material/info: {about}", width="content")
        st.button(":blue[Close it]", on_click=partial(examples.__delitem__, page), type="tertiary")
    else:
        st.button("Try a simulated example", on_click=lambda: examples.update({page: example()}))
    if own.reopened and page not in examples:
        st.markdown(":material/info: A saved analysis is on show.", width="content")
        st.button(":blue[Close it]", on_click=own.close_saved, type="tertiary")
    return cast(Work, examples.get(page, own))


def open_locus(pair: Workspace, locus: str) -> None:
    """On the page for one gene. Like an example, it leaves that page's own files alone."""
    work = RegionWork(origin="The one locus of the pair on Results.", simulated=pair.simulated)
    work.follow(pair)
    work.set_target(locus)
    session().examples["region"] = work
    navigation.go_to("region")


def attempt(work: Workspace, *, is_a_prompt: bool = False) -> Result | InputError:
    """A refusal is shown as an error, unless it only asks for what the user has yet to type."""
    result: Result | InputError
    try:
        result = analysis_of(work)
    except InputError as error:
        result = error
        if is_a_prompt and type(error) is InputError:
            st.info(plain(str(error)))
        else:
            refusal(error, "frame")
    unusual_settings(work)
    return result


def show_result(work: Workspace, result: Result) -> None:
    summary = summary_of(result)
    session().looked_at(result)
    _answers(summary)
    show_findings(work, result.cautions, result.KIND)
    _offers(work, result)
    exhibits, columns = summary.exhibits(), side_by_side("follow-up")
    for at, exhibit in enumerate(exhibits):
        if at and not at % 2:
            columns = side_by_side(f"follow-up-{at}")
        with columns[at % 2]:
            _exhibit(work, exhibit)
    _exclusions(work, summary.excludable())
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
    navigation.link("report", "Figures for a paper, and paragraphs to copy, are on Report")


def _offers(work: Workspace, result: Result) -> None:
    """Other regions that a finding suggests."""

    def take(settings: dict[str, Any]) -> None:
        work.change(**{"flank_kb": Settings.flank_kb} | settings)

    with st.container(horizontal=True):
        for finding in () if work.reopened else result.cautions:
            for label, settings in finding.facts.get("offers", {}).items():
                st.button(plain(label), on_click=guarded(partial(take, settings)))


def _exhibit(work: Workspace, exhibit: Exhibit) -> None:
    def exclude(positions: list[int]) -> None:
        picked = (exhibit.snps[at] for at in positions if 0 <= at < len(exhibit.snps))
        work.change(exclude=(*work.settings.exclude, *picked))

    version, on_pick = (work.serial, tuple(exhibit.snps)), exclude if exhibit.snps else None
    chart(exhibit.draw(), exhibit.key, exhibit.title, version=version, on_pick=on_pick)
    hint = " Click or lasso points to exclude them." if exhibit.snps else ""
    st.caption(plain(f"{exhibit.title}. {exhibit.caption}{hint}"))


def _exclusions(work: Workspace, snps: Sequence[str]) -> None:
    excluded = list(work.settings.exclude)
    st.multiselect(
        "Excluded SNPs (remove one to put it back)",
        list(dict.fromkeys([*excluded, *snps])),
        placeholder="None",
        select_all=False,
        help="Exclusions are recorded with the result. Report the fit with these SNPs too.",
        **bound(f"excluded-{work.serial}", excluded, lambda new: work.change(exclude=new)),
    )


def _answers(summary: Summary[Any]) -> None:
    answers = summary.answers()
    for at in range(0, len(answers), 2):
        places = side_by_side(f"answers-{at}") if len(answers) > 1 else [st.container()]
        for place, (verdict, numbers, checks) in zip(places, answers[at:], strict=False):
            with place:
                st.markdown(f"{grade_badge(verdict)} **{prose(verdict.text)}** {prose(numbers)}")
                show_checks(checks)
    for remark in summary.remarks():
        st.markdown(prose(remark))
