"""The commands that open and save data, projects and settings."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.campaign.project_signature import SUFFIX
from engine.settings import Reading, load_settings, save_settings
from engine.settings.storage import with_folder_recipes
from engine.support.errors import InputError
from engine.support.progress import silent

from ..jobs.errands import Errands
from ..model.controller import Controller, Opening
from ..model.document import Origin
from ..model.preferences import Preferences
from ..model.recovery import Recovery
from ..model.saving import ProjectSaver
from ..widgets.basic import plain_tip
from ..widgets.dialogs import ask_where

_DATA_FILES = f"All files (*);;Projects (*{SUFFIX})"
_SETTINGS_FILES = "Settings (*.toml)"
_Button = QMessageBox.StandardButton


class FileCommands(QObject):
    failed = Signal(object)
    done = Signal(str)

    def __init__(
        self,
        window: QWidget,
        controller: Controller,
        saver: ProjectSaver,
        recovery: Recovery,
        errands: Errands,
        preferences: Preferences,
    ) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self._saver, self._recovery, self._errands = saver, recovery, errands
        self._after_save: Callable[[], object] | None = None
        saver.changed.connect(self._go_on_if_saved)
        controller.overtaken.connect(self.start)

    def start(self, opening: Opening) -> None:
        """Open data, once the edits to those that they would close are saved or given up."""
        if self._controller.would_close(opening):
            self._settle_edits(lambda: self._controller.open(opening))
        else:
            self._controller.open(opening)

    def open(self) -> None:
        if files := self._ask_for_data("Open data"):
            self.open_files(files)

    def open_files(self, files: Sequence[Path]) -> None:
        self.start(self._controller.opening_of(files))

    def open_demo(self) -> None:
        from engine.simulation.demo import demo_settings

        self.start(Opening(Origin(), Reading(), demo_settings()))

    def recover(self) -> None:
        if opening := self._recovery.to_recover():
            self.start(opening)

    def add(self) -> None:
        """Files that the open recipe fits need no dialog; if they do not fit, the message offers it."""
        if files := self._ask_for_data("Add data"):
            self.start(self._controller.opening_with(files))

    def import_files(self) -> None:
        if files := self._ask_for_data("Import files"):
            self.show_import(self._controller.opening_of(files))

    def import_folder(self, *, add: bool = False) -> None:
        if folder := QFileDialog.getExistingDirectory(self._window, "Import a folder", self._preferences.folder()):
            self.show_import((self._controller.opening_with if add else self._controller.opening_of)([Path(folder)]))

    def edit_import(self) -> None:
        """Show the recipe of the open files. A project has none left to read, so it asks for more."""
        origin = self._controller.document.state.origin
        if origin and origin.data_paths:
            self.show_import(self._controller.opening_with(()))
        elif files := self._ask_for_data("Import files"):
            self.show_import(self._controller.opening_with(files))

    def show_import(self, opening: Opening) -> None:
        from engine.readers.formats import data_files

        from ..importer.dialog import ImportDialog

        try:
            files = data_files(opening.origin.data_paths)
            reading = with_folder_recipes(opening.reading, (path.parent for path in files))[0]
        except InputError as error:
            self.failed.emit(error)
            return
        if not files:
            self.start(opening)
            return
        dialog = ImportDialog(self._window, files, reading)
        dialog.chosen.connect(lambda reading: self.start(dataclasses.replace(opening, reading=reading)))
        dialog.open()

    def save_project(self, *, elsewhere: bool = False) -> None:
        origin, path = self._controller.document.state.origin, self._saver.path
        if path is None or elsewhere:
            name = path.stem if path else origin.files[0].stem if origin and origin.files else "demo"
            path = ask_where(self._window, "Save project", self._preferences.folder(), name, {SUFFIX: "Project"})
        if path:
            self._saver.save(path)

    def settle_work(self, then: Callable[[], object]) -> None:
        """Ask about all that closing the window would drop, and go on unless the user cancels."""
        if self._errands.busy:
            question = f"Driftcurve is still working on {self._errands.title}. Close now, and lose it?"
            if self._ask(question, _Button.Discard | _Button.Cancel, _Button.Cancel) != _Button.Discard:
                return
        self._settle_edits(then)

    def _settle_edits(self, then: Callable[[], object]) -> None:
        """`then` follows at once, after a save, or not at all."""
        saver, origin = self._saver, self._controller.document.state.origin
        if not saver.saving and saver.modified and origin:
            question = f"Save the changes to {saver.path.name if saver.path else f'{origin.title} in a project'}?"
            save = _Button.Save if saver.can_save else _Button.NoButton
            answer = self._ask(question, _Button.Discard | _Button.Cancel | save, save or _Button.Cancel)
            if answer == _Button.Save:
                self.save_project()
            if answer != _Button.Discard and not saver.saving:
                return
        if saver.saving:
            self._after_save = then
        else:
            then()

    def _ask(self, question: str, offered: _Button, default: _Button) -> _Button:
        return QMessageBox.question(self._window, "Driftcurve", plain_tip(question), offered, default)

    def _go_on_if_saved(self) -> None:
        if self._after_save and not self._saver.saving:
            then, self._after_save = self._after_save, None
            if self._saver.succeeded:
                self._settle_edits(then)  # there may be new ones

    def ask_for_settings(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Load settings", self._preferences.folder(), _SETTINGS_FILES
        )
        if name:
            self.load_settings(Path(name))

    def load_settings(self, path: Path) -> None:
        document = self._controller.document
        self._attempt(lambda: document.use_settings("Load settings", load_settings(path)), f"Loaded {path}")

    def save_settings(self) -> None:
        if path := ask_where(
            self._window, "Save settings", self._preferences.folder(), "settings", {".toml": "Settings"}
        ):
            settings = self._controller.document.settings
            work = self._controller.sparing_inputs(lambda _: save_settings(settings, path))
            self._attempt(lambda: work(silent), f"Saved {path}")

    def _ask_for_data(self, title: str) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(self._window, title, self._preferences.folder(), _DATA_FILES)
        return list(map(Path, names))

    def _attempt(self, action: Callable[[], object], success: str) -> None:
        try:
            action()
        except InputError as error:
            self.failed.emit(error)
        else:
            self.done.emit(success)
