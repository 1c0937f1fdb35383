"""The dialog in which statuses and alarms are given a state."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from engine.screening.states import ABNORMAL, State
from engine.settings.screening import Codes

from ..widgets.basic import Choice, fit_to_screen, plain_label

if TYPE_CHECKING:
    from engine.campaign.model import Campaign

_MOST_VALUES = 1000


class CodesDialog(QDialog):
    """Ranges and wildcards from a settings file are listed as values of their own, and so are kept."""

    chosen = Signal(object)  # a list of Codes

    def __init__(self, parent: QWidget, campaign: Campaign, codes: Sequence[Codes]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Status codes")
        self._campaign = campaign
        self._states: dict[tuple[str, str], Any] = {(x.column, value): x.state for x in codes for value in x.values}
        self._channels = {each.name: each for each in campaign.likely_statuses()}
        self.column, self.state, self.values = Choice(20), Choice(20), QTreeWidget(columnCount=3)
        columns = list(dict.fromkeys([*(each.column for each in codes), *self._channels]))
        self.column.offer([(name, name) for name in columns], next(iter(columns), None))
        self.column.setPlaceholderText("No status; add an event log, or give a column that role")
        self.state.offer([("Not stated", None), *((each.title, each.word) for each in ABNORMAL)], None)
        self.values.setRootIsDecorated(False)
        self.values.setHeaderLabels(["Value", "Hours touched", "State"])
        self.values.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.values.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.values.header().setStretchLastSection(False)
        self.values.setColumnWidth(2, self.fontMetrics().horizontalAdvance("Underperforming") + 20)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout, above, below = QVBoxLayout(self), QFormLayout(), QFormLayout()
        above.addRow("Column", self.column)
        below.addRow("The selected values mean", self.state)
        layout.addWidget(plain_label(f"{Codes.__doc__} Screen then leaves those records out.", wrap=True))
        layout.addLayout(above)
        layout.addWidget(self.values, 1)
        layout.addLayout(below)
        layout.addWidget(self.buttons)
        fit_to_screen(self, 560, 480)
        self.column.activated.connect(self._list_values)
        self.values.itemSelectionChanged.connect(self._show_state)
        self.state.activated.connect(self._give_state)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._list_values()

    def accept(self) -> None:
        grouped: dict[tuple[str, Any], list[str]] = {}
        for (column, value), state in self._states.items():
            if state:
                grouped.setdefault((column, state), []).append(value)
        self.chosen.emit([Codes(column, tuple(values), state) for (column, state), values in grouped.items()])
        super().accept()

    def _list_values(self) -> None:
        name = self.column.currentData()
        steps = self._channels[name].status_values(_MOST_VALUES) if name in self._channels else {}
        self.values.clear()
        for value in dict.fromkeys([*(value for column, value in self._states if column == name), *steps]):
            hours = f"{steps[value] * self._campaign.step_s / 3600:,.1f}" if value in steps else ""
            item = QTreeWidgetItem(self.values, [value, hours, self._title(value)])
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._show_state()

    def _title(self, value: str) -> str:
        word = self._states.get((self.column.currentData(), value))
        return State[word.upper()].title if word else ""

    def _show_state(self) -> None:
        selected = self.values.selectedItems()
        word = self._states.get((self.column.currentData(), selected[0].text(0))) if selected else None
        self.state.setEnabled(bool(selected))
        self.state.setCurrentIndex(max(self.state.findData(word), 0))

    def _give_state(self) -> None:
        for item in self.values.selectedItems():
            self._states[self.column.currentData(), item.text(0)] = self.state.currentData()
            item.setText(2, self._title(item.text(0)))
