"""What is painted in a plot's own pixels, and worked out anew only when the plot has moved."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage

from engine.support.arrays import Codes


class Overlay(pg.GraphicsObject):
    """Subclasses work out their picture in `prepare`, and draw it in `paint`. It lies beneath the plot's items."""

    def __init__(self, plot: pg.PlotItem, layer: int = 0) -> None:
        super().__init__()
        self.plot, self._prepared_for = plot, object()
        self.setParentItem(plot.vb)
        self.setZValue(layer - 1000)
        plot.vb.sigResized.connect(self._resized)
        plot.vb.sigRangeChanged.connect(self._moved)
        plot.scene().sigPrepareForPaint.connect(self.catch_up)

    def prepare(self) -> None:
        raise NotImplementedError

    def boundingRect(self) -> QRectF:
        return QRectF(self.plot.vb.rect())

    def invalidate(self) -> None:
        self._prepared_for = object()
        self.update()

    def catch_up(self) -> None:
        state = (*map(tuple, self.plot.viewRange()), self.boundingRect())
        if self.isVisible() and state != self._prepared_for and min(self.boundingRect().size().toTuple()) >= 2:
            self._prepared_for = state
            self.prepare()

    def _resized(self) -> None:
        self.prepareGeometryChange()

    def _moved(self, *_ranges: Any) -> None:
        self.update()


def image_of(pixels: Codes, *, premultiplied: bool = False) -> QImage:
    """From [row, column, RGBA]."""
    form = QImage.Format.Format_RGBA8888_Premultiplied if premultiplied else QImage.Format.Format_RGBA8888
    pixels = np.ascontiguousarray(pixels)
    shared = QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], form)
    return shared.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
