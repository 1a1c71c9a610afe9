"""Runs on every interaction: the navigation bar, then the chosen page."""

from pathlib import Path

import streamlit as st

from bwmr_core.dashboard import housekeeping, navigation, warm_up
from bwmr_core.dashboard.text import plain
from bwmr_core.errors import InputError

st.set_page_config(page_title="BWMR", page_icon="🧬", layout="wide")
page = st.navigation(navigation.pages(), position="top")
st.html(Path(__file__).with_name("style.css"))
warm_up.first_page()

# Only now, once warm_up has loaded them.
from bwmr_core.dashboard.state import session  # noqa: E402
from bwmr_core.dashboard.uploads import receive_uploads  # noqa: E402

housekeeping.note_visitor(session().release)
receive_uploads()
if page.title != "Data" or session().workspace.slots:
    warm_up.everything()
try:
    page.run()
except InputError as error:
    st.error(plain(str(error)))
warm_up.everything_soon()
