"""HAWC2 results: the values in a .dat, as text or binary, and their names in the .sel beside it."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import counted, quoted
from .batches import batch_rows, read_batches
from .blocks import MAX_LINE_CHARS
from .encoding import decoded
from .names import tidy
from .simulated import HAWC2, as_simulated
from .table import Request, Table

_SIZES = re.compile(r"Scans\s+Channels\s+Time \[sec\]\s+Format\s+(\d+)\s+(\d+)\s+(\d*\.?\d+)\s+(\w+)")
_MAX_SEL_BYTES = 5_000_000
_NAME_CHARS, _UNIT_CHARS = 30, 11
_TEXT_PRECISION = 1e-5  # six digits
_TIME = "Time"


@dataclass(frozen=True)
class _Sel:
    scans: int
    step_s: float
    header: list[tuple[str, str]]
    scales: Floats | None  # of a binary file


def is_sel(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"____") and bool(
        re.search(rb"Scans\s+Channels\s+Time", start)
    )


def pair_of(path: Path) -> tuple[Path, Path] | None:
    """The .sel and the .dat of the result that this file is a part of, whether the .dat is there or not."""
    if path.suffix.casefold() not in (".sel", ".dat", ""):  # a working copy has no suffix
        return None
    with contextlib.suppress(OSError, ValueError):
        sel = _beside(path, ".sel")
        with sel.open("rb") as stream:
            if is_sel(stream.read(4096)):
                return sel, _beside(path, ".dat") if path.suffix.casefold() == ".sel" else path
    return None


def _beside(path: Path, suffix: str) -> Path:
    if path.suffix.casefold() == suffix:
        return path
    spellings = [path.with_suffix(suffix), path.with_suffix(suffix.upper())][:: -1 if path.suffix.isupper() else 1]
    return next(filter(Path.is_file, spellings), spellings[0])


def is_hawc2_name(name: str) -> bool:
    """Whether a channel's name is one that only HAWC2 gives, which shows its results in another container."""
    return bool(re.match(r"\s*(WSP gl\. coo\.|Ae rot\. |bea\d angle)", name))


def told_apart(names: Sequence[str], descriptions: Sequence[str]) -> list[str]:
    """HAWC2 names a kind of sensor, and only the description says which one it is."""
    counts = Counter(map(tidy, names))
    return [
        tidy(f"{name}: {description}" if counts[tidy(name)] > 1 and tidy(description) not in ("", tidy(name)) else name)
        for name, description in zip(names, descriptions, strict=True)
    ]


def read_hawc2(request: Request) -> list[Table]:
    pair = pair_of(request.path)
    if not pair or not pair[1].is_file():
        raise InputError(
            f"{request.label}: this is the .sel of a HAWC2 result, which only names the channels. "
            "Its values are in a .dat of the same name, which must lie beside it."
        )
    sel, data = _read_sel(request.label, pair[0]), pair[1]
    size = batch_rows(request, len(sel.header))
    time_at = next((i for i, (name, _) in enumerate(sel.header) if name == _TIME), None)
    read = _text_blocks if sel.scales is None else _binary_blocks

    def batches() -> Iterator[list[pa.Array]]:
        start, first_s = 0, sel.step_s
        for block in read(request.label, data, sel, size):
            steps_s = sel.step_s * np.arange(start, start + block.shape[1])
            if time_at is None:
                block = np.vstack([first_s + steps_s, block])
            else:
                stored_s = block[time_at]
                # Sixteen bits, or six digits, cannot hold the times of a long run.
                coarse_s = _TEXT_PRECISION * np.abs(stored_s).max() if sel.scales is None else sel.scales[time_at]
                first_s = first_s if start else _first_time(stored_s - steps_s, sel.step_s, coarse_s)
                even_s = first_s + steps_s
                block[time_at] = even_s if np.abs(even_s - stored_s).max() <= 1.5 * coarse_s else stored_s
            start += block.shape[1]
            yield [pa.array(each) for each in block]

    header = [(_TIME, "s")] * (time_at is None) + sel.header
    return [read_batches(as_simulated(request, _TIME), HAWC2, header, sel.scans, batches())]


def _first_time(estimates_s: Floats, step_s: float, coarse_s: float) -> float:
    """A whole number of steps, if that fits."""
    mean_s = float(np.mean(estimates_s))
    whole_s = float(np.rint(mean_s / step_s)) * step_s
    return whole_s if abs(whole_s - mean_s) <= coarse_s else mean_s


