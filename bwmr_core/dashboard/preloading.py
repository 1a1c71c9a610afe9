"""Loading libraries while the browser loads, and while the user looks for files.

Locks guard it, because two threads that import a library at once can each see it half made.
"""

import gc
import threading
from functools import cache

from bwmr_core.dashboard import hosting

_LOCK, _PRINTING_LOCK = threading.Lock(), threading.Lock()
_SECONDS_FOR_THE_FIRST_PAGE = 1.0


def first_page() -> None:
    with _LOCK:
        import bwmr_core.dashboard.session.arrival  # noqa: F401


def everything() -> None:
    with _LOCK:
        _load_the_rest()


def printing() -> None:
    """Only the pages that offer figures for a paper need Matplotlib. The others must not wait."""
    everything()
    with _PRINTING_LOCK:
        import bwmr_core.views.paper.printing  # noqa: F401


@cache
def _load_the_rest() -> None:
    import scipy.special  # noqa: F401

    from bwmr_core.views import tables  # noqa: F401
    from bwmr_core.views.figures import gallery, style  # noqa: F401

    # Plotly loads its classes on first use.
    style.figure([style.line([0], [0], "", style.GREY, "solid")], "", "").to_json()
    # The libraries' objects never die, and walking them made each full collection a long pause.
    gc.freeze()


@cache
def everything_soon() -> None:
    """A class's server loads Matplotlib too, before it gets busy."""
    load = printing if hosting.is_hosted() else everything
    timer = threading.Timer(_SECONDS_FOR_THE_FIRST_PAGE, load)
    timer.daemon = True
    timer.start()
