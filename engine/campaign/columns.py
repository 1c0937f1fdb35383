"""One description of each column, from all the files that have it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..readers.names import label_key
from ..readers.table import Column, Table
from ..settings import Reading
from ..support.errors import InputError
from ..support.wording import quoted
from .file_notes import by_file
from .model import Campaign, Channel


def described_channels(
    label: str, tables: Sequence[Table], onto: Campaign | None, reading: Reading
) -> dict[str, Channel]:
    """Every channel, with no values yet. A column that holds numbers in any file is one of numbers."""
    stored, channels = onto.every_channel if onto else {}, {}
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        having = [table for table in tables if name in table.columns]
        numeric = [t for t in having if not t.columns[name].labels and any(name in chunk.values for chunk in t.chunks)]
        spellings: dict[str, str] = {}
        for text in (text for table in having for text in table.columns[name].labels if not numeric):
            spellings.setdefault(label_key(text), text)
        labels = tuple(spellings.values())
        remarks = [(table, note) for table in having for note in table.columns[name].notes]
        for table in tables if not labels else ():
            if name in table.text_columns:
                remarks.append((table, f"text ({table.text_columns[name]}) taken as missing"))
        for table in having:  # so that a logger's files agree on the kind of each column
            if bool(table.columns[name].labels) != bool(labels):
                table.columns[name] = Column(labels=labels)
                for chunk in table.chunks:
                    chunk.values.pop(name, None)
        notes = by_file((table, f"in column {quoted(name)}, {note}") for table, note in remarks)
        earlier = stored[name].notes if name in stored else ()
        in_recipe = reading.column(name)
        unit = "" if in_recipe and in_recipe.unit else _unit(name, having)
        channels[name] = Channel(name, np.empty(0), unit, (*earlier, *notes), labels).described(reading)
    if all(channel.labels for channel in channels.values()):
        raise InputError(f"{label}: no column besides the time holds numbers.")
    return channels


def _unit(name: str, tables: Sequence[Table]) -> str:
    stating = [table for table in tables if table.columns[name].unit]
    for table in stating:
        if (unit := table.columns[name].unit) != (first := stating[0].columns[name].unit):
            raise InputError(
                f"{table.path}: column {quoted(name)} is in {unit}, but in {first} in {stating[0].path}. "
                "Files that are opened together need the same units."
            )
    return stating[0].columns[name].unit if stating else ""
