"""Telling a project from other files, without loading HDF5."""

from pathlib import Path

from ..support.writing.transaction import PROJECT_SIGNATURE, begins_with

SUFFIX = ".driftcurve"


def is_project(path: Path) -> bool:
    """By content, or else by name, so that a damaged project is reported as one."""
    return begins_with(path, PROJECT_SIGNATURE) or (path.suffix.lower() == SUFFIX and not path.is_dir())
