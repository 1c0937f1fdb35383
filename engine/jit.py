"""The one way in which the engine compiles a numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}  # sums may be reordered; NaN stays NaN

# An installed program's own folder may be read-only. NUMBA_CACHE_DIR, where set, is respected.
if not numba.config.CACHE_DIR:
    numba.config.CACHE_DIR = str(platformdirs.user_cache_path("driftcurve", appauthor=False) / "numba")


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk where possible, and release the GIL while running.

    Never add `parallel=True`: two threads calling such a kernel can abort the process. The cache does not notice a
    change to a kernel in another file that this one calls: touch this one's file too.
    """
    # The program loads this package as `engine` and scripts as `driftcurve.engine`. A cached kernel
    # imports its module by the name it was compiled under, so each name needs its own cache entry.
    function.__qualname__ = f"{function.__module__.partition('.')[0]}_{function.__qualname__}"
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
