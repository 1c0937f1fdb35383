"""What the window remembers between runs: its layout, its theme, the recent files and what was seen of them."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

_RECENT_KEPT = 8


def _seen_key(files: tuple[Path, ...]) -> str:
    names = json.dumps([str(path.absolute()) for path in files])
    return f"seen/{hashlib.sha256(names.encode()).hexdigest()[:16]}"


class Preferences:
    """With no store, nothing is read or written."""

    def __init__(self, store: QSettings | None = None) -> None:
        self._store = store

    @classmethod
    def of_user(cls) -> Preferences:
        return cls(QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "driftcurve", "window"))

    @property
    def recovery_folder(self) -> Path | None:
        return Path(self._store.fileName()).parent / "recovery" if self._store else None

    def layout(self, name: str) -> QByteArray:
        """A saved layout; empty, which Qt declines to restore, if there is none."""
        value = self._store.value(f"layout/{name}") if self._store else None
        return value if isinstance(value, QByteArray) else QByteArray()

    def save_layout(self, name: str, state: QByteArray) -> None:
        if self._store:
            self._store.setValue(f"layout/{name}", state)

    def theme(self) -> str:
        return "dark" if self._store and self._store.value("theme") == "dark" else "light"

    def save_theme(self, name: str) -> None:
        if self._store:
            self._store.setValue("theme", name)

    def recent(self) -> list[tuple[Path, ...]]:
        """Sets of files that were opened together, the latest first."""
        try:
            entries = json.loads(str(self._store.value("recent", "[]"))) if self._store else []
            return [tuple(map(Path, files)) for files in entries if files and isinstance(files, list)]
        except (ValueError, TypeError):
            return []

    def add_recent(self, files: tuple[Path, ...]) -> None:
        if self._store:
            recent = dict.fromkeys([tuple(path.absolute() for path in files), *self.recent()])
            self._store.setValue("recent", json.dumps([list(map(str, each)) for each in recent][:_RECENT_KEPT]))

    def seen(self, files: tuple[Path, ...]) -> str:
        """What the user last saw of these followed folders; empty if nothing."""
        return str(self._store.value(_seen_key(files), "")) if self._store else ""

    def save_seen(self, files: tuple[Path, ...], mark: str) -> None:
        if self._store:
            self._store.setValue(_seen_key(files), mark)

    def folder(self) -> str:
        """Where a file dialog starts."""
        return next((str(files[0].parent) for files in self.recent()), "")
