"""A figure as a file of a stated width, on white."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from string import ascii_uppercase
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from bwmr_core.views.figures.gallery import Exhibit
from bwmr_core.views.paper.marks import INK
from bwmr_core.views.paper.panel import MM, Panel, Wording

FORMATS = {
    "pdf": "PDF (vector)",
    "tiff": "TIFF (600 dpi)",
    "svg": "SVG (vector)",
    "png": "PNG (600 dpi)",
}
ONE_COLUMN, TWO_COLUMNS, NARROWEST, WIDEST = 85, 174, 55, 300
DPI = 600
_PAGE_HEIGHT = 230
_ROOM_FOR_TWO = 130
_LATIN_FONTS = ("Arial", "Liberation Sans", "DejaVu Sans")
_OTHER_FONTS = (
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans GB",
    "Noto Sans CJK JP",
)
_STYLE = {
    "font.size": 7,
    "text.parse_math": False,
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.2,
    "legend.borderaxespad": 0.1,
    # Text stays text, with its font embedded, as journals ask.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "bwmr",
}
# Matplotlib's settings are global, and visitors share one process.
_LOCK = threading.RLock()


class Paper(NamedTuple):
    """Sizes are in mm."""

    width: float = ONE_COLUMN
    wording: Wording = Wording()
    most_height: float = _PAGE_HEIGHT


class Printed(NamedTuple):
    """By format. `lacks_letters` if no font on this machine has some letter of a name."""

    files: dict[str, bytes]
    height: float
    lacks_letters: bool


@cache
def _fonts() -> list[str]:
    known = set(font_manager.get_font_names())
    return [name for name in (*_LATIN_FONTS, *_OTHER_FONTS) if name in known]


@contextmanager
def drawn(exhibit: Exhibit, paper: Paper) -> Iterator[Figure]:
    parts = exhibit.panels or [exhibit]
    wording = Wording(snp_names=paper.wording.snp_names) if exhibit.panels else paper.wording
    panels = [Panel(part.draw(), wording) for part in parts]
    across = 2 if len(panels) > 1 and paper.width >= _ROOM_FOR_TWO else 1
    down, width = -(-len(panels) // across), paper.width * MM / across
    most = min(paper.most_height * MM / down, np.inf if len(panels) == 1 else width)
    rows = [panels[at : at + across] for at in range(0, len(panels), across)]
    heights = [max(panel.natural_height(width, most) for panel in row) for row in rows]
    style: Any = matplotlib.rcParamsDefault | _STYLE
    del style["backend"]
    with _LOCK, matplotlib.rc_context(style | {"font.family": _fonts()}):
        figure = Figure(
            (paper.width * MM / 72, sum(heights) / 72),
            dpi=144,
            facecolor="white",
            layout="constrained",
        )
        FigureCanvasAgg(figure)
        places = figure.subfigures(down, across, squeeze=False, height_ratios=heights).ravel()
        for at, (panel, place) in enumerate(zip(panels, places, strict=False)):
            panel.draw(place, width, heights[at // across], has_bar=at == 0)
            if len(panels) > 1:
                place.suptitle(ascii_uppercase[at], x=0.01, ha="left", weight="bold", fontsize=9)
        ConstrainedLayoutEngine().execute(figure)
        # Or else saving would move the axes again, under the labels.
        figure.set_layout_engine(None)
        for panel in panels:
            panel.add_labels()
        yield figure


def printed(exhibit: Exhibit, paper: Paper, formats: Sequence[str], dpi: int = DPI) -> Printed:
    with _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        with drawn(exhibit, paper) as figure:
            files = {kind: _saved(figure, kind, dpi) for kind in formats}
    lacks_letters = any("missing from font" in str(each.message) for each in caught)
    return Printed(files, figure.get_figheight() * 25.4, lacks_letters)


def _saved(figure: Figure, kind: str, dpi: int) -> bytes:
    stream = io.BytesIO()
    if kind == "tiff":
        # Without the transparency that journals' checks refuse.
        with Image.open(io.BytesIO(_saved(figure, "png", dpi))) as image:
            image.convert("RGB").save(stream, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))
    else:
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=dpi, metadata=unsigned)
    return stream.getvalue()
