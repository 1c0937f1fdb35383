"""From files to a campaign. The rows pass through a spool, so memory holds only the time base."""

from __future__ import annotations

import dataclasses
import functools
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ..readers.formats import SIMULATOR_FORMATS, data_files
from ..readers.spool import Spool
from ..readers.table import Table
from ..settings import Reading
from ..settings.storage import with_folder_recipes
from ..support.errors import InputError
from ..support.progress import Progress, part, silent
from .assembly import assemble
from .descriptions import FORMAT, set_clocks, with_descriptions
from .file_notes import files_label
from .importing import read_files, share_date_orders, source_of
from .layouts.changes import with_changes_apart
from .layouts.event_logs import mark_event_logs
from .layouts.fleet import Fleet
from .layouts.historians import by_tag, by_time_column, name_by_files, tag_columns
from .layouts.keys import by_gate
from .layouts.runs import lay_out_runs
from .layouts.turbine_names import same_turbine
from .model import Campaign, Farm, Source


def load_campaign(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    reading: Reading | None = None,
    progress: Progress = silent,
    *,
    onto: Campaign | None = None,
) -> Campaign:
    """Read files and folders onto a common time base, or raise InputError. With `onto`, add them to that campaign.

    Of rows from several turbines it holds the first turbine's, and its `farm` gives the others.
    """
    files = data_files([Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths))
    if not files:
        raise InputError("No file was given.")
    if onto and onto.simulated and not onto.sources:
        raise InputError(f"{onto.label}: files cannot be added to simulated data.")
    plan = plan_import(files, reading or Reading(), onto)
    with Spool() as spool:
        series = [x for x in files if x not in plan.descriptions] or files * (onto is None)  # alone, it is refused
        known = onto.sources if onto else ()
        tables, sources, repeated = read_files(series, plan.reading, known, spool, part(progress, 0, 0.8))
        return campaign_of_tables(plan, tables, sources, spool, part(progress, 0.8, 1), onto=onto, repeated=repeated)


@dataclass(frozen=True)
class Plan:
    """How some files are to be read, with what the recipes and the descriptions of masts among them say."""

    reading: Reading
    descriptions: dict[Path, Source]
    notes: tuple[str, ...]


def plan_import(files: Sequence[Path], reading: Reading, onto: Campaign | None = None) -> Plan:
    reading, recipes = with_folder_recipes(reading, (path.parent for path in files))
    reading = reading.over(onto.reading) if onto else reading
    notes = [f"{path}: this recipe is used for whatever the settings leave open." for path in recipes]
    descriptions, reading, remarks = with_descriptions(files, reading)
    notes += [each for each in remarks if not (onto and each in onto.notes)]
    return Plan(reading, {path: source_of(path, FORMAT) for path in descriptions}, tuple(notes))


def campaign_of_tables(
    plan: Plan,
    tables: list[Table],
    sources: Sequence[Source],
    spool: Spool,
    progress: Progress,
    *,
    onto: Campaign | None = None,
    repeated: Sequence[Path] = (),
) -> Campaign:
    """It changes the tables. A campaign of several turbines takes over what the spool holds."""
    reading, known = plan.reading, onto.sources if onto else ()
    sources = [*sources, *(each for each in plan.descriptions.values() if each not in known)]
    notes = [*plan.notes, *(set_clocks(list(plan.descriptions), tables) if tables else [])]
    if repeated:
        notes.append(f"{files_label(map(str, repeated))}: already in the project, and not added again.")
    if onto and not sources:
        return dataclasses.replace(onto, notes=(*onto.notes, *notes))
    progress(0, "Putting the rows in order")
    date_orders = share_date_orders(tables, onto.date_orders if onto else {})
    label = onto.label if onto else files_label(table.path for table in tables)
    fleet = _fleet(tables, onto)

    def campaign_of(turbine: str | None, within: Progress = silent) -> Campaign:
        earlier = _earlier(onto, turbine)
        own = _plain(fleet.tables_of(turbine))
        with Spool() as own_spool:
            is_undated = earlier is not None and earlier.start_us < 3e13  # in 1970
            lay_out_runs(own, (earlier.first_us, earlier.last_us) if earlier and is_undated else None, own_spool)
            campaign = assemble(label, own, earlier, reading, own_spool, within)
        return dataclasses.replace(
            campaign,
            turbine=turbine,
            date_orders=date_orders,
            sources=(*known, *sources),
            simulated=bool(onto and onto.simulated) or any(table.format in SIMULATOR_FORMATS for table in tables),
            notes=(*campaign.notes, *notes),
            projects=dict(onto.projects) if onto else {},
        )

    first = campaign_of(next(iter(fleet.names), None), progress)
    if len(fleet.names) < 2:
        return first
    columns = sorted({*fleet.columns, *(onto.farm.columns if onto and onto.farm else ())})
    farm = Farm(tuple(fleet.names), tuple(columns), functools.lru_cache(maxsize=2)(campaign_of))
    weakref.finalize(farm, spool.pop_all().close)  # the others are put on their time base when they are asked for
    return dataclasses.replace(first, farm=farm)


def _fleet(tables: list[Table], onto: Campaign | None) -> Fleet:
    name_by_files(tables)
    tables = [each for table in tables for each in by_time_column(table)]
    mark_event_logs(tables)
    earlier = () if onto is None else onto.farm.names if onto.farm else [onto.turbine] if onto.turbine else ()
    fleet = Fleet(tables, earlier)
    if onto and not earlier and len(fleet.names) > 1 and fleet.has_records and _has_power(onto):
        raise InputError(
            f"{onto.label}: its data name no turbine, so those of {len(fleet.names)} turbines cannot be added to them. "
            "Open these by themselves."
        )
    return fleet


def _has_power(campaign: Campaign) -> bool:
    return any(each.role == "power" for each in campaign.channels.values())


def _earlier(onto: Campaign | None, turbine: str | None) -> Campaign | None:
    """What the project already holds for a turbine. Data that name none serve all."""
    if onto is None or turbine is None or onto.turbine in (None, turbine):
        return onto
    own = same_turbine(turbine, onto.farm.names) if onto.farm else None
    return onto.farm.campaign_of(own) if onto.farm and own else None


def _plain(tables: list[Table]) -> list[Table]:
    """With a column for each signal."""
    plain = []
    for table in tables:
        if tag_columns(table):
            plain += by_tag(table)
        else:
            plain += [each for gate in by_gate(table) for each in with_changes_apart(gate)]
    return plain
