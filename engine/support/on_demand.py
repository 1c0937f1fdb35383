"""Libraries that are imported when they are first used. Each takes longer to load than a year of records to analyse."""

import importlib
import threading
from typing import TYPE_CHECKING, Any

IMPORTING = threading.RLock()  # two threads that import parts of scipy at once can each find the other's half-made


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # whoever looks through a module's globals does not use them
            raise AttributeError(attribute)
        with IMPORTING:
            found = getattr(importlib.import_module(self._name), attribute)
        setattr(self, attribute, found)
        return found


if TYPE_CHECKING:  # this is also how a bundler finds them
    import h5py
    from scipy import fft, interpolate, linalg, ndimage, optimize, signal, special
else:
    h5py = _Module("h5py")
    _PARTS = "fft", "interpolate", "linalg", "ndimage", "optimize", "signal", "special"
    fft, interpolate, linalg, ndimage, optimize, signal, special = (_Module(f"scipy.{each}") for each in _PARTS)

__all__ = ["IMPORTING", "fft", "h5py", "interpolate", "linalg", "ndimage", "optimize", "signal", "special"]
