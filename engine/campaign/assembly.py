"""One turbine's tables onto one time base: its loggers, and then its event logs."""

from __future__ import annotations

import dataclasses
import functools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..readers.dates import ORDERS
from ..readers.spool import Spool, Stored
from ..readers.table import Chunk, Column, Table
from ..settings import Reading
from ..support.progress import Progress, part
from ..support.wording import counted, quoted
from .columns import described_channels
from .file_notes import by_file, files_label
from .grid import choose_grid
from .gridding import gridded
from .holding import held
from .logger import Logger
from .logs import log_channels, of_logs_alone, own_name, with_logs
from .model import Campaign, Channel
from .statistics import pooled
from .zones import settle_zones


def assemble(
    label: str, tables: list[Table], onto: Campaign | None, reading: Reading, spool: Spool, progress: Progress
) -> Campaign:
    """`label` is what messages call the data."""
    progress(0, "Putting the rows in order")
    if onto and not tables:
        return dataclasses.replace(onto.described(reading), reading=reading)
    dated = sorted((t for t in tables if t.rows), key=lambda table: int(np.median(table.time_us(table.chunks[0])[:9])))
    alike: dict[tuple[frozenset[str], str, str], list[Table]] = {}
    for table in dated:
        alike.setdefault((frozenset(table.columns), table.stamp, table.rows_are), []).append(table)
    for files in alike.values():
        settle_zones(files, spool)
    notes = by_file((table, note) for table in tables for note in table.notes)
    stored = onto.every_channel if onto else {}
    earlier_logs = {own_name(name, stored): each for name, each in stored.items() if each.events}
    stored_table = [_as_table(onto)] if onto else []
    utc_offset_min = _common_clock([*stored_table, *dated], notes)
    log_tables = [table for table in tables if table.rows_are == "events"]
    logs, log_notes = log_channels(log_tables, earlier_logs, utc_offset_min)
    groups = [files for (*_, rows_are), files in alike.items() if rows_are != "events"]
    has_series = bool(stored_table and stored_table[0].columns)
    if groups or has_series:
        series = [stored_table] * has_series + groups, onto if has_series else None
        campaign = _of_loggers(label, *series, reading, utc_offset_min, spool, progress)
    else:
        campaign = of_logs_alone(label, logs, reading, utc_offset_min, log_tables[0].time_column)
    counts = Counter(onto.counts if onto else {}) + Counter(campaign.counts)
    for table in tables:
        counts += table.counts
    campaign = dataclasses.replace(
        campaign,
        rows=sum(table.rows for table in (*stored_table, *tables)),
        notes=(*(onto.notes if onto else ()), *notes, *campaign.notes, *log_notes),
        counts=dict(counts),
    )
    return (
        with_logs(campaign, logs, files_label(t.path for t in log_tables) if log_tables else "") if logs else campaign
    )


def _of_loggers(
    label: str,
    groups: list[list[Table]],
    onto: Campaign | None,
    reading: Reading,
    utc_offset_min: int | None,
    spool: Spool,
    progress: Progress,
) -> Campaign:
    """Each group is one logger's files. With `onto`, the first is that campaign."""
    notes: list[str] = []
    everything = [table for files in groups for table in files]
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
        file_step_s=file_step_us and file_step_us / 1e6,
        skips=grid.skips,
    )
    found: dict[str, Channel] = {}
    for i, (logger, described) in enumerate(zip(loggers, by_logger, strict=True)):
        within = part(progress, 0.2 + 0.8 * i / len(loggers), 0.2 + 0.8 * (i + 1) / len(loggers))
        taken, channels = (
            held(logger, grid, described) if logger.holds_changes else gridded(logger, grid, described, within)
        )
        np.logical_or(campaign.recorded, taken, out=campaign.recorded)
        for name, channel in channels.items():
            if onto and not i:  # it knows its own logger's rate better than its time base does
                stored = onto.every_channel[name]
                raw = onto.statistics(stored) if channel.raw else stored.raw
                channel = dataclasses.replace(channel, step_s=stored.step_s, raw=raw)
            found[name] = _joined(campaign, found[name], channel, logger) if name in found else channel
    notes += [f"{each.label}: {note}." for each in loggers[bool(onto) :] for note in each.notes]
    counts = sum((logger.counts for logger in loggers[bool(onto) :]), Counter[str]())
    texts = {name: example for table in reversed(everything) for name, example in table.text_columns.items()}
    return dataclasses.replace(
        campaign,
        channels={name: channel for name, channel in found.items() if not channel.labels},
        statuses={name: channel for name, channel in found.items() if channel.labels},
        text_columns={name: example for name, example in texts.items() if name not in found or found[name].labels},
        notes=tuple(notes),
        counts=dict(counts),
    )


def _as_table(campaign: Campaign) -> Table:
    """A campaign as one more logger, so that added files meet it by the same rules."""
    steps = np.flatnonzero(campaign.recorded)
    channels = {name: each for name, each in campaign.every_channel.items() if not each.events}
    time_us = campaign.times.time_us(steps)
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
