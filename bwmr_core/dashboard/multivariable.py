"""The files, names and settings of the page for several exposures."""

from functools import partial

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.dashboard.session import data_folder
from bwmr_core.dashboard.session.follow_ups import SeveralWork
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets import file_card, uploads
from bwmr_core.dashboard.widgets.controls import bound, folded, guarded, side_by_side
from bwmr_core.dashboard.widgets.frame import example_or
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import settings_section, trait_controls
from bwmr_core.dashboard.widgets.study_picker import pick_button
from bwmr_core.simulation.examples import SEVERAL_TRUTH, several_example
from bwmr_core.sumstats.file import Sumstats


def _example() -> SeveralWork:
    *exposures, outcome = files = several_example()
    work = SeveralWork(simulated_files=files)
    work.add(exposures)
    work.put("outcome", outcome)
    for key, name in zip(work.slots, ("body weight", "blood pressure", "the outcome"), strict=True):
        work.describe(key, "name", name)
    work.mediator = work.exposures[1]
    return work


def start() -> SeveralWork:
    own, pair = session().several, session().workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        work = example_or(own, "multivariable", SEVERAL_TRUTH, _example)
        if pair.has_two_files and work is own:
            start_afresh = partial(own.start_from, pair)
            st.button("Start afresh from the pair that is open", on_click=start_afresh)
    with st.container():
        if work is own:
            _files(work)
    return work


def _files(work: SeveralWork) -> None:
    exposures, outcome, table = side_by_side("several", 3)
    about = "Full results, since each study must cover the others' SNPs."
    with exposures:
        label = "Exposures: 2 to 10 GWAS"
        uploads.upload_box(
            "several exposures", label, work.add, accept_multiple_files=True, help=about
        )
        uploads.folder_list(
            "exposures", data_folder.table_names(), lambda n: work.add([data_folder.source(n)])
        )
        pick_button("several exposures", "an exposure", lambda study: work.add([study]))
    with outcome:
        uploads.file_box("their outcome", "Outcome GWAS", partial(work.put, "outcome"), about)
        pick_button("their outcome", "the outcome", partial(work.put, "outcome"))
    with table:
        uploads.file_box(
            "whole table",
            "Or one table of all the effects, or a saved analysis",
            work.take_table,
            "With columns such as beta_LDL, se_LDL, beta_HDL, se_HDL, beta_CHD and se_CHD.",
        )
    with st.container(horizontal=True, key="members"):
        for key in sorted(work.slots, key=lambda key: key == "outcome"):
            label = f"{work.title(key).capitalize()}: {work.label(key)}"
            uploads.loaded(key.replace(" ", "-"), label, partial(work.put, key, None))


def details(work: SeveralWork, *, failed: bool) -> None:
    """After a refusal, the section that can mend it opens."""
    keys = sorted(work.slots, key=lambda key: key == "outcome")
    if not keys:
        return
    readable = [slot.file for slot in work.slots.values() if isinstance(slot.file, Sumstats)]
    is_misread = any(file.missing(paired=True) for file in readable)
    with folded("Names, kinds of trait, and columns", "several-traits", needed=is_misread):
        # Titles that changed with a name would send the user back to the first tab.
        tabs = st.tabs([work.title(key).capitalize() for key in keys])
        for tab, key in zip(tabs, keys, strict=True):
            with tab:
                _card(work, key)
    needed = failed and not is_misread
    with folded("Settings, an LD panel and a chain file", "several-settings", needed=needed):
        settings_section(work, "snps")
        uploads.map_boxes("exposures'", work)


def _card(work: SeveralWork, key: str) -> None:
    slot = work.slots[key]
    st.markdown(f"**{plain(work.label(key))}**")
    if isinstance(slot.file, InputError):
        return
    trait_controls(work, key)
    file_card.file_card(work, key)
    if key != "outcome" and (slot.file.questions or slot.choices.trait):
        again = guarded(partial(work.add, [slot.source]))
        st.button("Add another trait from this file", key=f"again-{key}", on_click=again)


def questions(work: SeveralWork) -> None:
    """One table's columns are shared out by choosing the outcome's."""
    if sets := work.table:
        again = partial(work.take_table, work.slots["outcome"].source)
        file_card.ask(sets, "outcome", "table", again)
    file_card.questions(work, but="study" if work.is_one_table else "")


def mediator_choice(work: SeveralWork) -> None:
    if len(work.exposures) > 2:
        st.caption("To ask whether one trait acts by way of another, keep just two exposures.")
    elif len(work.exposures) == 2 and work.is_complete:
        st.radio(
            "Is one of them a step on the other's way to the outcome (a mediator)?",
            ["", *work.exposures],
            format_func={"": "Neither", **{k: plain(work.name(k)) for k in work.exposures}}.get,
            horizontal=True,
            **bound(
                f"mediator-{work.serial}",
                work.mediator if work.kind == "mediation" else "",
                partial(setattr, work, "mediator"),
            ),
        )
