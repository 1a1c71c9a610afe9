"""Diagnostics: can I trust it, and which SNPs drive it?"""

import streamlit as st

from bwmr_core.dashboard import diagnostics
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.analysis_gate import require_analysis
from bwmr_core.dashboard.widgets.controls import grade_badge, show_checks, show_warnings
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import setting_control, settings_section
from bwmr_core.kinds import summary_of

workspace, analysis = require_analysis("Diagnostics")
st.title("Can I trust it?", anchor=False)
st.markdown(f"{grade_badge(analysis.verdict)} **{plain(analysis.verdict.text)}**")
show_checks(summary_of(analysis).answers()[0].checks)
st.caption("These checks can expose problems, but not prove a cause.")
with st.container():
    of_files = set(analysis.instruments.findings) - set(analysis.judgements[0].findings)
    show_warnings(each.text for each in analysis.cautions if each not in of_files)
with st.container(border=True, key="readings"):
    for reading in analysis.quick_readings:
        diagnostics.reading_row(reading)
        if reading.key == "background":
            with st.columns([2, 3], gap="medium")[1]:
                setting_control(workspace, "background_correlation", step=0.05, width=300)
    setting_control(workspace, "steiger_filter")
    slow_reading = st.container()

with st.container():
    diagnostics.plots(workspace, analysis)
    snp_selection.selection_bar(workspace, analysis)
outliers = st.container()
diagnostics.bwmr_details(analysis)
with st.expander("Advanced settings"):
    settings_section(workspace, "advanced")

# Resampling comes last, so that it holds up nothing else.
with slow_reading, st.spinner("Running MR-PRESSO"):
    diagnostics.reading_row(analysis.readings[-1])
with outliers:
    diagnostics.outlier_table(analysis)
