"""Report: what do I take away?"""

from functools import partial

import streamlit as st

from bwmr_core.dashboard.widgets.analysis_gate import require_analysis
from bwmr_core.dashboard.widgets.controls import download
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.summary import show_command, show_methods
from bwmr_core.dashboard.widgets.take_away import figure_export
from bwmr_core.views.report import prose, repeating
from bwmr_core.views.report.files import REPORT_FILES, report_files
from bwmr_core.views.table_files import zip_bytes

workspace, analysis = require_analysis("Report")
st.title("Take the analysis away", anchor=False)
st.write("Each file is made when you click. With thousands of SNPs, the report takes some seconds.")
download(
    "All of these files, as one zip",
    "bwmr-report.zip",
    lambda: zip_bytes(report_files(analysis)),
    type="primary",
)
for name, file in REPORT_FILES.items():
    with st.container(horizontal=True, vertical_alignment="center"):
        download(plain(name), name, partial(file.build, analysis), width=190)
        st.write(file.about)

st.header("Figures for a paper")
st.caption("The axes use the trait names and units that you give on the Data page.")
figure_export(workspace, analysis)

st.header("Methods paragraph")
show_methods(prose.methods_paragraph(analysis), prose.references(analysis))

st.header("Repeat this analysis")
st.write("Run either in the folder that holds the files, or use `bwmr run analysis.json`.")
show_command(repeating.run_words(analysis))
st.code(repeating.python_code(analysis), language="python", wrap_lines=True)
