"""What an empty window offers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QListWidget, QPushButton, QVBoxLayout, QWidget

from ..model.document import Origin
from ..widgets.basic import plain_tip


class Welcome(QWidget):
    recent_chosen = Signal(object)  # the files

    def __init__(self) -> None:
        super().__init__()
        self.open_button, self.demo_button = QPushButton("Open…"), QPushButton("Open the demo (simulated)")
        self.import_button, self.tutorial_button = QPushButton("Import a folder…"), QPushButton("Tutorial")
        self.scada_button = QPushButton("SCADA demo (simulated)")
        self.follow_button = QPushButton("Follow a folder…")
        self.recent, self._recent_title = QListWidget(), QLabel("Recent")
        self.recent.setFixedSize(440, 140)
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        self._recent_files: Sequence[tuple[Path, ...]] = ()
        buttons = QHBoxLayout()
        buttons.addWidget(self.open_button)
        buttons.addWidget(self.import_button)
        buttons.addWidget(self.follow_button)
        buttons.addWidget(self.demo_button)
        buttons.addWidget(self.scada_button)
        buttons.addWidget(self.tutorial_button)
        column = QVBoxLayout(self)
        column.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        column.addStretch()
        column.setSpacing(12)
        column.addWidget(QLabel("<h1>Driftcurve</h1>"))
        column.addWidget(QLabel("Open or drop a project, a folder, or files with time, wind speed and power."))
        column.addLayout(buttons)
        column.addWidget(self._recent_title)
        column.addWidget(self.recent)
        column.addStretch()

    def show_recent(self, recent: Sequence[tuple[Path, ...]]) -> None:
        self._recent_files = recent
        self.recent.clear()
        for row, files in enumerate(recent):
            self.recent.addItem(Origin(files).title)
            self.recent.item(row).setToolTip(plain_tip(str(files[0])))
        self.recent.setVisible(bool(recent))
        self._recent_title.setVisible(bool(recent))

    def _choose(self) -> None:
        self.recent_chosen.emit(self._recent_files[self.recent.currentRow()])
