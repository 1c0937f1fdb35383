"""New files, which wait under a hidden name beside their targets until they are whole and on the disk."""

from __future__ import annotations

import contextlib
import glob
import hashlib
import io
import os
import secrets
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import interrupts
from .held_files import remove
from .long_paths import unlimited

_ABANDONED_S = 600.0
_NAME_CHARACTERS = 50  # with four bytes for each, a hidden name still fits a file system's 255


class StagedFile(io.FileIO):
    """Keeps a failure for `check`. HDF5 swallows what its writes raise, and may abort the process on closing."""

    def __init__(self, path: Path, deliver_interrupt: Callable[[], None]) -> None:
        super().__init__(path, "x+")
        self.path, self._deliver_interrupt = path, deliver_interrupt
        self._failure: BaseException | None = None

    def check(self) -> None:
        """Call it often while writing much: it raises a failed write, or an interrupt."""
        if self._failure:
            raise self._failure
        self._deliver_interrupt()

    def write(self, data: Any) -> int:
        rest = view = memoryview(data).cast("B")
        with self._keeping_failure():
            while rest and not self._failure:
                rest = rest[os.write(self.fileno(), rest) :]
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        size = self.tell() if size is None else size
        with self._keeping_failure():
            os.ftruncate(self.fileno(), size)
        return size

    @contextlib.contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as failure:  # noqa: BLE001 - `check` raises it
            self._failure = self._failure or failure


@contextlib.contextmanager
def filling(path: Path) -> Iterator[StagedFile]:
    """A new file, which is on the disk when the block has ended without an error."""
    with interrupts.held() as deliver_interrupt, StagedFile(path, deliver_interrupt) as stream:
        try:
            yield stream
        except Exception:
            stream.check()  # the cause, and not what a library made of it
            raise
        stream.check()
        os.fsync(stream.fileno())


def hidden_beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.name[:_NAME_CHARACTERS]}.{secrets.randbelow(10**12)}{suffix}")


def sweep(target: Path, suffix: str, older_than_s: float = _ABANDONED_S) -> None:
    """Remove what `hidden_beside` named in a process that was killed."""
    start = f".{target.name[:_NAME_CHARACTERS]}."
    for path in target.parent.glob(f"{glob.escape(start)}*{suffix}"):
        with contextlib.suppress(OSError):
            if path.name[len(start) : -len(suffix)].isdecimal() and time.time() - path.stat().st_mtime > older_than_s:
                path.unlink()


def discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        remove(path)


def checksum(path: Path) -> str | None:
    """The SHA-256 of a file, or None if there is none."""
    if not (path := unlimited(path)).is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
