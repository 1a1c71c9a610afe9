"""Figures for a paper: choosing their content and width, seeing them, and saving them."""

import base64
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import streamlit as st

from bwmr_core.dashboard import preloading
from bwmr_core.dashboard.widgets.controls import download
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.methods.registry import METHODS
from bwmr_core.settings import NAME_LENGTH
from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.summaries.summary import Summary
from bwmr_core.views.tables import zip_bytes

_PREVIEW_DPI = 220
# A screen's millimetres are smaller than paper's, and it is further away.
_ENLARGED = 1.3


def figure_export(summary: Summary[Any], weights_of: str | None = None) -> None:
    preloading.printing()
    from bwmr_core.views.paper import printing
    from bwmr_core.views.paper.panel import SNP_NAMES, Wording

    controls, preview = st.columns([2, 5], gap="medium")
    with controls:
        choice, (offered, usual) = st.container(), summary.figure_methods()
        methods = usual
        if offered:
            methods = (
                st.multiselect(
                    "Methods",
                    offered,
                    usual,
                    format_func=lambda key: METHODS[key].label,
                    placeholder="The usual ones",
                    wrap=True,
                )
                or usual
            )
        exhibits = {each.key: each for each in summary.paper_exhibits(methods, weights_of)}
        exhibit = exhibits[
            choice.selectbox("Figure", exhibits, format_func=lambda key: exhibits[key].title)
        ]
        widths = {printing.ONE_COLUMN: "One column", printing.TWO_COLUMNS: "Two columns"}
        kind = f"panels-{bool(exhibit.panels)}"
        width = st.radio(
            "Width",
            widths,
            int(bool(exhibit.panels)),
            widths.__getitem__,
            key=kind,
            horizontal=True,
        )
        width = st.number_input(
            "Or your journal's width (mm)",
            printing.NARROWEST,
            printing.WIDEST,
            width,
            key=f"{kind}-{width}",
        )
        shared = Wording(
            snp_names=st.selectbox("Names of SNPs", SNP_NAMES, format_func=SNP_NAMES.__getitem__)
        )
        own = shared if exhibit.panels else replace(shared, **_titles(exhibit))
    paper, stem = printing.Paper(width, own), summary.file_stem()

    def one(kind: str) -> bytes:
        return printing.printed(exhibit, paper, [kind]).files[kind]

    def every() -> bytes:
        files: dict[str, bytes] = {}
        for each in exhibits.values():
            wide = max(width, printing.TWO_COLUMNS) if each.panels else width
            chosen = paper if each is exhibit else printing.Paper(wide, shared)
            made = printing.printed(each, chosen, list(printing.FORMATS)).files
            files |= {f"{stem}_{each.key}.{kind}": made[kind] for kind in made}
        legends = (f"{each.key}: {each.title}. {each.caption}\n\n" for each in exhibits.values())
        return zip_bytes(files | {"legends.txt": "".join(legends).encode(errors="replace")})

    with preview:
        with st.container(horizontal=True):
            for kind, label in printing.FORMATS.items():
                download(label, f"{stem}_{exhibit.key}.{kind}", partial(one, kind))
            download("All figures, as one zip", f"{stem}_figures.zip", every)
        with st.spinner("Drawing"):
            shown = printing.printed(exhibit, paper, ["png"], _PREVIEW_DPI)
        picture = base64.b64encode(shown.files["png"]).decode()
        st.html(
            f'<img class="paper" src="data:image/png;base64,{picture}" '
            f'alt="{escape(exhibit.title)}" style="width:{_ENLARGED * width:.0f}mm">'
        )
        st.caption(plain(f"{width} × {shown.height:.0f} mm. {exhibit.caption}"))
        if shown.lacks_letters:
            st.warning(
                "No font on this computer has some letters of these names, so they show as boxes. "
                "Rename the traits or retype the titles, or save the SVG, which keeps them."
            )


def _titles(exhibit: Exhibit) -> dict[str, str]:
    labels = {"x_title": "Title along the bottom", "y_title": "Title up the side"}
    return {
        name: st.text_input(
            label, key=f"{name}-{exhibit.key}", placeholder="As shown", max_chars=NAME_LENGTH
        )
        for name, label in labels.items()
    }
