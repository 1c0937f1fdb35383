"""The page of states and losses: the state of each record, the energy that was lost, and the disturbed sectors."""

from __future__ import annotations

from PySide6.QtWidgets import QHBoxLayout, QPushButton

from engine.screening.chart_pages import SCREENING_PAGES
from engine.settings.filters import with_screening

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from .charts import ChartsView


class ScreeningView(ChartsView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection, SCREENING_PAGES)
        self.screen_button, self.sector_button = QPushButton("Screen"), QPushButton("Use the sector")
        self.options_button = QPushButton("Overrides…")
        self.codes_button = QPushButton("Codes…")
        row = QHBoxLayout()
        row.setContentsMargins(4, 2, 4, 0)
        for button, tip in (
            (self.screen_button, "Leave out every record whose state is not normal."),
            (self.sector_button, "Keep only the proposed measurement sector, by a sector filter."),
            (self.options_button, "Give a period or a level another state, or choose the columns."),
            (self.codes_button, "Say which statuses and alarms are downtime, curtailment and so on."),
        ):
            button.setToolTip(tip)
            row.addWidget(button)
        row.addStretch()
        self.frame.insertLayout(0, row)

    def draw(self, outcome: Outcome) -> None:
        results, filters = outcome.results, outcome.results.settings.filters
        self.screen_button.setEnabled(with_screening(filters) != filters)
        self.sector_button.setEnabled(results.screened.sector_filter not in (None, *filters))
        self.show_charts(results.screening_charts)
