"""A polar wind rose, on which sectors are dragged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath

from engine.support.arrays import Floats

from . import style
from .gestures import is_adding, on_drag
from .overlay import Overlay

Sectors = tuple[tuple[float, float], ...]
_HANDLE = 6  # pixels from a sector's edge within which a drag moves that edge


class Rose(Overlay):
    """North is up. Of n petals, the first is centred on north."""

    dragged = Signal(object, bool)  # the sectors once the button is released, and whether Shift was held

    def __init__(self, plot: pg.PlotItem) -> None:
        super().__init__(plot)
        for side in ("left", "bottom"):
            plot.hideAxis(side)
        plot.hideButtons()
        plot.setMouseEnabled(False, False)
        plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self.sectors: Sectors = ()
        self.excluded: Sectors = ()
        self.shares: Floats = np.zeros((0, 1))
        self.selected: Floats | None = None
        self._colours: Sequence[QColor] = ()
        self._petals: list[QPainterPath] = []
        self._others: Sectors = ()
        self._anchor_deg = self._swept_deg = 0.0
        on_drag(plot, lambda: True, self._drag)

    def show_counts(self, counts: Floats, colours: Sequence[QColor], excluded: Sectors = ()) -> None:
        """`counts` is [class, petal]. The classes are stacked from the centre."""
        self.shares, self._colours, self.excluded = counts / (counts.sum() or 1), colours, excluded
        self.invalidate()

    def show_selection(self, sectors: Sectors, counts: Floats | None = None) -> None:
        """The petals of the selected records are scaled to fill the rose too."""
        self.sectors, self.selected = sectors, counts / counts.max() if counts is not None and counts.any() else None
        self.update()

    def bearing_deg(self, place: QPointF) -> float:
        """Of a place in the plot's pixels."""
        apart = place - self.boundingRect().center()
        return math.degrees(math.atan2(apart.x(), -apart.y())) % 360

    def place_of(self, bearing_deg: float, share: float) -> QPointF:
        angle, radius = math.radians(bearing_deg), share * self._radius
        return self.boundingRect().center() + QPointF(math.sin(angle), -math.cos(angle)) * radius

    def prepare(self) -> None:
        outer = np.cumsum(self.shares, axis=0) / self._top
        self._petals = list(map(self._flower, outer, outer - self.shares / self._top))

    def paint(self, painter: QPainter, *_more: Any) -> None:
        centre, radius = self.boundingRect().center(), self._radius
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for each in self.excluded:
            painter.fillPath(self._wedge(*each), QBrush(style.tint(style.FAINTER), Qt.BrushStyle.BDiagPattern))
        for each in self.sectors:
            painter.fillPath(self._wedge(*each), style.brush(style.FOCUS, 110))
        painter.setPen(style.pen(style.FAINTER))
        for share in (0.5, 1):
            painter.drawEllipse(centre, share * radius, share * radius)
        for bearing_deg in range(0, 360, 30):
            painter.drawLine(self.place_of(bearing_deg, 0.5 if bearing_deg % 90 else 0), self.place_of(bearing_deg, 1))
        for path, colour in zip(self._petals, self._colours, strict=False):
            painter.fillPath(
                path, QColor(colour.red(), colour.green(), colour.blue(), 255 if self.selected is None else 70)
            )
        if self.selected is not None:
            painter.fillPath(self._flower(self.selected, 0 * self.selected), style.tint(style.SELECTED, 210))
        painter.setPen(style.pen(style.INK))
        for edge_deg in np.ravel(self.sectors):
            painter.drawLine(centre, self.place_of(edge_deg, 1))
        painter.setFont(style.font(small=True))
        room = painter.fontMetrics().height()
        for text, bearing_deg in (("N", 0), ("E", 90), ("S", 180), ("W", 270)):
            at = self.place_of(bearing_deg, 1 + 0.6 * room / radius)
            painter.drawText(
                QRectF(at.x() - room, at.y() - room, 2 * room, 2 * room), Qt.AlignmentFlag.AlignCenter, text
            )
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(self.boundingRect(), corner, f"Rim\n{100 * self._top:.2g} %" if self.selected is None else "")

    @property
    def _top(self) -> float:
        return float(self.shares.sum(axis=0).max(initial=0)) or 1.0

    @property
    def _radius(self) -> float:
        return max(min(self.boundingRect().size().toTuple()) / 2 - style.scaled(16), 5.0)

    def _flower(self, outer: Floats, inner: Floats) -> QPainterPath:
        petals = np.flatnonzero(outer > inner + 1e-9)
        angle = (petals[:, None] + [-0.45, 0.45, 0.45, -0.45]) * (2 * np.pi / outer.size)
        radius = self._radius * np.column_stack([outer, outer, inner, inner])[petals]
        centre, joined = self.boundingRect().center(), np.tile([True, True, True, False], petals.size)
        x, y = centre.x() + radius * np.sin(angle), centre.y() - radius * np.cos(angle)
        path: QPainterPath = pg.arrayToQPath(x.ravel(), y.ravel(), connect=joined)
        return path

    def _wedge(self, start_deg: float, end_deg: float) -> QPainterPath:
        centre, reach = self.boundingRect().center(), QPointF(self._radius, self._radius)
        path = QPainterPath(centre)
        path.arcTo(QRectF(centre - reach, centre + reach), 90 - start_deg, -((end_deg - start_deg) % 360 or 360))
        path.closeSubpath()
        return path

    def _drag(self, event: Any) -> None:
        """The sector is what the mouse sweeps, either way round."""
        if event.isStart():
            self._begin(event.buttonDownPos(), adding=is_adding(event))
        turn_deg = (self.bearing_deg(event.pos()) - self._anchor_deg - self._swept_deg + 180) % 360 - 180
        self._swept_deg = min(max(self._swept_deg + turn_deg, -359), 359)
        start_deg, end_deg = sorted((self._anchor_deg, self._anchor_deg + round(self._swept_deg)))
        self.sectors = (*self._others, *[(start_deg % 360, end_deg % 360 or 360.0)] * (start_deg < end_deg))
        self.update()
        if event.isFinish():
            self.dragged.emit(self.sectors, is_adding(event))

    def _begin(self, place: QPointF, *, adding: bool) -> None:
        at_deg, apart = self.bearing_deg(place), place - self.boundingRect().center()
        near_deg = min(math.degrees(_HANDLE / max(math.hypot(*apart.toTuple()), 1)), 10)
        self._others, self._anchor_deg, self._swept_deg = self.sectors * adding, float(round(at_deg)), 0.0
        for each in self.sectors:
            for edge_deg, other_deg, sign in ((*each, -1), (*reversed(each), 1)):
                if abs((at_deg - edge_deg + 180) % 360 - 180) <= near_deg:
                    self._others = tuple(other for other in self.sectors if other != each)
                    self._anchor_deg, self._swept_deg = other_deg, sign * ((each[1] - each[0]) % 360 or 359)


def excluded_by(filters: Sequence[Any], direction_column: str | None) -> Sectors:
    """The directions that sector filters on this column reject, to the degree."""
    from engine.filters.record_set import in_sectors
    from engine.signals.runs import runs

    bearings_deg, rejected = np.arange(360) + 0.5, np.zeros(360, dtype=bool)
    for rule in filters:
        if rule.enabled and rule.kind == "sector" and rule.column in (None, direction_column):
            rejected |= in_sectors(bearings_deg, rule.sectors_deg) == (rule.action == "exclude")
    return tuple(zip(*(each.tolist() for each in runs(rejected)), strict=True))
