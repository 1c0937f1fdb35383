"""The plot beside the reference curve's table."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from engine.curves.curve import PowerCurve
from engine.support.charts import POWER_AXIS, WIND_AXIS

from . import style
from .labels import Legend, label_axis
from .parts import span

_REACH = 12  # of a click, in pixels


class ReferencePlot(pg.GraphicsLayoutWidget):
    """It always shows all points."""

    row_clicked = Signal(int)

    def __init__(self, measured: PowerCurve | None) -> None:
        style.follow_theme()
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot = self.addPlot(enableMenu=False)
        self.plot.hideButtons()
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.showGrid(x=True, y=True, alpha=0.12)
        for side, text in (("left", POWER_AXIS), ("bottom", WIND_AXIS)):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            label_axis(self.plot, side, text)
        self._points: Mapping[int, tuple[float, float]] = {}
        self._measured = np.empty((2, 0))
        if measured:
            self._measured = np.array([measured.wind_ms, measured.power_kw])[:, measured.sufficient]
        self.measured = self._line(style.LOOKS["bins"], 4, 1)
        self.measured.setData(*self._measured)
        self.curve = self._line(style.Look(style.INK, "o"), 7, 1.5)
        self.rings = pg.ScatterPlotItem(size=16, pen=style.pen(style.INK), brush=style.brush(style.FOCUS, 130))
        self.plot.addItem(self.rings)
        behind = [(self.measured, "Measured, by the method of bins")] * bool(self._measured.size)
        Legend(self.plot).fill([(self.curve, "Reference"), *behind])
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_points(self, points: Mapping[int, tuple[float, float]]) -> None:
        """Wind speed and power, by row."""
        self._points = points
        wind_ms, power_kw = np.reshape(list(points.values()), (-1, 2)).T
        self.curve.setData(wind_ms, power_kw)
        self.plot.setRange(
            xRange=span(wind_ms, self._measured[0]), yRange=span(power_kw, self._measured[1], 0), padding=0
        )

    def mark(self, rows: Collection[int]) -> None:
        self.rings.setData(*np.reshape([at for row, at in self._points.items() if row in rows], (-1, 2)).T)

    def _line(self, look: style.Look, size: int, width: float) -> pg.PlotDataItem:
        marks = {"symbol": look.symbol, "symbolSize": size, "symbolPen": None, "symbolBrush": style.brush(look.colour)}
        line = self.plot.plot(pen=style.pen(look.colour, width), **marks)
        line.scatter.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        return line

    def _clicked(self, event: Any) -> None:
        places = {row: self.plot.vb.mapViewToScene(QPointF(*at)) for row, at in self._points.items()}
        distances = {row: (at - event.scenePos()).manhattanLength() for row, at in places.items()}
        if distances and distances[row := min(distances, key=distances.__getitem__)] <= _REACH:
            self.row_clicked.emit(row)
