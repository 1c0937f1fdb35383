"""Colours (Okabe and Ito's, for colour-blind readers) and markers. A method looks the same in every plot."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPen

from engine.settings import METHODS
from engine.support.arrays import Codes

from ..widgets import theme

# A colour is a name in the theme, or else the same in every theme. `tint`, `brush` and `pen` take both.
INK, PAPER, FAINT, FAINTER, NEUTRAL = "ink", "paper", "faint", "fainter", "neutral"
WIND, WIND_PALE, POWER, FOCUS, ABSENT = "wind", "wind_pale", "power", "focus", "absent"
REJECTED, DRAFT = "#CC79A7", "#E69F00"
EARLIER, SELECTED = "#56B4E9", "selected"
FILTER_KEY = {REJECTED: "removed by this filter", EARLIER: "by it and an earlier one"}


@dataclass(frozen=True)
class Look:
    colour: str
    symbol: str


_METHOD_LOOKS = {
    "bins": Look("blue", "s"),
    "langevin": Look("#D55E00", "o"),
    "ranked": Look("#009E73", "t1"),
    "mode": Look("#CC79A7", "d"),
}
_BEST_LOOK = {"combined": Look("#E69F00", "p")}
LOOKS: dict[str, Look] = {method: (_METHOD_LOOKS | _BEST_LOOK).get(method, Look(INK, "x")) for method in METHODS}
PRESET_LOOKS = [
    Look(colour, symbol)
    for colour, symbol in (("#8E6BD0", "t1"), ("#56B4E9", "t"), (WIND, "t2"), ("#999933", "t3"), ("#777777", "h"))
]
_ROW = [*_METHOD_LOOKS.values(), *_BEST_LOOK.values(), *PRESET_LOOKS[1:]]


_printing = False


def _theme() -> theme.Theme:
    return theme.Theme() if _printing else theme.current()


def follow_theme() -> None:
    """pyqtgraph takes the colours of axes and labels from its own options."""
    pg.setConfigOptions(background=tint(PAPER), foreground=tint(INK), antialias=True)


@contextlib.contextmanager
def on_paper() -> Iterator[None]:
    """Plots that are made meanwhile are light and of the usual size, whatever the window's theme."""
    global _printing
    _printing = True
    follow_theme()
    try:
        yield
    finally:
        _printing = False
        follow_theme()


def scaled(size: float) -> int:
    """Pixels or points, as large as the type."""
    return round(size * _theme().scale)


def font(*, small: bool = False) -> QFont:
    result = theme.font(_theme())
    result.setPointSizeF(result.pointSizeF() * (0.87 if small else 1))
    return result


def look_of(name: str | int) -> Look:
    """A method's own look, or one from the row of all."""
    return LOOKS[name] if isinstance(name, str) else _ROW[name % len(_ROW)]


def key(texts: dict[str, str]) -> str:
    """Markup for a title that says what each colour means."""
    return "&nbsp;&nbsp; ".join(
        f"<span style='color:{tint(colour).name()}'>■</span> {text}" for colour, text in texts.items()
    )


def tint(colour: str, alpha: int = 255) -> QColor:
    result = QColor(colour if colour.startswith("#") else _theme().colour("plots", colour))
    result.setAlpha(alpha)
    return result


def rgba(colour: str, alpha: int = 255) -> Codes:
    return np.array(tint(colour, alpha).getRgb(), dtype=np.uint8)


def brush(colour: str, alpha: int = 255) -> QBrush:
    """Shared, because pyqtgraph renders a marker anew for each brush that it meets."""
    return _brush(tint(colour, alpha).rgba())


@functools.cache
def _brush(packed: int) -> QBrush:
    return QBrush(QColor.fromRgba(packed))


def pen(colour: str, width: float = 1, *, dashed: bool = False) -> QPen:
    result: QPen = pg.mkPen(tint(colour), width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
    return result
