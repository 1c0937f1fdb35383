"""Records as table rows, made only when they are looked at."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..screening.states import State
from ..settings.filter_base import Basis
from ..support.arrays import Ints
from ..support.table_rows import Named
from .explorer import Explorer, clock_text

_FIXED = ("time", "state", "filters")


class RecordRows(Sequence[dict[str, Any]]):
    def __init__(self, explorer: Explorer, on: Basis, rows: Ints, names: Sequence[str]) -> None:
        self._explorer, self.on, self.rows, self._names = explorer, on, rows, names

    def __len__(self) -> int:
        return self.rows.size

    def __getitem__(self, index: Any) -> Any:
        explorer, row, on = self._explorer, int(self.rows[index]), self.on
        state = State(explorer.states(on)[row])
        time = clock_text(explorer.channels.records[on].time_us(row))
        cells: dict[str, Any] = {"time": time, "state": state.title}
        for name in self._names:
            title = explorer.channels.title(name)
            cells[Named(title + " (channel)" * (title in _FIXED))] = value_at(explorer, name, row, on)
        return cells | {"filters": explorer.fate(row, on)}


def value_at(explorer: Explorer, name: str, row: int, on: Basis) -> float | str | None:
    """As the file has it. A mean has the rarest status among its samples."""
    channels = explorer.channels
    channel, records = channels.channel(name), channels.records[on]
    if on == "means" and name in channels.statuses:
        first, end = records.edges[row : row + 2]
        if end <= first:
            return None
        row, on = int(first + channels.status(name).codes[first:end].argmax()), "samples"
    value = channel.values[row] if on == "samples" else records.values(name)[row]
    if value != value:
        return None
    return channel.text_of(value) if channel.labels else float(str(value))


def describe_record(explorer: Explorer, row: int, on: Basis, names: Sequence[str]) -> str:
    """'2020-12-03 17:20 | wind 14.2 m/s, power 222 kW | curtailed, by the pitch | kept'."""
    channels, values = explorer.channels, []
    for name in dict.fromkeys(names):
        if (value := value_at(explorer, name, row, on)) is not None:
            shown = value if isinstance(value, str) else f"{value:.5g}"
            values.append(f"{name.removeprefix('@')} {shown} {channels.unit(name)}".strip())
    state = State(explorer.states(on)[row])
    why = explorer.results.screened.describe(row) if on == "samples" else ""
    parts = [clock_text(channels.records[on].time_us(row)), ", ".join(values), explorer.fate(row, on)]
    return "   |   ".join(filter(None, [*parts, why or state.word * (state != State.MISSING)]))
