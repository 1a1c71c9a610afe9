"""SNPs as markers: coloured by weight, outliers set apart by shape, the selection ringed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bwmr_core.analyses.pair import Analysis
from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.wording import shorten
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import OUTLIER_WEIGHT
from bwmr_core.views.figures import style
from bwmr_core.views.figures.labelling import MOST_LABELS, Label
from bwmr_core.views.figures.style import Trace, safe

LONGEST_LABEL = 28
# Weights that differ by less than this look the same.
_ALIKE = 0.1
# A trace coloured by weight would show black in the legend.
_OUTLIER_KEY: Trace = {
    "type": "scatter",
    "mode": "markers",
    "x": [None],
    "y": [None],
    "name": "Outlier",
    "marker": {"symbol": "diamond", "size": 10, "color": style.WEIGHT_COLOURS[0][1]},
}
_COLOUR_AXIS = {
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
    def weights_differ(self) -> bool:
        return self.weights is not None and bool(
            np.ptp(self.weights) > _ALIKE or self.outliers.any()
        )

    @property
    def colour_axis(self) -> Trace:
        return _COLOUR_AXIS | {"showscale": self.weights_differ}

    @property
    def size(self) -> float:
        return 9 if len(self.ids) <= 150 else 6.5 if len(self.ids) <= 1000 else 4.5

    def markers(self, x: Floats, y: Floats, hover: str) -> list[Trace]:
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

    def labels_of(self, x: Floats, y: Floats, named: Ints | None = None) -> list[Label]:
        """Those that are `named`, or else the outliers, the worst first."""
        if named is None:
            order = np.argsort(self.weights if self.weights is not None else [], kind="stable")
            named = order[self.outliers[order]][: 3 * MOST_LABELS]
        return [
            Label(float(x[at]), float(y[at]), shorten(self.names[at], LONGEST_LABEL))
            for at in named.tolist()
            if np.isfinite(x[at] + y[at])
        ]
