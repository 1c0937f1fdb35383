"""The form for what the report says of the turbine, the site and the instruments."""

from __future__ import annotations

import base64
from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGroupBox, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from engine.settings.report import CHAPTERS, Report, load_logo
from engine.studies.study import STUDIES
from engine.support.errors import InputError

from ..widgets.basic import plain_label
from ..widgets.dialogs import Dialogs
from ..widgets.section_dialog import SectionDialog
from .photo_list import PICTURES, PhotoList

_PAGES = {
    "Report": ("title", "number", "revision", "date", "client", "author", "checked_by", "approved_by", "paper"),
    "Turbine": ("turbine_type", "serial", "blades", "control", "grid"),
    "Site": ("site", "terrain", "site_calibration"),
    "Instruments": ("instruments",),
    "Procedure": ("procedure", "log_book", "deviations"),
}


class ReportForm(SectionDialog):
    def __init__(self, dialogs: Dialogs, report: Report) -> None:
        self._values = dict(vars(report))
        super().__init__(dialogs.parent, "Report details", Report, self._values, _PAGES)
        self._dialogs = Dialogs(self, dialogs.start_folder)
        self.logo, self.logo_button, self.no_logo_button = QLabel(), QPushButton("Choose…"), QPushButton("Remove")
        self.logo_button.clicked.connect(self._choose_logo)
        self.no_logo_button.clicked.connect(lambda: self._use_logo(""))
        logo_row = QHBoxLayout()
        for button in (self.logo_button, self.no_logo_button):
            button.setAutoDefault(False)
            logo_row.addWidget(button)
        logo_row.addWidget(self.logo, 1)
        rows = self.editors["title"].parentWidget().layout()  # type: ignore[union-attr]
        assert isinstance(rows, QFormLayout)
        rows.addRow("Logo", logo_row)
        self._use_logo(report.logo)
        self.photos = PhotoList(self._dialogs, report.photos)
        self.photos.problem.connect(self.problem.setText)
        self.tabs.insertTab(list(_PAGES).index("Site") + 1, self.photos, "Photographs and maps")
        groups, column = QHBoxLayout(), QVBoxLayout(content := QWidget())
        self.chapters = _boxes(groups, "Chapters", dict(CHAPTERS.items()), report.chapters)
        self.studies = _boxes(groups, "Studies", {name: name.capitalize() for name in STUDIES}, report.studies or ())
        for name, box in self.studies.items():
            box.setToolTip(f"{STUDIES[name]} It is run for the report if need be.")
        column.addLayout(groups)
        column.addWidget(plain_label("The first page, its warnings and the deviations are always included.", wrap=True))
        column.addStretch()
        self.tabs.addTab(content, "Content")

    def accept(self) -> None:
        self._values["photos"] = self.photos.photos
        for key, boxes in (("chapters", self.chapters), ("studies", self.studies)):
            if (ticked := tuple(name for name, box in boxes.items() if box.isChecked())) or self._values[key]:
                self._values[key] = ticked
        super().accept()

    def _choose_logo(self) -> None:
        if path := self._dialogs.file("Choose a logo", PICTURES):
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


def _boxes(row: QHBoxLayout, title: str, texts: Mapping[str, str], ticked: Collection[str]) -> dict[str, QCheckBox]:
    column, boxes = QVBoxLayout(group := QGroupBox(title)), {name: QCheckBox(text) for name, text in texts.items()}
    for name, box in boxes.items():
        box.setChecked(name in ticked)
        column.addWidget(box)
    column.addStretch()
    row.addWidget(group)
    return boxes
