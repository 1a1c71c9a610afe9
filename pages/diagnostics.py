"""Diagnostics: can I trust it, and which SNPs drive it?"""

import streamlit as st

from bwmr_core.dashboard import diagnostics
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.analysis_gate import require_analysis
from bwmr_core.dashboard.widgets.controls import show_reasons, show_warnings
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import SettingWidgets

workspace, analysis = require_analysis("Diagnostics")
st.title("Can I trust it?", anchor=False)
st.write(f"**{plain(analysis.verdict.text)}**")
show_reasons(analysis.verdict)
st.caption("These checks can expose problems, but not prove a cause.")
with st.container():
    show_warnings(analysis.cautions)
with st.container(border=True, key="readings"):
    for reading in analysis.quick_readings:
        diagnostics.reading_row(reading)
    SettingWidgets(workspace.serial, workspace.settings, workspace.change).steiger_filter()
    slow_reading = st.container()

with st.container():
    diagnostics.plots(workspace, analysis)
    snp_selection.selection_bar(workspace, analysis)
outliers = st.container()
diagnostics.bwmr_details(analysis)
with st.expander("Advanced settings"):
    SettingWidgets(workspace.serial, workspace.settings, workspace.change).advanced()

# Resampling comes last, so that it holds up nothing else.
with slow_reading, st.spinner("Running MR-PRESSO"):
    diagnostics.reading_row(analysis.readings[-1])
with outliers:
    diagnostics.outlier_table(analysis)
