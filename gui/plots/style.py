"""Colours (Okabe and Ito's, for colour-blind readers) and markers. A method looks the same in every plot."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPen

INK, PAPER, FAINT = "#222222", "#ffffff", "#999999"
WIND, POWER = "#332288", "#444444"
FOCUS, REJECTED, ABSENT, EPISODE = "#F0E442", "#CC79A7", "#aaaaaa", "#E69F00"
EARLIER = "#56B4E9"
FILTER_KEY = {REJECTED: "removed by this filter", EARLIER: "by it and an earlier one"}


@dataclass(frozen=True)
class Look:
    colour: str
    symbol: str


LOOKS = {
    "bins": Look("#0072B2", "s"),
    "langevin": Look("#D55E00", "o"),
    "ranked": Look("#009E73", "t1"),
    "mode": Look("#CC79A7", "d"),
}
PRESET_LOOKS = [
    Look(colour, symbol)
    for colour, symbol in (("#E69F00", "p"), ("#56B4E9", "t"), ("#332288", "t2"), ("#999933", "t3"), ("#777777", "h"))
]
_ROW = [*LOOKS.values(), *PRESET_LOOKS]


def look_of(name: str | int) -> Look:
    """A method's own look, or one from the row of all."""
    return LOOKS[name] if isinstance(name, str) else _ROW[name % len(_ROW)]


def key(texts: dict[str, str]) -> str:
    """Markup for a title that says what each colour means."""
    return "&nbsp;&nbsp; ".join(f"<span style='color:{colour}'>■</span> {text}" for colour, text in texts.items())


def tint(colour: str, alpha: int) -> QColor:
    result = QColor(colour)
    result.setAlpha(alpha)
    return result


@functools.cache
def brush(colour: str, alpha: int = 255) -> QBrush:
    """Shared, because pyqtgraph renders a marker anew for each brush that it meets."""
    return QBrush(tint(colour, alpha))


def pen(colour: str, width: float = 1, *, dashed: bool = False) -> QPen:
    result: QPen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    return result
