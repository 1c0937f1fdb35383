"""The window's commands for a meeting: write the report, edit its form, verify the project."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

import engine
from engine.studies.study import Study
from engine.support.progress import Progress

from ..model.saving import ProjectSaver
from ..report.form import ReportForm
from .base import Context

if TYPE_CHECKING:
    from engine.output.report import Content
    from engine.output.verification import Verification


def open_file(path: Path) -> None:
    """In the system's viewer, which must not inherit the libraries of the Linux bundle."""
    bundled, outer = os.environ.get("LD_LIBRARY_PATH", ""), os.environ.get("DRIFTCURVE_OUTER_LIBRARIES")
    if outer is not None:
        os.environ["LD_LIBRARY_PATH"] = outer
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
    if outer is not None:
        os.environ["LD_LIBRARY_PATH"] = bundled


class ReportCommands:
    def __init__(
        self, context: Context, saver: ProjectSaver, studies: Callable[[], dict[str, Study]], log: Callable[..., None]
    ) -> None:
        self._context, self._saver, self._studies, self._log = context, saver, studies, log

    def edit(self) -> None:
        document = self._context.controller.document
        form = ReportForm(self._context.dialogs, document.settings.report, self._studies())
        form.chosen.connect(lambda report: document.change("Report details", {"report": report}))
        form.open()

    def write(self) -> None:
        context, outcome, done = self._context, self._context.controller.outcome, self._studies()
        stem = self._saver.path.stem if self._saver.path else "report"
        if outcome is None or not (path := context.dialogs.new_file("Write the report", stem, {".pdf": "PDF"})):
            return

        def gather(progress: Progress) -> Content:
            from engine.output.report import report_content

            return report_content(outcome.results, done, progress)

        def draw(content: Content) -> None:
            from ..report.pdf import report_steps

            context.jobs.start_in_steps("the report", report_steps(content, outcome), save)

        def save(pdf: bytes) -> None:
            from engine.output.export.drawings import write_report_file

            work = context.sparing_inputs(lambda _: write_report_file(path, pdf, outcome.results), replace=True)
            offers = ("Open", partial(open_file, path)), ("Report details…", self.edit)
            context.jobs.start("the report", work, lambda _: context.banner.say(f"Wrote {path}.", *offers, error=False))

        context.banner.hide()
        context.jobs.start("the report", gather, draw)

    def verify(self) -> None:
        if path := self._saver.path:
            show = partial(self._verified, path)
            self._context.jobs.start("the verification", lambda job: engine.verify_project(path, (), job), show)

    def _verified(self, path: Path, found: Verification) -> None:
        more = (
            " The log lists them." * bool(found.differences) + " Unsaved edits were not checked." * self._saver.modified
        )
        self._context.banner.say(f"{path.name}: {found.summary}{more}", error=not found.holds)
        self._log(*found.differences)
