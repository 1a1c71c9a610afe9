"""One gene: what would a drug that acts on this gene's product do?"""

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.dashboard import region
from bwmr_core.dashboard.widgets.analysis_gate import unusual_settings
from bwmr_core.dashboard.widgets.controls import progress_bar
from bwmr_core.dashboard.widgets.file_card import offer_swaps, questions
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.summary import show_summary
from bwmr_core.views.follow_ups.region import summary

st.title("What would a drug aimed at one gene do?", anchor=False)
work = region.start()
with st.container():
    if not work.simulated:
        region.files(work)
if work.is_complete:
    region.target(work)
    messages, result = st.container(), None
    region.settings(work)
    with messages:
        try:
            with progress_bar(is_heavy=work.is_heavy) as progress:
                result = work.in_region(progress)
        except InputError as error:
            (st.error if work.region else st.info)(plain(str(error)))
        questions(work)
        unusual_settings(work)
        if result and result.whole.instruments.mirrored:
            offer_swaps(work, "region")
    if result:
        show_summary(summary(result))
