"""The questions that the commands ask: which file, which folder, and whether to go on."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QInputDialog, QMessageBox, QWidget

from engine.support.writing.long_paths import reachable

from .basic import plain_tip

Button = QMessageBox.StandardButton


@dataclass(frozen=True)
class Dialogs:
    parent: QWidget
    start_folder: Callable[[], str]

    def ask(self, question: str, offered: Button = Button.Yes | Button.No, default: Button = Button.No) -> Button:
        return QMessageBox.question(self.parent, "Driftcurve", plain_tip(question), offered, default)

    def one_of(self, title: str, question: str, names: Sequence[str], preferred: str = "") -> str | None:
        """The names may be a user's text; the question may not."""
        dialog = QInputDialog(self.parent)
        dialog.setWindowTitle(title)
        dialog.setLabelText(question)
        dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
        dialog.setComboBoxItems(list(names))
        dialog.setTextValue(preferred or names[0])
        dialog.resize(440, 360)
        chosen = dialog.textValue() if dialog.exec() else None
        dialog.deleteLater()
        return chosen

    def files(self, title: str, kinds: str) -> list[Path]:
        return list(map(Path, QFileDialog.getOpenFileNames(self.parent, title, self.start_folder(), kinds)[0]))

    def file(self, title: str, kinds: str = "") -> Path | None:
        name = QFileDialog.getOpenFileName(self.parent, title, self.start_folder(), kinds)[0]
        return Path(name) if name else None

    def folder(self, title: str, replacing: str = "") -> Path | None:
        """Asks again if it holds the file `replacing`."""
        name = QFileDialog.getExistingDirectory(self.parent, title, self.start_folder())
        is_taken = name and reachable(Path(name, replacing)).is_file()
        if is_taken and self.ask(f"This folder already holds {replacing}. Replace it?") != Button.Yes:
            return None
        return Path(name) if name else None

    def new_file(self, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
        """`kinds` names each suffix. A name with none of them gets the chosen one, so no slip replaces another file."""
        filters, first = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}, next(iter(kinds))
        suggested = str(Path(self.start_folder(), stem + first))
        name, chosen = QFileDialog.getSaveFileName(self.parent, title, suggested, ";;".join(filters))
        if not name:
            return None
        path, wanted = Path(name), filters.get(chosen, first)
        if path.suffix.lower() not in kinds:
            path = path.with_name(path.name + wanted)
        elif path.suffix == first:  # the suggestion's, which not every system's dialog swaps for the chosen one
            path = path.with_suffix(wanted)
        is_safe = path == Path(name) or not reachable(path).exists()
        return path if is_safe or self.ask(f"{path.name} exists. Replace it?") == Button.Yes else None
