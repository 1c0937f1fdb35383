"""Room for the rows of an import: in memory while they are few, and on disk beyond that."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import platformdirs
from numpy.typing import NDArray

from ..support.errors import InputError

MEMORY_BYTES = 200_000_000
_PREFIX = "driftcurve-import-"
_ABANDONED_S = 86400.0

Stored = Callable[[], NDArray[Any]]
"""Fetches an array that was put into the spool. Treat it as read-only."""


class Spool(contextlib.ExitStack):
    """Use it in a `with` block; nothing of it is left afterwards."""

    def __init__(self) -> None:
        super().__init__()
        self._room_bytes = MEMORY_BYTES
        self._file: IO[bytes] | None = None
        self._reading = threading.Lock()

    def put(self, array: NDArray[Any]) -> Stored:
        self._room_bytes -= array.nbytes
        if self._room_bytes >= 0:
            return lambda: array
        with self.writing():
            if self._file is None:
                self._file = self.enter_context(tempfile.TemporaryFile(dir=working_folder(), buffering=0))  # noqa: SIM115
            file, size, kind = self._file, array.size, array.dtype
            start, rest = file.seek(0, os.SEEK_END), np.ascontiguousarray(array).data.cast("B")
            while rest:
                rest = rest[file.write(rest) :]

        def fetch() -> NDArray[Any]:
            with self._reading:  # a farm's rows outlive the import, and serve several jobs
                file.seek(start)
                return np.fromfile(file, kind, size)

        return fetch

    @contextlib.contextmanager
    def scratch_file(self) -> Iterator[Path]:
        """A path for a file that lives as long as the `with` block."""
        for old in Path(working_folder()).glob(f"{_PREFIX}*"):  # left by a process that was killed
            with contextlib.suppress(OSError):
                if time.time() - old.stat().st_mtime > _ABANDONED_S:
                    shutil.rmtree(old)
        with self.writing():
            folder = tempfile.TemporaryDirectory(prefix=_PREFIX, dir=working_folder(), ignore_cleanup_errors=True)
        with folder as name:
            yield Path(name, "data")

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Turns a full disk into a message."""
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{working_folder()}: the import's working files cannot be written here: {error.strerror}. "
                "Make room, or name another folder in the environment variable TMPDIR."
            ) from error


def working_folder() -> str:
    """The user's cache rather than /tmp, which may be held in memory."""
    if not os.environ.get("TMPDIR"):
        with contextlib.suppress(OSError):
            cache = platformdirs.user_cache_dir("driftcurve", appauthor=False, ensure_exists=True)
            if os.access(cache, os.W_OK):
                return cache
    return tempfile.gettempdir()
