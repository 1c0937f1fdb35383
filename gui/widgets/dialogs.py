"""The questions about where to write."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from .basic import plain_tip


def confirmed(window: QWidget, title: str, question: str) -> bool:
    return QMessageBox.question(window, title, plain_tip(question)) == QMessageBox.StandardButton.Yes


def ask_where(window: QWidget, title: str, folder: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` names each suffix. A name with none of them gets the chosen one, so no slip replaces another file."""
    filters = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}
    first = next(iter(kinds))
    name, chosen = QFileDialog.getSaveFileName(window, title, str(Path(folder, stem + first)), ";;".join(filters))
    if not name:
        return None
    path, wanted = Path(name), filters.get(chosen, first)
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + wanted)
    elif path.suffix == first:  # the suggestion's, which not every system's dialog swaps for the chosen one
        path = path.with_suffix(wanted)
    is_safe = path == Path(name) or not path.exists()
    return path if is_safe or confirmed(window, title, f"{path.name} exists. Replace it?") else None
