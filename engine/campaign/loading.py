"""From files to a campaign. The rows pass through a spool, so memory holds only the time base."""

from __future__ import annotations

import dataclasses
import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from ..readers.dates import ORDERS
from ..readers.formats import data_files
from ..readers.spool import Spool, Stored
from ..readers.table import Chunk, Column, Table
from ..settings import Reading
from ..settings.storage import with_folder_recipes
from ..support.errors import InputError
from ..support.progress import Progress, part, silent
from ..support.wording import counted, quoted
from .columns import described_channels
from .file_notes import by_file, files_label
from .grid import choose_grid
from .gridding import gridded
from .importing import read_files, share_date_orders
from .logger import Logger
from .model import Campaign, Channel
from .statistics import pooled
from .zones import settle_zones


def load_campaign(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    reading: Reading | None = None,
    progress: Progress = silent,
    *,
    onto: Campaign | None = None,
) -> Campaign:
    """Read files and folders onto a common time base, or raise InputError. With `onto`, add them to that campaign."""
    files = data_files([Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths))
    if not files:
        raise InputError("No file was given.")
    if onto and onto.simulated:
        raise InputError(f"{onto.label}: files cannot be added to simulated data.")
    reading, recipes = with_folder_recipes(reading or Reading(), (path.parent for path in files))
    reading = reading.over(onto.reading) if onto else reading
    notes = [f"{path}: this recipe is used for whatever the settings leave open." for path in recipes]
    with Spool() as spool:
        tables, sources, repeated = read_files(
            files, reading, onto.sources if onto else (), spool, part(progress, 0, 0.8)
        )
        if repeated:
            notes.append(f"{files_label(map(str, repeated))}: already in the project, and not added again.")
        if onto and not tables:
            return dataclasses.replace(onto, notes=(*onto.notes, *notes))
        campaign = _assemble(tables, onto, reading, spool, part(progress, 0.8, 1))
    return dataclasses.replace(
        campaign,
        sources=(*(onto.sources if onto else ()), *sources),
        notes=(*campaign.notes, *notes),
        projects=dict(onto.projects) if onto else {},
    )


def _assemble(
    tables: list[Table], onto: Campaign | None, reading: Reading, spool: Spool, progress: Progress
) -> Campaign:
    progress(0, "Putting the rows in order")
    date_orders = share_date_orders(tables, onto.date_orders if onto else {})
    tables.sort(key=lambda table: int(np.median(table.time_us(table.chunks[0])[:9])))
    alike: dict[tuple[frozenset[str], str], list[Table]] = {}
    for table in tables:
        alike.setdefault((frozenset(table.columns), table.stamp), []).append(table)
    for files in alike.values():
        settle_zones(files, spool)
    notes = by_file((table, note) for table in tables for note in table.notes)
    groups = ([[_as_table(onto)]] if onto else []) + list(alike.values())
    everything = [table for files in groups for table in files]
    label, utc_offset_min = (
        onto.label if onto else files_label(t.path for t in tables),
        _common_clock(everything, notes),
    )
    empty = described_channels(label, everything, onto, reading)
    loggers = []
    for files in groups:
        progress(0.1, "Putting the rows in order")
        loggers.append(Logger(files_label(table.path for table in files), files, utc_offset_min, spool))
    by_logger = [{name: empty[name] for name in each.tables[0].columns} for each in loggers]
    stamped: list[Campaign | Logger] = [onto, *loggers[1:]] if onto else [*loggers]
    grid, file_step_us = choose_grid(label, loggers, by_logger, reading, notes)

    campaign = Campaign(
        label=label,
        start_us=grid.start_us,
        step_s=grid.step_us / 1e6,
        recorded=np.zeros(grid.size, dtype=bool),
        channels={},
        rows=sum(table.rows for table in everything),
        first_us=min(each.first_us for each in stamped),
        last_us=max(each.last_us for each in stamped),
        utc_offset_min=utc_offset_min,
        time_column=everything[0].time_column,
        reading=reading,
        date_orders=date_orders,
        file_step_s=file_step_us and file_step_us / 1e6,
    )
    found: dict[str, Channel] = {}
    for i, (logger, described) in enumerate(zip(loggers, by_logger, strict=True)):
        taken, channels = gridded(
            logger, grid, described, part(progress, 0.2 + 0.8 * i / len(loggers), 0.2 + 0.8 * (i + 1) / len(loggers))
        )
        np.logical_or(campaign.recorded, taken, out=campaign.recorded)
        for name, channel in channels.items():
            if onto and not i:  # it knows its own logger's rate better than its time base does
                stored = (onto.channels | onto.statuses)[name]
                raw = onto.statistics(stored) if channel.raw else stored.raw
                channel = dataclasses.replace(channel, step_s=stored.step_s, raw=raw)
            found[name] = _joined(campaign, found[name], channel, logger) if name in found else channel
    notes += [f"{each.label}: {note}." for each in loggers[bool(onto) :] for note in each.notes]
    counts = Counter(onto.counts if onto else {})
    for more in [table.counts for table in tables] + [logger.counts for logger in loggers[bool(onto) :]]:
        counts += more
    texts = {name: example for table in reversed(everything) for name, example in table.text_columns.items()}
    return dataclasses.replace(
        campaign,
        channels={name: channel for name, channel in found.items() if not channel.labels},
        statuses={name: channel for name, channel in found.items() if channel.labels},
        text_columns={name: example for name, example in texts.items() if name not in found or found[name].labels},
        notes=(*(onto.notes if onto else ()), *notes),
        counts=dict(counts),
    )


