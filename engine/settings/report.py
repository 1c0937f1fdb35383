"""What the report says that the data cannot. None of it changes a result."""

from __future__ import annotations

import base64
import binascii
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..support.errors import InputError
from .fields import Section, SettingError, setting
from .studies import StudyName

_MAX_LOGO_BYTES = 1_000_000
_PICTURE_MARKS = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")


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
class Report(Section):
    """What the report says that the data cannot. Empty entries are left out."""

    title: str = setting("Power curve measurement", "Title", "Of the first page and of the file.")
    number: str = _text("Report number", "Printed on every page.")
    client: str = _text("Client", "For whom the report is written.")
    author: str = _text("Prepared by", "Your name or company.")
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
    instruments: tuple[Instrument, ...] = setting((), "Instruments", "The sensors and their calibrations.")
    procedure: str = _text("Procedure", "How the data were recorded.", 4)
    log_book: str = _text("Log book", "What happened during the test.", 4)
    deviations: str = _text("Deviations", "From the standard, one on each line, beyond those that Driftcurve finds.", 4)
    studies: tuple[StudyName, ...] | None = setting(
        None, "Studies", "Those to include. Auto is those that have been run in the window."
    )

    @property
    def logo_bytes(self) -> bytes:
        return base64.b64decode(self.logo, validate=True)

    def check(self) -> None:
        try:
            is_picture = self.logo_bytes.startswith(_PICTURE_MARKS)
        except (binascii.Error, ValueError):
            is_picture = False
        if self.logo and not is_picture:
            raise SettingError("logo", "expected a PNG or JPEG file as base64; --logo FILE and the form make that")


def load_logo(path: Path) -> str:
    """A picture as the value of `logo`, so that a project needs no second file."""
    try:
        with path.open("rb") as stream:
            content = stream.read(_MAX_LOGO_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if not content.startswith(_PICTURE_MARKS):
        raise InputError(f"{path}: a logo must be a PNG or JPEG picture.")
    if len(content) > _MAX_LOGO_BYTES:
        raise InputError(f"{path}: a logo may take {_MAX_LOGO_BYTES // 1000:,} kB at most. Make the picture smaller.")
    return base64.b64encode(content).decode()
