"""Putting the stamps of all files on one clock, with no summer time."""

from __future__ import annotations

import dataclasses
import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..readers.clocks import DAY_US
from ..readers.dates import NO_TIME, ORDERS
from ..readers.spool import Spool
from ..readers.table import Table
from ..settings.reading import time_zone
from ..support.arrays import Ints
from ..support.wording import counted

_MINUTE_US = 60_000_000
_KNOWN_US = (0, 4_000_000_000_000_000)  # zone rules for a stray stamp do not matter


def settle_zones(tables: Sequence[Table], spool: Spool) -> None:
    """Give each table of one logger that has a time zone a fixed offset: the one in force at its start.

    In the hour that a zone's clock goes through twice, rows are in summer time until the stamps step back.
    """
    latest_us: dict[int, int | None] = {}  # for each such day, the latest stamp so far, or None once it stepped back
    for table in tables:
        zone = time_zone(table.time_zone) if table.time_zone and table.utc_offset_min is None else None
        if isinstance(zone, dt.timezone):
            table.utc_offset_min = zone.utcoffset(None) // dt.timedelta(minutes=1)
        elif zone:
            repeated = 0
            for i, chunk in enumerate(table.chunks):
                local_us = table.time_us(chunk)
                offset_us, second_us = (_offsets_us(local_us, zone, summer) for summer in (True, False))
                again = _second_pass(local_us, np.flatnonzero(offset_us != second_us), latest_us)
                offset_us[again], repeated = second_us[again], repeated + again.size
                if table.utc_offset_min is None:
                    table.utc_offset_min = int(offset_us[0]) // _MINUTE_US
                fixed = spool.put(local_us - offset_us + table.utc_offset_min * _MINUTE_US)
                others = {}
                for name in chunk.other_us:
                    other_us = table.other_us(chunk, name)
                    shift_us = table.utc_offset_min * _MINUTE_US - _offsets_us(other_us, zone, True)
                    others[name] = dict.fromkeys(ORDERS, spool.put(other_us + (other_us != NO_TIME) * shift_us))
                table.chunks[i] = dataclasses.replace(chunk, time_us=dict.fromkeys(ORDERS, fixed), other_us=others)
            if repeated:
                table.notes.append(
                    f"{counted(repeated, 'row')} of the hour that repeats when summer time ends put in order"
                )
                table.counts["summer_time_rows"] += repeated


def _offsets_us(local_us: Ints, zone: dt.tzinfo, summer: bool) -> Ints:
    minutes, index = np.unique(np.clip(local_us, *_KNOWN_US) // _MINUTE_US * _MINUTE_US, return_inverse=True)
    local = pd.DatetimeIndex(minutes.astype("datetime64[us]"))
    utc = local.tz_localize(zone, ambiguous=np.full(minutes.size, summer), nonexistent=pd.Timedelta(hours=1))
    return np.asarray((minutes - utc.as_unit("us").asi8)[index])


def _second_pass(local_us: Ints, ambiguous: Ints, latest_us: dict[int, int | None]) -> Ints:
    again = [ambiguous[:0]]
    for day in np.unique(local_us[ambiguous] // DAY_US).tolist():
        rows = ambiguous[local_us[ambiguous] // DAY_US == day]
        before_us = latest_us.get(day, int(local_us[rows[0]]))
        back = (
            np.ones(rows.size, bool)
            if before_us is None
            else np.diff(local_us[rows], prepend=before_us) < -10 * _MINUTE_US
        )
        again.append(rows[np.logical_or.accumulate(back)])
        latest_us[day] = None if back.any() else int(local_us[rows[-1]])
    return np.concatenate(again)
