"""The hidden list in a folder of outputs, whose checksums show which files there are Driftcurve's own."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path

from .long_paths import unlimited
from .staging import checksum

MANIFEST = ".driftcurve-outputs"
Manifest = dict[str, dict[str, str]]
"""For each set of files, such as "results", the SHA-256 by name."""


def read_manifest(folder: Path) -> Manifest:
    """Empty if it is missing or damaged."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        sets = json.loads(unlimited(folder / MANIFEST).read_bytes())
        return {key: {n: sha256 for n, sha256 in each.items() if Path(n).name == n} for key, each in sets.items()}
    return {}


def own_outputs(folder: Path) -> set[Path]:
    """The listed files that nobody has changed since."""
    listed = [(folder / name, sha256) for each in read_manifest(folder).values() for name, sha256 in each.items()]
    with contextlib.suppress(OSError):
        return {path for path, sha256 in listed if checksum(path) == sha256}
    return set()
