"""The binary output of FAST and OpenFAST, .outb. All numbers are little-endian."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..support.errors import InputError
from .batches import batch_rows, read_batches
from .simulated import OPENFAST_BINARY, as_simulated
from .table import Request, Table

_WITH_TIME, _UNPACKED, _WITH_NAME_LENGTH = 1, 3, 4  # file ids; 2 is packed, with a first time and a step
_NAME_BYTES = 10
_MAX_CHANNELS = 100_000


def is_outb(start: bytes) -> bool:
    """The format has no signature, so its first numbers must be possible."""
    try:
        file_id, name_bytes, channels, rows, _ = _sizes(start)
    except struct.error:
        return False
    return 1 <= file_id <= 4 and 4 <= name_bytes <= 200 and 0 < channels <= _MAX_CHANNELS and rows >= 0


def _sizes(start: bytes) -> tuple[int, int, int, int, int]:
    """The file id, the length of a name, the channels without the time, the rows, and the bytes that all this takes."""
    file_id, name_bytes = struct.unpack_from("<hh", start)
    at = 4 if file_id == _WITH_NAME_LENGTH else 2
    channels, rows = struct.unpack_from("<ii", start, at)
    return file_id, name_bytes if file_id == _WITH_NAME_LENGTH else _NAME_BYTES, channels, rows, at + 8


def read_outb(request: Request) -> list[Table]:
    """value = (packed - offset) / slope."""
    label, size_bytes = request.label, request.path.stat().st_size
    with request.path.open("rb") as stream:

        def take(kind: str, count: int) -> NDArray[Any]:
            if not 0 <= (length := count * np.dtype(kind).itemsize) <= size_bytes - stream.tell():
                raise InputError(f"{label}, byte {stream.tell():,}: the OpenFAST header is damaged or cut short.")
            return np.frombuffer(stream.read(length), kind)

        file_id, name_bytes, channels, rows, at = _sizes(stream.read(12))
        size = batch_rows(request, channels + 1)
        stream.seek(at)
        timing = take("<f8", 2)
        packed = file_id != _UNPACKED
        slopes, offsets = take("<f4", 2 * channels).astype(np.float64).reshape(2, -1) if packed else (1.0, 0.0)
        stream.seek(int(take("<u4", 1)[0]), os.SEEK_CUR)  # over the description
        names, units = (
            [each.decode("cp1252", "replace").strip() for each in take(f"S{name_bytes}", channels + 1).tolist()]
            for _ in range(2)
        )
        if not all(name and name.isprintable() for name in names):
            raise InputError(f"{label}: the OpenFAST header is damaged; its channels have no readable names.")
        kind, times_at = "<i2" if packed else "<f8", stream.tell()
        values_at, row_bytes = times_at + 4 * rows * (file_id == _WITH_TIME), channels * np.dtype(kind).itemsize
        if (whole := max(size_bytes - values_at, 0) // row_bytes) < rows:
            raise InputError(f"{label}: the OpenFAST file is cut short; it holds {whole:,} of its {rows:,} time steps.")
        if whole > rows:
            raise InputError(f"{label}: the OpenFAST file is damaged; it is too long for its {rows:,} time steps.")

        def batches() -> Iterator[list[pa.Array]]:
            for start in range(0, rows, size):
                count = min(size, rows - start)
                with np.errstate(all="ignore"):  # a channel that held NaN has no usable slope
                    if file_id == _WITH_TIME:
                        stream.seek(times_at + 4 * start)
                        time_s = (take("<i4", count) - timing[1]) / timing[0]
                    else:
                        time_s = _as_typed(timing[0]) + _as_typed(timing[1]) * np.arange(start, start + count)
                    stream.seek(values_at + start * row_bytes)
                    values = (take(kind, count * channels).reshape(count, channels) - offsets) / slopes
                yield [pa.array(each) for each in (time_s, *values.T)]

        header = [(name, unit.removeprefix("(").removesuffix(")")) for name, unit in zip(names, units, strict=True)]
        return [read_batches(as_simulated(request, names[0]), OPENFAST_BINARY, header, rows, batches())]


def _as_typed(seconds: float) -> float:
    """A build in single precision stores a step of 0.1 s as 0.10000000149 s."""
    single = np.float32(seconds)
    return float(str(single)) if float(single) == seconds else float(seconds)
