"""Selecting SNPs in any plot or table, and refitting without them."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from weakref import WeakKeyDictionary

import plotly.graph_objects as go
import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.errors import InputError
from bwmr_core.common.wording import count, examples
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import bound, download, guarded, show_problems, text_table
from bwmr_core.dashboard.widgets.file_card import build_choice
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.snp_card import snp_card
from bwmr_core.genome.genes import CREDIT
from bwmr_core.kinds import summary_of
from bwmr_core.methods.registry import METHODS
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.ids import names_of
from bwmr_core.views import sentences, tables, text_tables
from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.tables import csv_bytes

_MOST_CARDS = 3
_figures: WeakKeyDictionary[Analysis, dict[object, go.Figure]] = WeakKeyDictionary()
_BOX = "selected-snps"
# The pages put a SNP's gene in brackets after it.
_SEPARATOR = re.compile(r"\([^()]*\)\.?|[\s,;\"']+")
_COLUMNS = {
    "snp": ("SNP", None, None),
    "gene": ("Nearest gene", None, CREDIT),
    "weight": ("BWMR weight", "%.3f", "The probability that the SNP is no outlier (π_w)."),
    "weight_mixture": ("Mixture weight", "%.3f", "The same, by Mixture BWMR."),
    "effect_allele": ("Allele", None, "The allele to which both effects refer."),
    "beta_exposure": ("Exposure effect", "%.3g", None),
    "se_exposure": ("Exposure SE", "%.3g", None),
    "beta_outcome": ("Outcome effect", "%.3g", None),
    "se_outcome": ("Outcome SE", "%.3g", None),
    "ratio": ("Own estimate", "%.3g", "The outcome effect divided by the exposure effect."),
    "f_statistic": ("Strength (F)", "%.0f", "Below 10 is weak."),
    "r2_exposure": ("Exposure R²", "%.2g", "The share of the exposure's variance it explains."),
    "r2_outcome": ("Outcome R²", "%.2g", "The share of the outcome's variance it explains."),
    "direction": ("Direction", None, "Reverse if it explains more of the outcome (Steiger)."),
    "proxy": ("Proxy", None, "The SNP that stands in for this one in the outcome."),
}


def _select(workspace: Workspace, snps: Iterable[str]) -> None:
    workspace.selected = tuple(dict.fromkeys(snps))


def _selected(workspace: Workspace, analysis: Analysis) -> list[str]:
    present = set(analysis.ids)
    return [snp for snp in workspace.selected if snp in present]


def weights_shown(workspace: Workspace, analysis: Analysis) -> str | None:
    is_picked = workspace.weights_of in analysis.weighted_methods
    return workspace.weights_of if is_picked else analysis.weighted_by


def weights_control(workspace: Workspace, analysis: Analysis) -> str | None:
    """The one control, shared by all pages, for whose weights the plots show."""
    fitted, chosen = analysis.weighted_methods, weights_shown(workspace, analysis)
    if len(fitted) > 1:
        st.radio(
            "Colour SNPs by the weights of",
            fitted,
            format_func=lambda key: METHODS[key].label,
            horizontal=True,
            help="A weight is the probability that a SNP follows the common slope.",
            **bound("weights-of", chosen, partial(setattr, workspace, "weights_of")),
        )
    return chosen


def _drawn(workspace: Workspace, analysis: Analysis, exhibit: Exhibit) -> go.Figure:
    """With nothing selected, it is drawn once for all reruns, and an example's for all visitors."""
    if workspace.selected:
        return exhibit.draw()
    figures = _figures.setdefault(analysis, {})
    key = exhibit.key, weights_shown(workspace, analysis)
    if key not in figures:
        figures[key] = exhibit.draw()
    return figures[key]


def selectable(workspace: Workspace, analysis: Analysis, exhibit: Exhibit) -> None:
    def pick(positions: list[int]) -> None:
        """A click toggles one SNP; a lasso adds all that it holds."""
        snps = [analysis.ids[at] for at in positions if 0 <= at < analysis.n_snps]
        if len(snps) == 1 and snps[0] in workspace.selected:
            _select(workspace, (snp for snp in workspace.selected if snp != snps[0]))
        else:
            _select(workspace, [*workspace.selected, *snps])

    version = (workspace.serial, workspace.selected, analysis.ids)
    chart(
        _drawn(workspace, analysis, exhibit),
        exhibit.key,
        exhibit.title,
        version=version,
        on_pick=pick,
    )
    st.caption(exhibit.caption)


def named_snps(analysis: Analysis, text: str) -> tuple[list[str], list[str]]:
    """The SNPs that a list of ids and genes names, and the words that name none."""
    by_name: dict[str, list[str]] = {}
    for snp in analysis.snps:
        for name in {(snp.gene or "").lower(), *names_of(snp.snp)}:
            by_name.setdefault(name, []).append(snp.snp)
    words = [text.strip()] if text.strip().lower() in by_name else _SEPARATOR.split(text)
    words = [word for word in words if word]
    found = [snp for word in words for snp in by_name.get(word.lower(), ())]
    return found, [word for word in words if word.lower() not in by_name]


