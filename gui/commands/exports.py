"""The commands that hand plots, tables and data to other programs."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from engine.support.progress import Progress
from engine.support.wording import counted, listed
from engine.support.writing.transaction import write_whole

from ..plots.tabs import TITLES
from ..widgets.dialogs import ask_where, confirmed

if TYPE_CHECKING:
    from ..app.window import MainWindow
    from ..plots.view import View

_CSV, _EXCEL = {".csv": "CSV"}, {".xlsx": "Excel workbook"}


def _writer(module: str) -> Any:
    """Called in the errand's thread, so that its libraries load there."""
    return importlib.import_module(f"engine.output.export.{module}")


class ExportCommands(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._tabs = window, window.workspace.tabs

    def copy_plot(self) -> None:
        from ..plots.pictures import image_of

        QGuiApplication.clipboard().setImage(image_of(self._view().graphics))
        self._window.say("Copied the plot")

    def save_plot(self) -> None:
        from ..plots.pictures import FORMATS, drawn_as

        if path := self._ask("Save plot", self._tabs.topic, FORMATS):
            content = drawn_as(path.suffix.lower(), self._view().graphics, TITLES[self._tabs.topic])
            self._write(lambda _: write_whole(path, content, lambda _old: True), f"Saved {path}")

    def save_table(self) -> None:
        view, name = self._view(), TITLES[self._tabs.topic]
        rows, simulated = view.table(), view.is_simulated
        if not rows:
            self._window.say("These plots have no table")
        elif path := self._ask("Save table", self._tabs.topic, _CSV | _EXCEL):
            self._write(
                lambda _: _writer("spreadsheets").write_table(rows, path, name, simulated=simulated),
                f"Saved {counted(len(rows), 'row')} in {path}",
            )

    def save_workbook(self) -> None:
        outcome, studies = self._window.controller.outcome, list(self._window.studies.current().values())
        if outcome and (path := self._ask("Export all tables", "tables", _EXCEL)):
            self._write(
                lambda progress: _writer("results").write_excel(outcome.results, path, studies, progress),
                f"Saved {path}",
            )

    def save_series(self) -> None:
        outcome = self._window.controller.outcome
        if outcome and (path := self._ask("Export the filtered series", "filtered", _CSV | {".h5": "HDF5"})):
            self._write(
                lambda progress: _writer("series").write_series(outcome.results, path, progress), f"Saved {path}"
            )

    def save_ten_minute(self) -> None:
        loaded = self._window.controller.loaded
        if loaded and (path := self._ask("Export 10-minute statistics", "ten-minute", _CSV)):
            self._write(lambda _: _writer("series").write_ten_minute(loaded.campaign, path), f"Saved {path}")

    def save_results(self) -> None:
        outcome = self._window.controller.outcome
        if outcome and (folder := self._ask_for_folder("Export results", "results.json", "settings.toml")):
            self._write_folder(
                lambda _: _writer("results").write_results(outcome.results, folder), f"Exported the results to {folder}"
            )

    def save_turbine_library(self) -> None:
        outcome = self._window.controller.outcome
        if outcome and (
            folder := self._ask_for_folder(
                "Export for windpowerlib", "power_curves.csv", "turbine_data.csv", "power_coefficient_curves.csv"
            )
        ):
            self._write_folder(
                lambda _: _writer("windpowerlib").write_turbine_library(outcome.results, folder),
                f"Exported the curves to {folder}",
            )

    def _view(self) -> View:
        view: View = self._tabs.view(self._tabs.topic)
        view.settle()
        view.hide_cursors()
        return view

    def _ask(self, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
        return ask_where(self._window, title, self._window.preferences.folder(), stem, kinds)

    def _ask_for_folder(self, title: str, *replaced: str) -> Path | None:
        folder = QFileDialog.getExistingDirectory(self._window, title, self._window.preferences.folder())
        taken = [name for name in replaced if Path(folder, name).exists()]
        if folder and (
            not taken or confirmed(self._window, title, f"This folder already holds {taken[0]}. Replace it?")
        ):
            return Path(folder)
        return None

    def _write(self, work: Callable[[Progress], object], success: str) -> None:
        """The file dialog has asked before it named a file that exists."""
        self._write_folder(work, success, replace=True)

    def _write_folder(self, work: Callable[[Progress], object], success: str, *, replace: bool = False) -> None:
        def done(kept: list[Path]) -> None:
            self._window.say(success)
            if kept:
                names = listed(path.name for path in kept)
                self._window.banner.say(f"{success}. Edited files of an earlier run stay: {names}.", error=False)

        self._window.errands.start("the export", self._window.controller.sparing_inputs(work, replace=replace), done)
