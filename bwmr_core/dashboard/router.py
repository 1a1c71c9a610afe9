"""Runs on every interaction: the navigation bar, then the chosen page."""

from pathlib import Path

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.dashboard import navigation, preloading
from bwmr_core.dashboard.widgets.markdown import as_script, plain

_HERE = Path(__file__).parent
st.set_page_config(page_title="BWMR", page_icon=_HERE / "mark.svg", layout="wide")
st.logo(_HERE / "logo.svg", size="large")
page = st.navigation(navigation.pages(), position="top")
st.html(_HERE / "style.css")
unseen = st.container(key="unseen-script")
unseen.html(
    as_script((_HERE / "page.js").read_text(encoding="utf-8")), unsafe_allow_javascript=True
)
preloading.first_page()

# Only now, once their libraries are loaded.
from bwmr_core.dashboard.session import arrival  # noqa: E402
from bwmr_core.dashboard.session.state import session  # noqa: E402
from bwmr_core.dashboard.widgets import study_picker  # noqa: E402
from bwmr_core.dashboard.widgets.controls import finish_page  # noqa: E402
from bwmr_core.dashboard.widgets.uploads import receive_uploads  # noqa: E402

arrival.arrive()
receive_uploads()
session().region.follow(session().real_pair)
if wanted := session().next_page:
    session().next_page = ""
    if wanted != (page.url_path or "data"):
        navigation.go_to(wanted)
if session().bytes_held():
    arrival.show_token()
    with unseen:
        arrival.stay_present()
if page.title != "Data" or session().workspace.slots:
    preloading.everything()
try:
    page.run()
except InputError as error:
    st.error(plain(str(error)))
study_picker.show_if_asked()
finish_page()
preloading.everything_soon()
