"""What a user takes away, from any kind of analysis: its files, and its paragraphs."""

from functools import partial
from typing import Any

import streamlit as st

from bwmr_core.dashboard.widgets.controls import download, for_excel
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.views.report.files import files_of, report_files
from bwmr_core.views.report.repeating import commands
from bwmr_core.views.summaries.summary import Summary
from bwmr_core.views.tables import zip_bytes


def files(summary: Summary[Any]) -> None:
    """Each is made when its button is clicked."""
    stem = summary.file_stem()

    def everything() -> bytes:
        made = report_files(summary)
        return zip_bytes({f"{stem}/{name}": for_excel(name, made[name]) for name in made})

    download("All of these files, as one zip", f"{stem}.zip", everything, type="primary")
    for name, file in files_of(type(summary)).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            download(plain(name), f"{stem}_{name}", partial(file.build, summary), width=190)
            st.write(file.about)


def paragraphs_and_command(summary: Summary[Any]) -> None:
    st.header("Results paragraph", anchor=False)
    st.caption("A draft with every doubt in it. Its top right corner copies it.")
    st.code(summary.results_paragraph(), language=None, wrap_lines=True)
    st.header("Methods paragraph", anchor=False)
    st.caption("It tells what was really done.")
    cited = (f"[{at}] {text}" for at, text in enumerate(summary.cited(), start=1))
    st.code("\n".join([summary.methods_paragraph(), "", *cited]), language=None, wrap_lines=True)
    st.header("Repeat this analysis", anchor=False)
    st.write(
        "Give its saved file to `bwmr run`, or start again in the folder that holds the files."
    )
    lines = commands(summary)
    for shell, line in lines.items():
        if len(lines) > 1:
            st.caption(f"{shell}:")
        st.code(line, language="bash", wrap_lines=True)
