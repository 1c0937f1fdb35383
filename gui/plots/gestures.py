"""Drags that select, where a plain plot would pan."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem

from engine.settings.selection import MAX_CORNERS
from engine.support.arrays import Floats

from . import style

Corners = tuple[tuple[float, float], ...]
_STRAIGHT = 1.0  # pixels within which a lasso's corner is not kept
_THINNEST = 2.0  # pixels; a thinner lasso is a straight drag, which spans a rectangle


def on_drag(plot: pg.PlotItem, wanted: Callable[[], bool], drag: Callable[[Any], None]) -> None:
    """Hands the left button's drags to `drag`. With Ctrl, or if they are not `wanted`, they pan."""
    taken = False

    def dispatch(event: Any, axis: int | None = None) -> None:
        nonlocal taken
        if event.isStart():
            is_plain = not event.modifiers() & Qt.KeyboardModifier.ControlModifier and axis is None
            taken = is_plain and event.button() == Qt.MouseButton.LeftButton and wanted()
        if taken:
            event.accept()
            drag(event)
        else:
            pg.ViewBox.mouseDragEvent(plot.vb, event, axis)

    plot.vb.mouseDragEvent = dispatch


def is_adding(event: Any) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)


class Lasso(QGraphicsPolygonItem):
    """`done` gets the corners, and whether Shift was held."""

    def __init__(self, plot: pg.PlotItem, wanted: Callable[[], bool], done: Callable[[Corners, bool], None]) -> None:
        super().__init__()
        self._box, self._done, self._path = plot.vb, done, list[tuple[float, float]]()
        self.setPen(style.pen(style.INK, 1, dashed=True))
        self.setBrush(style.brush(style.FOCUS, 45))
        self.setFillRule(Qt.FillRule.WindingFill)
        plot.addItem(self, ignoreBounds=True)
        on_drag(plot, wanted, self._drag)

    def show_corners(self, corners: Corners) -> None:
        self.setPolygon(QPolygonF([QPointF(*each) for each in corners]))

    def _drag(self, event: Any) -> None:
        if event.isStart():
            self._path = [event.buttonDownScenePos().toTuple()]
        self._path.append(event.scenePos().toTuple())
        corners = self._in_units(outline(np.array(self._path)))
        self.show_corners(corners)
        if event.isFinish():
            self._done(corners, is_adding(event))

    def _in_units(self, pixels: Floats) -> Corners:
        """Rounded to under half a pixel, so that the filter reads well."""
        x_digits, y_digits = (-math.floor(math.log10(each)) for each in self._box.viewPixelSize())
        points = (self._box.mapSceneToView(QPointF(*each)) for each in pixels.tolist())
        return tuple((round(each.x(), x_digits) + 0.0, round(each.y(), y_digits) + 0.0) for each in points)


def outline(path: Floats) -> Floats:
    """The corners that matter of the mouse's path, in pixels. A straight drag gives the rectangle that it spans."""
    corners = path[_kept(path, _STRAIGHT)]
    while len(corners) > MAX_CORNERS:
        corners = corners[::2]
    length = np.hypot(*(path[-1] - path[0]))
    if _offsets(path).max() > max(_THINNEST, 0.04 * length) and len(corners) > 2:
        return corners
    low, high = path.min(axis=0), path.max(axis=0)
    low, high = np.minimum(low, (low + high) / 2 - 3), np.maximum(high, (low + high) / 2 + 3)
    return np.array([low, (high[0], low[1]), high, (low[0], high[1])])


def _offsets(path: Floats) -> Floats:
    """Each point's distance from the stretch between the first and the last."""
    along, apart = path[-1] - path[0], path - path[0]
    share = np.clip(apart @ along / (along @ along or 1), 0, 1)
    return np.asarray(np.hypot(*(apart - share[:, None] * along).T))


def _kept(path: Floats, tolerance: float) -> list[int]:
    """Douglas and Peucker's simplification."""
    kept, spans = {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        if (offsets := _offsets(path[first : last + 1])).max() > tolerance:
            kept.add(middle := first + int(offsets.argmax()))
            spans += [(first, middle), (middle, last)]
    return sorted(kept)
