"""Sorting the samples of each wind bin into power cells, and the cells into operating states."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...settings import Langevin
from ...signals.bin_statistics import BinStatistics
from ...support.arrays import Floats, Ints

MAX_CELLS = 400
_AUTO_WIDTH = 0.025  # of rated power
_AUTO_CELLS = (20, 50)
_AUTO_POPULATION = 100
_VOID_WIDTH = 0.03  # of rated power
_FLAT = 0.01  # likewise
_VOID_SAMPLES = 200  # with fewer, a void may be chance


@dataclass(frozen=True, eq=False)
class Cells:
    """The grid, with the wind bin as first index."""

    edges_kw: Floats  # [bin, cell + 1]; equal neighbours mean an empty cell
    inner_kw: list[Floats]  # a power on one of these edges belongs to the cell above
    voids_kw: list[Floats]  # the powers that part each bin's operating states
    main_state: Ints  # of each bin, counted upward from 0
    number: int  # in force for cells by number
    width_kw: float  # and for cells by width


def cut_cells(bins: BinStatistics, settings: Langevin, rated_kw: float) -> Cells:
    """Equal powers stay together, so populations can differ. Beyond MAX_CELLS, cells are made larger."""
    typical = np.average(bins.count, weights=bins.count)
    number = settings.cells or int(np.clip(typical // _AUTO_POPULATION, *_AUTO_CELLS))
    width_kw = settings.cell_width_kw or _AUTO_WIDTH * rated_kw
    edges_kw, voids_kw, main = [], [], []
    for ordered_kw, count, extremes_kw in zip(bins.ordered_kw, bins.count.tolist(), bins.extremes_kw.T, strict=True):
        voids_kw.append(own_kw := voids(ordered_kw, rated_kw))
        main.append(main_state(ordered_kw, own_kw, rated_kw) if own_kw.size else 0)
        if settings.cell_rule == "width":
            inner_kw = _multiples(ordered_kw, extremes_kw, width_kw)
        else:
            cells = number if settings.cell_rule == "number" else min(count // settings.cell_population, MAX_CELLS)
            inner_kw = ordered_kw[np.arange(1, cells) * ordered_kw.size // max(cells, 1)]
            if (
                settings.smoothing_percent and inner_kw.size and own_kw.size
            ):  # the kernel stops at a void, so a cell must
                ranks = np.searchsorted(ordered_kw, own_kw) * cells / ordered_kw.size
                inner_kw[np.clip(np.rint(ranks).astype(np.int64) - 1, 0, cells - 2)] = own_kw
                inner_kw.sort()
        edges_kw.append(inner_kw)
    grid_kw = np.repeat(bins.extremes_kw[1, :, None], max(1, *map(len, edges_kw)) + 2, axis=1)
    for row, lowest_kw, inner_kw in zip(grid_kw, bins.extremes_kw[0], edges_kw, strict=True):
        row[0], row[1 : inner_kw.size + 1] = lowest_kw, inner_kw
    return Cells(grid_kw, edges_kw, voids_kw, np.array(main), number, width_kw)


def voids(ordered_kw: Floats, rated_kw: float) -> Floats:
    """The middles of the nearly empty stretches between well-populated ones, in rising powers.

    In a void, 2 % of the samples spread over twice as much power as the 3 % on either side do.
    """
    if ordered_kw.size < _VOID_SAMPLES:
        return np.empty(0)
    at_kw = ordered_kw[np.arange(201) * (ordered_kw.size - 1) // 200]  # at each half per cent
    middle = np.arange(9, 192)
    void_kw = at_kw[middle + 2] - at_kw[middle - 2]
    flank_kw = np.maximum(at_kw[middle - 2] - at_kw[middle - 8], at_kw[middle + 8] - at_kw[middle + 2])
    found = middle[(void_kw > 2 * flank_kw) & (void_kw > _VOID_WIDTH * rated_kw)]
    groups = np.split(found, np.flatnonzero(np.diff(found) > 4) + 1) if found.size else []
    widest = [group[0] - 2 + np.diff(at_kw[group[0] - 2 : group[-1] + 3]).argmax() for group in groups]
    return np.array([(at_kw[i] + at_kw[i + 1]) / 2 for i in widest])


def main_state(ordered_kw: Floats, voids_kw: Floats, rated_kw: float) -> int:
    """The highest state with a quarter of the samples, since most that goes wrong takes power away.

    A state of flat power beneath another is a stop or a limit, and does not count however full it is.
    """
    *lower, top = np.split(ordered_kw, np.searchsorted(ordered_kw, voids_kw))
    free = [each.size and np.ptp(np.quantile(each, [0.3, 0.7])) > _FLAT * rated_kw for each in lower]
    size = np.array([*(each.size * bool(is_free) for each, is_free in zip(lower, free, strict=True)), top.size])
    return int(np.flatnonzero(size >= min(size.sum() / 4, size.max()))[-1])


def _multiples(ordered_kw: Floats, extremes_kw: Floats, width_kw: float) -> Floats:
    """The multiples of the width inside the range. Of too many, every second or third is taken."""
    width_kw *= max(np.ceil(np.ptp(np.quantile(ordered_kw, [0.001, 0.999])) / width_kw / (MAX_CELLS - 2)), 1)
    first, last, low = np.floor(np.append(extremes_kw, np.quantile(ordered_kw, 0.001)) / width_kw)
    if last - first >= MAX_CELLS:  # a few outliers share the outermost cells
        first, last = low, min(last, low + MAX_CELLS - 1)
    return np.asarray(np.arange(first + 1, last + 1) * width_kw)
