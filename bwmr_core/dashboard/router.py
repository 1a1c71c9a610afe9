"""Runs on every interaction: the navigation bar, then the chosen page."""

from pathlib import Path

import streamlit as st

from bwmr_core.dashboard import housekeeping, navigation, warm_up
from bwmr_core.dashboard.state import session
from bwmr_core.dashboard.text import plain
from bwmr_core.errors import InputError

housekeeping.note_visitor(session().release)
st.set_page_config(page_title="BWMR", page_icon="🧬", layout="wide")
page = st.navigation(navigation.pages(), position="top")
st.html(Path(__file__).with_name("style.css"))
try:
    page.run()
except InputError as error:
    st.error(plain(str(error)))
finally:
    warm_up.start()
