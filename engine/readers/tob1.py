"""Campbell Scientific's binary table TOB1: five lines of text, and then records of one length."""

from __future__ import annotations

import csv
import dataclasses
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..support.errors import InputError
from ..support.wording import listed, quoted
from .batches import batch_rows, read_batches
from .blocks import MAX_LINE_CHARS
from .dialects import campbell_stamp
from .encoding import decoded
from .table import Request, Table

_HEADER_LINES = 5
_EPOCH_S = 631_152_000  # 1990-01-01
_BATCH_BYTES = 32_000_000
_TIME = "TIMESTAMP"  # as the same table calls it in TOA5
_TYPES = {
    **dict.fromkeys(("IEEE4", "IEEE4L", "IEEE4LSF"), "<f4"),
    **dict.fromkeys(("IEEE8", "IEEE8L", "IEEE8LSF"), "<f8"),
    "IEEE4B": ">f4",
    "IEEE8B": ">f8",
    "FP2": ">u2",
    "SHORT": "<i2",
    "USHORT": "<u2",
    "LONG": "<i4",
    "ULONG": "<u4",
    "INT2": ">i2",
    "UINT2": ">u2",
    "INT4": ">i4",
    "UINT4": ">u4",
    "BOOL": "u1",
    "BOOL2": "u2",
    "BOOL4": "u4",
    "BOOL8": "u1",  # eight flags, read as one number with the first flag as its lowest bit
    "SECNANO": "(2,)<u4",
    "NSEC": "(2,)>u4",
}
_NO_VALUE = {"LONG": -(2**31), "INT4": -(2**31), "UINT2": 2**16 - 1, "UINT4": 2**32 - 1}
_FP2_LIMIT = 7999  # itself the mark of a value out of range; NAN and INF lie above it


