"""Choosing a study of OpenGWAS in place of a file: the token, the search, and what may be sent."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.dashboard import hosting, preloading
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import ConsentNeeded, Workspace
from bwmr_core.dashboard.widgets.controls import guarded, progress_bar, show_problems
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.opengwas import storage
from bwmr_core.opengwas.connection import TOKEN_PAGE, ServiceError, TokenNeeded, tidy_token
from bwmr_core.opengwas.studies import matching
from bwmr_core.settings import SIDES
from bwmr_core.sumstats.text.source import Source

_STUDIES_SHOWN = 15
_CLASSICS = {
    "BMI and heart disease": ("ieu-a-2", "ieu-a-7"),
    "LDL cholesterol and heart disease": ("ieu-a-300", "ieu-a-7"),
    "HDL cholesterol and heart disease": ("ieu-a-299", "ieu-a-7"),
}
_GETTING_A_TOKEN = f"""\
OpenGWAS asks for a token, which is free and lasts 14 days.

1. Open [api.opengwas.io]({TOKEN_PAGE}) and sign in.
2. On your account's page, generate a token and copy all of it. It is several lines long.
3. Paste it here.
"""
_UNTESTED = (
    "This link to OpenGWAS has been tested only against a stand-in, not the live service. "
    "The README gives a command that checks your connection."
)


def pick_button(name: str, what: str, take: Callable[[Source], object]) -> None:
    if hosting.offers_opengwas():
        st.button(
            ":blue[Or pick a study from OpenGWAS]",
            key=f"pick-{name.replace(' ', '-')}",
            type="tertiary",
            icon=":material/search:",
            on_click=partial(setattr, session(), "picking", (what, take)),
        )


def show_if_asked() -> None:
    if (picking := session().picking) and hosting.offers_opengwas():
        title, close = (
            f"Pick {picking[0]} from OpenGWAS",
            partial(setattr, session(), "picking", None),
        )
        st.dialog(title, width="medium", on_dismiss=close)(_picker)(picking[1])


def _picker(take: Callable[[Source], object]) -> None:
    if session().picking is None:
        st.rerun()
    if session().opengwas.connection.token:
        _search(take)
    else:
        token_form("picker")
    st.caption(_UNTESTED)


def token_form(place: str) -> None:
    st.markdown(_GETTING_A_TOKEN)
    key = f"token-{place}"
    with st.form(f"form-{key}", clear_on_submit=True, border=False):
        st.text_input("Your OpenGWAS token", type="password", key=key, autocomplete="off")
        if hosting.is_hosted():
            st.caption(
                "It stays in this server's memory, for you alone, as long as your work does."
            )
        else:
            where = f"In {plain(str(storage.token_file()))}. Otherwise it is gone when BWMR stops."
            st.checkbox("Remember it on this computer", key=f"keep-{key}", help=where)
        use = guarded(partial(_use_token, key), key)
        st.form_submit_button("Use this token", type="primary", on_click=use)
    show_problems(key, in_view=True)


def _use_token(key: str) -> None:
    if not (token := tidy_token(st.session_state[key])):
        raise InputError("Paste the token into the box first.")
    session().opengwas.connection.token = token
    session().try_again()
    if st.session_state.get(f"keep-{key}") and not hosting.is_hosted():
        storage.keep_token(token)


def _forget_token() -> None:
    session().opengwas.connection.token = ""
    if not hosting.is_hosted():
        storage.forget_token()


def _search(take: Callable[[Source], object]) -> None:
    label = "Search by trait, author or id"
    query = st.text_input(label, placeholder="Such as body mass index, or ieu-a-2", max_chars=200)
    found = []
    if query.strip():
        try:
            with progress_bar() as progress, st.spinner("Looking through the studies"):
                found = matching(session().opengwas.catalogue(progress), query)
            if not found:
                st.info("No study has all of these words. Try fewer, or spell out an abbreviation.")
        except ServiceError as error:
            refusal(error, "search")
    show_problems("study", in_view=True)
    for study in found[:_STUDIES_SHOWN]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            choose = guarded(partial(_take, take, study.id), "study")
            st.button(f"Use {plain(study.id)}", key=f"use-{study.id}", on_click=choose, width=190)
            st.markdown(f"**{plain(study.name)}**  \n:small[{plain(study.about)}]", width="stretch")
    if len(found) > _STUDIES_SHOWN:
        st.caption(
            f"The {_STUDIES_SHOWN} best-powered of {len(found):,}. Add a word to narrow them."
        )
    st.button(":blue[Forget my token]", type="tertiary", on_click=_forget_token)


def _source(study_id: str) -> Source:
    preloading.everything()
    return Source.of_study(session().opengwas, study_id)


def _take(take: Callable[[Source], object], study_id: str) -> None:
    take(_source(study_id))
    session().picking = None


def classics() -> None:
    if not (hosting.offers_opengwas() and session().opengwas.connection.token):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Or a classic question, with real data from OpenGWAS:", width="content")
        for label, ids in _CLASSICS.items():
            st.button(label, on_click=guarded(partial(_open_classic, label, ids), "classic"))
    show_problems("classic", in_view=True)


def _open_classic(label: str, ids: tuple[str, str]) -> None:
    slots = {side: Slot(_source(each), side) for side, each in zip(SIDES, ids, strict=True)}
    session().guest = Workspace(slots, origin=f"{label}, from OpenGWAS ({' and '.join(ids)}).")
    session().next_page = "results"


def refusal(error: InputError, place: str) -> None:
    """With the way on, if the cause lies with OpenGWAS and not with the data."""
    if isinstance(error, ConsentNeeded):
        st.info(plain(str(error)))
        allow = partial(session().may_send.update, error.files)
        st.button("Send the ids and go on", type="primary", key=f"send-{place}", on_click=allow)
        return
    st.error(plain(str(error)))
    if isinstance(error, TokenNeeded):
        token_form(place)
    elif isinstance(error, ServiceError):
        st.button("Try again", key=f"again-{place}", on_click=session().try_again)
