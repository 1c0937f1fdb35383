"""The state of a followed campaign at one look, as facts."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Any

from ..analysis.results import Results
from ..campaign.iso_time import iso_time
from ..campaign.model import Campaign
from ..iec.completeness import Completeness
from ..support.errors import InputError
from ..support.table_rows import rows_of
from .clocks import Clocks, clocks_of
from .folder import Look, Trouble
from .outlook import Outlook, outlook_of
from .sensors import Sensor, sensors_of


@dataclass(frozen=True, eq=False)
class Status:
    time_s: float  # on the computer's clock
    look: Look
    campaign: Campaign | None  # of the chosen turbine
    results: Results | None
    problem: Trouble | None  # why there are no results
    sensors: tuple[Sensor, ...]
    clocks: Clocks
    outlook: Outlook | None

    @property
    def rows(self) -> int:
        """A row that two files hold, or one file twice, counts once."""
        if self.campaign is None:
            return 0
        return self.campaign.rows - sum(self.campaign.counts.get(x, 0) for x in ("duplicate_rows", "overlapping_rows"))

    @property
    def database(self) -> Completeness | None:
        return self.results.iec.completeness if self.results and self.results.iec else None

    @property
    def hours(self) -> float:
        return float(self.database.hours.sum()) if self.database else 0.0

    @property
    def complete(self) -> bool:
        return bool(self.database and self.database.complete)

    def seen_at(self, look: Look) -> Status:
        """For a later look at the same campaign."""
        return replace(self, look=look, time_s=time.time())

    def to_dict(self) -> dict[str, Any]:
        look, campaign, found = self.look, self.campaign, self.database
        return {
            "rows": self.rows,
            "complete": self.complete,
            "state": "away" if look.away else "following" if campaign else "waiting",
            "problem": self.problem and self.problem.message,
            "files": len(look.rows),
            "rows_in_files": sum(look.rows.values()),
            "first": iso_time(campaign.first_us) if campaign else None,
            "last": iso_time(campaign.last_us) if campaign else None,
            "unread": [{"file": str(each.path), "problem": each.message} for each in look.unread],
            "unfinished": list(map(str, look.unfinished)),
            "sensors": [
                {key: value for key, value in vars(each).items() if key != "last_us"}
                | {"last": None if each.last_us is None else iso_time(each.last_us)}
                for each in self.sensors
            ],
            "clocks": vars(self.clocks).copy(),
            "hours": self.hours,
            "bins": rows_of(bin_ms=found.bin_ms, hours=found.hours, missing_h=found.missing_h) if found else [],
            "days": vars(self.outlook).copy() if self.outlook else None,
        }


def status_of(look: Look, results: Results | InputError | None = None, campaign: Campaign | None = None) -> Status:
    """`results` are of the look's campaign, or say why it has none. `campaign` then stands in for theirs."""
    problem = Trouble.of(results) if isinstance(results, InputError) else look.problem
    results = None if isinstance(results, InputError) else results
    campaign = results.campaign if results else campaign or look.campaign
    sensors, outlook = sensors_of(campaign, results) if campaign else (), outlook_of(results) if results else None
    return Status(time.time(), look, campaign, results, problem, sensors, clocks_of(results), outlook)
