"""The Drift tab: the whole field, one wind bin of it, and one cell of that."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from engine.output.tables import drift_rows
from engine.support.arrays import Floats

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice
from . import style
from .bin_detail import BinDetail
from .curve_items import CurveItems
from .curves import wind_span
from .parts import BinMarker, span
from .view import Rows, View

if TYPE_CHECKING:
    from engine.curves.langevin.field import DriftField

_IMAGE_ROWS = 500
_MAPS = {  # key -> name, unit
    "drift": ("Drift", "kW/s"),
    "drift error": ("Drift error", "kW/s"),
    "diffusion": ("Diffusion", "kW²/s"),
    "diffusion error": ("Diffusion error", "kW²/s"),
    "samples": ("Samples", "per cell"),
}


def no_drift(outcome: Outcome) -> str | None:
    """Why there is no drift field, if there is none."""
    if outcome.results.drift:
        return None
    return outcome.results.unavailable.get("langevin", "The Langevin method is switched off under Binning.")


class DriftView(View):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plot = self.add_plot("Power (kW)", "Wind speed (m/s)", self._describe, self._pick, row=0, col=0, rowspan=3)
        self.image = pg.ImageItem(axisOrder="col-major")
        self.image.setZValue(-10)
        self.plot.addItem(self.image)
        self._colour_bar = pg.ColorBarItem(width=10, interactive=False)
        self._colour_bar.setImageItem(self.image, insert_in=self.plot)
        self._colour_bar.getAxis("left").hide()
        self.fixed_points = CurveItems(self.plot, style.LOOKS["langevin"], band=False)
        self._marker = BinMarker(self.plot, filled=False)
        self.detail = BinDetail(self)
        for column, stretch in enumerate((13, 9, 8)):
            self.graphics.ci.layout.setColumnStretchFactor(column, stretch)

        self.map_choice, self.bin_choice, self.cell_choice = Choice(10), Choice(6), Choice(2)
        self.map_choice.offer([(name, key) for key, (name, _) in _MAPS.items()], "drift")
        self.map_choice.activated.connect(lambda: self.show_outcome(self.outcome))
        self.bin_choice.activated.connect(lambda: selection.select(self.bin_choice.currentData()))
        self.cell_choice.activated.connect(lambda: selection.select(selection.bin_ms, self.cell_choice.currentData()))
        for text, tip, choice in (
            ("Map", "What the colours show.", self.map_choice),
            ("Wind bin", "The bin that all plots point at. A click in a plot also selects it.", self.bin_choice),
            ("Cell", "The power cell whose response is shown, counted from the lowest power.", self.cell_choice),
        ):
            self.add_control(text, tip, choice)
        self.override = self.add_override("langevin.slope")

    @property
    def field(self) -> DriftField:
        assert self.outcome
        assert self.outcome.results.drift
        return self.outcome.results.drift

    def unavailable(self, outcome: Outcome) -> str | None:
        return no_drift(outcome)

    def draw(self, outcome: Outcome) -> None:
        field, errors, key = self.field, outcome.results.drift_errors, self.map_choice.currentData()
        assert errors
        (name, unit), signed = _MAPS[key], key == "drift"
        values = {
            "drift": field.drift_kw_per_s,
            "drift error": errors.drift_kw_per_s,
            "diffusion": field.diffusion_kw2_per_s,
            "diffusion error": errors.diffusion_kw2_per_s,
            "samples": np.where(field.count > 0, field.count, np.nan),
        }[key]
        power_range_kw = span(np.array(outcome.explorer.kept_extents[1]), field.fixed_kw, margin=0.02)
        self.image.setImage(_raster(field, values, power_range_kw), autoLevels=False)
        left_ms, across_ms = field.bin_ms[0] - field.width_ms / 2, float(np.ptp(field.bin_ms)) + field.width_ms
        self.image.setRect(QRectF(left_ms, power_range_kw[0], across_ms, power_range_kw[1] - power_range_kw[0]))
        known = np.abs(values[~np.isnan(values)])
        top = float(np.quantile(known, 0.97) if known.size else 0) or 1.0
        self._colour_bar.setColorMap(_colours(signed=signed))
        self._colour_bar.setLevels((-top if signed else 0, top))
        self.fixed_points.draw(outcome.results.curves["langevin"], field.width_ms)
        self.plot.setTitle(self.caption(f"{name} ({unit})"))
        self.set_home(self.plot, wind_span(outcome), power_range_kw)

    def draw_selection(self, outcome: Outcome) -> None:
        field = self.field
        index = None if self.selection.bin_ms is None else field.index_of(self.selection.bin_ms)
        self._marker.show(self.selection.bin_ms, field.width_ms)
        cell = self.detail.draw(outcome.results, index, self.selection.cell)
        bins_ms = field.bin_ms.tolist()
        self.bin_choice.offer([(f"{each:g} m/s", each) for each in bins_ms], None if index is None else bins_ms[index])
        cells = [] if index is None else np.flatnonzero(~np.isnan(field.power_kw[index])).tolist()
        self.cell_choice.offer([(str(each + 1), each) for each in cells], cell)

    def rows(self, outcome: Outcome) -> Rows:
        return drift_rows(outcome.results)

    def _cell_at(self, wind_ms: float, power_kw: float) -> tuple[int, int]:
        index = int(np.abs(self.field.bin_ms - wind_ms).argmin())
        return index, int(np.searchsorted(self.field.edges_kw[index, 1:-1], power_kw, side="right"))

    def _describe(self, wind_ms: float, power_kw: float) -> str:
        field, at = self.field, self._cell_at(wind_ms, power_kw)
        text, edges_kw = f"{wind_ms:.2f} m/s, {power_kw:.1f} kW", field.edges_kw[at[0]]
        inside = abs(field.bin_ms[at[0]] - wind_ms) <= field.width_ms / 2 and edges_kw[0] <= power_kw <= edges_kw[-1]
        if inside and not np.isnan(field.power_kw[at]):
            text += (
                f"   |   drift {field.drift_kw_per_s[at]:.3g} kW/s, "
                f"diffusion {field.diffusion_kw2_per_s[at]:.4g} kW²/s, {field.count[at]:,} samples"
            )
        return text

    def _pick(self, wind_ms: float, power_kw: float) -> None:
        index, cell = self._cell_at(wind_ms, power_kw)
        self.selection.select(float(self.field.bin_ms[index]), cell)


def _colours(*, signed: bool) -> Any:
    """Purple where the power falls and green where it rises, so that neither is a method's colour."""
    colours = (
        ["#762a83", "#c2a5cf", style.NEUTRAL, "#a6dba0", "#1b7837"] if signed else [style.NEUTRAL, "#c2a5cf", "#40004b"]
    )
    return pg.ColorMap(np.linspace(0, 1, len(colours)), list(map(style.tint, colours)))


def _raster(field: DriftField, values: Floats, power_range_kw: tuple[float, float]) -> Floats:
    """Cells of uneven height as an image, [wind, power], that is NaN where there is no estimate."""
    columns = np.rint((field.bin_ms - field.bin_ms[0]) / field.width_ms).astype(int)
    edges_kw = np.linspace(*power_range_kw, _IMAGE_ROWS + 1)
    rows_kw = (edges_kw[1:] + edges_kw[:-1]) / 2
    image = np.full((columns[-1] + 1, _IMAGE_ROWS), np.nan)
    for column, cell_edges_kw, cell_values in zip(columns, field.edges_kw, values, strict=True):
        padded = np.concatenate([[np.nan], cell_values, [np.nan]])
        image[column] = padded[np.searchsorted(cell_edges_kw, rows_kw, side="right")]
    return image
