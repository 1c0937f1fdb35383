"""What is open: the data's origin and the settings, with undo."""

from __future__ import annotations

import dataclasses
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.campaign.project_signature import is_project
from engine.settings import Reading, Settings
from engine.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Origin:
    """Files, folders and at most one project; or a demo if there are none.

    Compared by identity, so that opening again reads again. Adding files or changing a recipe keeps the `family`.
    """

    files: tuple[Path, ...] = ()
    family: object = dataclasses.field(default_factory=object)
    demo: str = "demo"  # its name
    is_followed: bool = False  # its files are read again as they change, which is no edit

    @functools.cached_property
    def project(self) -> Path | None:
        return next(filter(is_project, self.files), None)

    @property
    def title(self) -> str:
        if not self.files:
            return "Demo (simulated)" if self.demo == "demo" else "SCADA demo (simulated)"
        return self.files[0].name + (f" and {len(self.files) - 1} more" if len(self.files) > 1 else "")

    @property
    def data_paths(self) -> tuple[Path, ...]:
        return tuple(path for path in self.files if path != self.project)

    def key(self, settings: Settings) -> tuple[Origin, Reading | None]:
        """All that decides the data. The recipe does so only where there are files to read."""
        return self, settings.reading if self.data_paths else None


@dataclass(frozen=True)
class State:
    origin: Origin | None
    settings: Settings


class Document(QObject):
    """Every edit swaps one immutable State for another, through the undo stack."""

    changed = Signal()
    refused = Signal(str)  # an edit was invalid, and nothing changed

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state = State(None, Settings())
        self.undo_stack = QUndoStack(self)

    @property
    def settings(self) -> Settings:
        return self.state.settings

    def replace(self, label: str, state: State) -> None:
        if state != self.state:
            self.undo_stack.push(_Swap(self, label, state))

    def use_settings(self, label: str, settings: Settings) -> None:
        self.replace(label, dataclasses.replace(self.state, settings=settings))

    def change(self, label: str, values: dict[str, Any]) -> bool:
        """Set values at dotted keys as one undoable step. Returns whether they were valid."""
        try:
            settings = self.settings.changed(values)
        except InputError as error:
            self.refused.emit(f"{label}: {getattr(error, 'problem', error)}. The setting is unchanged.")
            return False
        self.use_settings(label, settings)
        return True


class _Swap(QUndoCommand):
    def __init__(self, document: Document, label: str, state: State) -> None:
        super().__init__(label)
        self._document, self._before, self._after = document, document.state, state

    def redo(self) -> None:
        self._document.state = self._after
        self._document.changed.emit()

    def undo(self) -> None:
        self._document.state = self._before
        self._document.changed.emit()
