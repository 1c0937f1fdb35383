"""One logger's rows onto the time base: faster rows by block means, slower ones held, and never by picking."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from ..readers.names import label_key
from ..support.arrays import Floats, Ints, Mask
from ..support.progress import Progress
from ..support.wording import counted, duration
from .grid import Grid
from .logger import Logger, Piece
from .model import Channel
from .statistics import PERIOD_US, Tally

_JITTER = 0.05  # of a step
Read = Callable[[Piece], Floats]


class _Slots:
    """The step of each row of a piece."""

    def __init__(self, grid: Grid, starts_us: Ints, own_step_us: float) -> None:
        self.each = each = grid.slots(starts_us, own_step_us)
        each.clip(0, grid.size - 1, out=each)
        in_a_row = each[-1] - each[0] + 1 == each.size and np.all(each[1:] > each[:-1])
        self.rows: Ints | slice = slice(each[0], each[-1] + 1) if in_a_row else each


class _Placed:
    """For rows that each have a step to themselves."""

    def __init__(self, size: int) -> None:
        self._values: Floats = np.full(size, np.nan, dtype=np.float32)

    def add(self, at: _Slots, values: Floats) -> None:
        if values.dtype.itemsize > self._values.dtype.itemsize:
            self._values = self._values.astype(values.dtype)
        self._values[at.rows] = values

    def result(self) -> Floats:
        return self._values


class _Mean(_Placed):
    """Angles add as vectors, and keep their sign if the logger writes negative ones."""

    def __init__(self, size: int, turn: float | None) -> None:
        self._turn, self._signed = turn, False
        self._count, self._sums = np.zeros(size, dtype=np.int32), np.zeros((3 if turn else 1, size))

    def add(self, at: _Slots, values: Floats) -> None:
        slots = at.each
        if np.isnan(values).any():
            slots, values = slots[~np.isnan(values)], values[~np.isnan(values)]
        if not values.size:
            return
        firsts, terms = np.flatnonzero(np.diff(slots, prepend=-1)), [values.astype(np.float64, copy=False)]
        if self._turn:
            self._signed |= bool(values.min() < 0)
            terms += [part(terms[0] * (2 * np.pi / self._turn)) for part in (np.sin, np.cos)]
        np.add.at(self._count, slots[firsts], np.diff(firsts, append=slots.size).astype(np.int32))
        for total, term in zip(self._sums, terms, strict=True):
            np.add.at(total, slots[firsts], np.add.reduceat(term, firsts))

    def result(self) -> Floats:
        means = self._sums[0] / np.where(self._count, self._count, np.nan)
        if self._turn:
            angles = np.arctan2(self._sums[1], self._sums[2]) * (self._turn / (2 * np.pi))
            means = np.where(self._count > 1, angles if self._signed else angles % self._turn % self._turn, means)
        return np.asarray(means)


class _Worst(_Placed):
    """`ordered` holds every value of a status, from the best to the worst."""

    def __init__(self, size: int, ordered: Floats) -> None:
        self._ordered, self._rank = ordered, np.full(size, -1, dtype=np.int32)

    def add(self, at: _Slots, values: Floats) -> None:
        known, sorter = ~np.isnan(values), np.argsort(self._ordered)
        ranks = sorter[np.searchsorted(self._ordered, values[known], sorter=sorter)]
        np.maximum.at(self._rank, at.each[known], ranks.astype(np.int32))

    def result(self) -> Floats:
        return np.append(self._ordered, np.nan)[self._rank]


def gridded(
    logger: Logger, grid: Grid, empty: Mapping[str, Channel], progress: Progress
) -> tuple[Mask, dict[str, Channel]]:
    """The steps that the logger covers, and its channels. `empty` describes these, but for their values."""
    logger_us, held = logger.step_us, logger.is_held_on(grid.step_us)
    logger_us = logger_us if held else min(logger_us, grid.step_us)
    on = grid
    if held and logger.rhythm:
        phase = Grid(logger.rhythm.start_us - logger.lead_us, logger_us)
        on = phase.covering(logger.first_us - logger.lead_us, logger.last_us - logger.lead_us, logger_us)
        on = on.shortened([logger])
    taken, rows = _sum_bins(logger, on)
    shared = rows - int(np.count_nonzero(taken))
    faster = 0 < logger_us < 0.99 * on.step_us or logger.same_stamp_share > 0.1
    _note(logger, grid, rows, shared, faster, held)

    reads = {name: _reader(channel) for name, channel in empty.items()}
    reducers = {}
    for name, channel in empty.items():
        progress(0, "Building the time base")
        reducers[name] = _reducer(logger, channel, reads[name], on.size, shared > 0)
    to_middle_us = round(min(logger_us, PERIOD_US) / 2) - logger.lead_us
    first, last = ((x + to_middle_us) // PERIOD_US for x in (logger.first_us, logger.last_us))
    tallies = {
        n: Tally(first, last - first + 1, c.turn)
        for n, c in empty.items()
        if (faster or on is not grid) and not c.labels
    }
    for i, (piece, starts_us) in enumerate(logger.starts_us()):
        slots = _Slots(on, starts_us, logger_us)
        period = (starts_us + round(min(logger_us, PERIOD_US) / 2)) // PERIOD_US if tallies else slots.each
        for name in empty.keys() & piece.chunk.values.keys():
            progress(i / len(logger.pieces), "Building the time base")
            values = reads[name](piece)
            reducers[name].add(slots, values)
            if name in tallies:
                tallies[name].add(period, values)

    source: Ints | slice = slice(None)
    if on is not grid:
        middles_us = grid.start_us - on.start_us + (grid.times.elapsed(np.arange(grid.size)) + 0.5) * grid.step_us
        source = on.times.row_after(np.floor(middles_us / logger_us).astype(np.int64)).clip(-1, on.size)
        taken = np.append(taken, False)[source]
    channels = {}
    for name, channel in empty.items():
        values = reducers.pop(name).result()
        if on is not grid:
            values = np.append(values, values.dtype.type(np.nan))[source]
        raw = tallies[name].statistics() if name in tallies else None
        channels[name] = dataclasses.replace(channel, values=values, step_s=logger_us / 1e6, raw=raw)
    return taken, channels


def _sum_bins(logger: Logger, grid: Grid) -> tuple[Mask, int]:
    """The steps that have a row, and the number of rows. Counts the stamps that are off their logger's rhythm."""
    taken, rows = np.zeros(grid.size, dtype=bool), 0
    for _, starts_us in logger.starts_us():
        taken[_Slots(grid, starts_us, logger.step_us).rows] = True
        rows += starts_us.size
        if logger.rhythm and logger.rhythm.regular:
            since_us, whole_us = starts_us + (logger.lead_us - logger.rhythm.start_us), int(logger.step_us)
            if whole_us == logger.step_us and np.array_equal(since_us // whole_us * whole_us, since_us):
                continue
            steps = since_us / logger.step_us
            off = np.abs(steps - np.rint(steps)) > max(_JITTER, 1000 / logger.step_us)  # a millisecond is rounding
            logger.counts["jittered_rows"] += int(np.count_nonzero(off))
    return taken, rows


def _note(logger: Logger, grid: Grid, rows: int, shared: int, faster: bool, held: bool) -> None:
    step, apart = duration(grid.step_us / 1e6), duration(logger.step_us / 1e6)
    if jittered := logger.counts["jittered_rows"]:
        logger.notes.append(
            f"{counted(jittered, 'stamp')} with jitter around the {apart} rhythm moved to the nearest step"
        )
    if held:
        logger.notes.append(f"rows are {apart} apart, so each value is held over its interval on the {step} time base")
    if shared and faster and logger.same_stamp_share <= 0.1:
        logger.counts["averaged_rows"] += rows
        logger.notes.append(f"{counted(rows, 'row')} that are {apart} apart averaged to the {step} time base")
    elif shared:
        logger.counts["merged_rows"] += shared
        logger.notes.append(
            f"{counted(shared, 'row')} fell into the same {step} step as another; each such step holds their mean. "
            "If they are of different turbines, name the column that tells them apart in reading.turbine_column"
        )


def _reader(channel: Channel) -> Read:
    """Reads a column of a piece, with its file's numbers for texts turned into the campaign's."""
    if not channel.labels:
        return lambda piece: piece.values(channel.name)
    numbers = {label_key(label): i for i, label in enumerate(channel.labels)}

    def read(piece: Piece) -> Floats:
        codes = [numbers[label_key(label)] for label in piece.table.columns[channel.name].labels]
        lookup = np.array([*codes, np.nan], dtype=np.float32)
        return lookup[np.nan_to_num(piece.values(channel.name), nan=-1).astype(np.int64)]

    return read


def _reducer(logger: Logger, channel: Channel, read: Read, size: int, sharing: bool) -> _Placed:
    if not sharing:
        return _Placed(size)
    if channel.role != "status":
        return _Mean(size, channel.turn)
    seen = Counter[float]()
    for piece in logger.pieces:
        values = read(piece)
        unique, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        seen.update(dict(zip(unique.tolist(), counts.tolist(), strict=True)))
    worst = channel.in_recipe.worst if channel.in_recipe else None
    if worst in ("highest", "lowest"):
        return _Worst(size, np.array(sorted(seen, reverse=worst == "lowest")))
    return _Worst(size, np.array(sorted(seen, key=lambda value: (-seen[value], value))))
