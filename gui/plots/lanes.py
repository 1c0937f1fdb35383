"""Series stacked over one time axis, with states, filters and statuses as bands. One plot holds them all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPainterPath

from engine.explore.envelope import Envelope, Extremes
from engine.filters.record_set import RecordSet
from engine.support.arrays import Codes, Floats, Ints

from . import style
from .overlay import Overlay, image_of
from .parts import Range

_BAND, _GAP = 11, 3  # pixels
_MOST_COLUMNS = 1500


@dataclass(eq=False)
class Line:
    name: str
    title: str
    envelope: Envelope
    limits: Range  # values beyond are drawn at the lane's edge
    colour: str
    selected: Envelope | None = None
    stripe: Range | None = None
    box: QRectF = field(default_factory=QRectF)
    shown: Range = (0, 1)

    def pixel_of(self, values: Any) -> Any:
        low, high = self.shown
        return self.box.bottom() - (np.clip(values, low, high) - low) * (self.box.height() / (high - low))

    def value_at(self, pixel: float) -> float:
        low, high = self.shown
        return low + (self.box.bottom() - pixel) * (high - low) / self.box.height()


@dataclass(eq=False)
class Band:
    """Its upper half shows the highest code under each pixel, and its lower half the lowest."""

    name: str
    title: str
    envelope: Envelope
    palette: Codes
    key: dict[int, str]
    box: QRectF = field(default_factory=QRectF)


class Lanes(Overlay):
    def __init__(self, plot: pg.PlotItem, *, with_keys: bool) -> None:
        super().__init__(plot)
        self.lines: Sequence[Line] = ()
        self.bands: Sequence[Band] = ()
        self.selected: Ints | None = None  # samples
        self._records: RecordSet | None = None
        self._with_keys = with_keys
        self._images: list[tuple[QRectF, QImage]] = []
        self._paths: list[tuple[QPainterPath, QColor, int]] = []
        self._ticks: list[tuple[float, str]] = []
        self._is_sparse = False
        plot.setMouseEnabled(y=False)
        plot.showGrid(x=True, y=False)
        plot.setYRange(0, 1, padding=0)
        plot.getAxis("left").setTickFont(style.font(small=True))
        plot.getAxis("left").setStyle(hideOverlappingLabels=False, tickLength=0)

    def show_lanes(self, records: RecordSet, lines: Sequence[Line], bands: Sequence[Band]) -> None:
        self._records, self.lines, self.bands = records, lines, bands
        self.invalidate()

    def lane_at(self, share: float) -> tuple[Line | Band | None, float]:
        """At this share of the plot's height; and the pixel there."""
        pixel, lanes = (1 - share) * self.boundingRect().height(), list[Line | Band]([*self.bands, *self.lines])
        return next((each for each in lanes if pixel <= each.box.bottom() + _GAP / 2), None), pixel

    def prepare(self) -> None:
        if self._records is None:
            return
        self._lay_out()
        whole, (left_s, right_s) = self.boundingRect(), self.plot.viewRange()[0]
        first, end = self._records.step_at(left_s * 1e6) - 1, self._records.step_at(right_s * 1e6) + 2
        span = first, end, min(round(whole.width() * (2 if self._with_keys else 1)), _MOST_COLUMNS), self._records.times
        self._images, self._paths, ticks = [], [], []
        if self.selected is not None:
            found = self.bands[0].envelope.between(*span)
            edges = self._records.times.row_after(found.first + np.arange(found.low.size + 1) * found.stride)
            before = np.searchsorted(self.selected, edges)
            pixels = np.tile(style.rgba(style.FOCUS), (1, found.low.size, 1))
            pixels[..., 3] = 110 * (np.diff(before) > 0)
            self._images.append((self._across(found, whole), image_of(pixels)))
        for band in self.bands:
            found = band.envelope.between(*span)
            codes = np.nan_to_num([found.high, found.low]).astype(np.uint8)
            self._images.append((self._across(found, band.box), image_of(band.palette[codes])))
            ticks += [(band.box.center().y(), self._cut(band.title))] * (not self._with_keys)
        for line in self.lines:
            found = line.envelope.between(*span)
            line.shown, marks = _scale(found, line.limits, line.box.height() / self._type_height)
            ticks += [(float(line.pixel_of(each)), f"{each:.6g}") for each in marks]
            self._is_sparse = found.stride == 1 and found.low.size < whole.width() / 2
            self._paths.append(
                (self._path(found, line, "finite"), style.tint(line.colour, 255 if self.selected is None else 90), 0)
            )
            if line.selected:
                self._paths.append(
                    (self._path(line.selected.between(*span), line, "pairs"), style.tint(style.SELECTED), 1)
                )
        if (ticks := [(1 - pixel / whole.height(), text) for pixel, text in ticks]) != self._ticks:
            self._ticks = ticks
            self.plot.getAxis("left").setTicks([ticks])

    def paint(self, painter: QPainter, *_more: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for box, image in self._images:
            painter.drawImage(box, image)
        painter.setFont(style.font(small=True))
        for line in self.lines:
            if line.stripe:
                bottom, top = line.pixel_of(np.array(line.stripe)).tolist()
                painter.fillRect(QRectF(0, top, line.box.width(), bottom - top), style.brush(style.FOCUS, 120))
            painter.setPen(style.pen(style.FAINTER))
            painter.drawLine(line.box.bottomLeft(), line.box.bottomRight())
            low, high = line.selected.range if line.selected else (math.nan, math.nan)
            self._write(painter, 4, line.box, line.title + f": {low:.4g} to {high:.4g} selected" * (low <= high))
        for band in self.bands if self._with_keys else ():
            left = self._write(painter, 4, band.box, band.title)
            for code, text in band.key.items():
                side = 0.6 * self._type_height
                painter.fillRect(
                    QRectF(left + 10, band.box.top() - 1.35 * side, side, side), QColor(*band.palette[code])
                )
                left = self._write(painter, left + 13 + side, band.box, text)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._is_sparse)
        for path, colour, spread in self._paths:
            painter.setPen(pg.mkPen(colour))
            for shift in range(-spread, spread + 1):  # Qt is slow to draw a wide line
                painter.drawPath(path.translated(shift, 0))

    @property
    def _type_height(self) -> float:
        return QFontMetricsF(style.font(small=True)).height()

    def _cut(self, text: str) -> str:
        room = self.plot.getAxis("left").width() - 8
        return QFontMetricsF(style.font(small=True)).elidedText(text, Qt.TextElideMode.ElideRight, room)

    def _write(self, painter: QPainter, left: float, above: QRectF, text: str) -> float:
        """Returns where the text ends."""
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(above.width() - left))
        painter.setPen(style.pen(style.INK))
        painter.drawText(QPointF(left, above.top() - painter.fontMetrics().descent()), text)
        return left + painter.fontMetrics().horizontalAdvance(text)

    def _lay_out(self) -> None:
        whole, heading, top = self.boundingRect(), self._type_height, 1.0
        for band in self.bands:
            band.box = QRectF(0, top + heading * self._with_keys, whole.width(), style.scaled(_BAND))
            top = band.box.bottom() + _GAP
        height = (whole.height() - top) / max(len(self.lines), 1)
        for i, line in enumerate(self.lines):
            line.box = QRectF(0, top + i * height + heading, whole.width(), max(height - heading - _GAP, 2))

    def _pixels_of(self, steps: Floats) -> Floats:
        assert self._records
        left_s, right_s = self.plot.viewRange()[0]
        since_s = self._records.start_us / 1e6 - left_s + steps * self._records.step_s
        return np.asarray(since_s * (self.boundingRect().width() / (right_s - left_s)))

    def _across(self, found: Extremes, lane: QRectF) -> QRectF:
        left, right = self._pixels_of(found.first + np.array([0.0, found.low.size * found.stride])).tolist()
        return QRectF(left, lane.top(), right - left, lane.height())

    def _path(self, found: Extremes, line: Line, connect: str) -> QPainterPath:
        """A value between two gaps still shows."""
        x = self._pixels_of(found.first + (np.arange(found.low.size) + 0.5) * found.stride)
        y, reach = (
            line.pixel_of(np.column_stack([found.low, found.high]).astype(float)),
            1.5 if connect == "pairs" else 0.4,
        )
        if connect == "pairs":
            x, y = x[~np.isnan(found.low)], y[~np.isnan(found.low)]
        path: QPainterPath = pg.arrayToQPath(np.repeat(x, 2), (y + np.array([reach, -reach])).ravel(), connect=connect)
        return path


def _scale(found: Extremes, limits: Range, lines_of_type: float) -> tuple[Range, list[float]]:
    """A range around what is in view, in round steps so that it holds still in a pan; and the values to mark."""
    low, high = np.clip([np.fmin.reduce(found.low), np.fmax.reduce(found.high)], *limits).tolist()
    if not low < high:
        low, high = limits if limits[0] < limits[1] else (limits[0] - 1, limits[0] + 1)
    step = _round_step((high - low) / 20)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    step = _round_step((high - low) / max(lines_of_type / 1.8, 1.5))
    return (low, high), [
        each * step + 0.0 for each in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(each * decade for each in (1, 2, 2.5, 5, 10) if each * decade >= least * (1 - 1e-9))
