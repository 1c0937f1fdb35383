"""The IEC test dock: the reference curve, the site plan, the uncertainty budget and the test's options."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

import engine
from engine.iec.sectors import disturbed_deg, sector_filter, wakes
from engine.settings.fields import fields_of
from engine.settings.iec import Reference
from engine.support.errors import InputError
from engine.support.wording import bearings

from ..model.controller import Controller
from ..widgets.basic import Fold, plain_label, tool_button
from ..widgets.dialogs import Dialogs
from ..widgets.section_dialog import SectionDialog
from .base import Dock, keys_of

_TITLES = {"reference": "Reference curve", "site": "Site plan", "budget": "Uncertainty budget"}


class IecDock(Dock):
    help_page = "iec.md"

    def __init__(self, controller: Controller, dialogs: Dialogs) -> None:
        super().__init__("IEC test", controller)
        self._dialogs = dialogs
        self.reference, self.sectors = plain_label(), plain_label(wrap=True)
        groups = {
            self.reference: {
                "Load…": ("Read the reference curve from CSV or the PCWG's XML.", self.load_reference),
                "Paste": ("Take the reference curve from cells on the clipboard.", self._paste),
                "Edit…": ("The reference's points, density and turbulence.", lambda: self.ask("reference")),
                "Clear": ("Remove the reference curve.", lambda: self._use(Reference)),
            },
            self.sectors: {
                "Site plan…": ("The mast, other turbines and obstacles.", lambda: self.ask("site")),
                "Exclude its sectors": ("Add a filter that rejects the disturbed directions.", self._exclude),
            },
            plain_label("Category B uncertainties"): {
                "Budget…": ("Replace the example values with your own.", lambda: self.ask("budget"))
            },
        }
        self.buttons = {text: tool_button(text, *each) for group in groups.values() for text, each in group.items()}
        for label, group in groups.items():
            self.column.addWidget(label)
            self.add_buttons(self.buttons[text] for text in group)
        keys = keys_of("iec")
        energy = ["reference.guarantee_percent", "turbine.cut_in_ms", "turbine.cut_out_ms", *keys[6:]]
        for fold in (Fold("Turbulence", self.form(keys[:6], keys[4:6])), Fold("Energy", self.form(energy))):
            fold.button.setChecked(True)
            self.column.addWidget(fold)
        self.setMinimumWidth(self.column.minimumSize().width() + 20)  # room for the scroll bar
        self.refresh()

    def editor(self, key: str) -> QWidget | None:
        return self.buttons["Site plan…"] if key.startswith("site.") else super().editor(key)

    def refresh(self) -> None:
        super().refresh()
        settings = self.document.settings
        self.reference.setText(f"Reference: {settings.reference.name if settings.reference.points else 'none'}")
        self.buttons["Clear"].setEnabled(bool(settings.reference.points))
        try:
            sectors_deg = disturbed_deg(wakes(settings.site, settings.turbine.rotor_diameter_m))
            self.sectors.setText(f"Disturbed: {bearings(sectors_deg) or 'none'}")
            self.buttons["Exclude its sectors"].setEnabled(sector_filter(settings) not in settings.filters)
        except InputError:
            self.buttons["Exclude its sectors"].setEnabled(False)

    def ask(self, key: str) -> None:
        """Open the dialog for one section of the settings."""
        old = self.document.settings.get(key)
        dialog = SectionDialog(self, _TITLES[key], type(old), vars(old), {"": list(fields_of(type(old)))})
        dialog.chosen.connect(lambda new: self.document.change(_TITLES[key], {key: new}))
        dialog.open()

    def _use(self, read: Callable[[], Reference]) -> None:
        try:
            self.document.change(_TITLES["reference"], {"reference": read()})
        except InputError as error:
            self.document.refused.emit(str(error))

    def load_reference(self) -> None:
        if path := self._dialogs.file("Load a reference curve"):
            self._use(lambda: engine.load_reference(path, self.document.settings.reference))

    def _paste(self) -> None:
        from engine.readers.reference import parse_reference

        text, old = QGuiApplication.clipboard().text(), self.document.settings.reference
        self._use(lambda: parse_reference(text, "The clipboard", "Pasted curve", old))

    def _exclude(self) -> None:
        settings = self.document.settings
        self.document.change("Exclude disturbed sectors", {"filters": (*settings.filters, sector_filter(settings))})
