"""The Wind tab: the sources side by side, and all that the selected one shows of the wind."""

from __future__ import annotations

from engine.wind.chart_pages import WIND_PAGES

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from .charts import ChartsView


class WindView(ChartsView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection, WIND_PAGES)
        self.compare_button = self.add_offer(
            "Compare the sources", lambda: self.setting_edited.emit("wind.compare", "bins")
        )

    def draw(self, outcome: Outcome) -> None:
        self.show_charts(outcome.results.wind_report.charts)

    def unavailable(self, outcome: Outcome) -> str | None:
        if outcome.results.wind_report.charts:
            return None
        return (
            "There is nothing to show of this source. Profiles, lidars, a spinner's paths and calibrations are added "
            "in the Wind source dock."
        )
