"""What a user takes away: figures for a paper. Plotly's own export would need Chrome installed."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.progress import Progress
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.controls import download, progress_bar, run_script
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.views.figures.gallery import Exhibit, gallery
from bwmr_core.views.figures.style import PAPER_WIDTH, PNG_SCALE, chart_config, for_paper
from bwmr_core.views.report.files import files_of, report_files
from bwmr_core.views.report.repeating import commands
from bwmr_core.views.summaries.summary import Summary
from bwmr_core.views.tables import zip_bytes

_FORMATS = {"svg": "SVG (vector)", "png": f"PNG ({PAPER_WIDTH * PNG_SCALE:,} pixels wide)"}
# Plotly's server-side export would need Chrome, so this presses the plot's own camera button.
_SAVE_BUTTON = """
<button id="save-figure" style="font:inherit;color:inherit;background:none;cursor:pointer;
  border:1px solid #8888;border-radius:0.5rem;padding:0.4rem 0.8rem">Save this figure</button>
<script>
document.getElementById("save-figure").onclick = () =>
  document.querySelector('.st-key-paper-figure [data-title^="Download plot"]').click();
</script>
"""


def save_all(draw: Callable[[Progress], Sequence[Exhibit]]) -> None:
    if st.button("Save all figures (SVG and PNG, one zip)", icon=":material/download:"):
        with progress_bar() as progress:
            figures = [
                f'"{each.key}": {for_paper(each.draw()).to_json()}' for each in draw(progress)
            ]
        # As ASCII inside a string, so that no label can be taken for code.
        content = json.dumps(f"{{{','.join(figures)}}}")
        script = Path(__file__).with_name("save_figures.js").read_text(encoding="utf-8")
        run_script(f"{script}\nsaveFigures(JSON.parse({content}), {PNG_SCALE})")


def figure_export(workspace: Workspace, analysis: Analysis) -> None:
    with st.container():
        save_all(lambda progress: gallery(analysis, workspace.weights_of, progress=progress))
    with progress_bar() as progress:
        exhibits = {
            item.title: item for item in gallery(analysis, workspace.weights_of, progress=progress)
        }
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            exhibit = exhibits[st.selectbox("Figure", exhibits, width=380)]
            kind = st.radio("Format", _FORMATS, format_func=_FORMATS.__getitem__, horizontal=True)
            st.html(_SAVE_BUTTON, unsafe_allow_javascript=True, width="content")
        figure = for_paper(exhibit.draw())
    saving = {"format": kind, "filename": exhibit.key, "scale": PNG_SCALE if kind == "png" else 1}
    size = {"width": figure.layout.width, "height": figure.layout.height}
    config = chart_config(exhibit.key) | {
        "toImageButtonOptions": saving | size,
        "displayModeBar": True,
    }
    with st.container(key="paper-figure"):
        st.plotly_chart(figure, theme=None, width="content", config=config, alt=exhibit.title)
    st.caption(exhibit.caption)


def files(summary: Summary[Any]) -> None:
    """Each is made when its button is clicked."""
    download(
        "All of these files, as one zip",
        "bwmr-report.zip",
        lambda: zip_bytes(report_files(summary)),
        type="primary",
    )
    for name, file in files_of(type(summary)).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            download(plain(name), name, partial(file.build, summary), width=190)
            st.write(file.about)


def methods_and_command(summary: Summary[Any]) -> None:
    st.header("Methods paragraph", anchor=False)
    st.caption("It tells what was really done. Its top right corner copies it.")
    cited = (f"[{at}] {text}" for at, text in enumerate(summary.cited(), start=1))
    st.code("\n".join([summary.methods_paragraph(), "", *cited]), language=None, wrap_lines=True)
    st.header("Repeat this analysis", anchor=False)
    st.write("Use `bwmr run analysis.json`, or start again in the folder that holds the files.")
    lines = commands(summary)
    for shell, line in lines.items():
        if len(lines) > 1:
            st.caption(f"{shell}:")
        st.code(line, language="bash", wrap_lines=True)
