"""SNPs as markers: coloured by weight, outliers set apart by shape, the selection ringed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import OUTLIER_WEIGHT
from bwmr_core.views.figures import style
from bwmr_core.views.figures.style import Trace, safe

_MOST_LABELS, _LONGEST_LABEL = 10, 24
# A letter's width and a line's height, as shares of a plot at its narrowest.
_LETTER, _LINE = 0.017, 0.06
_PLACES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top right": (1, 1),
    "bottom right": (1, -1),
    "top left": (-1, 1),
    "bottom left": (-1, -1),
}
# A trace coloured by weight would show black in the legend.
_OUTLIER_KEY: Trace = {
    "type": "scatter",
    "mode": "markers",
    "x": [None],
    "y": [None],
    "name": "Outlier",
    "marker": {"symbol": "diamond", "size": 10, "color": style.WEIGHT_COLOURS[0][1]},
}
COLOUR_AXIS = {
    "cmin": 0,
    "cmax": 1,
    "colorscale": style.WEIGHT_COLOURS,
    "colorbar": {
        "title": {"text": "SNP weight π<sub>w</sub>", "side": "right"},
        "thickness": 10,
        "xpad": 4,
        "tickvals": [0, 0.5, 1],
        "outlinewidth": 0,
    },
}


@dataclass(frozen=True, eq=False)
class Points:
    effects: Effects
    ids: Sequence[str]
    weights: Floats | None = None
    selected: Collection[str] = ()
    # What to show for each SNP, if that is more than its id.
    labels: Sequence[str] = ()

    @staticmethod
    def of(analysis: Analysis, weights_of: str | None, selected: Collection[str] = ()) -> "Points":
        fit = analysis.weighted_fit(weights_of)
        return Points(
            analysis.effects, analysis.ids, fit.weights if fit else None, selected, analysis.labels
        )

    @property
    def names(self) -> Sequence[str]:
        return self.labels or self.ids

    @property
    def outliers(self) -> Flags:
        if self.weights is None:
            return np.zeros(len(self.ids), dtype=bool)
        return self.weights < OUTLIER_WEIGHT

    @property
    def size(self) -> float:
        return 9 if len(self.ids) <= 150 else 6.5 if len(self.ids) <= 1000 else 4.5

    def markers(self, x: Floats, y: Floats, hover: str, *, labelled: bool = False) -> list[Trace]:
        """Each marker's `customdata` is its SNP's position. Non-finite places are left out."""
        shown, chosen = np.isfinite(x) & np.isfinite(y), set(self.selected)
        is_selected = np.array([snp in chosen for snp in self.ids], dtype=bool)
        traces = [
            self._group(x, y, shown & ~self.outliers, hover, "circle"),
            self._group(x, y, shown & self.outliers, hover, "diamond"),
            self.rings(x, y, shown & is_selected, "Selected", style.HIGHLIGHT, "circle-open"),
        ]
        if self.outliers.any():
            traces.append(_OUTLIER_KEY)
        if labelled and self.weights is not None:
            outliers = np.flatnonzero(shown & self.outliers)
            worst_first = outliers[np.argsort(self.weights[outliers], kind="stable")]
            traces.append(self.labels_of(x, y, worst_first[: 5 * _MOST_LABELS]))
        return [trace for trace in traces if len(trace["x"])]

    def rings(
        self,
        x: Floats,
        y: Floats,
        where: Flags,
        name: str,
        colour: str = style.GREY,
        symbol: str = "square-open",
    ) -> Trace:
        marker = {"symbol": symbol, "size": self.size + 9, "color": colour, "line": {"width": 2.2}}
        return {
            "type": "scatter",
            "mode": "markers",
            "x": x[where],
            "y": y[where],
            "name": name,
            "marker": marker,
            "hoverinfo": "skip",
            "showlegend": True,
        }

    def _group(self, x: Floats, y: Floats, where: Flags, hover: str, symbol: str) -> Trace:
        positions = np.flatnonzero(where).tolist()
        colour: Trace = {"color": style.ACCENT}
        if self.weights is not None:
            colour = {"color": self.weights[where], "coloraxis": "coloraxis"}
            hover += "<br>weight %{marker.color:.3f}"
        return {
            "type": style.trace_type(len(self.ids)),
            "mode": "markers",
            "x": x[where],
            "y": y[where],
            "showlegend": False,
            "customdata": positions,
            "hovertext": [safe(self.names[position]) for position in positions],
            "hovertemplate": f"<b>%{{hovertext}}</b><br>{hover}<extra></extra>",
            "marker": {"symbol": symbol, "size": self.size + 2 * (symbol == "diamond")} | colour,
            "unselected": {"marker": {"opacity": 1}},
        }

    def labels_of(self, x: Floats, y: Floats, named: Ints) -> Trace:
        """In this order, each where it covers no other name or named SNP."""
        if not named.size:
            return {"x": []}
        shown = np.isfinite(x) & np.isfinite(y)
        across, up = ((v - v[shown].min()) / (np.ptp(v[shown]) or 1) for v in (x, y))
        taken = [(across[at], up[at], _LETTER, _LINE / 2) for at in named]
        placed: list[int] = []
        places = []
        for at in named.tolist():
            width = _LETTER * min(len(self.names[at]), _LONGEST_LABEL)
            for place, (right, above) in _PLACES.items():
                left, top = across[at] + right * (width / 2 + _LETTER), up[at] + above * _LINE * 0.8
                is_free = all(
                    abs(left - a) >= (width + w) / 2 or abs(top - b) >= (_LINE + h) / 2
                    for a, b, w, h in taken
                )
                is_inside = -0.1 < left - width / 2 < 1.05 - width
                if is_free and is_inside and len(placed) < _MOST_LABELS:
                    taken.append((left, top, width, _LINE))
                    placed.append(at)
                    places.append(place)
                    break
        return {
            "x": x[placed].tolist(),
            "y": y[placed].tolist(),
            "text": [safe(self.names[at], _LONGEST_LABEL) for at in placed],
            "textposition": places,
            "type": "scatter",
            "mode": "markers+text",
            # Text is placed clear of its marker, so the label needs an unseen one.
            "marker": {"size": self.size + 7, "opacity": 0},
            "hoverinfo": "skip",
            "showlegend": False,
            "cliponaxis": False,
        }
