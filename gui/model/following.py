"""Looks at a followed folder again and again, and remembers what the user has seen of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ..jobs.runner import JobRunner
from .controller import Controller
from .document import Origin
from .preferences import Preferences

if TYPE_CHECKING:
    from engine.live.folder import Look
    from engine.live.news import Mark
    from engine.live.status import Status
    from engine.output.summary.obstacles import Item

EVERY_MS = 10_000


class Following(QObject):
    """The looks have a thread of their own, so that a slow drive holds up no analysis."""

    changed = Signal()  # see `origin`, `status`, `items` and `is_paused`

    def __init__(self, controller: Controller, preferences: Preferences, is_free: Callable[[], bool]) -> None:
        """`is_free` is whether new data would disturb nothing that the user is doing."""
        super().__init__(controller)
        self._controller, self._preferences, self._is_free = controller, preferences, is_free
        self.origin: Origin | None = None
        self.items: tuple[Item, ...] = ()
        self.is_paused = False
        self._seen: Mark | None = None
        self._shown: Mark | None = None
        self.jobs = JobRunner(self)
        self.jobs.failed.connect(self._stop_at)
        self.timer = QTimer(self, interval=EVERY_MS)
        self.timer.timeout.connect(self.look)
        controller.site_changed.connect(self._show)
        controller.update_failed.connect(self._stop_at)
        controller.document.changed.connect(self._follow_document)

    @property
    def status(self) -> Status | None:
        return self._controller.site if self.origin else None

    def look(self) -> None:
        controller, state = self._controller, self._controller.document.state
        if self.jobs.busy or controller.jobs.busy or controller.busy or not self._is_free():
            return

        def take(look: Look) -> None:
            is_new = controller.site is None or look != controller.site.look
            if is_new and state == controller.document.state and self._is_free():
                controller.update(look)

        if state.origin and (folder := controller.folder_of(state.origin)):
            self.jobs.start("the look", lambda job: folder.look(state.settings.reading, job), take)

    def pause(self, is_paused: bool) -> None:
        """The data stay as they are, as for a report."""
        self.is_paused = is_paused
        if is_paused or self.origin is None:
            self.timer.stop()
            self.jobs.drop()
            self._controller.drop_update()
        else:
            self.timer.start()
            self.look()
        self.changed.emit()

    def mark_as_seen(self) -> None:
        self._seen = self._shown
        self._remember(self._seen)
        self._show()

    def close(self) -> None:
        self.timer.stop()
        self._remember(self._shown)
        self.jobs.close()

    def _follow_document(self) -> None:
        origin = self._controller.document.state.origin
        origin, before = origin if origin and origin.is_followed else None, self.origin
        self.jobs.drop()  # it may be reading by other options
        if (origin and origin.family) is (before and before.family):
            self.origin = origin
            return
        self._remember(self._shown)
        self.origin, self.items, self.is_paused, self._seen, self._shown = origin, (), False, None, None
        (self.timer.start if origin else self.timer.stop)()
        self.changed.emit()

    def _show(self) -> None:
        self.items = ()
        if self.origin and (status := self._controller.site):
            from engine.live.answers import answers
            from engine.live.news import Mark

            self._shown = Mark.of(status)
            if self._seen is None:
                self._seen = Mark.from_text(self._preferences.seen(self.origin.files)) or self._shown
                self._remember(self._seen)
            self.items = answers(status, self._seen)
        self.changed.emit()

    def _remember(self, mark: Mark | None) -> None:
        if self.origin and mark:
            self._preferences.save_seen(self.origin.files, mark.to_text())

    def _stop_at(self, error: Exception) -> None:
        """A fault of the program would only come again at each look."""
        self.pause(True)
        self._controller.failed.emit(error, None)
