"""The form for what the report says of the turbine, the site and the instruments."""

from __future__ import annotations

import base64
from collections.abc import Collection

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
)

from engine.settings.report import Report, load_logo
from engine.studies.study import STUDIES
from engine.support.errors import InputError

from ..widgets.dialogs import Dialogs
from ..widgets.section_dialog import SectionDialog

_PAGES = {
    "Report": ("title", "number", "client", "author", "paper"),
    "Turbine": ("turbine_type", "serial", "blades", "control", "grid"),
    "Site": ("site", "terrain", "site_calibration"),
    "Instruments": ("instruments",),
    "Procedure": ("procedure", "log_book", "deviations"),
}


class ReportForm(SectionDialog):
    """`done` are the studies that have been run, which the report takes unless others are chosen."""

    def __init__(self, dialogs: Dialogs, report: Report, done: Collection[str]) -> None:
        self._values = dict(vars(report))
        super().__init__(dialogs.parent, "Report details", Report, self._values, _PAGES)
        self._dialogs = Dialogs(self, dialogs.start_folder)
        self.logo, self.logo_button, self.no_logo_button = QLabel(), QPushButton("Choose…"), QPushButton("Remove")
        self.logo_button.clicked.connect(self._choose_logo)
        self.no_logo_button.clicked.connect(lambda: self._use_logo(""))
        logo_row, boxes = QHBoxLayout(), QVBoxLayout()
        for button in (self.logo_button, self.no_logo_button):
            button.setAutoDefault(False)
            logo_row.addWidget(button)
        logo_row.addWidget(self.logo, 1)
        self.studies = {name: QCheckBox(name.capitalize()) for name in STUDIES}
        for name, box in self.studies.items():
            box.setToolTip(f"{STUDIES[name]} It is run for the report if need be.")
            box.setChecked(name in (done if report.studies is None else report.studies))
            box.clicked.connect(self._choose_studies)
            boxes.addWidget(box)
        rows = self.editors["title"].parentWidget().layout()  # type: ignore[union-attr]
        assert isinstance(rows, QFormLayout)
        rows.addRow("Logo", logo_row)
        rows.addRow("Studies", boxes)
        self._use_logo(report.logo)

    def _choose_studies(self) -> None:
        self._values["studies"] = tuple(name for name, box in self.studies.items() if box.isChecked())

    def _choose_logo(self) -> None:
        if path := self._dialogs.file("Choose a logo", "Pictures (*.png *.jpg *.jpeg)"):
            try:
                logo = load_logo(path)
                if not QPixmap().loadFromData(base64.b64decode(logo)):
                    raise InputError(f"{path}: the picture is damaged.")
                self._use_logo(logo)
            except InputError as error:
                self.problem.setText(str(error))

    def _use_logo(self, logo: str) -> None:
        self._values["logo"], picture = logo, QPixmap()
        if picture.loadFromData(base64.b64decode(logo)):
            picture = picture.scaled(
                170, 48, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            )
        self.logo.setPixmap(picture)
        self.no_logo_button.setEnabled(bool(logo))
        self.problem.clear()
