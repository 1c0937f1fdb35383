"""The Coverage tab: when each channel has values. It needs the data only, and no result."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt

from engine.campaign.import_counts import COUNTS
from engine.campaign.iso_time import iso_time

from ..model.outcome import Loaded, Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice
from . import style
from .time_axis import TimeAxis
from .view import Rows, View

_SHOWN_CHANNELS = 26
_NAME_WIDTH = 210
_CHANNEL_KEYS = ("name", "role", "unit", "height_m", "step_s", "valid", "coverage_percent", "mean", "min", "max")


class CoverageView(View):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.loaded: Loaded | None = None
        self.plot = self.add_plot("", "", self._describe, row=0, col=0, axisItems={"bottom": TimeAxis()})
        self.plot.getAxis("left").setWidth(style.scaled(_NAME_WIDTH))
        self.plot.invertY()
        self.plot.showGrid(x=True, y=False, alpha=0.12)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.image.setColorMap(
            pg.ColorMap([0, 0.001, 1], [style.tint(each) for each in (style.PAPER, style.WIND_PALE, style.WIND)])
        )
        self.plot.addItem(self.image)
        self.table_choice = Choice(12)
        self.table_choice.offer([(text, text) for text in ("Channels", "Import counts", "Source files")], "Channels")
        self.table_choice.activated.connect(self.table_changed)
        self.add_control("Table", "What the Table tab lists.", self.table_choice)

    @property
    def is_drawn(self) -> bool:
        return self.loaded is not None

    @property
    def is_simulated(self) -> bool:
        return self.loaded is not None and self.loaded.campaign.simulated

    def show_outcome(self, outcome: Outcome | None) -> None:
        """A result changes nothing here."""

    def dim(self, stale: bool) -> None:
        """Nor does a stale one."""

    def show_data(self, loaded: Loaded | None) -> None:
        if not (loaded and self.loaded and loaded.campaign is self.loaded.campaign):
            self.forget_zoom()
        self.loaded = loaded
        self.show_message(None if loaded else "No data yet.")
        if loaded:
            campaign, names = loaded.campaign, list(loaded.coverage)
            start_s, length_s = campaign.start_us / 1e6, campaign.times.steps * campaign.step_s
            shares = np.array(list(loaded.coverage.values()))
            stripes = np.pad(np.repeat(shares[:, None], 6, axis=1), ((0, 0), (1, 1), (0, 0)))  # white between channels
            self.image.setImage(stripes.reshape(-1, shares.shape[1]), levels=(0, 1))
            self.image.setRect(QRectF(start_s, -0.5, length_s, len(names)))
            short = (
                self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, style.scaled(_NAME_WIDTH) - 12)
                for name in names
            )
            self.plot.getAxis("left").setTicks([list(enumerate(short))])
            more = f". Drag to see all {len(names)} channels" * (len(names) > _SHOWN_CHANNELS)
            title = f"Share of the steps with a value, from {iso_time(campaign.start_us)[:10]}{more}"
            self.plot.setTitle("<b>Simulated data</b> · " * campaign.simulated + title)
            self.plot.setLimits(
                xMin=start_s, xMax=start_s + length_s, yMin=-0.5, yMax=len(names) - 0.5, maxYRange=_SHOWN_CHANNELS
            )
            self.set_home(self.plot, (start_s, start_s + length_s), (-0.5, min(len(names), _SHOWN_CHANNELS) - 0.5))
        self.table_changed.emit()

    def table(self) -> Rows:
        if self.loaded is None:
            return []
        summary = self.loaded.summary
        tables: dict[str, Rows] = {
            "Channels": [{key: channel[key] for key in _CHANNEL_KEYS} for channel in summary["channels"]],
            "Import counts": [{"count": count, "of": COUNTS[key]} for key, count in summary["counts"].items()],
            "Source files": summary["sources"],
        }
        return tables[self.table_choice.currentData()]

    def _describe(self, time_s: float, place: float) -> str:
        assert self.loaded
        campaign, names = self.loaded.campaign, list(self.loaded.coverage)
        name = names[int(np.clip(round(place), 0, len(names) - 1))]
        shares = self.loaded.coverage[name]
        at = (time_s - campaign.start_us / 1e6) / (campaign.times.steps * campaign.step_s) * shares.size
        share = shares[int(np.clip(at, 0, shares.size - 1))]
        return f"{iso_time(round(time_s) * 1e6).replace('T', ' ')}   |   {name}: {100 * share:.0f} %"
