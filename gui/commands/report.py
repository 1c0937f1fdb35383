"""The window's commands for a meeting: write or preview the report, edit its form, verify the project."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QPixmap

import engine
from engine.studies.study import Study
from engine.support.progress import Progress

from ..model.outcome import Outcome
from ..model.saving import ProjectSaver
from ..report.form import ReportForm
from ..report.formats import FORMATS, report_steps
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
        form = ReportForm(self._context.dialogs, document.settings.report)
        form.chosen.connect(lambda report: document.change("Report details", {"report": report}))
        form.open()

    def write(self) -> None:
        context, outcome = self._context, self._context.controller.outcome
        stem = self._saver.path.stem if self._saver.path else "report"
        if outcome is None or not (path := context.dialogs.new_file("Write the report", stem, FORMATS)):
            return

        def draw(content: Content) -> None:
            context.jobs.start_in_steps("the report", report_steps(content, outcome, path.suffix.lower()), save)

        def save(drawn: bytes) -> None:
            from engine.output.export.drawings import write_report_file

            work = context.sparing_inputs(lambda _: write_report_file(path, drawn, outcome.results), replace=True)
            offers = ("Open", partial(open_file, path)), ("Report details…", self.edit)
            context.jobs.start("the report", work, lambda _: context.banner.say(f"Wrote {path}.", *offers, error=False))

        self._gather(outcome, draw)

    def preview(self) -> None:
        context, parent = self._context, self._context.dialogs.parent
        if (outcome := context.controller.outcome) is None:
            return

        def draw(content: Content) -> None:
            from ..report.preview import preview_steps

            context.jobs.start_in_steps("the preview", preview_steps(content, outcome, parent.devicePixelRatio()), show)

        def show(sheets: list[QPixmap]) -> None:
            from ..report.preview import Preview

            if context.controller.outcome is not outcome or context.controller.stale:
                context.banner.say("The settings changed while the preview was drawn. Open it again.", error=False)
                return
            window = Preview(parent, sheets)
            window.save_wanted.connect(self.write)
            window.details_wanted.connect(self.edit)
            window.open()

        self._gather(outcome, draw)

    def _gather(self, outcome: Outcome, then: Callable[[Content], None]) -> None:
        done = self._studies()

        def gather(progress: Progress) -> Content:
            from engine.output.report import report_content

            return report_content(outcome.results, done, progress)

        self._context.banner.hide()
        self._context.jobs.start("the report", gather, then)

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
