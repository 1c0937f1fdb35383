"""The first rows of a file, as the import will read them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..readers.formats import read_tables
from ..readers.spool import Spool
from ..readers.table import Request, Table
from ..settings import Reading
from ..support.progress import Progress, silent
from ..support.wording import duration, quoted
from .iso_time import iso_time
from .layouts.event_logs import mark_event_logs
from .layouts.historians import by_tag, tag_columns
from .layouts.keys import turbine_column
from .model import Channel
from .timebase import find_rhythm

ROWS = 100
_WORDS = {"turbine_column": "{} names the turbines", "rows_are": "its rows are {}"}


@dataclass(frozen=True, eq=False)
class Preview:
    description: str
    times: list[str]  # as the file has them
    channels: list[Channel]  # with what the file and the names suggest, and none of the recipe's corrections
    tags: list[Channel]  # where the rows are of tags, those among them; with no values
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
        layout, tags = _layout(table)
    rhythm = find_rhythm(time_us) if table.rows_are == "records" else None
    zone = table.time_zone if table.utc_offset_min is None else f"UTC{table.utc_offset_min / 60:+g}"
    facts = [
        table.format[0].upper() + table.format[1:],
        *([f"a row every {duration(rhythm.step_us / 1e6)}"] if rhythm else []),
        *(_WORDS[key].format(quoted(value)) for key, value in layout.items() if value != "records"),
    ]
    chosen = {"time_column": table.time_column, "date_order": table.date_order, "time_zone": zone, "stamp": table.stamp}
    chosen |= layout
    return Preview(
        description="; ".join(facts + table.notes) + ".",
        times=[iso_time(each).replace("T", " ") for each in np.asarray(time_us[:ROWS]).tolist()],
        channels=channels,
        tags=tags,
        chosen={f"reading.{name}": value for name, value in chosen.items()},
        question=str(table.ambiguity).replace("the file tells", "these rows tells") if table.ambiguity else None,
    )


def _layout(table: Table) -> tuple[dict[str, str], list[Channel]]:
    """What these rows show of it, by the keys of the settings; and their tags. Later rows can show more."""
    mark_event_logs([table])
    layout = {"rows_are": str(table.rows_are)} | ({"turbine_column": x[0]} if (x := turbine_column(table)) else {})
    parts = by_tag(table) if tag_columns(table) else []
    return layout, [Channel(n, np.empty(0), x.unit, x.notes, x.labels) for t in parts for n, x in t.columns.items()]
