"""The Steady curves dock: every choice behind the Langevin, ranked and mode curves."""

from __future__ import annotations

from ..model.controller import Controller
from ..widgets.basic import Fold
from .base import Dock, keys_of

_GROUPS = {
    "Alignment": keys_of("alignment"),
    "Wind filter and operation": keys_of("wind_filter") + keys_of("episodes"),
    "Langevin": keys_of("langevin"),
    "Bands": [key for key in keys_of("uncertainty") if key != "uncertainty.confidence_percent"],
}


class SteadyDock(Dock):
    help_page = "methods.md#preparing-the-wind"

    def __init__(self, controller: Controller) -> None:
        super().__init__("Steady curves", controller)
        for title, keys in _GROUPS.items():
            fold = Fold(title, self.form(keys))
            fold.button.setChecked(True)
            self.column.addWidget(fold)
        self.setMinimumWidth(self.column.minimumSize().width() + 20)  # room for the scroll bar
        self.refresh()
