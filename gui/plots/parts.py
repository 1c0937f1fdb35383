"""Small parts that many plots share: ranges, axes, guide lines and the marker of the selected bin."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg

from engine.support.arrays import Floats

from . import style

Range = tuple[float, float]


class DecadeAxis(pg.AxisItem):
    """A logarithmic axis that labels only the decades, unless fewer than two are in view."""

    def logTickStrings(self, values: list[float], scale: float, spacing: float | None) -> list[str]:
        low, high = self.range
        roomy = abs(high - low) < 1.5
        return [f"{10**value:.3g}" if roomy or abs(value - round(value)) < 1e-9 else "" for value in values]


def span(*values: Floats | float, margin: float = 0.05) -> Range:
    """A range around all the finite values."""
    joined = np.concatenate([np.ravel(each) for each in values]).astype(float)
    finite = joined[np.isfinite(joined)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    pad = margin * (high - low) if high > low else max(abs(low) * 0.01, 0.5)
    return low - pad, high + pad


def joined_lines(x: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Several lines over the same x as one, broken between them."""
    return np.tile(np.append(x, x[-1]), len(rows)), np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def level_line(
    plot: pg.PlotItem, *, vertical: bool = False, colour: str = style.FAINT, dashed: bool = False
) -> pg.InfiniteLine:
    """A line across the plot, at zero until it is moved."""
    line = pg.InfiniteLine(angle=90 if vertical else 0, pen=style.pen(colour, dashed=dashed))
    plot.addItem(line, ignoreBounds=True)
    return line


class BinMarker:
    """The selected wind bin, as a stripe across a plot."""

    def __init__(self, plot: pg.PlotItem, orientation: str = "vertical", *, filled: bool = True) -> None:
        edge = style.pen("#b8a900" if filled else style.INK)
        self.region = pg.LinearRegionItem(
            orientation=orientation, movable=False, brush=style.tint(style.FOCUS, 70 if filled else 0), pen=edge
        )
        self.region.setZValue(-5)
        plot.addItem(self.region, ignoreBounds=True)

    def show(self, bin_ms: float | None, width_ms: float) -> None:
        self.region.setVisible(bin_ms is not None)
        if bin_ms is not None:
            self.region.setRegion((bin_ms - width_ms / 2, bin_ms + width_ms / 2))
