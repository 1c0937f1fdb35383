"""The numbers behind the current plot, to read and to copy."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QTableView

from engine.support.table_rows import heading
from engine.support.wording import inert

_MOST_ROWS = 200_000
_Index = QModelIndex | QPersistentModelIndex


def too_long(count: int) -> str:
    """Why so many rows cannot be copied or saved, if so."""
    advice = "Select fewer, or keep only these and use File → Export → Export the filtered series."
    return f"The table has {count:,} rows, and at most {_MOST_ROWS:,} can be taken. {advice}" * (count > _MOST_ROWS)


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
        self.rows: Sequence[dict[str, Any]] = []
        self.row = functools.lru_cache(64)(lambda i: self.rows[i])  # records' rows are made when asked for
        self.keys: list[str] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.keys)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        wanted = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return heading(self.keys[section]) if wanted and section < len(self.keys) else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        value = self.row(index.row())[self.keys[index.column()]]
        if role == Qt.ItemDataRole.TextAlignmentRole and isinstance(value, int | float):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return _text(value, 5) if role == Qt.ItemDataRole.DisplayRole else None


class NumberTable(QTableView):
    row_chosen = Signal(object, int)  # all rows, and which of them had a plain click
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._model, self._simulated = _Model(self), False
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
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

    def show_rows(self, rows: Sequence[dict[str, Any]], *, simulated: bool) -> None:
        keys, self._simulated = list(rows[0]) if rows else [], simulated
        other_columns = keys != self._model.keys
        self._model.beginResetModel()
        self._model.rows, self._model.keys = rows, keys
        self._model.row.cache_clear()
        self._model.endResetModel()
        if other_columns:
            is_whole = isinstance(rows, list)  # of records, only a few are ever measured
            self.horizontalHeader().setMinimumSectionSize(
                -1 if is_whole else self.fontMetrics().horizontalAdvance("-0.0012345 ")
            )
            self.resizeColumnsToContents()

    def copy(self) -> None:
        """Put the selected rows, or all if none is selected, on the clipboard as tab-separated text."""
        model = self._model
        spans = [range(each.top(), each.bottom() + 1) for each in self.selectionModel().selection()]  # type: ignore[attr-defined]
        if problem := too_long(sum(map(len, spans)) or len(model.rows)):
            self.refused.emit(problem)
            return
        chosen = sorted({row for each in spans for row in each}) or range(len(model.rows))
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
        if QGuiApplication.keyboardModifiers() == Qt.KeyboardModifier.NoModifier:
            self.row_chosen.emit(self._model.rows, index.row())
