"""A spool for months of following: the room of rows that nothing refers to any more is used again."""

from __future__ import annotations

import tempfile
import threading
import weakref
from collections import defaultdict, deque
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..readers.spool import Spool, Stored, working_folder

_LEAST_BYTES = 4096


class Shelf(Spool):
    """It needs no `with` block, and lasts as long as any of its arrays. One thread may put while others fetch."""

    def __init__(self) -> None:
        super().__init__()
        self.disk_bytes = 0
        self._freed_bytes = deque[int]()  # of memory; finalizers run in any thread, so they only append
        self._free: dict[int, deque[int]] = defaultdict(deque)  # the starts of unused places on disk, by their size
        self._disk: IO[bytes] | None = None
        self._seeking = threading.Lock()

    def put(self, array: NDArray[Any]) -> Stored:
        while self._freed_bytes:
            self._room_bytes += self._freed_bytes.pop()
        if array.nbytes > self._room_bytes:
            return self._on_disk(array)

        def fetch() -> NDArray[Any]:
            return array

        self._room_bytes -= array.nbytes
        weakref.finalize(fetch, self._freed_bytes.append, array.nbytes)
        return fetch

    def _on_disk(self, array: NDArray[Any]) -> Stored:
        step = max(1 << array.nbytes.bit_length() >> 3, _LEAST_BYTES)  # few sizes, so that places fit again
        place_bytes, size, kind = -(-array.nbytes // step) * step, array.size, array.dtype
        if free := self._free[place_bytes]:
            start = free.pop()
        else:
            start, self.disk_bytes = self.disk_bytes, self.disk_bytes + place_bytes
        with self.writing(), self._seeking:
            if self._disk is None:
                self._disk = tempfile.TemporaryFile(dir=working_folder(), buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._disk.close)
            file, rest = self._disk, np.ascontiguousarray(array).data.cast("B")
            file.seek(start)
            while rest:
                rest = rest[file.write(rest) :]

        def fetch() -> NDArray[Any]:
            with self._seeking:
                file.seek(start)
                return np.fromfile(file, kind, size)

        weakref.finalize(fetch, free.append, start)
        return fetch