def _selection_box(workspace: Workspace, analysis: Analysis) -> None:
    def add() -> None:
        found, unknown = named_snps(analysis, st.session_state[_BOX])
        _select(workspace, [*workspace.selected, *found])
        if unknown:
            raise InputError(f"No instrument has the id or nearest gene {examples(unknown, 8)}.")

    # The browser empties a form at once. A box emptied by the redraw would lose what was typed.
    with (
        st.form("find-snps", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        kinds = "ids or genes" if analysis.has_genes else "ids"
        hint = f"Type or paste {kinds}. Or click or lasso points, or tick rows"
        st.text_input("Selected SNPs", key=_BOX, placeholder=hint, autocomplete="off")
        st.form_submit_button("Add", on_click=guarded(add, _BOX))
        fit = analysis.weighted_fit(weights_shown(workspace, analysis))
        if fit and fit.n_outliers:
            outliers = [analysis.ids[at] for at in fit.worst_outliers]
            select = partial(_select, workspace, [*workspace.selected, *outliers])
            st.form_submit_button("Select the outliers", on_click=select)


def _ask_for_build(workspace: Workspace, analysis: Analysis) -> None:
    placed = {
        side: slot.file
        for side, slot in workspace.slots.items()
        if isinstance(slot.file, Sumstats) and slot.file.first_rows.locus.any()
    }
    if placed and not analysis.provenance.simulated and not any(f.build for f in placed.values()):
        side, file = next(iter(placed.items()))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.markdown("To see each SNP's nearest gene, give the genome build.", width="content")
            build_choice(file, f"genes-{workspace.serial}", partial(workspace.choose, side))


def selection_bar(workspace: Workspace, analysis: Analysis) -> None:
    selected = _selected(workspace, analysis)

    def exclude() -> None:
        workspace.change(exclude=(*analysis.excluded, *selected))
        _select(workspace, ())

    _selection_box(workspace, analysis)
    with st.container():
        show_problems(_BOX, in_view=True)
    with st.container():
        if selected:
            labels = dict(zip(analysis.ids, analysis.labels, strict=True))
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.multiselect(
                    f"{len(selected):,} in the selection",
                    selected,
                    format_func=labels.__getitem__,
                    select_all=False,
                    wrap=len(selected) <= 60,
                    **bound("selection", selected, partial(_select, workspace)),
                )
                is_all = len(selected) == analysis.n_snps
                st.button("Refit without them", on_click=guarded(exclude), disabled=is_all)
            for column, snp in zip(st.columns(_MOST_CARDS), reversed(selected), strict=False):
                with column:
                    snp_card(analysis, analysis.ids.index(snp))
    if analysis.excluded:
        _exclusions(workspace, analysis)
    if analysis.settings.steiger_filter:
        with st.container(border=True):
            st.write(plain(sentences.filter_text(analysis)))
            if analysis.filtered:
                text_table(text_tables.before_and_after(analysis.before_filter, analysis))


def _exclusions(workspace: Workspace, analysis: Analysis) -> None:
    def keep_out(snps: Sequence[str]) -> None:
        workspace.change(exclude=snps)

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.multiselect(
                "Excluded by you (remove one to put it back)",
                analysis.excluded,
                **bound("excluded-snps", list(analysis.excluded), keep_out),
            )
            st.button("Put all back", on_click=keep_out, args=((),))
        text_table(text_tables.before_and_after(analysis.before_exclusions, analysis))
        st.caption(plain("Exclusions are recorded with the result. Report both fits."))


def snp_table(workspace: Workspace, analysis: Analysis) -> None:
    table, key = tables.snps(analysis), f"snp-table-{abs(hash(analysis.ids))}"
    selected = set(workspace.selected)
    rows = [at for at, snp in enumerate(analysis.ids) if snp in selected]
    if sorted(st.session_state.get(key, {}).get("selection", {}).get("rows", [])) != rows:
        st.session_state[key] = {"selection": {"rows": rows}}

    def ticked() -> None:
        _select(workspace, (analysis.ids[at] for at in st.session_state[key]["selection"]["rows"]))

    st.header("Each SNP", anchor=False)
    with st.container():
        _ask_for_build(workspace, analysis)
    st.caption(
        f"{len(rows):,} of {count(analysis.n_snps, 'SNP')} selected. Click a title to sort."
        + (f" {CREDIT}" if analysis.has_genes else "")
    )
    st.dataframe(
        table[[name for name in _COLUMNS if table[name].notna().any()]],
        column_config={
            name: st.column_config.NumberColumn(title, format=digits, help=about)
            if digits
            else st.column_config.TextColumn(title, help=about)
            for name, (title, digits, about) in _COLUMNS.items()
        },
        hide_index=True,
        key=key,
        on_select=ticked,
        selection_mode="multi-row",
        placeholder="",
        alt="Each SNP's effects and weights",
    )
    download("SNPs (CSV)", f"{summary_of(analysis).file_stem()}_snps.csv", lambda: csv_bytes(table))
