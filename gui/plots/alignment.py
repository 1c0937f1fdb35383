"""The Alignment tab: the delay and the wind filter that are in force, and the evidence for them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg

from engine.campaign.iso_time import iso_time
from engine.output.tables import filter_rows, sector_rows
from engine.support.wording import duration

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice
from . import style
from .labels import Legend, label_axis
from .parts import DecadeAxis, joined_lines, level_line, span
from .time_axis import TimeAxis
from .view import Rows, View

if TYPE_CHECKING:
    from engine.analysis.preparation import Preparation

_DELAY_POINTS = 3000
_RARE = 0.02  # a sector with less of the data is drawn only when it is chosen


class AlignmentView(View):
    """The chosen sector is drawn in ink over the others in grey."""

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.correlation_plot = self.add_plot(
            "Correlation", "Delay (s)", lambda x, y: f"{x:.1f} s, correlation {y:.3f}", row=0, col=0
        )
        self.delay_plot = self.add_plot(
            "Delay (s)", "", self._describe_delay, row=1, col=0, axisItems={"bottom": TimeAxis()}
        )
        self.coherence_plot, self.gain_plot = self._spectral = tuple(
            self.add_plot(label, "", self._describe_gust, row=row, col=1, axisItems={"bottom": DecadeAxis("bottom")})
            for row, label in enumerate(("Coherence", "Gain"))
        )
        for plot in self._spectral:
            plot.setLogMode(x=True)
        self.gain_plot.setXLink(self.coherence_plot)

        faint, ink = style.pen(style.FAINTER), style.pen(style.INK, 1.6)
        self._other_correlations, self.correlation = (self._line(self.correlation_plot, pen) for pen in (faint, ink))
        self._other_coherences, self.coherence = (self._line(self.coherence_plot, pen) for pen in (faint, ink))
        self.all_delays, self.delay = (self._line(self.delay_plot, pen) for pen in (faint, style.pen(style.INK)))
        self.gains = {
            method: self._line(self.gain_plot, style.pen(style.LOOKS[method].colour, 1.8, dashed=method == "ranked"))
            for method in ("langevin", "ranked")
        }
        entries = [(self.gains["langevin"], "Langevin and mode"), (self.gains["ranked"], "Ranked")]
        Legend(self.gain_plot).fill(entries)
        level_line(self.correlation_plot)
        self.in_force = level_line(self.correlation_plot, vertical=True, colour=style.INK, dashed=True)
        self._limit = level_line(self.coherence_plot, dashed=True)

        self.sector_choice = Choice(18)
        self.sector_choice.activated.connect(lambda: self.show_outcome(self.outcome))
        self.add_control("Sector", "The wind directions that are drawn bold.", self.sector_choice)
        self.override = self.add_override("alignment.delay_s")

    @staticmethod
    def _line(plot: pg.PlotItem, pen: object) -> pg.PlotDataItem:
        return plot.plot(pen=pen, connect="finite")

    def unavailable(self, outcome: Outcome) -> str | None:
        if outcome.results.preparation:
            return None
        return f"With one value every {duration(outcome.results.samples.logged_s)}, there are no gusts to align."

    def draw(self, outcome: Outcome) -> None:
        prepared = outcome.results.preparation
        assert prepared
        sectors, whole_s = prepared.delay.sectors, sum(sector.kept_s for sector in prepared.delay.sectors)
        labels, wanted = [sector.label for sector in sectors], self.sector_choice.currentData()
        chosen = labels.index(wanted) if wanted in labels else int(np.argmax([each.kept_s for each in sectors]))
        self.sector_choice.offer(
            [(f"{each.label} ({duration(each.kept_s)})", each.label) for each in sectors], labels[chosen]
        )
        others = [i for i, sector in enumerate(sectors) if i != chosen and sector.kept_s >= _RARE * whole_s]
        self._draw_correlation(prepared, chosen, others)
        self._draw_delay(outcome, prepared, chosen)
        self._draw_filter(outcome, prepared, chosen, others)

    def rows(self, outcome: Outcome) -> Rows:
        return sector_rows(outcome.results)

    def _draw_correlation(self, prepared: Preparation, chosen: int, others: list[int]) -> None:
        delay = prepared.delay
        sector, correlations = delay.sectors[chosen], np.array([each.correlation for each in delay.sectors])
        self.correlation.setData(delay.lags_s, sector.correlation)
        self._other_correlations.setData(*joined_lines(delay.lags_s, correlations[others]))
        self.in_force.setPos(sector.typical_s)
        travel = f" {'-' if sector.distance_m < 0 else '+'} {abs(sector.distance_m):g} m / wind" * bool(
            sector.distance_m
        )
        title = f"Delay {sector.constant_s:g} s{travel}" if delay.related else "No clear peak"
        self.correlation_plot.setTitle(self.caption(title))
        around_s = (min(sector.typical_s, delay.found_s) - 150, max(sector.typical_s, delay.found_s) + 150)
        self.set_home(self.correlation_plot, around_s, span(correlations[[chosen, *others]], 0))

    def _draw_delay(self, outcome: Outcome, prepared: Preparation, chosen: int) -> None:
        delay, samples, clock = prepared.delay, outcome.results.samples, outcome.results.clock
        every = delay.tick_s.size // _DELAY_POINTS + 1
        ticks = np.arange(0, delay.tick_s.size, every)
        time_s = samples.times.time_s(ticks * delay.stride)
        has_data = np.logical_or.reduceat(samples.kept, ticks * delay.stride)
        delay_s = np.where(has_data, delay.tick_s[ticks], np.nan)
        self.all_delays.setData(time_s, delay_s)
        self.delay.setData(time_s, np.where(prepared.mean_wind.sector[ticks] == chosen, delay_s, np.nan))
        offset = f", after a clock offset of up to {clock.largest_s:g} s" * bool(clock)
        thinned = f" (drawn every {duration(every * delay.stride * samples.step_s)})" * (every > 1)
        self.delay_plot.setTitle(f"Delay in force{offset}{thinned}")
        self.set_home(self.delay_plot, span(time_s, margin=0.01), span(delay_s, delay.typical_s + np.array([-2, 2])))

    def _draw_filter(self, outcome: Outcome, prepared: Preparation, chosen: int, others: list[int]) -> None:
        response, settings = prepared.response, outcome.results.settings.wind_filter
        for item in (self.coherence, self._other_coherences, *self.gains.values()):
            item.setVisible(response is not None)
        self.coherence_plot.setTitle("Aligned wind against power" if response else "Too little partial load")
        self.gain_plot.setTitle(f"Wind filter: {settings.kind}")
        if response is None:
            return
        frequency_hz = response.per_m * response.typical_ms
        self.coherence.setData(frequency_hz, response.coherence[chosen])
        self._other_coherences.setData(*joined_lines(frequency_hz, response.coherence[others]))
        self._limit.setPos(settings.coherence_limit)
        rows = [row for row in filter_rows(outcome.results) if row["sector"] == prepared.delay.sectors[chosen].label]
        for method, line in self.gains.items():
            line.setData(frequency_hz, [row[f"{method}_gain"] for row in rows])
        for plot in self._spectral:
            label_axis(plot, "bottom", f"Frequency (Hz) at {response.typical_ms:.1f} m/s")
            self.set_home(plot, span(np.log10(frequency_hz), margin=0.02), (-0.02, 1.04))

    def _describe_delay(self, time_s: float, delay_s: float) -> str:
        return f"{iso_time(round(time_s) * 1e6).replace('T', ' ')}, {delay_s:.1f} s"

    def _describe_gust(self, decade: float, value: float) -> str:
        decade = float(np.clip(decade, -9, 9))
        return f"{10**decade:.3g} Hz (period {duration(10**-decade)}), {value:.2f}"
