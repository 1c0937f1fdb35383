"""The Coherence tab: how closely the power follows the sensor's wind at each frequency."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg

from engine.output.tables import spectra_rows
from engine.support.wording import counted, duration, share

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from . import style
from .parts import DecadeAxis, level_line, span
from .view import Rows, View


class CoherenceView(View):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plot = self._add("Coherence", 0, 0)
        self.phase_plot = self._add("Phase (°), negative: power lags", 1, 0)
        self.wind_plot = self._add("Wind ((m/s)²/Hz)", 0, 1)
        self.power_plot = self._add("Power (kW²/Hz)", 1, 1)
        for plot in (self.phase_plot, self.wind_plot, self.power_plot):
            plot.setXLink(self.plot)
        self.coherence = self.plot.plot(pen=style.pen(style.INK, 1.3), connect="finite")
        self._chance = level_line(self.plot, dashed=True)
        self._chance_label = pg.InfLineLabel(
            self._chance, "chance level", position=0.1, color=style.tint(style.INK), anchors=[(0, 1)] * 2
        )
        level_line(self.phase_plot)
        self.phase = self.phase_plot.plot(
            pen=None, symbol="o", symbolSize=3, symbolPen=None, symbolBrush=style.brush(style.INK)
        )
        self.wind = self.wind_plot.plot(pen=style.pen(style.WIND, 1.3), connect="finite")
        self.power = self.power_plot.plot(pen=style.pen(style.POWER, 1.3), connect="finite")

    def _add(self, label: str, row: int, column: int) -> pg.PlotItem:
        axes = {side: DecadeAxis(side) for side in ("bottom", "left")}
        plot = self.add_plot(
            label, "Frequency (Hz)" if row else "", self._describe, row=row, col=column, axisItems=axes
        )
        plot.setLogMode(x=True, y=column == 1)
        return plot

    def unavailable(self, outcome: Outcome) -> str | None:
        return outcome.results.unavailable.get("spectra")

    def draw(self, outcome: Outcome) -> None:
        spectra = outcome.results.spectra
        assert spectra
        frequency_hz = spectra.frequency_hz
        decades = span(np.log10(frequency_hz), margin=0.02)
        self.coherence.setData(frequency_hz, spectra.coherence)
        self._chance.setPos(spectra.chance_coherence)
        meaningful = spectra.coherence > spectra.chance_coherence  # elsewhere the phase is noise
        self.phase.setData(frequency_hz[meaningful], spectra.phase_deg[meaningful])
        self.plot.setTitle(self.caption("Wind against power"))
        self.wind_plot.setTitle(
            f"{counted(spectra.segments, 'segment')} of {duration(spectra.segment_s)}, "
            f"{share(spectra.used_share, 1)} of the data"
        )
        self.set_home(self.plot, decades, (-0.02, 1.02))
        self.set_home(self.phase_plot, decades, (-190, 190))
        for item, plot, density in (
            (self.wind, self.wind_plot, spectra.wind_m2s2_per_hz),
            (self.power, self.power_plot, spectra.power_kw2_per_hz),
        ):
            positive = np.where(density > 0, density, np.nan)
            item.setData(frequency_hz, positive)
            self.set_home(plot, decades, span(np.log10(positive)))

    def rows(self, outcome: Outcome) -> Rows:
        return spectra_rows(outcome.results)

    def _describe(self, decade: float, _y: float) -> str:
        assert self.outcome
        spectra = self.outcome.results.spectra
        assert spectra
        i = int(np.abs(np.log10(spectra.frequency_hz) - decade).argmin())
        return (
            f"{spectra.frequency_hz[i]:.3g} Hz (period {duration(1 / spectra.frequency_hz[i])})   |   "
            f"coherence {spectra.coherence[i]:.2f}, phase {spectra.phase_deg[i]:.0f}°, "
            f"wind {spectra.wind_m2s2_per_hz[i]:.3g} (m/s)²/Hz, power {spectra.power_kw2_per_hz[i]:.3g} kW²/Hz"
        )
