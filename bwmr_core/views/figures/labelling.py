"""Finding places for labels where they cover no point, line or other label.

The plot is a grid of small cells, which are marked as things are drawn on them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats, Ints

MOST_LABELS = 10
# In screen pixels, as are all sizes here.
_CELL, _REACH, _TOUCHING = 3, 75, 9
_PLACES_TRIED = 60
_MOST_LINE_CELLS = 2_000_000


class Label(NamedTuple):
    """`text` is plain. A gene's name is set in italics, and is never shortened to an id."""

    x: float
    y: float
    text: str
    axis: str = "y"
    is_gene: bool = False


class Placed(NamedTuple):
    """The middle of its text, in the data's units, and whether it needs a line to its point."""

    label: Label
    x: float
    y: float
    is_far: bool


class Frame(NamedTuple):
    """One pair of axes: its name, its ranges and its size."""

    axis: str
    x_range: Sequence[float]
    y_range: Sequence[float]
    width: float
    height: float


class _Grid:
    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.shape = np.maximum(2, np.array([frame.width, frame.height]) // _CELL).astype(int)
        self.taken = np.zeros(self.shape, dtype=bool)
        self.texts = np.zeros(self.shape, dtype=bool)
        self._low = np.array([frame.x_range[0], frame.y_range[0]], dtype=float)
        self._span = np.array([frame.x_range[1], frame.y_range[1]]) - self._low

    def cells(self, x: Any, y: Any) -> Floats:
        """Points × 2."""
        places = np.column_stack([np.array(x, dtype=float), np.array(y, dtype=float)])
        return np.clip((places - self._low) / self._span, -20, 20) * self.shape

    def data(self, cell: Floats) -> list[float]:
        return (self._low + cell / self.shape * self._span).tolist()

    def _inside(self, cells: Floats) -> tuple[Ints, ...]:
        return tuple(cells[((cells >= 0) & (cells < self.shape)).all(axis=1)].astype(int).T)

    def mark(self, cells: Floats, radius: float) -> None:
        centres = np.zeros(self.shape, dtype=bool)
        centres[self._inside(cells)] = True
        reach = int(np.ceil(radius / _CELL))
        self.taken |= _sums(np.pad(centres, reach), 2 * reach + 1, 2 * reach + 1) > 0

    def crosses_a_text(self, line: Floats) -> bool:
        return bool(self.texts[self._inside(line)].any())

    def places(self, anchor: Floats, size: Ints) -> Iterator[Floats]:
        """The middles of free boxes of this size, the nearest to the anchor first."""
        if (size > self.shape).any():
            return
        middles = np.argwhere(_sums(self.taken | self.texts, *size) == 0) + size / 2
        gaps = np.hypot(*np.maximum(np.abs(middles - anchor) - size / 2, 0).T)
        # Straight above or beside its point, a label is plainly that point's.
        cost = gaps + 0.15 * np.abs(middles - anchor).min(axis=1)
        nearest = np.argsort(cost, kind="stable")[:_PLACES_TRIED]
        yield from middles[nearest[gaps[nearest] * _CELL <= _REACH]]


def _sums(grid: np.ndarray, width: int, height: int) -> Ints:
    """Of every box of this size."""
    total = np.pad(grid.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    inner = total[width:, height:] + total[:-width, :-height]
    return inner - total[width:, :-height] - total[:-width, height:]


def _along(cells: Floats) -> Floats:
    """The cells that a line passes through. A missing point breaks it."""
    steps = np.diff(cells, axis=0)
    starts, steps = (each[np.isfinite(steps).all(axis=1)] for each in (cells[:-1], steps))
    counts = np.ceil(np.abs(steps).max(axis=1, initial=0)).astype(int) + 1
    counts = np.minimum(counts, max(2, _MOST_LINE_CELLS // max(1, len(counts))))
    owner = np.arange(len(counts)).repeat(counts)
    share = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner]) / np.maximum(counts - 1, 1)[
        owner
    ]
    return starts[owner] + share[:, None] * steps[owner]


def arranged(
    labels: Sequence[Label],
    traces: Sequence[Mapping[str, Any]],
    shapes: Sequence[Mapping[str, Any]],
    frame: Frame,
    size_of: Callable[[str], tuple[float, float]],
) -> list[Placed]:
    """In their order. One that finds no room near its point is left out."""
    if not (labels := [label for label in labels if label.axis == frame.axis]):
        return []
    grid = _Grid(frame)
    for trace in (each for each in traces if each.get("yaxis", "y") == frame.axis):
        cells = grid.cells(trace["x"], trace["y"])
        if "markers" in trace["mode"]:
            grid.mark(cells, trace["marker"]["size"] * 0.6)
        if "lines" in trace["mode"]:
            grid.mark(_along(cells), trace["line"].get("width", 1) / 2)
    for shape in (each for each in shapes if each["type"] == "line"):
        x = frame.x_range if shape.get("xref") == "paper" else (shape["x0"], shape["x1"])
        y = frame.y_range if shape.get("yref") == "paper" else (shape["y0"], shape["y1"])
        grid.mark(_along(grid.cells(x, y)), 1)
    placed: list[Placed] = []
    for label in labels:
        (anchor,) = grid.cells([label.x], [label.y])
        size = np.ceil(np.array(size_of(label.text)) / _CELL).astype(int) + 1
        for middle in grid.places(anchor, size):
            leader = _along(
                np.array([anchor, np.clip(anchor, middle - size / 2, middle + size / 2)])
            )
            if not grid.crosses_a_text(leader):
                (left, bottom), (right, top) = (
                    np.rint(middle + s * size / 2).astype(int) for s in (-1, 1)
                )
                grid.mark(leader, 0)
                grid.texts[left:right, bottom:top] = True
                x_at, y_at = grid.data(middle)
                placed.append(
                    Placed(label, x_at, y_at, len(leader) * _CELL > _TOUCHING + 2 * _CELL)
                )
                break
        if len(placed) == MOST_LABELS and not label.is_gene:
            break
    return placed
