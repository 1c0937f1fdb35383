r"""Windows refuses a path of 260 characters, unless its administrator allows it or the path starts with \\?\."""

from __future__ import annotations

import contextlib
import ntpath
import os
from pathlib import Path

_PREFIX, _NETWORK_PREFIX = "\\\\?\\", "\\\\?\\UNC\\"
_LONGEST = 247  # for a folder


def with_prefix(name: str) -> str:
    """An absolute Windows path in the form that has no limit. A device's stays as it is."""
    if name.startswith((_PREFIX, "\\\\.\\")):
        return name
    return _NETWORK_PREFIX + name[2:] if name.startswith("\\\\") else _PREFIX + name


def plain(text: Path | str) -> str:
    """For a message, with paths as the user knows them."""
    return str(text).replace(_NETWORK_PREFIX, "\\\\").replace(_PREFIX, "")


def unlimited(path: Path) -> Path:
    """The same place, named so that any name can be added to it."""
    return Path(with_prefix(ntpath.abspath(path))) if os.name == "nt" else path


def reachable(path: Path) -> Path:
    """As it is, unless it is too long for Windows."""
    whole = unlimited(path)
    return whole if _is_long(whole) else path


def reachable_throughout(path: Path) -> Path:
    """As it is, unless it is too long for Windows, or is a folder with such a path in it."""
    with contextlib.suppress(OSError):  # whoever opens it will say why
        if os.name == "nt" and any(map(_is_long, unlimited(path).rglob("*"))):
            return unlimited(path)
    return reachable(path)


def _is_long(path: Path) -> bool:
    return len(plain(path).encode("utf-16-le", "surrogatepass")) // 2 > _LONGEST
