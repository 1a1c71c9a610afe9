"""Data: were the files read correctly, and which SNPs are used?"""

import streamlit as st

from bwmr_core.dashboard import data
from bwmr_core.dashboard.current import notices
from bwmr_core.dashboard.state import session

st.title("Does one trait cause another?", anchor=False)
st.write(
    "Add the GWAS results of two traits to test it by Bayesian Weighted Mendelian Randomization "
    "(BWMR). Your files stay on the computer that runs BWMR, until you close or reload this tab."
)
data.examples()
notices()
workspace = session().workspace
data.file_boxes(workspace)
with st.container():
    analysis = data.status(workspace)
data.readings(workspace, analysis)
data.instruments(workspace, analysis)
data.preload_plots(workspace)
