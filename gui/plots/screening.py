"""The page of states and losses: the state of each record, the energy that was lost, and the disturbed sectors."""

from __future__ import annotations

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QPushButton

from engine.explore.explorer import clock_text
from engine.screening.chart_pages import SCREENING_PAGES
from engine.screening.states import State
from engine.settings import SelectionFilter
from engine.settings.filters import with_screening
from engine.support.arrays import Floats

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from .charts import ChartsView

_REACH = 8  # pixels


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

    def clicked_on(self, key: str, x: float, y: float) -> None:
        """An event, or a record, leads to its time."""
        super().clicked_on(key, x, y)
        assert self.outcome
        screened, reach = self.outcome.results.screened, np.array(self.panels[key].plot.vb.viewPixelSize()) * _REACH
        places: tuple[Floats, Floats]
        if key == "events":
            events = [each for each in screened.events if each.state != State.DISTURBED]
            spans = np.array([(each.first, each.end) for each in events]).reshape(-1, 2)
            places = screened.operation.time_us(spans[:, 0]) / 1e6, np.array([each.lost_mwh for each in events])
        elif key == "states":
            spans = np.arange(screened.operation.size)[:, None] + [0, 1]
            places = screened.operation.wind_ms, screened.operation.power_kw
        else:
            return
        apart = np.nan_to_num(np.hypot((places[0] - x) / reach[0], (places[1] - y) / reach[1]), nan=np.inf)
        if apart.min(initial=np.inf) < 1:
            start, end = map(clock_text, screened.operation.time_us(spans[apart.argmin()]).tolist())
            self.want_later(SelectionFilter(start=start, end=end))

    def draw(self, outcome: Outcome) -> None:
        results, filters = outcome.results, outcome.results.settings.filters
        self.screen_button.setEnabled(with_screening(filters) != filters)
        self.sector_button.setEnabled(results.screened.sector_filter not in (None, *filters))
        self.show_charts(results.screening_charts)
