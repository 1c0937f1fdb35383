"""Turns an error into a message with the buttons that can correct it."""

from __future__ import annotations

import dataclasses
import functools
import traceback
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from engine.settings import Reading, Settings, field_at
from engine.studies.study import lacks_power
from engine.support.errors import InputError
from engine.support.writing.refusals import ChangedFileError

from ..docks.base import Dock
from ..model.controller import Controller, Opening
from ..widgets.banner import Banner, Remedy

_ANSWERABLE = ("reading.date_order", "reading.decimal")  # questions with two answers, asked as buttons


class ErrorMessages(QObject):
    traced = Signal(str)  # the details of a fault
    save_wanted = Signal(bool)  # whether over the project that someone else has changed, or else elsewhere
    opening_wanted = Signal(object)
    import_wanted = Signal(object)  # the Opening that failed
    study_wanted = Signal(str)  # one that needs no power

    def __init__(
        self, banner: Banner, controller: Controller, docks: Sequence[Dock], needs_power: Callable[[], bool]
    ) -> None:
        """`needs_power` is whether what is in view does."""
        super().__init__(banner)
        self._banner, self._controller, self._docks, self._needs_power = banner, controller, docks, needs_power
        controller.failed.connect(self.report)
        controller.attempted.connect(banner.hide)
        controller.document.refused.connect(banner.say)

    def report(self, error: BaseException, opening: Opening | None = None) -> None:
        if isinstance(error, ChangedFileError):
            self._banner.say(
                f"{error} Save yours under another name, or open it again.",
                ("Save as…", lambda: self.save_wanted.emit(False)),
                ("Replace it", lambda: self.save_wanted.emit(True)),
            )
        elif isinstance(error, InputError) and lacks_power(error) and not opening:
            if self._needs_power():
                self._banner.say(
                    f"{error} A site calibration or an in-situ comparison needs no power.",
                    *self._pointers(error),
                    ("Site calibration", lambda: self.study_wanted.emit("calibration")),
                    ("In-situ", lambda: self.study_wanted.emit("in-situ")),
                )
        elif isinstance(error, InputError):
            self._banner.say(str(error), *(self._retries(error, opening) if opening else self._pointers(error)))
        elif isinstance(error, MemoryError):
            self._banner.say("Out of memory. Open fewer files, or use a longer time step.")
        else:
            details = "".join(traceback.format_exception(error))
            self._banner.say(
                f"Driftcurve ran into a fault of its own ({type(error).__name__}: {error}). "
                "The data and the settings are unchanged.",
                ("Copy details", lambda: QGuiApplication.clipboard().setText(details)),
            )
            self.traced.emit(details)

    def _pointers(self, error: InputError) -> list[Remedy]:
        remedies: list[Remedy] = []
        if (error.setting or "").startswith("reading."):
            remedies.append(("Import options…", lambda: self.import_wanted.emit(self._controller.opening_with(()))))
        for dock in self._docks:
            if error.setting and (editor := dock.editor(error.setting)):
                remedies.append(("Show the setting", functools.partial(dock.reveal, editor)))
        return remedies

    def _retries(self, error: InputError, opening: Opening) -> list[Remedy]:
        def retry(reading: Reading) -> None:
            self.opening_wanted.emit(dataclasses.replace(opening, reading=reading))

        def answer(text: str, value: Any) -> Remedy:
            changed = Settings(reading=opening.reading).changed({str(error.setting): value})
            return text, lambda: retry(changed.reading)

        field = field_at(error.setting or "")
        answers = [answer("Skip bad rows", True)] if error.setting == "reading.skip_bad_rows" else []
        if field and error.setting in _ANSWERABLE:
            answers = [answer(f"{field.spec.label}: {choice}", choice) for choice in field.choices]
        options: Remedy = "Import options…", lambda: self.import_wanted.emit(opening)
        return [*answers, *[options] * bool(opening.origin.data_paths)]
