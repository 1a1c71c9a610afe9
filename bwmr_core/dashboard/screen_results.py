"""The views of a finished screen."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from bwmr_core.analyses.screen.results import LEVEL, pair_settings, paired_estimates
from bwmr_core.common.wording import count, shorten
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.session.screening import Screening, ScreenRun
from bwmr_core.dashboard.session.slot import Slot
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets import take_away
from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import bound, show_warnings, text_table
from bwmr_core.dashboard.widgets.frame import open_locus
from bwmr_core.methods.registry import METHODS
from bwmr_core.settings import NAME_LENGTH, SIDES
from bwmr_core.views.figures import screen as figures
from bwmr_core.views.figures.checks import p_value_qq
from bwmr_core.views.summaries.screen import MARKS, ScreenSummary, discoveries, graded_text

_MOST_WARNINGS = 5
_MOST_REASONS = 50
_ALL = "All exposures"
_TITLES = {"exposure": "Exposure", "outcome": "Outcome", "n_snps": "SNPs", "warnings": "Warnings"}


_TITLES |= {"verdict": "Verdict", "verdict_reasons": "Why"}
_NUMBERS = {
    "beta": "Estimate",
    "se": "SE",
    "p": "p",
    "q_fdr": "FDR q",
    "p_bonferroni": "Bonferroni p",
}


def open_pair(run: ScreenRun, position: int) -> None:
    state = session()
    key = run.number, position
    work = state.screening.opened.get(key) or _workspace(run, position)
    if work is None:
        state.problems[""] = (
            "A saved screen keeps the SNPs of graded pairs only. To open this pair, add its two "
            "files on the Data page."
        )
        return
    state.guest, state.screening.opened = work, {key: work}
    analysis = run.screen.analysis(position)
    if run.plan and analysis and analysis.one_locus:
        open_locus(work, analysis.one_locus)
    navigation.go_to("results")


def _workspace(run: ScreenRun, position: int) -> Workspace | None:
    screen, pair = run.screen, run.screen.pairs[position]
    origin = f"One pair from {run.label}. Its p-value is not corrected for the other pairs."
    work = Workspace(origin=origin, home="screen", simulated=screen.provenance.simulated)
    if run.plan:
        for side, trait in zip(SIDES, (pair.exposure, pair.outcome), strict=True):
            work.slots[side] = Slot(run.plan.given[trait.file][0], side, trait.choices)
        if pair.exposure.selection is not None:
            study = run.plan.given[pair.exposure.selection][0]
            work.slots["selection"] = Slot(study, "selection", run.plan.choices(study, "selection"))
        work.panel, work.chain = run.maps
    elif saved := screen.analysis(position):
        work.show_saved(saved)
    else:
        return None
    exposure, outcome = (shorten(t.name, NAME_LENGTH) for t in (pair.exposure, pair.outcome))
    work.settings = pair_settings(screen.settings, pair.is_reverse)
    work.change(methods=None, exposure_name=exposure, outcome_name=outcome)
    return work


def overview(run: ScreenRun) -> None:
    screen = run.screen
    failed = sum(pair.reason is not None for pair in screen.pairs)
    st.header(f"{run.label}: {count(len(screen.pairs), 'pair')}")
    if screen.provenance.simulated:
        st.caption(
            "Exposure 1 truly raises outcome 1 and lowers outcome 2, and so on down the diagonal. "
            "A screen can miss a true effect, and mark a false one."
        )
    st.write(graded_text(screen))
    notes = [finding.text for finding in screen.cautions[:_MOST_WARNINGS]]
    if len(screen.cautions) > _MOST_WARNINGS:
        notes.append(f"The Take it away tab has all {len(screen.cautions):,} warnings about files.")
    if failed:
        notes.append(
            f"{count(failed, 'pair')} could not be analysed. The Not analysed tab says why."
        )
    if warned := sum(bool(pair.cautions) for pair in screen.pairs):
        notes.append(f"There are warnings on {count(warned, 'pair')}. The Table tab lists them.")
    show_warnings(notes)


def heatmap(run: ScreenRun, rows: pd.DataFrame) -> None:
    with st.container(key="scrolls"), st.container(key="scrolled"):
        chart(
            figures.heatmap(run.screen, rows),
            "heatmap",
            "Heatmap of the evidence for each pair",
            version=run.number,
            on_pick=lambda positions: open_pair(run, positions[0]),
            lasso=False,
        )
    st.caption(f"{MARKS} Click a cell to open its pair and see why.")


def significant(run: ScreenRun, rows: pd.DataFrame) -> None:
    passing = rows[rows["p_bonferroni"] < LEVEL]
    if passing.empty:
        st.write("No pair passes the Bonferroni correction with this method.")
        return
    chart(figures.significant_forest(passing), "significant", "Forest plot of significant pairs")
    shown = min(len(passing), figures.MOST_IN_FOREST)
    st.caption(f"The strongest {shown} of {count(len(passing), 'pair')} that pass Bonferroni.")


def by_method(run: ScreenRun, rows: pd.DataFrame) -> None:
    text_table(discoveries(run.screen))
    groups = run.screen.table.groupby("method", sort=False)["log10_p"]
    chart(
        p_value_qq({key: values.to_numpy() for key, values in groups}), "qq", "QQ plot of p-values"
    )
    st.caption(
        "If most pairs have no effect, a sound method follows the diagonal at first. One that "
        "leaves it from the start finds too much."
    )


def table(run: ScreenRun, rows: pd.DataFrame) -> None:
    ordered = rows.sort_values("log10_p")
    st.dataframe(
        ordered,
        column_order=[
            "exposure",
            "outcome",
            "n_snps",
            "verdict",
            *_NUMBERS,
            "verdict_reasons",
            "warnings",
        ],
        column_config=_TITLES
        | {k: st.column_config.NumberColumn(v, format="%.3g") for k, v in _NUMBERS.items()},
        hide_index=True,
        alt="Each pair's estimate",
    )


def files(run: ScreenRun, rows: pd.DataFrame) -> None:
    take_away.files(ScreenSummary(run.screen))
    navigation.link("report", "Figures for a paper, and paragraphs to copy, are on Report")


def not_analysed(run: ScreenRun, rows: pd.DataFrame) -> None:
    reasons = ScreenSummary(run.screen).table("not_analysed")
    if reasons.empty:
        st.write("Every method gave an estimate for every pair.")
    else:
        st.caption(
            'Where a reason asks you to choose a sheet or a column, use "Check, correct or name a '
            'file" above, and run the screen again.'
        )
        titles = _TITLES | {"method": "Method", "reason": "Reason"}
        with st.container(key="not-analysed"):
            shown = reasons.drop(columns="n_snps").head(_MOST_REASONS)
            labels = {key: method.label for key, method in METHODS.items()} | {"all": "All"}
            shown = shown.assign(method=shown["method"].replace(labels))
            text_table(shown.rename(columns=titles).to_dict("records"))
        if len(reasons) > _MOST_REASONS:
            st.caption(f"These are {_MOST_REASONS} of {len(reasons):,}. not_analysed.csv has all.")


def comparison(run: ScreenRun, rows: pd.DataFrame) -> None:
    st.caption(
        "Compare two exposures, such as two studies of one trait. Or run the screen again with a "
        "selection study, and compare the two screens."
    )
    runs = {each.label: each for each in session().screening.runs}
    sets = []
    for position, column in enumerate(st.columns(2)):
        axis = ("Horizontal", "Vertical")[position]
        label = column.selectbox(f"{axis} axis", runs, index=max(0, len(runs) - 2 + position))
        estimates = runs[label].screen.table
        estimates = estimates[estimates["method"].isin(rows["method"].mode().head(1))]
        names = [_ALL, *estimates["exposure"].unique()]
        start = 0 if len(runs) > 1 else min(position + 1, len(names) - 1)
        name = column.selectbox(f"{axis} exposure", names, index=start)
        chosen = estimates if name == _ALL else estimates[estimates["exposure"] == name]
        sets.append(
            (chosen, label if name == _ALL else name if len(runs) == 1 else f"{name}, {label}")
        )
    both = paired_estimates(sets[0][0], sets[1][0])
    if both.empty:
        st.write("These two sets have no pair in common with this method.")
        return
    chart(figures.comparison(both, sets[0][1], sets[1][1]), "comparison", "Two sets of estimates")
    st.caption("Bars are one standard error. Estimates that agree lie along the diagonal.")


VIEWS = {
    "Heatmap": heatmap,
    "Significant pairs": significant,
    "By method": by_method,
    "Table": table,
    "Compare": comparison,
    "Not analysed": not_analysed,
    "Take it away": files,
}


def results(screening: Screening) -> None:
    def kept(name: str, options: Sequence[str], usual: str) -> dict[str, Any]:
        """Held in the session, so that it outlives a visit to Results."""
        value = screening.showing.get(name)
        store = partial(screening.showing.__setitem__, name)
        return bound(f"screen-{name}", value if value in options else usual, store)

    runs = {each.label: each for each in screening.runs}
    run = screening.runs[-1]
    if len(runs) > 1:
        run = runs[st.radio("Show", runs, horizontal=True, **kept("run", list(runs), run.label))]
    with st.container():
        if run.inputs and run.inputs != screening.inputs():
            st.warning(
                f"{run.label} was run on other files or settings than those above. Run the screen "
                "again to bring it up to date.",
                icon=":material/history:",
            )
        overview(run)
    screen = run.screen
    session().looked_at(screen)
    methods = list(dict.fromkeys([*screen.methods, *screen.table["method"]]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method = st.selectbox(
            "Method",
            methods,
            format_func=lambda key: METHODS[key].label,
            width=290,
            **kept("method", methods, screen.leading_method),
        )
        rows = screen.rows_by(method)
        _pair_picker(run, rows)
    tabs = st.tabs(list(VIEWS), **kept("view", list(VIEWS), next(iter(VIEWS))))
    for tab, view in zip(tabs, VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                view(run, rows)


def _pair_picker(run: ScreenRun, rows: pd.DataFrame) -> None:
    """The way to open a pair without a mouse."""
    ordered = rows.sort_values("log10_p")
    labels = dict(
        zip(ordered["exposure"] + " → " + ordered["outcome"], ordered["pair"], strict=True)
    )
    chosen = st.selectbox("Open a pair", labels, index=None, placeholder="Strongest first")
    if chosen is not None:
        open_pair(run, int(labels[chosen]))
