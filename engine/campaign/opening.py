"""Opening what a user names: files, folders, a project, or a project with files to add. Libraries load late."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..settings import Reading, Settings
from ..support.errors import InputError
from ..support.progress import Progress, part
from .project_signature import is_project

if TYPE_CHECKING:
    from .model import Campaign


def split_project(paths: Sequence[Path]) -> tuple[Path | None, list[Path]]:
    """The project among these paths, if there is one, and the others."""
    projects = list(dict.fromkeys(filter(is_project, paths)))
    if projects[1:]:
        raise InputError(f"{projects[1]}: only one project can be opened at a time.")
    return next(iter(projects), None), [path for path in paths if path not in projects]


def project_settings(path: Path) -> Settings:
    """The settings that a project holds, without its data."""
    from .project import read_settings

    return read_settings(path)


def open_data(project: Path | None, files: Sequence[Path], reading: Reading, progress: Progress) -> Campaign:
    """A project's data with the files added, or the files alone."""
    stored, share = None, 0.3 if files else 1.0
    if project:
        from .project import load_project

        stored = load_project(project, part(progress, 0, share))[0]
        if not files:
            return stored
    from .loading import load_campaign

    return load_campaign(files, reading, part(progress, share if stored else 0, 1), onto=stored)
