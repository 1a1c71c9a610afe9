"""Connecting a tab to its work, and letting go of work whose time is up."""

import asyncio
import gc
import secrets

import streamlit as st

from bwmr_core.dashboard import hosting
from bwmr_core.dashboard.session.keeping import Keeper
from bwmr_core.dashboard.session.state import SESSION_KEY, Session

TOKEN = "work"
_TAB, _SEEN = "bwmr_tab", "bwmr_token"
_SECONDS_BETWEEN_SWEEPS = 20
_SECONDS_BETWEEN_CALLS = (3, 600)
_keeper = Keeper(Session)


def _leave(tab: str) -> None:
    _keeper.leave(tab)
    _keeper.sweep(60 * hosting.minutes_kept(), hosting.bytes_kept(), hosting.MOST_TABS_KEPT)


# Streamlit empties a session's caches when its connection ends, and so tells us that.
@st.cache_resource(scope="session", on_release=_leave, show_spinner=False)
def _watch(tab: str) -> str:
    return tab


def _browser() -> str:
    """Without a cookie, work lasts only as long as Streamlit's own session."""
    return hosting.browser_id(st.context.cookies.get(hosting.COOKIE)) or st.session_state[_TAB]


def arrive() -> None:
    """Runs before every page. Streamlit clears the address at a change of page."""
    state = st.session_state
    tab = _watch(state.setdefault(_TAB, secrets.token_hex(16)))
    token = state.get(_SEEN) or st.query_params.get(TOKEN)
    state[_SEEN], state[SESSION_KEY] = _keeper.arrive(_browser(), token, tab)


def stay_present() -> None:
    """After a lost connection, Streamlit reruns only a page that has a timer. Without a rerun, an
    open tab would count as closed, and lose its work.
    """
    seconds = min(
        max(20 * hosting.minutes_kept(), _SECONDS_BETWEEN_CALLS[0]), _SECONDS_BETWEEN_CALLS[1]
    )
    st.fragment(arrive, run_every=seconds)()


def show_token() -> None:
    if st.query_params.get(TOKEN) != st.session_state[_SEEN]:
        st.query_params[TOKEN] = st.session_state[_SEEN]


def left_behind() -> dict[str, Session]:
    return _keeper.left_behind(_browser())


def take_up(token: str) -> None:
    _keeper.leave(st.session_state[_TAB])
    st.session_state[_SEEN] = token


def forget() -> None:
    _keeper.forget(_browser())


async def sweep_forever() -> None:
    """Streamlit would collect garbage after every click, which costs more than most pages do.
    That is turned off in config.toml, and done here instead.
    """
    while True:
        await asyncio.sleep(max(1, min(_SECONDS_BETWEEN_SWEEPS, 30 * hosting.minutes_kept())))
        _leave("")
        gc.collect()
