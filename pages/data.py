"""Data: were the files read correctly, and which SNPs are used?"""

import streamlit as st

from bwmr_core.dashboard import data, welcome
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets.analysis_gate import notices

st.title("Does one trait cause another?", anchor=False)
st.write(
    "Add the GWAS results of two traits to test it by Bayesian Weighted Mendelian Randomization."
)
welcome.examples()
notices()
workspace = session().workspace
data.file_boxes(workspace)
with st.container():
    analysis = data.status(workspace)
if workspace.is_empty:
    welcome.what_is_needed()
else:
    data.files(workspace, analysis)
    data.instruments(workspace, analysis)
welcome.keeping()
welcome.preload_plots(workspace)
