"""Learn: how does this method work, and when does it fail?"""

import streamlit as st

from bwmr_core.dashboard.learn import (
    choose_lesson,
    current_seed,
    repeat_study,
    show_lesson,
    teaching_path,
)
from bwmr_core.learn import lessons

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("How Mendelian randomization works", anchor=False, width="content")
    with st.popover("The three assumptions"):
        st.image(lessons.diagram_svg(), alt=lessons.DESCRIPTION, width=560)
        st.write(
            "If the exposure causes the outcome, SNPs that shift one shift the other in "
            "proportion, provided that:"
        )
        st.markdown(
            "\n".join(f"{n}. {text}" for n, text in enumerate(lessons.ASSUMPTIONS, start=1))
        )
    with st.popover("Teach it in 15 minutes"):
        teaching_path()

lesson = choose_lesson()
shown = show_lesson(lesson)

section = st.expander("Repeat this study many times", key="repeat-study", on_change="rerun")
if section.open:
    with section:
        repeat_study(shown.scenario, current_seed(lesson))
