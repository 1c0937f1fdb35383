"""The project file: one HDF5 file with the data, the recipes, the sources' checksums and the settings.

It holds only arrays, JSON and TOML, so opening it runs no code. docs/projects.md has the layout.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import Cancelled, InputError
from ..export.stored import stored_figures
from ..files import PatientFile, replacing
from ..progress import Progress, part, silent
from ..readers.hdf5 import PROJECT_MARK, own_dataset
from ..resources import VERSION
from ..results import Results
from ..settings import Reading, Settings, to_toml
from ..settings.storage import from_toml
from .grid import MAX_VALUES
from .model import Campaign, Channel, Source
from .opening import SIGNATURE
from .statistics import FIELDS, Statistics

FORMAT_VERSION = 1
_CHUNK_VALUES = 1 << 17
_PIECE_VALUES = 1 << 21
_MAX_TEXT_BYTES = 200_000_000
_PLAIN = {  # the fields of a campaign that JSON holds as they are
    "start_us": int,
    "step_s": float,
    "rows": int,
    "first_us": int,
    "last_us": int,
    "utc_offset_min": int | None,
    "time_column": str | None,
    "text_columns": dict,
    "counts": dict,
    "date_orders": dict,
    "file_step_s": float | None,
    "simulated": bool,
}


def save_project(
    campaign: Campaign,
    settings: Settings,
    path: str | PathLike[str],
    progress: Progress = silent,
    results: Results | None = None,
) -> None:
    """Write a project, with the `results` of these data and settings for `verify_project`.

    After an error, a cancel or a kill, an existing one is as it was.
    """
    channels = [*campaign.channels.values(), *campaign.statuses.values()]
    description = {name: getattr(campaign, name) for name in _PLAIN} | {
        "written_by": VERSION,
        "notes": campaign.notes,
        "reading": campaign.reading.to_dict(),
        "sources": [dataclasses.asdict(source) for source in campaign.sources],
        "channels": [
            {name: getattr(each, name) for name in ("name", "unit", "notes", "labels", "step_s")}
            | {"first_period": each.raw.first if each.raw else None}
            for each in channels
        ],
    }
    settings = dataclasses.replace(settings, reading=settings.reading.over(campaign.reading))
    with replacing(Path(path)) as partial, PatientFile(partial, "w+") as stream:

        def report(fraction: float, step: str) -> None:
            stream.check()
            progress(fraction, "Saving the project")

        # From 1.10 on, HDF5 keeps a checksum of its own structures too.
        with h5py.File(stream, "w", libver="v110", userblock_size=512) as file:
            file.attrs[PROJECT_MARK] = FORMAT_VERSION
            texts = {"campaign.json": json.dumps(description), "settings.toml": to_toml(settings)}
            texts |= {"results.json": json.dumps(stored_figures(results))} if results else {}
            for name, text in texts.items():
                _write(file, name, np.frombuffer(text.encode(errors="replace"), np.uint8))
            _write(file, "recorded", campaign.recorded.view(np.uint8))
            if campaign.true_curve:
                _write(file, "true_curve", np.concatenate(campaign.true_curve))
            for i, channel in enumerate(channels):
                _write(file, f"channel{i}", channel.values, part(report, i / len(channels), (i + 1) / len(channels)))
                if channel.raw:
                    _write(file, f"statistics{i}", np.concatenate([getattr(channel.raw, name) for name in FIELDS]))
        stream.seek(0)
        stream.write(SIGNATURE)
        report(1, "")


def load_project(path: str | PathLike[str], progress: Progress = silent) -> tuple[Campaign, Settings]:
    """The data and the settings of a project, or raise InputError."""
    with _opened(Path(path)) as file:
        description, settings = json.loads(_text(file, "campaign.json")), _settings(Path(path), file)
        if wrong := [name for name, kind in _PLAIN.items() if not isinstance(description[name], kind)]:
            raise ValueError(f"its {wrong[0]} is of the wrong kind")
        reading, entries = Reading().merged(description["reading"]), description["channels"]
        recorded = _read(file, "recorded", MAX_VALUES // max(len(entries), 1)).astype(bool)
        if not (recorded.any() and entries and 0 < description["step_s"] < 1e9):
            raise ValueError("it holds no series")
        channels = []
        for i, entry in enumerate(entries):
            values = _read(file, f"channel{i}", recorded.size, part(progress, i / len(entries), (i + 1) / len(entries)))
            if values.size != recorded.size or values.dtype.kind != "f":
                raise ValueError(f"its channel {i} does not fit the time base")
            raw = None
            if entry["first_period"] is not None:
                count, *figures = _read(file, f"statistics{i}", MAX_VALUES // len(entries)).reshape(len(FIELDS), -1)
                raw = Statistics(int(entry["first_period"]), count.astype(np.int64), *figures)
            notes, labels = (tuple(map(str, entry[key])) for key in ("notes", "labels"))
            channel = Channel(
                str(entry["name"]), values, str(entry["unit"]), notes, labels, float(entry["step_s"]), raw
            )
            channels.append(channel.described(reading))
        true_curve = None
        if "true_curve" in file:
            wind_ms, power_kw = _read(file, "true_curve", 1_000_000).reshape(2, -1)
            true_curve = wind_ms, power_kw
        campaign = Campaign(
            label=str(path),
            recorded=recorded,
            channels={each.name: each for each in channels if not each.labels},
            statuses={each.name: each for each in channels if each.labels},
            notes=tuple(map(str, description["notes"])),
            sources=tuple(Source(**source) for source in description["sources"]),
            reading=reading,
            true_curve=true_curve,
            **{name: description[name] for name in _PLAIN},
        )
    return campaign, settings


def read_settings(path: Path) -> Settings:
    """Like `load_project`, without the data."""
    with _opened(path) as file:
        return _settings(path, file)


def read_results(path: Path) -> dict[str, Any] | None:
    """What `stored_figures` gave when the project was saved, if it had a result."""
    with _opened(path) as file:
        stored = json.loads(_text(file, "results.json")) if "results.json" in file else None
        return stored and {"version": stored["version"], "figures": dict(stored["figures"])}


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        stream = path.open("rb")
    except OSError as error:
        problem = (
            "there is no such file" if isinstance(error, FileNotFoundError) else f"cannot be read: {error.strerror}"
        )
        raise InputError(f"{path}: {problem}.") from error
    try:
        with stream, h5py.File(stream, "r") as file:
            if (version := int(file.attrs[PROJECT_MARK])) > FORMAT_VERSION:
                raise InputError(
                    f"{path}: this project has format version {version}, and Driftcurve {VERSION} reads up to "
                    f"{FORMAT_VERSION}. Open it with the newer Driftcurve that wrote it."
                )
            yield file
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # HDF5 has many ways of saying so
        raise InputError(
            f"{path}: the project is damaged or cut short, or is none ({error}). Use a copy, or import the files again."
        ) from error


def _settings(path: Path, file: h5py.File) -> Settings:
    return from_toml(_text(file, "settings.toml"), f"{path}, its settings")


def _text(file: h5py.File, name: str) -> str:
    return _read(file, name, _MAX_TEXT_BYTES).tobytes().decode()


def _write(file: h5py.File, name: str, values: NDArray[Any], progress: Progress = silent) -> None:
    options = {"chunks": (min(values.size, _CHUNK_VALUES),), "compression": 1, "shuffle": True, "fletcher32": True}
    dataset = file.create_dataset(name, values.shape, values.dtype, **options)
    for start in range(0, values.size, _PIECE_VALUES):
        progress(start / values.size, "")
        dataset[start : start + _PIECE_VALUES] = values[start : start + _PIECE_VALUES]


def _read(file: h5py.File, name: str, most: int, progress: Progress = silent) -> NDArray[Any]:
    dataset = own_dataset(file, name)
    if dataset.ndim != 1 or dataset.size > most or dataset.dtype.kind not in "uf":
        raise ValueError(f"its array {name} has an impossible shape")
    if dataset.chunks and dataset.id.get_num_chunks() != -(-dataset.size // dataset.chunks[0]):
        raise ValueError(f"a part of its array {name} is missing")  # HDF5 would give zeros for it
    values = np.empty(dataset.size, dataset.dtype)
    for start in range(0, values.size, _PIECE_VALUES):
        progress(start / values.size, "Opening the project")
        values[start : start + _PIECE_VALUES] = dataset[start : start + _PIECE_VALUES]
    return values
