"""What app.py hands to Streamlit."""

from pathlib import Path

import streamlit as st

ROUTER = Path(__file__).with_name("router.py")


def apologise(error: Exception) -> bool:
    st.error(
        "Something went wrong in BWMR itself. Your data are still loaded: try another page or "
        "setting. The window in which BWMR was started has the details for a bug report."
    )
    return True
