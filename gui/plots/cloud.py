"""Thousands of dots as one drawing call, which also keeps them few bytes in a PDF."""

from __future__ import annotations

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen

from engine.support.arrays import Floats


class Cloud(pg.GraphicsObject):
    def __init__(self, x: Floats, y: Floats, size: float, colour: QColor) -> None:
        super().__init__()
        self.x_values, self.y_values = x, y
        self._pen = QPen(colour, size, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_more: Any) -> None:
        area, place, pen = self.boundingRect().normalized(), painter.transform(), QPen(self._pen)
        x, y = self.x_values, self.y_values
        seen = (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
        pen.setWidthF(pen.widthF() * (self._exportOpts or {}).get("resolutionScale", 1))
        if painter.paintEngine().type() == QPaintEngine.Type.Pdf:  # which would outline each translucent dot
            colour = pen.color()
            parts = colour.redF(), colour.greenF(), colour.blueF()
            pen.setColor(QColor.fromRgbF(*(1 - (1 - each) * colour.alphaF() ** 0.5 for each in parts)))
            pen.setWidthF(0.8 * pen.widthF())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen)
        pixels = (x[seen] * place.m11() + place.dx()).round(1), (y[seen] * place.m22() + place.dy()).round(1)
        painter.drawPoints(pg.functions.arrayToQPolygonF(*pixels))
