"""A site calibration on its way from the masts' data to a test's: a settings file that holds one wind source."""

from __future__ import annotations

from os import PathLike

import tomli_w

from ..support.errors import InputError
from ..support.wording import quoted
from .model import Settings
from .sources import Source, Wind
from .storage import FORMAT_VERSION, load_settings

FILE_NAME = "site-calibration.toml"


def site_calibration_toml(source: Source) -> str:
    wind = {"source": source.name, "sources": [source.to_dict()]}
    return tomli_w.dumps({"format_version": FORMAT_VERSION, "wind": wind})


def load_site_calibration(path: str | PathLike[str]) -> Source:
    """The wind source of this file, or of any settings file, with its table or its ratios."""
    source = _in_use(wind := load_settings(path).wind)
    if wind.sources and not source:
        raise InputError(f"{path}: its wind.source is {quoted(str(wind.source))}, and it defines none of that name.")
    if not (source and (source.site_table or source.site_ratios)):
        raise InputError(f"{path}: it holds no site calibration. Take the {FILE_NAME} that a calibration has written.")
    return source


def with_site_calibration(settings: Settings, calibrated: Source) -> Settings:
    """The source in use gets the calibration. Where the settings define none, the calibrated source itself is used."""
    if source := _in_use(settings.wind):
        calibrated = source.with_site_calibration(calibrated)
    elif settings.wind.source not in (None, calibrated.name):
        raise InputError(
            f"The site calibration is of the source {quoted(calibrated.name)}. To apply it to "
            f"{quoted(str(settings.wind.source))}, name that one's column.",
            setting="wind.sources",
        )
    return settings.changed({"wind": settings.wind.using(calibrated)})


def _in_use(wind: Wind) -> Source | None:
    return next((source for source in wind.sources if wind.source in (None, source.name)), None)
