"""Puts staged files in their targets' places, all or none.

One file is renamed over its target. For several, a journal in each folder first notes where the old files will go, as
SQLite's does. All old files leave before the first new one comes, so two runs never lie side by side. Removing the
journal completes the change, and the next writer undoes one whose journal is still there.
"""

from __future__ import annotations

import contextlib
import errno
import json
import math
import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path

from ..errors import InputError
from .held_files import move, remove
from .long_paths import plain
from .refusals import naming
from .staging import checksum, discard, filling, hidden_beside, sweep

JOURNAL = ".driftcurve-journal"
LOCK = ".driftcurve-lock"
_WAIT_S = 30.0
_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOTSUP)  # some network drives


@dataclass(frozen=True)
class _Entry:
    name: str
    backup: str | None  # where the old file goes, if there is one
    sha256: str | None  # of the new file, if there is one


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other Driftcurves from changing a folder, and undo what a killed one left half done."""
    import filelock

    lock = filelock.FileLock(folder / LOCK, timeout=_WAIT_S)
    try:
        with naming(folder):
            try:
                lock.acquire()
            except filelock.Timeout:
                raise InputError(
                    f"{plain(folder)}: another Driftcurve is writing here. Try again when it is done."
                ) from None
            except OSError as error:
                if error.errno not in _NO_LOCKS_HERE:
                    raise
            if (folder / JOURNAL).exists():
                _undo(folder, _read_journal(folder))
        yield
    finally:
        if lock.is_locked and sys.platform != "win32":  # there, releasing removes it
            discard(folder / LOCK)  # a waiter notices that, and locks a new one
        lock.release()


def swap(staged: Mapping[Path, Path | None]) -> None:
    """By target; None removes it. The folders must be locked. The first target is the first to go, the last to come."""
    target, new = next(iter(staged.items()))
    if len(staged) == 1 and new:
        with naming(target):
            move(new, target)
        _sync(target.parent)
        return
    backups = {target: hidden_beside(target, ".old").name for target in staged if target.exists()}
    folders: dict[Path, list[_Entry]] = {}
    for target, new in staged.items():
        with naming(target):
            entry = _Entry(target.name, backups.get(target), checksum(new) if new else None)
        folders.setdefault(target.parent, []).append(entry)
    try:
        for folder, entries in folders.items():
            with naming(folder), filling(folder / JOURNAL) as stream:
                stream.write(json.dumps(list(map(astuple, entries))).encode())
            _sync(folder)
        for target, backup in backups.items():
            with naming(target):
                move(target, target.with_name(backup))
        for target, new in reversed(list(staged.items())):
            if new:
                with naming(target):
                    move(new, target)
        for folder in folders:
            _sync(folder)
            with naming(folder):
                remove(folder / JOURNAL)
    except BaseException as cause:
        _undo_all(folders, cause)
        raise
    for folder in folders:
        _sync(folder)
    for target in staged:
        sweep(target, ".old", -math.inf)


def _undo_all(folders: Mapping[Path, list[_Entry]], cause: BaseException) -> None:
    stuck = []
    for folder, entries in folders.items():
        try:
            _undo(folder, entries)
        except OSError:
            stuck.append(plain(folder))
    if stuck:
        raise InputError(
            f"{cause} Nor could the earlier files in {', '.join(stuck)} be put back. They lie there under hidden names "
            "that end in .old, and return when Driftcurve next writes there.".strip()
        ) from cause


def _undo(folder: Path, entries: list[_Entry]) -> None:
    """Can itself be cut off and repeated. A file that is not the new one stays, whatever its name."""
    moved = [each for each in entries if each.backup is None or (folder / each.backup).exists()]
    for each in moved:
        if each.sha256 and checksum(folder / each.name) == each.sha256:
            remove(folder / each.name)
    for each in reversed(moved):
        if each.backup and not (folder / each.name).exists():
            move(folder / each.backup, folder / each.name)
    _sync(folder)
    remove(folder / JOURNAL)


def _read_journal(folder: Path) -> list[_Entry]:
    try:
        entries = [_Entry(*each) for each in json.loads((folder / JOURNAL).read_bytes())]
        return [each for each in entries if all(Path(name).name == name for name in (each.name, each.backup or ""))]
    except (ValueError, TypeError):  # cut off while it was written, and so before any file had moved
        return []


def _sync(folder: Path) -> None:
    """Bring a folder's names to the disk. Windows and some file systems cannot, and need not."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
