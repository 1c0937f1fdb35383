"""Long work that the user asks for beside the analysis: a study, a batch, a report or an export."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.progress import Progress

from .task import Task


class Errands(QObject):
    """One at a time; the window disables whatever would start another."""

    changed = Signal()  # see `busy`
    progressed = Signal(float, str)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    def start(self, work: Callable[[Progress], Any], then: Callable[[Any], object]) -> None:
        """`work` runs in the background, and `then` in the window's thread with its result."""
        if self._task is None:
            task = self._task = Task(self, work)
            for signal in (task.succeeded, task.failed, task.cancelled):
                signal.connect(self._ended)
            task.progressed.connect(self.progressed)
            task.succeeded.connect(then)
            task.failed.connect(self.failed)
            task.begin()
            self.changed.emit()

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    def finish(self) -> None:
        if self._task:
            self._task.abandon()
            self._task.blockSignals(True)

    def _ended(self) -> None:
        self._task = None
        self.changed.emit()
