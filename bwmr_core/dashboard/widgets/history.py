"""Offering the analyses that were kept on disk."""

import time
from functools import partial

import streamlit as st

from bwmr_core.dashboard import hosting, preloading
from bwmr_core.dashboard.session import recent
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets.controls import guarded, show_problems
from bwmr_core.dashboard.widgets.markdown import plain

_IN_VIEW = 3


def recent_analyses(*, is_folded: bool = False) -> None:
    show_problems("recent")
    if not (hosting.keeps_history() and (kept := recent.listed())):
        return
    if in_view := [] if is_folded else kept[:_IN_VIEW]:
        st.header("Your recent analyses", anchor=False)
    for each in in_view:
        _row(each)
    if in_view:
        st.caption(plain(f"Kept on this computer, in {recent.folder()}."))
    if len(kept) > len(in_view):
        with st.expander("Earlier ones" if in_view else "Your recent analyses"):
            for each in kept[len(in_view) :]:
                _row(each)
            everything = partial(recent.remove, *(each.path for each in kept))
            st.button("Remove them all", on_click=guarded(everything, "recent"))


def _row(kept: recent.Recent) -> None:
    when = time.strftime("%d %b %Y, %H:%M", time.localtime(kept.time))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Open", key=f"open-{kept.path.stem}", on_click=guarded(partial(_open, kept), "recent")
        )
        st.markdown(
            f"**{plain(kept.question)}** :small[{plain(f'{kept.detail}. {when}')}]", width="content"
        )
        remove = guarded(partial(recent.remove, kept.path), "recent")
        st.button(
            "Remove",
            key=f"forget-{kept.path.stem}",
            type="tertiary",
            icon=":material/delete:",
            on_click=remove,
        )


def _open(kept: recent.Recent) -> None:
    preloading.everything()
    session().reopen(kept.source)
    session().next_page = session().last_seen
