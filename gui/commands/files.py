"""The commands that open and save data, projects and settings."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path

from engine.campaign.project_signature import SUFFIX
from engine.settings import Reading, load_settings, save_settings
from engine.settings.storage import with_folder_recipes
from engine.support.errors import InputError
from engine.support.progress import silent

from ..model.controller import Opening
from ..model.document import Origin
from ..model.recovery import Recovery
from ..model.saving import ProjectSaver
from ..widgets.dialogs import Button
from .base import Context

_DATA_FILES = f"All files (*);;Projects (*{SUFFIX})"


class FileCommands:
    def __init__(self, context: Context, saver: ProjectSaver, recovery: Recovery) -> None:
        self._context, self._controller, self._dialogs = context, context.controller, context.dialogs
        self._saver, self._recovery = saver, recovery
        self._after_save: Callable[[], object] | None = None
        saver.changed.connect(self._go_on_if_saved)
        self._controller.overtaken.connect(self.start)

    def start(self, opening: Opening) -> None:
        """Open data, once the edits to those that they would close are saved or given up."""
        if self._controller.would_close(opening):
            self._settle_edits(lambda: self._controller.open(opening))
        else:
            self._controller.open(opening)

    def open(self) -> None:
        if files := self._dialogs.files("Open data", _DATA_FILES):
            self.open_files(files)

    def open_files(self, files: Sequence[Path]) -> None:
        self.start(self._controller.opening_of(files))

    def open_demo(self, name: str = "demo") -> None:
        from engine.simulation.demos import DEMOS

        self.start(Opening(Origin(demo=name), Reading(), DEMOS[name].settings()))

    def recover(self) -> None:
        if opening := self._recovery.to_recover():
            self.start(opening)

    def add(self) -> None:
        """Files that the open recipe fits need no dialog; if they do not fit, the message offers it."""
        if files := self._dialogs.files("Add data", _DATA_FILES):
            self.start(self._controller.opening_with(files))

    def import_files(self) -> None:
        if files := self._dialogs.files("Import files", _DATA_FILES):
            self.show_import(self._controller.opening_of(files))

    def import_folder(self, *, add: bool = False) -> None:
        if folder := self._dialogs.folder("Import a folder"):
            self.show_import((self._controller.opening_with if add else self._controller.opening_of)([folder]))

    def follow_folder(self) -> None:
        """The data that are open keep their settings, if they are this folder's."""
        if not (folder := self._dialogs.folder("Follow a folder")):
            return
        origin = self._controller.document.state.origin
        if origin and origin.files == (folder,):
            opening = self._controller.opening_with(())
            self.start(dataclasses.replace(opening, origin=dataclasses.replace(opening.origin, is_followed=True)))
        else:
            self.start(self._controller.opening_of([folder], follow=True))

    def edit_import(self) -> None:
        """Show the recipe of the open files. A project has none left to read, so it asks for more."""
        origin = self._controller.document.state.origin
        if origin and origin.data_paths:
            self.show_import(self._controller.opening_with(()))
        elif files := self._dialogs.files("Import files", _DATA_FILES):
            self.show_import(self._controller.opening_with(files))

    def show_import(self, opening: Opening) -> None:
        from engine.campaign.descriptions import with_descriptions
        from engine.readers.formats import data_files

        from ..importer.dialog import ImportDialog

        try:
            files = data_files(opening.origin.data_paths)
            reading = with_folder_recipes(opening.reading, (path.parent for path in files))[0]
            descriptions, reading, _ = with_descriptions(files, reading)
            files = [path for path in files if path not in descriptions]
        except InputError as error:
            self._context.report_error(error)
            return
        if not files:
            self.start(opening)
            return
        dialog = ImportDialog(self._dialogs.parent, files, reading)
        dialog.chosen.connect(lambda reading: self.start(dataclasses.replace(opening, reading=reading)))
        dialog.open()

    def save_project(self, *, elsewhere: bool = False) -> None:
        origin, path = self._controller.document.state.origin, self._saver.path
        if path is None or elsewhere:
            name = path.stem if path else origin.files[0].stem if origin and origin.files else "demo"
            path = self._dialogs.new_file("Save project", name, {SUFFIX: "Project"})
        if path:
            self._saver.save(path)

    def save_after_conflict(self, replace: bool) -> None:
        self._context.banner.hide()
        if replace and self._saver.path:
            self._saver.save(self._saver.path, replace=True)
        else:
            self.save_project(elsewhere=True)

    def settle_work(self, then: Callable[[], object]) -> None:
        """Ask about all that closing the window would drop, and go on unless the user cancels."""
        if job := self._context.jobs.job:
            question = f"Driftcurve is still working on {job.title}. Close now, and lose it?"
            if self._dialogs.ask(question, Button.Discard | Button.Cancel, Button.Cancel) != Button.Discard:
                return
        self._settle_edits(then)

    def _settle_edits(self, then: Callable[[], object]) -> None:
        """`then` follows at once, after a save, or not at all."""
        saver, origin = self._saver, self._controller.document.state.origin
        if not saver.saving and saver.modified and origin:
            question = f"Save the changes to {saver.path.name if saver.path else f'{origin.title} in a project'}?"
            save = Button.Save if saver.can_save else Button.NoButton
            answer = self._dialogs.ask(question, Button.Discard | Button.Cancel | save, save or Button.Cancel)
            if answer == Button.Save:
                self.save_project()
            if answer != Button.Discard and not saver.saving:
                return
        if saver.saving:
            self._after_save = then
        else:
            then()

    def _go_on_if_saved(self) -> None:
        if self._after_save and not self._saver.saving:
            then, self._after_save = self._after_save, None
            if self._saver.succeeded:
                self._settle_edits(then)  # there may be new ones

    def ask_for_settings(self) -> None:
        if path := self._dialogs.file("Load settings", "Settings (*.toml)"):
            self.load_settings(path)

    def load_settings(self, path: Path) -> None:
        document = self._controller.document
        self._attempt(lambda: document.use_settings("Load settings", load_settings(path)), f"Loaded {path}")

    def save_settings(self) -> None:
        if path := self._dialogs.new_file("Save settings", "settings", {".toml": "Settings"}):
            settings = self._controller.document.settings
            work = self._context.sparing_inputs(lambda _: save_settings(settings, path))
            self._attempt(lambda: work(silent), f"Saved {path}")

    def _attempt(self, action: Callable[[], object], success: str) -> None:
        try:
            action()
        except InputError as error:
            self._context.report_error(error)
        else:
            self._context.say(success)
