"""Results: is there a causal effect?"""

import streamlit as st

from bwmr_core.dashboard import navigation, results
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.analysis_gate import require_analysis, swap
from bwmr_core.dashboard.widgets.frame import open_locus

workspace, analysis = require_analysis("Results")
results.answer(workspace, analysis)
exhibits = results.exhibits(workspace, analysis)
results.first_view(workspace, analysis, exhibits["scatter"])
with st.container():
    snp_selection.selection_bar(workspace, analysis)
results.other_plots(workspace, analysis, exhibits)
results.methods(workspace, analysis)
snp_selection.snp_table(workspace, analysis)

st.divider()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    navigation.link("diagnostics", "Can I trust it? See the diagnostics")
    navigation.link("report", "Take it away as a report")
    if not workspace.one_file and st.button("Allow for another trait", icon=":material/add:"):
        # Finished work there stays. That page offers to start afresh.
        if len(session().several.exposures) < 2:
            session().several.start_from(workspace)
        session().examples.pop("multivariable", None)
        navigation.go_to("multivariable")
    locus = workspace.has_two_files and analysis.one_locus
    if locus and st.button("Test this one locus for LD", icon=":material/genetics:"):
        open_locus(workspace, locus)
    st.button(
        "Swap exposure and outcome",
        on_click=swap,
        icon=":material/swap_horiz:",
        disabled=workspace.reopened is not None,
        help="Tests the reverse effect, with instruments selected afresh. It needs the GWAS files.",
    )
