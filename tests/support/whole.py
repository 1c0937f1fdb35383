"""A file's rows as a reader gives them, before any time base."""

from types import SimpleNamespace

import numpy as np

from engine.readers.formats import read_tables
from engine.readers.spool import Spool
from engine.readers.table import Request
from engine.support.progress import silent


def read_table(path, reading):
    with Spool() as spool:
        (table,) = read_tables(Request(path, str(path), reading, spool, silent))
        if table.ambiguity:
            raise table.ambiguity
        time_us = np.concatenate([table.time_us(chunk) for chunk in table.chunks])
        stamps = SimpleNamespace(
            time_us=time_us, **{k: getattr(table, k) for k in ("utc_offset_min", "date_order", "notes")}
        )
        channels = {
            name: SimpleNamespace(values=np.concatenate([table.values(c, name) for c in table.chunks]), **vars(column))
            for name, column in table.columns.items()
            if not column.labels
        }
    return SimpleNamespace(**vars(table) | {"notes": tuple(table.notes)}, stamps=stamps, channels=channels)
