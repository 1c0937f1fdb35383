"""Titles, legends and axis labels. They show plain text, and shrink rather than outgrow a small plot."""

from __future__ import annotations

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QSizeF, Qt

from . import style

_TITLE_POINTS = 11
_SMALLEST = 0.5


class Title(pg.LabelItem):
    def __init__(self, plot: pg.PlotItem) -> None:
        """Takes the place of the plot's own."""
        super().__init__("", size=f"{style.scaled(_TITLE_POINTS)}pt", parent=plot)
        plot.layout.removeItem(plot.titleLabel)
        plot.titleLabel = self
        plot.layout.addItem(self, 0, 1)
        plot.setTitle(None)

    def updateMin(self) -> None:
        """It asks for no room."""

    def sizeHint(self, hint: Qt.SizeHint, _constraint: QSizeF | None = None) -> QSizeF:
        return QSizeF(-1, -1) if hint == Qt.SizeHint.MaximumSize else QSizeF(0, 0)

    def resizeEvent(self, event: Any) -> None:
        room = self.rect().width() + 20  # it may reach over the axis
        self.item.setScale(min(max(room / self.item.boundingRect().width(), _SMALLEST), 1))
        super().resizeEvent(event)


class Legend(pg.LegendItem):
    def __init__(self, plot: pg.PlotItem, offset: tuple[int, int] = (10, 6)) -> None:
        size = f"{style.font().pointSizeF():g}pt"
        super().__init__(offset=offset, verSpacing=-5, brush=style.tint(style.PAPER, 200), labelTextSize=size)
        self.setFlag(self.GraphicsItemFlag.ItemIgnoresTransformations, False)  # or it could not shrink
        self.setParentItem(plot.vb)
        plot.vb.sigResized.connect(self._fit)

    def fill(self, entries: list[tuple[Any, str]], columns: int = 1) -> None:
        """Show these samples with their texts."""
        self.clear()
        self.setColumnCount(columns)
        for sample, text in entries:
            self.addItem(sample, html.escape(text))
        self.layout.invalidate()
        self.resize(self.layout.effectiveSizeHint(Qt.SizeHint.MinimumSize))  # it would keep its largest size
        for sample, _ in self.items:
            sample.mouseClickEvent = lambda event: None  # pyqtgraph would hide the sample, and not the curve
        self.setVisible(bool(entries))
        self._fit()

    def shares(self) -> tuple[float, float]:
        """Of the plot's width and height, with its distance from the edge."""
        room, box = self.parentItem().rect(), self.mapRectToParent(self.rect())
        return (box.width() + 8) / max(room.width(), 1), (box.height() + 10) / max(room.height(), 1)

    def _fit(self) -> None:
        room, box = self.parentItem().rect(), self.rect()
        share = min(0.85 * room.height() / max(box.height(), 1), 0.8 * room.width() / max(box.width(), 1))
        self.setScale(min(max(share, _SMALLEST), 1))
        self.geometryChanged.emit()  # so that it goes back to its corner


def label_axis(plot: pg.PlotItem, side: str, text: str) -> None:
    """pyqtgraph would read a column name as markup."""
    plot.setLabel(side, html.escape(text if len(text) < 80 else text[:77] + "..."))
    plot.showLabel(side, bool(text))
