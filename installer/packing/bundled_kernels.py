"""Lies among the bundle's packages, and tells numba where the kernels are that were compiled with the bundle.

numba names its cache after the program's place, but the bundle may be moved, and may be read-only. So its kernels are
copied once into the user's cache, where others can join them.
"""

from __future__ import annotations

import contextlib
import functools
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching, config

PACKAGES = Path(__file__).resolve().parent
SHIPPED = PACKAGES.with_name("kernels")


@functools.cache
def _folder() -> Path:
    """With no cache that can be written, the bundle's own folder serves."""
    with contextlib.suppress(OSError):
        own = Path(config.CACHE_DIR, f"bundle-{(SHIPPED / 'build.txt').read_text(encoding='ascii')}")
        if not own.is_dir():
            own.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=own.parent) as name:
                (copy := Path(name, "copy")).mkdir()
                for path in SHIPPED.iterdir():
                    shutil.copyfile(path, copy / path.name)  # without its mode, which may be read-only
                with contextlib.suppress(OSError):  # another process was first
                    copy.rename(own)
        if own.is_dir():
            return own
    return SHIPPED


class Locator(caching.UserProvidedCacheLocator):
    def get_cache_path(self) -> str:
        return str(_folder())

    def get_disambiguator(self) -> str:
        """All entries lie in one folder, and modules of two packages may have one name."""
        package = ".".join(Path(self._py_file).resolve().parent.relative_to(PACKAGES).parts)
        return f"{package}-{super().get_disambiguator()}"

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Locator | None:
        is_bundled = config.CACHE_DIR and Path(file).is_file() and Path(file).resolve().is_relative_to(PACKAGES)
        return cls(function, file) if is_bundled else None
