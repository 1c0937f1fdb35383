"""How a chart is drawn, in the window and in the report."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.support.charts import Chart, Line

from . import polar, style
from .cloud import Cloud
from .parts import Range, span

_MARKS_UP_TO = 80


def draw_chart(plot: pg.PlotItem, chart: Chart) -> tuple[list[Any], list[tuple[Any, str]]]:
    """Returns the items that it added, and the entries for a legend."""
    items: list[Any] = []
    entries: list[tuple[Any, str]] = []
    free = itertools.count()
    bars = [line for line in chart.lines if line.style == "bars"]
    rim = float(polar.rings_of(chart)[-1]) if chart.layout == "polar" else None
    for line in chart.lines:
        coloured = line.style not in ("guide", "text", "rings")
        look = style.look_of(next(free) if line.look is None and coloured else line.look or 0)
        if rim and line.style in ("bars", "sectors"):
            item, sample = polar.wedges(line, rim, look)
            items.append(item)
            entries += [(sample, line.label)] * bool(line.label)
            continue
        line = polar.flattened(line, rim) if rim else line
        if line.band is not None:
            items.append(_band(line, look))
        if line.style == "text":
            item = pg.TextItem(line.label, style.tint(style.INK), anchor=(-0.08, 0.5))
            item.setFont(style.font())
            item.setPos(float(line.x[0]), float(line.y[0]))
        elif line.style == "bars":
            item = _bars(line, look, bars.index(line), len(bars))
        else:
            item = _cloud(line, look) if line.style == "cloud" else _curve(line, look)
        items.append(item)
        if line.label and line.style != "text":
            entries.append((_dot(look) if line.style == "cloud" else item, line.label))
    if rim:
        rings, labels = polar.grid(chart)
        items = [rings, *items, *labels]
    for item in items:
        plot.addItem(item)
    return items, entries


def home_of(chart: Chart) -> tuple[Range, Range]:
    """The ranges that show it all, but for the outermost points of a cloud."""
    if chart.layout == "polar":
        return polar.HOME, polar.HOME
    xs, ys = [], []
    for line in chart.lines:
        known = np.isfinite(line.x) & np.isfinite(line.y)
        xs.append(line.x[known])
        is_large_cloud = line.style == "cloud" and known.sum() > 1000
        ys.append(np.quantile(line.y[known], [0.0005, 0.9995]) if is_large_cloud else line.y[known])
        if line.style == "bars":
            xs += [line.x - _spacing(line) / 2, line.x + _spacing(line) / 2]
            ys.append(np.zeros(1))
        ys += line.band or []
    return (-0.5, len(chart.x_names) - 0.5) if chart.x_names else span(*xs), span(*ys, margin=0.08)


def _cloud(line: Line, look: style.Look) -> Cloud:
    size, alpha = (3, 110) if np.isfinite(line.x + line.y).sum() > 200 else (6, 200)
    return Cloud(line.x, line.y, size, style.tint(look.colour, alpha))


def _dot(look: style.Look) -> pg.ScatterPlotItem:
    return pg.ScatterPlotItem(size=6, pen=None, brush=style.brush(look.colour))


def _curve(line: Line, look: style.Look) -> Any:
    if line.style == "rings":
        return pg.ScatterPlotItem(
            line.x, line.y, size=12, pen=style.pen(style.INK, 0.7), brush=style.brush(style.INK, 0)
        )
    pen = style.pen(style.FAINT, dashed=True) if line.style == "guide" else style.pen(look.colour, 1.5)
    marks = {"symbol": look.symbol, "symbolSize": 6, "symbolPen": None, "symbolBrush": style.brush(look.colour)}
    if line.x.size > 2000:
        pen.setWidthF(1)  # Qt is slow to draw a long wide line
    marked = line.style == "marks" and line.x.size <= _MARKS_UP_TO
    return pg.PlotDataItem(line.x, line.y, pen=pen, connect="finite", dynamicRangeLimit=None, **marks if marked else {})


def _band(line: Line, look: style.Look) -> pg.FillBetweenItem:
    assert line.band is not None
    known = np.isfinite(line.x + line.band[0] + line.band[1])
    edges = (pg.PlotCurveItem(line.x, np.where(known, edge, np.nan), connect="finite") for edge in line.band)
    return pg.FillBetweenItem(*edges, brush=style.tint(look.colour, 55))


def _spacing(line: Line) -> float:
    return float(np.diff(line.x).min()) if line.x.size > 1 else 1.0


def _bars(line: Line, look: style.Look, place: int, among: int) -> pg.BarGraphItem:
    width = 0.85 * _spacing(line) / among
    x = line.x + (place - (among - 1) / 2) * width
    return pg.BarGraphItem(
        x=x, height=np.nan_to_num(line.y), width=width, brush=style.brush(look.colour), pen=pg.mkPen(None)
    )
