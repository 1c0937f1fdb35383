"""Work off the window's thread that is no analysis: a save, or a preview."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, QThread, Signal, Slot

from engine.support.errors import Cancelled
from engine.support.progress import Progress

_LIBRARY_OBJECTS = 50_000
_SWITCH_S, _USUAL_SWITCH_S = 0.0002, sys.getswitchinterval()  # many a call into Qt has to win the GIL back
_working: set[int] = set()


def set_working(owner: object, working: bool) -> None:
    """Python's collector runs in whichever thread trips it, and Qt objects must not die in a worker's."""
    (_working.add if working else _working.discard)(id(owner))
    if not _working and gc.get_count()[0] > _LIBRARY_OBJECTS:
        gc.freeze()  # the work loaded libraries, whose objects stay; going through them would stall the window
    sys.setswitchinterval(_SWITCH_S if _working else _USUAL_SWITCH_S)
    (gc.disable if _working else gc.enable)()


class Task(QThread):
    """Runs one function. Exactly one of `succeeded`, `failed` and `cancelled` follows, in the window's thread."""

    progressed = Signal(float, str)
    succeeded = Signal(object)
    failed = Signal(object)
    cancelled = Signal()

    def __init__(self, parent: QObject, work: Callable[[Progress], object]) -> None:
        super().__init__(parent)
        self._work, self._stop = work, threading.Event()
        self._result: object = None
        self._error: Exception | None = None
        self.finished.connect(self._report)

    def begin(self) -> None:
        set_working(self, True)
        self.start()

    def cancel(self) -> None:
        self._stop.set()

    def abandon(self) -> None:
        """Cancel and wait. A QThread that outlives its owner aborts the process."""
        self.cancel()
        self.wait()
        set_working(self, False)

    def run(self) -> None:
        try:
            self._result = self._work(self._progress)
        except Exception as error:  # noqa: BLE001 - whatever went wrong, the window must say so and go on
            self._error = error

    def _progress(self, fraction: float, step: str) -> None:
        if self._stop.is_set():
            raise Cancelled
        self.progressed.emit(fraction, step)

    @Slot()
    def _report(self) -> None:
        self.wait()
        set_working(self, False)
        if isinstance(self._error, Cancelled):
            self.cancelled.emit()
        elif self._error:
            self.failed.emit(self._error)
        else:
            self.succeeded.emit(self._result)
        self.deleteLater()
