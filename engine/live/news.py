"""What has happened since an earlier look."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..screening.states import ABNORMAL, State
from ..settings.filter_base import STATE_NAMES
from ..support.wording import counted, duration, joined, listed, speed_ranges
from .status import Status
from .times import minute_text, sample_at, seconds_after, time_us


@dataclass(frozen=True)
class Mark:
    """As much of a status as it takes to tell the news later. It holds no data."""

    time_s: float
    last_us: int | None
    rows: int
    hours: float
    complete: bool
    full_bins_ms: list[float]
    files: dict[str, int]  # their rows
    rewrites: dict[str, int]
    faulty: list[str]
    clocks: str
    is_away: bool

    @classmethod
    def of(cls, status: Status) -> Mark:
        look, campaign, found = status.look, status.campaign, status.database
        return cls(
            status.time_s,
            time_us(campaign, campaign.size - 1) if campaign else None,
            status.rows,
            status.hours,
            status.complete,
            found.bin_ms[found.hours >= 0.5 - 1e-9].tolist() if found else [],
            {str(path): rows for path, rows in look.rows.items()},
            {str(path): count for path, count in look.rewrites.items()},
            [each.name for each in status.sensors if each.state != "alive"],
            status.clocks.state,
            bool(look.away),
        )

    def to_text(self) -> str:
        """For another run, which counts its own rewrites."""
        return json.dumps(vars(dataclasses.replace(self, rewrites={})))

    @classmethod
    def from_text(cls, text: str) -> Mark | None:
        try:
            return cls(**json.loads(text))
        except (ValueError, TypeError):
            return None


def news(then: Mark, status: Status) -> list[str]:
    """Sentences; none if nothing has happened."""
    now = Mark.of(status)
    parts = _of_files(then, now), _of_sensors(then, now, status), _of_records(then, status), _of_bins(then, now, status)
    return [sentence for each in parts for sentence in each]


def _named(paths: Iterable[str]) -> str:
    return listed((Path(each).name for each in paths), 3)


def _of_files(then: Mark, now: Mark) -> Iterator[str]:
    if now.is_away != then.is_away:
        yield "The folder went out of reach." if now.is_away else "The folder is back."
    if more := now.rows - then.rows:
        upto = f", up to {minute_text(now.last_us)}" if now.last_us is not None else ""
        yield f"{counted(abs(more), 'row')} {'more' if more > 0 else 'fewer'}{upto}."
    stayed = [path for path in now.files if path in then.files]
    for what, paths in (
        ("New", [path for path in now.files if path not in then.files]),
        ("Gone, with their rows", [path for path in then.files if path not in now.files]),
        (
            "Replaced, and read again",
            [x for x in stayed if now.rewrites.get(x, 0) > then.rewrites.get(x, 0) or now.files[x] < then.files[x]],
        ),
    ):
        if paths:
            yield f"{what}: {_named(paths)}."


def _of_sensors(then: Mark, now: Mark, status: Status) -> Iterator[str]:
    if failed := [name for name in now.faulty if name not in then.faulty]:
        yield f"Now in doubt: {listed(failed, 3)}."
    if back := [each.name for each in status.sensors if each.name in then.faulty and each.state == "alive"]:
        yield f"In order again: {listed(back, 3)}."
    if now.clocks != then.clocks and "unknown" not in (now.clocks, then.clocks):
        yield f"The clocks are now {now.clocks}."


def _of_records(then: Mark, status: Status) -> Iterator[str]:
    """The states of the new records, and the time without any."""
    if then.last_us is None or (campaign := status.campaign) is None:
        return
    first = max(sample_at(campaign, then.last_us) + 1, 0)
    lengths_s = {"no data": seconds_after(campaign, first - 1) - campaign.recorded[first:].sum() * campaign.step_s}
    if status.results:
        found, operation = status.results.screened.found, status.results.screened.operation
        new = slice(int(np.searchsorted(operation.edges[1:], first, "right")), None)
        fresh = np.diff(np.maximum(operation.edges, first))[new] * campaign.step_s
        by_state_s = np.bincount(found.state[new], fresh, len(State))
        lengths_s = {STATE_NAMES[each.word]: by_state_s[each] for each in ABNORMAL} | lengths_s
    if parts := [f"{duration(s, digits=2)} of {what}" for what, s in lengths_s.items() if s >= 60]:
        yield f"In that time: {joined(parts)}."


def _of_bins(then: Mark, now: Mark, status: Status) -> Iterator[str]:
    if not (status.results and status.database):
        return
    if abs(more_h := now.hours - then.hours) >= 0.05:
        yield f"The database {'gained' if more_h > 0 else 'lost'} {duration(3600 * abs(more_h))}."
    if filled := [each for each in now.full_bins_ms if each not in then.full_bins_ms]:
        yield f"Now full: {speed_ranges(filled, status.results.settings.bins.width_ms)}."
    if now.complete != then.complete:
        yield "It is now complete." if now.complete else "It is no longer complete."
