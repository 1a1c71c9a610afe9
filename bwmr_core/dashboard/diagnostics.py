"""The sections of the Diagnostics page."""

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import snp_selection
from bwmr_core.dashboard.widgets.controls import download, progress_bar, text_table
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.diagnostics.leaving_out import refusal
from bwmr_core.diagnostics.readings import Reading
from bwmr_core.kinds import summary_of
from bwmr_core.methods.registry import METHODS
from bwmr_core.views import tables, text_tables
from bwmr_core.views.figures.gallery import gallery, refitted_methods
from bwmr_core.views.tables import csv_bytes

_BADGES = {
    True: ":orange-badge[:material/warning: Take care]",
    False: ":blue-badge[No warning sign]",
    None: ":gray-badge[Not tested]",
}
_TABS = ("weights", "single_snp", "leave_one_out", "radial", "residuals", "elbo")


def reading_row(reading: Reading) -> None:
    question, meaning = st.columns([2, 3], gap="medium")
    question.markdown(f"**{reading.question}** {_BADGES[reading.concern]}")
    result = (
        ""
        if reading.concern is None
        else f"  \n:small[:gray[{plain(f'{reading.test}: {reading.result}')}]]"
    )
    meaning.markdown(plain(reading.meaning) + result)


def plots(workspace: Workspace, analysis: Analysis) -> None:
    """Only the open tab is computed and drawn."""
    st.header("Which SNPs drive the result?")
    weights_of = snp_selection.weights_control(workspace, analysis)
    with progress_bar() as progress:
        everything = gallery(analysis, weights_of, workspace.selected, progress=progress)
        exhibits = [item for start in _TABS for item in everything if item.key.startswith(start)]
        tabs = st.tabs([item.title for item in exhibits], key="diagnostic-plot", on_change="rerun")
        for tab, exhibit in zip(tabs, exhibits, strict=True):
            if tab.open:
                with tab:
                    snp_selection.selectable(workspace, analysis, exhibit)
    for method in refitted_methods(analysis, weights_of):
        if reason := refusal(analysis.n_snps, METHODS[method]):
            st.caption(plain(reason))


def outlier_table(analysis: Analysis) -> None:
    st.header("Which methods call which SNPs outliers?")
    with st.spinner("Running every method"):
        calls = tables.outlier_calls(analysis)
    if len(calls):
        st.caption("The methods differ in how readily they say so. Look at SNPs that several name.")
        st.dataframe(calls, hide_index=True, alt="Outliers by method")
        download(
            "Outliers (CSV)",
            f"{summary_of(analysis).file_stem()}_outliers.csv",
            lambda: csv_bytes(calls),
        )
    elif len(calls.columns) > 1:
        st.write("No method calls any SNP an outlier.")
    else:
        st.write("No method that looks for outliers could run on these SNPs.")


def bwmr_details(analysis: Analysis) -> None:
    details = text_tables.bwmr_details(analysis)
    if len(details):
        st.header("How the BWMR fits went")
        text_table(details)
        st.caption(
            "The mean-field SE comes straight from the fast fit and is too small; the corrected SE "
            "is the one reported. τ is the typical size of the small pleiotropic effects, and σ of "
            "the SNPs' effects on the exposure."
        )
