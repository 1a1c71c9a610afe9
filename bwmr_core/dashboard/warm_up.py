"""Loading the slow libraries after the first page is up, while the user looks for files."""

import threading
from functools import cache
from importlib import import_module

_SLOW = ("statsmodels.regression.linear_model", "bwmr_core.dashboard.results")


def _load() -> None:
    for name in _SLOW:
        import_module(name)
    # Plotly loads its classes on first use.
    style = import_module("bwmr_core.figures.style")
    style.figure([style.line([0], [0], "", style.GREY, "solid")], "", "").to_json()


@cache
def start() -> None:
    threading.Thread(target=_load, daemon=True).start()
