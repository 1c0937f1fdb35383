"""Which files are the inputs of an analysis, so that no output replaces one."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..support.errors import InputError
from ..support.writing.long_paths import reachable
from ..support.writing.transaction import FileTest, Transaction, transaction

if TYPE_CHECKING:
    from ..settings import Settings
    from .model import Campaign, Source


@contextlib.contextmanager
def sparing_inputs(
    campaign: Campaign | None, settings: Settings | None = None, *, replace: bool = False
) -> Iterator[Transaction]:
    """A transaction that knows the inputs by their content. A project holds no paths, and files get moved."""
    with transaction(replace=replace) as writing:
        if campaign:
            writing.protect(lambda path: _is_source(path, campaign.sources))
        if settings:
            writing.protect(lambda path: _is_reference(path, settings) or _is_logo(path, settings))
        yield writing


def one_of(paths: Iterable[Path]) -> FileTest:
    """Whether a file is one of these, under any name."""
    known = set()
    for each in paths:
        with contextlib.suppress(OSError):
            known.add(_identity(each))
    return lambda path: _identity(path) in known


def _identity(path: Path) -> object:
    status = reachable(path).stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()  # some drives number no files


def _is_source(path: Path, sources: Iterable[Source]) -> bool:
    """Also one that was renamed, or that its logger has added to."""
    size_bytes, name = path.stat().st_size, path.name.casefold()
    alike = [
        x for x in sources if x.size_bytes == size_bytes or (x.name.casefold() == name and x.size_bytes < size_bytes)
    ]
    sums = {length: _checksum_of_start(path, length) for length in {each.size_bytes for each in alike}}
    return any(sums[each.size_bytes] == each.sha256 for each in alike)


def _checksum_of_start(path: Path, length: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while piece := stream.read(min(length - stream.tell(), 1 << 22)):
            digest.update(piece)
    return digest.hexdigest()


def _is_reference(path: Path, settings: Settings) -> bool:
    """By its checksum; or by its name and points, for settings that hold none and a file that was saved again."""
    reference = settings.reference
    if not reference.points:
        return False
    from ..readers.reference import MAX_BYTES, load_reference

    size_bytes = path.stat().st_size
    if reference.sha256 and size_bytes <= MAX_BYTES and _checksum_of_start(path, size_bytes) == reference.sha256:
        return True
    if path.stem.casefold() == reference.name.casefold():
        with contextlib.suppress(InputError):
            return load_reference(path).points == reference.points
    return False


def _is_logo(path: Path, settings: Settings) -> bool:
    logo = settings.report.logo_bytes
    return bool(logo) and path.stat().st_size == len(logo) and path.read_bytes() == logo
