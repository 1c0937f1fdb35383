"""An anemometer that reads too low, as with ice, or that stands still: much power in little wind."""

from __future__ import annotations

import numpy as np

from ...signals.runs import runs
from ...signals.samples import Samples
from .windows import FULL, RUNNING, WINDOW_S, Event, Windows, Yardstick

_LEAST_FACTOR = 1.22
_SCATTERS = 5.0
_STEEP = 0.8  # of the top power; above it a stalling turbine tells little of the wind
_LEAST_S = 1200.0
_SOUND_S = 1800.0  # of plainly sound readings end an event
_BLIND_S = 12 * 3600.0  # and so does this long in which nothing can be told


def anemometer_faults(samples: Samples, yardstick: Yardstick) -> list[Event]:
    windows = Windows(samples, WINDOW_S)
    wind_ms, share = windows.wind.mean, windows.power.mean / yardstick.top_kw
    ratio = wind_ms / yardstick.wind_for(windows.power.mean)
    limit = 1 / max(_LEAST_FACTOR, np.exp(_SCATTERS * yardstick.scatter))
    is_still = np.abs(np.diff(wind_ms, prepend=np.inf)) + np.abs(np.diff(wind_ms, append=np.inf)) < 1e-9
    is_still &= np.abs(np.diff(share, prepend=np.inf)) > 1e-9  # or it is the logger that froze
    faulty = (share > RUNNING) & ((ratio < limit) | is_still)
    # At full power the wind is only known to be above some speed, so a fault shows less. That extends an event.
    suspect = faulty | ((share > RUNNING) & (ratio < np.where(share > 0.97, 0.97, limit * 1.05)))
    sound = (share > RUNNING) & (share < _STEEP) & ~suspect

    at = np.flatnonzero(suspect)
    sound_between_s = np.diff(np.cumsum(sound)[at]) * windows.length_s
    apart = (sound_between_s >= _SOUND_S) | (np.diff(at) * windows.length_s > _BLIND_S)
    events = []
    for group in np.split(at, np.flatnonzero(apart) + 1) if at.size else ():
        span = slice(group[0], group[-1] + 1)
        firsts, ends = runs(faulty[span])
        lasting = ends - firsts > 1
        if (ends - firsts)[lasting].sum() * windows.length_s >= max(_LEAST_S, 3 * windows.length_s):
            telling = ratio[span][faulty[span] & (share[span] < FULL)]
            percent = 100 * (1 - float(np.median(telling if telling.size else ratio[span][faulty[span]])))
            events.append(Event("anemometer", int(windows.first[group[0]]), int(windows.end[group[-1]]), percent))
    return events
