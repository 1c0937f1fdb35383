"""The Summary tab: the result, the curve over its records, and what stands between that and a report."""

from __future__ import annotations

import dataclasses

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout

from engine.analysis.results import Results
from engine.curves.curve import PowerCurve
from engine.explore.explorer import clock_text
from engine.screening.states import State
from engine.settings import Method, SelectionFilter
from engine.support.charts import POWER_AXIS
from engine.support.wording import counted

from ..model.following import Following
from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.page_bar import Pages
from ..widgets.site import FollowBar, SensorList
from ..widgets.summary import Headline, ItemList
from . import palettes, style
from .curve_items import CurveItems, verdict_key
from .curves import wind_label
from .dots import Dots, Ring
from .labels import Legend, label_axis
from .parts import span
from .view import Rows, View

_LIST_CHARACTERS = 70


def _shown_curves(results: Results) -> list[PowerCurve]:
    chosen = [curve for method, curve in results.curves.items() if method in ("bins", results.recommended)]
    return chosen or list(results.curves.values())[:1]


class SummaryView(View):
    hint = "Point at a record for its time; click it to go there.  Wheel: zoom.  Drag: pan.  Double click: show all."
    remedy_chosen = Signal(object)

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plot = self.add_plot(POWER_AXIS, "", self._describe, self._click, row=0, col=0)
        self.dots, self.selected_dots, self.ring = Dots(self.plot), Dots(self.plot, 1), Ring(self.plot)
        self.dots.drawn.connect(self._show_title)
        self.promised = self.plot.plot(pen=style.pen(style.INK, 1.2, dashed=True))
        self.curves: dict[Method, CurveItems] = {}
        self.legend = Legend(self.plot)
        self.headline, self.items = Headline(), ItemList()
        self.answers, self.early_answers = ItemList("On site"), ItemList("On site, before a result")
        for each in (self.items, self.answers, self.early_answers):
            each.shown.connect(self.finding_wanted)
            each.remedied.connect(self.remedy_chosen)
        self.bar, self.sensors, self.pages = FollowBar(), SensorList(), Pages("the summary")
        self.pages.addTab(self.items, "Before the report")
        self.pages.setMaximumWidth(_LIST_CHARACTERS * self.fontMetrics().averageCharWidth())
        self.frame.insertWidget(0, self.bar)
        self.offers.addWidget(self.early_answers, 1)
        for widget in (self.bar, self.early_answers, self.answers, self.sensors):
            widget.setParent(widget.parentWidget() or self)
            widget.hide()
        self.findings_button, self.report_button = QPushButton(), QPushButton("Write the report…")
        self.findings_button.setCheckable(True)
        self.findings_button.setToolTip("Show every finding, the table and the log beneath.")
        buttons, side, both = QHBoxLayout(), QVBoxLayout(), QHBoxLayout()
        buttons.setContentsMargins(4, 3, 4, 0)
        buttons.setSpacing(3)
        buttons.addWidget(self.findings_button)
        buttons.addWidget(self.report_button)
        side.addWidget(self.pages, 1)
        side.addLayout(buttons)
        self.body.removeWidget(self.graphics)
        both.addWidget(self.graphics, 6)
        both.addLayout(side, 5)
        self.body.insertLayout(0, both, 1)
        self.body.insertWidget(0, self.headline)

    def show_following(self, following: Following) -> None:
        """From now on."""
        self._following = following
        self.bar.pause_wanted.connect(following.pause)
        self.bar.seen.connect(following.mark_as_seen)
        following.changed.connect(self._show_site)
        self._show_site()

    def _show_site(self) -> None:
        following = self._following
        origin, status = following.origin, following.status
        if origin and self.pages.count() == 1:
            self.pages.insertTab(0, self.answers, "On site")
            self.pages.insertTab(1, self.sensors, "Sensors")
            self.pages.setCurrentIndex(0)
        while not origin and self.pages.count() > 1:
            self.pages.removeTab(0)
        self.bar.setVisible(origin is not None)
        self.early_answers.setVisible(bool(following.items))
        self.message.setVisible(not following.items)
        self.answers.show_items(following.items if status and status.results else ())
        self.early_answers.show_items(() if status and status.results else following.items)
        if origin:
            self.bar.show_status(origin.title, status, is_paused=following.is_paused)
            self.sensors.show_sensors(status.sensors if status else ())

    def draw(self, outcome: Outcome) -> None:
        results, points = outcome.results, outcome.explorer.binned_records
        self.headline.show_figures(outcome.summary.figures, simulated=self.is_simulated)
        label_axis(self.plot, "bottom", wind_label(results))
        self.items.show_items(outcome.summary.items)
        self.findings_button.setText(f"All {counted(len(results.findings), 'finding')}")
        self.dots.show_points(points, palette := palettes.state_palette())
        shown = {curve.method: curve for curve in _shown_curves(results)}
        for method in shown.keys() - self.curves.keys():
            self.curves[method] = CurveItems(self.plot, style.LOOKS[method])
        for method, items in self.curves.items():
            items.draw(shown.get(method), results.settings.bins.width_ms, total=method == results.recommended)
        entries = [(self.curves[method].sample, curve.label) for method, curve in shown.items()]
        entries += self.curves[results.recommended].total_key() if results.recommended else []
        self.promised.setVisible(bool(results.iec and results.iec.reference))
        if results.iec and (promised := results.iec.reference):
            self.promised.setData(promised.wind_ms, promised.power_kw)
            entries.append((self.promised, "Reference"))
        names, counts = {each.value: each.title for each in State}, np.bincount(points.codes, minlength=256)
        self.legend.fill(entries + verdict_key(shown.values()) + palettes.key_for(names, palette, counts))
        wind_ms, power_kw = outcome.explorer.binned_extents
        self.set_home(
            self.plot,
            span(np.array(wind_ms), *(each.wind_ms for each in shown.values()), margin=0.03),
            span(np.array(power_kw), *(each.power_kw for each in shown.values()), margin=0.04),
        )

    def draw_selection(self, outcome: Outcome) -> None:
        selected, points = self.selected, outcome.explorer.binned_records
        chosen = dataclasses.replace(points, rows=outcome.explorer.binned_among(selected.samples)) if selected else None
        self.selected_dots.show_points(chosen, palettes.one_colour(style.SELECTED))
        self.dots.setOpacity(0.3 if selected else 0.75)
        self.readout.setText(self.at_rest())

    def rows(self, outcome: Outcome) -> Rows:
        return [
            {"method": curve.label, **point} for curve in _shown_curves(outcome.results) for point in curve.points()
        ]

    def dim(self, stale: bool) -> None:
        """A remedy is made for the settings of its result."""
        super().dim(stale)
        for widget in (self.headline, self.items, self.answers, self.report_button):
            widget.setEnabled(not stale)

    def hide_cursors(self) -> None:
        super().hide_cursors()
        self.ring.mark(None, None)

    def _show_title(self) -> None:
        self.plot.setTitle(self.caption(f"The curve over {self.dots.describe('record')}"))

    def _describe(self, wind_ms: float, power_kw: float) -> str:
        assert self.outcome
        points = self.outcome.explorer.binned_records
        self.ring.mark(points, row := self.dots.row_near(wind_ms, power_kw))
        if row is None:
            return f"{wind_ms:.2f} m/s, {power_kw:.1f} kW"
        time = clock_text(self.outcome.explorer.binned_start_us(row))
        return f"{time}   |   {points.x[row]:.2f} m/s, {points.y[row]:.1f} kW   |   {State(points.codes[row]).word}"

    def _click(self, wind_ms: float, power_kw: float) -> None:
        assert self.outcome
        if (row := self.dots.row_near(wind_ms, power_kw)) is not None:
            start_us, length_s = self.outcome.explorer.binned_start_us(row), self.outcome.results.records.averaging_s
            self.want_later(SelectionFilter(start=clock_text(start_us), end=clock_text(start_us + length_s * 1e6)))
