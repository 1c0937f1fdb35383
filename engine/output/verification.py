"""Whether the results that a project holds still follow from its data and settings."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ..analysis.pipeline import analyse
from ..campaign.model import Source
from ..campaign.project import load_project, read_results
from ..readers.formats import data_files
from ..support.errors import InputError
from ..support.progress import Progress, part, silent
from ..support.resources import VERSION
from ..support.wording import counted
from .project_results import stored_figures

# Another processor rounds sums otherwise, which moves results by far less than these.
_OF_RATED = 1e-4
_RELATIVE = 1e-4


@dataclass(frozen=True)
class Verification:
    stored_by: str  # the version of Driftcurve
    simulated: bool
    compared: int
    differences: tuple[str, ...]
    files: dict[str, bool]  # whether each given file is one that the project was made from

    @property
    def holds(self) -> bool:
        return not self.differences and all(self.files.values())

    @property
    def version_changed(self) -> bool:
        return self.stored_by != VERSION

    @property
    def summary(self) -> str:
        outcome = f"{len(self.differences):,} of" if self.differences else "none of"
        text = (
            f"The stored results {'do not ' * bool(self.differences)}hold: {outcome} {counted(self.compared, 'figure')}"
        )
        text += f" from Driftcurve {self.stored_by} changed with Driftcurve {VERSION}."
        if self.differences and self.version_changed:
            text += " The version has changed since, and may have corrected them."
        if self.files:
            text += f" Of {counted(len(self.files), 'file')}, the project's checksums match {sum(self.files.values())}."
        return text + " The data are simulated." * self.simulated

    def to_dict(self) -> dict[str, Any]:
        return {
            "holds": self.holds,
            "version": VERSION,
            "version_changed": self.version_changed,
            **dataclasses.asdict(self),
        }


def verify_project(
    path: str | PathLike[str], files: Iterable[str | PathLike[str]] = (), progress: Progress = silent
) -> Verification:
    """Analyse a project again. `files`, or the files in these folders, are checked against its checksums."""
    if (stored := read_results(Path(path))) is None or not (then := dict(_leaves(stored["figures"]))):
        raise InputError(f"{path}: this project holds no results. Save it again with settings that give a curve.")
    campaign, settings = load_project(path, part(progress, 0, 0.3))
    results = analyse(campaign, settings, part(progress, 0.3, 0.9))
    now = dict(_leaves(stored_figures(results)["figures"]))
    if "combined" in results.curves and "combined" not in stored["figures"]:  # the project is older than that curve
        then, now = ({k: v for k, v in x.items() if k[0] not in ("combined", "recommended")} for x in (then, now))
    places = list(then | now)
    differences = [
        f"{', '.join(place)}: {_shown(then.get(place))} stored, {_shown(now.get(place))} now"
        for place in places
        if not _agree(then.get(place), now.get(place), _OF_RATED * results.rated_kw * place[-1].endswith("_kw"))
    ]
    known = _known(list(map(Path, files)), campaign.sources, part(progress, 0.9, 1))
    return Verification(str(stored["version"]), campaign.simulated, len(places), tuple(differences), known)


def _leaves(value: Any, place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, (*place, key))
    else:
        yield place, value


def _agree(then: Any, now: Any, tolerance: float) -> bool:
    if isinstance(then, float) and isinstance(now, float):
        return abs(then - now) <= (tolerance or _RELATIVE * abs(then))
    return bool(then == now)


def _shown(value: Any) -> str:
    return "nothing" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


def _known(paths: Sequence[Path], sources: Sequence[Source], progress: Progress) -> dict[str, bool]:
    sums, known, files = {source.sha256 for source in sources}, {}, data_files(paths) if paths else []
    for i, path in enumerate(files):
        progress(i / len(files), "Comparing checksums")
        try:
            with path.open("rb") as stream:
                known[str(path)] = hashlib.file_digest(stream, "sha256").hexdigest() in sums
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    return known
