"""Titles, legends and axis labels. They show plain text, and shrink rather than outgrow a small plot."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QFontInfo, QFontMetricsF, QPainter, QTransform

from ..widgets.basic import plain_tip
from . import style

_TITLE_POINTS = 11
_SMALLEST = 0.5
_SHRINKS = (1.0, 0.9, 0.8, 0.7)
_USUAL_SHARE, _MOST_SHARE = 0.18, 0.3  # of a plot's height, for a legend
_LEGEND_ROW = 1  # of a plot's layout: that of the unused top axis
_SAMPLE_WIDTH, _ENTRY_GAP = 24, 12


class Title(pg.LabelItem):
    def __init__(self, plot: pg.PlotItem) -> None:
        """Takes the place of the plot's own."""
        self._plot = plot
        super().__init__("", size=f"{style.scaled(_TITLE_POINTS)}pt", parent=plot)
        plot.layout.removeItem(plot.titleLabel)
        plot.titleLabel = self
        plot.layout.addItem(self, 0, 1)
        plot.setTitle(None)

    def setText(self, text: str, **look: Any) -> None:
        """Its row is as high as its type, where pyqtgraph takes 30 pixels."""
        super().setText(text, **look)
        if self._plot.titleLabel is self:
            self._plot.layout.setRowFixedHeight(0, height := style.scaled(2 * _TITLE_POINTS))
            self.setMaximumHeight(height)

    def updateMin(self) -> None:
        """It asks for no room."""

    def sizeHint(self, hint: Qt.SizeHint, _constraint: QSizeF | None = None) -> QSizeF:
        return QSizeF(-1, -1) if hint == Qt.SizeHint.MaximumSize else QSizeF(0, 0)

    def resizeEvent(self, event: Any) -> None:
        room = self.rect().width() + 20  # it may reach over the axis
        self.item.setScale(min(max(room / self.item.boundingRect().width(), _SMALLEST), 1))
        super().resizeEvent(event)


@dataclass
class Label:
    """An entry's text, and its place in the legend before any shrinking. With no room, it has no place."""

    text: str
    box: QRectF | None = None


class Legend(pg.GraphicsWidget):
    """Rows of entries between a plot's title and its data. A second legend goes beneath the first."""

    def __init__(self, plot: pg.PlotItem) -> None:
        super().__init__(plot)
        self.items: list[tuple[pg.ItemSample, Label]] = []
        self._plot, self._shrink, self._rest = plot, 1.0, Label("")
        self._font = style.font()
        self._font.setPixelSize(QFontInfo(self._font).pixelSize())  # the same on every device
        self._metrics, self._ink = QFontMetricsF(self._font), style.tint(style.INK)
        self._row_height = max(self._metrics.height() + 1, 16)
        self._height = 0
        plot.legends = [*getattr(plot, "legends", ()), self]
        plot.vb.geometryChanged.connect(self._arrange)

    def fill(self, entries: Sequence[tuple[Any, str]]) -> None:
        """Show these samples with their texts."""
        self.items = [(pg.ItemSample(sample), Label(" ".join(text.split()))) for sample, text in entries]
        self.setVisible(bool(entries))
        self._arrange()

    def boxes(self) -> list[QRectF]:
        """Of all that it draws, in the scene."""
        boxes = [label.box for label in (*(label for _, label in self.items), self._rest) if label.box]
        return [self.mapRectToScene(QTransform.fromScale(self._shrink, self._shrink).mapRect(box)) for box in boxes]

    def paint(self, painter: QPainter, *_more: Any) -> None:
        painter.scale(self._shrink, self._shrink)
        painter.setFont(self._font)
        for sample, label in (*self.items, (None, self._rest)):
            if label.box is None:
                continue
            box = label.box.adjusted(_SAMPLE_WIDTH if sample else 0, 0, 0, 0)
            text = self._metrics.elidedText(label.text, Qt.TextElideMode.ElideRight, box.width() + 1)
            painter.setPen(self._ink)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
            if sample:
                painter.save()
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                size = 0.6 if isinstance(sample.item, pg.BarGraphItem) else 1  # a bar fills its 20 pixels
                painter.translate(label.box.left() + 10 - 10 * size, box.center().y() - 10.5 * size)
                painter.scale(size, size)
                sample.paint(painter)
                painter.restore()

    def _arrange(self) -> None:
        """It shrinks to keep to its share of the plot. What finds no room even so is counted, and is in the tooltip."""
        labels, plot_height = [label for _, label in self.items], self._plot.size().height()
        widths = [_SAMPLE_WIDTH + self._metrics.horizontalAdvance(label.text) for label in labels]
        for self._shrink in _SHRINKS:
            boxes = self._flow(widths)
            if not boxes or boxes[-1].bottom() * self._shrink <= _USUAL_SHARE * plot_height:
                break
        most, shown = max(_MOST_SHARE * plot_height / self._shrink, self._row_height), len(labels)
        self._rest = Label("")
        while shown and boxes[-1].bottom() > most:
            shown -= 1
            self._rest.text = f"and {len(labels) - shown} more"
            boxes = self._flow([*widths[:shown], self._metrics.horizontalAdvance(self._rest.text)])
            self._rest.box = boxes[-1]
        for i, label in enumerate(labels):
            label.box = boxes[i] if i < shown else None
        is_cut = shown < len(labels) or any(box.width() < width for box, width in zip(boxes, widths, strict=True))
        self.setToolTip(plain_tip("\n".join(label.text for label in labels)) if is_cut else "")
        height = math.ceil(boxes[-1].bottom() * self._shrink) + 2 if boxes else 0
        if height != self._height:
            self._height = height
            self._plot.layout.setRowFixedHeight(_LEGEND_ROW, sum(each._height for each in self._plot.legends))
        data = self._plot.vb.geometry()
        top = data.top()
        for legend in reversed(self._plot.legends):
            top -= legend._height
            legend.setGeometry(data.left(), top, data.width(), legend._height)
        self.update()

    def _flow(self, widths: Sequence[float]) -> list[QRectF]:
        room, left, top, boxes = max(self._plot.vb.size().width(), 1) / self._shrink, 0.0, 0.0, []
        for width in widths:
            if left and left + width > room:
                left, top = 0, top + self._row_height
            boxes.append(QRectF(left, top, min(width, room), self._row_height))
            left += width + _ENTRY_GAP
        return boxes


def label_axis(plot: pg.PlotItem, side: str, text: str) -> None:
    """pyqtgraph would read a column name as markup."""
    plot.setLabel(side, html.escape(text if len(text) < 80 else text[:77] + "..."))
    plot.showLabel(side, bool(text))
