"""The bytes of a file that another program may add to, cut or replace at any moment.

The file is open only while one segment is fetched. Each segment has a checksum, so a reader gets the very bytes that
were measured, or an error.
"""

from __future__ import annotations

import errno
import hashlib
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, BinaryIO

SEGMENT_BYTES = 1 << 20


class RewrittenError(OSError):
    def __init__(self) -> None:
        super().__init__(errno.EAGAIN, "it changed while it was read")


def fetch(path: Path, start: int, count: int) -> bytes:
    """Fewer bytes where the file ends."""
    with open(path, "rb", opener=_shared) as stream:
        stream.seek(start)
        return stream.read(count)


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    _create_file.restype = wintypes.HANDLE
    _create_file.argtypes = (
        *(wintypes.LPCWSTR, wintypes.DWORD, wintypes.DWORD, wintypes.LPVOID),
        *(wintypes.DWORD, wintypes.DWORD, wintypes.HANDLE),
    )
    _GENERIC_READ, _SHARE_ALL, _OPEN_EXISTING = 0x80000000, 7, 3

    def _shared(path: str, flags: int) -> int:
        """Python's own way to open a file keeps its logger from renaming or deleting it."""
        handle = _create_file(os.fspath(path), _GENERIC_READ, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == wintypes.HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        return msvcrt.open_osfhandle(handle, flags)

else:
    _shared = os.open


class Content:
    """The first `size_bytes` of a file. It only grows; for a file that is replaced, make another."""

    def __init__(self, path: Path) -> None:
        self.path, self.size_bytes = path, 0
        self._sums: list[int] = []
        self._digest = hashlib.sha256()

    @property
    def segments(self) -> range:
        return range(len(self._sums))

    @property
    def sha256(self) -> str:
        return self._digest.hexdigest()

    def extend(self, size_bytes: int, check: Callable[[], None]) -> None:
        """`check` may cancel by raising."""
        while (missing := size_bytes - self.size_bytes) > 0:
            check()
            begun = self.size_bytes % SEGMENT_BYTES
            if not (piece := fetch(self.path, self.size_bytes, min(missing, SEGMENT_BYTES - begun))):
                raise RewrittenError
            self._sums.append(zlib.crc32(piece, self._sums.pop() if begun else 0))
            self._digest.update(piece)
            self.size_bytes += len(piece)

    def is_intact(self, segments: Iterable[int], check: Callable[[], None]) -> bool:
        """Whether the file still has these."""
        try:
            for number in segments:
                check()
                self.segment(number)
        except RewrittenError:
            return False
        return True

    def segment(self, number: int) -> bytes:
        start = number * SEGMENT_BYTES
        piece = fetch(self.path, start, count := min(SEGMENT_BYTES, self.size_bytes - start))
        if len(piece) != count or zlib.crc32(piece) != self._sums[number]:
            raise RewrittenError
        return piece

    def open(self) -> BinaryIO:
        return io.BufferedReader(_Stream(self))


class _Stream(io.RawIOBase):
    def __init__(self, content: Content) -> None:
        self._content, self._position = content, 0
        self._number, self._segment = -1, memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._content.size_bytes)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._content.size_bytes:
            return 0
        number, start = divmod(self._position, SEGMENT_BYTES)
        if number != self._number:
            self._segment, self._number = memoryview(self._content.segment(number)), number
        piece = self._segment[start : start + len(buffer)]
        buffer[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)
