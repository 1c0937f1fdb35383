"""Packed files, told by content and unpacked to working copies, one member at a time."""

from __future__ import annotations

import bz2
import contextlib
import dataclasses
import functools
import gzip
import lzma
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from ..support.errors import InputError
from ..support.progress import part, silent
from .encoding import is_binary
from .hawc2 import is_sel
from .table import Request

MAX_UNPACKED_BYTES = 200_000_000_000
MAX_RATIO = 500  # measured data pack by 3 to 50, and gzip reaches 1,000 on blanks
MAX_WORKBOOK_BYTES = 2_000_000_000
MAX_MEMBERS = 100_000
_FREE_BYTES = 50_000_000  # so small a file may have any ratio
_PREVIEW_BYTES = 2_000_000
_PIECE_BYTES = 1 << 20
_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    b"]\0\0": lzma.open,
    b"BZh": bz2.open,
}
_NOT_DATA = (".pdf", ".md", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".xml", ".html", ".json", ".toml", ".ini", ".py")


def is_data_name(name: str) -> bool:
    """Whether a member of a folder or an archive may hold data."""
    path = PurePosixPath(name.casefold())
    paper = path.suffix in (*_NOT_DATA, ".driftcurve", ".tdms_index") or path.name.startswith(
        ("readme", "licen", "thumbs.db")
    )
    return not is_hidden(name) and not paper


def is_hidden(name: str) -> bool:
    parts = PurePosixPath(name.casefold()).parts
    return any(each.startswith((".", "~$", "__macosx")) for each in parts if each not in (".", ".."))


def packing(request: Request, start: bytes) -> str | None:
    """ "stream", "zip", "tar" or "workbook", or None for a file that is not packed."""
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(request.path) as archive:
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return "zip"
            _require_size(request, sum(each.file_size for each in archive.infolist()), MAX_WORKBOOK_BYTES)
            return "workbook"
    if start[257:262] == b"ustar":
        return "tar"
    return "stream" if start.startswith(tuple(_STREAMS)) and (start[:3] != b"BZh" or start[4:10] == b"1AY&SY") else None


def members(request: Request, kind: str, start: bytes) -> Iterator[tuple[Request, str]]:
    """A request and a file name for each member. Its working copy lasts until the next is asked for."""
    with contextlib.ExitStack() as stack:
        raw = stack.enter_context(request.path.open("rb"))
        entries: list[tuple[str, int, Callable[[], Any]]]
        if kind == "zip":
            zipped = stack.enter_context(zipfile.ZipFile(raw))
            files = [each for each in zipped.infolist() if not each.is_dir()]
            entries = [(each.filename, each.file_size, functools.partial(zipped.open, each)) for each in files]
        elif kind == "tar":
            tarred = stack.enter_context(tarfile.open(fileobj=raw, mode="r:"))
            entries = [(e.name, e.size, functools.partial(tarred.extractfile, e)) for e in tarred if e.isfile()]
        else:
            opener = next(opener for magic, opener in _STREAMS.items() if start.startswith(magic))
            entries = [("", 0, lambda: opener(raw))]
        entries = sorted((entry for entry in entries if is_data_name(entry[0])), key=lambda entry: entry[0])
        if not 0 < len(entries) <= MAX_MEMBERS:
            raise InputError(f"{request.label}: the archive must hold from 1 to {MAX_MEMBERS:,} data files.")
        _require_size(request, sum(size for _, size, _ in entries))
        sels = _hawc2_sels(entries)
        paired = set(map(_sel_name, sels))
        entries = [entry for entry in entries if entry[0].casefold() not in paired]
        for i, (name, _, open_member) in enumerate(entries[:1] if request.preview else entries):
            progress = part(request.progress, i / len(entries), (i + 1) / len(entries))
            with request.spool.scratch_file() as path, open_member() as source:
                member = dataclasses.replace(
                    request, path=path, label=f"{request.label}/{name}" if name else request.label
                )
                _copy(request, source, dataclasses.replace(member, progress=part(progress, 0, 0.3)), raw)
                if name in sels:
                    with sels[name]() as sel:
                        _copy(
                            request,
                            sel,
                            dataclasses.replace(member, path=path.with_suffix(".sel"), progress=silent),
                            raw,
                        )
                yield dataclasses.replace(member, progress=part(progress, 0.3, 1)), PurePosixPath(name).name


def _hawc2_sels(entries: list[tuple[str, int, Callable[[], Any]]]) -> dict[str, Callable[[], Any]]:
    """For each .dat that is a HAWC2 result, what opens its .sel."""
    openers, sels = {name.casefold(): opener for name, _, opener in entries}, {}
    for name, _, _ in entries:
        if name.casefold().endswith(".dat") and (opener := openers.get(_sel_name(name))):
            with opener() as stream:
                if is_sel(stream.read(4096)):
                    sels[name] = opener
    return sels


def _sel_name(dat_name: str) -> str:
    return dat_name.casefold().removesuffix(".dat") + ".sel"


def _copy(archive: Request, source: IO[bytes], member: Request, raw: IO[bytes]) -> None:
    packed_bytes, written = archive.path.stat().st_size, 0
    with member.spool.writing():
        target = member.path.open("wb", buffering=0)
    with target:
        enough = MAX_UNPACKED_BYTES
        while written <= enough and (piece := source.read(_PIECE_BYTES)):
            member.report(raw.tell() / packed_bytes)
            if member.preview and not written and not is_binary(piece[:4096]):
                enough = _PREVIEW_BYTES
            written += len(piece)
            _require_size(archive, written, packed_bytes=raw.tell())
            with member.spool.writing():
                while piece:
                    piece = piece[target.write(piece) :]


def _require_size(
    request: Request, size_bytes: int, limit_bytes: int = MAX_UNPACKED_BYTES, packed_bytes: int = 0
) -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"{request.label}: it unpacks to more than the limit of {limit_bytes / 1e9:g} GB.")
    if size_bytes > max(_FREE_BYTES, MAX_RATIO * (packed_bytes or request.path.stat().st_size)):
        raise InputError(
            f"{request.label}: it unpacks to over {MAX_RATIO:,} times its size, which no measured data do."
        )
