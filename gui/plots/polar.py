"""Polar charts: north is up, bearings run clockwise, and the rim lies at 1 in the plot's units."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsPathItem

from engine.support.arrays import Floats
from engine.support.charts import Chart, Line

from . import style

HOME = (-1.17, 1.17)
_COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}
_MOST_RINGS = 4


def rings_of(chart: Chart) -> Floats:
    """Round values, of which the last holds all that is drawn."""
    top = max((np.nanmax(x.y, initial=0) for x in chart.lines if x.style != "sectors"), default=0) or 1
    decade = 10.0 ** math.floor(math.log10(top / _MOST_RINGS))
    step = next(each * decade for each in (1, 2, 5, 10) if each * decade * _MOST_RINGS >= top)
    return np.asarray(step * np.arange(1, math.ceil(top / step - 1e-9) + 1))


def flattened(line: Line, rim: float) -> Line:
    x, y = _place(line.x, line.y / rim)
    return dataclasses.replace(line, x=x, y=y)


def wedges(line: Line, rim: float, look: style.Look) -> tuple[Any, Any]:
    """The petals or the shaded sectors, and their sample for a legend."""
    start_deg: Floats
    width_deg: Floats
    radii: Floats
    if line.style == "sectors":
        start_deg, width_deg = line.x, (line.y - line.x - 1e-9) % 360
        radii, brush, points = np.ones(line.x.size), style.brush(look.colour, 60), 60
    else:
        width_deg = np.full(line.x.size, 0.9 * 360 / line.x.size)
        start_deg, radii, brush, points = line.x - width_deg / 2, line.y / rim, style.brush(look.colour), 4
    bearings_deg = start_deg[:, None] + width_deg[:, None] * np.linspace(0, 1, points)
    x, y = (np.pad(each, ((0, 0), (1, 1))).ravel() for each in _place(bearings_deg, np.nan_to_num(radii)[:, None]))
    item = QGraphicsPathItem(pg.arrayToQPath(x, y))
    item.setBrush(brush)
    item.setPen(pg.mkPen(None))
    return item, pg.BarGraphItem(x=[0], height=[1], width=1, brush=brush, pen=pg.mkPen(None))


def grid(chart: Chart) -> tuple[Any, list[Any]]:
    """The rings and spokes, and their labels. The rings' values stand where the least is drawn."""
    rings, circle_deg = rings_of(chart), np.append(np.linspace(0, 360, 91), np.nan)
    parts = [_place(circle_deg, each / rings[-1]) for each in rings]
    parts += [_place(np.full(3, each), np.array([0, 1, np.nan])) for each in range(0, 360, 30)]
    lines = pg.PlotCurveItem(*np.hstack(parts), pen=style.pen(style.FAINTER, 0.7), connect="finite")
    unit = chart.axes[1].rpartition("(")[2].removesuffix(")")

    def crowding(bearing_deg: float) -> float:
        near = (x.y[np.abs((x.x - bearing_deg + 180) % 360 - 180) < 35] for x in chart.lines if x.style != "sectors")
        return float(sum(map(np.nansum, near)))

    free_deg = min((15, 165, 195, 345), key=crowding)
    labels = [_label(text, bearing_deg, 1.09) for bearing_deg, text in _COMPASS.items()]
    return lines, labels + [_label(f"{x:g} {unit}", free_deg, x / rings[-1] - 0.06, small=True) for x in rings]


def described(chart: Chart, x: float, y: float) -> str:
    bearing_deg, value = math.degrees(math.atan2(x, y)) % 360, math.hypot(x, y) * rings_of(chart)[-1]
    return f"{chart.axes[0]}: {bearing_deg:.0f}   |   {chart.axes[1]}: {value:.4g}"


def _place(bearing_deg: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    return radius * np.sin(np.radians(bearing_deg)), radius * np.cos(np.radians(bearing_deg))


def _label(text: str, bearing_deg: float, radius: float, *, small: bool = False) -> pg.TextItem:
    item = pg.TextItem(text, style.tint(style.INK), anchor=(0.5, 0.5))
    item.setFont(style.font(small=small))
    item.setPos(*map(float, _place(np.array(bearing_deg), radius)))
    return item
