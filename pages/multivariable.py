"""Several exposures: does the effect hold when I allow for another trait, or go through it?"""

import streamlit as st

from bwmr_core.common.errors import ChoiceNeeded, InputError
from bwmr_core.dashboard import multivariable
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets.controls import progress_bar
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.summary import show_summary
from bwmr_core.views.follow_ups.multivariable import summary

st.title("Does it hold when I allow for another trait?", anchor=False)
several = multivariable.start()
with st.container():
    if not session().several_example:
        multivariable.files(several)
messages, details = st.container(), st.container()
result, needs_settings = None, False
with messages:
    if len(several.exposures) < 2 or several.outcome is None:
        st.info(
            "Add two or more exposures and an outcome. Multivariable MR then gives each exposure's "
            "direct effect, with the others held fixed."
        )
    else:
        try:
            with progress_bar(is_heavy=several.is_heavy) as progress:
                result = several.analysis(progress)
        except InputError as error:
            st.error(plain(str(error)))
            needs_settings = not isinstance(error, ChoiceNeeded)
    multivariable.questions(several)
    if result and result.pair.instruments.mirrored:
        multivariable.offer_swaps(several)
with details:
    multivariable.details(several, failed=needs_settings)
if result:
    multivariable.mediator_choice(several, result.names)
    show_summary(summary(result, several.mediator_at))
