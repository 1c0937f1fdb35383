"""The first rows of a file, as the import will read them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..readers.formats import read_tables
from ..readers.spool import Spool
from ..readers.table import Request
from ..settings import Reading
from ..support.progress import Progress, silent
from ..support.wording import duration
from .iso_time import iso_time
from .model import Channel
from .timebase import find_rhythm

ROWS = 100


@dataclass(frozen=True, eq=False)
class Preview:
    description: str
    times: list[str]  # as the file has them
    channels: list[Channel]  # with what the file and the names suggest, and none of the recipe's corrections
    chosen: dict[str, str | None]  # what auto means for this file, by the key of the setting
    question: str | None  # where these rows do not tell the order of day and month


def preview(path: Path, reading: Reading, progress: Progress = silent) -> Preview:
    """Raises InputError where the import would stop in these rows."""
    with Spool() as spool:
        every_column = reading.merged({"columns": ()})
        table = read_tables(Request(path, path.name, every_column, spool, progress, preview=True))[0]
        chunk = table.chunks[0]
        time_us = table.time_us(chunk)
        channels = [
            Channel(name, table.values(chunk, name)[:ROWS], column.unit, column.notes, column.labels)
            for name, column in table.columns.items()
        ]
    rhythm = find_rhythm(time_us)
    zone = table.time_zone if table.utc_offset_min is None else f"UTC{table.utc_offset_min / 60:+g}"
    facts = [
        table.format[0].upper() + table.format[1:],
        *([f"a row every {duration(rhythm.step_us / 1e6)}"] if rhythm else []),
    ]
    chosen = {"time_column": table.time_column, "date_order": table.date_order, "time_zone": zone, "stamp": table.stamp}
    return Preview(
        description="; ".join(facts + table.notes) + ".",
        times=[iso_time(each).replace("T", " ") for each in np.asarray(time_us[:ROWS]).tolist()],
        channels=channels,
        chosen={f"reading.{name}": value for name, value in chosen.items()},
        question=str(table.ambiguity).replace("the file tells", "these rows tells") if table.ambiguity else None,
    )
