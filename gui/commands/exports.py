"""The commands that hand plots, tables and data to other programs."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QGuiApplication

from engine.support.progress import Progress
from engine.support.wording import counted
from engine.support.writing.transaction import write_whole

from ..plots.tabs import TITLES, PlotTabs
from ..widgets.table import too_long
from .base import Context

if TYPE_CHECKING:
    from ..plots.view import View

_CSV, _EXCEL = {".csv": "CSV"}, {".xlsx": "Excel workbook"}


def writer(module: str) -> Any:
    """Call it in the job's thread, so that its libraries load there."""
    return importlib.import_module(f"engine.output.export.{module}")


class ExportCommands:
    def __init__(self, context: Context, tabs: PlotTabs, studies: Callable[[], Mapping[str, object]]) -> None:
        self._context, self._controller, self._tabs, self._studies = context, context.controller, tabs, studies

    def copy_plot(self) -> None:
        from ..plots.pictures import image_of

        QGuiApplication.clipboard().setImage(image_of(self._view().graphics))
        self._context.say("Copied the plot")

    def save_plot(self) -> None:
        from ..plots.pictures import FORMATS, drawn_as

        if path := self._context.dialogs.new_file("Save plot", self._tabs.topic, FORMATS):
            content = drawn_as(path.suffix.lower(), self._view().graphics, TITLES[self._tabs.topic])
            self._context.export(lambda _: write_whole(path, content, Path.is_file), f"Saved {path}")

    def save_table(self) -> None:
        view, name = self._view(), TITLES[self._tabs.topic]
        rows, simulated = view.table(), view.is_simulated

        def work(path: Path, _progress: Progress) -> None:
            writer("spreadsheets").write_table(list(rows), path, name, simulated=simulated)

        if problem := too_long(len(rows)):
            self._context.banner.say(problem)
        elif rows:
            self._to_file("Save table", self._tabs.topic, _CSV | _EXCEL, work, f"Saved {counted(len(rows), 'row')} in")
        else:
            self._context.say("These plots have no table")

    def save_workbook(self) -> None:
        def work(path: Path, progress: Progress) -> None:
            writer("results").write_excel(results, path, studies, progress)

        results, studies = self._results(), list(self._studies().values())
        self._to_file("Export all tables", "tables", _EXCEL, work)

    def save_series(self) -> None:
        results, title, kinds = self._results(), "Export the filtered series", _CSV | {".h5": "HDF5"}
        self._to_file(title, "filtered", kinds, lambda *where: writer("series").write_series(results, *where))

    def save_ten_minute(self) -> None:
        if loaded := self._controller.loaded:
            title, campaign = "Export 10-minute statistics", loaded.campaign
            self._to_file(title, "ten-minute", _CSV, lambda path, _: writer("series").write_ten_minute(campaign, path))

    def save_results(self) -> None:
        results = self._results()
        if folder := self._context.dialogs.folder("Export results", "results.json"):
            success = f"Exported the results to {folder}"
            self._context.export(lambda _: writer("results").write_results(results, folder), success)

    def save_turbine_library(self) -> None:
        results = self._results()
        if folder := self._context.dialogs.folder("Export for windpowerlib", "power_curves.csv"):
            success = f"Exported the curves to {folder}"
            self._context.export(lambda _: writer("windpowerlib").write_turbine_library(results, folder), success)

    def _results(self) -> object:
        assert self._controller.outcome  # or the command is disabled
        return self._controller.outcome.results

    def _view(self) -> View:
        view: View = self._tabs.view(self._tabs.topic)
        view.settle()
        view.hide_cursors()
        return view

    def _to_file(
        self, title: str, stem: str, kinds: dict[str, str], work: Callable[[Path, Progress], None], said: str = "Saved"
    ) -> None:
        if path := self._context.dialogs.new_file(title, stem, kinds):
            self._context.export(lambda progress: work(path, progress), f"{said} {path}", replace=True)
