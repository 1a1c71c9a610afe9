"""The pages, whose addresses are public, and moving between them."""

from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from bwmr_core.common.locations import app_folder

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

PAGES = ("data", "results", "diagnostics", "report", "multivariable", "region", "screen", "learn")
_MORE = {"multivariable": "Several exposures", "region": "One gene", "screen": "Screen"}


def path(name: str) -> Path:
    return app_folder() / "pages" / f"{name}.py"


def pages() -> dict[str, list["StreamlitPage"]]:
    def page(name: str) -> "StreamlitPage":
        title = _MORE.get(name, name.capitalize())
        return st.Page(path(name), title=title, url_path=name, default=name == PAGES[0])

    return {"": [page(name) for name in PAGES if name not in _MORE], "More": list(map(page, _MORE))}


def link(name: str, label: str) -> None:
    st.page_link(path(name), label=f":blue[{label}]", icon=":material/arrow_forward:")


def go_to(name: str) -> None:
    st.switch_page(path(name))
