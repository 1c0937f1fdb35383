"""The IEC test dock: the reference curve, the site plan, the uncertainty budget and the test's options."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from engine.iec.sectors import disturbed_deg, sector_filter, wakes
from engine.settings.fields import fields_of
from engine.settings.iec import Reference
from engine.support.errors import InputError
from engine.support.wording import bearings

from ..model.controller import Controller
from ..widgets.basic import Fold, plain_label, plain_tip, tool_button
from ..widgets.dialogs import Dialogs
from ..widgets.section_dialog import SectionDialog
from .base import Dock, keys_of
from .budget_dialog import BudgetDialog

if TYPE_CHECKING:
    from engine.readers.curve_formats.model import CurveFile

_TITLES = {"reference": "Reference curve", "site": "Site plan", "budget": "Uncertainty budget"}


class IecDock(Dock):
    help_page = "iec.md"

    def __init__(self, controller: Controller, dialogs: Dialogs) -> None:
        super().__init__("IEC test", controller)
        self._dialogs = dialogs
        self.reference, self.sectors = plain_label(), plain_label(wrap=True)
        groups = {
            self.reference: {
                "Load…": (
                    "Read the reference curve from a table or a turbine's file, such as .wtg.",
                    self.load_reference,
                ),
                "Paste": ("Take the reference curve from cells on the clipboard.", self._paste),
                "Edit…": ("The reference's points, density and turbulence.", lambda: self.ask("reference")),
                "Clear": ("Remove the reference curve, and what its file filled in.", lambda: self._use(Reference())),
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
            if label is self.reference:
                self.column.addWidget(self.form(["reference.column"], ["reference.column"]))
        keys = keys_of("iec")
        energy = ["reference.guarantee_percent", "turbine.cut_in_ms", "turbine.cut_out_ms", *keys[6:]]
        for fold in (Fold("Turbulence", self.form(keys[:6], keys[4:6])), Fold("Energy", self.form(energy))):
            fold.button.setChecked(True)
            self.column.addWidget(fold)
        self.setMinimumWidth(self.column.minimumSize().width() + 20)  # room for the scroll bar
        self.refresh()

    def editor(self, key: str) -> QWidget | None:
        button = {"site": "Site plan…", "budget": "Budget…"}.get(key.partition(".")[0])
        return self.buttons[button] if button else super().editor(key)

    def refresh(self) -> None:
        super().refresh()
        settings = self.document.settings
        reference = settings.reference
        name = f"column {reference.column}" if reference.column else reference.name if reference.points else "none"
        self.reference.setText(f"Reference: {name}")
        self.reference.setToolTip(plain_tip(name))
        self.buttons["Clear"].setEnabled(bool(reference.points or reference.column))
        try:
            sectors_deg = disturbed_deg(wakes(settings.site, settings.turbine.rotor_diameter_m))
            self.sectors.setText(f"Disturbed: {bearings(sectors_deg) or 'none'}")
            self.buttons["Exclude its sectors"].setEnabled(sector_filter(settings) not in settings.filters)
        except InputError:
            self.buttons["Exclude its sectors"].setEnabled(False)

    def ask(self, key: str) -> None:
        """Open the dialog for one section of the settings."""
        old = self.document.settings.get(key)
        dialog: ReferenceDialog | SectionDialog
        if key == "reference":
            from .reference_dialog import ReferenceDialog

            outcome = self.controller.outcome
            dialog = ReferenceDialog(self, old, outcome.results.curves.get("bins") if outcome else None)
        elif key == "budget":
            dialog = BudgetDialog(self, old, self.controller.outcome.results if self.controller.outcome else None)
        else:
            dialog = SectionDialog(self, _TITLES[key], type(old), vars(old), {"": list(fields_of(type(old)))})
        dialog.chosen.connect(lambda new: self.document.change(_TITLES[key], {key: new}))
        dialog.open()

    def load_reference(self) -> None:
        from engine.readers.reference import read_curves

        if path := self._dialogs.file("Load a reference curve"):
            self._read(lambda: read_curves(path))

    def _paste(self) -> None:
        from engine.readers.reference import parse_curves

        self._read(lambda: parse_curves(QGuiApplication.clipboard().text(), "The clipboard"))

    def _read(self, read: Callable[[], CurveFile]) -> None:
        from engine.readers.reference import reference_of

        old, turbine = self.document.settings.reference, self.document.settings.turbine
        rated_kw, mode = old.users_own(turbine).rated_power_kw, None
        try:
            if len((file := read()).curves) > 1:
                question, default = "Which mode or turbine type is the reference?", file.default
                mode = self._dialogs.one_of(_TITLES["reference"], question, file.modes, default.mode if default else "")
                if mode is None:
                    return
            self._use(reference_of(file, old, mode, rated_kw))
        except InputError as error:
            advice = "Enter it in the Data dock, and load the curve again."
            if turbine.rated_power_kw != rated_kw:
                advice = f"The present one came with the present curve; clear that first. {advice}"
            self.document.refused.emit(f"{error} {advice}" if error.setting == "turbine.rated_power_kw" else str(error))

    def _use(self, reference: Reference) -> None:
        """With its file's facts in place of those of the curve before, as one step of the undo history."""
        settings = self.document.settings
        self.document.change(_TITLES["reference"], reference.adopted(settings.reference.users_own(settings.turbine)))

    def _exclude(self) -> None:
        settings = self.document.settings
        self.document.change("Exclude disturbed sectors", {"filters": (*settings.filters, sector_filter(settings))})
