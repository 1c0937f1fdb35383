"""What historians export: a row for each tag and time, or a time column for each tag."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ...readers import names, vocabulary
from ...readers.builder import texts_name
from ...readers.dates import NO_TIME
from ...readers.table import Chunk, Column, Table, require_width
from ...support.arrays import Floats, Mask
from ...support.errors import InputError
from ...support.wording import counted, quoted
from .changes import with_changes_apart
from .rows import MAX_KEYS, in_place_of, keys_in, part_of, rows_with, side_by_side, whole

_BAD = re.compile(r"bad|uncertain|invalid|questionable|schlecht|error|fail")
_OPC_GOOD = 192


def _named(table: Table, pattern: re.Pattern[str]) -> str | None:
    return next((name for name in [*table.columns, *table.text_columns] if pattern.fullmatch(names.folded(name))), None)


def tag_columns(table: Table) -> tuple[str, str] | None:
    """The columns of the tags and of the values, if each row holds one value of one tag."""
    value = _named(table, vocabulary.VALUE)
    if value not in table.columns or value is None or table.reading.rows_are == "events":
        return None
    telling = (
        name
        for name, column in table.columns.items()
        if any(names.role_of(label) in ("wind", "power") for label in column.labels)
        and not any(each.search(names.folded(name)) for each in (vocabulary.EVENT, vocabulary.UNIT))
    )
    return (tag, value) if (tag := next(telling, None) or _named(table, vocabulary.TAG)) else None


def by_tag(table: Table) -> list[Table]:
    """A column for each tag."""
    if (found := tag_columns(table)) is None:
        return [table]
    tag, value = found
    if tag not in table.columns or (tags := keys_in(table, tag)) is None:
        raise InputError(
            f"{table.path}: column {quoted(tag)} has over {MAX_KEYS:,} tags. Export those that are needed."
        )
    require_width(table.path, len(tags))
    kept = [name for name in (value, texts_name(value)) if name in table.columns]
    unit, quality = (
        name if (name := _named(table, x)) in table.columns else None for x in (vocabulary.UNIT, vocabulary.QUALITY)
    )
    parts = []
    for label, number in tags.items():
        rows = rows_with(table, tag, number, {name: name for name in (*kept, unit, quality) if name})
        if rows.rows:
            name = label if table.columns[tag].labels else f"{tag} {label}"
            parts += with_changes_apart(_one_tag(rows, name, value, unit, quality), from_historian=True)
    parts = [
        each
        for each in parts
        if (entry := table.reading.column(next(iter(each.columns)))) is None or entry.role != "ignore"
    ]
    remarks = "".join(f"; in column {quoted(value)}, {note}" for note in table.columns[value].notes)
    return in_place_of(table, side_by_side(parts), f"each of {counted(len(tags), 'tag')} is read as a column{remarks}")


def _one_tag(rows: Table, name: str, value: str, unit: str | None, quality: str | None) -> Table:
    values, labels, notes = whole(rows, value), rows.columns[value].labels, []
    if (apart := texts_name(value)) in rows.columns:
        texts = whole(rows, apart)
        if (count := int(np.count_nonzero(~np.isnan(texts)))) > np.count_nonzero(~np.isnan(values)):
            values, labels = texts, rows.columns[apart].labels
        elif count:
            example = quoted(rows.columns[apart].labels[int(np.nanmax(texts))])
            notes.append(f"{counted(count, 'cell')} of text, such as {example}, taken as missing")
    if quality and (bad := _is_bad(whole(rows, quality), rows.columns[quality].labels)).any():
        values = np.where(bad, np.nan, values)
        notes.append(f"{counted(int(bad.sum()), 'value')} of bad quality taken as missing")
    stated = ""
    if unit and rows.columns[unit].labels and not np.isnan(first := np.fmax.reduce(whole(rows, unit))):
        stated = rows.columns[unit].labels[int(first)]
    stated = names.unit_for(names.role_of(name), stated) or names.unit_in(name) or stated
    chunk = dataclasses.replace(rows.chunks[0], values={name: lambda: values}, other_us={})
    column = Column("" if labels else stated, tuple(notes), labels=labels)
    texts_in = {name: quoted(labels[0])} if labels else {}
    return dataclasses.replace(rows, chunks=[chunk], columns={name: column}, text_columns=texts_in)


def _is_bad(quality: Floats, labels: Sequence[str]) -> Mask:
    if labels:
        return np.isin(quality, [i for i, label in enumerate(labels) if _BAD.search(label.casefold())])
    return np.asarray((quality < _OPC_GOOD) & np.any(quality == _OPC_GOOD))


def by_time_column(table: Table) -> list[Table]:
    """Each column with its own stamps."""
    if not table.pairs:
        return [table]

    def filled(time: str | None, columns: list[str], chunk: Chunk) -> Mask:
        known = np.any([~np.isnan(table.values(chunk, name)) for name in columns], axis=0)
        return np.asarray(known & (table.other_us(chunk, time) != NO_TIME) if time else known)

    later = {name for group in table.pairs.values() for name in group}
    groups = [(None, [name for name in table.columns if name not in later]), *table.pairs.items()]
    parts = []
    for time, group in groups:
        if columns := [name for name in group if name in table.columns]:
            part = part_of(table, functools.partial(filled, time, columns), {name: name for name in columns}, time)
            parts += with_changes_apart(part, from_historian=True) if part.rows else []
    table.notes = [
        note for note in table.notes if not any(f"named with #{x.rpartition('#')[2]}" in note for x in table.pairs)
    ]
    return in_place_of(table, side_by_side(parts), f"each of {len(groups)} time columns stamps the columns beside it")


def name_by_files(tables: Sequence[Table]) -> None:
    """Where each tag has a file, and all call their column Value, the files' names tell them apart."""
    plain = [(t, name) for t in tables if (name := _named(t, vocabulary.VALUE)) in t.columns and not tag_columns(t)]
    stems = [re.sub(r"[ _.-]*\d{4}[\d_.T-]*", "", PurePath(table.path).stem) for table, _ in plain]
    if len({names.role_of(stem) for stem in stems}) > 1:
        for (table, old), new in zip(plain, stems, strict=True):
            assert old
            column = table.columns.pop(old)
            table.columns[new] = dataclasses.replace(column, unit=column.unit or names.unit_in(new))
            table.notes.append(f"column {quoted(old)} is named after its file")
            for chunk in table.chunks:
                chunk.values.update({new: chunk.values.pop(old)} if old in chunk.values else {})
