"""The site engineer's questions, answered in the form of the Summary's items."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..analysis.results import Remedy, Topic
from ..output.summary import obstacles
from ..output.summary.obstacles import Item
from ..settings import SelectionFilter
from ..studies.planning import HORIZON_DAYS
from ..support.wording import counted, duration, listed, speed_ranges
from .folder import Look, Trouble
from .news import Mark, news
from .outlook import TOTAL_H
from .status import Status
from .times import local_text, minute_text

_NAMED = 3
_DAY_US = 86_400_000_000


def answers(status: Status, since: Mark | None) -> tuple[Item, ...]:
    """First what is wrong with the files, if anything. Then sensors, clocks, bins, days and news."""
    groups = _files(status), _sensors(status), _clocks(status), _bins(status), _days(status), _news(status, since)
    return tuple(item for group in (*groups, _unfinished(status.look)) for item in group)


def _item(key: str, status: obstacles.Status, title: str, effect: str, topic: Topic = "data", **more: Any) -> Item:
    return Item(title, topic, status == "warning", key=key, status=status, effect=effect, **more)


def _remedy(trouble: Trouble) -> Remedy | None:
    if trouble.setting == "reading.skip_bad_rows":
        return Remedy("Skip bad rows", trouble.setting, {trouble.setting: True}, f"--set {trouble.setting}=true")
    if trouble.setting and trouble.setting.startswith("reading."):
        return Remedy("Import options…", "reading")
    return Remedy("Setting…", trouble.setting) if trouble.setting else None


def _files(status: Status) -> Iterator[Item]:
    look = status.look
    if look.away:
        effect = f"{listed(map(str, look.away))} cannot be reached. What was read stays, and following goes on."
        yield _item("away", "warning", "The folder is out of reach", effect)
    if look.quiet_since_s is not None:
        title = f"No file has changed since {local_text(look.quiet_since_s)}"
        yield _item("quiet", "warning", title, "Check the loggers, and whatever copies their files here.")
    for key, rows_stay, outcome in (("unread", False, "left out"), ("held", True, "not up to date")):
        if faulty := [each for each in look.unread if not each.is_empty and each.rows_stay == rows_stay]:
            title = f"{counted(len(faulty), 'file')} cannot be read, and {'are' if faulty[1:] else 'is'} {outcome}"
            yield _item(key, "warning", title, " ".join(x.message for x in faulty[:2]), remedy=_remedy(faulty[0]))
    if status.problem:
        yield _item("result", "warning", "No result yet", status.problem.message, remedy=_remedy(status.problem))
    elif status.campaign is None:
        yield _item("result", "open", "Waiting for data", "No file in the folder has a whole row yet.")


def _unfinished(look: Look) -> Iterator[Item]:
    if look.unfinished:
        title = f"The last line of {listed((each.name for each in look.unfinished), _NAMED)} is held back"
        yield _item("unfinished", "open", title, "It has no line end yet, so its last number may be cut short.")


def _sensors(status: Status) -> Iterator[Item]:
    if not (status.campaign and status.sensors):
        return
    count, last_us = len(status.sensors), status.campaign.last_us
    faulty = sorted((x for x in status.sensors if x.state != "alive"), key=lambda x: (x.role is None, x.value is None))
    start_us = max(last_us - _DAY_US, status.campaign.start_us)
    last_day = SelectionFilter(start=minute_text(start_us), end=minute_text(last_us + 60e6))
    if faulty:
        title = f"{len(faulty)} of {counted(count, 'sensor')} {'are' if faulty[1:] else 'is'} in doubt"
        effect = " ".join(each.sentence for each in faulty[:_NAMED])
        effect += f" So {'are' if faulty[_NAMED + 1 :] else 'is'} {len(faulty) - _NAMED} more." * (len(faulty) > _NAMED)
        yield _item("sensors", "warning", title, effect, "explore", records=last_day)
    else:
        title = f"All {count} sensors are alive and plausible" if count > 1 else "The sensor is alive and plausible"
        yield _item("sensors", "done", title, f"Up to {minute_text(last_us)}.", "explore", records=last_day)


def _clocks(status: Status) -> Iterator[Item]:
    if status.results is None:
        return
    clocks, is_fast = status.clocks, status.results.samples.is_fast
    topic: Topic = "alignment" if is_fast else "series"
    if clocks.state == "unknown":
        yield _item("clocks", "open", "The clocks cannot be compared yet", clocks.remark, topic)
    else:
        grade: obstacles.Status = "done" if clocks.state == "together" else "warning"
        key, offset_s = "alignment.clock_offset_s", clocks.offset_s
        remedy = None
        if grade == "warning" and not is_fast:
            remedy = Remedy("Shift all", key, {key: offset_s}, f"--set {key}={offset_s:g}")
        yield _item("clocks", grade, f"The clocks are {clocks.state}", clocks.remark, topic, remedy=remedy)


def _bins(status: Status) -> Iterator[Item]:
    if not (status.results and (found := status.database)):
        return
    short, in_all = found.missing_h > 0, f"{status.hours:,.1f} h of {TOTAL_H:g} h are in."
    if found.complete:
        title, effect = "The database is complete", f"{status.hours:,.0f} h, and no bin is short."
    elif short.any():
        count, missing = int(short.sum()), duration(3600 * found.missing_h.sum(), digits=2)
        title = f"{counted(count, 'bin')} still lack{'s' * (count == 1)} {missing}"
        effect = f"At {speed_ranges(found.bin_ms[short], status.results.settings.bins.width_ms)}. {in_all}"
    else:
        unmet = " ".join(row["detail"] for row in found.checklist[1:] if not row["met"])
        title, effect = "No bin is known to be short", f"{in_all} {unmet}".strip()
    yield _item("bins", "done" if found.complete else "open", title, effect, "iec", chart="completeness")


def _days(status: Status) -> Iterator[Item]:
    if status.database is None or status.complete:
        return
    if (found := status.outlook) is None:
        effect = "It is not known yet which wind speeds are needed."
        remedy = Remedy("Rated power…", "turbine.rated_power_kw", option="--rated-power KW")
        yield _item("days", "open", "The days to go cannot be told", effect, "iec", chart="completeness", remedy=remedy)
        return
    title = f"Over {HORIZON_DAYS} more days"
    if found.median_days is not None:
        title = f"{'At least' if found.is_least else 'About'} {counted(int(found.median_days), 'more day')}"
        late = f"{found.nine_in_ten_days:g}" if found.nine_in_ten_days else f"over {HORIZON_DAYS}"
        title += f"; {late} with bad luck" * (found.nine_in_ten_days != found.median_days and not found.is_least)
    wind = "the site's wind" if found.is_wind_given else f"a mean wind of {found.mean_wind_ms:.1f} m/s, a guess"
    effect = f"Simulated in {wind}, with {found.usable_percent:.0f} % of the time usable."
    effect += f" The slowest bin is {found.slowest_bin_ms:g} m/s." if found.slowest_bin_ms is not None else ""
    effect += " Higher bins are added once the rated power is given or reached." * found.is_least
    yield _item("days", "open", title, effect, "iec", chart="completeness")


def _news(status: Status, since: Mark | None) -> Iterator[Item]:
    if since is None:
        return
    told, when, records = news(since, status), local_text(since.time_s), None
    if status.campaign and since.last_us is not None and since.last_us < status.campaign.last_us:
        records = SelectionFilter(start=minute_text(since.last_us), end=minute_text(status.campaign.last_us + 60e6))
    title = f"Since {when}" if told else f"Nothing new since {when}"
    yield _item("news", "open" if told else "done", title, " ".join(told), "explore", records=records)
