"""One turbine's records, written as operators' systems write them. Each layout gives its files and its settings."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2024-03-13")
STOP_FILTER = {"filters": [{"kind": "status", "column": "Status", "values": ["Stop"], "action": "exclude"}]}


def records(seed, size=300):
    """10-minute means with stops. A stop starts and ends inside a record, so `stopped` marks all that it touches."""
    rng = np.random.default_rng(seed)
    wind = np.round(np.abs(8 + 4 * np.sin(np.arange(size) / 9 + seed) + rng.normal(0, 0.7, size)), 2)
    power = np.round(np.clip(1.2 * wind**3 + rng.normal(0, 15, size), 0, 2000), 1)
    stopped = np.zeros(size, dtype=bool)
    for first in rng.choice(np.arange(5, size - 20, 20), 5, replace=False):
        stopped[first : first + rng.integers(1, 9)] = True
    time = START + pd.to_timedelta(np.arange(size) * 600, "s")
    return pd.DataFrame({"time": time, "wind": wind, "power": np.where(stopped, 0, power), "stopped": stopped})


def _running(table):
    return table[~table.stopped].drop(columns="stopped")


def _farm(table, names, column):
    own = _running(table)
    return [
        own.assign(**{column: name}, power=own.power * share) for name, share in zip(names, (0.5, 1, 0.8), strict=True)
    ]


def _stops(table):
    edges = np.flatnonzero(np.diff(table.stopped.to_numpy(int), prepend=0, append=0))
    start, end = (table.time.to_numpy()[each] for each in (edges[::2], edges[1::2] - 1))
    return pd.DataFrame({"start": start + np.timedelta64(203, "s"), "end": end + np.timedelta64(411, "s")})


def _with_log(table, log, changes=STOP_FILTER):
    return {"data.csv": table.drop(columns="stopped"), "log.csv": log}, changes


def plain(table):
    return {"a.csv": _running(table)}, {}


def interleaved(table):
    farm = pd.concat(_farm(table, ("T01", "T02", "T10"), "Turbine")).sort_values("time", kind="stable")
    return {"a.csv": farm}, {"turbine.name": "T02"}


def numbered_blocks(table):
    return {"a.csv": pd.concat(_farm(table, (7, 8, 9), "StationId"))}, {"turbine.name": "8"}


def any_column_name(table):
    return {"a.parquet": pd.concat(_farm(table, ("north", "middle", "south"), "where"))}, {"turbine.name": "middle"}


def column_groups(table):
    parts = [
        x.set_index("time").drop(columns="id").add_prefix(f"{x.id.iloc[0]}_")
        for x in _farm(table, ("A1", "B1", "A2"), "id")
    ]
    return {"a.csv": pd.concat(parts, axis=1).reset_index()}, {"turbine.name": "B1"}


def a_file_for_each_turbine(table):
    files = {f"scada_{x.id.iloc[0]}_2024.csv": x.drop(columns="id") for x in _farm(table, ("WT1", "WT2", "WT3"), "id")}
    return files, {"turbine.name": "WT2"}


def status_log(table):
    stops, later = _stops(table), pd.Timedelta(13, "s")
    rows = [(START, "Run", 0), *((t, "Run", 0) for t in stops.end), *((t, "Stop", 21) for t in stops.start)]
    rows += [(t + later, "Stop", 2) for t in stops.start]
    log = pd.DataFrame(rows, columns=["Time", "Status", "Code"]).sort_values("Time", ascending=False)
    return _with_log(table, log, {"filters": [{"kind": "status", "column": "Code", "values": [0]}]})


def overlapping_alarms(table):
    stops = _stops(table).assign(Status="Stop")
    warnings = stops.assign(
        Status="Warning", start=stops.start - pd.Timedelta(1, "h"), end=stops.end + pd.Timedelta(1, "D")
    )
    return _with_log(table, pd.concat([stops, warnings, stops]).sort_values("start"))


def alarms_with_durations(table):
    stops = _stops(table)
    return _with_log(table, pd.DataFrame({"Time": stops.start, "Duration": stops.end - stops.start, "Status": "Stop"}))


def alarms_that_come_and_go(table):
    stops = _stops(table)
    rows = [(t, 410, "on") for t in stops.start] + [(t, 410, "off") for t in stops.end]
    rows += [(t + pd.Timedelta(5, "s"), 77, "on") for t in stops.start]
    rows += [(t + pd.Timedelta(9, "s"), 77, "off") for t in stops.start]
    log = pd.DataFrame(rows, columns=["Time", "Alarm code", "State"]).sort_values("Time")
    return _with_log(
        table,
        log,
        {"filters": [{"kind": "status", "column": "Alarm code", "values": ["400-499"], "action": "exclude"}]},
    )


def a_farm_with_its_alarms(table):
    own, stops = table.drop(columns="stopped"), _stops(table).assign(Status="Stop")
    farm = pd.concat([own.assign(Turbine="WTG21"), own.assign(Turbine="WTG22", power=own.power / 2)])
    others = stops.assign(turbine_num=22, end=stops.end + pd.Timedelta(3, "h"))
    return {"data.csv": farm, "log.csv": pd.concat([stops.assign(turbine_num=21), others])}, STOP_FILTER | {
        "turbine.name": "21"
    }


def tags(table):
    rows = _running(table).melt("time", var_name="TagName", value_name="Value")
    return {"a.csv": rows.assign(Quality="Good").sort_values("time", kind="stable")}, {}


def tags_of_a_farm(table):
    parts = [
        x.drop(columns="id").melt("time", var_name="Tag", value_name="Value").assign(id=x.id.iloc[0])
        for x in _farm(table, ("WT1", "WT2", "WT3"), "id")
    ]
    rows = pd.concat(parts)
    return {"a.csv": rows.assign(Tag="Farm." + rows.id + "." + rows.Tag).drop(columns="id")}, {"turbine.name": "WT2"}


def a_time_column_for_each_tag(table):
    parts = _running(table)[["time", "power"]], table[["time", "wind"]]
    return {"a.csv": pd.concat([each.reset_index(drop=True) for each in parts], axis=1)}, {}


def logged_on_change(table):
    own = table.assign(power=table.power.mask(table.stopped))
    changes = own[["time", "power"]][own.power.ne(own.power.shift())]
    changes = changes.assign(time=changes.time - pd.to_timedelta((changes.index == 0) * 7, "s"))
    reading = {"recipes": [{"files": "power*", "rows_are": "changes", "hold_s": 86400}]}
    return {"wind.csv": table[["time", "wind"]], "power.csv": changes}, {"reading": reading}


def day_numbers(table):
    own = _running(table)
    return {"a.csv": own.assign(Day=own.time.dt.dayofyear, time=own.time.dt.strftime("%H:%M"))}, {}


def end_stamps(table):
    own = table.drop(columns="stopped")
    own = own.assign(time=own.time + pd.Timedelta(10, "min")).rename(columns={"time": "TimeStamp_EndFormat"})
    return {"data.csv": own, "log.csv": _stops(table).assign(Status="Stop")}, STOP_FILTER


def range_gates(table):
    own = _running(table)
    gates = pd.concat([own[["time", "wind"]].assign(height=m, wind=own.wind * m / 80) for m in (40, 80, 120)])
    return {"lidar.csv": gates.sort_values("time", kind="stable"), "b.csv": own[["time", "power"]]}, {
        "turbine.hub_height_m": 80
    }


def runs_off_the_clock(table):
    own, seconds = _running(table), np.arange(0, 600, 10)
    starts = START + pd.to_timedelta(np.arange(len(own)) * 1800 + 300, "s")
    time = (starts.to_numpy()[:, None] + seconds.astype("timedelta64[s]")).ravel()
    return {
        "a.csv": pd.DataFrame({"time": time, **{x: own[x].repeat(seconds.size).to_numpy() for x in ("wind", "power")}})
    }, {}


LAYOUTS = [
    plain,
    interleaved,
    numbered_blocks,
    any_column_name,
    column_groups,
    a_file_for_each_turbine,
    status_log,
    overlapping_alarms,
    alarms_with_durations,
    alarms_that_come_and_go,
    a_farm_with_its_alarms,
    tags,
    tags_of_a_farm,
    a_time_column_for_each_tag,
    logged_on_change,
    day_numbers,
    end_stamps,
    range_gates,
    runs_off_the_clock,
]


def written(files, folder):
    for name, table in files.items():
        (table.to_parquet if name.endswith(".parquet") else table.to_csv)(folder / name, index=False)
    return [folder / name for name in files]
