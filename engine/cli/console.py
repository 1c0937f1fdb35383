"""Standard output and standard error, either of which may be full or closed."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from ..support.progress import Progress, silent
from ..support.wording import counted
from ..support.writing.refusals import failure
from ..support.writing.transaction import Transaction


def print_result(text: str, end: str = "\n") -> None:
    """Raises InputError if it cannot be written."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        if not isinstance(error, BrokenPipeError):  # the reader, such as `head`, has seen enough
            raise failure("standard output", error) from error


def say(text: str, end: str = "\n") -> None:
    """On standard error. A failure has nowhere to be told, and does not change the exit status."""
    try:
        print(text, end=end, file=sys.stderr, flush=True)
    except OSError:
        _abandon(sys.stderr)


def say_written(writing: Transaction, written: Path | Sequence[Path], remark: str = "") -> None:
    """Once it is true."""
    if isinstance(written, Path):
        text = f"Wrote {written.resolve()}"
    else:
        text = f"Wrote {counted(len(written), 'file')} to {written[0].parent.resolve()}"
    writing.after_commit(functools.partial(say, text + remark))


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """Progress on one line of a terminal, wiped afterwards; none where standard error is a file or pipe."""
    if not sys.stderr.isatty():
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
