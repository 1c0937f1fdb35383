"""Tells a file's format by its content and hands it to that reader."""

from __future__ import annotations

import dataclasses
import errno
import importlib
from collections.abc import Iterable
from pathlib import Path

from ..settings import Reading
from ..support.errors import Cancelled, InputError
from ..support.writing.manifest import own_outputs
from ..support.writing.transaction import PROJECT_SIGNATURE
from .archives import is_data_name, members, packing
from .delimited import read_delimited
from .table import Request, Table

_MAX_NESTING = 3
_READERS = {  # the first bytes -> the format, its module and its function. The libraries load only when needed.
    b"PAR1": ("Parquet", "parquet", "read_parquet"),
    b"\x89HDF\r\n\x1a\n": ("HDF5", "hdf5", "read_hdf5"),
    b"MATLAB 7.3 MAT": ("MATLAB", "hdf5", "read_hdf5"),
    b"MATLAB 5.0 MAT": ("MATLAB", "scientific", "read_matlab"),
    b"CDF\x01": ("NetCDF", "scientific", "read_classic_netcdf"),
    b"CDF\x02": ("NetCDF", "scientific", "read_classic_netcdf"),
    b"TDSm": ("TDMS", "scientific", "read_tdms"),
    b"\xd0\xcf\x11\xe0": ("Excel", "workbook", "read_workbook"),
    b"PK\x03\x04": ("zip or Excel", "workbook", "read_workbook"),
}
_NOT_READ = {
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b'"TOB': "a binary Campbell file. Convert it to TOA5 first",
    b"%PDF": "a PDF document, not data",
    PROJECT_SIGNATURE: "a project, which cannot be read as a data file. Open it by itself",
}


def data_files(paths: Iterable[Path]) -> list[Path]:
    """The files, with each folder replaced by the data files in it and below it."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
        elif inside := _data_in(path):
            files += inside
        else:
            raise InputError(f"{path}: the folder holds no data file.")
    return list(dict.fromkeys(files))


def _data_in(folder: Path) -> list[Path]:
    found = [p for p in sorted(folder.rglob("*")) if p.is_file() and is_data_name(p.relative_to(folder).as_posix())]
    results = {path for each in {path.parent for path in found} for path in own_outputs(each)}
    return [path for path in found if path not in results]


def read_tables(request: Request) -> list[Table]:
    """The series in one file, read by the recipe that fits its name. Raises InputError."""
    return _read(request, request.reading.for_file(request.path.name), 0)


def _read(request: Request, reading: Reading, depth: int) -> list[Table]:
    format = "packed"
    try:
        with request.path.open("rb") as stream:
            start = stream.read(512)
        reader = next((each for magic, each in _READERS.items() if start.startswith(magic)), None)
        format = reader[0] if reader else format
        if (kind := packing(request, start)) not in (None, "workbook"):
            if depth == _MAX_NESTING:
                raise InputError(f"{request.label}: it is packed more than {_MAX_NESTING} times over.")
            unpacked = members(request, str(kind), start)
            return [
                table
                for member, name in unpacked
                for table in _read(member, reading.for_file(name) if name else reading, depth + 1)
            ]
        if what := next((what for magic, what in _NOT_READ.items() if start.startswith(magic)), None):
            raise InputError(f"{request.label}: this is {what}.")
        format = reader[0] if reader else ""
        read = getattr(importlib.import_module(f".{reader[1]}", __package__), reader[2]) if reader else read_delimited
        tables: list[Table] = read(dataclasses.replace(request, reading=reading))
    except FileNotFoundError as error:
        raise InputError(f"{request.label}: there is no such file.") from error
    except (InputError, Cancelled, MemoryError, ImportError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        if isinstance(error, OSError) and error.errno and error.errno != errno.EINVAL:
            raise InputError(f"{request.label}: cannot be read: {error.strerror}.") from error
        if not format:
            raise
        raise InputError(
            f"{request.label}: the {format} file is damaged or cut short, or cannot be read ({error})."
        ) from error
    for table in tables:
        table.time_zone, table.stamp = reading.time_zone or table.time_zone, reading.stamp or table.stamp
        for name in [name for name in table.columns if (column := reading.column(name)) and column.role == "ignore"]:
            del table.columns[name]
            table.text_columns.pop(name, None)
    return tables
