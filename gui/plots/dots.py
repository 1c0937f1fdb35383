"""Records in a plot: a dot for each where few enough are in view, and otherwise their density."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from engine.explore.raster import Points, Range, nearest, picture
from engine.support.arrays import Codes
from engine.support.wording import counted

from . import style
from .overlay import Overlay, image_of

_EACH_FRAME_UP_TO = 1_000_000  # records; the picture of more moves with the plot, and is renewed a moment later
_LATER_MS = 200
_REACH = 8  # pixels
_EXPORT_SCALE = 2


class Dots(Overlay):
    drawn = Signal()  # see `describe`

    def __init__(self, plot: pg.PlotItem, layer: int = 0) -> None:
        super().__init__(plot, layer)
        self.points: Points | None = None
        self.count, self.is_density = 0, False
        self._palette: Codes = np.zeros((256, 4), dtype=np.uint8)
        self._image: QImage | None = None
        self._ranges: tuple[Range, Range] = (0, 1), (0, 1)
        self._later = QTimer(self, singleShot=True, interval=_LATER_MS)
        self._later.timeout.connect(self.redraw)

    def show_points(self, points: Points | None, palette: Codes | None = None) -> None:
        self.points, self._palette = points, self._palette if palette is None else palette
        self.count, self.is_density = 0, False
        self.redraw()

    def redraw(self) -> None:
        self._later.stop()
        self._image = None
        self.invalidate()

    def describe(self, noun: str) -> str:
        """'the density of 500,000 records'."""
        return "the density of " * self.is_density + counted(self.count, noun)

    def row_near(self, x: float, y: float) -> int | None:
        if self.points is None:
            return None
        spans, size = np.diff(self.plot.viewRange()).ravel(), self.boundingRect().size().toTuple()
        x_reach, y_reach = (style.scaled(_REACH) * spans / size).tolist()
        return nearest(self.points, x, y, x_reach, y_reach)

    def prepare(self) -> None:
        if self.points is None:
            return
        if self._image is not None and self.points.size > _EACH_FRAME_UP_TO:
            if not self._later.isActive():
                self._later.start()
            return
        self._image = self._rendered(self.getViewWidget().devicePixelRatioF())
        self.drawn.emit()

    def paint(self, painter: QPainter, *_more: Any) -> None:
        if self._image is None:
            return
        image = self._rendered(_EXPORT_SCALE) if self._exportOpts else self._image
        (left, right), (bottom, top), box = *self._ranges, self.boundingRect()
        (now_left, now_right), (now_bottom, now_top) = self.plot.viewRange()
        per_x, per_y = box.width() / (now_right - now_left), box.height() / (now_top - now_bottom)
        place = (left - now_left) * per_x, (now_top - top) * per_y, (right - left) * per_x, (top - bottom) * per_y
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.drawImage(QRectF(*place), image)

    def _rendered(self, scale: float) -> QImage:
        assert self.points
        x, y = self._ranges = tuple(self.plot.viewRange()[0]), tuple(self.plot.viewRange()[1])
        zoom, box = style.scaled(100) / 100, self.boundingRect()
        size = round(box.width() / zoom), round(box.height() / zoom)
        drawn = picture(self.points, self._palette, x, y, size, scale * zoom)
        self.count, self.is_density = drawn.count, drawn.is_density
        return image_of(drawn.pixels, premultiplied=True)


class Ring(pg.ScatterPlotItem):
    """Marks one record."""

    def __init__(self, plot: pg.PlotItem) -> None:
        super().__init__(size=style.scaled(13), pen=style.pen(style.INK, 1.5), brush=style.brush(style.FOCUS, 110))
        self.setZValue(50)
        plot.addItem(self, ignoreBounds=True)

    def mark(self, points: Points | None, row: int | None) -> None:
        rows = [row] if points and row is not None and np.isfinite([points.x[row], points.y[row]]).all() else []
        self.setData(*(points.x[rows], points.y[rows]) if points else ([], []))
