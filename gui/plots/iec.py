"""The IEC tab: the power performance test, a page for each part."""

from __future__ import annotations

from PySide6.QtWidgets import QPushButton

from engine.iec.chart_pages import IEC_PAGES

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from .charts import ChartsView


class IecView(ChartsView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection, IEC_PAGES)
        self.reference_button = QPushButton("Reference…")
        self.add_control("", "Load a reference or warranted curve, from CSV or the PCWG's XML.", self.reference_button)
        self.settings_button = self.add_override("iec.normalise_turbulence")
        self.settings_button.setToolTip("The reference curve, the site plan, the budget and the test's options.")

    def draw(self, outcome: Outcome) -> None:
        self.show_charts(outcome.results.iec.charts if outcome.results.iec else ())

    def unavailable(self, outcome: Outcome) -> str | None:
        results = outcome.results
        return (
            None if results.iec else results.unavailable.get("iec") or results.unavailable.get("bins", "No bins curve.")
        )
