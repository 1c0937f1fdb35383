"""The page of the Langevin analysis by the controller's state."""

from __future__ import annotations

from engine.output.state_drift import STATE_PAGES, knee_bin_ms, state_charts
from engine.support.wording import joined

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice
from .charts import ChartsView
from .drift import no_drift


class StatesView(ChartsView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection, {})
        self.pages = STATE_PAGES
        self._shown: tuple[Outcome, float] | None = None
        self.bin_choice = Choice(6)
        self.bin_choice.activated.connect(lambda: selection.select(self.bin_choice.currentData()))
        self.add_control(
            "Wind bin", "The bin that all plots point at. A click on the left also selects it.", self.bin_choice
        )

    def unavailable(self, outcome: Outcome) -> str | None:
        found = outcome.results.drift_by_state
        return no_drift(outcome) or (None if found and found.states else "No state has 10 minutes in any wind bin.")

    def draw(self, outcome: Outcome) -> None:
        self._shown = None

    def draw_selection(self, outcome: Outcome) -> None:
        results = outcome.results
        assert results.drift
        assert results.drift_by_state
        bin_ms = (knee_bin_ms(results) or 0.0) if self.selection.bin_ms is None else self.selection.bin_ms
        if self._shown == (outcome, bin_ms):
            return
        self._shown = outcome, bin_ms
        if self.panels:
            self.forget_zoom(*(each.plot for key, each in self.panels.items() if key.endswith(("drift", "potential"))))
        self.show_charts(state_charts(results, bin_ms))
        self.bin_choice.offer([(f"{each:g} m/s", each) for each in results.drift.bin_ms.tolist()], bin_ms)
        self.notes.setText(
            f"The states are told apart by {joined(results.drift_by_state.signals)}, and limits by the screening. "
            "Where a state has no fixed point, the turbine only passes through it."
        )
        self.notes.show()
        self.table_changed.emit()

    def clicked_on(self, key: str, x: float, y: float) -> None:
        super().clicked_on(key, x, y)
        if self.outcome and key in ("state-points", "state-shares"):
            self.selection.select(self.outcome.results.nearest_bin_ms(x))
