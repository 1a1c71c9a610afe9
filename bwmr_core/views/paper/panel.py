"""One figure on its share of the paper: its axes, their titles, its keys and its labels."""

import re
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from matplotlib import rcParams, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from bwmr_core.common.wording import typeset
from bwmr_core.views.figures.labelling import Frame, Label, arranged
from bwmr_core.views.figures.style import GREY
from bwmr_core.views.paper import marks
from bwmr_core.views.paper.marks import INK, POINTS, Spec, plain_text

MM = 72 / 25.4
SNP_NAMES = {"both": "Id and nearest gene", "id": "Id", "gene": "Nearest gene", "none": "None"}
# In points. Journals ask for no less than 5 or 6.
_SMALL, _ROW_OF_SMALL, _AROUND_ROWS = 6.0, 6.9, 62
_WIDE = 120 * MM
_COLUMN_GAP, _BAR_LENGTH = 7, 110
_SHORT_NAME = 26
_WITH_GENE = re.compile(r"(.*) \(([^()]*)\)?")


@dataclass(frozen=True)
class Wording:
    """Empty titles are left as they are."""

    x_title: str = ""
    y_title: str = ""
    snp_names: str = "both"

    def name_of(self, label: str) -> str:
        parts = _WITH_GENE.fullmatch(label)
        return {"id": parts[1], "gene": parts[2]}.get(self.snp_names, label) if parts else label


