"""How the window is arranged and how it looks: layouts, themes and the presentation mode."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Sequence

from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMainWindow

from ..docks.base import Dock
from ..model.preferences import Preferences
from ..widgets import theme
from ..widgets.basic import fit_to_screen
from .workspace import Workspace

LAYOUTS = {"analysis": "Analysis", "field": "Field review", "presentation": "Presentation"}
_SIZE = (1366, 768)
_DOCK_CHARACTERS = 52
_FILTERS = 2  # the place on the left of the dock that takes the spare height
_FINDINGS_SHARE = {"analysis": 0.17, "field": 0.4, "presentation": 0.0}


class Layouts(QObject):
    changed = Signal()  # see `presenting` and the theme

    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        preferences: Preferences,
        left: Sequence[Dock],
        right: Sequence[Dock],
    ) -> None:
        super().__init__(window)
        self._window, self._workspace, self._preferences = window, workspace, preferences
        self._left, self._right, self.docks = list(left), list(right), [*left, *right]
        self._before: dict[str, QByteArray] | None = None  # the arrangement that a presentation interrupts
        for dock in self.docks:
            dock.height_changed.connect(functools.partial(self._make_room, dock))

    @property
    def presenting(self) -> bool:
        return self._before is not None

    def recall(self) -> None:
        """As the window was left, or else for analysis."""
        window = self._window
        fit_to_screen(window, *_SIZE)
        if window.size().toTuple() != _SIZE:
            window.setWindowState(Qt.WindowState.WindowMaximized)
        self._arrange("analysis")
        self._restore({name: self._preferences.layout(name) for name in self._state()})

    def remember(self) -> None:
        for name, state in (self._before or self._state()).items():
            self._preferences.save_layout(name, state)

    def use(self, name: str) -> None:
        self.present(False)
        self._arrange(name)
        if name == "field":
            self._workspace.tabs.turn_to("series")

    def use_theme(self, name: str) -> None:
        self._preferences.save_theme(name)
        self._dress(name=name)

    def present(self, wanted: bool) -> None:
        """Full screen, with large type and the plots alone."""
        if wanted and not self._before:
            self._before = self._state()
            self._arrange("presentation")
            self._dress(scale=theme.LARGE)
            self._window.showFullScreen()
            self._window.statusBar().showMessage("F11 or Esc ends the presentation.", 6000)
        elif self._before and not wanted:
            before, self._before = self._before, None
            self._dress(scale=1.0)
            self._window.showNormal()
            QApplication.sendPostedEvents()  # the window's least size must have shrunk with its type
            self._restore(before)

    def _arrange(self, name: str) -> None:
        """The common docks are on the left, and the others closed, in tabs on the right."""
        window = self._window
        for dock in self.docks:
            dock.setFloating(False)
            window.removeDockWidget(dock)
        shown = {"analysis": self._left, "field": self._left[: _FILTERS + 1], "presentation": []}[name]
        for dock in self._left:
            window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        for dock in self._right:
            window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            if dock is not self._right[0]:
                window.tabifyDockWidget(self._right[0], dock)
        for dock in self.docks:
            dock.setVisible(dock in shown)
        if shown:
            width = _DOCK_CHARACTERS * window.fontMetrics().averageCharWidth()
            window.resizeDocks(shown, [width] * len(shown), Qt.Orientation.Horizontal)
            heights = [dock.wanted_height for dock in shown]
            heights[_FILTERS] += max(window.height() - 70 - sum(heights), 0)
            window.resizeDocks(shown, heights, Qt.Orientation.Vertical)
        height, share = window.height() - 60, _FINDINGS_SHARE[name]
        self._workspace.setSizes([round(height * (1 - share)), round(height * share)])

    def _make_room(self, dock: Dock, growth: int) -> None:
        """The docks of a column get the height that they lack from those that can spare it.

        If that is too little for the one that has grown, the others scroll.
        """
        docked = [each for each in self.docks if each.isVisible() and not each.isFloating()]
        column = [each for each in docked if each.x() == dock.x() >= 0]  # a tab that is behind lies off the window
        if dock not in column or not column[1:]:
            return
        heights, wanted = {each: each.height() for each in column}, {each: each.wanted_height for each in column}

        def move(giver: Dock, taker: Dock, most: int, least: int) -> None:
            amount = max(min(most, heights[giver] - least), 0)
            heights[giver] -= amount
            heights[taker] += amount

        others = [each for each in column if each is not dock]
        for taker in (dock, *others):
            for giver in column:
                move(giver, taker, wanted[taker] - heights[taker], wanted[giver])
        if growth > 0:
            for giver in sorted(others, key=lambda each: -abs(each.y() - dock.y())):
                move(giver, dock, wanted[dock] - heights[dock], giver.minimumSizeHint().height())
        elif self._left[_FILTERS] in others:
            move(dock, self._left[_FILTERS], -growth, wanted[dock])
        self._window.resizeDocks(column, list(heights.values()), Qt.Orientation.Vertical)

    def _dress(self, **changes: str | float) -> None:
        wanted = dataclasses.replace(theme.current(), **changes)  # type: ignore[arg-type]
        if wanted != theme.current():
            theme.apply(wanted)
            self._workspace.tabs.rebuild()
        self.changed.emit()

    def _state(self) -> dict[str, QByteArray]:
        window = self._window
        return {
            "geometry": window.saveGeometry(),
            "docks": window.saveState(),
            "workspace": self._workspace.saveState(),
        }

    def _restore(self, state: dict[str, QByteArray]) -> None:
        self._window.restoreGeometry(state["geometry"])
        self._window.restoreState(state["docks"])
        self._workspace.restoreState(state["workspace"])
