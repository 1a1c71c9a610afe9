"""The Data page: the upload boxes, how the files were read, and which SNPs are used."""

from functools import partial

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.errors import InputError
from bwmr_core.common.wording import count
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import uploads
from bwmr_core.dashboard.widgets.analysis_gate import analysis_of, unusual_settings
from bwmr_core.dashboard.widgets.controls import download, folded, guarded, side_by_side, text_table
from bwmr_core.dashboard.widgets.file_card import file_card, questions, show_findings
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.settings import setting_control, settings_section, trait_controls
from bwmr_core.dashboard.widgets.study_picker import refusal
from bwmr_core.instruments.assembling import MOST_LOCI_LOST
from bwmr_core.instruments.ledger import losses
from bwmr_core.kinds import summary_of
from bwmr_core.opengwas.service import Clumping
from bwmr_core.settings import SIDES
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.inspection import may_hold_both_traits
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views import sentences, text_tables


def _take(side: str | None, source: Source) -> None:
    state = session()
    if side is None:
        state.own.put_one_file(source)
        state.guest = None
    else:
        state.for_upload().put(side, source)


def file_boxes(workspace: Workspace) -> None:
    uploads.pair_boxes(workspace, _take)
    with st.expander("Or one file: a paired table, or a saved analysis", key="one-file"):
        uploads.file_box(
            "single file",
            "Paired table or analysis.json",
            partial(_take, None),
            "A paired table has one row per SNP, with beta_exposure, se_exposure, beta_outcome "
            "and se_outcome. TwoSampleMR's harmonised data work too.",
        )
    if workspace.one_file:
        name = "A saved analysis" if workspace.reopened else workspace.slots["exposure"].source.name
        uploads.loaded("single file", name, partial(workspace.put_one_file, None))


def status(workspace: Workspace) -> Analysis | None:
    """Questions, errors and warnings, or the way on to the results."""
    files = [slot.file for slot in workspace.slots.values()]
    problems = [file for file in files if isinstance(file, InputError)]
    analysis = None
    if workspace.is_complete and not problems:
        try:
            analysis = analysis_of(workspace)
        except InputError as error:
            problems.append(error)
    elif files and not problems:
        lacking = " and the ".join(side for side in SIDES if side not in workspace.slots)
        is_study = any(slot.source.study for slot in workspace.slots.values())
        st.info(f"Now add the {lacking}{'' if is_study else ' file'}.")
        _offer_as_paired_table(workspace)
    for at, problem in enumerate({str(each): each for each in problems}.values()):
        refusal(problem, f"data-{at}")
    if any("chain" in problem.remedy for problem in problems) or (problems and workspace.chain):
        uploads.chain_box("needed chain file", workspace)
    questions(workspace)
    if analysis:
        _ready(analysis)
    unusual_settings(workspace)
    of_files = (found for file in files if isinstance(file, Sumstats) for found in file.findings)
    show_findings(workspace, analysis.instruments.findings if analysis else of_files, "data")
    return analysis


def _ready(analysis: Analysis) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        findings, lost = analysis.instruments.findings, losses(analysis.dropped)
        counts = f"{count(analysis.n_snps, 'SNP')} to analyse"
        # Before clumping, most rows that are lost have a neighbour to stand in for them.
        is_telling = lost and analysis.instruments.clumping not in ("distance", "ld")
        counts += f"; {lost:,} could not be used." if is_telling else "."
        if any(finding.severity == "unclear" for finding in findings):
            st.info(f"{counts} A file may be misread: check the warnings below first.")
        elif any(finding.code == MOST_LOCI_LOST for finding in findings):
            st.info(f"Only {counts} Read the warning below first.")
        else:
            st.success(f"Ready: {counts}")
        if st.button("See the results", type="primary", icon=":material/arrow_forward:"):
            navigation.go_to("results")


def _offer_as_paired_table(workspace: Workspace) -> None:
    for side in filter(workspace.slots.__contains__, SIDES):
        file = workspace.slots[side].opened()
        if may_hold_both_traits(file):
            st.button(
                f"If {plain(file.name)} holds both traits, use it as a paired table",
                on_click=guarded(partial(workspace.put_one_file, file.source)),
            )


def files(workspace: Workspace, analysis: Analysis | None) -> None:
    st.header("Were the files read correctly?", anchor=False)
    for column, shown in zip(side_by_side("files"), SIDES, strict=True):
        side = workspace.given_as(shown)
        with column:
            if side in workspace.slots or workspace.reopened:
                read = analysis.instruments.traits[SIDES.index(shown)].name if analysis else ""
                trait_controls(workspace, side, read)
            if side in workspace.slots:
                file_card(workspace, side)


def instruments(workspace: Workspace, analysis: Analysis | None) -> None:
    if not workspace.is_complete:
        return
    st.header("Which SNPs are used?", anchor=False)
    with st.container():
        if analysis:
            _flow(analysis)
    if workspace.reopened:
        st.caption(
            "A saved analysis holds only its instruments. To choose others, load the GWAS files."
        )
        return
    with folded("Change how SNPs are chosen", "choosing", needed=analysis is None):
        settings_section(workspace, "snps", **_of_the_service(workspace))
        if not workspace.panel and (workspace.has_proxies or workspace.settings.proxies):
            setting_control(workspace, "proxies")
    with st.expander("Add an LD panel, a chain file or a selection study", key="extras"):
        panel, selection = side_by_side("extras")
        with panel:
            uploads.panel_box("LD panel", workspace)
            if workspace.panel:
                setting_control(workspace, "proxies")
            uploads.chain_box("chain file", workspace)
        with selection:
            _selection_study(workspace)


def _of_the_service(workspace: Workspace) -> dict[str, dict[str, str]]:
    exposure = workspace.slots.get("selection") or workspace.slots[workspace.given_as("exposure")]
    hint = {"placeholder": f"Usually {Clumping().kb:g}"}
    return {"clump_kb": hint} if exposure.source.study else {}


def _selection_study(workspace: Workspace) -> None:
    uploads.file_box(
        "selection study",
        "Selection study: a second GWAS of the exposure",
        partial(workspace.put, "selection"),
        "SNPs are chosen here and measured in the exposure file, which avoids winner's curse.",
    )
    if slot := workspace.slots.get("selection"):
        uploads.loaded("selection", slot.source.name, partial(workspace.put, "selection", None))
        file_card(workspace, "selection")


def _flow(analysis: Analysis) -> None:
    # Imported here to keep pandas and Plotly off the path to the first page.
    from bwmr_core.dashboard.widgets.charts import chart
    from bwmr_core.views import tables
    from bwmr_core.views.figures import checks
    from bwmr_core.views.tables import csv_bytes

    table, plot = st.columns([3, 1], gap="medium")
    with table:
        st.write(plain(sentences.selection_text(analysis)))
        text_table(text_tables.flow(analysis))
        if analysis.dropped and st.toggle("List the dropped SNPs"):
            dropped = tables.dropped(analysis)
            st.dataframe(
                dropped.drop(columns="reason"), hide_index=True, alt="Dropped SNPs, with reasons"
            )
            download(
                "Dropped SNPs (CSV)",
                f"{summary_of(analysis).file_stem()}_dropped.csv",
                lambda: csv_bytes(dropped),
            )
    if figure := checks.frequency_plot(analysis):
        with plot:
            chart(figure, "frequencies", "The two files' allele frequencies against each other")
            st.caption(checks.CAPTION)
