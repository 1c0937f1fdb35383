"""Which points lie inside a polygon."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Codes, Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import mapped, pieces

_CELLS = 128  # along each side of the box around the polygon
_ON_AN_EDGE = 2


def in_lasso(x: Floats, y: Floats, corners: Sequence[tuple[float, float]]) -> Mask:
    """By the winding number, so a lasso that crosses itself still holds all that it goes round. NaN is outside.

    A grid settles most points. One in a cell that an edge touches is tested against the edges in that row of cells.
    """
    starts = np.array(corners, dtype=float)
    edges, least = np.hstack([starts, np.roll(starts, -1, axis=0)]), starts.min(axis=0)
    per_cell = _CELLS / (starts.max(axis=0) - least)
    line, edge, cells = _touched((edges - np.tile(least, 2)) * np.tile(per_cell, 2))
    place = np.concatenate([least - 1.5 / per_cell, per_cell])
    by_line = edges[edge], np.searchsorted(line, np.arange(cells.shape[0] + 1))
    _settle(place, *by_line, cells)
    inside = np.empty(x.size, dtype=bool)
    mapped(lambda part: _test(x[part], y[part], place, *by_line, cells, inside[part]), pieces(x.size))
    return inside


def _touched(edges: Floats) -> tuple[Ints, Ints, Codes]:
    """Each row with each edge in it, and the grid with the cells marked that those touch. Its border is free."""
    x0, y0, x1, y1 = edges.T + 1.5
    rows = np.arange(_CELLS + 3)
    line, edge = np.nonzero((np.minimum(y0, y1) < rows[:, None] + 1.001) & (np.maximum(y0, y1) > rows[:, None] - 0.001))
    with np.errstate(divide="ignore", invalid="ignore"):
        along = np.clip((line + np.array([[-0.002], [1.002]]) - y0[edge]) / (y1 - y0)[edge], 0, 1)
    left, right = np.sort(x0[edge] + along * (x1 - x0)[edge], axis=0)
    changes = np.zeros((rows.size, rows.size + 1), dtype=int)
    np.add.at(changes, (line, (left - 0.001).astype(int)), 1)
    np.add.at(changes, (line, (right + 0.001).astype(int) + 1), -1)
    return line, edge, (_ON_AN_EDGE * (np.cumsum(changes[:, :-1], axis=1) > 0)).astype(np.uint8)


@kernel
def _winds(x: float, y: float, edges: Floats, first: int, end: int) -> bool:
    winding = 0
    for k in range(first, end):
        x0, y0, x1, y1 = edges[k, 0], edges[k, 1], edges[k, 2], edges[k, 3]
        side = (x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)
        winding += int((y0 <= y) & (y1 > y) & (side > 0)) - int((y0 > y) & (y1 <= y) & (side < 0))
    return winding != 0


@kernel
def _settle(place: Floats, edges: Floats, firsts: Ints, cells: Codes) -> None:
    for a in range(cells.shape[0]):
        for b in range(cells.shape[1]):
            if cells[a, b] != _ON_AN_EDGE:
                x, y = place[0] + (b + 0.5) / place[2], place[1] + (a + 0.5) / place[3]
                cells[a, b] = _winds(x, y, edges, firsts[a], firsts[a + 1])


@kernel
def _test(x: Floats, y: Floats, place: Floats, edges: Floats, firsts: Ints, cells: Codes, inside: Mask) -> None:
    left, bottom, per_x, per_y, last = place[0], place[1], place[2], place[3], cells.shape[0] - 1.0
    for i in range(x.size):
        column, line = (x[i] - left) * per_x, (y[i] - bottom) * per_y
        column, line = column if column > 0 else 0.0, line if line > 0 else 0.0
        a, b = np.uint32(line if line < last else last), np.uint32(column if column < last else last)
        cell = cells[a, b]
        inside[i] = cell == 1
        if cell == _ON_AN_EDGE:
            inside[i] = _winds(float(x[i]), float(y[i]), edges, firsts[a], firsts[a + 1])
