"""The low row of a tab's pages."""

from __future__ import annotations

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar, QTabWidget


class _PageBar(QTabBar):
    """It paints itself, as a style sheet would stop the window's theme from reaching the pages."""

    def tabSizeHint(self, index: int) -> QSize:
        return self.fontMetrics().size(0, self.tabText(index)) + QSize(20, 6)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for i in range(self.count()):
                box = self.tabRect(i)
                if i == self.currentIndex():
                    painter.fillRect(box, self.palette().midlight() if self.hasFocus() else self.palette().window())
                    painter.fillRect(QRect(box.left(), box.bottom() - 1, box.width(), 2), self.palette().highlight())
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.tabText(i))


class Pages(QTabWidget):
    """With one page, there is no row."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setTabBar(_PageBar(drawBase=False, expanding=False, autoHide=True))
        self.setDocumentMode(True)
        self.tabBar().setAccessibleName(f"Pages of {name}")
