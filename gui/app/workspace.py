"""The middle of the window: the plots in tabs, with the findings and the table beneath."""

from __future__ import annotations

import bisect
from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSplitter, QStyle, QTabWidget

from engine.analysis.results import Finding
from engine.support.wording import inert

from ..model.outcome import Loaded, Outcome
from ..model.selection import PlotSelection, telling_bin_ms
from ..plots.tabs import PlotTabs
from ..widgets.table import NumberTable
from .log import Log


class Workspace(QSplitter):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.selection = PlotSelection(self)
        self.tabs = PlotTabs(self.selection)
        self._outcome: Outcome | None = None
        self._notes: Sequence[str] = ()
        self._findings: Sequence[Finding] = ()

        self.findings = QListWidget()
        self.findings.setAccessibleName("Findings")
        self.findings.setWordWrap(True)
        self.findings.setIconSize(QSize(14, 14))
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.findings.setToolTip("Click a finding to see the plot that shows it.")
        self.findings.itemClicked.connect(self._go_to)
        self.findings.itemActivated.connect(self._go_to)
        self.table = NumberTable()
        self.table.bin_chosen.connect(self.selection.select)
        self.below = QTabWidget(documentMode=True)
        self.below.addTab(self.findings, "Findings")
        self.below.addTab(self.table, "Table")
        self.log = Log()
        self.below.addTab(self.log, "Log")
        self.below.currentChanged.connect(self._fill_table)
        self.tabs.table_changed.connect(self._fill_table)
        self.tabs.table_changed.connect(self._list_findings)
        self.addWidget(self.tabs)
        self.addWidget(self.below)
        self.setStretchFactor(0, 1)
        self.setCollapsible(0, False)
        self.setSizes([540, 160])

    def show_outcome(self, outcome: Outcome | None) -> None:
        """The selection stays near its bin."""
        self._outcome, bin_ms = outcome, self.selection.bin_ms
        self.selection.blockSignals(True)  # every view is about to be drawn anew
        if outcome:
            self.selection.select(
                telling_bin_ms(outcome.results) if bin_ms is None else outcome.results.nearest_bin_ms(bin_ms)
            )
        else:
            self.selection.select(None, 0)
        self.selection.blockSignals(False)
        self.tabs.show_outcome(outcome)
        self._list_findings()

    def show_data(self, loaded: Loaded | None) -> None:
        self._notes = loaded.summary["notes"] if loaded else ()
        self.tabs.show_data(loaded)

    def dim(self, stale: bool) -> None:
        self.tabs.dim(stale)
        self.findings.setEnabled(not stale)
        self.table.setEnabled(not stale)

    def copy_table(self) -> None:
        self.below.setCurrentWidget(self.table)
        self.table.copy()

    def copy_below(self) -> None:
        """Whichever is in front: the findings, the table or the log."""
        if self.below.currentWidget() is self.findings:
            QGuiApplication.clipboard().setText("".join(f"{inert(each.text)}\n" for each in self._findings))
        else:
            (self.log.copy_all if self.below.currentWidget() is self.log else self.table.copy)()

    def step_bin(self, steps: int) -> None:
        if self._outcome and self.selection.bin_ms is not None:
            bins_ms = sorted({x for curve in self._outcome.results.curves.values() for x in curve.bin_ms.tolist()})
            self.selection.select(
                bins_ms[min(max(bisect.bisect_left(bins_ms, self.selection.bin_ms) + steps, 0), len(bins_ms) - 1)]
            )

    def _list_findings(self) -> None:
        """Those of the study in view, or of the result; with neither, at least what the import has to say."""
        findings = self._outcome.results.findings if self._outcome else [Finding(x, "data", True) for x in self._notes]
        if study := getattr(self.tabs.front, "study", None):
            findings = [Finding(each, "studies") for each in study.findings]
        if findings == self._findings:
            return
        self._findings, icons = findings, QStyle.StandardPixmap
        self.findings.clear()
        for finding in findings:
            icon = icons.SP_MessageBoxWarning if finding.warning else icons.SP_MessageBoxInformation
            self.findings.addItem(QListWidgetItem(self.style().standardIcon(icon), finding.text))

    def _fill_table(self) -> None:
        if self.below.currentWidget() is self.table and (view := self.tabs.front):
            self.table.show_rows(view.table(), simulated=view.is_simulated)

    def _go_to(self, item: QListWidgetItem) -> None:
        finding = self._findings[self.findings.row(item)]
        if finding.bin_ms is not None:
            self.selection.select(finding.bin_ms)
        view = self.tabs.turn_to("coverage" if finding.topic == "data" else finding.topic)
        if finding.chart:
            view.show_chart(finding.chart)
