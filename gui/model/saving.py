"""Saving the document as a project, and knowing whether it has changed since."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

import engine
from engine.support.errors import InputError
from engine.support.progress import Progress, part
from engine.support.writing.transaction import real

from ..jobs.runner import JobRunner
from .controller import Controller, Opening
from .document import State
from .outcome import Loaded


@dataclass(frozen=True)
class Saved:
    path: Path | None
    state: State | None  # what needs no saving; None if everything does
    sha256: str | None = None  # of the project as it was opened or saved
    revision: int | None = None  # of a followed folder's data in it


class ProjectSaver(QObject):
    changed = Signal()  # see `path`, `modified` and `saving`
    saved = Signal(object)  # the path

    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller, self._document = controller, controller.document
        self._saved: dict[object, Saved] = {}  # by the family of the origin, so that undo finds its way back
        self.jobs = JobRunner(self)
        self.jobs.changed.connect(self.changed)
        self.succeeded = False  # the last save
        controller.opened.connect(self._note)
        controller.site_changed.connect(self.changed)
        self._document.changed.connect(self.changed)

    @property
    def path(self) -> Path | None:
        return self._last.path

    @property
    def modified(self) -> bool:
        last, state, revision = self._last, self._document.state, self._controller.revision
        return state.origin is not None and (state != last.state or last.revision not in (None, revision))

    @property
    def saving(self) -> bool:
        return self.jobs.busy

    @property
    def can_save(self) -> bool:
        """Whether the data in memory are those that the document describes."""
        loaded, state = self._controller.loaded, self._document.state
        return not self.saving and bool(loaded and state.origin and loaded.key == state.origin.key(state.settings))

    @property
    def files_to_reopen(self) -> tuple[Path, ...]:
        """The project, where it holds the document's data; otherwise what those were read from."""
        last, now = self._last, self._document.state
        assert now.origin
        stored = last.path and last.state and last.state.origin and last.state.origin.key(last.state.settings)
        is_held = stored == now.origin.key(now.settings) and not now.origin.is_followed
        return (last.path,) if last.path and is_held else now.origin.files

    def save(self, path: Path, *, replace: bool = False) -> None:
        """Start saving. Edits made meanwhile stay unsaved. With `replace`, even over another's changes."""
        loaded, state = self._controller.loaded, self._document.state
        if not (loaded and state.origin and self.can_save):
            return
        outcome = None if self._controller.stale else self._controller.outcome
        last, revision = self._last, self._controller.revision
        known = {real(last.path): last.sha256} if last.path and last.sha256 and not replace else {}
        campaign = dataclasses.replace(loaded.whole, projects=known)

        def work(progress: Progress) -> Saved:
            results = outcome.results if outcome else None
            with contextlib.suppress(InputError):  # settings that give no curve are worth keeping too
                results = results or engine.analyse(loaded.campaign, state.settings, part(progress, 0, 0))
            engine.save_project(campaign, state.settings, path, progress, results)
            return Saved(path, state, campaign.projects[real(path)], revision)

        self.succeeded = False
        self.jobs.start("the save", work, functools.partial(self._note_saved, state.origin.family))

    @property
    def _last(self) -> Saved:
        origin = self._document.state.origin
        return self._saved.get(origin.family if origin else None, Saved(None, None))

    def _note(self, opening: Opening, loaded: Loaded | None) -> None:
        origin = opening.origin
        untouched = not opening.recovered and not (origin.project and len(origin.files) > 1)
        sha256 = next(iter(loaded.campaign.projects.values()), None) if loaded else None
        self._saved.setdefault(
            origin.family, Saved(origin.project, self._document.state if untouched else None, sha256)
        )
        self.changed.emit()

    def _note_saved(self, family: object, saved: Saved) -> None:
        self._saved[family], self.succeeded = saved, True
        self.saved.emit(saved.path)
