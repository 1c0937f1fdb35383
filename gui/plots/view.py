"""What every tab has: plots with a cursor read-out, a home zoom, a message in their place, and a table."""

from __future__ import annotations

import contextlib
import html
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from engine.analysis.results import Finding
from engine.explore.explorer import Selected
from engine.settings import SelectionFilter
from engine.support.errors import InputError

from ..model.outcome import Loaded, Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice, ElidedLabel, plain_label
from . import style
from .labels import Title, label_axis
from .parts import Range

Rows = Sequence[dict[str, Any]]
_DOUBLE_CLICK_MS = 300
_AXIS_WIDTH = 58  # the same for all, so that plots above each other line up


@dataclass
class _Pane:
    describe: Callable[[float, float], str]
    click: Callable[[float, float], None] | None
    cursor: pg.InfiniteLine
    home: tuple[Range, Range] | None = None


class View(QWidget):
    """Subclasses add plots with `add_plot`, and fill them in `draw` and `draw_selection`."""

    hint = "Wheel: zoom.  Drag: pan.  Double click: show all."
    table_changed = Signal()
    filter_made = Signal(object)
    finding_wanted = Signal(object)  # its plot, bin or records should be shown
    setting_wanted = Signal(str)  # the key of a setting whose editor should be shown
    setting_edited = Signal(str, object)

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__()
        self.selection = selection
        self.outcome: Outcome | None = None
        self.menu = QMenu(self)
        style.follow_theme()
        self.graphics = pg.GraphicsLayoutWidget()
        self.graphics.setFont(style.font())
        self.graphics.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.graphics.ci.setContentsMargins(4, 4, 8, 2)
        self.graphics.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.graphics.customContextMenuRequested.connect(self._pop_menu)
        self.graphics.scene().sigMouseMoved.connect(self._moved)
        self.graphics.scene().sigMouseClicked.connect(self.clicked)
        self.message = plain_label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setContentsMargins(120, 0, 120, 0)
        self.readout = ElidedLabel()
        self.controls = QHBoxLayout()
        self.controls.setContentsMargins(6, 2, 4, 2)
        self.controls.setSpacing(8)
        self.controls.addWidget(self.readout, 1)
        self._panes: dict[pg.PlotItem, _Pane] = {}

        drawn = QWidget()
        column = self.body = QVBoxLayout(drawn)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.graphics, 1)
        column.addLayout(self.controls)
        empty = QWidget()
        self.offers = QVBoxLayout(empty)  # subclasses may put buttons beneath the message
        self.offers.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.offers.addWidget(self.message)
        self.frame, self._stack = QVBoxLayout(self), QStackedLayout()
        self.frame.setContentsMargins(0, 0, 0, 0)
        self.frame.setSpacing(0)
        self.frame.addLayout(self._stack, 1)
        self._stack.addWidget(empty)
        self._stack.addWidget(drawn)
        self._steps: Iterator[None] = iter(())
        self._stepper = QTimer(self, interval=1)
        self._stepper.timeout.connect(self._step)
        self._wanted: Finding | None = None
        self._patience = QTimer(self, singleShot=True)
        self._patience.timeout.connect(lambda: self.finding_wanted.emit(self._wanted))
        self._selection_moved = False
        selection.changed.connect(self.follow_selection)
        self.graphics.installEventFilter(self)

    # For subclasses

    def unavailable(self, outcome: Outcome) -> str | None:
        """Why there is nothing to draw, if so."""
        return None

    def draw(self, outcome: Outcome) -> None:
        raise NotImplementedError

    def draw_selection(self, outcome: Outcome) -> None:
        """Show the selected wind bin."""

    def rows(self, outcome: Outcome) -> Rows:
        """The numbers behind the plots."""
        raise NotImplementedError

    def add_plot(
        self,
        left: str,
        bottom: str,
        describe: Callable[[float, float], str],
        click: Callable[[float, float], None] | None = None,
        *,
        cursor: bool = True,
        **place: Any,
    ) -> pg.PlotItem:
        """A plot whose read-out is `describe(x, y)`. `place` goes to pyqtgraph's addPlot."""
        plot = self.graphics.addPlot(enableMenu=False, **place)
        plot.hideButtons()
        plot.disableAutoRange()
        plot.showGrid(x=True, y=True, alpha=0.12)
        plot.getAxis("left").setWidth(style.scaled(_AXIS_WIDTH))
        Title(plot)
        for side, text in (("left", left), ("bottom", bottom)):
            plot.getAxis(side).setTickFont(style.font())
            plot.getAxis(side).label.setFont(style.font())
            plot.getAxis(side).enableAutoSIPrefix(False)
            label_axis(plot, side, text)
        line = pg.InfiniteLine(pen=style.pen(style.FAINT) if cursor else pg.mkPen(None))
        line.hide()
        plot.addItem(line, ignoreBounds=True)
        self._panes[plot] = _Pane(describe, click, line)
        return plot

    def draw_in_steps(self, steps: Iterator[None]) -> None:
        """The event loop runs between the steps, and the old picture stays meanwhile. They replace any others."""
        self._steps = steps
        self.graphics.setUpdatesEnabled(False)
        self._stepper.start()
        if not self.isVisible():
            self.settle()

    def remove_plots(self) -> None:
        self._panes.clear()
        self.graphics.clear()

    def add_control(self, text: str, tip: str, widget: QWidget) -> None:
        """Put a widget, with a label unless `text` is empty, in the row beneath the plots."""
        widget.setToolTip(tip)
        if text:
            widget.setAccessibleName(text)
            self.controls.addWidget(QLabel(text))
        self.controls.addWidget(widget)

    def add_offer(self, text: str, action: Callable[[], object]) -> QPushButton:
        """A button that shows with the message."""
        button = QPushButton(text)
        button.clicked.connect(lambda: action())
        self.offers.addWidget(button, 0, Qt.AlignmentFlag.AlignHCenter)
        return button

    def add_override(self, key: str) -> QPushButton:
        """A button that leads to the settings behind this view."""
        button = QPushButton("Settings…")
        button.clicked.connect(lambda: self.setting_wanted.emit(key))
        self.add_control("", "Show what was chosen automatically, and override it.", button)
        return button

    def set_home(self, plot: pg.PlotItem, x: Range, y: Range) -> None:
        """Set the range that shows everything. An axis that the user has zoomed stays as it is."""
        pane = self._panes[plot]
        for axis, setter in enumerate((plot.setXRange, plot.setYRange)):
            if plot.vb.linkedView(axis):  # before they are laid out, it would distort the range of its leader
                continue
            if pane.home is None or np.allclose(plot.viewRange()[axis], pane.home[axis], rtol=1e-12):
                setter(*(x, y)[axis], padding=0)
        pane.home = x, y

    def forget_zoom(self, *plots: pg.PlotItem) -> None:
        for plot in plots or self._panes:
            self._panes[plot].home = None

    @property
    def selected(self) -> Selected | None:
        """The selected records. A selection on a channel that these data lack has none."""
        with contextlib.suppress(InputError):
            if self.outcome and self.selection.records:
                return self.outcome.explorer.selected(self.selection.records)
        return None

    def at_rest(self) -> str:
        """The read-out while the mouse points at nothing."""
        return selected.describe() if (selected := self.selected) else self.hint

    def want_later(self, records: SelectionFilter) -> None:
        """Go to the records that were clicked, unless that click turns out to be half of a double one."""
        self._wanted = Finding("", "explore", records=records)
        self._patience.start(min(QApplication.doubleClickInterval(), _DOUBLE_CLICK_MS))

    def caption(self, text: str) -> str:
        """A plot title, which says so if the data are simulated."""
        return " · ".join(filter(None, ["<b>Simulated data</b>" if self.is_simulated else "", html.escape(text)]))

    # For the window

    @property
    def is_drawn(self) -> bool:
        return self.outcome is not None

    @property
    def is_simulated(self) -> bool:
        return self.outcome is not None and self.outcome.results.campaign.simulated

    def show_data(self, loaded: Loaded | None) -> None:
        """For a view that needs no result."""

    def show_outcome(self, outcome: Outcome | None) -> None:
        if outcome is None or self.outcome is None or _scales(outcome) != _scales(self.outcome):
            self.forget_zoom()
        reason = self.unavailable(outcome) if outcome else "No result yet."
        self.outcome = None if reason else outcome
        self.show_message(reason)
        if self.outcome:
            self.draw(self.outcome)
            self.draw_selection(self.outcome)
        self._selection_moved = False
        self.table_changed.emit()

    def show_message(self, reason: str | None) -> None:
        """Show why there is nothing to draw; with None, the plots."""
        self.message.setText(reason or "")
        self.readout.setText(self.hint)
        self._stack.setCurrentIndex(0 if reason else 1)

    def hide_cursors(self) -> None:
        for pane in self._panes.values():
            pane.cursor.hide()

    def settle(self) -> None:
        """Finish drawing now."""
        while self._stepper.isActive():
            self._step()

    def table(self) -> Rows:
        return self.rows(self.outcome) if self.outcome else []

    def dim(self, stale: bool) -> None:
        self.graphics.ci.setOpacity(0.35 if stale else 1.0)

    def reset_zoom(self) -> None:
        for plot, pane in self._panes.items():
            if pane.home:
                plot.setRange(xRange=pane.home[0], yRange=pane.home[1], padding=0)

    def follow_selection(self, *, now: bool = False) -> None:
        """A hidden view only takes note that the selection has moved, and catches up with `now`."""
        moved, self._selection_moved = self._selection_moved or not now, False
        if moved and not (now or self.isVisible()):
            self._selection_moved = True
        elif moved and self.outcome:
            self.draw_selection(self.outcome)

    def choices(self) -> list[object]:
        """What is chosen beneath the plots."""
        return [each.currentData() for each in self.findChildren(Choice)]

    def set_choices(self, values: list[object]) -> None:
        for choice, value in zip(self.findChildren(Choice), values, strict=True):
            if (index := choice.findData(value)) not in (-1, choice.currentIndex()):
                choice.setCurrentIndex(index)
                choice.activated.emit(index)

    def discard(self) -> None:
        self.selection.changed.disconnect(self.follow_selection)
        self._stepper.stop()
        self.outcome = None
        self.hide()
        self.deleteLater()

    def eventFilter(self, _graphics: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.hide_cursors()
            self.readout.setText(self.at_rest())
        return False

    def _step(self) -> None:
        try:
            next(self._steps)
        except StopIteration:
            self._stepper.stop()
            self.graphics.setUpdatesEnabled(True)

    def _under(self, position: QPointF) -> tuple[pg.PlotItem, float, float] | None:
        for plot in self._panes:
            if self.is_drawn and plot.isVisible() and plot.vb.sceneBoundingRect().contains(position):
                point = plot.vb.mapSceneToView(position)
                return plot, point.x(), point.y()
        return None

    def _moved(self, position: QPointF) -> None:
        if QApplication.mouseButtons() != Qt.MouseButton.NoButton:  # a drag needs the time
            return
        hit = self._under(position)
        for plot, pane in self._panes.items():
            linked = hit is not None and _x_leader(plot) is _x_leader(hit[0])
            pane.cursor.setVisible(linked)
            if hit and linked:
                pane.cursor.setPos(hit[1])
        self.readout.setText(self._panes[hit[0]].describe(*hit[1:]) if hit else self.at_rest())

    def clicked(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if event.double():
            self._patience.stop()
            self.reset_zoom()
        elif (hit := self._under(event.scenePos())) and (click := self._panes[hit[0]].click):
            click(*hit[1:])

    def _pop_menu(self, position: QPoint) -> None:
        self.menu.popup(self.graphics.mapToGlobal(position))


def _x_leader(plot: pg.PlotItem) -> pg.ViewBox:
    return plot.vb.linkedView(0) or plot.vb


def _scales(outcome: Outcome) -> tuple[object, ...]:
    """What a zoom depends on: if this changes, the old zoom means nothing."""
    results = outcome.results
    return outcome.subject, results.power.column, results.power.unit, results.wind.unit
