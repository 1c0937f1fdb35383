"""Faults put into a simulated campaign. Each returns the table, and the first and last second in which it shows."""

import numpy as np


def _lasting(shows, hours, rng):
    """The seconds that show it, in a stretch from a random moment until they add up to so many hours."""
    at = np.flatnonzero(shows)
    start = np.searchsorted(at, rng.uniform(0, at[-hours * 3600]))
    return at[start : start + hours * 3600]


def limited(table, rated_kw, rng, noise=0.0):
    """A limit to 85 % of rated that binds for 3 hours in all."""
    power_kw, at = table.power.to_numpy().copy(), _lasting(table.power > 0.85 * rated_kw, 3, rng)
    power_kw[at] = rated_kw * (0.85 + rng.normal(0, noise, at.size))
    return table.assign(power=power_kw), at[0], at[-1]


def iced(table, rated_kw, rng):
    """An anemometer that reads 40 % low during 6 hours of production."""
    wind_ms, at = table.wind.to_numpy().copy(), _lasting(table.power > 0.02 * rated_kw, 6, rng)
    wind_ms[at[0] : at[-1]] *= 0.6
    return table.assign(wind=wind_ms), at[0], at[-1]


def soiled(table, days=3, loss=0.03, below_kw=np.inf):
    """A loss of power in the last days; with `below_kw`, one that fades out towards that power."""
    power_kw, first = table.power.to_numpy().copy(), len(table) - round(days * 86400)
    power_kw[first:] *= 1 - loss * (1 - np.clip(power_kw[first:] / below_kw, 0, 1) ** 16)
    return table.assign(power=power_kw), first, len(table)