def _read_sel(label: str, path: Path) -> _Sel:
    with path.open("rb") as stream:
        text = decoded(label, stream.read(_MAX_SEL_BYTES)).expandtabs()
    if not (sizes := _SIZES.search(text)):
        raise InputError(f"{label}: its .sel is damaged or cut short; it does not give the scans and the channels.")
    scans, channels, duration_s, format = int(sizes[1]), int(sizes[2]), float(sizes[3]), sizes[4].upper()
    if format not in ("ASCII", "BINARY"):
        raise InputError(f"{label}: its .sel gives the format {quoted(format)}; only ASCII and BINARY are read.")
    if not scans * channels * duration_s:
        raise InputError(f"{label}: the file holds no rows, according to its .sel.")
    listing, _, factors = text[sizes.end() :].partition("Scale factors:")
    lines = list(re.finditer(r"^ *(\d+) +(?=\S).*", listing, re.MULTILINE))
    if [int(line[1]) for line in lines] != list(range(1, len(lines) + 1)) or len(lines) != channels:
        raise InputError(f"{label}: its .sel is damaged or cut short; it lists {len(lines)} of {channels} channels.")
    # The fields have fixed widths, and a few names start one place late.
    name_at = min(len(line[0]) - len(line[0].lstrip().removeprefix(line[1]).lstrip()) for line in lines)
    unit_at = name_at + _NAME_CHARS
    names, units, descriptions = (
        [line[0][slice(*span)].strip() for line in lines]
        for span in itertools.pairwise((name_at, unit_at, unit_at + _UNIT_CHARS, None))
    )
    scales = None
    if format == "BINARY":
        scales = np.array([_number(each) for each in factors.split()])
        if scales.size != channels or not re.search(r"[Ee][-+]\d\d+\s*$", factors):
            raise InputError(
                f"{label}: its .sel is damaged or cut short; it needs {counted(channels, 'scale factor')}."
            )
    return _Sel(scans, duration_s / scans, list(zip(told_apart(names, descriptions), units, strict=True)), scales)


def _binary_blocks(label: str, path: Path, sel: _Sel, size: int) -> Iterator[Floats]:
    """One channel after another, as 16-bit integers."""
    assert sel.scales is not None
    if (found := path.stat().st_size) != (needed := 2 * sel.scans * sel.scales.size):
        cause = "is cut short" if found < needed else "is too long"
        raise InputError(f"{label}: the .dat {cause}, or belongs to another .sel: {found:,} bytes, not {needed:,}.")
    with path.open("rb") as stream:
        for start in range(0, sel.scans, size):
            block = np.empty((sel.scales.size, min(size, sel.scans - start)))
            for i, scale in enumerate(sel.scales):
                stream.seek(2 * (i * sel.scans + start))
                block[i] = np.frombuffer(stream.read(2 * block.shape[1]), "<i2") * scale
            yield block


def _text_blocks(label: str, path: Path, sel: _Sel, size: int) -> Iterator[Floats]:
    width, done = len(sel.header), 0
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        lines = enumerate(iter(lambda: stream.readline(MAX_LINE_CHARS), ""), 1)
        rows = (_text_row(f"{label}, line {i}", line, width) for i, line in lines if not line.isspace())
        while block := list(itertools.islice(rows, size)):
            done += len(block)
            yield np.array(block).T
    if done != sel.scans:
        cause = "is cut short" if done < sel.scans else "is too long"
        raise InputError(f"{label}: the .dat {cause}, or belongs to another .sel: {done:,} scans, not {sel.scans:,}.")


def _text_row(place: str, line: str, width: int) -> Floats:
    cells = line.split()
    if len(cells) != width or not (line[-1].isspace() or len(cells[-1].lstrip("-")) >= len(cells[0].lstrip("-"))):
        raise InputError(
            f"{place}: not the {width} whole values that the .sel lists; the .dat is damaged or cut short."
        )
    try:
        return np.array(cells, dtype=np.float64)
    except ValueError:
        pass
    try:
        return np.array([_number(cell) for cell in cells])
    except ValueError:
        raise InputError(f"{place}: it holds text where HAWC2 writes numbers, so the .dat is damaged.") from None


def _number(cell: str) -> float:
    """Fortran drops the E before an exponent of three digits, and writes stars for what does not fit."""
    return float(re.sub(r"(?<=\d)(?=[-+]\d{3}$)", "E", cell)) if cell.strip("*") else np.nan
