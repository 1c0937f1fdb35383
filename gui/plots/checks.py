"""The Assumptions tab: how each wind bin meets what the Langevin method assumes."""

from __future__ import annotations

import numpy as np

from engine.curves.verdicts import MARKOV_LIMIT, TOLERANCE
from engine.output.tables import check_rows

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from . import style
from .curves import wind_span
from .drift import no_drift
from .parts import BinMarker, level_line, span
from .view import Rows, View

_COLOUR = style.LOOKS["langevin"].colour
_PLOTS = {  # column of the table -> title, axis
    "memory": ("Markov: a change against the one before", "Correlation"),
    "later_less_earlier_kw": ("Stationarity: later half less earlier half", "Fixed point (kW)"),
    "moved_by_settings_kw": ("Stability: furthest move with other lags or smoothing", "Fixed point (kW)"),
    "longest_lag_s": ("Longest lag of the fit", "Lag (s)"),
}


class ChecksView(View):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plots = {
            key: self.add_plot(axis, "Wind speed (m/s)" * (i // 2), self._describe, self._pick, row=i // 2, col=i % 2)
            for i, (key, (_, axis)) in enumerate(_PLOTS.items())
        }
        marks = {"symbol": "o", "symbolSize": 6, "symbolBrush": _COLOUR, "symbolPen": None}
        self.lines = {
            key: plot.plot(pen=style.pen(_COLOUR), connect="finite", **marks) for key, plot in self.plots.items()
        }
        self._limits = {key: [level_line(plot, dashed=True) for _ in range(2)] for key, plot in self.plots.items()}
        self._markers = [BinMarker(plot) for plot in self.plots.values()]
        for plot in list(self.plots.values())[1:]:
            plot.setXLink(self.plots["memory"])
        self.add_override("langevin.slope")

    def unavailable(self, outcome: Outcome) -> str | None:
        return no_drift(outcome)

    def draw(self, outcome: Outcome) -> None:
        curve, tolerance_kw = outcome.results.curves["langevin"], TOLERANCE * outcome.results.rated_kw
        rows = [row for row in self.rows(outcome) if row["bin_ms"] in curve.bin_ms[curve.sufficient]]
        limits = {
            "memory": (-MARKOV_LIMIT, MARKOV_LIMIT),
            "later_less_earlier_kw": (-2 * tolerance_kw, 2 * tolerance_kw),
            "moved_by_settings_kw": (0, tolerance_kw),
            "longest_lag_s": (0, 0),
        }
        for key, plot in self.plots.items():
            values = np.array([row[key] for row in rows], dtype=float)
            self.lines[key].setData(np.array([row["bin_ms"] for row in rows]), values)
            for line, level in zip(self._limits[key], limits[key], strict=True):
                line.setPos(level)
                line.setVisible(level != 0)
            plot.setTitle(self.caption(_PLOTS[key][0]) if key == "memory" else _PLOTS[key][0])
            self.set_home(plot, wind_span(outcome), span(values, np.array(limits[key]), margin=0.1))

    def draw_selection(self, outcome: Outcome) -> None:
        for marker in self._markers:
            marker.show(self.selection.bin_ms, outcome.results.settings.bins.width_ms)

    def rows(self, outcome: Outcome) -> Rows:
        return check_rows(outcome.results)

    def _describe(self, wind_ms: float, _y: float) -> str:
        assert self.outcome
        row = min(self.rows(self.outcome), key=lambda row: abs(row["bin_ms"] - wind_ms))
        memory, change, moved, lag = ("-" if row[key] is None else f"{row[key]:.3g}" for key in _PLOTS)
        return (
            f"{row['bin_ms']:g} m/s   |   correlation {memory}, halves differ by {change} kW, "
            f"settings move it by {moved} kW, lags up to {lag} s"
        )

    def _pick(self, wind_ms: float, _y: float) -> None:
        assert self.outcome
        self.selection.select(self.outcome.results.nearest_bin_ms(wind_ms))
