"""Several exposures: does the effect hold when I allow for another trait, or go through it?"""

import streamlit as st

from bwmr_core.analyses.result import Result
from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.dashboard import multivariable
from bwmr_core.dashboard.widgets import frame
from bwmr_core.dashboard.widgets.analysis_gate import unusual_settings

st.title("Does it hold when I allow for another trait?", anchor=False)
work = multivariable.start()
with st.container():
    result = frame.attempt(work) if work.is_complete else None
    if result is None:
        unusual_settings(work)
        st.info(
            "Add two or more exposures and an outcome. Multivariable MR then gives each exposure's "
            "direct effect, with the others held fixed."
        )
    multivariable.questions(work)
with st.container():
    failed = isinstance(result, InputError) and not isinstance(result, ChoiceNeeded)
    multivariable.details(work, failed=failed)
    multivariable.mediator_choice(work)
if isinstance(result, Result):
    frame.show_result(work, result)
