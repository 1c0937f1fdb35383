"""Long work that the user asks for beside the analysis: a study, a batch, a report or an export."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from engine.support.progress import Progress

from .runner import Task


class Errands(QObject):
    """One at a time; the window disables whatever would start another."""

    changed = Signal()  # see `busy`
    progressed = Signal(float, str)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.title = ""  # of the work under way, such as "the report"
        self._task: Task | None = None
        self._steps: tuple[Generator[float, None, Any], Callable[[Any], object]] | None = None
        self._stepper = QTimer(self, interval=1)
        self._stepper.timeout.connect(self._step)

    @property
    def busy(self) -> bool:
        return self._task is not None or self._steps is not None

    def start(self, title: str, work: Callable[[Progress], Any], then: Callable[[Any], object]) -> None:
        """`work` runs in the background, and `then` in the window's thread with its result."""
        if not self.busy:
            self.title = title
            task = self._task = Task(self, work)
            for signal in (task.succeeded, task.failed, task.cancelled):
                signal.connect(self._ended)
            task.progressed.connect(self.progressed)
            task.succeeded.connect(then)
            task.failed.connect(self.failed)
            task.begin()
            self.changed.emit()

    def start_here(self, title: str, steps: Generator[float, None, Any], then: Callable[[Any], object]) -> None:
        """For drawing, which belongs to the window's thread. `steps` yields the share that is done."""
        if not self.busy:
            self.title, self._steps = title, (steps, then)
            self._stepper.start()
            self.changed.emit()

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        elif self._steps:
            self._steps[0].close()
            self._ended()

    def finish(self) -> None:
        self.cancel()
        if self._task:
            self._task.abandon()
            self._task.blockSignals(True)

    def _step(self) -> None:
        assert self._steps
        steps, then = self._steps
        try:
            self.progressed.emit(next(steps), f"Drawing {self.title}")
        except StopIteration as end:
            self._ended()
            then(end.value)
        except Exception as error:  # noqa: BLE001 - whatever went wrong, the window must say so and go on
            self._ended()
            self.failed.emit(error)

    def _ended(self) -> None:
        self._task = self._steps = None
        self._stepper.stop()
        self.changed.emit()
