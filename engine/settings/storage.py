"""Settings to and from TOML: files, presets and `key=value` text."""

from __future__ import annotations

import codecs
import tomllib
import typing
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from ..support.errors import InputError
from ..support.resources import RESOURCES
from ..support.wording import listed, quoted
from ..support.writing.long_paths import reachable
from ..support.writing.transaction import begins_with, real, transaction, write_whole
from .fields import Field
from .model import Settings, field_at
from .reading import Reading

FORMAT_VERSION = 5  # each version only adds keys to the one before
RECIPE_NAME = "driftcurve-recipe.toml"
AUTOMATIC = "automatic"
_PRESETS = RESOURCES / "presets"
_PRESET_SECTIONS = ("alignment", "wind_filter", "langevin", "uncertainty")


def to_toml(settings: Settings) -> str:
    """Every value, defaults included, so that the text means the same if a default changes."""
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **settings.to_dict()})


def save_settings(settings: Settings, path: str | PathLike[str]) -> None:
    """Write a settings file; a failure leaves an existing one whole."""
    write_whole(Path(path), to_toml(settings).encode(), _is_settings)


def _is_settings(path: Path) -> bool:
    return path.suffix.lower() == ".toml" or begins_with(path, b"format_version")


def load_settings(path: str | PathLike[str], base: Settings | None = None) -> Settings:
    """Read a settings file. Keys that it leaves out keep their value from `base`, or their default."""
    try:
        content = reachable(Path(path)).read_bytes()
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from error
    return from_toml(text, str(path), base)


def from_toml(text: str, path: str, base: Settings | None = None) -> Settings:
    """Settings from the text of a settings file. `path` is for messages."""
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not a TOML settings file: {error}.") from error
    version = values.pop("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(
            f"{path}: its format_version is {version!r}, and must be a whole number from 1, without quotes."
        )
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: its format_version is {version!r}, and this Driftcurve reads up to version {FORMAT_VERSION}. "
            "Open it with the newer Driftcurve that wrote it."
        )
    try:
        return (base or Settings()).merged(values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_recipe(reading: Reading, folders: Iterable[Path]) -> None:
    """Leave a recipe in these folders, for all files that are ever opened from them."""
    content = tomli_w.dumps({"format_version": 1, "reading": reading.to_dict()}).encode()
    with transaction():
        for folder in dict.fromkeys(map(real, folders)):
            write_whole(folder / RECIPE_NAME, content, _is_settings)


def with_folder_recipes(reading: Reading, folders: Iterable[Path]) -> tuple[Reading, list[Path]]:
    """`reading` over the recipes that lie in these folders, and their files."""
    paths = [folder / RECIPE_NAME for folder in dict.fromkeys(folders) if any(folder.glob(RECIPE_NAME))]
    for path in paths:
        reading = reading.over(load_settings(path).reading)
    return reading, paths


def preset_names() -> list[str]:
    """The published presets. `with_preset` takes these and AUTOMATIC."""
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def with_preset(settings: Settings, name: str) -> Settings:
    """`settings` with a published method's values, or with the automatic ones.

    What describes the data stays: columns, filters, wind bins, the clock offset and the seed.
    """
    if name not in (names := [AUTOMATIC, *preset_names()]):
        raise InputError(f"There is no preset {quoted(name)}. The presets are {listed(names)}.")
    kept = {key: settings.get(key) for key in ("alignment.clock_offset_s", "uncertainty.seed")}
    settings = settings.changed({section: Settings().get(section) for section in _PRESET_SECTIONS}).changed(kept)
    return settings if name == AUTOMATIC else load_settings(_PRESETS / f"{name}.toml", settings)


def parse_value(key: str, text: str) -> Any:
    """The value that a user means by typing `text` for a setting: TOML, but quotes are optional."""
    return typed_value(field_at(key), text)


def typed_value(field: Field | None, text: str) -> Any:
    """Like `parse_value`, for any field."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        value = text
    if field is None:
        return value
    if field.type is str and not isinstance(value, str):
        return text  # a column may be called 80 or true
    is_list = typing.get_origin(field.type) is tuple
    if is_list and not isinstance(value, list) and not text.startswith("[") and value not in ("", "auto"):
        return [parse_value("", item.strip()) for item in text.split(",")]
    return value
