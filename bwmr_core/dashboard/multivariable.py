"""The files, names and settings of the page for several exposures."""

from functools import partial

import streamlit as st

from bwmr_core.common.errors import InputError
from bwmr_core.dashboard.session import data_folder
from bwmr_core.dashboard.session.several import Member, Several
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets import file_card, uploads
from bwmr_core.dashboard.widgets.analysis_gate import show_settings
from bwmr_core.dashboard.widgets.controls import (
    bound,
    example_switch,
    folded,
    guarded,
    side_by_side,
)
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import SettingWidgets, describe
from bwmr_core.settings import changed
from bwmr_core.simulation.examples import SEVERAL_TRUTH, several_example
from bwmr_core.sumstats.file import Sumstats

_NONE = "Neither"


def start() -> Several:
    """The example never replaces the user's own files."""
    state = session()
    pair = state.workspace

    def example() -> None:
        *exposures, outcome = several_example()
        state.several_example = shown = Several(simulated_files=(*exposures, outcome))
        shown.add(exposures)
        shown.set_outcome(outcome)
        for member, name in zip(
            shown.members, ("body weight", "blood pressure", "the outcome"), strict=True
        ):
            member.describe(**{f"{member.side}_name": name})
        shown.mediator = shown.exposures[1].serial

    with st.container(horizontal=True, vertical_alignment="center"):
        close = partial(setattr, state, "several_example", None)
        example_switch(SEVERAL_TRUTH if state.several_example else None, example, close)
        if pair.has_two_files and not state.several_example:
            start_afresh = partial(state.several.start_from, pair)
            st.button("Start afresh from the pair that is open", on_click=start_afresh)
    return state.several_example or state.several


def _label(member: Member) -> str:
    chosen = member.slot.choices
    part = member.description["name"] or chosen.trait or chosen.study
    return f"{part} ({member.slot.source.name})" if part else member.slot.source.name


def files(several: Several) -> None:
    exposures, outcome, table = side_by_side("several", 3)
    about = "Full results, since each study must cover the others' SNPs."
    with exposures:
        label = "**Exposures**: 2 to 10 GWAS"
        uploads.upload_box(
            "several exposures", label, several.add, accept_multiple_files=True, help=about
        )
        uploads.folder_list(
            "exposures", data_folder.table_names(), lambda n: several.add([data_folder.source(n)])
        )
    with outcome:
        uploads.file_box("their outcome", "**Outcome** GWAS", several.set_outcome, about)
    with table:
        uploads.file_box(
            "whole table",
            "Or, in place of both, one table of all the effects",
            several.take_table,
            "With columns such as beta_LDL, se_LDL, beta_HDL, se_HDL, beta_CHD and se_CHD.",
        )
    with st.container(horizontal=True, key="members"):
        for member in several.members:
            label = f"{member.side.capitalize()}: {_label(member)}"
            uploads.loaded(f"member-{member.serial}", label, partial(several.remove, member))


def details(several: Several, *, failed: bool) -> None:
    """After a refusal, the section that can mend it opens."""
    if not several.members:
        return
    readable = [m.slot.file for m in several.members if isinstance(m.slot.file, Sumstats)]
    is_misread = any(file.missing(paired=True) for file in readable)
    with folded("Names, kinds of trait, and columns", "several-traits", needed=is_misread):
        # Titles that changed with a name would send the user back to the first tab.
        titles = [f"Exposure {at + 1}" for at in range(len(several.exposures))]
        tabs = st.tabs(titles + ["Outcome"] * bool(several.outcome))
        for tab, member in zip(tabs, several.members, strict=True):
            with tab:
                _card(several, member)
    needed = failed and not is_misread
    with folded("Settings, an LD panel and a chain file", "several-settings", needed=needed):
        widgets = SettingWidgets(f"several-{several.simulated}", several.settings, several.change)
        widgets.instruments(has_panel=several.panel is not None, has_filter=False)
        panel, chain = side_by_side("several-maps")
        with panel:
            uploads.panel_box("exposures' LD panel", several)
        with chain:
            uploads.chain_box("exposures' chain file", several)


def _card(several: Several, member: Member) -> None:
    file, prefix = member.slot.file, f"member-{member.serial}"
    st.markdown(f"**{plain(_label(member))}**")
    if isinstance(file, InputError):
        return
    SettingWidgets(prefix, member.said, member.describe).trait(member.side, member.side, "")
    for question in file.questions:
        if question.chosen is not None and not (several.table and question.field == "study"):
            file_card.ask(question, member.side, prefix, member.choose)
    others = (m.slot.file for m in several.members if m.slot.source is member.slot.source)
    file_card.reading(file, others)
    if st.toggle("Correct its columns", key=f"correct-{prefix}"):
        file_card.corrections(file, prefix, member.choose)
    if member.side == "exposure" and (file.questions or member.slot.choices.trait):
        again = partial(several.add, [member.slot.source])
        st.button(
            "Add another trait from this file", key=f"again-{prefix}", on_click=guarded(again)
        )


def questions(several: Several) -> None:
    if several.outcome and (sets := several.table):
        again = partial(several.take_table, several.outcome.slot.source)
        file_card.ask(sets, "outcome", "table", again)
    for at, member in enumerate(several.members, start=1):
        file, prefix = member.slot.file, f"member-{member.serial}"
        whose = "outcome" if member is several.outcome else f"exposure ({at})"
        for question in () if isinstance(file, InputError) else file.questions:
            if question.chosen is None:
                file_card.ask(question, whose, prefix, member.choose)
    said = [describe(name, value) for name, value in changed(several.settings).items()]
    show_settings(said + uploads.described(several), several.start_again)


def offer_swaps(several: Several) -> None:
    with st.container(horizontal=True):
        for member in several.members:
            file_card.swap_button(_label(member), f"{member.serial}", member.slot, member.choose)


def mediator_choice(several: Several, names: list[str]) -> None:
    if len(names) > 2:
        st.caption("To ask whether one trait acts by way of another, keep just two exposures.")
    else:
        options = {None: _NONE} | {
            m.serial: name for m, name in zip(several.exposures, names, strict=True)
        }
        chosen = several.mediator if several.mediator_at is not None else None
        labels = {plain(name) if key else name: key for key, name in options.items()}
        st.radio(
            "Is one of them a step on the other's way to the outcome (a mediator)?",
            labels,
            horizontal=True,
            **bound(
                f"mediator-{several.simulated}",
                next(label for label, key in labels.items() if key == chosen),
                lambda label: setattr(several, "mediator", labels[label]),
            ),
        )
