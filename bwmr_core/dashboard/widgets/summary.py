"""A follow-up's answer, figures, tables and report, on its page."""

from collections.abc import Sequence

import streamlit as st

from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import download, show_warnings, side_by_side, text_table
from bwmr_core.dashboard.widgets.markdown import plain, prose
from bwmr_core.dashboard.widgets.take_away import save_all
from bwmr_core.views.follow_ups.summary import Summary
from bwmr_core.views.report import repeating


def show_summary(summary: Summary) -> None:
    for answer in summary.answers:
        st.markdown(f"**{prose(answer)}**")
    show_warnings(summary.warnings)
    first, *others = summary.exhibits
    left, right = side_by_side("follow-up")
    for column, exhibits in ((left, [first]), (right, others)):
        with column:
            for exhibit in exhibits:
                chart(exhibit.draw(), exhibit.key, exhibit.title)
                st.caption(plain(f"{exhibit.title}. {exhibit.caption}"))
    tables = {title: rows for title, rows in summary.tables.items() if rows}
    below = st.container()
    for title, rows in tables.items():
        # A narrow table stands beside a figure that would otherwise stand alone.
        with right if len(rows[0]) == 2 and not others else below:
            st.header(title, anchor=False)
            text_table(rows)
    right.caption(plain(" ".join(summary.limits)))
    with st.expander("Which SNPs are used?"):
        text_table(summary.flow)
    st.header("Take it away", anchor=False)
    with st.container(horizontal=True):
        for name, build in summary.files.items():
            download(plain(name), name, build)
        save_all(lambda _: summary.exhibits)
    show_methods(summary.methods, summary.references)
    st.caption("To repeat it, run this in the folder that holds the files.")
    show_command(summary.command)


def show_methods(paragraph: str, references: Sequence[str]) -> None:
    st.caption("The methods paragraph tells what was really done. Its top right corner copies it.")
    cited = (f"[{at}] {text}" for at, text in enumerate(references, start=1))
    st.code("\n".join([paragraph, "", *cited]), language=None, wrap_lines=True)


def show_command(words: Sequence[str]) -> None:
    lines = repeating.commands(words)
    for shell, line in lines.items():
        if len(lines) > 1:
            st.caption(f"{shell}:")
        st.code(line, language="bash", wrap_lines=True)
