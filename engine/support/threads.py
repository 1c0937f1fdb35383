"""Work on all cores. The pieces never depend on the number of threads, and are joined in order, so results do not."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from .errors import Cancelled
from .progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")
PIECE = 1 << 20  # samples


def threads() -> int:
    """DRIFTCURVE_THREADS, or else the cores that this process may use."""
    wanted = os.environ.get("DRIFTCURVE_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(int(wanted), 1) if wanted.isdecimal() else cores


@functools.cache
def _pool(size: int, _process: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads."""
    return ThreadPoolExecutor(size, "driftcurve")


def mapped(
    function: Callable[[Item], Result], items: Iterable[Item], progress: Progress = silent, step: str = ""
) -> list[Result]:
    """`function` should release the GIL, and must not call this in turn."""
    items, results = list(items), []
    pool = _pool(threads(), os.getpid()) if len(items) > 1 and threads() > 1 else None
    futures = [pool.submit(function, item) for item in items] if pool else []
    try:
        for i, item in enumerate(items):
            progress(i / len(items), step)
            results.append(futures[i].result() if pool else function(item))
    finally:
        for future in futures:
            future.cancel()
    return results


@contextlib.contextmanager
def beside(work: Callable[[Progress], Result]) -> Iterator[Future[Result]]:
    """Do `work` on another thread meanwhile, and wait for it at the end. If the body fails, `work` is cancelled."""
    if threads() == 1:
        yield (future := Future[Result]())
        future.set_result(work(silent))
        return
    stopped = threading.Event()

    def check(_fraction: float, _step: str) -> None:
        if stopped.is_set():
            raise Cancelled

    with ThreadPoolExecutor(1, "driftcurve") as helper:
        future = helper.submit(work, check)
        try:
            yield future
            future.result()
        finally:
            stopped.set()


def pieces(count: int, samples_each: float = 1.0) -> list[slice]:
    """Equal parts of `count` items, with at most about PIECE samples in each."""
    parts = min(max(-int(-count * samples_each // PIECE), 1), max(count, 1))
    return [slice(*each) for each in itertools.pairwise(count * i // parts for i in range(parts + 1))]
