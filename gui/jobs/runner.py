"""Runs one job at a time, with progress and Cancel. Work that may go on side by side has a runner each."""

from __future__ import annotations

import gc
import sys
import threading
import time
import weakref
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from engine.support.errors import Cancelled

_PROGRESS_EVERY_S = 0.03
_LIBRARY_OBJECTS = 50_000
_SWITCH_S, _USUAL_SWITCH_S = 0.0002, sys.getswitchinterval()  # many a call into Qt has to win the GIL back
_Failed = Callable[[Exception], object]
_COLLECT_EVERY_MS = 500
_in_threads: set[Job] = set()
_open: weakref.WeakSet[JobRunner] = weakref.WeakSet()


class Job:
    """The progress callback that the work is given."""

    def __init__(self, runner: JobRunner, title: str) -> None:
        self.runner, self.title, self.cancelled = runner, title, threading.Event()
        self._reported = 0.0, ""

    def __call__(self, fraction: float, step: str) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        if step != self._reported[1] or time.monotonic() - self._reported[0] > _PROGRESS_EVERY_S:
            self._reported = time.monotonic(), step
            self.post(self.runner.progressed.emit, fraction, step)

    def post(self, function: Callable[..., object], *arguments: object) -> None:
        """Call this in the window's thread, unless the job has been dropped by then."""
        self.runner.posted.emit(lambda: self.runner.job is self and function(*arguments))


class JobRunner(QObject):
    """A new job drops the one before. `then` or `failed` follows in the window's thread; after a cancel, neither."""

    changed = Signal()  # see `busy`
    progressed = Signal(float, str)
    failed = Signal(object)  # unless the job has its own `failed`
    posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._thread: ThreadPoolExecutor | None = ThreadPoolExecutor(1, "driftcurve-job")
        self._steps: Generator[float, None, Any] | None = None
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)
        self._collector = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._collector.timeout.connect(_collect)
        self._collector.start()
        _open.add(self)
        gc.disable()

    @property
    def busy(self) -> bool:
        return self.job is not None

    def start(
        self, title: str, work: Callable[[Job], Any], then: Callable[[Any], object], failed: _Failed | None = None
    ) -> None:
        """`work` runs in the background. `title` completes "Driftcurve is still working on ..."."""

        def run() -> None:
            try:
                ending: Callable[[], object] = partial(then, work(job))
            except Exception as error:  # noqa: BLE001 - whatever went wrong, the window must say so and go on
                ending = partial(_report, failed or self.failed.emit, error)
            self.posted.emit(partial(self._end, job, ending))

        if self._thread:
            job = self._begin(title)
            _set_in_threads(_in_threads | {job})
            self._thread.submit(run)

    def start_in_steps(self, title: str, steps: Generator[float, None, Any], then: Callable[[Any], object]) -> None:
        """For drawing, which belongs to the window's thread. `steps` yields the share that is done."""

        def step() -> None:
            try:
                job(0 if job.cancelled.is_set() else next(steps), f"Drawing {title}")
                QTimer.singleShot(1, self, step)
            except StopIteration as end:
                self._end(job, partial(then, end.value))
            except Exception as error:  # noqa: BLE001 - as above
                steps.close()
                self._end(job, partial(_report, self.failed.emit, error))

        job, self._steps = self._begin(title), steps
        QTimer.singleShot(1, self, step)

    def cancel(self) -> None:
        """The job ends at its next report of progress. One that ends before that still delivers its result."""
        if self.job:
            self.job.cancelled.set()

    def drop(self) -> None:
        """Cancel, and be free at once. Nothing more is heard of the job."""
        self.cancel()
        self.job = None

    def close(self, *, let_finish: bool = False) -> None:
        """Wait for the work, which must not outlive this object."""
        if not let_finish:
            self.cancel()
        if self._steps:
            self._steps.close()
        if self._thread:
            self._thread.shutdown()
        self.job = self._thread = None
        self._collector.stop()
        _open.discard(self)
        _set_in_threads({job for job in _in_threads if job.runner is not self})

    def _begin(self, title: str) -> Job:
        self.drop()
        job = self.job = Job(self, title)
        self.changed.emit()
        return job

    def _end(self, job: Job, ending: Callable[[], object]) -> None:
        _set_in_threads(_in_threads - {job})
        _collect()  # or jobs that follow each other closely would leave it no turn
        if job is self.job:
            self.job = None
            try:
                ending()
            finally:
                self.changed.emit()

    def _call(self, function: Callable[[], object]) -> None:
        function()


def _report(failed: _Failed, error: Exception) -> None:
    if not isinstance(error, Cancelled):
        failed(error)


def _set_in_threads(jobs: set[Job]) -> None:
    global _in_threads
    _in_threads = jobs
    if not jobs and gc.get_count()[0] > _LIBRARY_OBJECTS:
        gc.freeze()  # the work loaded libraries, whose objects stay; going through them would stall the window
    sys.setswitchinterval(_SWITCH_S if jobs else _USUAL_SWITCH_S)
    if not _open:
        gc.enable()


def _collect() -> None:
    """Stands in for Python's own collector, which runs wherever it is tripped.

    Qt objects must not die in a job's thread. Nor within a call into Qt, which may hold a lock that they need.
    """
    due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0] and not _in_threads:
        gc.collect(2 if due[2] else 1 if due[1] else 0)
