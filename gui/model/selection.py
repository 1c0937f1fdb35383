"""The records, wind bin, power cell and filter that all plots point at."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from engine.analysis.results import Results
from engine.settings import SelectionFilter


def telling_bin_ms(results: Results) -> float:
    """A trusted bin about halfway up the curve."""
    curve = results.curves.get("langevin") or next(iter(results.curves.values()))
    return float(curve.bin_ms[(abs(curve.power_kw / results.rated_kw - 0.4) + ~curve.trusted).argmin()])


class PlotSelection(QObject):
    changed = Signal()
    records_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.bin_ms: float | None = None
        self.cell = 0
        self.filter: int | None = None
        self.records: SelectionFilter | None = None
        self.series: Sequence[str] = ()  # the channels to draw over time; with none, the usual ones

    def select_records(self, records: SelectionFilter | None) -> None:
        if records != self.records:
            self.records = records
            self.changed.emit()
            self.records_changed.emit()

    def choose_series(self, names: Sequence[str]) -> None:
        self.series = names
        self.changed.emit()

    def filter_in(self, results: Results) -> int | None:
        """A filter that was only just added is not among those of the result yet."""
        return self.filter if self.filter is not None and self.filter < len(results.selection.effects) else None

    def select_filter(self, index: int | None) -> None:
        if index != self.filter:
            self.filter = index
            self.changed.emit()

    def select(self, bin_ms: float | None, cell: int | None = None) -> None:
        """Point at a bin, and at a cell in it; with no cell given, at the one of the same rank."""
        target = (bin_ms, self.cell if cell is None else cell)
        if target != (self.bin_ms, self.cell):
            self.bin_ms, self.cell = target
            self.changed.emit()
