"""The common time base, and how its step is chosen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..settings import Reading
from ..support.arrays import Ints
from ..support.errors import InputError
from ..support.time_base import DAY_S, Skip, TimeBase
from ..support.wording import counted, duration
from .iso_time import iso_time
from .logger import Logger
from .model import Channel

MAX_VALUES = 1_000_000_000  # steps times channels
MAX_GAP_VALUES = 400_000_000  # steps with no row, times channels
MAX_FAST_VALUES = 25_000_000  # beyond it, data faster than 1 Hz are averaged to 1 Hz unless a step is set
MAX_SKIPPING_STEPS = 10_000_000_000  # with those that are skipped; a project holds them all, packed
_MAX_SKIPPING_S = 20 * 366 * DAY_S  # 10-minute statistics skip nothing
_SKIPPING_BELOW_US = 60e6  # the gaps of slower data take little room


@dataclass(frozen=True)
class Grid:
    start_us: int
    step_us: float
    size: int = 0
    skips: tuple[Skip, ...] = ()

    @property
    def times(self) -> TimeBase:
        return TimeBase(self.start_us, self.step_us / 1e6, self.size, self.skips)

    def slots(self, starts_us: Ints, own_step_us: float) -> Ints:
        """The step that holds the middle of each row's own interval."""
        lead_us = min(own_step_us or self.step_us, self.step_us) / 2
        if self.step_us % 1 == 0 and self.step_us < 1e9 and lead_us % 1 == 0:  # the same, and much faster
            steps = starts_us + (int(lead_us) - self.start_us)
            steps //= int(self.step_us)
        else:
            steps = np.floor((starts_us - self.start_us + lead_us) / self.step_us + 1e-9).astype(np.int64)
        return np.asarray(self.times.row_after(steps))

    def covering(self, first_us: int, last_us: int, own_step_us: float) -> Grid:
        """A grid of this step and phase, just large enough for a logger's rows and the last row's interval."""
        last_us += round(max(own_step_us - self.step_us, 0))
        first, last = self.slots(np.array([first_us, last_us]), own_step_us).tolist()
        return Grid(self.start_us + round(first * self.step_us), self.step_us, last - first + 1)

    def shortened(self, loggers: Sequence[Logger]) -> Grid:
        """With skips, if those save at least half of it."""
        whole, day = self.times, self.times.day
        if (
            self.step_us >= _SKIPPING_BELOW_US
            or self.size > min(MAX_SKIPPING_STEPS, _MAX_SKIPPING_S / whole.step_s)
            or any(each.holds_changes or each.step_us > DAY_S * 1e6 for each in loggers)  # their rows last for days
            or sum(_least_steps(each, self.step_us) for each in loggers) > self.size * len(loggers) / 2
        ):
            return self
        has_rows = np.zeros(-(-self.size // day), dtype=bool)
        for logger in loggers:
            lasting_us = round(logger.step_us - self.step_us) * logger.is_held_on(self.step_us)
            for _, starts_us in logger.starts_us():
                for offset_us in {0, lasting_us}:
                    has_rows[self.slots(starts_us + offset_us, logger.step_us).clip(0, self.size - 1) // day] = True
        short = whole.shortened(has_rows)
        return replace(self, size=short.size, skips=short.skips) if 2 * short.size <= self.size else self


def _least_steps(logger: Logger, step_us: float) -> float:
    """About how many a logger's rows fill."""
    return sum(piece.chunk.rows for piece in logger.pieces) * (1 - logger.same_stamp_share) * logger.step_us / step_us


def choose_grid(
    label: str, loggers: Sequence[Logger], channels: Sequence[dict[str, Channel]], reading: Reading, notes: list[str]
) -> tuple[Grid, float | None]:
    """The time base, and the step that it would have but for its size."""
    timed = [logger for logger in loggers if logger.rhythm]
    if not timed:
        raise InputError(f"{label}: there is only one time stamp, and a time series needs at least two.")
    having = [
        [
            each
            for each, by_name in zip(loggers, channels, strict=True)
            if each.rhythm and any(c.role == role for c in by_name.values())
        ]
        for role in ("wind", "power")
    ]
    leaders = [min(some, key=lambda each: each.step_us) for some in having if some] or timed
    leader, width = max(leaders, key=lambda each: each.step_us), len(set().union(*channels))
    assert leader.rhythm

    def spanning(phase: Grid) -> Grid:
        parts = [
            phase.covering(
                each.first_us - each.lead_us, each.last_us - each.lead_us, 1 if each.holds_changes else each.step_us
            )
            for each in loggers
        ]
        start_us = min(each.start_us for each in parts)
        return Grid(
            start_us,
            phase.step_us,
            max(round((each.start_us - start_us) / phase.step_us) + each.size for each in parts),
        ).shortened(loggers)

    phase_us, step_us = leader.rhythm.start_us - leader.lead_us, (reading.step_s or 0) * 1e6 or leader.step_us
    if step_us > 1.01 * leader.step_us:  # means start on the clock's whole steps
        phase_us -= phase_us % round(step_us)
    grid, file_step_us = spanning(Grid(phase_us, step_us)), None
    if reading.step_s is None and step_us < 0.5e6 and grid.size * max(width, 4) > MAX_FAST_VALUES:
        grid, file_step_us = spanning(Grid(phase_us - phase_us % 1_000_000, 1e6)), step_us
        notes.append(f"{label}: so long a campaign is kept at 1 s. To keep more, set reading.step_s.")
    _require_room(label, loggers, grid, width)
    return grid, file_step_us


def _require_room(label: str, loggers: Sequence[Logger], grid: Grid, width: int) -> None:
    covered = sum(piece.chunk.rows * max(each.step_us / grid.step_us, 1) for each in loggers for piece in each.pieces)
    if (grid.size - covered) * max(width, 8) > MAX_GAP_VALUES:
        some_us = np.sort(
            np.concatenate([[*p.span_us, *p.time_us()[:: p.chunk.rows // 1000 + 1]] for e in loggers for p in e.pieces])
        )
        at = int(np.diff(some_us).argmax())
        rows = counted(sum(table.rows for each in loggers for table in each.tables), "row")
        raise InputError(
            f"{label}: {rows} would need {grid.size:,} time steps; the longest gap is from {iso_time(some_us[at])} to "
            f"{iso_time(some_us[at + 1])}. Open the periods separately, or use a longer step.",
            setting="reading.step_s",
        )
    if grid.size * width > MAX_VALUES:
        raise InputError(
            f"{label}: {counted(width, 'column')} at {grid.size:,} steps of {duration(grid.step_us / 1e6)} are more "
            f"than the limit of {MAX_VALUES:,} values. Give unneeded columns the role ignore, or use a longer step.",
            setting="reading.step_s",
        )
