"""A change to any number of files that happens whole or not at all, and that refuses to destroy what is the user's."""

from __future__ import annotations

import contextlib
import contextvars
import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path

from . import interrupts
from .long_paths import unlimited
from .manifest import MANIFEST, Manifest, read_manifest
from .refusals import ChangedFileError, ForeignFileError, naming, refusal
from .staging import StagedFile, checksum, discard, filling, hidden_beside, sweep
from .swapping import locked, swap

PROJECT_SIGNATURE = b"Driftcurve project\n"  # in the room that HDF5 leaves free at the start of a file
FileTest = Callable[[Path], bool]
_CHANGED = "another program or another Driftcurve has changed it since it was opened, and that work would be lost."
_current: contextvars.ContextVar[Transaction | None] = contextvars.ContextVar("transaction", default=None)


@contextlib.contextmanager
def transaction(*, replace: bool = False) -> Iterator[Transaction]:
    """All that is written in the block takes effect at its end. Inside another such block, it joins that one.

    With `replace`, the user has agreed to lose files that Driftcurve did not write. Inputs and projects still stay.
    """
    if outer := _current.get():
        outer.replace |= replace
        yield outer
        return
    token = _current.set(outermost := Transaction(replace))
    try:
        yield outermost
        outermost.commit()
    finally:
        _current.reset(token)
        outermost.clean_up()


def write_whole(path: Path, content: bytes, is_ours: FileTest) -> None:
    """See `Transaction.open`."""
    with transaction() as writing, writing.open(path, is_ours) as stream:
        stream.write(content)


def begins_with(path: Path, *starts: bytes) -> bool:
    with contextlib.suppress(OSError), unlimited(path).open("rb") as stream:
        return stream.read(max(map(len, starts))).startswith(starts)
    return False


def real(path: Path) -> Path:
    """Where a file truly is. Writing there lets a link stay a link."""
    try:
        return unlimited(Path(os.path.realpath(unlimited(path))))
    except OSError:  # on Windows, not every drive can say
        return unlimited(path.absolute())


@dataclass(frozen=True)
class _Output:
    path: Path  # as the user named it
    staged: Path
    is_ours: FileTest
    is_project: bool


@dataclass(frozen=True)
class _Set:
    folder: Path
    key: str
    sums: dict[str, str]
    unlisted: Callable[[], Iterable[str]]
    serves: FileTest
    earlier: set[str] = field(default_factory=set)  # the last run's files, which are only known under the lock


