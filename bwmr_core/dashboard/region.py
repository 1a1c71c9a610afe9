"""The gene, the example and the settings of the page for one gene."""

from functools import partial

import streamlit as st

from bwmr_core.dashboard.session.follow_ups import RegionWork
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets import uploads
from bwmr_core.dashboard.widgets.controls import bound, folded, side_by_side
from bwmr_core.dashboard.widgets.file_card import build_choice, file_card
from bwmr_core.dashboard.widgets.frame import example_or
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import setting_control, settings_section, trait_controls
from bwmr_core.genome.panel import Panel
from bwmr_core.genome.panel_sources import from_uploads
from bwmr_core.instruments.region import USUAL_R2
from bwmr_core.settings import SIDES, Settings
from bwmr_core.simulation.examples import REGION_TRUTH, region_example
from bwmr_core.sumstats.file import Sumstats


def _example() -> RegionWork:
    *files, panel = region_example()
    slots = {side: Slot(file, side) for side, file in zip(SIDES, files, strict=True)}
    named = Settings(exposure_name="the protein", outcome_name="the outcome")
    return RegionWork(slots, named, Panel(from_uploads(panel)), simulated=True)


def start() -> RegionWork:
    own = session().region
    with st.container(horizontal=True, vertical_alignment="center"):
        work = example_or(own, "region", REGION_TRUTH, _example)
        if work is own and not own.follows and session().real_pair.has_two_files:
            st.button("Use the Data page's files", on_click=partial(setattr, own, "follows", True))
    with st.container():
        if work is own:
            _files(work)
    return work


def _files(work: RegionWork) -> None:
    """Once both are there, they give way to the answer."""
    if not work.is_complete:
        st.write(
            "SNPs in and near a gene mimic a drug that acts on its product. Add the full results "
            "of two GWAS, such as a protein's level and a disease, and name the gene."
        )
        uploads.pair_boxes(work, work.put)
    elif not work.reopened:
        slots = [work.slots[work.given_as(side)] for side in SIDES]
        label = f"Exposure: {slots[0].source.label}. Outcome: {slots[1].source.label}"
        is_misread = any(not isinstance(s.file, Sumstats) or s.file.missing() for s in slots)
        with folded(plain(label), "region-files", needed=is_misread):
            st.caption("Nothing that you change on this page changes the analysis on Results.")
            uploads.pair_boxes(work, work.put)
            for column, shown in zip(side_by_side("region-cards"), SIDES, strict=True):
                with column:
                    file_card(work, work.given_as(shown))


def target(work: RegionWork) -> None:
    side, settings = work.given_as("exposure"), work.settings
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Gene or region",
            placeholder="Such as PCSK9, or 1:55400000-55600000",
            max_chars=100,
            width=340,
            help="Leave it empty if the files hold only one region.",
            **bound(f"region-{work.serial}", settings.gene or settings.region, work.set_target),
        )
        hint = f"{Settings.flank_kb:g} for a gene"
        setting_control(work, "flank_kb", step=50.0, width=170, placeholder=hint)
        if isinstance(file := work.slots[side].file, Sumstats) and not (
            work.simulated or file.fetching
        ):
            build_choice(file, f"region-{work.serial}", partial(work.choose, side))


def settings(work: RegionWork) -> None:
    label = "Names, kinds of trait, an LD panel, priors and settings"
    with folded(label, "region-settings", needed=False):
        for column, shown in zip(side_by_side("region-traits"), SIDES, strict=True):
            with column:
                trait_controls(work, work.given_as(shown))
                setting_control(work, f"{work.given_as(shown)}_sd")
        if not work.reopened:
            uploads.map_boxes("region's", work)
        settings_section(work, "snps", clump_r2={"usual": USUAL_R2})
        settings_section(work, "advanced")
