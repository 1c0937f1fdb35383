"""The Wind tab: the sources side by side, and all that the selected one shows of the wind."""

from __future__ import annotations

from engine.wind.chart_pages import WIND_PAGES

from ..model.analyser import Outcome
from ..model.selection import Focus
from .charts import ExhibitsView


class WindView(ExhibitsView):
    def __init__(self, focus: Focus) -> None:
        super().__init__(focus, WIND_PAGES)
        self.compare_button = self.add_offer(
            "Compare the sources", lambda: self.setting_edited.emit("wind.compare", "bins")
        )

    def draw(self, outcome: Outcome) -> None:
        self.show_exhibits(outcome.results.wind_report.exhibits)

    def unavailable(self, outcome: Outcome) -> str | None:
        if outcome.results.wind_report.exhibits:
            return None
        return (
            "This source is one plain column, so there is nothing to show of it. Profiles, lidars, a spinner's paths "
            "and calibrations are added in the Wind source dock."
        )
