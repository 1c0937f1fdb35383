"""A scatter of any size as a picture: a dot for each record, or their density. No record is left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Codes, Floats, Ints, frozen
from ..support.kernels import kernel
from ..support.threads import mapped, pieces, threads

LEFT_OUT, HIDDEN = 128, 255  # the first is added to a colour's code
MOST_DOTS = 60_000  # a year of 10-minute records
_ALL = frozen(np.empty(0), np.int64)
_CELL = 2  # pixels of the density
_MOST_IN_A_PART = 8_000_000  # so that 32 bits hold a cell's sum of colours
_RADII = {20_000: 1.15, 2000: 1.6, 200: 2.1, 0: 3.0}  # in pixels, from this many dots

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Points:
    """All are `frozen`. `rows` picks some, in order."""

    x: Floats
    y: Floats
    codes: Codes  # each picks a colour from a palette
    rows: Ints | None = None

    @property
    def size(self) -> int:
        return self.x.size if self.rows is None else self.rows.size

    def part(self, which: slice) -> tuple[Floats, Floats, Codes, Ints]:
        if self.rows is None:
            return self.x[which], self.y[which], self.codes[which], _ALL
        return self.x, self.y, self.codes, self.rows[which]

    def parts(self) -> list[slice]:
        count = max(-(-self.size // _MOST_IN_A_PART), threads() if self.size > 200_000 else 1)
        return [slice(self.size * i // count, self.size * (i + 1) // count) for i in range(count) if self.size]


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Codes  # [row from the top, column, premultiplied RGBA]
    count: int  # of the records in view
    is_density: bool


def picture(points: Points, palette: Codes, x: Range, y: Range, size: tuple[int, int], scale: float = 1) -> Picture:
    """`palette` has RGBA for each of the 256 codes. `scale` is the picture's pixels for each of `size`."""
    columns, lines = (max(-(-each // _CELL), 1) for each in size)
    place, palette = _place(x, y, columns, lines), frozen(palette, np.uint8)

    def tallied(which: slice) -> NDArray[np.uint32]:
        sums = np.zeros((lines, columns, 4), dtype=np.uint32)
        _tally(*points.part(which), place, palette, sums)
        return sums

    sums = (
        np.stack(found) if (found := mapped(tallied, points.parts())) else np.zeros((1, lines, columns, 4), np.uint32)
    )
    counts = sums[..., 3].sum(axis=0)
    if (count := int(counts.sum())) > MOST_DOTS:
        # Records crowd onto the rated plateau; a high percentile as the darkest shade keeps the rest visible.
        filled, pixels = counts[counts > 0], np.zeros((lines, columns, 4), dtype=np.uint8)
        _shade(sums, float(np.log(max(np.quantile(filled[:: filled.size // 4000 + 1], 0.99), 8))), pixels)
        return Picture(pixels, count, True)
    width, height = (max(round(each * scale), 1) for each in size)
    pixels, radius = np.zeros((height, width, 4), dtype=np.uint8), next(r for n, r in _RADII.items() if count >= n)
    if count:
        stamps = _stamps(radius * scale, scale, 1.0 if count < 200 else 0.8)
        _stamp(*points.part(slice(None)), _place(x, y, width, height), palette, stamps, pixels)
    return Picture(pixels, count, False)


def nearest(points: Points, x: float, y: float, x_reach: float, y_reach: float) -> int | None:
    """The row of the nearest point in the ellipse of these half axes."""

    def search(which: slice) -> tuple[float, int]:
        distance, row = _nearest(*points.part(which), x, y, 1 / x_reach, 1 / y_reach)
        return distance, row + (which.start if points.rows is None else 0)

    distance, row = min(mapped(search, points.parts()), default=(1, 0))
    return row if distance < 1 else None


def pair_counts(first: Codes, second: Codes, rows: Ints | None = None) -> Ints:
    """How often each pair of codes occurs, [first, second]."""

    def count(which: slice) -> Ints:
        counts = np.zeros((256, 256), dtype=np.int32)
        if rows is None:
            _count(first[which], second[which], _ALL, counts)
        else:
            _count(first, second, rows[which], counts)
        return counts

    size = first.size if rows is None else rows.size
    return sum(mapped(count, pieces(size, 0.5) if size else []), np.zeros((256, 256), dtype=np.int64))


def _place(x: Range, y: Range, width: int, height: int) -> Floats:
    return np.array([x[0], width / (x[1] - x[0]), y[1], height / (y[0] - y[1])], dtype=float)


def _stamps(radius: float, scale: float, opacity: float) -> Codes:
    """The cover of a dot, and of the cross for a record that is left out."""
    reach = int(np.ceil(radius + scale))
    down, across = np.abs(np.mgrid[-reach : reach + 1, -reach : reach + 1])
    dot = np.clip(radius + 0.5 - np.hypot(down, across), 0, 1)
    arms = np.clip(radius + 0.5 * scale + 0.5 - np.maximum(down, across), 0, 1)
    cross = np.clip(0.5 * scale + 0.5 - np.abs(down - across) / 1.3, 0, 1) * arms
    return np.asarray((np.array([dot, cross]) * 255 * opacity).astype(np.uint8))


@kernel
def _tally(x: Floats, y: Floats, codes: Codes, rows: Ints, place: Floats, palette: Codes, sums: Ints) -> None:
    left, per_x, top, per_y = place[0], place[1], place[2], place[3]
    lines, columns = sums.shape[:2]
    for k in range(rows.size or x.size):
        i = np.uint64(rows[k] if rows.size else k)
        column, line, code = (x[i] - left) * per_x, (y[i] - top) * per_y, codes[i]
        if (column >= 0) & (column < columns) & (line >= 0) & (line < lines) & (code != HIDDEN):
            a, b = np.uint32(line), np.uint32(column)
            for part in range(3):
                sums[a, b, part] += palette[code, part]
            sums[a, b, 3] += 1


@kernel
def _shade(sums: Ints, darkest: float, pixels: Codes) -> None:
    """A cell has the mean colour of its records. One record alone still shows."""
    for a in range(pixels.shape[0]):
        for b in range(pixels.shape[1]):
            count = 0.0
            for each in range(sums.shape[0]):
                count += sums[each, a, b, 3]
            if count:
                opacity = min(0.3 + 0.7 * np.log(count) / darkest, 1.0)
                for part in range(3):
                    total = 0.0
                    for each in range(sums.shape[0]):
                        total += sums[each, a, b, part]
                    pixels[a, b, part] = opacity * total / count
                pixels[a, b, 3] = opacity * 255


@kernel
def _stamp(
    x: Floats, y: Floats, codes: Codes, rows: Ints, place: Floats, palette: Codes, stamps: Codes, pixels: Codes
) -> None:
    """Those of code 0, the usual ones, lie beneath the others."""
    (lines, columns), reach = pixels.shape[:2], stamps.shape[1] // 2
    seen, count = np.empty(2 * MOST_DOTS, dtype=np.int64), 0
    for k in range(rows.size or x.size):
        i = np.uint64(rows[k] if rows.size else k)
        column, line = (x[i] - place[0]) * place[1], (y[i] - place[2]) * place[3]
        if (
            (column >= 0)
            & (column < columns)
            & (line >= 0)
            & (line < lines)
            & (codes[i] != HIDDEN)
            & (count < seen.size)
        ):
            seen[count] = i
            count += 1
    for layer in range(2):
        for row in seen[:count]:
            code = codes[row]
            if (code % LEFT_OUT > 0) != layer:
                continue
            at_x, at_y = int((x[row] - place[0]) * place[1]), int((y[row] - place[2]) * place[3])
            for a in range(max(at_y - reach, 0), min(at_y + reach + 1, lines)):
                for b in range(max(at_x - reach, 0), min(at_x + reach + 1, columns)):
                    cover = (
                        np.int32(stamps[code // LEFT_OUT, a - at_y + reach, b - at_x + reach]) * palette[code, 3] >> 8
                    )
                    if cover:
                        for part in range(4):
                            new = 255 if part == 3 else palette[code, part]
                            pixels[a, b, part] = (new * cover + pixels[a, b, part] * (256 - cover)) >> 8


@kernel
def _nearest(
    x: Floats, y: Floats, codes: Codes, rows: Ints, at_x: float, at_y: float, per_x: float, per_y: float
) -> tuple[float, int]:
    least, found = 1.0, 0
    for k in range(rows.size or x.size):
        i = np.uint64(rows[k] if rows.size else k)
        distance = ((x[i] - at_x) * per_x) ** 2 + ((y[i] - at_y) * per_y) ** 2
        if distance < least and codes[i] != HIDDEN:
            least, found = distance, rows[k] if rows.size else k
    return least, found


@kernel
def _count(first: Codes, second: Codes, rows: Ints, counts: Ints) -> None:
    for k in range(rows.size or first.size):
        i = np.uint64(rows[k] if rows.size else k)
        counts[first[i], second[i]] += 1
