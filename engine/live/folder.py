"""Folders that loggers write to. Each look gives the campaign that a fresh import of their whole lines would."""

from __future__ import annotations

import dataclasses
import itertools
import os
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ..campaign.loading import Plan, campaign_of_tables, plan_import
from ..campaign.model import Campaign
from ..readers.formats import data_files
from ..readers.spool import Spool
from ..readers.table import NoRowsError, Request
from ..settings import Reading
from ..support.errors import InputError
from ..support.progress import Progress, part, silent
from .files import FollowedFile
from .shelf import Shelf

_ARRIVALS = 12
_QUIET_S = 1800.0
_revisions = itertools.count(1)


@dataclass(frozen=True)
class Trouble:
    """With a file, or with all of them together."""

    message: str
    setting: str | None = None  # that can correct it
    path: Path | None = None
    is_empty: bool = False  # the file has no rows yet, which is no fault
    rows_stay: bool = False  # those that it gave before

    @classmethod
    def of(cls, error: InputError, path: Path | None = None, *, rows_stay: bool = False) -> Trouble:
        return cls(str(error), error.setting, path, isinstance(error, NoRowsError), rows_stay)


@dataclass(frozen=True)
class Look:
    """Two are equal if nothing has changed between them."""

    revision: int  # changes with the campaign
    campaign: Campaign | None = field(default=None, compare=False)
    problem: Trouble | None = None  # why the files give none
    rows: Mapping[Path, int] = field(default_factory=dict)  # of each file that is in it
    rewrites: Mapping[Path, int] = field(default_factory=dict)
    unread: tuple[Trouble, ...] = ()
    unfinished: tuple[Path, ...] = ()  # their last lines are held back
    away: tuple[Path, ...] = ()  # out of reach; what was read of them stays
    quiet_since_s: float | None = None  # when a file last changed, if that is unusually long ago


class FollowedFolder:
    """Any thread may look, and one at a time does."""

    def __init__(self, paths: str | PathLike[str] | Iterable[str | PathLike[str]]) -> None:
        self.paths = [Path(paths)] if isinstance(paths, str | PathLike) else list(map(Path, paths))
        self._listed: dict[Path, list[Path]] = {path: [] for path in self.paths}
        self._drives: dict[Path, int] = {}
        self._files: dict[Path, FollowedFile] = {}
        self._shelf, self._precedents, self._turn = Shelf(), list[Any](), threading.Lock()
        self._plan: tuple[Reading, Plan] | None = None
        self._built_from: object = None
        self._built = Look(0)
        self._arrivals_s: list[float] = []

    def look(self, reading: Reading | None = None, progress: Progress = silent) -> Look:
        """Faults of the files are in the answer, and not raised."""
        while not self._turn.acquire(timeout=0.05):
            progress(0, "Looking at the folder")
        try:
            return self._look(reading or Reading(), progress)
        finally:
            self._turn.release()

    def _look(self, reading: Reading, progress: Progress) -> Look:
        away = tuple(path for path in self.paths if not self._list(path))
        listed = list(dict.fromkeys(path for each in self._listed.values() for path in each))
        try:
            if not (away and self._plan and self._plan[0] == reading):  # recipes may be out of reach too
                self._plan = reading, plan_import(listed, reading)
        except (InputError, OSError) as error:
            problem = Trouble.of(error if isinstance(error, InputError) else InputError(f"{error}."))
            self._build_anew(problem)
            return dataclasses.replace(self._built, problem=problem, away=away)
        plan, resting = self._plan[1], {path for each in away for path in self._listed[each]}
        series = [path for path in listed if path not in plan.descriptions]
        self._files = {path: self._files.get(path) or FollowedFile(path) for path in series}
        for i, (path, file) in enumerate(self._files.items()):
            if path not in resting:
                within = part(progress, 0.8 * i / len(series), 0.8 * (i + 1) / len(series))
                file.update(Request(path, str(path), plan.reading, self._shelf, within, precedents=self._precedents))
        files = self._files.values()
        read = [each for each in files if each.source]
        if self._built_from != (key := (plan, [each.version for each in read])):
            self._build_anew(None)
            self._built, self._built_from = self._with_campaign(plan, read, progress), key
        return dataclasses.replace(
            self._built,
            rows={each.path: each.source.rows for each in files if each.source},
            rewrites={each.path: each.rewrites for each in files if each.rewrites},
            unread=tuple(
                Trouble.of(e, x.path, rows_stay=bool(x.source)) for x in files if (e := x.hindrance or x.fault)
            ),
            unfinished=tuple(each.path for each in files if each.is_unfinished),
            away=away,
            quiet_since_s=None if away else self._quiet_since_s(),
        )

    def _list(self, path: Path) -> bool:
        """False if it is out of reach. Where a drive was mounted, an empty folder of another drive may be left."""
        try:
            try:
                found = data_files([path])
            except InputError:  # it holds none
                found = []
            if path.is_dir():  # asked afterwards, as a listing passes over what it cannot reach
                os.scandir(path).close()
            drive = path.stat().st_dev
        except OSError:
            return False
        if not found and self._listed[path] and drive != self._drives[path]:
            return False
        self._listed[path], self._drives[path] = found, drive
        return True

    def _build_anew(self, reason: object) -> None:
        """Let go of the campaign, so that memory need not hold two."""
        if reason is None or reason != self._built_from:
            self._built, self._built_from = Look(next(_revisions)), reason

    def _with_campaign(self, plan: Plan, read: list[FollowedFile], progress: Progress) -> Look:
        if not read:
            return self._built
        tables, sources = [x for each in read for x in each.tables()], [each.source for each in read if each.source]
        try:
            with Spool() as spool:
                campaign = campaign_of_tables(plan, tables, sources, spool, part(progress, 0.8, 1))
        except InputError as error:
            return Look(self._built.revision, problem=Trouble.of(error.with_traceback(None)))
        return Look(self._built.revision, campaign)

    def _quiet_since_s(self) -> float | None:
        """Loggers that deliver once a day are not quiet in between."""
        times_s = {each.modified_s for each in self._files.values() if each.source}
        self._arrivals_s = sorted(times_s.union(self._arrivals_s))[-_ARRIVALS:]
        if not (campaign := self._built.campaign):
            return None
        pauses_s = sorted(b - a for a, b in zip(self._arrivals_s, self._arrivals_s[1:], strict=False))
        usual_s = max(pauses_s[-2:][:1], default=0.0)  # the longest may have been an outage
        is_quiet = time.time() - self._arrivals_s[-1] > max(_QUIET_S, 3 * campaign.step_s, 2 * usual_s)
        return self._arrivals_s[-1] if is_quiet else None
