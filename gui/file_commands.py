"""The commands that open and save data, projects and settings."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.campaign.opening import SUFFIX
from engine.errors import InputError
from engine.settings import load_settings, save_settings
from engine.settings.storage import with_folder_recipes

from .asking import ask_where
from .controller import Controller, Opening
from .preferences import Preferences
from .project_keeper import ProjectKeeper

_DATA_FILES = f"All files (*);;Projects (*{SUFFIX})"
_SETTINGS_FILES = "Settings (*.toml)"


class FileCommands(QObject):
    failed = Signal(object)
    done = Signal(str)

    def __init__(
        self, window: QWidget, controller: Controller, keeper: ProjectKeeper, preferences: Preferences
    ) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self._keeper, self._closing = keeper, False
        keeper.changed.connect(self._close_if_saved)

    def open(self) -> None:
        if files := self._ask_for_data("Open data"):
            self._controller.open_files(files)

    def add(self) -> None:
        """Files that the open recipe fits need no dialog; if they do not fit, the message offers it."""
        if files := self._ask_for_data("Add data"):
            self._controller.add_files(files)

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

        from .importer.dialog import ImportDialog

        try:
            files = data_files(opening.origin.data_paths)
            reading = with_folder_recipes(opening.reading, (path.parent for path in files))[0]
        except InputError as error:
            self.failed.emit(error)
            return
        if not files:
            self._controller.open(opening)
            return
        dialog = ImportDialog(self._window, files, reading)
        dialog.chosen.connect(lambda reading: self._controller.open(dataclasses.replace(opening, reading=reading)))
        dialog.open()

    def save_project(self, *, elsewhere: bool = False) -> None:
        origin, path = self._controller.document.state.origin, self._keeper.path
        if path is None or elsewhere:
            name = path.stem if path else origin.files[0].stem if origin and origin.files else "demo"
            path = ask_where(self._window, "Save project", self._preferences.folder(), name, {SUFFIX: "Project"})
        if path:
            self._keeper.save(path)

    def may_close(self) -> bool:
        """Ask about unsaved edits. If they are to be saved, the window closes once they are."""
        if not self._keeper.modified:
            return True
        buttons = QMessageBox.StandardButton
        offered = buttons.Discard | buttons.Cancel | (buttons.Save if self._keeper.can_save else buttons.NoButton)
        answer = QMessageBox.question(self._window, "Driftcurve", "Save the changes in a project?", offered)
        if answer == buttons.Save:
            self.save_project()
            self._closing = self._keeper.saving
        return answer == buttons.Discard

    def _close_if_saved(self) -> None:
        if self._closing and not self._keeper.saving:
            self._closing = False
            if not self._keeper.modified:
                self._window.close()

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
            self._attempt(lambda: save_settings(self._controller.document.settings, path), f"Saved {path}")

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
