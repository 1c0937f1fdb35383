"""The words of the Summary tab: the result in large type, and the ranked list with its buttons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from . import theme
from .basic import in_a_row, plain_label, plain_tip, tool_button

if TYPE_CHECKING:
    from engine.output.summary.headline import Figure
    from engine.output.summary.obstacles import Item

_LARGE = 1.75
_WITHOUT_PLOT = ("away", "quiet", "unread", "held", "result", "unfinished")
_MARKS = {"warning": ("!", "error"), "open": ("○", "notice"), "done": ("✓", "done")}


def _bold(label: QLabel, scale: float = 1.0) -> QLabel:
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.values = {key: _bold(plain_label(wrap=True), _LARGE) for key in ("aep", "ratio")}
        self.bases = {key: plain_label(wrap=True) for key in ("aep", "ratio", "steady")}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(12, 6, 8, 4)
        self._grid.setVerticalSpacing(1)
        self._grid.setHorizontalSpacing(24)
        for column, key in enumerate(self.values):
            self._grid.addWidget(self.values[key], 0, column)
            self._grid.addWidget(self.bases[key], 1, column)
            self.bases[key].setAlignment(Qt.AlignmentFlag.AlignTop)
        self._grid.addWidget(self.bases["steady"], 2, 0, 1, 2)
        for label in (*self.values.values(), *self.bases.values()):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_figures(self, figures: Sequence[Figure], *, simulated: bool) -> None:
        by_key = {each.key: each for each in figures}
        for key, basis in self.bases.items():
            figure, value = by_key.get(key), self.values.get(key)
            text = "Simulated data. " * (simulated and figure is figures[0]) + figure.basis if figure else ""
            basis.setText(f"{figure.value}. {text}" if figure and figure.value and not value else text)
            basis.setVisible(figure is not None)
            if value:
                value.setText(figure.value if figure else "")
                value.setVisible(figure is not None)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, int("ratio" in by_key))


class ItemRow(QWidget):
    def __init__(self, item: Item, owner: ItemList) -> None:
        super().__init__()
        self.item, (sign, colour) = item, _MARKS[item.status]
        mark = _bold(QLabel(sign, alignment=Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop))
        mark.setStyleSheet(f"color: {theme.current().colour('other', colour)}")
        mark.setAccessibleName(item.status)
        mark.setFixedWidth(self.fontMetrics().height())
        self.title, self.effect = plain_label(wrap=True), plain_label(wrap=True)
        self.title.setText(item.text)
        self.effect.setText(item.effect)
        self.effect.setAlignment(Qt.AlignmentFlag.AlignTop)
        if item.status == "warning":
            _bold(self.title)
        self.show_button = tool_button("Show", "Turn to the plot that shows it.", lambda: owner.shown.emit(item))
        self.remedy_button = None
        if remedy := item.remedy:
            tip = "It can be undone." * bool(remedy.changes) + f" On the command line: {remedy.option}" * bool(
                remedy.option
            )
            self.remedy_button = tool_button(
                remedy.label, tip and plain_tip(tip.strip()), lambda: owner.remedied.emit(remedy)
            )
        grid, buttons = QGridLayout(self), in_a_row(*filter(None, (self.show_button, self.remedy_button)))
        if item.key in _WITHOUT_PLOT or (item.key == "news" and not item.records):
            self.show_button.hide()
        grid.setContentsMargins(2, 5, 4, 5)
        grid.setHorizontalSpacing(4)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        grid.addWidget(mark, 0, 0)
        grid.addWidget(self.title, 0, 1, 1, 1 + bool(item.effect))
        grid.addWidget(buttons, int(bool(item.effect)), 2, Qt.AlignmentFlag.AlignTop)
        if item.effect:
            grid.addWidget(self.effect, 1, 1)
        else:
            self.title.setAlignment(Qt.AlignmentFlag.AlignTop)


class ItemList(QScrollArea):
    shown = Signal(object)  # the item
    remedied = Signal(object)  # its remedy

    def __init__(self, name: str = "Before the report") -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows: list[ItemRow] = []

    def row(self, key: str) -> ItemRow | None:
        return next((each for each in self.rows if each.item.key == key), None)

    def show_items(self, items: Sequence[Item]) -> None:
        if list(items) == [each.item for each in self.rows]:
            return
        column = QVBoxLayout(body := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        body.setBackgroundRole(QPalette.ColorRole.Base)
        self.rows = [ItemRow(each, self) for each in items]
        for row in self.rows:
            column.addWidget(line := QFrame(frameShape=QFrame.Shape.HLine))
            line.setForegroundRole(QPalette.ColorRole.Midlight)
            column.addWidget(row)
        column.addStretch(1)
        place = self.verticalScrollBar().value()
        if old := self.takeWidget():
            old.deleteLater()  # one of its buttons may have led here
        self.setWidget(body)
        self.verticalScrollBar().setValue(place)
