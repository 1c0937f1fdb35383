"""The log: what was opened, changed, computed and written, and what went wrong."""

from __future__ import annotations

import datetime as dt
import platform

from PySide6.QtCore import qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPlainTextEdit

from engine.settings.changes import changes
from engine.support.resources import VERSION
from engine.support.wording import counted, share

from ..model.controller import Controller, Opening


class Log(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__(readOnly=True, maximumBlockCount=20_000, tabChangesFocus=True)
        self.setAccessibleName("Log")
        self.add(f"Driftcurve {VERSION} on {platform.system()}, Python {platform.python_version()}, Qt {qVersion()}")

    def add(self, *messages: str) -> None:
        for message in messages:
            self.appendPlainText(f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}  {message}")

    def copy_all(self) -> None:
        QGuiApplication.clipboard().setText(self.toPlainText())

    def follow(self, controller: Controller) -> None:
        self._controller, self._settings = controller, controller.document.settings
        controller.opened.connect(self._opened)
        controller.document.changed.connect(self._changed)
        controller.outcome_changed.connect(self._computed)

    def _opened(self, opening: Opening) -> None:
        files = opening.origin.files
        self.add(
            f"Opened {', '.join(map(str, files[:20])) or 'the demo (simulated)'}" + " and more" * (len(files) > 20)
        )

    def _changed(self) -> None:
        before, self._settings = self._settings, self._controller.document.settings
        self.add(*(f"{key} = {text[:300]}" for key, text in changes(self._settings, before)))

    def _computed(self) -> None:
        if outcome := self._controller.outcome:
            results, selection = outcome.results, outcome.results.selection
            samples = (
                f"{counted(selection.kept_count, 'sample')} ({share(selection.kept_count, selection.recorded_count)})"
            )
            self.add(
                f"Computed {', '.join(results.curves)} from {samples}; recommended: {results.recommended or 'none'}"
            )
