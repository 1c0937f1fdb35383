"""The tabs of plots, and their pages. A view is built when it is first wanted, and drawn only when it is seen."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ..model.outcome import Loaded, Outcome
from ..model.selection import PlotSelection
from ..widgets.page_bar import Pages

if TYPE_CHECKING:
    from .view import View

TABS = {  # each with its pages, by the module in `plots` that holds the class of that name
    "Summary": {"summary": "Summary"},
    "Curves": {"curves": "Power curves"},
    "Explore": {
        "explore": "Records",
        "series": "Time series",
        "screening": "States and losses",
        "coverage": "Coverage",
    },
    "Dynamics": {
        "drift": "Drift",
        "states": "By state",
        "checks": "Assumptions",
        "alignment": "Alignment",
        "coherence": "Coherence",
    },
    "Wind": {"wind": "Wind"},
    "IEC": {"iec": "IEC"},
    "Studies": {"studies": "Studies"},
}
TITLES = {topic: title for pages in TABS.values() for topic, title in pages.items()}
HELP = {
    "summary": "window.md#summary",
    "explore": "explore.md",
    "curves": "methods.md#verdicts",
    "screening": "screening.md",
    "drift": "methods.md#langevin",
    "states": "methods.md#by-operating-state",
    "checks": "methods.md#verdicts",
    "alignment": "methods.md#preparing-the-wind",
    "coherence": "window.md#tabs",
    "wind": "wind-sources.md",
    "series": "explore.md",
    "iec": "iec.md",
    "studies": "studies.md",
    "coverage": "data-files.md#the-time-base",
}
_SAME_WIND_AXIS = ("curves", "drift")
_DYNAMICS = list(TABS).index("Dynamics")
_OTHER_NAMES = {"dynamics": "drift", "assumptions": "checks"}  # for --view


def view_class(topic: str) -> Any:
    return getattr(importlib.import_module(f".{topic}", __package__), f"{topic.capitalize()}View")


class PlotTabs(QTabWidget):
    built = Signal(str, object)  # a topic and its new view
    table_changed = Signal()  # that of the view in front, or another view came to the front

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(documentMode=True)
        self._selection, self._views = selection, dict[str, Any]()
        self._outcome: Outcome | None = None
        self._loaded: Loaded | None = None
        self._behind: set[str] = set()  # views that have not drawn the outcome yet
        self._choices: dict[str, list[object]] = {}  # of the views that wait to be built again
        self._stale = self._syncing = self._turning = False
        self._pages: dict[str, QWidget] = {}
        self.groups: list[QTabWidget] = []
        for name, pages in TABS.items():
            self.groups.append(group := Pages(name))
            for topic, title in pages.items():
                QVBoxLayout(page := QWidget()).setContentsMargins(0, 0, 0, 0)
                self._pages[topic] = page
                group.addTab(page, title)
            group.currentChanged.connect(self._bring_up)
            self.addTab(group, name)
        self.currentChanged.connect(self._bring_up)

    @property
    def topic(self) -> str:
        return list(list(TABS.values())[self.currentIndex()])[self.groups[self.currentIndex()].currentIndex()]

    @property
    def front(self) -> View | None:
        """None until the tabs are first seen."""
        return self._views.get(self.topic)

    def turn_to(self, topic: str) -> Any:
        self.show_named(topic)
        return self.view(topic)

    def show_named(self, name: str | None) -> None:
        """A page, or a tab's first. It is built only once it is seen."""
        if name:
            page = self._pages[_OTHER_NAMES.get(name, name)]
            index = next(i for i, group in enumerate(self.groups) if group.indexOf(page) >= 0)
            self._turning = True
            self.setTabVisible(index, True)
            self.groups[index].setCurrentWidget(page)
            self.setCurrentIndex(index)
            self._turning = False
            self._bring_up()

    def prepare(self, topic: str) -> None:
        if topic not in self._views:
            self._build(topic)

    def view(self, topic: str) -> Any:
        """Built and up to date."""
        self.prepare(topic)
        view = self._views[topic]
        if topic in self._behind:
            self._behind.discard(topic)
            self._syncing = True  # each view keeps or resets its own zoom
            view.show_data(self._loaded)
            view.show_outcome(self._outcome)
            self._syncing = False
            if topic in self._choices:
                view.set_choices(self._choices.pop(topic))
        view.follow_selection(now=True)
        return view

    def show_outcome(self, outcome: Outcome | None) -> None:
        self._outcome = outcome
        self._fall_behind()

    def show_data(self, loaded: Loaded | None) -> None:
        self._loaded = loaded
        if "coverage" in self._views:
            self._behind.add("coverage")
        self._bring_up()

    def dim(self, stale: bool) -> None:
        self._stale = stale
        for view in self._views.values():
            view.dim(stale)

    def rebuild(self) -> None:
        """For other colours or another type size."""
        for topic, view in self._views.items():
            self._choices.setdefault(topic, view.choices())
            view.discard()
        self._views = {}
        self._fall_behind()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._bring_up()

    def _fall_behind(self) -> None:
        self._behind = set(self._views)
        self._bring_up()

    def _bring_up(self) -> None:
        has_dynamics = self._outcome is None or self._outcome.results.samples.is_fast
        if (
            self.isTabVisible(_DYNAMICS) != (is_wanted := has_dynamics or self.currentIndex() == _DYNAMICS)
            and not self._turning
        ):
            self.setTabVisible(_DYNAMICS, is_wanted)
        if self.isVisible() and not self._turning:
            self.view(self.topic)
            self.table_changed.emit()

    def _build(self, topic: str) -> None:
        view = self._views[topic] = view_class(topic)(self._selection)
        self._behind.add(topic)
        self._pages[topic].layout().addWidget(view)  # type: ignore[union-attr]
        view.show()  # or it would count as hidden until the event loop runs
        view.dim(self._stale)
        view.table_changed.connect(lambda: self.table_changed.emit() if topic == self.topic else None)
        if topic in _SAME_WIND_AXIS:
            view.plot.sigXRangeChanged.connect(lambda: self._share_wind_axis(topic))
        self.built.emit(topic, view)
        if topic in _SAME_WIND_AXIS and (other := self._other(topic)) in self._views:
            self.view(topic)
            self._share_wind_axis(other)

    def _other(self, topic: str) -> str:
        return _SAME_WIND_AXIS[topic == _SAME_WIND_AXIS[0]]

    def _share_wind_axis(self, topic: str) -> None:
        """pyqtgraph's own link lines axes up on the screen, which is wrong for plots in different tabs."""
        if not self._syncing and (target := self._views.get(self._other(topic))) and self._views[topic].is_drawn:
            self._syncing = True
            target.plot.setXRange(*self._views[topic].plot.viewRange()[0], padding=0)
            self._syncing = False
