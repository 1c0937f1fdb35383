"""Why a file is not written, and what to do about it."""

from __future__ import annotations

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from .long_paths import plain

_NO_ROOM = "Make room on the disk, or write to another."
_IN_USE = "If it is open in another program, such as Excel, close it there. Or write to another place."
_ADVICE = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: _NO_ROOM,
    errno.EFBIG: _NO_ROOM,
    errno.EACCES: _IN_USE,
    errno.EPERM: _IN_USE,
    errno.EBUSY: _IN_USE,
}


class ForeignFileError(InputError):
    """In the way is a file that Driftcurve cannot show it wrote. The user may still ask to replace it."""


class ChangedFileError(InputError):
    """Someone else has written the file since it was read."""


def refusal(path: Path | str, cause: str, kind: type[InputError] = InputError) -> InputError:
    return kind(plain(f"{path}: cannot be written: {cause}"))


def failure(path: Path | str, error: OSError) -> InputError:
    cause = str(error.strerror or error).rstrip(".")
    return refusal(path, f"{cause}. {_ADVICE.get(error.errno or 0, 'Write to another place.')}")


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turns the system's errors into messages about this file."""
    try:
        yield
    except OSError as error:
        raise failure(path, error) from error
