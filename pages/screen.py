"""Screen: which of these many pairs deserves a closer look?"""

import streamlit as st

from bwmr_core.dashboard import screen_inputs, screen_results
from bwmr_core.dashboard.session.state import session

screening = session().screening
st.title("Screen many pairs", anchor=False)
st.write("Test every exposure against every outcome, corrected for the number of pairs.")
screen_inputs.inputs(screening)
screen_inputs.run_controls(screening)
if screening.runs:
    screen_results.results(screening)
