"""Report: what do I take away?"""

import streamlit as st

from bwmr_core.dashboard.widgets import take_away
from bwmr_core.dashboard.widgets.analysis_gate import require_analysis
from bwmr_core.kinds import summary_of
from bwmr_core.views.report.repeating import python_code

workspace, analysis = require_analysis("Report")
summary = summary_of(analysis)
st.title("Take the analysis away", anchor=False)
st.write("Each file is made when you click. With thousands of SNPs, the report takes some seconds.")
take_away.files(summary)

st.header("Figures for a paper")
st.caption("The axes use the trait names and units that you give on the Data page.")
take_away.figure_export(workspace, analysis)

take_away.methods_and_command(summary)
st.code(python_code(analysis), language="python", wrap_lines=True)
