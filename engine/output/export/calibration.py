"""A site calibration's files."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from ...settings.site_calibration import FILE_NAME, site_calibration_toml
from ...studies.study import Study
from ...support.writing.transaction import transaction
from .results import write_study


def write_calibration(study: Study, folder: str | PathLike[str]) -> list[Path]:
    """The study's files, and the one that a test loads. With no valid sector, the last run's is removed."""
    files = {FILE_NAME: site_calibration_toml(study.source).encode()} if study.source else {}
    with transaction() as writing:
        return write_study(study, Path(folder)) + writing.write_set(Path(folder), "site-calibration", files, list)
