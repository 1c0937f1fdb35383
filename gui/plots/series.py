"""The Time series page: the chosen channels at full height, under bands for states, filters and statuses."""

from __future__ import annotations

from engine.campaign.iso_time import iso_time

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from .timeline import TimelineView


class SeriesView(TimelineView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.add_timeline(with_keys=True, row=0, col=0)

    def draw(self, outcome: Outcome) -> None:
        super().draw(outcome)
        self.time_plot.setTitle(self.caption(f"As recorded, from {iso_time(outcome.results.recorded.start_us)[:10]}"))
