"""While large files are read, another core loads what their analysis will need."""

from __future__ import annotations

import contextlib
import importlib
import sys
from collections.abc import Iterator

import numpy as np

from .arrays import Floats
from .kernels import kernel
from .on_demand import fft
from .progress import Progress
from .threads import beside, threads

LARGE_BYTES = 20_000_000  # about a week at 1 Hz
_TURN_S = 0.0002  # importing holds the GIL, and the reader would wait Python's usual 5 ms after each call of numpy


@contextlib.contextmanager
def preloading(size_bytes: int) -> Iterator[None]:
    """For the reading of files of this size in all. It changes a setting of the process, so it is for commands."""
    if size_bytes < LARGE_BYTES or threads() == 1:
        yield
        return
    importlib.import_module("pandas")  # or both threads would import the same parts of numpy at once
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(_TURN_S)
    try:
        with beside(load_libraries):
            yield
    finally:
        sys.setswitchinterval(usual_s)


def load_libraries(check: Progress) -> None:
    _copy(values := np.zeros(2))
    check(1, "Loading")
    fft.rfft(values)


@kernel
def _copy(values: Floats) -> Floats:
    """Most of what the first kernel costs is numba's own start."""
    return values.copy()
