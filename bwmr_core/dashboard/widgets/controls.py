"""Small pieces that several pages share."""

import codecs
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import GRADE_LABELS, Verdict
from bwmr_core.common.progress import Progress
from bwmr_core.common.wording import count
from bwmr_core.dashboard.queueing import HEAVY_WORK
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets.markdown import as_script, plain, prose
from bwmr_core.diagnostics.verdict import Check

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator
    from streamlit.elements.lib.mutable_expander_container import ExpanderContainer

_SECONDS_BETWEEN_UPDATES = 0.25
_DRAWN = "bwmr_page_drawn"
_SHOW_PROBLEM = (
    "setTimeout(() => document.querySelector('[class*=st-key-problem-]')"
    "?.scrollIntoView({block: 'center'}), 200)"
)
_CHECK_MARKS = {True: ":green[**✓**]", False: ":red[**✗**]", None: "•"}
_GRADE_LOOKS = {
    "firm": ("green", "check_circle"),
    "tentative": ("orange", "error"),
    "none": ("gray", "remove"),
    "unclear": ("red", "help"),
}


def guarded(action: Callable[[], object], place: str = "") -> Callable[[], None]:
    """A callback whose refusal is shown beside the control named `place`, or else in a toast."""

    def callback() -> None:
        try:
            action()
        except InputError as error:
            session().problems[place] = str(error)

    return callback


def show_problems(place: str, *, in_view: bool = False) -> None:
    """Unless the control is known to be in view, the page scrolls to the message."""
    if problem := session().problems.pop(place, None):
        st.container(key=f"problem-{place}").error(plain(problem))
        if not in_view:
            run_script(_SHOW_PROBLEM)


def finish_page() -> None:
    """Problems that had no place of their own become toasts, which are always in view."""
    state, st.session_state[_DRAWN] = session(), st.context.url
    while state.problems:
        st.toast(plain(state.problems.popitem()[1]), icon=":material/error:", duration="infinite")
    if state.scroll_to_top:
        state.scroll_to_top = False
        run_script("document.querySelector('[data-testid=stMain]').scrollTo(0, 0)")


def run_script(code: str) -> None:
    """Once, in the visitor's browser. The code must hold no text of a user's."""
    st.html(as_script(f"{code}\n// {time.time()}"), unsafe_allow_javascript=True)


def bound(key: str, value: object, store: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments that tie a widget to a value kept elsewhere, which outlives the page."""
    # On another page the same key is another widget, which would start at its default.
    is_new = key not in st.session_state or st.session_state.get(_DRAWN) != st.context.url
    if is_new or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": guarded(lambda: store(st.session_state[key]))}


@contextmanager
def progress_bar(*, is_heavy: bool = False) -> Iterator[Progress]:
    """Appears only if the work is slow. Each update lets a click elsewhere cancel the work.

    Heavy work joins the queue at its first update, so a result that is at hand never waits.
    """
    place, last, turn = st.empty(), time.monotonic(), ExitStack()

    def waiting(ahead: int) -> None:
        place.info(f"Waiting for {count(ahead, 'large job')} ahead of yours.", icon="spinner")

    def update(share: float, label: str) -> None:
        nonlocal last, is_heavy
        if is_heavy:
            is_heavy = False
            turn.enter_context(HEAVY_WORK.turn(waiting))
        if time.monotonic() - last > _SECONDS_BETWEEN_UPDATES:
            last = time.monotonic()
            place.progress(min(1.0, max(0.0, share)), plain(label))

    try:
        yield update
    finally:
        turn.close()
        place.empty()


def side_by_side(name: str, widths: int | list[int] = 2) -> list["DeltaGenerator"]:
    """Columns that stack on a tablet."""
    return list(st.container(key=f"wide-{name}").columns(widths, gap="medium"))


def folded(label: str, key: str, *, needed: bool) -> "ExpanderContainer":
    """Opens by itself when it is `needed`, and stays open once the problem is solved."""
    was_needed = session().needed_sections
    if needed and (key not in was_needed or key not in st.session_state):
        st.session_state[key] = True
    (was_needed.add if needed else was_needed.discard)(key)
    return st.expander(label, key=key, on_change="rerun")


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        st.warning(plain(warning), icon=":material/warning:")


def grade_badge(verdict: Verdict) -> str:
    colour, icon = _GRADE_LOOKS[verdict.grade]
    return f":{colour}-badge[:material/{icon}: **{GRADE_LABELS[verdict.grade]}**]"


def text_table(rows: Sequence[Mapping[str, object]], bold_rows: int = 0) -> None:
    """A short table that screen readers can read and that needs no scrolling."""
    marks = ["**"] * bold_rows + [""] * (len(rows) - bold_rows)
    cells = [
        {plain(title): mark + prose(str(cell)) + mark for title, cell in row.items()}
        for row, mark in zip(rows, marks, strict=True)
    ]
    if cells:
        st.table(cells, hide_index=True, border="horizontal")


def show_checks(checks: Sequence[Check]) -> None:
    lines = (f"{_CHECK_MARKS[passed]} {prose(text)}" for passed, text in checks)
    st.markdown("  \n".join(lines))


def for_excel(name: str, content: bytes) -> bytes:
    """Excel takes a CSV file for UTF-8 only if it starts with this mark, but R would keep it."""
    needs_mark = name.endswith(".csv") and not name.endswith("harmonised.csv")
    return codecs.BOM_UTF8 + content if needs_mark and not content.isascii() else content


def download(label: str, name: str, content: bytes | Callable[[], bytes], **options: Any) -> None:
    """Content given as a function is built only when the button is clicked."""
    options = {"key": f"download-{name}", "icon": ":material/download:"} | options
    data = (lambda: for_excel(name, content())) if callable(content) else for_excel(name, content)
    st.download_button(label, data, file_name=name, on_click="ignore", **options)
