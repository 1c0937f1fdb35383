"""What is selected, and the buttons that make a filter of it."""

from __future__ import annotations

import dataclasses
import functools

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QWidget

from engine.screening.states import STATES
from engine.settings.filters import filter_for

from ..model.selection import PlotSelection
from ..widgets.basic import Entry, plain_tip


class SelectionBar(QWidget):
    filter_made = Signal(object)

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__()
        self._selection = selection
        self.comment = Entry(placeholderText="Comment: why, for whoever reads the report")
        self.comment.setAccessibleName("Comment")
        self.states = QMenu(self)
        for state in STATES:
            self.states.addAction(state.title, functools.partial(self._make, state.word))
        self.buttons = {text: QPushButton(text) for text in ("Exclude", "Keep only", "Give a state", "Clear")}
        self.buttons["Exclude"].clicked.connect(lambda: self._make("exclude"))
        self.buttons["Keep only"].clicked.connect(lambda: self._make("keep"))
        self.buttons["Give a state"].setMenu(self.states)
        self.buttons["Clear"].clicked.connect(lambda: selection.select_records(None))
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(6, 0, 4, 2)
        self.row.setSpacing(3)
        self.row.addWidget(self.comment, 1)
        tips = (
            "Add a filter that rejects the selected records.",
            "Add a filter that rejects all other records.",
            "Count them as this in the screening, its losses and its filters.",
            "Select nothing (Esc).",
        )
        for button, tip in zip(self.buttons.values(), tips, strict=True):
            button.setToolTip(plain_tip(tip))
            self.row.addWidget(button)
        self.offer(count=0)

    def offer(self, count: int) -> None:
        for widget in (self.comment, *self.buttons.values()):
            widget.setEnabled(bool(count))
        self.buttons["Clear"].setEnabled(self._selection.records is not None)

    def _make(self, action: str) -> None:
        if selected := self._selection.records:
            changes = {"action": action, "comment": self.comment.text().strip()}
            self.comment.clear()
            self._selection.select_records(None)
            self.filter_made.emit(filter_for(dataclasses.replace(selected, **changes)))  # type: ignore[arg-type]
