"""One gene: what would a drug that acts on this gene's product do?"""

import streamlit as st

from bwmr_core.analyses.result import Result
from bwmr_core.dashboard import region
from bwmr_core.dashboard.widgets import frame
from bwmr_core.dashboard.widgets.analysis_gate import unusual_settings
from bwmr_core.dashboard.widgets.file_card import questions

st.title("What would a drug aimed at one gene do?", anchor=False)
work = region.start()
if work.is_complete:
    if not work.reopened:
        region.target(work)
    messages = st.container()
    region.settings(work)
    with messages:
        has_target = work.settings.gene or work.settings.region
        result = frame.attempt(work, is_a_prompt=not has_target)
        questions(work)
    if isinstance(result, Result):
        frame.show_result(work, result)
else:
    unusual_settings(work)
