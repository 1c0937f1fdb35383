"""Values that are logged on change: each holds until the next, up to a limit, and a step takes their mean over time."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.wording import duration, quoted, share
from .grid import Grid
from .logger import Logger
from .model import Channel

_USUAL_HOLD_S = 3600.0


def held(logger: Logger, grid: Grid, empty: Mapping[str, Channel]) -> tuple[Mask, dict[str, Channel]]:
    """As `gridded`. Such a logger has one column."""
    ((name, channel),) = empty.items()
    time_us = np.concatenate([piece.time_us() for piece in logger.pieces]) - grid.start_us
    order = np.argsort(time_us, kind="stable")
    time_us, values = time_us[order], np.concatenate([piece.values(name) for piece in logger.pieces])[order]
    hold_s = logger.tables[0].reading.hold_s or _USUAL_HOLD_S
    edges_us = np.rint(np.arange(grid.size + 1) * grid.step_us).astype(np.int64)
    apart_us = np.diff(time_us, append=max(edges_us[-1], time_us[-1]))
    lasting_us = np.minimum(apart_us, round(max(hold_s * 1e6, logger.step_us))) * ~np.isnan(values)
    row = np.searchsorted(time_us, edges_us, "right") - 1

    def by_step(terms: Floats | float) -> Floats:
        weighed = np.nan_to_num(terms) * np.ones(time_us.size)
        before = np.append(0, np.cumsum(weighed * lasting_us))
        within_us = np.clip(edges_us - time_us[row], 0, lasting_us[row])
        return np.diff(np.where(row < 0, 0, before[row] + weighed[row] * within_us))

    covered_us = by_step(1.0)
    taken = covered_us >= grid.step_us / 2
    if channel.turn:
        sine, cosine = (by_step(part(values * (2 * np.pi / channel.turn))) for part in (np.sin, np.cos))
        means = np.arctan2(sine, cosine) * (channel.turn / (2 * np.pi)) % channel.turn
    else:
        means = by_step(values) / np.where(taken, covered_us, 1)
    unchanged = np.searchsorted(time_us, edges_us[1:], "left") - 1 == row[:-1]  # the sums would round these
    means = np.where(taken, np.where(unchanged, values[row[:-1]], means), np.nan)
    logger.notes.append(_note(name, hold_s, apart_us[:-1], lasting_us[:-1], logger.step_us))
    return taken, {name: dataclasses.replace(channel, values=means, step_s=logger.step_us / 1e6)}


def _note(name: str, hold_s: float, apart_us: Ints, lasting_us: Ints, step_us: float) -> str:
    total_us, filled_us = float(apart_us.sum()), float(np.maximum(lasting_us - step_us, 0).sum())
    text = (
        f"{quoted(name)} is read as logged on change, so each value is held until the next, for at most "
        f"{duration(hold_s)} (reading.hold_s). That fills {share(filled_us, total_us)} of its time"
    )
    left_us = float((apart_us - lasting_us).sum())
    return text + f", and {share(left_us, total_us)} stays missing" * bool(left_us)
