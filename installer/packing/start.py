"""Starts Driftcurve from a bundle or an installation, whose packages lie beside this file."""

import contextlib
import importlib
import os
import sys
from pathlib import Path

_V2 = {"cx16", "lahf_lm", "pni", "popcnt", "sse4_1", "sse4_2", "ssse3"}
_V3 = _V2 | {"abm", "avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "movbe", "xsave"}
LEVELS = {"x86-64-v3": _V3, "x86-64-v2": _V2}
"""The processors that the bundle holds kernels for, by LLVM's name, with the flags that Linux lists for them."""


def levels_here(listing: Path = Path("/proc/cpuinfo")) -> list[str]:
    """Those that this processor can run, the best first."""
    with contextlib.suppress(OSError), listing.open(encoding="ascii", errors="replace") as lines:
        flags = set(next((line for line in lines if line.startswith("flags")), "").split())
        return [level for level, needed in LEVELS.items() if needed <= flags]
    return []


def for_numba(level: str) -> dict[str, str]:
    """numba would else compile for this very processor, and take no kernel that was compiled on another."""
    locators = "bundled_kernels.Locator,UserProvidedCacheLocator,UserWideCacheLocator"
    return {"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_LOCATOR_CLASSES": locators}


if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    if (here / "kernels").is_dir() and "NUMBA_CPU_NAME" not in os.environ and (levels := levels_here()):
        os.environ |= for_numba(levels[0])
    sys.path.insert(0, str(here / "packages"))
    sys.exit(importlib.import_module("driftcurve.main").main())
