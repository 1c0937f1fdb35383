"""A mast's description among the files: it gives the roles, units and heights of columns, and their logger's clock."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..readers.mast_description import is_description, read_clock, read_description
from ..readers.table import Table
from ..settings import Reading

FORMAT = "IEA Task 43 description"


def with_descriptions(files: Sequence[Path], reading: Reading) -> tuple[list[Path], Reading, list[str]]:
    """The descriptions among these files, `reading` laid over what they say, and notes."""
    found, notes = [path for path in files if path.suffix.casefold() == ".json" and is_description(path)], []
    for path in found:
        columns, remarks = read_description(path)
        reading = reading.over(Reading(columns=columns))
        notes += [
            f"{path}: this description gives the roles, units and heights that the settings leave open.",
            *remarks,
        ]
    return found, reading, notes


def set_clocks(descriptions: Sequence[Path], tables: Sequence[Table]) -> list[str]:
    """Of the tables whose columns they describe. The files' own zones, and the settings, go first. Returns notes."""
    notes = []
    for path in descriptions:
        described, clock = Reading(columns=read_description(path)[0]), read_clock(path)
        own = [table for table in tables if any(map(described.column, table.columns))]
        if not own:
            notes.append(f"{path}: none of the columns that it describes is in the files read with it.")
        for table in own:
            if clock.time_zone and not table.time_zone and table.utc_offset_min is None:
                table.time_zone = clock.time_zone
                table.notes.append(f"the stamps are taken as {clock.time_zone}, as {path.name} says")
            table.stamp = table.reading.stamp or clock.stamp or table.stamp
    return notes
