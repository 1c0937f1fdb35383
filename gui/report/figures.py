"""Plots for paper: the window's own views, drawn off the screen."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QSize, QSizeF, Qt

from engine.support.charts import Chart

from ..model.outcome import Outcome
from ..model.selection import PlotSelection, telling_bin_ms
from ..plots.charts import ChartsView
from ..plots.tabs import view_class
from ..plots.view import View

_SHRINK = 0.62  # of plots on paper, against the window


class _Easel(ChartsView):
    """Shows one chart after another in the same plot, since making a plot costs more than filling it."""

    def __init__(self, selection: PlotSelection, *, simulated: bool) -> None:
        super().__init__(selection, {})
        self._simulated = simulated

    @property
    def is_simulated(self) -> bool:
        return self._simulated

    def put(self, chart: Chart) -> None:
        if not self.panels:
            self.draw_in_steps(self._lay_out([chart]))
            self.settle()
        self.forget_zoom()
        self.fill(next(iter(self.panels.values())), chart, is_first=True)


class Figures:
    """Each view that it gives is valid until the next. Close it."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._selection = outcome, PlotSelection()
        self._easels: dict[str, _Easel] = {}
        self._last: View | None = None

    def of_chart(self, chart: Chart, size: QSize) -> View:
        if chart.layout not in self._easels:
            self._easels[chart.layout] = _Easel(self._selection, simulated=self._outcome.results.campaign.simulated)
        _size(easel := self._easels[chart.layout], size)
        easel.put(chart)
        return easel

    def of_tab(self, topic: str, size: QSize) -> View:
        """Only the Drift tab has a selected bin."""
        if self._last:
            self._last.discard()
        selection = PlotSelection(self._selection)
        selection.select(telling_bin_ms(self._outcome.results) if topic == "drift" else None, 0)
        view: View = view_class(topic)(selection)
        self._last = view
        _size(view, size)
        view.show_outcome(self._outcome)
        return view

    def chart_on_paper(self, chart: Chart, size: QSizeF) -> View:
        """Its title is left to the caption."""
        return self.of_chart(replace(chart, title=""), (size / _SHRINK).toSize())

    def tab_on_paper(self, topic: str, size: QSizeF) -> View:
        return self.of_tab(topic, (size / _SHRINK).toSize())

    def close(self) -> None:
        for view in filter(None, [*self._easels.values(), self._last]):
            view.discard()


def _size(view: View, size: QSize) -> None:
    """The plots alone are shown, to no screen: a hidden widget is not laid out."""
    graphics = view.graphics
    if not graphics.isWindow():
        graphics.setParent(view, Qt.WindowType.Window)
        graphics.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        graphics.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
    graphics.resize(size)
    graphics.show()
    graphics.viewport().setUpdatesEnabled(False)
