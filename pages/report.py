"""Report: what do I take away?"""

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.dashboard.report import chosen_analysis
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets import take_away
from bwmr_core.dashboard.widgets.figure_export import figure_export
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.kinds import summary_of
from bwmr_core.views.report.repeating import python_code

workspace, result = chosen_analysis()
session().looked_at(result)
summary = summary_of(result)
st.title(plain(f"Report: {summary.question()}"), anchor=False)
st.write("Each file is made when you click, which can take some seconds.")
take_away.files(summary)

st.header("Figures for a paper", anchor=False)
figures = st.container()

take_away.paragraphs_and_command(summary)
if isinstance(result, Analysis):
    st.code(python_code(result), language="python", wrap_lines=True)

# Drawing comes last, so that it holds up nothing else.
with figures:
    figure_export(summary, workspace.weights_of)
