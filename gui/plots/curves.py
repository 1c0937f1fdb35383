"""The Power curves tab: each method over the density of samples, and their differences."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QTimer
from PySide6.QtWidgets import QCheckBox

from engine.analysis.findings.bin import of_one_bin
from engine.analysis.results import Results
from engine.curves.curve import PowerCurve
from engine.curves.verdicts import STANDARD_DENSITY_KGM3, betz_limit_kw
from engine.settings import METHODS, Method, preset_names
from engine.support.arrays import Floats

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice, plain_label, plain_tip
from . import style
from .curve_items import CurveItems
from .filter_overlay import removed_by
from .labels import Legend, label_axis
from .parts import BinMarker, level_line, span
from .view import Rows, View

_TRUE, _PROMISED = "true", "reference"
_REMOVED_POINTS = 3000
_BREATH_MS = 40
# Later ones lie on top.
_LOOKS = {**dict(zip(preset_names(), itertools.cycle(style.PRESET_LOOKS))), "mode": style.LOOKS["mode"], **style.LOOKS}


def wind_label(results: Results) -> str:
    return f"Wind speed (m/s), from {results.wind.column}"


def wind_span(outcome: Outcome) -> tuple[float, float]:
    """The wind speeds that the curves and the drift field show."""
    curves = outcome.results.curves.values()
    if firm_ms := [curve.wind_ms[curve.sufficient] for curve in curves if curve.sufficient.sum() > 1]:
        low_ms, high_ms = span(*firm_ms, margin=0)
        return low_ms - 1.5, high_ms + 1.5
    return span(np.array(outcome.density.wind_range_ms), *(curve.wind_ms for curve in curves), margin=0.02)


def _all_curves(results: Results) -> dict[str, PowerCurve]:
    return {**{str(method): curve for method, curve in results.curves.items()}, **results.presets}


class CurvesView(View):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plot = self.add_plot("Power (kW)", "", self._describe, self._pick, row=0, col=0)
        self.difference_plot = self.add_plot("Difference (kW)", "", self._describe, self._pick, row=1, col=0)
        self.difference_plot.setXLink(self.plot)
        self.graphics.ci.layout.setRowStretchFactor(0, 5)
        self.graphics.ci.layout.setRowStretchFactor(1, 2)

        self.density = pg.ImageItem(axisOrder="col-major")
        self.density.setLookupTable(
            np.array([style.tint(style.INK, alpha).getRgb() for alpha in range(165)], dtype=np.uint8)
        )
        self.density.setZValue(-10)
        self.plot.addItem(self.density)
        self.removed = [
            pg.ScatterPlotItem(size=3, pen=None, brush=style.tint(colour, 150))
            for colour in (style.REJECTED, style.EARLIER)
        ]
        for points in self.removed:
            self.plot.addItem(points, ignoreBounds=True)
        self.betz = self.plot.plot(pen=style.pen(style.FAINT, dashed=True))
        self.truth = self.plot.plot(pen=style.pen(style.INK, 1.5, dashed=True))
        self.promised = self.plot.plot(pen=style.pen(style.WIND, 1.2))
        self.zero, self.zero_difference = (
            plot.plot(pen=style.pen(style.DRAFT, 1.6), connect="finite") for plot in (self.plot, self.difference_plot)
        )
        level_line(self.difference_plot)
        self.curves, self.differences = dict[str, CurveItems](), dict[str, CurveItems]()
        for i, method in enumerate(METHODS, 1):  # while the first analysis runs
            QTimer.singleShot(_BREATH_MS * i, self, functools.partial(self._add_items, [method]))
        self._markers = BinMarker(self.plot), BinMarker(self.difference_plot)
        self.legend = Legend(self.plot, (-10, -10))
        self.presets_legend = Legend(self.plot)
        self._doubtful = pg.ScatterPlotItem(
            symbol="o", size=7, pen=style.pen(style.INK), brush=style.brush(style.PAPER)
        )
        self._insufficient = pg.ScatterPlotItem(
            symbol="x", size=6, pen=style.pen(style.INK), brush=style.brush(style.PAPER)
        )

        self.verdict = plain_label()
        self.verdict.setContentsMargins(6, 3, 4, 0)
        self.body.insertWidget(1, self.verdict)
        self.reference = Choice(16)
        self.reference.activated.connect(self._choose_reference)
        self._is_draft = False
        self._preferred: str | None = None
        self.compare = QCheckBox("Published presets")
        self.compare.clicked.connect(lambda checked: self.setting_edited.emit("compare_presets", checked))
        self.with_zero = QCheckBox("Zero turbulence")
        self.with_zero.clicked.connect(lambda: self.show_outcome(self.outcome))
        self.add_control(
            "", "Also draw the steady curve that Annex M finds from the 10-minute records.", self.with_zero
        )
        self.add_control("", "Also draw the Langevin curve as each published preset gives it.", self.compare)
        self.add_control("Difference from", "The lower plot shows each curve minus this one.", self.reference)

    def draw(self, outcome: Outcome) -> None:
        results, density, self._is_draft = outcome.results, outcome.density, False
        (left_ms, right_ms), (bottom_kw, top_kw) = density.wind_range_ms, density.power_range_kw
        # Most samples crowd onto the rated plateau; a high percentile as the darkest shade keeps the rest visible.
        shade = np.sqrt(density.count)
        self.density.setImage(shade, levels=(0, float(np.quantile(shade[shade > 0], 0.99))))
        self.density.setRect(QRectF(left_ms, bottom_kw, right_ms - left_ms, top_kw - bottom_kw))
        label_axis(self.difference_plot, "bottom", wind_label(results))

        self._add_items(_all_curves(results))
        for name, items in self.curves.items():
            items.draw(_all_curves(results).get(name), results.settings.bins.width_ms)
        entries = [
            (self.curves[method].sample, curve.label + " (recommended)" * (method == results.recommended))
            for method, curve in results.curves.items()
        ]
        verdicts = {verdict for curve in results.curves.values() for verdict in curve.verdicts}
        marks = (self._doubtful, "Doubtful"), (self._insufficient, "Insufficient")
        self.legend.fill(entries + self._draw_guides(results) + [m for m in marks if m[1].lower() in verdicts])
        self.presets_legend.fill([(self.curves[name].sample, name) for name in results.presets])
        self.compare.setChecked(results.settings.compare_presets)
        self.compare.setEnabled(results.samples.is_fast or results.settings.compare_presets)
        powers_kw = [curve.power_kw for curve in results.curves.values()]
        self.set_home(self.plot, wind_span(outcome), span(np.array(density.power_range_kw), *powers_kw, margin=0.02))

        options = [("True curve", _TRUE)] if results.campaign.true_curve else []
        options += [("Reference", _PROMISED)] if results.iec and results.iec.reference else []
        options += [(curve.label, method) for method, curve in results.curves.items()]
        names = [name for _, name in options]
        self.reference.offer(options, self._preferred if self._preferred in names else names[0])
        self._draw_differences(outcome)

    def show_draft(self, curves: Mapping[Method, PowerCurve], width_ms: float) -> None:
        """The new lines at full strength, over the dimmed rest."""
        if self.outcome:
            self.graphics.ci.setOpacity(1.0)
            for items in (*self.curves.values(), *self.differences.values()):
                items.draw(None, width_ms)
            self._add_items(curves)
            for method, curve in curves.items():
                self.curves[method].sketch(curve)
            self._is_draft = True
            self.readout.setText("Bands and verdicts follow.")

    def dim(self, stale: bool) -> None:
        if self._is_draft:  # the analysis ended, or gave way to another
            self.show_outcome(self.outcome)
        super().dim(stale)

    def draw_selection(self, outcome: Outcome) -> None:
        for marker in self._markers:
            marker.show(self.selection.bin_ms, outcome.results.settings.bins.width_ms)
        sentences = [] if self.selection.bin_ms is None else of_one_bin(outcome.results, self.selection.bin_ms)
        self.verdict.setText(" ".join(sentences))
        self.verdict.setToolTip(plain_tip("\n".join(sentences)))
        recorded, removed = outcome.results.recorded, removed_by(outcome.results, self.selection.filter)
        key = " &nbsp; " + style.key(style.FILTER_KEY) if removed else ""
        self.plot.setTitle(self.caption("Power curves" + " over the density of kept samples" * (not removed)) + key)
        rows = np.flatnonzero(removed.alone) if removed else np.empty(0, dtype=np.int64)
        rows = rows[:: rows.size // _REMOVED_POINTS + 1]
        first = removed.in_sequence[rows] if removed else rows.astype(bool)
        for points, shown in zip(self.removed, (rows[first], rows[~first]), strict=True):
            points.setData(recorded.wind_ms[shown], recorded.power_kw[shown])

    def rows(self, outcome: Outcome) -> Rows:
        rows = []
        for curve in _all_curves(outcome.results).values():
            differences_kw = curve.power_kw - self._reference_kw(outcome.results, curve.wind_ms)
            for point, difference_kw in zip(curve.points(), differences_kw.tolist(), strict=True):
                words = {key: point.pop(key, []) for key in ("verdict", "reasons", "other_fixed_points_kw")}
                rows.append({"method": curve.label, **point, "difference_kw": difference_kw, **words})
        return rows

    def _add_items(self, names: Iterable[str]) -> None:
        for name in set(names) - set(self.curves):
            for items, plot in ((self.curves, self.plot), (self.differences, self.difference_plot)):
                items[name] = CurveItems(plot, _LOOKS[name], band=name != "mode", slight=name not in METHODS[:3])
                items[name].draw(None, 0)
                items[name].set_layer(1 + list(_LOOKS).index(name))

    def _draw_guides(self, results: Results) -> list[tuple[pg.PlotDataItem, str]]:
        """Returns the legend's entries for those that are drawn."""
        truth, diameter_m = results.campaign.true_curve, results.settings.turbine.rotor_diameter_m
        self.truth.setVisible(truth is not None)
        if truth:
            self.truth.setData(*truth)
        self.betz.setVisible(diameter_m is not None)
        if diameter_m:
            wind_ms = np.linspace(0, 30, 301)
            limit_kw = betz_limit_kw(
                wind_ms, diameter_m, density_kgm3=results.wind_report.density_kgm3 or STANDARD_DENSITY_KGM3
            )
            shown = limit_kw < 1.5 * results.rated_kw
            self.betz.setData(wind_ms[shown], limit_kw[shown])
        promised, zero = (results.iec.reference, results.iec.database.zero) if results.iec else (None, None)
        self.promised.setVisible(promised is not None)
        if promised:
            self.promised.setData(promised.wind_ms, promised.power_kw)
        self.with_zero.setEnabled(zero is not None)
        for line in (self.zero, self.zero_difference):
            line.setVisible(zero is not None and self.with_zero.isChecked())
        if zero:
            self.zero.setData(zero.wind_ms, zero.power_kw)
        guides = {self.zero: "Zero turbulence (Annex M)", self.promised: promised.name[:40] if promised else ""}
        guides |= {self.truth: "True steady curve", self.betz: "Betz limit"}
        return [(line, text) for line, text in guides.items() if line.isVisibleTo(self.plot)]

    def _reference_kw(self, results: Results, wind_ms: Floats) -> Floats:
        name = self.reference.currentData()
        if name == _TRUE and results.campaign.true_curve:
            return np.asarray(np.interp(wind_ms, *results.campaign.true_curve, np.nan, np.nan))
        if name == _PROMISED and results.iec and results.iec.reference:
            return results.iec.reference.power_at(wind_ms)
        return results.curves[name].power_at(wind_ms)

    def _draw_differences(self, outcome: Outcome) -> None:
        results = outcome.results
        extent_kw: list[Floats] = [np.zeros(1)]
        for name, items in self.differences.items():
            curve = _all_curves(results).get(name)
            reference_kw = self._reference_kw(results, curve.wind_ms) if curve else 0.0
            items.draw(curve, results.settings.bins.width_ms, reference_kw)
            if curve:
                firm = curve.sufficient
                extent_kw += [(curve.power_kw - reference_kw)[firm]]
                extent_kw += [(edge_kw - reference_kw)[curve.trusted] for edge_kw in (curve.low_kw, curve.high_kw)]
        if self.with_zero.isChecked() and results.iec and (zero := results.iec.database.zero):
            extent_kw.append(zero.power_kw - self._reference_kw(results, zero.wind_ms))
            self.zero_difference.setData(zero.wind_ms, extent_kw[-1])
        self.set_home(self.difference_plot, wind_span(outcome), span(*extent_kw, margin=0.12))

    def _choose_reference(self) -> None:
        self._preferred = self.reference.currentData()
        if self.outcome:
            self._draw_differences(self.outcome)
            self.table_changed.emit()

    def _bin_at(self, wind_ms: float) -> float:
        assert self.outcome
        width_ms = self.outcome.results.settings.bins.width_ms
        return round(round(wind_ms / width_ms) * width_ms, 9)

    def _describe(self, wind_ms: float, power_kw: float) -> str:
        assert self.outcome
        parts = [f"{wind_ms:.2f} m/s, {power_kw:.1f} kW"]
        for curve in self.outcome.results.curves.values():
            if (i := curve.index_of(self._bin_at(wind_ms))) is not None:
                why = next((f" ({flaw.reason})" for flaw in curve.flaws[i]), "")
                parts.append(f"{curve.label}: {curve.power_kw[i]:.1f} kW{why}")
        return "   |   ".join(parts)

    def _pick(self, wind_ms: float, _power_kw: float) -> None:
        assert self.outcome
        self.selection.select(self.outcome.results.nearest_bin_ms(wind_ms))
