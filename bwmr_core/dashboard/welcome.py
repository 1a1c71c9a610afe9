"""What the Data page offers before there are files, and what it says about keeping them."""

from functools import partial

import streamlit as st

from bwmr_core.common.wording import series
from bwmr_core.dashboard import hosting
from bwmr_core.dashboard.session import arrival, recent
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.analysis_gate import example_button
from bwmr_core.dashboard.widgets.controls import download
from bwmr_core.dashboard.widgets.history import recent_analyses
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.study_picker import classics
from bwmr_core.simulation.examples import example_files

_NEEDED = """\
**Two tables of GWAS summary statistics**, such as LDL cholesterol and heart disease, from people of
the same ancestry. Add them as you downloaded them. Their columns can have any names, for example:

| SNP | effect allele | other allele | beta | SE | p | frequency |
| --- | --- | --- | --- | --- | --- | --- |
| rs123 | A | G | 0.042 | 0.006 | 3e-12 | 0.31 |

The exposure can be a short list of its strongest SNPs. The outcome must cover those SNPs, so take
its full results.
"""
_SOURCES = """\
**Where people get them**

- [GWAS Catalog](https://www.ebi.ac.uk/gwas/): a study's full summary statistics
- [OpenGWAS](https://opengwas.io/): a study's .vcf.gz file
- [FinnGen](https://www.finngen.fi/): a disease's .gz file, after a short form
- [Pan-UK Biobank](https://pan.ukbb.broadinstitute.org/): a phenotype's .tsv.bgz file
- A consortium's site, or a paper's supplementary table in Excel
"""


def examples() -> None:
    with st.container(horizontal=True):
        is_first_step = not session().workspace.is_complete
        example_button("effect", "Try a simulated example", primary=is_first_step)
        example_button("misleading", "Try one with misleading outliers")
        menu = st.popover("Example files", key="example-files", on_change="rerun")
    # Making them loads SciPy, for which the first page should not wait.
    if menu.open:
        with menu:
            st.caption("Simulated, in the simplest layout that BWMR reads.")
            for file in example_files("effect"):
                assert isinstance(file.content, bytes)
                download(plain(file.name), file.name, file.content)


def what_is_needed() -> None:
    earlier = {token: work for token, work in arrival.left_behind().items() if work.own.slots}
    for token, work in list(earlier.items())[: 1 if not session().bytes_held() else 0]:
        names = series(list(dict.fromkeys(slot.source.name for slot in work.own.slots.values())))
        st.button(f"Continue with {plain(names)}", on_click=partial(arrival.take_up, token))
    classics()
    recent_analyses()
    needed, sources = st.columns(2, gap="medium")
    needed.markdown(_NEEDED)
    sources.markdown(_SOURCES)


def keeping() -> None:
    if not session().workspace.is_empty:
        recent_analyses(is_folded=True)
    where = "this server" if hosting.is_hosted() else "this computer"
    text = (
        f"Your files stay on {where}. While BWMR runs, they survive a reload, and are kept for "
        f"{hosting.time_kept()} after you leave, for this browser only."
    )
    if hosting.keeps_history():
        text += (
            f" Your last {recent.MOST_KEPT} analyses are there after a restart too. They are kept, "
            f"without the GWAS files, in {recent.folder()}."
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(text), width="stretch")
        if session().bytes_held() or arrival.left_behind():
            st.button(
                "Forget my files",
                on_click=arrival.forget,
                icon=":material/delete:",
                help="Empties all of your tabs at once. Recent analyses have a Remove of their "
                "own.",
            )


def preload_plots(workspace: Workspace) -> None:
    """An unseen plot, so that the browser loads Plotly while the user finds the second file."""
    if workspace.slots:
        st.container(key="unseen").plotly_chart({"data": [{"type": "scatter"}]})
