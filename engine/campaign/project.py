"""The project file: one HDF5 file with the data, the recipes, the sources' checksums and the settings.

It holds only arrays, JSON and TOML, so opening it runs no code. docs/projects.md has the layout.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..readers.hdf5 import PROJECT_MARK
from ..settings import Reading, Settings, to_toml
from ..settings.storage import from_toml
from ..support.errors import Cancelled, InputError
from ..support.on_demand import h5py
from ..support.progress import Progress, part, silent
from ..support.resources import VERSION
from ..support.time_base import TimeBase
from ..support.writing.long_paths import reachable
from ..support.writing.refusals import refusal
from ..support.writing.staging import checksum
from ..support.writing.transaction import PROJECT_SIGNATURE, begins_with, real
from .events import Events
from .grid import MAX_SKIPPING_STEPS, MAX_VALUES
from .input_files import sparing_inputs
from .model import Campaign, Channel, Farm, Source
from .project_arrays import (
    PIECE_VALUES,
    WHOLE,
    Fetch,
    Spans,
    Stored,
    at_every_step,
    compare_array,
    read_array,
    spans_of,
    write_array,
)
from .project_signature import is_project
from .statistics import FIELDS, Statistics

FORMAT_VERSION = 5  # each version only adds to the one before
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
_SKIPPED = "skipped_steps"  # among the counts; a project without it opens with a row for every step


def write_project(
    campaign: Campaign, settings: Settings, figures: object, path: Path, progress: Progress, *, replace: bool
) -> None:
    """See `save_project`. `figures` are what `read_results` gives back."""
    arrays = _arrays(campaign, settings, figures, part(progress, 0, 0))
    with sparing_inputs(campaign, settings) as writing:
        if not replace and real(path) in campaign.projects:
            writing.expect(path, campaign.projects[real(path)])
        with writing.open(path, is_project, is_project=True) as stream:

            def report(fraction: float, step: str) -> None:
                stream.check()
                progress(fraction, step or "Saving the project")

            # From 1.10 on, HDF5 keeps a checksum of its own structures too.
            with h5py.File(stream, "w", libver="v110", userblock_size=512) as file:
                file.attrs[PROJECT_MARK] = FORMAT_VERSION
                for i, (name, values) in enumerate(arrays.items()):
                    write_array(file, name, values, part(report, 0.75 * i / len(arrays), 0.75 * (i + 1) / len(arrays)))
            stream.seek(0)
            stream.write(PROJECT_SIGNATURE)
            sha256 = _read_back(stream.path, path, arrays, part(report, 0.75, 1))
        writing.after_commit(lambda: campaign.projects.update({real(path): sha256}))


def _arrays(campaign: Campaign, settings: Settings, figures: object, progress: Progress) -> dict[str, Stored]:
    settings = dataclasses.replace(settings, reading=settings.reading.over(campaign.reading))
    arrays: dict[str, Stored] = {"settings.toml": _bytes(to_toml(settings))} | (
        {"results.json": _bytes(json.dumps(figures))} if figures else {}
    )
    if campaign.true_curve:
        arrays["true_curve"] = np.concatenate(campaign.true_curve)
    if (farm := campaign.farm) is None:
        return arrays | _turbine_arrays(campaign, {})
    for i, name in enumerate(farm.names):
        progress(i / len(farm.names), "Putting each turbine on its time base")
        more = {"farm": {"names": farm.names, "columns": farm.columns}} if not i else {}
        own = dataclasses.replace(
            farm.campaign_of(name), sources=() if i else campaign.sources, simulated=campaign.simulated
        )
        arrays |= {_prefix(i) + key: values for key, values in _turbine_arrays(own, more).items()}
    return arrays


def _prefix(turbine: int) -> str:
    return f"turbine{turbine}." if turbine else ""


def _bytes(text: str) -> Stored:
    return np.frombuffer(text.encode(errors="replace"), np.uint8)


def _turbine_arrays(campaign: Campaign, more: Mapping[str, Any]) -> dict[str, Stored]:
    channels = list(campaign.every_channel.values())
    description = {name: getattr(campaign, name) for name in _PLAIN} | {
        "written_by": VERSION,
        "turbine": None if campaign.neighbours and not campaign.farm else campaign.turbine,
        "notes": campaign.notes,
        "reading": campaign.reading.to_dict(),
        "sources": [dataclasses.asdict(source) for source in campaign.sources],
        "channels": [
            {name: getattr(each, name) for name in ("name", "unit", "notes", "labels", "step_s")}
            | {"first_period": each.raw.first if each.raw else None}
            | ({"events": each.events.values.size, "is_status": each.events.is_status} if each.events else {})
            for each in channels
        ],
        **more,
    }
    times = campaign.times
    description["counts"] = campaign.counts | ({_SKIPPED: times.steps - times.size} if times.skips else {})
    recorded = at_every_step(campaign.recorded.view(np.uint8), times)
    arrays = {"campaign.json": _bytes(json.dumps(description)), "recorded": recorded}
    for i, channel in enumerate(channels):
        arrays[f"channel{i}"] = at_every_step(channel.values, times)
        if channel.raw:
            arrays[f"statistics{i}"] = np.concatenate([getattr(channel.raw, name) for name in FIELDS])
        if (events := channel.events) and events.values.size:
            arrays[f"events{i}"] = np.concatenate([events.start_us, events.end_us, events.values])
    return arrays


def _read_back(staged: Path, path: Path, arrays: dict[str, Stored], progress: Progress) -> str:
    """Open a new project as `load_project` would, comparing each piece and keeping none. Returns its SHA-256."""

    def compared(name: str, most: int, within: Progress, spans: Spans = WHOLE) -> NDArray[Any]:
        return compare_array(file, name, most, within, spans, arrays[name])

    try:
        with ThreadPoolExecutor(1) as pool, staged.open("rb") as stream, h5py.File(stream, "r") as file:
            sha256 = pool.submit(checksum, staged)
            if not begins_with(staged, PROJECT_SIGNATURE) or file.attrs[PROJECT_MARK] != FORMAT_VERSION:
                raise ValueError("its heading differs")
            for name in arrays.keys() & {"settings.toml", "results.json"}:
                compared(name, _MAX_TEXT_BYTES, silent)
            _campaign(path, compared, "true_curve" in arrays, progress)
            return str(sha256.result())
    except (Cancelled, MemoryError):
        raise
    except Exception as error:  # HDF5 has many ways of saying so
        raise refusal(path, f"the new file does not read back as written ({error}). Try another disk.") from error


def load_project(path: str | PathLike[str], progress: Progress = silent) -> tuple[Campaign, Settings]:
    """The data and the settings of a project, or raise InputError."""
    with _opened(path := Path(path)) as (stream, file):
        fetch = functools.partial(read_array, file)
        settings, campaign = _settings(path, fetch), _campaign(path, fetch, "true_curve" in file, progress)
        stream.seek(0)
        campaign.projects[real(path)] = hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[arg-type]
    return campaign, settings


def _campaign(path: Path, fetch: Fetch, has_true_curve: bool, progress: Progress) -> Campaign:
    farm = json.loads(_text(fetch, "campaign.json")).get("farm")
    names = [str(name) for name in farm["names"]] if farm else [""]

    def turbine(i: int) -> Campaign:
        def own(name: str, most: int, within: Progress, spans: Spans = WHOLE) -> NDArray[Any]:
            return fetch(_prefix(i) + name, most, within, spans)

        share = part(progress, i / len(names), (i + 1) / len(names))
        return _turbine(path, own, MAX_VALUES // len(names), has_true_curve and not i, share)

    campaigns = {name: turbine(i) for i, name in enumerate(names)}
    if not farm:
        return campaigns[""]
    whole = Farm(tuple(names), tuple(map(str, farm["columns"])), campaigns.__getitem__)
    return dataclasses.replace(campaigns[names[0]], farm=whole)


def _turbine(path: Path, fetch: Fetch, most_values: int, has_true_curve: bool, progress: Progress) -> Campaign:
    description = json.loads(_text(fetch, "campaign.json"))
    if wrong := [name for name, kind in _PLAIN.items() if not isinstance(description[name], kind)]:
        raise ValueError(f"its {wrong[0]} is of the wrong kind")
    reading, entries = Reading().merged(description["reading"]), description["channels"]
    if not (entries and 0 < description["step_s"] < 1e9):
        raise ValueError("it holds no series")
    times, most = TimeBase(description["start_us"], description["step_s"], 0), most_values // len(entries)
    if description["counts"].pop(_SKIPPED, 0):
        if (times := _shortened(times, fetch, part(progress, 0, 0))).size > most:
            raise ValueError("its time base is too long")
        most = times.steps
    recorded = fetch("recorded", most, silent, spans := spans_of(times)).astype(bool)
    if not recorded.any():
        raise ValueError("it holds no series")
    times = dataclasses.replace(times, size=recorded.size)
    channels = []
    for i, entry in enumerate(entries):
        values = fetch(f"channel{i}", times.steps, part(progress, i / len(entries), (i + 1) / len(entries)), spans)
        if values.size != recorded.size or values.dtype.kind != "f":
            raise ValueError(f"its channel {i} does not fit the time base")
        raw = None
        if entry["first_period"] is not None:
            count, *figures = fetch(f"statistics{i}", MAX_VALUES // len(entries), silent).reshape(len(FIELDS), -1)
            raw = Statistics(int(entry["first_period"]), count.astype(np.int64), *figures)
        notes, labels = (tuple(map(str, entry[key])) for key in ("notes", "labels"))
        channel = Channel(str(entry["name"]), values, str(entry["unit"]), notes, labels, float(entry["step_s"]), raw)
        if "events" in entry:
            stored = fetch(f"events{i}", _MAX_TEXT_BYTES, silent) if entry["events"] else np.empty(0)
            start_us, end_us, codes = stored.reshape(3, int(entry["events"]))
            events = Events(start_us.astype(np.int64), end_us.astype(np.int64), codes, bool(entry["is_status"]), times)
            channel = dataclasses.replace(channel, events=events)
        channels.append(channel.described(reading))
    true_curve = None
    if has_true_curve:
        wind_ms, power_kw = fetch("true_curve", 1_000_000, silent).reshape(2, -1)
        true_curve = wind_ms, power_kw
    return Campaign(
        label=str(path),
        recorded=recorded,
        channels={each.name: each for each in channels if not each.labels},
        statuses={each.name: each for each in channels if each.labels},
        notes=tuple(map(str, description["notes"])),
        sources=tuple(Source(**source) for source in description["sources"]),
        reading=reading,
        true_curve=true_curve,
        turbine=str(description["turbine"]) if description.get("turbine") else None,
        skips=times.skips,
        **{name: description[name] for name in _PLAIN},
    )


def _shortened(times: TimeBase, fetch: Fetch, progress: Progress) -> TimeBase:
    """The time base with the skips that it was saved with, which follow from the days that have rows."""
    length, size, has_rows = times.day * max(PIECE_VALUES // times.day, 1), 0, []
    while (recorded := fetch("recorded", MAX_SKIPPING_STEPS, progress, [slice(size, size + length)])).size:
        has_rows += np.maximum.reduceat(recorded, np.arange(0, recorded.size, times.day)).tolist()
        size += recorded.size
    return dataclasses.replace(times, size=size).shortened(np.array(has_rows, dtype=bool))


def read_settings(path: Path) -> Settings:
    """Like `load_project`, without the data."""
    with _opened(path) as (_, file):
        return _settings(path, functools.partial(read_array, file))


def read_results(path: Path) -> dict[str, Any] | None:
    """What `stored_figures` gave when the project was saved, if it had a result."""
    with _opened(path) as (_, file):
        if "results.json" not in file:
            return None
        stored = json.loads(_text(functools.partial(read_array, file), "results.json"))
        return {"version": stored["version"], "figures": dict(stored["figures"])}


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[tuple[IO[bytes], h5py.File]]:
    try:
        stream = reachable(path).open("rb")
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
            yield stream, file
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # HDF5 has many ways of saying so
        raise InputError(
            f"{path}: the project is damaged or cut short, or is none ({error}). Use a copy, or import the files again."
        ) from error


def _settings(path: Path, fetch: Fetch) -> Settings:
    return from_toml(_text(fetch, "settings.toml"), f"{path}, its settings")


def _text(fetch: Fetch, name: str) -> str:
    return fetch(name, _MAX_TEXT_BYTES, silent).tobytes().decode()
