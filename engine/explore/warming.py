"""Does ahead, off the window's thread, what the first plots of a result need."""

from __future__ import annotations

import functools

import numpy as np

from ..filters.lasso import in_lasso
from ..support.arrays import frozen
from .envelope import Envelope
from .explorer import Explorer
from .raster import MOST_DOTS, Points, nearest, pair_counts, picture


@functools.cache
def load_kernels() -> None:
    values, codes = (frozen(np.ones(MOST_DOTS + 1), each) for each in (np.float32, np.uint8))
    for rows in (None, frozen(np.arange(2), np.int64)):
        picture(points := Points(values, values, codes, rows), np.zeros((256, 4), np.uint8), (0, 2), (0, 2), (4, 4))
    nearest(points, 0.0, 0.0, 1.0, 1.0)
    pair_counts(codes, codes)
    in_lasso(values, values, [(0, 0), (1, 0), (0, 1)])
    for each in (values, codes):
        Envelope(each)


def warmed(explorer: Explorer) -> Explorer:
    load_kernels()
    channels = explorer.channels
    for name in explorer.usual_series:
        if name in channels.statuses:
            channels.band(name)
        else:
            channels.envelope(name)
            channels.extent(name)
    channels.sectors("samples")
    explorer.filter_band(None)
    explorer.marked_states("samples")
    _ = explorer.state_band, explorer.kept_samples, explorer.kept_extents, explorer.binned_extents
    return explorer
