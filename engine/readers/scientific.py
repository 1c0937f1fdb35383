"""MATLAB up to version 7, classic NetCDF and TDMS, each through the field's own library."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .table import Request, Table
from .variables import Variable, axis_labels, read_variables


def read_matlab(request: Request) -> list[Table]:
    from scipy import io

    with request.path.open("rb") as stream:
        variables = list(_matlab_variables((), io.loadmat(stream, simplify_cells=True)))
    return read_variables(request, "MATLAB", variables)


def _matlab_variables(path: tuple[str, ...], struct: Mapping[str, Any]) -> Iterator[Variable]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _matlab_variables((*path, name), value)
        elif isinstance(value, np.ndarray) and not name.startswith("__"):
            is_text = value.dtype.kind == "O" and all(isinstance(each, str) for each in value.flat)
            if value.dtype.kind in "biufU" or is_text:
                yield Variable((*path, name), value.shape, value.__getitem__)


def read_classic_netcdf(request: Request) -> list[Table]:
    from scipy import io

    with request.path.open("rb") as stream, io.netcdf_file(stream, mmap=False) as file:
        plain = {
            name: Variable((name,), each.shape, each.data.__getitem__, each._attributes)
            for name, each in file.variables.items()
            if each.data.dtype.kind in "iuf"
        }
        variables = []
        for name, variable in plain.items():
            axes = enumerate(file.variables[name].dimensions if len(variable.shape) == 2 else ())
            labels = {i: axis_labels(plain[axis]) for i, axis in axes if axis in plain and variable.shape[i] <= 1000}
            variables.append(dataclasses.replace(variable, axis_labels=labels))
        return read_variables(request, "NetCDF", variables)


def read_tdms(request: Request) -> list[Table]:
    """Waveforms with the same start, increment and length share a time; other channels need a time channel."""
    import nptdms

    nptdms.log.log_manager.set_level(logging.ERROR)
    with request.path.open("rb") as stream, nptdms.TdmsFile.open(stream) as file:
        variables: list[Variable] = []
        clocks: dict[tuple[Any, ...], str] = {}
        for channel in (channel for group in file.groups() for channel in group.channels()):
            group, properties = channel.group_name, channel.properties
            timed = any(each.dtype.kind == "M" for each in file[group].channels())
            if properties.get("wf_increment", 0) > 0 and not timed:
                key = (group, len(channel), *map(properties.get, ("wf_start_time", "wf_start_offset", "wf_increment")))
                if key not in clocks:
                    clocks[key] = group if group not in clocks.values() else f"{group} {len(clocks) + 1}"
                    variables.append(_waveform_time(clocks[key], len(channel), properties))
                group = clocks[key]
            variables.append(Variable((group, channel.name), (len(channel),), _slicer(channel), properties))
        tables = read_variables(request, "TDMS", variables)
        if file.file_status.incomplete_final_segment:
            if not any(table.columns for table in tables):
                raise EOFError("no channel has a value")
            tables[0].notes.append("the file is cut short; the rows before the cut were read")
            tables[0].counts["cut_off_lines"] += 1
    return tables


def _slicer(channel: Any) -> Any:
    return lambda where: channel[where[0]]


def _waveform_time(group: str, rows: int, properties: Mapping[str, Any]) -> Variable:
    start = properties.get("wf_start_time")
    dated = isinstance(start, np.datetime64) and start > np.datetime64("1970")  # LabVIEW writes 1904 for none

    def read(where: tuple[slice, ...]) -> NDArray[Any]:
        return np.asarray(
            np.arange(*where[0].indices(rows)) * properties["wf_increment"] + properties.get("wf_start_offset", 0)
        )

    return Variable((group, "time"), (rows,), read, {"units": f"seconds since {start}" if dated else "s"})
