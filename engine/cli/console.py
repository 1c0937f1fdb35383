"""Standard output and standard error, either of which may be full or closed."""

from __future__ import annotations

import contextlib
import errno
import functools
import io
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from ..support.progress import Progress, silent
from ..support.wording import counted
from ..support.writing.long_paths import plain
from ..support.writing.refusals import failure
from ..support.writing.transaction import Transaction, real


def prepare_streams() -> None:
    """Windows would write to a file or a pipe in its code page, which lacks most letters. Its console takes any."""
    encoding = "utf-8" if os.name == "nt" and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def print_result(text: str, end: str = "\n") -> None:
    """Raises InputError if it cannot be written."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        is_closed = isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL)
        if not is_closed:  # or else the reader, such as `head`, has seen enough
            raise failure("standard output", error) from error


def say(text: str, end: str = "\n") -> None:
    """On standard error. A failure has nowhere to be told, and does not change the exit status."""
    try:
        if sys.stderr:  # there is none after a double click, and `print` would then take standard output
            print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def say_written(writing: Transaction, written: Path | Sequence[Path], remark: str = "") -> None:
    """Once it is true."""
    if isinstance(written, Path):
        text = f"Wrote {real(written)}"
    else:
        text = f"Wrote {counted(len(written), 'file')} to {real(written[0].parent)}"
    writing.after_commit(functools.partial(say, plain(text) + remark))


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """Progress on one line of a terminal, wiped afterwards; none where standard error is a file or pipe."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield silent
        return
    try:
        yield lambda fraction, step: say(f"\r{fraction:4.0%} {step:70.70}", end="")
    finally:
        say(f"\r{'':75}\r", end="")


def _abandon(stream: TextIO) -> None:
    """Or Python would try the rest of its buffer again at the exit, and fail with status 120."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
