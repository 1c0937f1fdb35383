"""A message above the plots. It does not block the window, so the cause can be corrected while it is read."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy

from . import theme
from .basic import plain_label

Remedy = tuple[str, Callable[[], object]]  # a button's text, and what it does


class Banner(QFrame):
    said = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.label = plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._kind = "error"
        self.buttons: dict[str, QPushButton] = {}
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(10, 5, 6, 5)
        self._row.addWidget(self.label, 1)
        self.hide()

    def say(self, message: str, *remedies: Remedy, error: bool = True) -> None:
        self._kind = "error" if error else "notice"
        self.said.emit(message)
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        for text, action in (*remedies, ("Close", self.hide)):
            button = self.buttons[text] = QPushButton(text)
            button.clicked.connect(lambda _checked=False, action=action: action())
            self._row.addWidget(button)
        self.label.setText(message)
        self.show()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.current().colour("other", self._kind)))
            painter.setBrush(QColor(theme.current().colour("other", f"{self._kind}_paper")))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
