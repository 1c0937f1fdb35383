"""The import dialog: a recipe for each logger's files, with a live preview from the parser itself."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QListWidget,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from engine.settings import Column, Reading, Recipe, Settings
from engine.settings.fields import fields_of
from engine.settings.reading import matches
from engine.settings.storage import RECIPE_NAME, save_recipe
from engine.support.errors import InputError
from engine.support.wording import counted

from ..jobs.runner import JobRunner
from ..widgets.basic import fit_to_screen, plain_label, plain_tip, problem_style
from ..widgets.forms import SettingsForm
from .columns import ColumnsTable

if TYPE_CHECKING:
    from engine.campaign.preview import Preview

_FILE_KEYS = [f"reading.{name}" for name in fields_of(Recipe) if name != "files"]
_PREVIEW_COLUMNS = 150


def grouped(files: Sequence[Path], reading: Reading) -> dict[str, list[Path]]:
    """The files by the recipe that fits them, or else by their name with a * in place of the numbers."""
    groups: dict[str, list[Path]] = {}
    for path in files:
        pattern = re.sub(r"\d[\d_.T:-]*\d|\d", "*", path.stem) + path.suffix
        groups.setdefault(
            next((each.files for each in reading.recipes if matches(path.name, each.files)), pattern), []
        ).append(path)
    return groups


class ImportDialog(QDialog):
    chosen = Signal(object)  # the Reading

    def __init__(self, parent: QWidget, files: Sequence[Path], reading: Reading) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1100, 640)
        self.reading, self._groups = reading, grouped(files, reading)
        self._folders = list(dict.fromkeys(path.parent for path in files))
        self._preview: Preview | None = None
        self._jobs = JobRunner(self)

        self.loggers = QListWidget()
        self.loggers.addItems([f"{pattern} ({counted(len(paths), 'file')})" for pattern, paths in self._groups.items()])
        self.loggers.setToolTip("Files whose names differ only in their numbers share a recipe.")
        self.form, self.step = SettingsForm(_FILE_KEYS), SettingsForm(["reading.step_s"])
        self.columns, self.rows = ColumnsTable(), QTableWidget()
        self.rows.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.rows.verticalHeader().hide()
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.rows.horizontalHeader().setResizeContentsPrecision(5)
        self.message, self.title = plain_label(wrap=True), plain_label()
        self.keep_recipe = QCheckBox("Save the recipe in the folder")
        self.keep_recipe.setToolTip(
            plain_tip(f"Writes {RECIPE_NAME}, which is then used for every file opened from there.")
        )
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = self.buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()

        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.form.edited.connect(self._edit_recipe)
        self.step.edited.connect(self._edit_step)
        self.columns.edited.connect(self._edit_column, Qt.ConnectionType.QueuedConnection)
        self.loggers.currentRowChanged.connect(self._read)
        self.loggers.setCurrentRow(0)

    @property
    def busy(self) -> bool:
        return self._jobs.busy

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not is_enter or self.loggers.hasFocus():  # elsewhere, Enter ends an entry and not the dialog
            super().keyPressEvent(event)

    def accept(self) -> None:
        self.import_button.setFocus()  # commits what is being typed
        QApplication.sendPostedEvents(self)
        try:
            save_recipe(self.reading, self._folders if self.keep_recipe.isChecked() else ())
        except InputError as error:
            self._say(str(error), problem=True)
            return
        self.chosen.emit(self.reading)
        super().accept()

    def done(self, result: int) -> None:
        self._jobs.close()
        super().done(result)

    def _lay_out(self) -> None:
        left, right = QVBoxLayout(), QVBoxLayout()
        widget: QWidget
        for widget in (
            QLabel("Loggers"),
            self.loggers,
            QLabel("Recipe for this logger"),
            self.form,
            QLabel("For all"),
            self.step,
        ):
            left.addWidget(widget)
        for widget in (
            QLabel("Columns: click a role, a unit or a height to correct it"),
            self.columns,
            self.title,
            self.rows,
            self.message,
        ):
            right.addWidget(widget, widget in (self.columns, self.rows))
        grid = QGridLayout(self)
        grid.addLayout(left, 0, 0)
        grid.addLayout(right, 0, 1)
        grid.addWidget(self.keep_recipe, 1, 0)
        grid.addWidget(self.buttons, 1, 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 2)

    @property
    def _pattern(self) -> str:
        return list(self._groups)[self.loggers.currentRow()]

    @property
    def _recipe(self) -> Recipe:
        return next((each for each in self.reading.recipes if each.files == self._pattern), Recipe(files=self._pattern))

    def _edit_recipe(self, key: str, value: Any) -> None:
        def recipes() -> dict[str, Any]:
            new = self._recipe.merged({key.removeprefix("reading."): value})
            # A longer pattern is the more particular, and must come first.
            every = [new, *(each for each in self.reading.recipes if each.files != new.files)]
            return {"recipes": sorted(every, key=lambda each: -len(each.files))}

        if self._change(recipes):
            self._read()

    def _edit_step(self, _key: str, value: Any) -> None:
        if self._change(lambda: {"step_s": value}):
            self._read()

    def _edit_column(self, name: str, key: str, value: Any) -> None:
        def columns() -> dict[str, Any]:
            new = dataclasses.replace(self.reading.column(name) or Column(name), name=name).merged({key: value})
            return {"columns": [new, *(each for each in self.reading.columns if each.name != name)]}

        self._change(columns)

    def _change(self, values: Callable[[], dict[str, Any]]) -> bool:
        try:
            self.reading = self.reading.merged(values())
        except InputError as error:
            self._show()
            self._say(f"{error} It is unchanged.", problem=True)
            return False
        self._show()
        return True

    def _read(self) -> None:
        from engine.campaign.preview import preview

        path = self._groups[self._pattern][0]
        self.title.setText(f"The first rows of {path.name}")
        self._say("Reading…")
        self._jobs.start("the preview", functools.partial(preview, path, self.reading), self._arrived, self._arrived)

    def _arrived(self, result: Preview | Exception) -> None:
        self._preview = None if isinstance(result, Exception) else result
        self._show()
        if isinstance(result, Exception):
            self._say(str(result), problem=True)

    def _show(self) -> None:
        preview = self._preview
        inherited = {f"reading.{name}": value for name, value in self.reading.stated().items()}
        shown = Settings(reading=Reading(**self._recipe.stated(), step_s=self.reading.step_s))
        for form in (self.form, self.step):
            form.show_settings(shown, (preview.chosen if preview else {}) | inherited)
        self.columns.show_channels(preview.tags + preview.channels if preview else [], self.reading)
        self.rows.clear()
        self.rows.setRowCount(len(preview.times) if preview else 0)
        if preview is None:
            self.rows.setColumnCount(0)
            return
        channels = [each.described(self.reading) for each in preview.channels]
        channels = [x for x in channels if not (x.in_recipe and x.in_recipe.role == "ignore")][:_PREVIEW_COLUMNS]
        cells = [preview.times] + [
            ["" if np.isnan(x) else each.labels[int(x)] if each.labels else f"{x:.7g}" for x in each.values]
            for each in channels
        ]
        self.rows.setColumnCount(len(cells))
        self.rows.setHorizontalHeaderLabels(["Time", *(each.name for each in channels)])
        for at, texts in enumerate(cells):
            for row, text in enumerate(texts):
                self.rows.setItem(row, at, QTableWidgetItem(text))
        self.rows.resizeColumnsToContents()
        question = f" {preview.question} Choose the date order, unless later rows tell it." if preview.question else ""
        self._say(preview.description + question, problem=bool(question))

    def _say(self, text: str, *, problem: bool = False) -> None:
        self.message.setText(text)
        self.message.setStyleSheet(problem_style() * problem)
