"""numba and its cache on disk. `kernels.py` imports this when the first kernel is called."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}  # sums may be reordered; NaN stays NaN

# An installed program's own folder may be read-only. NUMBA_CACHE_DIR, where set, is respected.
if not numba.config.CACHE_DIR:
    numba.config.CACHE_DIR = str(platformdirs.user_cache_path("driftcurve", appauthor=False) / "numba")


class _CheckedFiles:
    """numba's files for one kernel, but an entry that is damaged, or is another's, counts as missing.

    numba itself raises on a file that is cut short, and runs whatever machine code a whole-looking one holds.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            content, sha256 = self._files.load(key)
            if hashlib.sha256(content).digest() == sha256:
                stamp, own_key, data = pickle.loads(content)
                return data if (stamp, own_key) == (self._files._source_stamp, key) else None
        return None

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((self._files._source_stamp, key, data))
        for _ in range(2):
            with contextlib.suppress(Exception):  # with a full disk, the kernel is compiled again next time
                self._files.save(key, (content, hashlib.sha256(content).digest()))
                return
            with contextlib.suppress(OSError):
                self.flush()  # the index may be what is damaged


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, which takes as long as analysing a month at 1 Hz.

        Machine code from the cache needs only the runtime that allocates its arrays.
        """
        rtsys.initialize(context)
        with contextlib.suppress(OSError):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # numba first tries its folder
            super().save_overload(signature, data)


def dispatcher(function: Callable[..., Any]) -> Any:
    # The program loads this package as `engine` and scripts as `driftcurve.engine`. A cached kernel
    # imports its module by the name it was compiled under, so each name needs its own cache entry.
    function.__qualname__ = f"{function.__module__.partition('.')[0]}_{function.__qualname__}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled._cache = _Cache(function)  # what `cache=True` does
    return compiled
