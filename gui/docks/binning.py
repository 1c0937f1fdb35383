"""The Binning dock: which methods run, and their wind bins."""

from __future__ import annotations

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from engine.settings import METHODS

from ..model.controller import Controller
from ..widgets.basic import Fold
from .base import Dock, keys_of

_COMMON = ["bins.width_ms", "bins.averaging_s"]


class BinningDock(Dock):
    help_page = "methods.md#method-of-bins"

    def __init__(self, controller: Controller) -> None:
        super().__init__("Binning", controller)
        self.methods = {method: QCheckBox(method.capitalize()) for method in METHODS}
        row = QHBoxLayout()
        row.setSpacing(2)
        for box in self.methods.values():
            box.setToolTip("Compute this curve, if the data allow it.")
            box.clicked.connect(self._choose_methods)
        for method in (each for each in METHODS if each != "mode"):  # which is never recommended
            row.addWidget(self.methods[method])
        self.column.addLayout(row)
        self.column.addWidget(self.form(_COMMON))
        self.steady_button = QPushButton("Steady curve settings…")
        self.steady_button.setToolTip(
            "Delay, wind filter, lags, cells and bands: what was chosen, and how to override it."
        )
        self.column.addWidget(self.steady_button)
        keys = [*keys_of("bins"), "uncertainty.confidence_percent", *keys_of("spectra")]
        inside = QVBoxLayout(more := QWidget())
        inside.setContentsMargins(0, 0, 0, 0)
        inside.addWidget(self.methods["mode"])
        inside.addWidget(self.form([key for key in keys if key not in _COMMON]))
        self.column.addWidget(Fold("More", more))
        self.refresh()

    def editor(self, key: str) -> QWidget | None:
        return self.methods["bins"] if key == "methods" else super().editor(key)

    def refresh(self) -> None:
        super().refresh()
        for method, box in self.methods.items():
            box.setChecked(method in (self.document.settings.methods or METHODS))

    def _choose_methods(self) -> None:
        methods = tuple(method for method, box in self.methods.items() if box.isChecked())
        self.document.change("Methods", {"methods": None if methods == METHODS else methods})
        self.refresh()
