"""A tab that shows charts, a page at a time."""

from __future__ import annotations

import functools
import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyqtgraph as pg

from engine.campaign.iso_time import iso_time
from engine.support.charts import Chart, Pages, by_page

from ..model.selection import PlotSelection
from ..widgets.basic import Choice, lay_out_now, plain_label
from . import polar
from .chart_items import draw_chart, home_of
from .labels import Legend, label_axis
from .row_axis import ClassAxis
from .time_axis import TimeAxis
from .view import Rows, View

_TO_SCALE = ("to-scale", "polar")


@dataclass(eq=False)
class Panel:
    chart: Chart
    plot: pg.PlotItem
    legend: Legend
    items: list[Any] = field(default_factory=list)


class ChartsView(View):
    """Subclasses hand what there is to `show_charts`."""

    def __init__(self, selection: PlotSelection, pages: Pages) -> None:
        super().__init__(selection)
        self.pages, self.panels = pages, dict[str, Panel]()
        self.page_choice, self.table_choice = Choice(14), Choice(22)
        self.notes = plain_label(wrap=True)
        self.notes.setContentsMargins(8, 4, 8, 4)
        self.body.insertWidget(0, self.notes)
        self._charts: Sequence[Chart] = ()
        self._wanted_page: str | None = None
        self.page_choice.activated.connect(lambda: self.show_page(self.page_choice.currentData()))
        self.table_choice.activated.connect(self.table_changed)
        if pages:
            self.add_control("Page", "The plots to show.", self.page_choice)
        self.add_control("Table", "What the Table tab lists. A click on a plot chooses its table.", self.table_choice)

    def show_page(self, title: str) -> None:
        self._wanted_page = title
        self.show_charts(self._charts)
        self.table_changed.emit()

    def show_chart(self, key: str) -> None:
        """Turn to the page of a chart, and to its table."""
        if title := next((title for title, keys in self.pages.items() if key in keys), None):
            self.show_page(title)
        self._choose_table(key)

    def show_charts(self, charts: Sequence[Chart]) -> None:
        self._charts, pages = charts, by_page(charts, self.pages)
        title = self._wanted_page if self._wanted_page in pages else next(iter(pages), None)
        self.page_choice.offer([(each, each) for each in pages], title)
        shown = pages[title] if title else []
        self.draw_in_steps(self._drawing(shown))
        self.notes.setText("\n".join(note for each in shown for note in each.notes))
        self.notes.setVisible(bool(self.notes.text()))
        on_page = self.pages[title] if title else ()
        tables = [(each.title, each.key) for each in charts if each.key in on_page and each.rows]
        keys = [key for _, key in tables]
        chosen = self.table_choice.currentData()
        self.table_choice.offer(tables, chosen if chosen in keys else next(iter(keys), None))

    def table(self) -> Rows:
        wanted = self.table_choice.currentData() if self.is_drawn else None
        return next((each.rows for each in self._charts if each.key == wanted), [])

    def clicked_on(self, key: str, x: float, y: float) -> None:
        """A click in the chart with this key, in the units of its axes."""
        self._choose_table(key)

    def _drawing(self, shown: Sequence[Chart]) -> Iterator[None]:
        if [(each.key, each.layout) for each in shown] != [(key, p.chart.layout) for key, p in self.panels.items()]:
            yield from self._lay_out(shown)
        for i, chart in enumerate(shown):
            self.fill(self.panels[chart.key], chart, is_first=not i)
            yield

    def _lay_out(self, charts: Sequence[Chart]) -> Iterator[None]:
        self.remove_plots()
        self.panels = {}
        yield
        places = [(i // 2, i % 2, 1 + (i == len(charts) - 1 and i % 2 == 0)) for i in range(len(charts))]
        if len(charts) == 3 and charts[0].layout == "over-time":
            places = [(0, 0, 2), (1, 0, 1), (1, 1, 1)]
        for chart, (row, column, width) in zip(charts, places, strict=True):
            place: dict[str, Any] = {"row": row, "col": column, "colspan": width}
            place["axisItems"] = {"bottom": TimeAxis() if chart.layout == "over-time" else ClassAxis()}
            describe = functools.partial(self._describe, chart.key)
            click = functools.partial(self.clicked_on, chart.key)
            plot = self.add_plot("", "", describe, click, cursor=chart.layout != "polar", **place)
            plot.setAspectLocked(chart.layout in _TO_SCALE)
            for side in ("left", "bottom") if chart.layout == "polar" else ():
                plot.hideAxis(side)
            self.panels[chart.key] = Panel(chart, plot, Legend(plot))
            yield

    def fill(self, panel: Panel, chart: Chart, *, is_first: bool) -> None:
        for item in panel.items:
            panel.plot.removeItem(item)
        if chart.axes != panel.chart.axes:
            self.forget_zoom(panel.plot)
        panel.chart = chart
        panel.items, entries = draw_chart(panel.plot, chart)
        panel.legend.fill(entries)
        if isinstance(axis := panel.plot.getAxis("bottom"), ClassAxis):
            axis.set_names(chart.x_names)
        panel.plot.setTitle(self.caption(chart.title) if is_first else html.escape(chart.title))
        for side, text in zip(("bottom", "left"), chart.axes, strict=True) if chart.layout != "polar" else ():
            label_axis(panel.plot, side, text)
        if chart.layout in _TO_SCALE:
            self.forget_zoom(panel.plot)
            lay_out_now()
        self.set_home(panel.plot, *home_of(chart))

    def _choose_table(self, key: str) -> None:
        if (index := self.table_choice.findData(key)) >= 0:
            self.table_choice.setCurrentIndex(index)
            self.table_changed.emit()

    def _describe(self, key: str, x: float, y: float) -> str:
        chart = self.panels[key].chart
        if chart.layout == "polar":
            return polar.described(chart, x, y)
        where = f"{chart.axes[0]}: {x:.4g}"
        if chart.layout == "over-time":
            where = iso_time(round(min(max(x, 0), 4e9)) * 1e6).replace("T", " ")
        elif chart.x_names:
            where = chart.x_names[min(max(round(x), 0), len(chart.x_names) - 1)]
        return f"{where}   |   {chart.axes[1]}: {y:.4g}"