class Transaction:
    def __init__(self, replace: bool) -> None:
        self.replace = replace
        self.kept: list[Path] = []  # files of an earlier run that stay, as they were edited or are inputs
        self._inputs: list[FileTest] = []
        self._expected: dict[Path, str | None] = {}
        self._outputs: dict[Path, _Output] = {}  # by their real path
        self._sets: list[_Set] = []
        self._new_folders: list[Path] = []
        self._afterwards: list[Callable[[], object]] = []

    def protect(self, is_input: FileTest) -> None:
        """Never replace or remove a file that passes this test."""
        self._inputs.append(is_input)

    def expect(self, path: Path, sha256: str | None) -> None:
        """Refuse if by the end a file with other content lies there. The first word on a file holds."""
        self._expected.setdefault(real(path), sha256)

    def after_commit(self, action: Callable[[], object]) -> None:
        """Do this once files have been written, before any interrupt can act."""
        self._afterwards.append(action)

    def check(self, path: Path, is_ours: FileTest, *, is_project: bool = False) -> None:
        """Raise InputError if what lies at `path` may not be replaced. Call it to fail before long work."""
        with naming(path):
            if not (file := unlimited(path)).exists():
                return
            if not file.is_file():
                raise refusal(
                    path, f"it is {'a folder' if file.is_dir() else 'no ordinary file'}. Choose another name."
                )
            file.open("rb").close()  # one that cannot be read might be anything, also a project
            if not is_project and begins_with(file, PROJECT_SIGNATURE):
                raise refusal(path, "it is a project. Choose another name.")
            if not (is_project and is_ours(file)) and self._is_input(file):
                raise refusal(path, "it is one of the inputs. Choose another name or folder.")
            if not (file.stat().st_mode & 0o222 and os.access(file, os.W_OK)):
                raise refusal(path, "it is write-protected. Lift that, or choose another name or folder.")
            if file.stat().st_size and not (self.replace or is_ours(file)):
                cause = "a file of this name is there that Driftcurve did not write, or that was edited since."
                raise refusal(path, f"{cause} Move it, or choose another name or folder.", ForeignFileError)

    def open(self, path: Path, is_ours: FileTest, *, is_project: bool = False) -> AbstractContextManager[StagedFile]:
        """A file to fill. `is_ours` tells whether one that lies at `path` is an earlier output of this kind."""
        self.check(path, is_ours, is_project=is_project)
        return self._stage(path, is_ours, is_project)

    def write_set(
        self,
        folder: Path,
        key: str,
        files: Mapping[str, bytes],
        unlisted: Callable[[], Iterable[str]],
        serves: FileTest = lambda _path: False,
    ) -> list[Path]:
        """Make `files` the set `key` of a folder, in place of the last run's. The first marks the set as whole.

        `unlisted` names the last run's files by their content, where the folder has no manifest of them. A file
        that `serves` as well as the new one of its name stays as it is.
        """
        sums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        file_set = _Set(folder, key, sums, unlisted, serves)
        for name, content in files.items():
            with self._stage(folder / name, lambda path: path.name in file_set.earlier) as stream:
                stream.write(content)
        self._sets.append(file_set)
        return [folder / name for name in files]

    def commit(self) -> None:
        folders = {each.parent for each in self._outputs} | {real(each.folder) for each in self._sets}
        if not (folders := set(filter(Path.is_dir, folders))):
            return
        with contextlib.ExitStack() as stack:
            for folder in sorted(folders):
                stack.enter_context(locked(folder))
            manifests, stale = dict[Path, Manifest](), list[Path]()
            for file_set in self._sets:
                if (folder := real(file_set.folder)) in folders:
                    with naming(file_set.folder):
                        stale += self._settle(file_set, manifests.setdefault(folder, read_manifest(folder)))
            for folder, manifest in manifests.items():
                with self.open(folder / MANIFEST, lambda _path: True) as stream:
                    stream.write(json.dumps(manifest, indent=1).encode())
            for target, each in self._outputs.items():
                self.check(each.path, each.is_ours, is_project=each.is_project)
                with naming(each.path):
                    if target in self._expected and checksum(target) not in (None, self._expected[target]):
                        raise refusal(each.path, _CHANGED, ChangedFileError)
            with interrupts.held():
                swap({target: each.staged for target, each in self._outputs.items()} | dict.fromkeys(stale))
                self._outputs, self._new_folders = {}, []
                stack.close()
                for action in self._afterwards:
                    action()

    def clean_up(self) -> None:
        if self._outputs or self._new_folders:
            with interrupts.held():
                for each in self._outputs.values():
                    discard(each.staged)
                for folder in reversed(self._new_folders):
                    with contextlib.suppress(OSError):
                        folder.rmdir()

    def _is_input(self, path: Path) -> bool:
        return any(is_input(path) for is_input in self._inputs)

    @contextlib.contextmanager
    def _stage(self, path: Path, is_ours: FileTest, is_project: bool = False) -> Iterator[StagedFile]:
        if (target := real(path)) in self._outputs:
            raise refusal(path, "two outputs have this name. Give each its own.")
        with naming(path):
            for folder in reversed(target.parents):
                if folder.is_file():
                    raise refusal(path, f"the file {folder} is in the way of its folder. Choose another folder.")
                if not folder.exists():
                    self._new_folders.append(folder)
                    folder.mkdir(exist_ok=True)
            sweep(target, ".part")
            self._outputs[target] = _Output(path, staged := hidden_beside(target, ".part"), is_ours, is_project)
            with filling(staged) as stream:
                yield stream
            if target.is_file() and os.name != "nt":  # its one mode is read-only, and such a file cannot be discarded
                with contextlib.suppress(OSError):  # not every file system has modes
                    shutil.copymode(target, staged)

    def _settle(self, file_set: _Set, manifest: Manifest) -> list[Path]:
        """Find the last run's files, and enter this run's in the manifest. Returns those that this run lacks."""
        folder, listed, stale = unlimited(file_set.folder), manifest.get(file_set.key, {}), []
        for name, sha256 in listed.items():
            with naming(folder / name):  # a spreadsheet may not even let it be read
                file_set.earlier.update([name] if checksum(folder / name) == sha256 else [])
        file_set.earlier.update(() if listed else file_set.unlisted())
        manifest[file_set.key] = file_set.sums
        for name in file_set.sums:
            if (folder / name).is_file() and file_set.serves(folder / name):
                discard(self._outputs.pop(real(folder / name)).staged)
        for path in (folder / name for name in sorted((listed.keys() | file_set.earlier) - file_set.sums.keys())):
            if path.name in file_set.earlier and not path.is_symlink() and not self._is_input(path):
                self.check(path, lambda _path: True)
                stale.append(real(path))
            elif path.exists():
                self.kept.append(file_set.folder / path.name)
        return stale