def _as_table(campaign: Campaign) -> Table:
    """A campaign as one more logger, so that added files meet it by the same rules."""
    steps, channels = np.flatnonzero(campaign.recorded), campaign.channels | campaign.statuses
    time_us = campaign.start_us + np.rint(steps * (campaign.step_s * 1e6)).astype(np.int64)
    values: dict[str, Stored] = {
        name: functools.partial(np.compress, campaign.recorded, channel.values) for name, channel in channels.items()
    }
    return Table(
        path=campaign.label,
        format="project",
        time_column=campaign.time_column,
        chunks=[Chunk(steps.size, dict.fromkeys(ORDERS, lambda: time_us), values)],
        columns={name: Column(channel.unit, labels=channel.labels) for name, channel in channels.items()},
        text_columns=campaign.text_columns,
        rows=campaign.rows,
        utc_offset_min=campaign.utc_offset_min,
    )


def _common_clock(tables: Sequence[Table], notes: list[str]) -> int | None:
    """The UTC offset that all files are moved to: that of the first file that states one."""
    offsets = [table.utc_offset_min for table in tables]
    common = next((offset for offset in offsets if offset is not None), None)
    if common is not None and None in offsets:
        bare = files_label(table.path for table in tables if table.utc_offset_min is None)
        notes.append(f"{bare}: no time zone is stated, so UTC{common / 60:+g} h is taken, as in the others.")
    if moved := [table.path for table in tables if table.utc_offset_min not in (None, common)]:
        notes.append(
            f"{files_label(moved)}: the stamps are moved to the campaign's clock, UTC{(common or 0) / 60:+g} h."
        )
    return common


def _joined(campaign: Campaign, earlier: Channel, later: Channel, logger: Logger) -> Channel:
    """One column from two loggers. Where both have a value, the earlier logger's stays."""
    both = np.flatnonzero(~np.isnan(earlier.values + later.values))
    if clashes := int(np.count_nonzero(~np.isclose(earlier.values[both], later.values[both], rtol=1e-6, atol=0))):
        logger.counts["clashing_values"] += clashes
        logger.notes.append(
            f"{counted(clashes, 'value')} of {quoted(later.name)} left out, "
            "because another file has a column of that name for the same time"
        )
    raw = None
    if earlier.raw or later.raw:
        raw = pooled(campaign.statistics(earlier), campaign.statistics(later), campaign.period(both), earlier.turn)
    values = np.where(np.isnan(earlier.values), later.values, earlier.values)
    return dataclasses.replace(
        earlier, values=values, raw=raw, step_s=min(filter(None, (earlier.step_s, later.step_s)), default=0)
    )
