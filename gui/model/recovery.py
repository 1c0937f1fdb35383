"""A journal of the unsaved edits, which outlives a crash. Each window has its own, and holds a lock on it."""

from __future__ import annotations

import contextlib
import json
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject

from engine.settings import to_toml
from engine.settings.storage import from_toml
from engine.support.errors import InputError
from engine.support.writing.transaction import write_whole

from .controller import Controller, Opening
from .document import Origin
from .saving import ProjectSaver


class Recovery(QObject):
    """With no folder, nothing is kept."""

    def __init__(self, folder: Path | None, controller: Controller, saver: ProjectSaver) -> None:
        super().__init__(saver)
        self._folder, self._controller, self._saver = folder, controller, saver
        self._journal = folder / f"{uuid.uuid4().hex}.json" if folder else None
        self._lock: QLockFile | None = None
        self._written = ""
        self._recovering: tuple[Opening, Path] | None = None
        saver.changed.connect(self._write)
        controller.opened.connect(self._forget_recovered)

    def left_behind(self) -> tuple[Opening, Path] | None:
        """The latest edits of a window that is gone, and their journal."""
        with contextlib.suppress(OSError):
            journals = self._folder.glob("*.json") if self._folder else ()
            for journal in sorted(journals, key=lambda path: -path.stat().st_mtime):
                if journal != self._journal and _lock_of(journal).tryLock(0) and (opening := _read(journal)):
                    return opening, journal
        return None

    def to_recover(self) -> Opening | None:
        """The journal stays until this has opened."""
        self._recovering = self.left_behind()
        return self._recovering[0] if self._recovering else None

    def discard(self) -> None:
        if found := self.left_behind():
            _remove(found[1])

    def close(self, *, discard: bool) -> None:
        """Unsaved edits stay for the next start, unless the user has given them up."""
        self._saver.changed.disconnect(self._write)
        if self._journal and (discard or not self._saver.modified):
            _remove(self._journal)
        self._lock = None

    def _write(self) -> None:
        text = ""
        if self._saver.modified:
            files = [str(path.absolute()) for path in self._saver.files_to_reopen]
            state = self._controller.document.state
            demo = state.origin.demo if state.origin else Origin.demo
            followed = {"followed": True} if state.origin and state.origin.is_followed else {}
            text = json.dumps({"files": files, "demo": demo, "settings": to_toml(state.settings), **followed})
        if self._journal is None or text == self._written:
            return
        with contextlib.suppress(InputError, OSError):  # a full disk must not stop the work itself
            if text:
                self._journal.parent.mkdir(parents=True, exist_ok=True)
                if self._lock is None:
                    self._lock = _lock_of(self._journal)
                    self._lock.tryLock(0)
                write_whole(self._journal, text.encode(), lambda _old: True)
            else:
                _remove(self._journal)
            self._written = text

    def _forget_recovered(self, opening: Opening) -> None:
        if self._recovering and self._recovering[0].origin is opening.origin:
            _remove(self._recovering[1])


def _lock_of(journal: Path) -> QLockFile:
    lock = QLockFile(str(journal.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its process frees it
    return lock


def _read(journal: Path) -> Opening | None:
    try:
        entry = json.loads(journal.read_bytes())
        settings = from_toml(entry["settings"], str(journal))
        files, demo = tuple(map(Path, entry["files"])), entry.get("demo", Origin.demo)
        origin = Origin(files, demo=demo, is_followed=bool(entry.get("followed")))
        return Opening(origin, settings.reading, settings, recovered=True)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _remove(journal: Path) -> None:
    with contextlib.suppress(OSError):
        journal.unlink()