def read_tob1(request: Request) -> list[Table]:
    with request.path.open("rb") as stream:
        names, units, marks, kinds = _header(request.label, stream)
        fields = [_field_type(request.label, *each) for each in zip(names, kinds, strict=True)]
        record = np.dtype([("", each) for each in fields])
        rows, rest_bytes = divmod(request.path.stat().st_size - stream.tell(), record.itemsize)
        clock = [names.index(name) for name in ("SECONDS", "NANOSECONDS") if name in names] * ("SECONDS" in names)
        others = [i for i in range(len(names)) if i not in clock]
        size = min(batch_rows(request, len(names)), max(_BATCH_BYTES // record.itemsize, 1))

        doubles = [i for i, kind in enumerate(kinds) if kind == "IEEE8"]
        big_endian: bool | None = None

        def batches() -> Iterator[list[pa.Array]]:
            nonlocal big_endian
            for start in range(0, rows, size):
                records = np.frombuffer(stream.read(min(size, rows - start) * record.itemsize), record)
                raw = [records[f"f{i}"] for i in range(len(names))]
                if doubles and big_endian is None:
                    big_endian = _are_reversed(np.concatenate([raw[i] for i in doubles]))
                for i in doubles if big_endian else ():
                    raw[i] = raw[i].view(">f8")
                time = [_record_times(request, start, *(raw[i] for i in clock))] if clock else []
                yield [*time, *(_values(kinds[i], raw[i]) for i in others)]

        if clock:
            request = dataclasses.replace(request, reading=dataclasses.replace(request.reading, time_column=_TIME))
        header = [(_TIME, "")] * bool(clock) + [(names[i], units[i]) for i in others]
        table = read_batches(request, "Campbell TOB1", header, rows, batches())
    table.stamp = campbell_stamp(marks)
    if big_endian:
        table.notes.append(
            f"the bytes of {listed(names[i] for i in doubles)} are read in reverse order, as only that gives possible "
            "numbers; a conversion to TOA5 may show others"
        )
    if rest_bytes and not request.preview:
        table.notes.append(f"the file is cut short in record {rows + 1:,}, which was left out")
        table.counts["cut_off_lines"] += 1
    return [table]


def _header(label: str, stream: IO[bytes]) -> list[list[str]]:
    """The fields' names, units, processing marks and types."""
    lines = [stream.readline(MAX_LINE_CHARS) for _ in range(_HEADER_LINES)]
    if (cut := next((i for i, line in enumerate(lines, 1) if not line.endswith(b"\n")), None)) is not None:
        raise InputError(f"{label}, line {cut}: the TOB1 header is cut short; it needs {_HEADER_LINES} lines.")
    text = decoded(label, b"".join(lines[1:]))
    rows = [[cell.strip() for cell in next(csv.reader([line.rstrip()]), [])] for line in text.split("\n")[:-1]]
    for number, row in enumerate(rows, 2):
        if not row or len(row) != len(rows[0]):
            raise InputError(f"{label}, line {number}: the TOB1 header is damaged; its lines differ in their fields.")
    return [*rows[:3], [kind.upper() for kind in rows[3]]]


def _field_type(label: str, name: str, kind: str) -> str:
    if text := re.fullmatch(r"ASCII\(([1-9]\d{0,4})\)", kind):
        return f"S{text[1]}"
    if kind not in _TYPES or (name in ("SECONDS", "NANOSECONDS") and kind not in ("ULONG", "LONG", "UINT4", "INT4")):
        raise InputError(
            f"{label}, line {_HEADER_LINES}: field {quoted(name)} has the type {quoted(kind)}, which is not read. "
            "Convert the file to TOA5 with Campbell's CardConvert."
        )
    return _TYPES[kind]


def _are_reversed(doubles: NDArray[Any]) -> bool | None:
    """Some files hold IEEE8 with its high byte first, which reads as numbers such as 4e-312. None if all are zero."""
    if not doubles.view(np.uint64).any():
        return None
    absurd = [
        np.count_nonzero((each > 0) & (each < 1e-30) | (each > 1e30) & (each < np.inf))
        for each in (np.abs(doubles), np.abs(doubles.byteswap()))
    ]
    return bool(absurd[0] > 4 * absurd[1])


def _record_times(
    request: Request, before: int, seconds: NDArray[Any], nanoseconds: NDArray[Any] | None = None
) -> pa.Array:
    """Records have no mark at their start, so after a lost byte only their stamps show that all is out of step."""
    nanoseconds = np.zeros_like(seconds) if nanoseconds is None else nanoseconds
    broken = (nanoseconds < 0) | (nanoseconds >= 1_000_000_000)
    if broken.any():
        raise InputError(
            f"{request.label}, record {before + int(broken.argmax()) + 1:,}: its time stamp is impossible, so the "
            "TOB1 file is damaged at or before it, or is several files joined. Collect the table again."
        )
    return _stamps(seconds, nanoseconds)


def _stamps(seconds: NDArray[Any], nanoseconds: NDArray[Any]) -> pa.Array:
    time_us = (seconds.astype(np.int64) + _EPOCH_S) * 1_000_000 + nanoseconds.astype(np.int64) // 1000
    return pa.array(time_us, pa.timestamp("us"), mask=seconds == 0)  # zero is unwritten memory


def _values(kind: str, raw: NDArray[Any]) -> pa.Array:
    if kind.startswith("ASCII"):
        texts, index = np.unique(raw, return_inverse=True)
        return pa.array([text.partition(b"\0")[0].decode("cp1252", "replace") for text in texts.tolist()]).take(index)
    if kind in ("SECNANO", "NSEC"):
        return _stamps(raw[:, 0], raw[:, 1])
    if kind in ("BOOL", "BOOL2", "BOOL4"):
        return pa.array(np.where(raw, -1.0, 0.0))  # the logger's true is -1
    if kind == "FP2":  # a sign, two bits for the number of decimals, and 13 for the digits
        size = (raw & 0x1FFF) / 10.0 ** (raw >> 13 & 3)
        return pa.array(np.where(size >= _FP2_LIMIT, np.nan, np.where(raw >> 15, -size, size)))
    if raw.dtype.kind == "f":
        return pa.array(raw.astype(raw.dtype.newbyteorder("=")))
    return pa.array(np.where(raw == _NO_VALUE.get(kind, np.nan), np.nan, raw.astype(np.float64)))
