"""The window's commands for a meeting: write the report, edit its form, verify the project."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices

from engine.support.progress import Progress

from ..report.form import ReportForm
from ..widgets.dialogs import ask_where

if TYPE_CHECKING:
    from engine.output.report import Content
    from engine.output.verification import Verification

    from ..app.window import MainWindow


def _verification(path: Path, progress: Progress) -> Verification:
    from engine.output.verification import verify_project

    return verify_project(path, (), progress)


def open_file(path: Path) -> None:
    """In the system's viewer, which must not inherit the libraries of the Linux bundle."""
    bundled, outer = os.environ.get("LD_LIBRARY_PATH", ""), os.environ.get("DRIFTCURVE_OUTER_LIBRARIES")
    if outer is not None:
        os.environ["LD_LIBRARY_PATH"] = outer
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
    if outer is not None:
        os.environ["LD_LIBRARY_PATH"] = bundled


class ReportCommands(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def edit(self) -> None:
        window = self._window
        form = ReportForm(
            window, window.document.settings.report, window.studies.current(), window.preferences.folder()
        )
        form.chosen.connect(lambda report: window.document.change("Report details", {"report": report}))
        form.open()

    def write(self) -> None:
        window = self._window
        outcome, done, project = window.controller.outcome, window.studies.current(), window.saver.path
        stem, folder = project.stem if project else "report", window.preferences.folder()
        if outcome is None or not (path := ask_where(window, "Write the report", folder, stem, {".pdf": "PDF"})):
            return

        def gather(progress: Progress) -> Content:
            from engine.output.report import report_content

            return report_content(outcome.results, done, progress)

        def draw(content: Content) -> None:
            from ..report.pdf import report_steps

            window.errands.start_here("the report", report_steps(content, outcome), save)

        def save(pdf: bytes) -> None:
            from engine.output.export.drawings import write_report_file

            work = window.controller.sparing_inputs(
                lambda _: write_report_file(path, pdf, outcome.results), replace=True
            )
            window.errands.start("the report", work, lambda _: self._written(path))

        window.banner.hide()
        window.errands.start("the report", gather, draw)

    def verify(self) -> None:
        if path := self._window.saver.path:
            self._window.errands.start("the verification", partial(_verification, path), partial(self._verified, path))

    def _written(self, path: Path) -> None:
        window = self._window
        window.banner.say(
            f"Wrote {path}.", ("Open", partial(open_file, path)), ("Report details…", self.edit), error=False
        )

    def _verified(self, path: Path, found: Verification) -> None:
        more = (
            " The log lists them." * bool(found.differences)
            + " Unsaved edits were not checked." * self._window.saver.modified
        )
        self._window.banner.say(f"{path.name}: {found.summary}{more}", error=not found.holds)
        self._window.workspace.log.add(*found.differences)
