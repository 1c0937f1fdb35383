"""The numbers behind the current plot, to read and to copy."""

from __future__ import annotations

import math
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QTableView

from engine.support.table_rows import heading
from engine.support.wording import inert

_Index = QModelIndex | QPersistentModelIndex


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{digits}g}" if math.isfinite(value) else ""
    if isinstance(value, list):
        return "; ".join(_text(item, digits) for item in value)
    return "" if value is None else str(value)


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows: list[dict[str, Any]] = []
        self.keys: list[str] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.keys)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        wanted = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return heading(self.keys[section]) if wanted and section < len(self.keys) else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        value = self.rows[index.row()][self.keys[index.column()]]
        if role == Qt.ItemDataRole.TextAlignmentRole and isinstance(value, int | float):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return _text(value, 5) if role == Qt.ItemDataRole.DisplayRole else None


class NumberTable(QTableView):
    bin_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._model, self._simulated = _Model(self), False
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAccessibleName("Table")
        self.clicked.connect(self._choose)
        copy = QAction("Copy", self, shortcut=QKeySequence(QKeySequence.StandardKey.Copy))
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_rows(self, rows: list[dict[str, Any]], *, simulated: bool) -> None:
        keys, self._simulated = list(rows[0]) if rows else [], simulated
        other_columns = keys != self._model.keys
        self._model.beginResetModel()
        self._model.rows, self._model.keys = rows, keys
        self._model.endResetModel()
        if other_columns:
            self.resizeColumnsToContents()

    def copy(self) -> None:
        """Put the selected rows, or all if none is selected, on the clipboard as tab-separated text."""
        model = self._model
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows()) or range(len(model.rows))
        lines = [[*(inert(heading(key)) for key in model.keys), *["Data"] * self._simulated]]
        for i in chosen:
            lines.append(
                [
                    *(inert(value) if isinstance(value, str) else _text(value, 10) for value in model.rows[i].values()),
                    *["simulated"] * self._simulated,
                ]
            )
        QGuiApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines))

    def _choose(self, index: QModelIndex) -> None:
        if (bin_ms := self._model.rows[index.row()].get("bin_ms")) is not None:
            self.bin_chosen.emit(bin_ms)
