"""What the tabs with stacked series share: the choice of series, selecting by time, and the bar of actions."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton

from engine.explore.envelope import Envelope
from engine.explore.explorer import BAND_ORDER, Explorer, Selected, clock_text
from engine.explore.table import RecordRows, describe_record
from engine.screening.states import ABNORMAL, State
from engine.settings import SelectionFilter
from engine.settings.filter_base import Basis
from engine.settings.selection import IN_USE
from engine.support.wording import counted

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from . import palettes, style
from .gestures import is_adding, on_drag
from .lanes import Band, Lanes, Line
from .parts import level_line, span
from .selection_bar import SelectionBar
from .time_axis import TimeAxis
from .view import Rows, View

_MOST_SERIES = 8
_STATE, _FILTER = "@state", "@filter"
_AROUND_STEPS = 40  # at least so many show on each side of an event


class TimelineView(View):
    """Subclasses call `add_timeline` where it goes among their plots."""

    hint = "Drag: select.  With Shift: narrow the selection.  With Ctrl: pan.  Wheel: zoom.  Double click: show all."

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.bar, self.pan = SelectionBar(selection), QCheckBox("Pan")
        self.bar.filter_made.connect(self.filter_made)
        self.pan.setToolTip("Dragging pans, and does not select. Dragging with Ctrl or the middle button always does.")
        self.series_button, self.series_menu = QPushButton("Series"), QMenu(self)
        self.series_button.setToolTip("The channels and statuses to draw over time.")
        self.series_button.setMenu(self.series_menu)
        self.series_menu.aboutToShow.connect(self._list_series)
        self.bar.row.insertWidget(0, self.pan)
        self.bar.row.insertWidget(0, self.series_button)
        self.body.addWidget(self.bar)
        self._drawn_for: tuple[object, ...] = ()
        self._before_click: SelectionFilter | None = None

    def add_timeline(self, *, with_keys: bool, **place: Any) -> None:
        axes = {"bottom": TimeAxis()}
        self.time_plot = self.add_plot("", "", self._describe_time, self._click_time, axisItems=axes, **place)
        self.lanes = Lanes(self.time_plot, with_keys=with_keys)
        self.time_mark = level_line(self.time_plot, vertical=True, colour=style.INK)
        self.time_mark.hide()
        self._range = pg.LinearRegionItem(movable=False, brush=style.tint(style.FOCUS, 70), pen=style.pen(style.INK))
        self._range.hide()
        self.time_plot.addItem(self._range, ignoreBounds=True)
        on_drag(self.time_plot, self.is_selecting, self._drag_time)

    @property
    def explorer(self) -> Explorer:
        assert self.outcome
        return self.outcome.explorer

    @property
    def on(self) -> Basis:
        """What a new selection is made of."""
        return "samples"

    @property
    def series(self) -> list[str]:
        channels = self.explorer.channels
        chosen = [each for each in self.selection.series if each in channels.numeric or each in channels.statuses]
        return chosen or self.explorer.usual_series

    @property
    def plotted(self) -> list[str]:
        return self.series

    def is_selecting(self) -> bool:
        return self.is_drawn and not self.pan.isChecked()

    def draw(self, outcome: Outcome) -> None:
        records = self.explorer.channels.records["samples"]
        whole_s = span(records.time_us(0) / 1e6, records.time_us(records.size) / 1e6, margin=0.005)
        self.time_plot.setLimits(xMin=whole_s[0], xMax=whole_s[1], minXRange=min(5, records.size) * records.step_s)
        self.set_home(self.time_plot, whole_s, (0, 1))

    def draw_selection(self, outcome: Outcome) -> None:
        selected, width_ms, bin_ms = self.selected, outcome.results.settings.bins.width_ms, self.selection.bin_ms
        if (wanted := (outcome, selected, self.series, self.selection.filter)) != self._drawn_for:
            self._drawn_for = wanted
            self._draw_lanes(selected)
            self.draw_records(selected)
            self.bar.offer(selected.rows.size if selected else 0)
            self.readout.setText(self.at_rest())
            self.table_changed.emit()
        for line in self.lanes.lines:
            is_wind = line.name == self.explorer.channels.wind and not selected
            line.stripe = (bin_ms - width_ms / 2, bin_ms + width_ms / 2) if is_wind and bin_ms is not None else None
        self.lanes.update()

    def draw_records(self, selected: Selected | None) -> None:
        """Show the selected records in the subclass's own plots."""

    def at_rest(self) -> str:
        if not (selected := self.selected):
            return self.hint
        text = selected.describe()
        if selected.rule.sectors_deg and not (selected.rule.corners or any(selected.rule.times)):
            unknown = np.isnan(self.explorer.channels.records[selected.on].direction_deg)
            if count := int(np.count_nonzero(unknown & (self.explorer.reasons(selected.on) == 0))):
                text += f" A sector filter also rejects {counted(count, 'record')} with no direction."
        return text

    def rows(self, outcome: Outcome) -> Rows:
        """The selected records, or else all."""
        explorer, channels, on, selected = self.explorer, self.explorer.channels, self.on, self.selected
        others = [*channels.numeric, *channels.statuses] if on == "samples" else []
        rows = selected.rows_in(on) if selected else explorer.every_row(on)
        return RecordRows(explorer, on, rows, list(dict.fromkeys([*self.plotted, *others])))

    def mark(self, row: int | None, on: Basis = "samples") -> None:
        """Point at one record in every plot."""
        self.time_mark.setVisible(row is not None)
        if row is not None:
            records = self.explorer.channels.records[on]
            self.time_mark.setPos(records.time_us(row) / 1e6 + records.step_s / 2)

    def hide_cursors(self) -> None:
        super().hide_cursors()
        self.mark(None)

    def select(self, adding: bool, **parts: Any) -> None:
        """With `adding`, the other parts of the selection stay. An empty part selects nothing."""
        before = self.selection.records
        if not any(parts.get(each) for each in ("corners", "start", "sectors_deg")):
            self.selection.select_records(None)
        elif adding and before:
            self.selection.select_records(
                dataclasses.replace(before, **parts, on=self.on if parts.get("corners") else before.on)
            )
        else:
            self.selection.select_records(SelectionFilter(**parts, on=self.on))

    def go_to(self, records: SelectionFilter) -> None:
        """Select them, and bring their period into view."""
        self.selection.select_records(records)
        start, end = records.times
        if start and end and self.outcome:
            start_s, end_s = (int(np.datetime64(each, "us").astype(np.int64)) / 1e6 for each in (start, end))
            room_s = max(end_s - start_s, _AROUND_STEPS * self.outcome.results.screened.operation.step_s)
            self.time_plot.setXRange(start_s - room_s, end_s + room_s, padding=0)

    def go_to_rows(self, first: int, end: int, on: Basis) -> None:
        records, self._before_click = self.explorer.channels.records[on], self.selection.records
        start, until = (clock_text(records.time_us(each)) for each in (first, end))
        self.go_to(SelectionFilter(start=start, end=until, on=on))

    def clicked(self, event: Any) -> None:
        """A double click begins with a single one, which it takes back."""
        if event.button() == Qt.MouseButton.LeftButton:
            if event.double():
                self.selection.select_records(self._before_click)
            self._before_click = self.selection.records
        super().clicked(event)

    def _draw_lanes(self, selected: Selected | None) -> None:
        channels = self.explorer.channels
        records, lines, bands = channels.records["samples"], [], self._bands()
        for name in self.series:
            if name in channels.statuses:
                status = channels.status(name)
                colours = palettes.palette_for(status)
                colours[:2, 3] = 0, 70
                bands.append(Band(name, name, channels.band(name), colours, status.names))
                continue
            colour = style.WIND if name == channels.wind else style.POWER
            line = Line(name, channels.title(name), channels.envelope(name), channels.limits(name), colour)
            line.selected = Envelope(records.values(name), selected.samples) if selected else None
            lines.append(line)
        self.lanes.selected = selected.samples if selected else None
        self.lanes.show_lanes(records, lines, bands)

    def _bands(self) -> list[Band]:
        explorer, index = self.explorer, self.selection.filter_in(self.explorer.results)
        found = {each.state for each in explorer.results.screened.events}
        colours = palettes.palette_of({i: palettes.state_colour(each) for i, each in enumerate(BAND_ORDER)})
        colours[:2, 3] = 0, 70
        key = {
            BAND_ORDER.index(each): each.title for each in (State.NORMAL, *ABNORMAL) if each in {State.NORMAL, *found}
        }
        fates = {1: palettes.state_colour(State.NORMAL), 2: style.POWER}
        names = {1: "Kept", 2: "Left out"}
        if index is not None:
            fates |= dict(zip((3, 2), style.FILTER_KEY, strict=True))
            names = {
                1: "Other samples",
                **dict(zip((3, 2), map(str.capitalize, style.FILTER_KEY.values()), strict=True)),
            }
        (fate_colours := palettes.palette_of(fates))[1, 3] = 70
        filters = Band(_FILTER, "Filters", explorer.filter_band(index), fate_colours, names)
        states = Band(_STATE, "State", explorer.state_band, colours, key)
        return [states, filters] if explorer.results.settings.filters else [states]

    def _list_series(self) -> None:
        channels, shown = self.explorer.channels, self.series
        self.series_menu.clear()
        for name in dict.fromkeys([*channels.numeric, *channels.statuses]):
            action = self.series_menu.addAction(IN_USE.get(name, name).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in shown)
            action.setEnabled(len(shown) > 1 if name in shown else len(shown) < _MOST_SERIES)
            others = [each for each in shown if each != name] + [name] * (name not in shown)
            action.triggered.connect(lambda _checked=False, others=others: self.selection.choose_series(others))

    def _drag_time(self, event: Any) -> None:
        box = self.time_plot.vb
        ends_s = sorted(box.mapSceneToView(each).x() for each in (event.buttonDownScenePos(), event.scenePos()))
        self._range.setRegion(ends_s)
        self._range.setVisible(not event.isFinish())
        if event.isFinish():
            records = self.explorer.channels.records[self.on]
            start_us, end_us = (records.start_of_step_us(records.step_at(x * 1e6) + i) for i, x in enumerate(ends_s))
            if box.viewPixelSize()[0] > 60 > records.step_s:  # no finer than a drag can be
                start_us, end_us = math.floor(start_us / 6e7) * 60_000_000, math.ceil(end_us / 6e7) * 60_000_000
            self.select(is_adding(event), start=clock_text(start_us), end=clock_text(end_us))

    def _describe_time(self, time_s: float, share: float) -> str:
        row = self._row_under(time_s, self.lanes.lane_at(share)[0])
        records = self.explorer.channels.records["samples"]
        if records.is_skipped(time_s * 1e6) and not self.explorer.results.campaign.recorded[row]:
            self.mark(None)
            return f"{clock_text(round(time_s) * 1e6)}   |   {self.explorer.fate(row, 'samples')}"
        self.mark(row)
        return describe_record(self.explorer, row, "samples", self.plotted)

    def _row_under(self, time_s: float, lane: Line | Band | None) -> int:
        """On a band, that of the highest code nearby, which is the one that shows."""
        records = self.explorer.channels.records["samples"]
        row = records.row_at(time_s * 1e6)
        if not isinstance(lane, Band):
            return row
        reach_s = 1.5 * self.time_plot.vb.viewPixelSize()[0]
        first, last = (records.row_at((time_s + side * reach_s) * 1e6) for side in (-1, 1))
        codes = lane.envelope.values[first : last + 1]
        highest = first + np.flatnonzero(codes == codes.max())
        return int(highest[np.abs(highest - row).argmin()])

    def _click_time(self, time_s: float, share: float) -> None:
        explorer, (lane, pixel) = self.explorer, self.lanes.lane_at(share)
        if isinstance(lane, Line) and lane.name == explorer.channels.wind:
            self.selection.select(explorer.results.nearest_bin_ms(lane.value_at(pixel)))
        elif isinstance(lane, Band) and lane.envelope.values[row := self._row_under(time_s, lane)] > 1:
            event = explorer.event_at(row) if lane.name == _STATE else None
            self.go_to_rows(*event or lane.envelope.run_at(row), "samples")
