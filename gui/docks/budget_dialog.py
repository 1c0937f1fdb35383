"""The dialog for the uncertainty budget: the components of the sensor in use."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.analysis.results import Results
from engine.settings.budget import Budget

from ..widgets.basic import fit_to_screen
from ..widgets.section_dialog import SectionDialog


class BudgetDialog(SectionDialog):
    """Those of other sensors are out of sight, and stay as they are."""

    def __init__(self, parent: QWidget, budget: Budget, results: Results | None) -> None:
        sensor = results.iec.circumstances.sensor if results and results.iec else None
        every = budget.of_every_sensor()
        self._hidden = [each for each in every if sensor and each.sensor not in (None, sensor)]
        self._old, self._shown_first = budget, tuple(each for each in every if each not in self._hidden)
        title, start = (
            "Uncertainty budget" + f": {sensor}" * bool(sensor),
            vars(budget) | {"components": self._shown_first},
        )
        super().__init__(parent, title, Budget, start, {"": ["sensor", "aep_sum", "components"]})
        fit_to_screen(self, 1340, 680)

    def completed(self, made: Budget) -> Budget:
        is_same = made.components == self._shown_first
        return replace(made, components=self._old.components if is_same else (*made.components, *self._hidden))
