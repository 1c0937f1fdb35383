"""The arrays of a project file. It holds a value for every step, also for those that a time base skips."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..readers.hdf5 import own_dataset
from ..support.on_demand import h5py
from ..support.progress import Progress
from ..support.time_base import TimeBase

PIECE_VALUES = 1 << 21
_CHUNK_VALUES = 1 << 17
_PACKING = {"compression": 1, "shuffle": True, "fletcher32": True}
Spans = Sequence[slice]
WHOLE: Spans = (slice(0, None),)


class Fetch(Protocol):
    def __call__(self, name: str, most: int, progress: Progress, spans: Spans = WHOLE, /) -> NDArray[Any]:
        """These parts of an array of at most so many values, joined."""


class _Spread:
    """A series with its skips filled in, piece by piece: as NaN, or as 0 in integers."""

    def __init__(self, values: NDArray[Any], times: TimeBase) -> None:
        self.values, self._times, self.size, self.dtype = values, times, times.steps, values.dtype
        self._stretches, self.spans = times.stretches(), spans_of(times)

    def blank(self, size: int) -> NDArray[Any]:
        return np.full(size, np.nan if self.dtype.kind == "f" else 0, self.dtype)

    def is_blank(self, piece: slice) -> bool:
        return piece.stop <= self.size and not np.ptp(self._times.row_after(np.array([piece.start, piece.stop])))

    def __getitem__(self, piece: slice) -> NDArray[Any]:
        start, stop, _ = piece.indices(self.size)
        result = self.blank(stop - start)
        for (first, end), step in zip(self._stretches, (each.start for each in self.spans), strict=True):
            if (low := max(step, start)) < (high := min(step + end - first, stop)):
                result[low - start : high - start] = self.values[first + low - step : first + high - step]
        return result


Stored = NDArray[Any] | _Spread


def at_every_step(values: NDArray[Any], times: TimeBase) -> Stored:
    return _Spread(values, times) if times.skips else values


def spans_of(times: TimeBase) -> Spans:
    """The steps that have rows. The last is open, so that an array of another length shows."""
    spans = [slice(step := int(times.elapsed(first)), step + end - first) for first, end in times.stretches()]
    return [*spans[:-1], slice(spans[-1].start, None)]


def write_array(file: h5py.File, name: str, values: Stored, progress: Progress) -> None:
    chunk = min(values.size, _CHUNK_VALUES)
    dataset = file.create_dataset(name, (values.size,), values.dtype, chunks=(chunk,), **_PACKING)
    if not isinstance(values, _Spread):
        for piece in _pieces(values.size, WHOLE, progress, ""):
            dataset[piece] = values[piece]
        return
    with h5py.File(io.BytesIO(), "w") as scratch:  # an empty chunk is packed once, however often it is written
        tightest = _PACKING | {"compression": 9}
        blank = scratch.create_dataset(name, data=values.blank(chunk), chunks=(chunk,), **tightest)
        filters, packed = blank.id.read_direct_chunk((0,))
    for start in range(0, values.size, chunk):
        progress(start / values.size, "")
        if values.is_blank(piece := slice(start, start + chunk)):
            dataset.id.write_direct_chunk((start,), packed, filters)
        else:
            dataset[piece] = values[piece]


def read_array(file: h5py.File, name: str, most: int, progress: Progress, spans: Spans = WHOLE) -> NDArray[Any]:
    dataset, done = _dataset(file, name, most), 0
    values = np.empty(sum(len(range(dataset.size)[each]) for each in spans), dataset.dtype)
    for piece in _pieces(dataset.size, spans, progress, "Opening the project"):
        values[done : (done := done + piece.stop - piece.start)] = dataset[piece]
    return values


def compare_array(
    file: h5py.File, name: str, most: int, progress: Progress, spans: Spans, meant: Stored
) -> NDArray[Any]:
    """Like `read_array`, but it keeps nothing that it reads: it raises unless that is what was meant."""
    dataset = _dataset(file, name, most)
    for piece in _pieces(max(dataset.size, meant.size), spans, progress, "Checking the project"):
        if not np.array_equal(dataset[piece].view(np.uint8), np.ascontiguousarray(meant[piece]).view(np.uint8)):
            raise ValueError(f"its array {name} differs")
    if len(spans) == 1:
        return meant[spans[0]]
    if isinstance(meant, _Spread) and spans == meant.spans:
        return meant.values
    return np.concatenate([meant[each] for each in spans])


def _pieces(size: int, spans: Spans, progress: Progress, step: str) -> Iterator[slice]:
    for first, end, _ in (each.indices(size) for each in spans):
        for start in range(first, end, PIECE_VALUES):
            progress(start / size, step)
            yield slice(start, min(start + PIECE_VALUES, end))


def _dataset(file: h5py.File, name: str, most: int) -> h5py.Dataset:
    dataset = own_dataset(file, name)
    if dataset.ndim != 1 or dataset.size > most or dataset.dtype.kind not in "uf":
        raise ValueError(f"its array {name} has an impossible shape")
    if dataset.chunks and dataset.id.get_num_chunks() != -(-dataset.size // dataset.chunks[0]):
        raise ValueError(f"a part of its array {name} is missing")  # HDF5 would give zeros for it
    return dataset
