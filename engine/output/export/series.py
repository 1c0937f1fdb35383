"""The samples that the filters keep, and the 10-minute statistics, as files."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...analysis.results import Results
from ...campaign.input_files import sparing_inputs
from ...campaign.model import Campaign, Channel
from ...campaign.statistics import FIELDS, PERIOD_US
from ...support.errors import InputError
from ...support.progress import Progress, silent
from ...support.resources import VERSION
from ...support.wording import inert
from ...support.writing.staging import StagedFile
from ...support.writing.transaction import begins_with, write_whole

HDF5_SUFFIXES = (".h5", ".hdf5")
_PIECE = 1 << 17


def write_series(results: Results, path: Path, progress: Progress = silent) -> None:
    """The wind and the power as the curves use them, and every channel as it was read. The suffix sets the format."""
    if path.suffix.lower() not in (".csv", *HDF5_SUFFIXES):
        raise InputError(f"{path}: the series can be written as .csv or .h5.")
    campaign, samples = results.campaign, results.recorded
    analysed = Channel("wind_ms", samples.wind_ms, "m/s"), Channel("power_kw", samples.power_kw, "kW")
    is_csv, columns = path.suffix.lower() == ".csv", dict[str, Channel]()
    for channel in (*analysed, *campaign.channels.values(), *campaign.statuses.values()):
        name = inert(channel.name) if is_csv else channel.name.replace("/", "∕").strip(".")  # HDF5's mark for a group
        while name in ("", "time", "data", *columns):
            name += " as read"
        columns[name] = channel
    with sparing_inputs(campaign, results.settings) as writing, writing.open(path, is_series) as stream:
        (_write_csv if is_csv else _write_hdf5)(stream, campaign, columns, _kept(results, progress))


def is_series(path: Path) -> bool:
    """Whether `write_series` wrote this file."""
    if begins_with(path, b"\x89HDF"):
        import h5py

        with contextlib.suppress(OSError), path.open("rb") as stream, h5py.File(stream, "r") as file:
            return str(file.attrs.get("written_by")).startswith("Driftcurve")
    return begins_with(path, codecs.BOM_UTF8 + b"time,wind_ms,power_kw,")


def is_ten_minute(path: Path) -> bool:
    """Whether `write_ten_minute` wrote this file."""
    with path.open("rb") as stream:
        return re.match(rb"\xef\xbb\xbfstart,.* count\W.* mean\W", stream.readline(10_000)) is not None


def _kept(results: Results, progress: Progress) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """The positions of the kept samples and their times in microseconds, a piece at a time."""
    samples = results.recorded
    for first in range(0, samples.kept.size, _PIECE):
        progress(first / samples.kept.size, "Writing the series")
        rows = first + np.flatnonzero(samples.kept[first : first + _PIECE])
        yield rows, samples.times.time_us(rows)


def _texts(channel: Channel, rows: NDArray[np.int64], labels: list[str]) -> NDArray[Any]:
    return np.array([*labels, ""], dtype=object).take(np.nan_to_num(channel.values[rows], nan=-1).astype(np.int64))


def _write_csv(stream: StagedFile, campaign: Campaign, columns: dict[str, Channel], pieces: Iterator[Any]) -> None:
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    names = ["time", *columns, *["data"] * campaign.simulated]
    unit = "us" if campaign.start_us % 1_000_000 or campaign.step_s % 1 else "s"
    csv.writer(header := io.StringIO(), lineterminator="\n").writerow(names)
    stream.write(header.getvalue().encode("utf-8-sig"))
    for rows, times_us in pieces:
        stream.check()
        arrays = [times_us.astype("datetime64[us]").astype(f"datetime64[{unit}]")]
        for each in columns.values():
            values = _texts(each, rows, list(map(inert, each.labels))) if each.labels else each.values[rows]
            arrays.append(pa.array(values, from_pandas=True))
        arrays += [pa.repeat("simulated", rows.size)] * campaign.simulated
        options = arrow_csv.WriteOptions(include_header=False, batch_size=1 << 14)
        arrow_csv.write_csv(pa.table(arrays, names), stream, options)


def _write_hdf5(stream: StagedFile, campaign: Campaign, columns: dict[str, Channel], pieces: Iterator[Any]) -> None:
    import h5py

    growing = {"shape": (0,), "maxshape": (None,), "chunks": (1 << 15,), "compression": 1, "shuffle": True}
    with h5py.File(stream, "w") as file:
        file.attrs.update(
            {"written_by": f"Driftcurve {VERSION}", "data": "simulated" if campaign.simulated else "measured"}
        )
        time = file.create_dataset("time", dtype=np.int64, **growing)
        time.attrs["units"] = "microseconds since 1970-01-01"
        for name, each in columns.items():
            dataset = file.create_dataset(
                name, dtype=h5py.string_dtype() if each.labels else each.values.dtype, **growing
            )
            dataset.attrs.update({"long_name": each.name, "units": each.unit})
        for rows, times_us in pieces:
            stream.check()
            values = {n: _texts(c, rows, list(c.labels)) if c.labels else c.values[rows] for n, c in columns.items()}
            for name, piece in {"time": times_us, **values}.items():
                file[name].resize((file[name].size + rows.size,))
                file[name][file[name].size - rows.size :] = piece


def write_ten_minute(campaign: Campaign, path: Path) -> None:
    """Write each channel's mean, SD, minimum and maximum in every 10-minute period that has a value."""
    import pandas as pd

    columns = {}
    for name, channel in campaign.channels.items():
        statistics = campaign.statistics(channel)
        starts = (statistics.first + np.flatnonzero(statistics.count)) * PERIOD_US
        for field in FIELDS:
            columns[inert(f"{name} {field}")] = pd.Series(getattr(statistics, field)[statistics.count > 0], starts)
    table = pd.DataFrame(columns).sort_index().assign(**{"data": "simulated"} if campaign.simulated else {})
    table.index = pd.to_datetime(table.index, unit="us").rename("start")
    with sparing_inputs(campaign):
        write_whole(path, table.to_csv(float_format="%.10g").encode("utf-8-sig"), is_ten_minute)
