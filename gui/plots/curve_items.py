"""How a power curve is drawn, wherever it appears."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.curves.curve import PowerCurve
from engine.curves.recommendation import is_provisional
from engine.support.arrays import Floats

from . import style
from .parts import joined_lines


def verdict_key(curves: Iterable[PowerCurve]) -> list[tuple[Any, str]]:
    """A legend's entries for the markers that these curves have, beside the filled ones."""
    verdicts, look = (
        {each for curve in curves for each in curve.verdicts},
        {"pen": style.pen(style.INK), "brush": style.brush(style.PAPER)},
    )
    marks = ("Doubtful", "o", 7), ("Insufficient", "x", 6)
    return [
        (pg.ScatterPlotItem(symbol=symbol, size=size, **look), text)
        for text, symbol, size in marks
        if text.lower() in verdicts
    ]


class CurveItems:
    """Line, band and markers. Trusted points are filled, doubtful ones hollow, insufficient ones small crosses.

    A bin's further fixed points are stars.
    """

    def __init__(self, plot: pg.PlotItem, look: style.Look, *, band: bool = True, slight: bool = False) -> None:
        self._look, self._size = look, style.scaled(5 if slight else 7)
        line = style.pen(look.colour, 0.9 if slight else 1.6)
        self.line = pg.PlotDataItem(pen=line, connect="finite")
        self.markers = pg.ScatterPlotItem(pen=style.pen(look.colour, 1 if slight else 1.4))
        self.others = pg.ScatterPlotItem(symbol="star", size=self._size + 3, pen=None, brush=style.brush(look.colour))
        marks = {
            "symbol": look.symbol,
            "symbolSize": self._size,
            "symbolBrush": style.brush(look.colour),
            "symbolPen": None,
        }
        self.sample = pg.PlotDataItem([0], [0], pen=line, **marks)  # for legends
        self._edges = pg.PlotCurveItem(connect="finite"), pg.PlotCurveItem(connect="finite")
        self.band = pg.FillBetweenItem(*self._edges, brush=style.tint(look.colour, 55))
        self.total = pg.PlotCurveItem(pen=style.pen(look.colour, 1.1, dashed=True), connect="finite")
        for item in (self.band, self.total, self.line, self.others, self.markers)[0 if band else 2 :]:
            plot.addItem(item)

    def set_layer(self, layer: int) -> None:
        for item in (self.band, self.total, self.line, self.others, self.markers):
            item.setZValue(layer)

    def total_key(self) -> list[tuple[Any, str]]:
        """A legend's entry for the total band."""
        return [(pg.PlotDataItem([0], [0], pen=self.total.opts["pen"]), "Total band")]

    def sketch(self, curve: PowerCurve) -> None:
        """The line alone, where it rests on more than a handful of records or samples."""
        self.line.setData(
            curve.wind_ms, np.where(curve.count >= (3 if curve.method == "bins" else 600), curve.power_kw, np.nan)
        )
        self.line.show()

    def draw(
        self, curve: PowerCurve | None, width_ms: float, minus_kw: Floats | float = 0.0, *, total: bool = False
    ) -> None:
        """Draw a curve less `minus_kw`. Line and band break at an empty or insufficient bin.

        With `total`, its total band is outlined, and like the line runs on through the bins of a short campaign.
        """
        self.total.setVisible(total and curve is not None)
        for item in (self.line, self.others, self.markers, self.band):
            item.setVisible(curve is not None)
        if curve is None:
            return
        verdicts, power_kw = np.array(curve.verdicts), curve.power_kw - minus_kw
        known = np.isfinite(power_kw)
        self.markers.setData(
            curve.wind_ms[known],
            power_kw[known],
            symbol=["x" if verdict == "insufficient" else self._look.symbol for verdict in verdicts[known]],
            size=np.where(verdicts[known] == "insufficient", 5, self._size),
            brush=[style.brush(self._look.colour if v == "trusted" else style.PAPER) for v in verdicts[known]],
        )
        others = [(i, other_kw) for i, each in enumerate(curve.other_kw) for other_kw in each if known[i]]
        shift_kw = power_kw - curve.power_kw
        self.others.setData([curve.wind_ms[i] for i, _ in others], [other_kw + shift_kw[i] for i, other_kw in others])
        joined = known & ((verdicts != "insufficient") | (total and is_provisional(curve)))
        breaks = np.flatnonzero(np.diff(curve.bin_ms) > 1.5 * width_ms) + 1
        wind_ms = np.insert(curve.wind_ms, breaks, np.nan)
        self.line.setData(wind_ms, np.insert(np.where(joined, power_kw, np.nan), breaks, np.nan))
        if total:
            edges_kw = (np.insert(np.where(joined, x - minus_kw, np.nan), breaks, np.nan) for x in curve.band_kw)
            self.total.setData(*joined_lines(wind_ms, np.array(list(edges_kw))))
        for edge, limit_kw in zip(self._edges, (curve.low_kw, curve.high_kw), strict=True):
            edge.setData(wind_ms, np.insert(np.where(joined, limit_kw - minus_kw, np.nan), breaks, np.nan))
