"""Bottom axes that set their own labels, in rows. pyqtgraph lets wide ones overlap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from . import style

GAP = 6  # the least between two labels, in pixels
_FLAGS = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip | Qt.TextFlag.TextSingleLine
_LEAST_CHARACTERS = 7  # of a shortened name


class Text(NamedTuple):
    box: QRectF
    text: str


class RowAxis(pg.AxisItem):
    """Subclasses give the `texts`."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.setTickFont(style.font())

    def texts(self) -> list[Text]:
        raise NotImplementedError

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        specs = super().generateDrawSpecs(painter)
        if specs and self.style["showValues"] and self.range[0] != self.range[1]:
            specs[2].extend((box, _FLAGS, text) for box, text in self.texts())
        return specs

    def metrics(self) -> QFontMetricsF:
        return QFontMetricsF(self.style["tickFont"])

    def set_rows(self, rows: int) -> None:
        self.setStyle(autoExpandTextSpace=False, tickTextHeight=math.ceil(rows * self.metrics().height()))

    def place_of(self, value: float) -> float:
        return float((value - self.range[0]) / (self.range[1] - self.range[0]) * self.size().width())

    def text_at(self, value: float, text: str, row: int = 0) -> Text:
        """Centred on the value, as far as the axis's ends allow."""
        metrics = self.metrics()
        width, height = metrics.horizontalAdvance(text), metrics.height()
        left = max(min(self.place_of(value) - width / 2, self.size().width() - width), 0)
        return Text(QRectF(left, 1 + row * height, width, height), text)

    def is_free(self, text: Text, row: Sequence[Text]) -> bool:
        """Whether it fits after the others."""
        return text.box.width() <= self.size().width() and not (row and text.box.left() < row[-1].box.right() + GAP)


class ClassAxis(RowAxis):
    """Names at 0, 1, 2 and so on, or else numbers. Crowded names take two rows, are shortened, and then passed over."""

    _names: Sequence[str] = ()
    _rows = 1

    def __init__(self) -> None:
        super().__init__()
        self.set_rows(1)

    def set_names(self, names: Sequence[str]) -> None:
        self._names = names
        self.setTicks([[(i, None) for i in range(len(names))]] if names else None)
        self._count_rows()

    def resizeEvent(self, event: Any = None) -> None:
        super().resizeEvent(event)
        self._count_rows()

    def texts(self) -> list[Text]:
        metrics, rows = self.metrics(), [list[Text]() for _ in range(self._rows)]
        room = self._rows * (self.place_of(1) - self.place_of(0))
        if not self._names or room <= 0:
            return []
        least = min(_LEAST_CHARACTERS * metrics.averageCharWidth(), self._widest())
        stride = math.ceil((least + GAP + 1) / room)
        for i in range(0, len(self._names), stride):
            if 0 <= (at := self.place_of(i)) <= self.size().width():
                to_end = min(at, self.size().width() - at) + stride * room / 2 - GAP / 2
                name = metrics.elidedText(
                    self._names[i], Qt.TextElideMode.ElideMiddle, min(stride * room - GAP, to_end) - 0.5
                )
                text = self.text_at(i, name, row := i // stride % self._rows)
                rows[row] += [text] * self.is_free(text, rows[row])
        return [text for row in rows for text in row]

    def _widest(self) -> float:
        return max(map(self.metrics().horizontalAdvance, self._names), default=0)

    def _count_rows(self) -> None:
        rows = 2 if self._names[1:] and len(self._names) * (self._widest() + GAP + 1) > self.size().width() else 1
        if rows != self._rows:
            self._rows = rows
            self.set_rows(rows)
