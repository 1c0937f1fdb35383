"""From files to tables, with a checksum of each file and one order of day and month."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..readers.formats import read_tables
from ..readers.precedents import Precedent
from ..readers.spool import Spool
from ..readers.table import Request, Table
from ..settings import Reading
from ..settings.reading import DateOrder
from ..support.errors import InputError
from ..support.progress import Progress, part
from .model import Source

_SMALL_BYTES = 1_000_000


def read_files(
    files: Sequence[Path], reading: Reading, known: Collection[Source], spool: Spool, progress: Progress
) -> tuple[list[Table], list[Source], list[Path]]:
    """The tables, the files that they came from, and the files whose content is among the `known` already."""
    tables: list[Table] = []
    sources, repeated, stop = [], [], threading.Event()
    precedents: list[Precedent] = []
    sums = {source.sha256 for source in known}
    with ThreadPoolExecutor(1) as pool:  # hashing releases the GIL, so it runs beside the parsing
        try:
            for i, path in enumerate(files):
                checksum = _checksum_beside(pool, path, stop)
                if sums and checksum() in sums:
                    repeated.append(path)
                    continue
                within = part(progress, i / len(files), (i + 1) / len(files))
                file_tables = read_tables(Request(path, str(path), reading, spool, within, precedents=precedents))
                rows = sum(table.rows for table in file_tables)
                sources.append(Source(path.name, file_tables[0].format, path.stat().st_size, checksum(), rows))
                tables += file_tables
        finally:
            stop.set()
    return tables, sources, repeated


def source_of(path: Path, format: str) -> Source:
    """For a file that holds no rows."""
    return Source(path.name, format, path.stat().st_size, _checksum(path, threading.Event()), 0)


def _checksum_beside(pool: ThreadPoolExecutor, path: Path, stop: threading.Event) -> Callable[[], str]:
    """For a small file, a thread costs more than it saves."""
    with contextlib.suppress(OSError):
        if path.stat().st_size > _SMALL_BYTES:
            return pool.submit(_checksum, path, stop).result
    return functools.cache(lambda: _checksum(path, stop))


def _checksum(path: Path, stop: threading.Event) -> str:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as stream:
            while not stop.is_set() and (piece := stream.read(1 << 22)):
                digest.update(piece)
    except OSError:  # the reader says what is wrong
        return ""
    return digest.hexdigest()


def share_date_orders(tables: Sequence[Table], known: Mapping[str, DateOrder]) -> dict[str, DateOrder]:
    """A file whose dates could be either way takes the order of its logger's other files. Returns each logger's."""
    loggers = [
        hashlib.sha256("\n".join(sorted(table.columns)).encode(errors="replace")).hexdigest()[:16] for table in tables
    ]
    seen = {logger: {order} for logger, order in known.items()}
    for logger, table in zip(loggers, tables, strict=True):
        if table.date_order:
            seen.setdefault(logger, set()).add(table.date_order)
    orders = {logger: next(iter(found)) for logger, found in seen.items() if len(found) == 1}
    for logger, table in zip(loggers, tables, strict=True):
        if table.ambiguity:
            if logger not in orders:
                raise InputError(str(table.ambiguity), setting=table.ambiguity.setting)
            table.date_order = orders[logger]
            table.notes.append(f"dates read as {table.date_order}, like the others")
    return orders