class Panel:
    def __init__(self, drawn: go.Figure, wording: Wording) -> None:
        self.traces = [trace.to_plotly_json() for trace in drawn.data]
        self.layout, self.wording = drawn.layout.to_plotly_json(), wording
        self.meta: Spec = self.layout.get("meta", {})
        self.axes: dict[str, Axes] = {}
        self._names_its_rows = False

    def natural_height(self, width: float, most: float) -> float:
        """In points, as are all sizes here."""
        if names := self.meta.get("snp_rows"):
            height = _AROUND_ROWS + len(names) * (9 if len(names) < 40 else _ROW_OF_SMALL)
            if height <= most and self.wording.snp_names != "none":
                return max(height, 150)
        if rows := self.meta.get("rows"):
            lines = max(len(name.splitlines()) for name in self._row_names(width))
            lines += self._stacks_names(width)
            return min(most, 48 + len(rows) * (6 + 8.5 * lines))
        shape = np.clip(self.layout["height"] / 530, 0.6, 1.6)
        return min(most, float(shape) * (0.68 * width if width > _WIDE else max(width, 200)))

    def draw(self, paper: SubFigure, width: float, height: float, *, has_bar: bool) -> None:
        self._paper, self._width = paper, width
        names = [name for name in ("y", "y2", "y3") if f"yaxis{name[1:]}" in self.layout]
        domains = [self._y_axis(name).get("domain", (0, 1)) for name in names]
        heights = [top - bottom for bottom, top in domains]
        stack = paper.subplots(len(names), sharex=True, height_ratios=heights, squeeze=False)
        self.axes = dict(zip(names, stack[:, 0], strict=True))
        scale, bar, keys = None, None, list[Line2D]()
        if shared := self.layout.get("coloraxis"):
            scale = marks.colour_scale(shared["colorscale"], shared["cmin"], shared["cmax"])
            is_used = any("coloraxis" in trace.get("marker", {}) for trace in self.traces)
            bar = shared["colorbar"] if is_used and shared.get("showscale", True) else None
        for order, trace in enumerate(self.traces):
            axes = self.axes[trace.get("yaxis", "y")]
            if trace["type"] == "heatmap":
                scale, bar = marks.draw_heatmap(axes, trace), trace["colorbar"]
            else:
                keys += filter(None, [marks.draw_trace(axes, trace, scale, order)])
        for shape in self.layout.get("shapes", ()):
            marks.draw_shape(self.axes["y"], shape)
        for note in self.layout.get("annotations", ()):
            if note.get("name") != "label":
                marks.draw_note(self.axes["y"], note)
        for name, share in zip(names, heights, strict=True):
            title = self.wording.y_title if name == "y" else ""
            self._set_up(self.axes[name], "y", self._y_axis(name), title, share * (height - 50))
        # The title is centred on the plot, which names and columns can push to one side.
        room = width * (0.55 if "rows" in self.meta or "snp_rows" in self.meta else 0.75)
        self._set_up(self.axes[names[-1]], "x", self.layout["xaxis"], self.wording.x_title, room)
        self._name_rows(height)
        self._add_columns()
        self._add_keys(scale, bar if has_bar else None, keys, height)

    def _y_axis(self, name: str) -> Spec:
        return self.layout[f"yaxis{name[1:]}"]

    def _set_up(self, axes: Axes, which: str, spec: Spec, title: str, room: float) -> None:
        axis = axes.xaxis if which == "x" else axes.yaxis
        limits, is_log = spec.get("range"), spec.get("type") == "log"
        if is_log:
            axes.set(**{f"{which}scale": "log"})
            limits = limits and [10**end for end in limits]
        if not limits and spec.get("rangemode") == "tozero":
            low, high = axis.get_view_interval()
            limits = min(low, 0), max(high, 0)
        if limits:
            axes.set(**{f"{which}lim": limits})
        if spec.get("visible") is False:
            axis.set_visible(False)
            axes.spines["bottom" if which == "x" else "left"].set_visible(False)
            return
        if "tickvals" in spec:
            turned: dict[str, Any] = (
                {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
                if spec.get("tickangle")
                else {}
            )
            size: dict[str, Any] = {"fontsize": _SMALL} if len(spec["tickvals"]) > room / 14 else {}
            axis.set_ticks(
                spec["tickvals"], list(map(plain_text, spec["ticktext"])), **turned, **size
            )
        elif is_log:
            axis.set_major_locator(_RatioTicks())
            axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _plain_number(value)))
            axis.set_minor_locator(ticker.NullLocator())
        else:
            axis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        own = plain_text(spec.get("title", {}).get("text", "")).replace("\n", " ")
        axis.set_label_text(_wrapped(title or own, room))

    def _stacks_names(self, width: float) -> bool:
        """Long names stand over their rows, where beside them they would squeeze the plot."""
        return width < _WIDE and max(map(len, self.meta["rows"])) > _SHORT_NAME

    def _row_names(self, width: float) -> list[str]:
        room = (0.9 if self._stacks_names(width) else 0.3) * width
        return [_wrapped(name, room, most_lines=3) for name in self.meta["rows"]]

    def _name_rows(self, height: float) -> None:
        axes = self.axes["y"]
        if rows := self.meta.get("rows"):
            names = self._row_names(self._width)
            axes.tick_params("y", length=0)
            axes.spines["left"].set_visible(False)
            if not self._stacks_names(self._width):
                axes.set_yticks(axes.get_yticks(), names)
                return
            axes.set(yticks=[], ylim=(0.7 - len(rows), 0.75))
            for at, name in enumerate(names):
                axes.annotate(
                    name,
                    (0, -at),
                    (0, 5),
                    ("axes fraction", "data"),
                    "offset points",
                    va="bottom",
                    bbox={"pad": 0.5, "facecolor": "white", "edgecolor": "none"},
                    in_layout=False,
                    zorder=100,
                )
        elif rows := self.meta.get("snp_rows"):
            has_room = height - _AROUND_ROWS >= len(rows) * _ROW_OF_SMALL - 1e-6
            self._names_its_rows = has_room and self.wording.snp_names != "none"
            if self._names_its_rows:
                names = list(map(self.wording.name_of, rows))
                axes.set_yticks(self.layout["yaxis"]["tickvals"], names, fontsize=_SMALL)
            else:
                axes.set_yticks([])
                axes.set_ylabel(self.wording.y_title or "SNPs, ordered by estimate")

    def _add_columns(self) -> None:
        axes, left = self.axes["y"], float(_COLUMN_GAP)
        for header, *cells in self.meta.get("columns", ()):
            look: dict[str, Any] = {
                "xytext": (left, 0),
                "textcoords": "offset points",
                "annotation_clip": False,
            }
            axes.annotate(
                header, (1, 1), xycoords="axes fraction", va="bottom", weight="bold", **look
            )
            for at, cell in enumerate(cells):
                axes.annotate(
                    cell, (1, -at), xycoords=("axes fraction", "data"), va="center", **look
                )
            widths = (
                self._text_width(line) for cell in (header, *cells) for line in cell.splitlines()
            )
            left += 1.05 * max(widths) + _COLUMN_GAP

    def _add_keys(
        self, scale: ScalarMappable | None, bar: Spec | None, keys: list[Line2D], height: float
    ) -> None:
        if scale and bar:
            axes = list(self.axes.values())
            key = self._paper.colorbar(
                scale,
                ax=axes,
                shrink=min(0.6, _BAR_LENGTH / height),
                aspect=25,
                pad=0.02,
                ticks=bar.get("tickvals"),
            )
            key.set_label(plain_text(bar["title"]["text"]))
            key.outline.set_visible(False)
        if keys:
            widest = (
                max(self._text_width(str(key.get_label()), _SMALL) for key in keys) + 5 * _SMALL
            )
            columns = int(np.clip(self._width // widest, 1, len(keys)))
            self._paper.legend(
                handles=keys, loc="outside lower center", ncols=columns, fontsize=_SMALL
            )

    def _text_width(self, text: str, size: float | None = None) -> float:
        figure: Any = self._paper.figure
        font = FontProperties(size=size)
        width = figure.canvas.get_renderer().get_text_width_height_descent(
            text, font, ismath=False
        )[0]
        return width * 72 / figure.dpi

    def add_labels(self) -> None:
        """Once the axes have their final size."""
        is_wanted = self.wording.snp_names != "none" and not self._names_its_rows
        labels = [Label(*each) for each in self.meta.get("labels", ())]
        labels = [
            each._replace(text=self.wording.name_of(each.text))
            for each in labels
            if each.is_gene or is_wanted
        ]
        for name, axes in self.axes.items():
            size = np.array(axes.get_window_extent().size) * 72 / self._paper.figure.dpi / POINTS
            frame = Frame(name, axes.get_xlim(), axes.get_ylim(), *size)
            for label, x, y, is_far in arranged(
                labels, self.traces, self.layout.get("shapes", ()), frame, self._label_size
            ):
                leader = {
                    "arrowstyle": "-",
                    "color": GREY,
                    "linewidth": 0.35,
                    "shrinkA": 0,
                    "shrinkB": 2.5,
                }
                text = axes.annotate(
                    label.text,
                    (label.x, label.y),
                    (x, y),
                    arrowprops=leader if is_far else None,
                    bbox={"pad": 0.5, "facecolor": "none", "edgecolor": "none"},
                    ha="center",
                    va="center",
                    fontsize=_SMALL,
                    style="italic" if label.is_gene else "normal",
                    color=INK,
                    gid="label",
                )
                text.set_in_layout(False)

    def _label_size(self, text: str) -> tuple[float, float]:
        return 1.04 * self._text_width(text, _SMALL) / POINTS, 1.1 * _SMALL / POINTS


class _RatioTicks(ticker.Locator):
    """Round numbers on a logarithmic axis, however short its range."""

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        room = max(2, axis.get_tick_space())
        if high < 4 * low:
            return list(ticker.MaxNLocator(room, steps=[1, 2, 5, 10]).tick_values(low, high))
        powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
        ticks = np.outer(10**powers, [1, 2, 5]).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        stride = int(np.ceil(np.log10(high / low) / room))
        return (ticks if len(ticks) <= room + 1 else 10 ** powers[powers % stride == 0]).tolist()


def _plain_number(value: float) -> str:
    return typeset(f"{value:.0e}").removeprefix("1 × ") if value < 5e-3 else f"{value:g}"


def _wrapped(text: str, room: float, most_lines: int = 4) -> str:
    letters = max(12, int(room / (0.5 * rcParams["font.size"])))
    return "\n".join(textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…"))
