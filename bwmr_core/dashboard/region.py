"""The gene, the example and the settings of the page for one gene."""

from functools import partial

import streamlit as st

from bwmr_core.dashboard.session.gene import GeneWork
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import SIDES
from bwmr_core.dashboard.widgets import uploads
from bwmr_core.dashboard.widgets.controls import bound, example_switch, folded, side_by_side
from bwmr_core.dashboard.widgets.file_card import build_choice, file_card
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import SettingWidgets
from bwmr_core.genome.genes import USUAL_FLANK_KB
from bwmr_core.genome.panel import Panel
from bwmr_core.genome.panel_sources import from_uploads
from bwmr_core.instruments.region import USUAL_R2
from bwmr_core.settings import Settings
from bwmr_core.simulation.examples import REGION_TRUTH, region_example
from bwmr_core.sumstats.file import Sumstats


def start() -> GeneWork:
    """The example never replaces the user's own files."""
    state = session()

    def example() -> None:
        *files, panel = region_example()
        slots = {side: Slot(file, side) for side, file in zip(SIDES, files, strict=True)}
        named = Settings(exposure_name="the protein", outcome_name="the outcome")
        state.gene_example = GeneWork(slots, named, Panel(from_uploads(panel)), simulated=True)

    with st.container(horizontal=True, vertical_alignment="center"):
        close = partial(setattr, state, "gene_example", None)
        example_switch(REGION_TRUTH if state.gene_example else None, example, close)
        if not (state.gene_example or state.gene.follows) and state.real_pair.has_two_files:
            follow = partial(setattr, state.gene, "follows", True)
            st.button("Use the Data page's files", on_click=follow)
    return state.gene_example or state.gene


def files(work: GeneWork) -> None:
    """Once both are there, they give way to the answer."""
    if not work.is_complete:
        st.write(
            "SNPs in and near a gene mimic a drug that acts on its product. Add the full results "
            "of two GWAS, such as a protein's level and a disease, and name the gene."
        )
        uploads.pair_boxes(work, work.put)
        return
    slots = [work.slots[work.given_as(side)] for side in SIDES]
    label = f"Exposure: {slots[0].source.name}. Outcome: {slots[1].source.name}"
    is_misread = any(not isinstance(s.file, Sumstats) or s.file.missing() for s in slots)
    with folded(plain(label), "region-files", needed=is_misread):
        st.caption("Nothing that you change on this page changes the analysis on Results.")
        uploads.pair_boxes(work, work.put)
        for column, shown in zip(side_by_side("region-cards"), SIDES, strict=True):
            with column:
                file_card(work, work.given_as(shown))


def target(work: GeneWork) -> None:
    side = work.given_as("exposure")
    file = work.slots[side].file
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Gene or region",
            placeholder="Such as PCSK9, or 1:55400000-55600000",
            max_chars=100,
            width=340,
            help="Leave it empty if the files hold only one region.",
            **bound(
                f"region-{work.serial}",
                work.region,
                partial(setattr, work, "region"),
            ),
        )
        st.number_input(
            "Flanks (kb)",
            0.0,
            5000.0,
            value=None,
            step=50.0,
            format="%g",
            width=170,
            placeholder=f"{USUAL_FLANK_KB:g} for a gene",
            **bound(
                f"flank-{work.serial}",
                work.flank_kb,
                partial(setattr, work, "flank_kb"),
            ),
        )
        if isinstance(file, Sumstats) and not work.simulated:
            build_choice(file, f"region-{work.serial}", partial(work.choose, side))


def settings(work: GeneWork) -> None:
    with folded(
        "Names, kinds of trait, an LD panel, and settings", "region-settings", needed=False
    ):
        widgets = SettingWidgets(work.serial, work.settings, work.change)
        for column, shown in zip(
            side_by_side("region-traits"), ("exposure", "outcome"), strict=True
        ):
            with column:
                widgets.trait(work.given_as(shown), shown, "")
        panel, chain = side_by_side("region-maps")
        with panel:
            uploads.panel_box("region's LD panel", work)
        with chain:
            uploads.chain_box("region's chain file", work)
        widgets.instruments(has_panel=work.panel is not None, usual_r2=USUAL_R2)
