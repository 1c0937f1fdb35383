"""The rows of all files that have the same columns, with strays and repeats set aside."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..readers.spool import Spool, Stored
from ..readers.table import Chunk, Table
from ..support.arrays import Floats, Ints, Mask
from ..support.wording import counted, duration
from .iso_time import iso_time
from .timebase import Rhythm, find_rhythm, plausible_span_us, repeats

_SAMPLE_ROWS = 400_000
_MINUTE_US, _HOUR_US = 60_000_000, 3_600_000_000
_ROUND_STEPS_US = tuple(1e6 * each for each in (0.01, 0.1, 1, 2, 5, 10, 30, 60, 300, 600))
_STAMP_STEPS = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(eq=False)
class Piece:
    """A chunk of a table, on the campaign's clock."""

    table: Table
    chunk: Chunk
    shift_us: int
    keep: Stored | None = None  # all, if None
    span_us: tuple[int, int] = (0, -1)

    def time_us(self) -> Ints:
        time_us = self.table.time_us(self.chunk)
        return self._kept(time_us + self.shift_us if self.shift_us else time_us)

    def values(self, name: str) -> Floats:
        return self._kept(self.table.values(self.chunk, name))

    def _kept(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self.keep()] if self.keep else values


class Logger:
    """Its tables are in order of time, and the first to have a stamp keeps it."""

    def __init__(self, label: str, tables: Sequence[Table], utc_offset_min: int | None, spool: Spool) -> None:
        self.label, self.tables = label, tables
        self.notes: list[str] = []
        self.counts = Counter[str]()
        self._examples_us: dict[str, int] = {}
        self.pieces = [
            Piece(
                table,
                chunk,
                0 if table.utc_offset_min is None else ((utc_offset_min or 0) - table.utc_offset_min) * 60_000_000,
            )
            for table in tables
            for chunk in table.chunks
        ]
        rows = sum(piece.chunk.rows for piece in self.pieces)
        low_us, high_us = plausible_span_us(
            np.concatenate([p.time_us()[:: rows // _SAMPLE_ROWS + 1].copy() for p in self.pieces])
        )
        runs_us, self.same_stamp_share = [], 0.0
        spans_us = np.tile([0, -1], (len(self.pieces), 1))
        for i, piece in enumerate(self.pieces):
            time_us, before_us = piece.time_us(), spans_us[:i, 1].max(initial=np.iinfo(np.int64).min)
            sampled = max(_SAMPLE_ROWS * piece.chunk.rows // rows, 100)
            is_rising = time_us.size and (time_us[1:] > time_us[:-1]).all()
            if is_rising and max(low_us, before_us) < time_us[0] and time_us[-1] <= high_us:  # as nearly all are
                piece.span_us = spans_us[i] = int(time_us[0]), int(time_us[-1])
                runs_us.append(time_us[:sampled].copy())
                continue
            keep = (time_us >= low_us) & (time_us <= high_us)
            self._count("stray_rows", time_us[~keep])
            if keep.any():
                near = np.flatnonzero(
                    (spans_us[:i, 0] <= time_us[keep].max()) & (spans_us[:i, 1] >= time_us[keep].min())
                )
                self._drop_repeats(
                    piece, time_us, keep, [self.pieces[j] for j in near], self.pieces[i - 1] if i else None
                )
            if not keep.all():
                piece.keep, time_us = spool.put(keep), time_us[keep]
            if time_us.size:
                piece.span_us = spans_us[i] = int(time_us.min()), int(time_us.max())
                steps_us = np.diff(time_us)
                self.counts["unordered_rows"] += int(np.count_nonzero(steps_us < 0))
                self.same_stamp_share += np.count_nonzero(steps_us == 0) / rows
                runs_us.append(time_us[:sampled].copy())
        self.pieces = [piece for piece in self.pieces if piece.span_us[0] <= piece.span_us[1]]
        self.first_us, self.last_us = min(p.span_us[0] for p in self.pieces), max(p.span_us[1] for p in self.pieces)
        self.rhythm: Rhythm | None = find_rhythm(sample_us := np.concatenate(runs_us))
        self.is_uneven = (
            np.count_nonzero(np.abs(np.diff(sample_us) - self.step_us) < 0.2 * self.step_us) < (sample_us.size - 1) / 2
        )
        self.holds_changes = tables[0].rows_are == "changes"
        if self.holds_changes and self.rhythm and (self.is_uneven or not self.rhythm.regular):
            step_us = max(each for each in _ROUND_STEPS_US if each <= max(self.step_us, _ROUND_STEPS_US[0]))
            self.rhythm = Rhythm(step_us, self.first_us - self.first_us % round(step_us), regular=True)
        self._write_notes()

    @property
    def step_us(self) -> float:
        return self.rhythm.step_us if self.rhythm else 0.0

    @property
    def lead_us(self) -> int:
        """How long before its stamp the interval of a row starts."""
        return 0 if self.holds_changes else round(_STAMP_STEPS[self.tables[0].stamp] * self.step_us)

    def is_held_on(self, step_us: float) -> bool:
        """Whether each row lasts over several steps. Uneven rows that are minutes apart have no interval."""
        return self.step_us > 1.01 * step_us and not (self.is_uneven and self.step_us > _MINUTE_US)

    def starts_us(self) -> Iterator[tuple[Piece, Ints]]:
        """Each piece, with the start of each of its rows' intervals."""
        for piece in self.pieces:
            yield piece, piece.time_us() - self.lead_us if self.lead_us else piece.time_us()

    def _count(self, key: str, time_us: Ints) -> None:
        if time_us.size:
            self.counts[key] += time_us.size
            self._examples_us.setdefault(key, int(time_us.min()))

    def _drop_repeats(
        self, piece: Piece, time_us: Ints, keep: Mask, near: Sequence[Piece], before: Piece | None
    ) -> None:
        def differing(rows: Ints, other: Piece, other_rows: Ints) -> Mask:
            differs = np.zeros(rows.size, dtype=bool)
            for name, column in piece.table.columns.items():
                if not column.labels or other.table is piece.table:  # each file numbers its texts in its own way
                    piece_values = piece.values(name)[rows]
                    differs |= (piece_values != other.values(name)[other_rows]) & ~np.isnan(piece_values)
            return differs

        def drop(rows: Ints, other: Piece, other_rows: Ints) -> None:
            rows, other_rows = rows[keep[rows]], other_rows[keep[rows]]
            if rows.size:
                self._count("duplicate_rows" if other.table is piece.table else "overlapping_rows", time_us[rows])
                self._count("conflicting_rows", time_us[rows[differing(rows, other, other_rows)]])
                keep[rows] = False

        runs_on = before is not None and before.table is piece.table and before.span_us[1] == time_us[0]
        continuing = np.logical_and.accumulate(time_us == time_us[0]) & runs_on  # one stamp, cut by the chunks
        for other in near:
            other_us, first_rows = np.unique(other.time_us(), return_index=True)
            at = np.searchsorted(other_us, time_us).clip(max=other_us.size - 1)
            rows = np.flatnonzero((other_us[at] == time_us) & ~continuing)
            drop(rows, other, first_rows[at[rows]])
        again, first = repeats(time_us)
        drop(again, piece, first)
        # Neighbours with one stamp are duplicates if they are mostly equal; otherwise the stamps are coarse.
        twins = np.flatnonzero((np.diff(time_us) == 0) & keep[1:]) + 1
        if twins.size and (equal := ~differing(twins, piece, twins - 1)).mean() > (
            0.9 if 4 * twins.size > keep.size else 0
        ):
            drop(twins[equal], piece, twins[equal] - 1)

    def _write_notes(self) -> None:
        counts, examples = self.counts, {key: iso_time(time_us) for key, time_us in self._examples_us.items()}
        if counts["stray_rows"]:
            self.notes.append(
                f"{counted(counts['stray_rows'], 'row')} stamped far from the rest ({examples['stray_rows']}) left out"
            )
        for key, whose in (("duplicate_rows", "came earlier"), ("overlapping_rows", "another file has")):
            if counts[key]:
                self.notes.append(
                    f"{counted(counts[key], 'row')} with a stamp that {whose} left out, from {examples[key]} on"
                )
        if conflicts := counts["conflicting_rows"]:
            hours = conflicts * self.step_us / _HOUR_US
            if 0.5 < hours < 1.01 and self._examples_us["conflicting_rows"] % (24 * _HOUR_US) < 4 * _HOUR_US:
                counts["summer_time_rows"] += conflicts
                why = "That is the daylight-saving repeat; name the zone in reading.time_zone to keep them"
            else:
                why = "A clock may have been set back. If they are of another turbine, name reading.turbine_column"
            self.notes.append(
                f"of the repeated rows, {conflicts:,} had other values, from {examples['conflicting_rows']} on. {why}"
            )
        if counts["unordered_rows"]:
            self.notes.append(f"{counted(counts['unordered_rows'], 'row')} stamped before the row above put in order")
        if self.rhythm and not self.rhythm.regular:
            self.notes.append("the stamps are irregular; each row goes to the nearest step")
        if self.lead_us:
            self.notes.append(
                f"each stamp is taken as the {self.tables[0].stamp} of its {duration(self.step_us / 1e6)}"
            )
        latest_us = np.unique(
            np.concatenate([p.time_us()[-1000:] for p in sorted(self.pieces, key=lambda p: p.span_us[1])[-2:]])
        )[-2:]
        jumps = np.ptp(latest_us) > max(latest_us[0] - self.first_us, 100 * self.step_us)
        if latest_us[-1] == self.last_us and jumps and not self.holds_changes:
            self.notes.append(
                f"the last stamp, {iso_time(self.last_us)}, jumps {duration(np.ptp(latest_us) / 1e6)} ahead"
            )
