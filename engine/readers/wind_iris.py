"""The Wind Iris nacelle lidar writes a row for each range gate, and in real time for each beam. They become columns."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.wording import counted
from .dates import ORDERS
from .names import find
from .spool import Spool
from .table import Chunk, Column, Table, require_width

_FOR_ALL_GATES = ("Tilt", "Roll", "Overrun Status")
_UNITS = {r"D?RWS\d?|[UV] \w+|HWS \w+": "m/s", r"DIRECTION \w+|Tilt|Roll": "deg", r"CNR\d?": "dB", r"HEIGHT \w+": "m"}


def widened(table: Table, spool: Spool) -> Table:
    """A row for each stamp, with columns such as "RWS beam 2 range 80". Speeds flagged invalid become missing."""
    beam, distance, status = (find(name, table.columns) for name in ("LOS index", "Distance", "RWS Status"))
    keys = [name for name in (beam, distance) if name]
    if distance is None or any(table.columns[key].labels for key in keys):
        raise InputError(f"{table.path}: the columns Distance and LOS index of a Wind Iris file must hold numbers.")
    names = [name for name, column in table.columns.items() if name not in (*keys, status) and not column.labels]
    wide = dataclasses.replace(table, chunks=[], columns={})
    held: dict[str, Floats] = {}  # the last stamp's rows wait, since the next chunk may hold more of them
    held_us: Ints = np.empty(0, dtype=np.int64)
    invalid = 0
    for chunk in table.chunks:
        time_us = np.concatenate([held_us, table.time_us(chunk)])
        values = {name: np.concatenate([held.get(name, []), table.values(chunk, name)]) for name in table.columns}
        row = np.cumsum(np.diff(time_us, prepend=time_us[0]) != 0)
        end = row.size if chunk is table.chunks[-1] else int(np.searchsorted(row, row[-1]))
        held_us, held = time_us[end:], {name: each[end:] for name, each in values.items()}
        if not end:
            continue
        if status:
            flagged = values[status][:end] != 1
            invalid += int(np.count_nonzero(flagged))
            for name in (name for name in names if name.upper() in ("RWS", "DRWS")):
                values[name][:end][flagged] = np.nan
        firsts = np.flatnonzero(np.diff(row[:end], prepend=-1))
        stored = {}
        gates, gate = np.unique(np.nan_to_num([values[key][:end] for key in keys], nan=-1), axis=1, return_inverse=True)
        require_width(table.path, max(len(wide.columns), gates.shape[1] * len(names)))
        for name in names:
            unit = next((unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, name, re.IGNORECASE)), "")
            if name.title() in _FOR_ALL_GATES:
                wide.columns[name], stored[name] = Column(unit), spool.put(values[name][firsts])
                continue
            grid = np.full((gates.shape[1], firsts.size), np.nan, dtype=np.float32)
            grid[gate.ravel(), row[:end]] = values[name][:end]
            for (*beams, distance_m), each in zip(gates.T, grid, strict=True):
                if distance_m >= 0:
                    label = f"{name}{''.join(f' beam {number:g}' for number in beams)} range {distance_m:g}"
                    wide.columns[label], stored[label] = Column(unit), spool.put(each)
        wide.chunks.append(Chunk(firsts.size, dict.fromkeys(ORDERS, spool.put(time_us[firsts])), stored))
    wide.notes += [f"in column {name}, {note}" for name in names for note in table.columns[name].notes]
    if invalid:
        wide.notes.append(f"{counted(invalid, 'radial speed')} that the lidar flags as invalid taken as missing")
    return wide
