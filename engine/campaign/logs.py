"""Event logs onto the time base, each column as a status."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..readers.clocks import DAY_US
from ..readers.names import label_key
from ..readers.table import Table
from ..settings import Reading
from ..support.errors import InputError
from ..support.wording import quoted
from .events import OPEN_US
from .file_notes import by_file
from .grid import MAX_FAST_VALUES
from .iso_time import iso_time
from .layouts.event_logs import events_in
from .model import Campaign, Channel
from .statistics import PERIOD_US

_GIVES_WAY = " (log)"


def log_channels(
    tables: Sequence[Table], earlier: Mapping[str, Channel], utc_offset_min: int | None
) -> tuple[dict[str, Channel], list[str]]:
    """The earlier channels with the tables' events added, and notes. They have no values yet."""
    channels, notes = dict(earlier), []
    for table in tables:
        own_min = utc_offset_min if table.utc_offset_min is None else table.utc_offset_min
        found, remarks = events_in(
            table, ((utc_offset_min or 0) - (own_min or 0)) * 60_000_000, len(table.columns) == 1
        )
        notes += [(table, remark) for remark in (remarks if table.rows else ["no event is of this turbine"])]
        for name, events in found.items():
            channel = Channel(name, np.empty(0), labels=table.columns[name].labels, events=events)
            channels[name] = _joined(channels[name], channel) if name in channels else channel
    return channels, by_file(notes)


def _joined(earlier: Channel, later: Channel) -> Channel:
    assert earlier.events
    assert later.events
    parts, spellings = [earlier.events, later.events], dict[str, tuple[int, str]]()
    for i, channel in enumerate((earlier, later) if earlier.labels or later.labels else ()):
        distinct, number = np.unique(parts[i].values, return_inverse=True)
        texts = [channel.text_of(value) if value == value else "" for value in distinct]
        codes = [spellings.setdefault(label_key(x), (len(spellings), x))[0] if x else np.nan for x in texts]
        parts[i] = dataclasses.replace(parts[i], values=np.array(codes, dtype=float)[number])
    labels = tuple(text for _, text in spellings.values())
    return dataclasses.replace(earlier, labels=labels, events=parts[0].joined(parts[1]))


def with_logs(campaign: Campaign, logs: Mapping[str, Channel], label: str) -> Campaign:
    """`label` names the logs that are new. A column of the records keeps its name, and a log's gives way."""
    channels, statuses, texts = dict(campaign.channels), dict(campaign.statuses), dict(campaign.text_columns)
    notes = []
    for name, channel in logs.items():
        if name in campaign.channels or name in campaign.statuses:
            name += _GIVES_WAY
        channel = dataclasses.replace(channel, name=name).described(campaign.reading).placed(campaign)
        (statuses if channel.labels else channels)[name] = channel
        texts |= {name: quoted(channel.labels[0])} if channel.labels else {}
    if label and (span_us := _span_us(logs)):
        first_us, last_us = span_us
        beyond_us = max(first_us - campaign.first_us, campaign.last_us - last_us)
        if beyond_us > max(0.2 * (campaign.last_us - campaign.first_us), DAY_US):
            span = f"from {iso_time(first_us)[:10]} to {iso_time(last_us)[:10]}"
            notes.append(f"{label}: the events run {span}, which is not all of the records' time.")
    return dataclasses.replace(
        campaign, channels=channels, statuses=statuses, text_columns=texts, notes=(*campaign.notes, *notes)
    )


def own_name(name: str, among: Collection[str]) -> str:
    """That which a log's column has in its file."""
    return name.removesuffix(_GIVES_WAY) if name.removesuffix(_GIVES_WAY) in among else name


def of_logs_alone(
    label: str, logs: Mapping[str, Channel], reading: Reading, utc_offset_min: int | None, time_column: str | None
) -> Campaign:
    """With no records, the events are shown in steps of 10 minutes."""
    first_us, last_us = _span_us(logs) or (0, 0)
    start_us = first_us - first_us % PERIOD_US
    if not logs or (last_us - start_us) // PERIOD_US * len(logs) > MAX_FAST_VALUES:
        raise InputError(f"{label}: this is a log of events. Open it together with the turbine's records.")
    recorded = np.ones((last_us - start_us) // PERIOD_US + 1, dtype=bool)
    step_s = PERIOD_US / 1e6
    return Campaign(
        label, start_us, step_s, recorded, {}, 0, first_us, last_us, utc_offset_min, time_column, reading=reading
    )


def _span_us(logs: Mapping[str, Channel]) -> tuple[int, int] | None:
    if not (times := [each.events for each in logs.values() if each.events and each.events.start_us.size]):
        return None
    ends_us = (np.where(each.end_us < OPEN_US, each.end_us, each.start_us) for each in times)
    return min(int(each.start_us.min()) for each in times), max(int(each.max()) for each in ends_us)
