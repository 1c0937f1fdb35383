"""Means of values by class, and the classes of speeds and angles."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .arrays import Floats


def by_class(key: Floats, *values: Floats) -> list[Floats]:
    """The distinct keys, the count of each, and the mean and SD of each array. Rows with a NaN are left out."""
    known = ~np.isnan(key + sum(values))
    index, keys = pd.factorize(key[known], sort=True)
    count = np.bincount(index)
    result: list[Floats] = [keys, count.astype(float)]
    for each in values:
        mean = np.bincount(index, each[known]) / count
        result += [
            mean,
            np.sqrt(np.bincount(index, (each[known] - mean[index]) ** 2) / np.where(count > 1, count - 1, np.nan)),
        ]
    return result


def nearest(values: Floats, width: float, turn: float | None = None) -> Floats:
    """The centre of each value's bin."""
    centres = np.floor(values / width + 0.5) * width
    return np.asarray(centres if turn is None else np.where(centres >= turn - width / 2, 0.0, centres))


def signed_deg(angle_deg: Floats) -> Floats:
    return np.asarray((angle_deg + 180) % 360 - 180)
