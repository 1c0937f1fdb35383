"""A tree's cells that grow to show all of their text."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QTreeView


class WrappingDelegate(QStyledItemDelegate):
    """For a column with check boxes. Qt wraps the text, but leaves the row one line high."""

    def __init__(self, tree: QTreeView) -> None:
        super().__init__(tree)
        self._tree = tree
        tree.setWordWrap(True)
        tree.header().sectionResized.connect(self._lay_out)

    def sizeHint(self, option: Any, index: Any) -> QSize:
        box = self._tree.style().pixelMetric(QStyle.PixelMetric.PM_IndicatorWidth)
        room = QRect(0, 0, max(self._tree.columnWidth(index.column()) - box - 14, 20), 0)
        text = self._tree.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, index.data() or "")
        return QSize(room.width(), text.height() + 3)

    def _lay_out(self) -> None:
        self._tree.scheduleDelayedItemsLayout()
