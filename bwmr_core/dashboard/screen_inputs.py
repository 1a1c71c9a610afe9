"""The Screen page's files, settings and run button."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from bwmr_core.analyses.screen.plan import make_plan
from bwmr_core.analyses.screen.run import run_screen
from bwmr_core.common.errors import InputError
from bwmr_core.dashboard.session import arrival, data_folder
from bwmr_core.dashboard.session.screening import GROUPS, Screening
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.widgets import file_card, uploads
from bwmr_core.dashboard.widgets.analysis_gate import what_was_reset
from bwmr_core.dashboard.widgets.controls import bound, progress_bar, show_warnings
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import setting_control, settings_section
from bwmr_core.dashboard.widgets.study_picker import pick_button, refusal
from bwmr_core.genome.panel import Maps
from bwmr_core.instruments.asking import notice_of_sending
from bwmr_core.methods.registry import METHODS, MULTI_SNP_METHODS, QUICK_METHODS
from bwmr_core.settings import NAME_LENGTH, SIDES
from bwmr_core.simulation.examples import screen_example
from bwmr_core.sumstats.text.source import Source


def _file_list(screening: Screening, group: str, label: str, help_text: str) -> None:
    files = screening.uploads[group]

    def add(sources: list[Source]) -> None:
        screening.set_files(group, screening.uploads[group] | {s.name: s for s in sources})

    def keep(names: list[str]) -> None:
        screening.set_files(group, {n: files.get(n) or data_folder.source(n) for n in names})

    uploads.upload_box(group, label, add, accept_multiple_files=True, help=help_text)
    if group != "selections":
        pick_button(group, f"an {GROUPS[group]}", lambda study: add([study]))
    if options := list(dict.fromkeys([*files, *data_folder.table_names()])):
        st.multiselect(
            f"Chosen {group}",
            options,
            format_func=lambda name: files[name].label if name in files else name,
            placeholder="Choose from the data folder",
            **bound(f"screen-{group}", list(files), keep),
        )


def inputs(screening: Screening) -> None:
    long_table = (
        "One GWAS per file, or a long table with a column that names each row's trait. Put a "
        "paired table in both boxes. A saved screen opens from either."
    )
    for column, group in zip(st.columns(2, gap="medium"), ("exposures", "outcomes"), strict=True):
        with column:
            _file_list(screening, group, group.capitalize(), long_table)
    file_cards(screening)
    with st.expander("Methods and settings"):
        st.multiselect(
            "Methods",
            MULTI_SNP_METHODS,
            format_func=lambda key: METHODS[key].label,
            help="The mixture, the median, the mode, RAPS and MR-PRESSO are much slower than the "
            "others. Pairs that pass the false discovery rate get a verdict whatever you choose.",
            **bound(
                "screen-methods",
                list(screening.settings.methods or QUICK_METHODS),
                lambda keys: screening.change(methods=keys),
            ),
        )
        settings_section(screening, "snps")
        panel, selection = st.columns(2, gap="medium")
        with panel:
            uploads.panel_box("screen's LD panel", screening)
            uploads.chain_box("screen's chain file", screening)
        with selection:
            about = "Used only to pick SNPs: one for all exposures, or one each in the same order."
            _file_list(screening, "selections", "Selection studies", about)


def run_controls(screening: Screening) -> None:
    what_was_reset(screening)
    files = {side: list(screening.uploads[group].values()) for group, side in GROUPS.items()}
    if ready := bool(files["exposure"] and files["outcome"]):
        _say_what_is_sent(screening, files)
    with st.container(horizontal=True, vertical_alignment="center"):
        own = st.button("Run the screen", type="primary", disabled=not ready)
        example = st.button("Try a simulated example")
        setting_control(screening, "both_directions")
    place = st.empty()
    if st.session_state.get("cancel-screen"):
        place.info("The screen was cancelled. Your files are still loaded.")
    if not (own or example or (ready and st.session_state.get("again-screen"))):
        return
    if example:
        files = dict(zip(SIDES, screen_example(), strict=True))
    try:
        with place.container():
            # Any click reruns the page, which stops the work at its next progress update.
            st.button("Cancel", key="cancel-screen")
            _run(screening, files, simulated=example)
        place.empty()
    except InputError as error:
        with place.container():
            refusal(error, "screen")


def _say_what_is_sent(screening: Screening, files: dict[str, list[Source]]) -> None:
    if any(source.study for sources in files.values() for source in sources):
        # A plan that is not valid is refused when it is run.
        with suppress(InputError):
            if sent := make_plan(files, screening.settings, {}).own_snps_sent:
                st.info(plain(notice_of_sending(sent)))


def _run(screening: Screening, files: dict[str, list[Source]], *, simulated: bool) -> None:
    used = Maps() if simulated else Maps(screening.panel, screening.chain)
    given = {source for sources in files.values() for source in sources}
    # The example's files hold only a few hundred SNPs, and would pass for lists of instruments.
    settings = (
        replace(screening.settings, instruments="select") if simulated else screening.settings
    )
    choices = {key: said for key, said in screening.choices.items() if key[0] in given}
    names = {source: name for source, name in screening.names.items() if source in given}
    plan = make_plan(files, settings, choices, names)
    with progress_bar(is_heavy=not simulated) as progress:
        screen = run_screen(plan, settings, used, progress, simulated=simulated)
    note = "(with a selection study)" if files.get("selection") else ""
    screening.add_run(screen, "(simulated)" if simulated else note, plan)
    arrival.show_token()


def file_cards(screening: Screening) -> None:
    files = {
        f"{name} ({side})": (source, side)
        for group, side in GROUPS.items()
        for name, source in screening.uploads[group].items()
    }
    if not files:
        return
    section = st.expander("Check, correct or name a file", key="screen-cards", on_change="rerun")
    if not section.open:
        return
    with section:
        which, name = st.columns(2)
        source, side = key = files[which.selectbox("File", files)]
        prefix = f"screen-{side}-{id(source)}"
        name.text_input(
            "Its trait's name",
            max_chars=NAME_LENGTH,
            placeholder=source.stem,
            **bound(
                f"name-{prefix}",
                screening.names.get(source, ""),
                partial(screening.names.__setitem__, source),
            ),
        )

        slot = Slot(source, side, screening.choices.get(key))
        file, choose = slot.file, partial(screening.correct, slot, side)
        if isinstance(file, InputError):
            st.error(plain(str(file)))
            return
        if source.study:
            st.caption(plain(source.study.about))
            return
        for question in file.questions:
            file_card.ask(question, side, prefix, choose)
        show_warnings(file.warnings)
        file_card.reading(file)
        file_card.corrections(file, prefix, choose)
