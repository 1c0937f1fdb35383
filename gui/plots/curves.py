"""The Power curves tab: each method over the kept samples, and their differences."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox

from engine.analysis.findings.bin import of_one_bin
from engine.analysis.results import Results
from engine.curves.curve import PowerCurve
from engine.curves.verdicts import STANDARD_DENSITY_KGM3, betz_limit_kw
from engine.explore.explorer import noun_of
from engine.explore.raster import Points
from engine.settings import METHODS, Method, preset_names
from engine.settings.selection import POWER, WIND
from engine.support.arrays import Floats, frozen

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice, plain_label
from . import palettes, style
from .curve_items import CurveItems, verdict_key
from .dots import Dots
from .labels import Legend, label_axis
from .parts import BinMarker, level_line, span
from .view import Rows, View

_TRUE, _PROMISED = "true", "reference"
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
    return span(np.array(outcome.explorer.kept_extents[0]), *(curve.wind_ms for curve in curves), margin=0.02)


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

        self.dots, self.removed, self.selected_dots = (Dots(self.plot, layer) for layer in range(3))
        self.dots.drawn.connect(self._show_title)
        self.betz = self.plot.plot(pen=style.pen(style.FAINT, dashed=True))
        self.truth = self.plot.plot(pen=style.pen(style.INK, 1.5, dashed=True))
        self.promised = self.plot.plot(pen=style.pen(style.WIND, 1.2))
        self.zero, self.zero_difference = (
            plot.plot(pen=style.pen(style.EARLIER, 1.6), connect="finite") for plot in (self.plot, self.difference_plot)
        )
        level_line(self.difference_plot)
        self.curves, self.differences = dict[str, CurveItems](), dict[str, CurveItems]()
        for i, method in enumerate(METHODS, 1):  # while the first analysis runs
            QTimer.singleShot(_BREATH_MS * i, self, functools.partial(self._add_items, [method]))
        self._markers = BinMarker(self.plot), BinMarker(self.difference_plot)
        self.legend = Legend(self.plot)
        self.presets_legend = Legend(self.plot)

        self.verdict = plain_label(wrap=True)
        self.verdict.setContentsMargins(6, 3, 4, 0)
        self.verdict.setMinimumHeight(2 * self.fontMetrics().height() + 5)  # or the plots would jump with each bin
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.body.insertWidget(1, self.verdict)
        self.reference = Choice(16)
        self.reference.activated.connect(self._choose_reference)
        self._is_draft = False
        self._dotted_for: tuple[object, ...] = ()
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
        results, self._is_draft = outcome.results, False
        label_axis(self.difference_plot, "bottom", wind_label(results))

        self._add_items(_all_curves(results))
        for name, items in self.curves.items():
            items.draw(
                _all_curves(results).get(name), results.settings.bins.width_ms, total=name == results.recommended
            )
        entries = [
            (self.curves[method].sample, curve.label + " (recommended)" * (method == results.recommended))
            for method, curve in results.curves.items()
        ]
        entries += self.curves[results.recommended].total_key() if results.recommended else []
        self.legend.fill(entries + self._draw_guides(results) + verdict_key(results.curves.values()))
        self.presets_legend.fill([(self.curves[name].sample, name) for name in results.presets])
        self.compare.setChecked(results.settings.compare_presets)
        self.compare.setEnabled(results.samples.is_fast or results.settings.compare_presets)
        powers_kw = [curve.power_kw for curve in results.curves.values()]
        self.set_home(
            self.plot, wind_span(outcome), span(np.array(outcome.explorer.kept_extents[1]), *powers_kw, margin=0.04)
        )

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
        if (wanted := (outcome, self.selected, self.selection.filter_in(outcome.results))) != self._dotted_for:
            self._draw_dots(outcome, is_new=self._dotted_for[:1] != (outcome,))
            self._dotted_for = wanted

    def _draw_dots(self, outcome: Outcome, *, is_new: bool) -> None:
        explorer, selected, index = outcome.explorer, self.selected, self.selection.filter_in(outcome.results)
        if is_new:
            self.dots.show_points(explorer.kept_samples, palettes.one_colour(style.INK, 120))
        self.dots.setOpacity(0.25 if selected else 0.7)
        chosen = dataclasses.replace(explorer.kept_samples, rows=selected.samples) if selected else None
        self.selected_dots.show_points(chosen, palettes.one_colour(style.SELECTED))
        removed = None
        if index is not None:
            codes, records = explorer.removed_by(index), explorer.channels.records["samples"]
            removed = Points(
                records.values(WIND), records.values(POWER), codes, frozen(np.flatnonzero(codes), np.int64)
            )
        self.removed.show_points(removed, palettes.filter_palette())
        self._show_title()

    def _show_title(self) -> None:
        if self.outcome:
            kept = self.dots.describe(f"kept {noun_of(self.outcome.results.samples.step_s)}")
            title = self.caption("Power curves" + f" over {kept}" * (not self.removed.points))
            self.plot.setTitle(title + f" &nbsp; {style.key(style.FILTER_KEY)}" * bool(self.removed.points))

    def rows(self, outcome: Outcome) -> Rows:
        rows = []
        for curve in _all_curves(outcome.results).values():
            differences_kw = curve.power_kw - self._reference_kw(outcome.results, curve.wind_ms)
            for point, difference_kw in zip(curve.points(), differences_kw.tolist(), strict=True):
                words = {key: point.pop(key, []) for key in ("verdict", "reasons", "other_fixed_points_kw")}
                totals = {key: point.pop(key, None) for key in ("total_low_kw", "total_high_kw")}
                point |= totals if outcome.results.curves.keys() - {"bins"} else {}
                rows.append({"method": curve.label, **point, "difference_kw": difference_kw, **words})
        return rows

    def _add_items(self, names: Iterable[str]) -> None:
        for name in set(names) - set(self.curves):
            for items, plot in ((self.curves, self.plot), (self.differences, self.difference_plot)):
                items[name] = CurveItems(
                    plot,
                    _LOOKS[name],
                    band=name != "mode",
                    slight=name not in ("bins", "langevin", "ranked", "combined"),
                )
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
            items.draw(curve, results.settings.bins.width_ms, reference_kw, total=name == results.recommended)
            if curve:
                firm = curve.sufficient
                edges_kw = curve.band_kw if name == results.recommended else (curve.low_kw, curve.high_kw)
                extent_kw += [(curve.power_kw - reference_kw)[firm]]
                extent_kw += [(edge_kw - reference_kw)[curve.trusted] for edge_kw in edges_kw]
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
