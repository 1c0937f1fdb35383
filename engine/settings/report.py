"""What the report says that the data cannot. None of it changes a result."""

from __future__ import annotations

import base64
import binascii
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..support.errors import InputError
from ..support.writing.long_paths import reachable
from .fields import Section, SettingError, setting
from .studies import StudyName

_MAX_LOGO_BYTES = 1_000_000
_PICTURE_MARKS = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
ChapterName = Literal["setup", "data", "screening", "wind", "test", "steady", "provenance"]
CHAPTERS: dict[ChapterName, str] = {
    "setup": "Turbine, site and instruments",
    "data": "Data and filters",
    "screening": "Screening and losses",
    "wind": "Wind speed",
    "test": "Power performance test",
    "steady": "Steady curves",
    "provenance": "Provenance",
}


def _text(label: str, help: str, lines: int = 1) -> Any:
    return setting("", label, help, lines=lines)


@dataclass(frozen=True)
class Instrument(Section):
    """One sensor or transducer."""

    quantity: str = _text("Measures", "Such as the wind speed at hub height.")
    model: str = _text("Make and model", "As on its plate.")
    serial: str = _text("Serial number", "As on its plate.")
    mounting: str = _text("Mounting", "Its height, boom and direction.")
    calibration: str = _text("Calibration", "The certificate's number and date.")


@dataclass(frozen=True)
class Photo(Section):
    """A photograph or a map."""

    caption: str = _text("Caption", "What it shows.")
    picture: str = _text("Picture", "A PNG or JPEG file as base64. The form and --photo fill it in.")

    @property
    def content(self) -> bytes:
        return base64.b64decode(self.picture, validate=True)

    def check(self) -> None:
        _check_picture("picture", self.picture, "--photo")


@dataclass(frozen=True)
class Report(Section):
    """What the report says that the data cannot. Empty entries are left out."""

    title: str = setting("Power curve measurement", "Title", "Of the first page and of the file.")
    number: str = _text("Report number", "Printed on every page.")
    revision: str = _text("Revision", "Printed on every page.")
    date: str = _text("Date", "Of issue, as it is to be printed. Empty is the day on which the report is written.")
    client: str = _text("Client", "For whom the report is written.")
    author: str = _text("Prepared by", "Your name or company.")
    checked_by: str = _text("Checked by", "The name beside the room for a date and a signature.")
    approved_by: str = _text("Approved by", "Likewise.")
    paper: Literal["A4", "Letter"] = setting("A4", "Paper", "The size of the pages.")
    logo: str = _text("Logo", "A PNG or JPEG file as base64. The form and --logo fill it in.")
    turbine_type: str = _text("Turbine type", "Its make and model.")
    serial: str = _text("Serial number", "Of the turbine, or its number in the farm.")
    blades: str = _text("Blades", "Their type, serial numbers and condition.", 2)
    control: str = _text("Control", "The control settings and the software version.", 2)
    grid: str = _text("Grid", "The voltage and frequency during the test.", 2)
    site: str = _text("Site", "Its name and position.")
    terrain: str = _text("Terrain", "The terrain and the obstacles.", 3)
    site_calibration: str = _text("Site calibration", "How it was done, or why none was needed.", 3)
    photos: tuple[Photo, ...] = setting((), "Photographs and maps", "They stand in the chapter on the site.")
    instruments: tuple[Instrument, ...] = setting((), "Instruments", "The sensors and their calibrations.")
    procedure: str = _text("Procedure", "How the data were recorded.", 4)
    log_book: str = _text("Log book", "What happened during the test.", 4)
    deviations: str = _text("Deviations", "From the standard, one on each line, beyond those that Driftcurve finds.", 4)
    chapters: tuple[ChapterName, ...] = setting(
        tuple(CHAPTERS), "Chapters", "Those to include. The first page, its warnings and the deviations always are."
    )
    studies: tuple[StudyName, ...] | None = setting(None, "Studies", "Those to include. Auto is none.")

    @property
    def logo_bytes(self) -> bytes:
        return base64.b64decode(self.logo, validate=True)

    def check(self) -> None:
        if self.logo:
            _check_picture("logo", self.logo, "--logo")


def _check_picture(key: str, text: str, flag: str) -> None:
    try:
        is_picture = base64.b64decode(text, validate=True).startswith(_PICTURE_MARKS)
    except (binascii.Error, ValueError):
        is_picture = False
    if not is_picture:
        raise SettingError(key, f"expected a PNG or JPEG file as base64; {flag} FILE and the form make that")


def load_logo(path: Path) -> str:
    """A picture as the value of `logo`, so that a project needs no second file."""
    try:
        with reachable(path).open("rb") as stream:
            content = stream.read(_MAX_LOGO_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if not content.startswith(_PICTURE_MARKS):
        raise InputError(f"{path}: a logo must be a PNG or JPEG picture.")
    if len(content) > _MAX_LOGO_BYTES:
        raise InputError(f"{path}: a logo may take {_MAX_LOGO_BYTES // 1000:,} kB at most. Make the picture smaller.")
    return base64.b64encode(content).decode()
