"""Any number of dots, none left out, quick on the screen and few bytes in a PDF."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPen

from engine.support.arrays import Floats

_ONE_BY_ONE = 1000  # Qt is slow to draw more
_CELL = 0.5  # of a dot's width: in a drawing, dots that share such a cell are one


class Cloud(pg.GraphicsObject):
    def __init__(self, x: Floats, y: Floats, size: float, colour: QColor) -> None:
        super().__init__()
        self.x_values, self.y_values = x, y
        self._pen = QPen(colour, size, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
        self._picture: tuple[object, QPointF, QImage] | None = None  # with the view that it holds for

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_more: Any) -> None:
        area, place, pen = self.boundingRect().normalized(), painter.transform(), QPen(self._pen)
        pen.setWidthF(pen.widthF() * (self._exportOpts or {}).get("resolutionScale", 1))
        engine, ratio = painter.paintEngine().type(), painter.device().devicePixelRatioF()
        view = area.getRect(), place, pen.widthF(), engine, ratio
        painter.resetTransform()
        if not (self._picture and self._picture[0] == view):
            x, y = self.x_values, self.y_values
            seen = (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
            x, y = x[seen] * place.m11() + place.dx(), y[seen] * place.m22() + place.dy()
            if x.size <= _ONE_BY_ONE or engine != QPaintEngine.Type.Raster:
                _draw_dots(painter, x, y, pen)
                return
            corner, image = _image(x * ratio, y * ratio, pen.widthF() * ratio, pen.color())
            image.setDevicePixelRatio(ratio)
            self._picture = view, corner / ratio, image
        painter.drawImage(*self._picture[1:])


def _draw_dots(painter: QPainter, x: Floats, y: Floats, pen: QPen) -> None:
    if not x.size:  # pyqtgraph cannot make an empty polygon
        return
    if x.size > _ONE_BY_ONE:
        columns, rows = (((each - each.min()) / (_CELL * pen.widthF())).astype(np.int64) for each in (x, y))
        first = np.unique(rows * (columns.max() + 1) + columns, return_index=True)[1]
        x, y = x[first], y[first]
    if painter.paintEngine().type() == QPaintEngine.Type.Pdf:  # which would outline each translucent dot
        colour = pen.color()
        parts = colour.redF(), colour.greenF(), colour.blueF()
        pen.setColor(QColor.fromRgbF(*(1 - (1 - each) * colour.alphaF() ** 0.5 for each in parts)))
        pen.setWidthF(0.8 * pen.widthF())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen)
    painter.drawPoints(pg.functions.arrayToQPolygonF(x.round(1), y.round(1)))


def _image(x: Floats, y: Floats, size: float, colour: QColor) -> tuple[QPointF, QImage]:
    """The dots laid over each other, each on its nearest pixel; and the image's corner."""
    reach = math.ceil(size / 2)
    left, top = math.floor(x.min()) - reach, math.floor(y.min()) - reach
    columns, rows = (x - left).astype(np.int64), (y - top).astype(np.int64)
    width, height = int(columns.max()) + reach + 1, int(rows.max()) + reach + 1
    pixels, counts = np.unique(rows * width + columns, return_counts=True)
    clear, dots = np.ones(width * height, dtype=np.float32), counts.astype(np.float32)
    for down in range(-reach, reach + 1):
        for across in range(-reach, reach + 1):
            if (cover := min(size / 2 + 0.5 - math.hypot(down, across), 1)) > 0:
                clear[pixels + down * width + across] *= np.float32(1 - cover * colour.alphaF()) ** dots
    alphas = (255.5 - 255 * clear).astype(np.uint8)
    image = QImage(alphas.data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable([alpha << 24 | colour.rgb() & 0xFFFFFF for alpha in range(256)])
    return QPointF(left, top), image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
