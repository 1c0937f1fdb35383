"""Writing files so that a failure loses nothing."""

import contextlib
import glob
import io
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .errors import InputError

_ABANDONED_S = 600.0


class PatientFile(io.FileIO):
    """Keeps a write error for later. HDF5 cannot close a file whose writes fail, and may then abort the process."""

    error: OSError | None = None

    def check(self) -> None:
        if self.error:
            raise self.error

    def write(self, data: Any) -> int:
        rest = view = memoryview(data).cast("B")
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` with `content`, or raise InputError and leave any existing file as it was."""
    with replacing(path) as partial:
        partial.write_bytes(content)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new file to fill, which takes the place of `path` in one step once it is whole and on the disk.

    After an error, a cancel or a kill, `path` is as it was.
    """
    target = Path(os.path.realpath(path))  # a link stays a link
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        for old in target.parent.glob(f".{glob.escape(target.name)}.*.part"):  # left by a process that was killed
            with contextlib.suppress(OSError):
                if time.time() - old.stat().st_mtime > _ABANDONED_S:
                    old.unlink()
        yield partial
        with partial.open("r+b") as stream:
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        cause = "a file is in the way of its folder" if path.parent.is_file() else error.strerror
        raise InputError(f"{path}: cannot be written: {cause}.") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
