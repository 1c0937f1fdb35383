"""The Study options dock: those of the study in view, and the pinned curves."""

from __future__ import annotations

from PySide6.QtWidgets import QToolButton, QWidget

from engine.studies.study import OF_MASTS, STUDIES

from ..model.controller import Controller
from ..widgets.basic import Choice, Fold, tool_button
from .base import Dock, keys_of


class StudiesDock(Dock):
    help_page = "studies.md"

    def __init__(self, controller: Controller) -> None:
        super().__init__("Study options", controller)
        self.pins = Choice()
        self.pins.setPlaceholderText("No pinned curve")
        self.pins.setToolTip("The curve that a split by pin compares against.")
        self.pins.activated.connect(self._use_pin)
        self.buttons: dict[str, QToolButton] = {
            "Pin": tool_button("Pin this result", "Keep the present curve, to compare against later.", lambda: None),
            "Project": tool_button("Pin a project…", "Analyse another project, and keep its curve.", lambda: None),
            "Remove": tool_button("Remove", "Remove this pin.", self._remove_pin),
        }
        self.folds = {}
        for name in (*STUDIES, *OF_MASTS, "warranty"):
            keys = [key for key in keys_of(name.replace("-", "_")) if key != "comparison.pins"]
            form = self.form(keys, [key for key in keys if key.endswith("column")])
            self.folds[name] = Fold(name.capitalize(), form)
            self.column.addWidget(self.folds[name])
        self.column.addWidget(self.pins)
        self.add_buttons(self.buttons.values())
        self.setMinimumWidth(self.column.minimumSize().width() + 20)  # room for the scroll bar
        self.refresh()

    def editor(self, key: str) -> QWidget | None:
        return self.buttons["Pin"] if key == "comparison.pins" else super().editor(key)

    def show_options(self, study: str) -> None:
        for name, fold in self.folds.items():
            fold.button.setChecked(name == study)

    def refresh(self) -> None:
        super().refresh()
        pins = self.document.settings.comparison.pins
        self.pins.offer(
            [(f"{pin.name} ({pin.method})", i) for i, pin in enumerate(pins)], len(pins) - 1 if pins else None
        )
        self.buttons["Remove"].setEnabled(bool(pins))

    def _use_pin(self, index: int) -> None:
        pins = list(self.document.settings.comparison.pins)
        pins.append(pins.pop(index))
        self.document.change("Choose pin", {"comparison": {"pins": pins, "by": "pin"}})

    def _remove_pin(self) -> None:
        self.document.change("Remove pin", {"comparison.pins": self.document.settings.comparison.pins[:-1]})
