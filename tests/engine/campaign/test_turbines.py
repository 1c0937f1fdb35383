"""Several turbines in one import: found, never mixed, and kept."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Settings, analyse, load_campaign, load_project, save_project, turbines_in
from engine.campaign.turbines import for_turbine, one_turbine


def rated_kw(campaign, name=None, **changes):
    results = analyse(campaign, Settings().changed({"turbine.name": name, **changes}))
    return results.curves["bins"].power_kw.max()


def farm(table, column="Turbine", names=("T1", "T2")):
    return pd.concat([table.assign(**{column: name}, power=table.power / i) for i, name in enumerate(names, 1)])


def wide(table, form, names):
    columns = {
        form.format(name, x): table[x] / (i if x == "power" else 1)
        for i, name in enumerate(names, 1)
        for x in ("wind", "power")
    }
    return pd.DataFrame({"time": table.time, **columns})


def test_none_is_taken_unasked(load, table):
    campaign = load(farm(table, names=("T10", "T2")))
    with pytest.raises(InputError, match=r'2 turbines: "T2", "T10"\. Choose one') as raised:
        analyse(campaign)
    assert raised.value.setting == "turbine.name"
    with pytest.raises(InputError, match=r'no turbine "T3"\. They are "T2", "T10"'):
        rated_kw(campaign, "T3")
    with pytest.raises(InputError, match="name none"):
        rated_kw(load(table), "T1")


@pytest.mark.parametrize("column", ["Wind_turbine_name", "TurbID", "WTG", "Anlage", "风机编号", "asset_id", "nr"])
@pytest.mark.parametrize("names", [("R80711", "R80721"), (1, 2), ("1", "2A")])
def test_by_a_column_of_any_name(load, table, column, names):
    campaign = load(farm(table, column, names))
    assert turbines_in(campaign) == list(map(str, names))
    assert rated_kw(campaign, str(names[1])) == pytest.approx(1000)


def test_turbines_with_their_own_clocks_and_periods(load, table):
    later = table.assign(Turbine="B", power=table.power / 2, time=table.time + pd.Timedelta(days=30, seconds=7))
    assert rated_kw(load(pd.concat([table.assign(Turbine="A"), later])), "B") == pytest.approx(1000)


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("{} {}", ("WT1", "WT2")),
        ("{1} ({0})", ("T01", "T02")),
        ("{1}_{0}", ("1", "2")),
        ("{1}{0}", ("1", "2")),
        ("{} - {}", ("Kelmarsh 1", "Kelmarsh 2")),
        ("{}.{}", ("A", "B")),
    ],
)
def test_by_groups_of_columns(load, table, form, names):
    campaign = load(wide(table, form, names).assign(temperature=10))
    assert turbines_in(campaign) == list(names)
    assert rated_kw(campaign, names[1]) == pytest.approx(1000)
    assert list(one_turbine(campaign, names[1]).channels) == [
        *(form.format(names[1], x) for x in ("wind", "power")),
        "temperature",
    ]


def test_columns_may_be_named_in_full_or_without_their_turbine(load, table):
    campaign = load(wide(table, "{} {}", ("WT1", "WT2")))
    assert rated_kw(campaign, "WT2", **{"channels.power": "power"}) == pytest.approx(1000)
    neighbour = {"channels.power": "WT2 power", "wind.sources": [{"column": "WT1 wind"}]}
    results = analyse(campaign, Settings().changed(neighbour))
    assert results.campaign.turbine == "WT2"
    assert "that of another turbine" in " ".join(each.text for each in results.findings if each.warning)
    with pytest.raises(InputError, match='is the power of "WT2", not of "WT1"'):
        rated_kw(campaign, "WT1", **{"channels.power": "WT2 power"})
    assert for_turbine(campaign, results.settings, "WT1").channels.power == "WT1 power"


def test_a_mast_serves_the_turbines_beside_it(load, table):
    campaign = load(
        pd.DataFrame({"time": table.time, "wind": table.wind, "WTG1 kW": table.power, "WTG2 kW": table.power / 2})
    )
    assert rated_kw(campaign, "WTG2") == pytest.approx(1000)
    assert rated_kw(load(table[["time", "wind"]], farm(table).drop(columns="wind")), "T2") == pytest.approx(1000)


@pytest.mark.parametrize(
    "columns",
    [
        ["wind 40m", "wind 80m", "power L1", "power L2", "power"],
        ["wind 1", "wind 2", "power"],
        ["wind_10min", "power_10min", "wind_1min", "power_1min"],
        ["wind raw", "power raw", "wind filtered", "power filtered"],
        ["wind", "power Gen0", "power Gen1"],
    ],
)
def test_other_columns_in_pairs_are_no_turbines(load, table, columns):
    assert turbines_in(load(pd.DataFrame({"time": table.time, **{x: table[x[:5].strip(" _")] for x in columns}}))) == []


def test_other_repeated_stamps_are_no_turbines(load, table):
    fast = table.assign(time=table.time.iloc[np.arange(300) // 10 * 10].to_numpy(), sample=np.arange(300) % 10)
    switching = table.assign(turbine=np.arange(300) // 40 % 2)
    for rows in (fast, pd.concat([table, table]), switching, table.assign(turbine=table.power.round())):
        assert turbines_in(load(rows)) == []
    assert turbines_in(load(a=table, b=table[100:].assign(power=table.power.round()))) == []


def test_the_column_can_be_named_or_denied(load, table):
    rows = farm(table, "index", (1, 2))
    assert "reading.turbine_column" in " ".join(load(rows).notes)
    assert turbines_in(load(rows, reading={"turbine_column": "index"})) == ["1", "2"]
    assert turbines_in(load(farm(table), reading={"turbine_column": "none"})) == []
    assert turbines_in(load(wide(table, "{} {}", ("WT1", "WT2")), reading={"turbine_column": "none"})) == []


def test_rows_that_name_no_turbine_are_counted(load, table):
    rows = farm(table).reset_index(drop=True)
    rows.loc[[3, 4], "Turbine"] = "", "Total"
    campaign = load(rows)
    assert (turbines_in(campaign), campaign.counts["unreadable_rows"]) == (["T1", "T2"], 2)


def test_greenbyte_names_its_turbine_in_the_header(write, table):
    def export(turbine, name, rows):
        return write(
            f"# This file was exported by Greenbyte\n#\n# Turbine: Hill {turbine}\n#\n" + rows.to_csv(index=False), name
        )

    stop = pd.DataFrame(
        {"Timestamp start": table.time[[10]], "Timestamp end": table.time[[20]].to_numpy(), "Status": "Stop"}
    )
    files = [
        export(1, "a.csv", table),
        export(2, "b.csv", table),
        export(2, "c.csv", stop),
        export(1, "d.csv", stop.assign(Status="Warning")),
    ]
    campaign = load_campaign(files)
    assert [one_turbine(campaign, name).statuses["Status"].status_values() for name in turbines_in(campaign)] == [
        {"Warning": 10},
        {"Stop": 10},
    ]


def test_a_log_of_other_turbines_is_refused(load, table):
    log = pd.DataFrame({"time": table.time[[3, 50, 70]], "Turbine": "T7", "Status": ["Stop", "Run", "Stop"]})
    with pytest.raises(InputError, match='it is of "T7", but the records are of "T1", "T2"'):
        load(farm(table), log)


def test_a_project_keeps_all_and_takes_more(load, table, tmp_path):
    path = tmp_path / "farm.driftcurve"
    save_project(one_turbine(load(farm(table[:150])), "T2"), Settings(), path)
    grown = load(farm(table[150:], names=("T1", "T2", "T3")), onto=load_project(path)[0])
    save_project(grown, Settings(), path)
    again = load_project(path)[0]
    for name, share, first in (("T1", 1, 0), ("T2", 2, 0), ("T3", 3, 150)):
        np.testing.assert_allclose(one_turbine(again, name).channels["power"].values, table.power[first:] / share)
    assert len(again.sources) == 2
    with pytest.raises(InputError, match="name no turbine"):
        load(farm(table), onto=load(table))


def test_a_real_table_of_two(shared):
    path = shared("data/scada/two-turbines.parquet")
    campaign, rows = load_campaign(path), pd.read_parquet(path)
    assert turbines_in(campaign) == ["HMR_T01", "HMR_T02"]
    for name in turbines_in(campaign):
        expected = rows.loc[name].ActivePowerMean
        np.testing.assert_array_equal(one_turbine(campaign, name).channels["ActivePowerMean"].values, expected)
