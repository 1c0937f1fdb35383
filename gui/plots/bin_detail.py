"""One wind bin's drift curve, potential and histogram, and one cell's response against lag."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg

from engine.analysis.results import Results
from engine.support.arrays import Floats

from . import style
from .parts import joined_lines, level_line, span
from .view import View

if TYPE_CHECKING:
    from engine.curves.langevin.field import DriftField
    from engine.curves.langevin.uncertainty import DriftErrors

_AXIS_WIDTH = 70  # the potential runs to six digits
_COLOUR = style.LOOKS["langevin"].colour


class BinDetail:
    """Adds its four plots to the second and third columns of a view."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._cell_kw: Floats = np.empty(0)
        self._shown: tuple[float, int | None] | None = None
        self.drift_plot, self.potential_plot, self.histogram_plot = self._power_plots = tuple(
            view.add_plot(
                label,
                "Power (kW)" if row == 2 else "",
                lambda x, y, unit=unit: f"{x:.1f} kW, {y:.4g} {unit}",  # type: ignore[misc]
                self._pick,
                row=row,
                col=1,
            )
            for row, (label, unit) in enumerate(
                (("Drift (kW/s)", "kW/s"), ("Potential (kW²/s)", "kW²/s"), ("Samples", "samples"))
            )
        )
        for plot in self._power_plots:
            plot.getAxis("left").setWidth(style.scaled(_AXIS_WIDTH))
        for plot in self._power_plots[1:]:
            plot.setXLink(self.drift_plot)
        self._fixed_lines = [level_line(p, vertical=True, colour=_COLOUR, dashed=True) for p in self._power_plots]
        level_line(self.drift_plot)
        marks = {"symbol": "o", "symbolSize": 6, "symbolBrush": style.brush(style.INK), "symbolPen": None}
        self.resamples = pg.PlotCurveItem(pen=pg.mkPen(style.tint(_COLOUR, 60)), connect="finite")
        self.error_bars = pg.ErrorBarItem(x=np.empty(0), y=np.empty(0), pen=style.pen(style.FAINT))
        self.drift_plot.addItem(self.resamples)
        self.drift_plot.addItem(self.error_bars)
        self.drift = self.drift_plot.plot(pen=None, **marks | {"symbolSize": 4})
        self.drift_curve = self.drift_plot.plot(pen=style.pen(_COLOUR, 1.6))
        self._ring = pg.ScatterPlotItem(size=14, pen=style.pen(style.INK), brush=style.tint(style.FOCUS, 130))
        self.drift_plot.addItem(self._ring)
        self.potential = self.potential_plot.plot(pen=style.pen(style.INK, 1.4))
        self.histogram = self.histogram_plot.plot(
            stepMode="center", fillLevel=0, brush=style.tint(style.FAINT, 130), pen=style.pen(style.INK)
        )

        self.response_plot = view.add_plot(
            "Mean change of power (kW)", "Lag (s)", lambda x, y: f"{x:.2f} s, {y:.4g} kW", row=0, col=2, rowspan=3
        )
        level_line(self.response_plot)
        self.fit = self.response_plot.plot(pen=style.pen(_COLOUR, 1.6))
        self.response = self.response_plot.plot(pen=None, **marks)
        self.unused = self.response_plot.plot(
            pen=None, **marks | {"symbolBrush": style.brush(style.PAPER), "symbolPen": style.pen(style.FAINT)}
        )

    def draw(self, results: Results, index: int | None, cell: int) -> int | None:
        """Draw the bin at `index`. Returns the cell shown: the nearest to `cell` that has an estimate."""
        field, errors, curve = results.drift, results.drift_errors, results.curves["langevin"]
        assert field
        assert errors
        cells = np.flatnonzero(~np.isnan(field.power_kw[index])) if index is not None else np.empty(0, dtype=int)
        drawn = self.drift, self.drift_curve, self.resamples, self.error_bars, self._ring, self.potential
        for item in (*drawn, self.fit, self.response, self.unused, *self._fixed_lines):
            item.setVisible(bool(cells.size))
        self.histogram.setVisible(index is not None)
        self.response_plot.setTitle("No cell")
        if index is None:
            self._cell_kw = np.empty(0)
            self.drift_plot.setTitle("No samples in this bin")
            return None
        chosen = int(cells[np.abs(cells - cell).argmin()]) if cells.size else None
        bin_ms, self._cell_kw = float(field.bin_ms[index]), field.power_kw[index]
        if not self._shown or self._shown[0] != bin_ms:
            self._view.forget_zoom(*self._power_plots)
        if self._shown != (bin_ms, chosen):
            self._view.forget_zoom(self.response_plot)
        self._shown = bin_ms, chosen

        edges_kw, counts = field.edges_kw[index], field.histogram[index]
        self.histogram.setData(np.linspace(edges_kw[0], edges_kw[-1], counts.size + 1), counts)
        power_span = span(self._cell_kw, margin=0.2) if cells.size > 1 else span(edges_kw)
        self._view.set_home(self.histogram_plot, power_span, (0, 1.08 * float(counts.max())))
        if chosen is None:
            self.drift_plot.setTitle(f"{bin_ms:g} m/s: too few samples")
            return None
        point = curve.index_of(bin_ms)
        verdict = "" if point is None else f", {curve.verdicts[point]}"
        self.drift_plot.setTitle(f"{bin_ms:g} m/s: {field.fixed_kw[index]:.5g} kW{verdict}")
        for line in self._fixed_lines:
            line.setPos(field.fixed_kw[index])
        self._draw_drift(field, errors, index, power_span)
        fine_kw = np.linspace(self._cell_kw[cells[0]], self._cell_kw[cells[-1]], 200)
        potential = field.potential_kw2_per_s(index, fine_kw)
        self.potential.setData(fine_kw, potential)
        self._view.set_home(self.potential_plot, power_span, span(potential, margin=0.12))
        self._draw_cell(field, index, chosen)
        return chosen

    def _draw_drift(self, field: DriftField, errors: DriftErrors, index: int, power_span: tuple[float, float]) -> None:
        """The cells with one standard error, the drift curve, and its resamples or envelopes."""
        known = ~np.isnan(self._cell_kw)
        power_kw, drift = self._cell_kw[known], field.drift_kw_per_s[index, known]
        error = np.nan_to_num(errors.drift_kw_per_s[index, known])
        self.drift.setData(power_kw, drift)
        self.error_bars.setData(x=power_kw, y=drift, height=2 * error)
        self.drift_curve.setData(*field.drift_curve(index))
        self.resamples.setData(*joined_lines(power_kw, errors.curves_kw_per_s[:, index, known]))
        self._view.set_home(self.drift_plot, power_span, span(drift, 0, margin=0.15))

    def _draw_cell(self, field: DriftField, index: int, cell: int) -> None:
        power_kw, drift = field.power_kw[index, cell], field.drift_kw_per_s[index, cell]
        self._ring.setData([power_kw], [drift])
        ends_s = np.array([0, field.lags_s[field.longest_lags[index]]])
        fitted_kw = field.fitted_kw(index, cell, ends_s)
        used = field.fitted_lags(index)
        self.response.setData(field.lags_s[used], field.m1_kw[index, cell, used])
        self.unused.setData(field.lags_s[~used], field.m1_kw[index, cell, ~used])
        self.fit.setData(ends_s, fitted_kw)
        self.response_plot.setTitle(f"From {power_kw:.4g} kW: {drift:.3g} kW/s")
        self._view.set_home(
            self.response_plot, span(field.lags_s, 0), span(field.m1_kw[index, cell], fitted_kw, 0, margin=0.08)
        )

    def _pick(self, power_kw: float, _y: float) -> None:
        if not np.isnan(self._cell_kw).all():
            selection = self._view.selection
            selection.select(selection.bin_ms, int(np.nanargmin(np.abs(self._cell_kw - power_kw))))
