"""Ctrl-C, which Python raises wherever it happens to be: also in a library's callback, which may swallow it."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator


def _can_handle() -> bool:
    is_wanted = signal.getsignal(signal.SIGINT) not in (None, signal.SIG_IGN)
    return is_wanted and threading.current_thread() is threading.main_thread()


@contextlib.contextmanager
def held() -> Iterator[Callable[[], None]]:
    """Keep an interrupt back until the block ends, or until it calls the function that it is given."""
    if not _can_handle():
        yield lambda: None
        return
    pending = []

    def hold(*_: object) -> None:
        pending.append(True)

    def deliver() -> None:
        if pending:
            pending.clear()
            (outer if callable(outer) else signal.default_int_handler)(signal.SIGINT, None)

    outer = signal.signal(signal.SIGINT, hold)
    try:
        yield deliver
    finally:
        if signal.getsignal(signal.SIGINT) is hold:  # otherwise the block has called `ignore`
            signal.signal(signal.SIGINT, outer)
            if pending:
                signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def remembered() -> Iterator[None]:
    """After an interrupt the block ends in KeyboardInterrupt, whatever a library has made of it."""
    if not _can_handle():
        yield
        return
    seen = []

    def interrupt(*_: object) -> None:
        seen.append(True)
        raise KeyboardInterrupt

    outer = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, outer)
        if seen:
            raise KeyboardInterrupt


def ignore() -> None:
    """From now on, and one that is held too: the work is done, and an exit status of 130 would deny that."""
    if _can_handle():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
