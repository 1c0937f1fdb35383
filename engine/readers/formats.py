"""Tells a file's format by its content and hands it to that reader."""

from __future__ import annotations

import dataclasses
import errno
import importlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..settings import Reading
from ..support.errors import Cancelled, InputError
from ..support.writing.long_paths import reachable_throughout
from ..support.writing.manifest import own_outputs
from ..support.writing.transaction import PROJECT_SIGNATURE
from . import names, vocabulary
from .archives import is_data_name, is_hidden, members, packing
from .delimited import read_delimited
from .hawc2 import is_sel, pair_of
from .mast_description import is_description
from .openfast import is_outb
from .simulated import HAWC2, OPENFAST_BINARY
from .simulated import SIMULATOR_FORMATS as SIMULATOR_FORMATS
from .table import Request, Table

_MAX_NESTING = 3
_READERS = {  # the first bytes -> the format, its module and its function. The libraries load only when needed.
    b"PAR1": ("Parquet", "parquet", "read_parquet"),
    b"\x89HDF\r\n\x1a\n": ("HDF5", "hdf5", "read_hdf5"),
    b"MATLAB 7.3 MAT": ("MATLAB", "hdf5", "read_hdf5"),
    b"MATLAB 5.0 MAT": ("MATLAB", "scientific", "read_matlab"),
    b"CDF\x01": ("NetCDF", "scientific", "read_classic_netcdf"),
    b"CDF\x02": ("NetCDF", "scientific", "read_classic_netcdf"),
    b'"TOB1"': ("Campbell TOB1", "tob1", "read_tob1"),
    b"TDSm": ("TDMS", "scientific", "read_tdms"),
    b"\xd0\xcf\x11\xe0": ("Excel", "workbook", "read_workbook"),
    b"PK\x03\x04": ("zip or Excel", "workbook", "read_workbook"),
}
_NOT_READ = {
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b'"TOB2"': "a Campbell card file, TOB2, which is not read. Convert it to TOA5 or TOB1 with CardConvert",
    b'"TOB3"': "a Campbell card file, TOB3, which is not read. Convert it to TOA5 or TOB1 with CardConvert",
    b"%PDF": "a PDF document, not data",
    PROJECT_SIGNATURE: "a project, which cannot be read as a data file. Open it by itself",
}


def data_files(paths: Iterable[Path]) -> list[Path]:
    """The files, with each folder replaced by the data files in it and below it.

    A HAWC2 result is listed once, by its .dat. A mast's description is listed too, though it holds no table.
    """
    files = []
    for path in map(reachable_throughout, paths):
        if not path.is_dir():
            files.append(path)
        elif inside := _data_in(path):
            files += inside
        else:
            raise InputError(f"{path}: the folder holds no data file.")
    return _once_each(files)


def _once_each(files: list[Path]) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in files:
        if (pair := pair_of(path)) and pair[1].is_file():
            found.setdefault(pair[1].resolve(), pair[1])
        else:
            found.setdefault(path, path)
    return list(found.values())


def _data_in(folder: Path) -> list[Path]:
    found = sorted(_inputs_below(folder, ""))
    results = {path for each in {path.parent for path in found} for path in own_outputs(each)}
    return [path for path in found if path not in results]


def _inputs_below(folder: Path, prefix: str) -> Iterator[Path]:
    try:
        with os.scandir(folder) as listing:
            entries = list(listing)
    except (PermissionError, FileNotFoundError):
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _inputs_below(folder / entry.name, f"{prefix}{entry.name}/")
        elif entry.is_file() and _is_input(path := folder / entry.name, prefix + entry.name):
            yield path


def _is_input(path: Path, name: str) -> bool:
    return is_data_name(name) or (path.suffix.casefold() == ".json" and not is_hidden(name) and is_description(path))


def read_tables(request: Request) -> list[Table]:
    """The series in one file, read by the recipe that fits its name. Raises InputError."""
    return _read(request, request.reading.for_file(request.path.name), 0)


def is_plain_text(request: Request, start: bytes) -> bool:
    """Whether a file with these first bytes goes to the reader of delimited text."""
    return not (_reader(request.path, start) or packing(request, start))


def _reader(path: Path, start: bytes) -> tuple[str, str, str] | None:
    if is_sel(start) or pair_of(path):  # first, since its binary values may start like anything
        return HAWC2, "hawc2", "read_hawc2"
    if is_outb(start):
        return OPENFAST_BINARY, "openfast", "read_outb"
    return next((each for magic, each in _READERS.items() if start.startswith(magic)), None)


def _read(request: Request, reading: Reading, depth: int) -> list[Table]:
    format = "packed"
    try:
        with request.open() as stream:
            start = stream.read(4096)
        reader = _reader(request.path, start)
        format = reader[0] if reader else format
        if format != HAWC2 and (kind := packing(request, start)) not in (None, "workbook"):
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
        if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and is_description(request.path):
            raise InputError(
                f"{request.label}: this describes a mast and holds no data. Open it with the logger's files."
            )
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
        if vocabulary.STAMPS_THE_END.search(names.folded(table.time_column or "")):
            table.stamp = "end"
        table.time_zone, table.stamp = reading.time_zone or table.time_zone, reading.stamp or table.stamp
        for name in [name for name in table.columns if (column := reading.column(name)) and column.role == "ignore"]:
            del table.columns[name]
            table.text_columns.pop(name, None)
    return tables
