"""One followed file: its tables, kept in step with it by reading no more than has changed."""

from __future__ import annotations

import contextlib
import dataclasses
import errno
import itertools
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..campaign.layouts.rows import copy_of
from ..campaign.model import Source
from ..readers.formats import is_plain_text, read_tables
from ..readers.hawc2 import pair_of
from ..readers.table import Growing, Request, Table
from ..settings import Reading
from ..support.errors import InputError
from .content import Content, fetch
from .last_line import whole_bytes

CHECKED_SEGMENTS = 16  # at each look, of a file that grows in place
_COARSE_S = 5.0  # within this long, a drive may give two versions of a file the same time
_versions = itertools.count(1)


class FollowedFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.source: Source | None = None  # None while it gives no rows
        self.fault: InputError | None = None  # of its content
        self.hindrance: InputError | None = None  # why it cannot be reached just now; its rows stay
        self.version = 0  # changes with its tables
        self.rewrites = 0  # how often its rows proved to be others than before
        self.is_unfinished = False  # its last line is held back
        self.modified_s = 0.0
        self._tables: list[Table] = []
        self._content, self._is_text = Content(path), True
        self._status: tuple[int, int, int, int] | None = None  # of the file, when `_content` was in step with it
        self._due: dict[int, None] = {}  # the segments still to be compared since the last change, in their turn
        self._parsed: tuple[Content, int] | None = None  # what the tables or the fault are of
        self._reading, self._bookmarks = Reading(), dict[Any, Any]()

    def tables(self) -> list[Table]:
        """Copies, which an import may change."""
        return [copy_of(each, text_columns=dict(each.text_columns)) for each in self._tables]

    def update(self, request: Request) -> None:
        """It may be cancelled at any point, and then goes on at the next call."""
        if request.reading != self._reading:
            self._reading, self._parsed, self._bookmarks = request.reading, None, {}
        try:
            self._follow_content(request, lambda: request.report(0))
            if self._parsed != (self._content, self._content.size_bytes):
                self._parse(request)
            self.hindrance = None
        except OSError as error:
            self.hindrance = InputError(f"{request.label}: cannot be read now: {str(error.strerror).rstrip('.')}.")
            self._status = None

    def _follow_content(self, request: Request, check: Callable[[], None]) -> None:
        found = self.path.stat()
        status = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
        if status == self._status and self._is_intact(list(self._due)[:CHECKED_SEGMENTS], check):
            return
        has_grown = self._status and self._status[0] == found.st_ino and self._status[1] < found.st_size
        self._status, self.modified_s = None, found.st_mtime
        self._is_text = is_plain_text(request, start := fetch(self.path, 0, 4096))
        size_bytes, self.is_unfinished = found.st_size, False
        if self._is_text:
            with contextlib.suppress(InputError):  # it is no text after all, as the reader will say
                size_bytes, self.is_unfinished = whole_bytes(self.path, found.st_size, start)
        known = self._content.segments
        self._due |= dict.fromkeys(known)
        in_turn = list(dict.fromkeys([*known[:1], *known[-2:], *self._due]))
        compared = in_turn[:CHECKED_SEGMENTS] if has_grown and self._is_text else in_turn
        if size_bytes < self._content.size_bytes or not self._is_intact(compared, check):
            self.rewrites += bool(self.source) and self._is_text  # a binary file changes throughout as it grows
            self._content, self._bookmarks, self._due = Content(self.path), {}, {}
        self._content.extend(size_bytes, check)
        if abs(time.time() - found.st_mtime) < _COARSE_S:
            self._due |= dict.fromkeys(self._content.segments)
        self._status = status

    def _is_intact(self, segments: list[int], check: Callable[[], None]) -> bool:
        if not self._content.is_intact(segments, check):
            self._status = None
            return False
        for number in segments:
            self._due.pop(number, None)
        return True

    def _parse(self, request: Request) -> None:
        content, tables, source, fault = self._content, list[Table](), None, None
        try:
            if self._is_text:
                growing = Growing(content.open, content.size_bytes, self._bookmarks)
                tables = read_tables(dataclasses.replace(request, growing=growing))
            else:
                with self._working_copy(request) as path:
                    tables = read_tables(dataclasses.replace(request, path=path))
            rows = sum(table.rows for table in tables)
            source = Source(self.path.name, tables[0].format, content.size_bytes, content.sha256, rows)
        except InputError as error:
            if isinstance(cause := error.__cause__, OSError) and cause.errno not in (None, errno.EINVAL):
                raise cause from None
            fault = type(error)(str(error), setting=error.setting)  # without its traceback, which holds the rows
        self._tables, self.source, self.fault, self.version = tables, source, fault, next(_versions)
        self._parsed = content, content.size_bytes

    @contextlib.contextmanager
    def _working_copy(self, request: Request) -> Iterator[Path]:
        """The libraries of binary formats keep a file open, and some lock it."""
        with request.spool.scratch_file() as scratch:
            path = scratch.with_name(self.path.name)
            with self._content.open() as source, path.open("wb") as target:
                shutil.copyfileobj(source, target)
            if (pair := pair_of(self.path)) and pair[0] != self.path:
                shutil.copyfile(pair[0], scratch.with_name(pair[0].name))
            yield path
