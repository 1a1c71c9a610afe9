"""Loading libraries while the browser loads, and while the user looks for files.

One lock guards all of it, because two threads that import a library at once can each see it half
made.
"""

import threading
from functools import cache
from importlib import import_module

_LOCK = threading.Lock()
_THE_REST = (
    "bwmr_core.dashboard.results",
    "statsmodels.regression.linear_model",
    "scipy.optimize",
    "scipy.ndimage",
)
_SECONDS_FOR_THE_FIRST_PAGE = 1.0


def first_page() -> None:
    with _LOCK:
        import_module("bwmr_core.dashboard.data")


def everything() -> None:
    with _LOCK:
        _load_the_rest()


@cache
def _load_the_rest() -> None:
    for name in _THE_REST:
        import_module(name)
    # Plotly loads its classes on first use.
    style = import_module("bwmr_core.figures.style")
    style.figure([style.line([0], [0], "", style.GREY, "solid")], "", "").to_json()


def first_page_soon() -> None:
    threading.Thread(target=first_page, daemon=True).start()


@cache
def everything_soon() -> None:
    timer = threading.Timer(_SECONDS_FOR_THE_FIRST_PAGE, everything)
    timer.daemon = True
    timer.start()
