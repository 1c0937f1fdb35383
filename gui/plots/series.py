"""The Time series tab: wind and power, with rejected and missing stretches shaded."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtWidgets import QPushButton

from engine.campaign.iso_time import iso_time
from engine.filters.reasons import Reason
from engine.output.tables import record_rows
from engine.screening.chart_pages import LOOKS
from engine.screening.states import ABNORMAL, State
from engine.signals.runs import runs

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from . import style
from .filter_overlay import Removed, removed_by
from .parts import BinMarker, span
from .view import Rows, View

_COLUMNS = 1500
_SHADE_ALPHA = 130
_TABLE_ROWS = 60_000  # a year of 10-minute means


class SeriesView(View):
    period_marked = Signal(str, str)  # its start and end

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.wind_plot, self.power_plot = self._plots = tuple(
            self.add_plot(
                label, "", self._describe, click, row=row, col=0, axisItems={"bottom": pg.DateAxisItem(utcOffset=0)}
            )
            for row, (label, click) in enumerate((("Wind speed (m/s)", self._pick), ("Power (kW)", None)))
        )
        self.power_plot.setXLink(self.wind_plot)
        self.wind = pg.PlotCurveItem(pen=style.pen(style.WIND), connect="finite", antialias=False)
        self.power = pg.PlotCurveItem(pen=style.pen(style.POWER), connect="finite", antialias=False)
        self.shades = pg.ImageItem(axisOrder="col-major"), pg.ImageItem(axisOrder="col-major")
        for plot, line, shade in zip(self._plots, (self.wind, self.power), self.shades, strict=True):
            shade.setZValue(-10)
            plot.addItem(shade, ignoreBounds=True)
            plot.addItem(line)
            plot.setMouseEnabled(y=False)  # the wheel zooms time; over an axis it still zooms that axis
            plot.sigRangeChanged.connect(self._draw_visible)
        self.bands = {
            state: pg.PlotCurveItem(pen=style.pen(_colour(state), 8), connect="pairs", antialias=False)
            for state in reversed(ABNORMAL)
        }
        for band in self.bands.values():
            band.opts["pen"].setCapStyle(Qt.PenCapStyle.FlatCap)
            self.power_plot.addItem(band, ignoreBounds=True)
        self._marker = BinMarker(self.wind_plot, "horizontal")
        self._removed: Removed | None = None
        self.mark_button = QPushButton("Mark a period")
        self.mark_button.setCheckable(True)
        self.add_control(
            "", "Then drag over the period to exclude. Dragging with Shift does the same.", self.mark_button
        )
        self._marks = [pg.LinearRegionItem(movable=False, brush=style.tint(style.REJECTED, 90)) for _ in self._plots]
        for plot, mark in zip(self._plots, self._marks, strict=True):
            mark.hide()
            plot.addItem(mark, ignoreBounds=True)
            plot.vb.mouseDragEvent = functools.partial(self._drag, plot.vb)

    def draw(self, outcome: Outcome) -> None:
        samples = outcome.results.recorded
        start_s, size = samples.start_us / 1e6, samples.kept.size
        whole_s = span(start_s, start_s + size * samples.step_s, margin=0.005)
        everything = outcome.series.thinned(0, size, _COLUMNS)
        for plot, extremes in zip(self._plots, (everything.wind_ms, everything.power_kw), strict=True):
            plot.setLimits(xMin=whole_s[0], xMax=whole_s[1], minXRange=min(5, size) * samples.step_s)
            self.set_home(plot, whole_s, span(*extremes))

    def draw_selection(self, outcome: Outcome) -> None:
        self._marker.show(self.selection.bin_ms, outcome.results.settings.bins.width_ms)
        self._removed = removed_by(outcome.results, self.selection.filter)
        shades = dict(style.FILTER_KEY) if self._removed else {style.REJECTED: "rejected by a filter"}
        shades |= {style.ABSENT: "no value"}
        found = {each.state for each in outcome.results.screened.events}
        self.power_plot.setTitle(style.key({_colour(each): each.title for each in ABNORMAL if each in found}) or None)
        day = iso_time(outcome.results.recorded.start_us)[:10]
        self.wind_plot.setTitle(f"{self.caption(f'From {day}')} &nbsp;&nbsp; {style.key(shades)}")
        self._draw_visible()

    def rows(self, outcome: Outcome) -> Rows:
        return record_rows(outcome.results, _TABLE_ROWS)

    def _index_at(self, time_s: float) -> int:
        assert self.outcome
        samples = self.outcome.results.recorded
        return int(np.clip(round((time_s - samples.start_us / 1e6) / samples.step_s), 0, samples.kept.size - 1))

    def _draw_visible(self) -> None:
        if not self.outcome:
            return
        samples, (left_s, right_s) = self.outcome.results.recorded, self.wind_plot.viewRange()[0]
        thin = self.outcome.series.thinned(self._index_at(left_s) - 1, self._index_at(right_s) + 2, _COLUMNS)
        group_s, groups = thin.stride * samples.step_s, thin.rejected.size
        from_s = samples.start_us / 1e6 + (thin.first - 0.5) * samples.step_s
        time_s = np.repeat(from_s + (np.arange(groups) + 0.5) * group_s, 2)
        self.wind.setData(time_s, np.column_stack(thin.wind_ms).ravel())
        self.power.setData(time_s, np.column_stack(thin.power_kw).ravel())

        # A rejection stays visible however short it is; scattered missing values only tint.
        share, kind = thin.rejected, (thin.rejected > 0).astype(int)
        if self._removed:
            part, firsts = slice(thin.first, thin.first + groups * thin.stride), np.arange(groups) * thin.stride
            share, in_sequence = (
                np.logical_or.reduceat(x[part], firsts) for x in (self._removed.alone, self._removed.in_sequence)
            )
            kind = np.where(in_sequence, 1, 2 * share)
        colours = np.array(
            [style.tint(each).getRgb() for each in (style.ABSENT, style.REJECTED, style.EARLIER)], np.uint8
        )
        pixels = colours[kind]
        pixels[:, 3] = _SHADE_ALPHA * np.where(kind, 0.3 + 0.7 * share, thin.absent)
        for plot, shade in zip(self._plots, self.shades, strict=True):
            bottom, top = plot.viewRange()[1]
            shade.setImage(pixels[:, None], autoLevels=False)
            shade.setRect(QRectF(from_s, bottom, groups * group_s, top - bottom))
        screened, pixel_s = self.outcome.results.screened, (right_s - left_s) / _COLUMNS
        for state, band in self.bands.items():
            firsts_s, ends_s = (screened.operation.time_us(each) / 1e6 for each in runs(screened.found.having(state)))
            seen = (ends_s > left_s) & (firsts_s < right_s)
            edges_s = np.column_stack([firsts_s, np.maximum(ends_s, firsts_s + pixel_s)])[seen].ravel()
            band.setData(np.clip(edges_s, left_s, right_s), np.full(edges_s.size, top - 0.015 * (top - bottom)))

    def _drag(self, box: pg.ViewBox, event: Any, axis: int | None = None) -> None:
        wanted = self.mark_button.isChecked() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        marking = self._marks[0].isVisible() or (
            event.isStart() and wanted and event.button() == Qt.MouseButton.LeftButton
        )
        if not (marking and self.outcome):
            pg.ViewBox.mouseDragEvent(box, event, axis)
            return
        event.accept()
        ends_s = sorted(box.mapSceneToView(place).x() for place in (event.buttonDownScenePos(), event.scenePos()))
        for mark in self._marks:
            mark.setRegion(ends_s)
            mark.setVisible(not event.isFinish())
        if event.isFinish():
            self.mark_button.setChecked(False)
            unit_s = 60 if ends_s[1] - ends_s[0] > 3600 else 1  # no finer than a drag can be
            start_s, end_s = math.floor(ends_s[0] / unit_s) * unit_s, math.ceil(ends_s[1] / unit_s) * unit_s
            self.period_marked.emit(*(iso_time(each * 1e6).replace("T", " ") for each in (start_s, end_s)))

    def _describe(self, time_s: float, _y: float) -> str:
        assert self.outcome
        results, i = self.outcome.results, self._index_at(time_s)
        samples, reason = results.recorded, int(results.selection.reason[i])
        values = [
            f"{x:.{digits}f} {unit}"
            for x, digits, unit in ((samples.wind_ms[i], 2, "m/s"), (samples.power_kw[i], 1, "kW"))
            if not np.isnan(x)
        ]
        if reason >= Reason.FILTER:
            values.append(
                f"rejected by the filter: {results.selection.effects[reason - Reason.FILTER].rule.describe()}"
            )
        else:
            values.append(("kept", "no row in the files", "a value is missing")[reason])
        values += filter(None, [results.screened.describe(i)])
        return f"{iso_time(samples.start_us + i * samples.step_s * 1e6).replace('T', ' ')}   |   {', '.join(values)}"

    def _pick(self, _time_s: float, wind_ms: float) -> None:
        assert self.outcome
        self.selection.select(self.outcome.results.nearest_bin_ms(wind_ms))


def _colour(state: State) -> str:
    return style.look_of(LOOKS[state]).colour
