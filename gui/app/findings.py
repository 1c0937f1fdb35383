"""The list of findings: the warnings first, and the routine ones folded away beneath them."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle

from engine.analysis.results import Finding, warnings_first
from engine.support.wording import counted

_Icon = QStyle.StandardPixmap


class FindingList(QListWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Findings")
        self.setWordWrap(True)
        self.setIconSize(QSize(14, 14))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setToolTip("Click a finding to see the plot that shows it.")
        self.itemClicked.connect(self._choose)
        self.findings: list[Finding] = []
        self.fold: QListWidgetItem | None = None  # only where there are both kinds
        self._is_open = False

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if (findings := warnings_first(findings)) == self.findings:
            return
        self.findings, self.fold = findings, None
        self.clear()
        for i, finding in enumerate(findings):
            if i and findings[i - 1].warning and not finding.warning:
                self.addItem(fold := QListWidgetItem())
                self.fold = fold
            icon = self.style().standardIcon(
                _Icon.SP_MessageBoxWarning if finding.warning else _Icon.SP_MessageBoxInformation
            )
            self.addItem(item := QListWidgetItem(icon, finding.text))
            item.setData(Qt.ItemDataRole.UserRole, i)
        self._show_fold()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Not by `itemActivated`, which some desktops send for a click too."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentItem():
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _show_fold(self) -> None:
        if self.fold:
            routine = range(self.row(self.fold) + 1, self.count())
            self.fold.setText(f"{'▾' if self._is_open else '▸'}  {counted(len(routine), 'routine finding')}")
            for row in routine:
                self.setRowHidden(row, not self._is_open)

    def _choose(self, item: QListWidgetItem) -> None:
        if item is self.fold:
            self._is_open = not self._is_open
            self._show_fold()
            self.scrollToItem(item, QListWidget.ScrollHint.PositionAtTop)
        else:
            self.chosen.emit(self.findings[item.data(Qt.ItemDataRole.UserRole)])
