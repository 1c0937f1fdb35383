"""Screening as its user meets it: verdicts, filters, overrides, files."""

import numpy as np
import pandas as pd
import pytest

from engine import Pipeline, analyse, load_project, results_dict, scada_campaign, scada_settings
from engine.output.report import report_content
from engine.output.report.blocks import Table, Text


@pytest.fixture(scope="module")
def year():
    return scada_campaign()


def counts(result):
    return {row["state"]: row["records"] for row in result["screening"]["states"]}


def test_nothing_is_filtered_unasked_and_the_first_finding_says_what_that_costs(as_json, tmp_path):
    plain, screened = (
        as_json("analyse", "--demo-scada"),
        as_json("analyse", "--demo-scada", "--screen", "--out", tmp_path),
    )
    assert (plain["data"]["kept"], screened["data"]["kept"]) == (plain["data"]["valid"], counts(plain)["normal"])
    assert plain["screening"]["states"] == screened["screening"]["states"]
    assert [row["removed_in_sequence"] for row in screened["filters"]] == list(counts(plain).values())[1:]

    percent = plain["screening"]["aep_effect_percent"]
    assert percent == pytest.approx(
        100 * (plain["aep"][3]["extrapolated_mwh"] / screened["aep"][3]["extrapolated_mwh"] - 1), abs=0.7
    )
    for words in (f"{plain['data']['valid'] - counts(plain)['normal']:,} records", f"by {-percent:.1f} %", "--screen"):
        assert words in plain["findings"][0]
    assert "simulated" in screened["findings"][0]
    assert [each["iec"]["reference"]["guarantee"] for each in (plain, screened)] == ["unknown", "met"]
    assert screened["iec"]["reference"]["ratio_percent"] == pytest.approx(100, abs=1)

    before, after = (pd.DataFrame(each["curves"]["bins"]).set_index("bin_ms") for each in (plain, screened))
    assert (before.verdict[(before.power_kw - after.power_kw).abs() > 40] != "trusted").all()
    assert (after.verdict[after["count"] >= 3] == "trusted").all()
    table = pd.read_csv(tmp_path / "screening.csv", parse_dates=["time"])
    assert (table.state.value_counts().to_dict(), set(table.data)) == (counts(plain), {"simulated"})
    assert table.time[0] == pd.Timestamp("2023-01-01")
    assert table.lost_kw.sum() / 6000 == pytest.approx(
        sum(row["lost_mwh"] for row in plain["screening"]["states"]), rel=1e-4
    )


def test_the_screened_curve_is_that_of_the_normal_records(year):
    results = analyse(year, scada_settings().screened())
    table = pd.DataFrame({"wind": results.wind.values, "power": results.power.values})[
        results.screened.found.state == 0
    ]
    means = table.groupby(np.floor(2 * table.wind + 0.5)).power.mean()
    np.testing.assert_allclose(results.curves["bins"].power_kw, means)


def test_a_state_that_is_switched_off_bends_the_curve_again_and_is_not_sought_anew(year):
    pipeline, settings = Pipeline(), scada_settings().screened()
    first = pipeline.run(year, settings)
    filters = [each.merged({"enabled": each.state != "curtailed"}) for each in settings.filters]
    second = pipeline.run(year, settings.changed({"filters": filters}))
    assert second.screened is first.screened
    assert ([each.word for each in second.abnormal.counts], second.curves["bins"].trusted.sum() < 45) == (
        ["curtailed"],
        True,
    )
    assert second.settings.screened() == settings


def test_overrides_by_level_and_by_period_are_saved_and_reported(as_json, command, tmp_path):
    overrides = [
        "normal level_kw=1700 comment=Noise mode <b>",
        "stopped start=2023-05-01 end=2023-05-02 06:00",
        "sensor level_kw=9000",
    ]
    flags = [word for each in overrides for word in ("--override", each)]
    path = tmp_path / "a.driftcurve"
    assert command("import", "--demo-scada", "--screen", *flags, "--out", path)[0] == 0
    plain, result = as_json("analyse", "--demo-scada"), as_json("analyse", path, *flags)
    assert len(result["settings"]["screening"]["overrides"]) == 3
    for each, has_it in ((plain, True), (result, False)):
        assert any(abs((row["limit_kw"] or 0) - 1700) < 20 for row in each["screening"]["events"]) == has_it
    (mine,) = [row for row in result["screening"]["events"] if "override" in row["rests_on"]]
    assert (mine["start"] <= "2023-05-01T00:00:00", mine["end"] >= "2023-05-02T06:00:00") == (True, True)
    assert any("changes 0 records" in each for each in result["findings"])
    assert as_json("verify", path)["holds"]

    chapters = {each.title[3:]: each.blocks for each in report_content(analyse(*load_project(path))).chapters}
    deviations = [each.text for each in chapters["Deviations"] if isinstance(each, Text)]
    assert sum("rests on the measured power" in each for each in deviations) == 5
    assert any("at 1700 kW count as normal (Noise mode <b>)" in each for each in deviations)
    table = next(each for each in chapters["Screening and losses"] if isinstance(each, Table))
    assert {row[0]: int(row[1].replace(",", "")) for row in table.cells} == counts(result)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("normal", "needs a period, a level"),
        ("broken level_kw=5", 'state: "broken" is not one of'),
        ("normal start=yesterday", "is not a date"),
        ("normal level=5", "did you mean level_kw"),
    ],
)
def test_a_bad_override_says_why(command, text, problem):
    status, _, err = command("analyse", "--demo-scada", "--override", text)
    assert (status, problem in err, "--override" in err) == (2, True, True)


def test_filters_by_hand_on_the_power_are_deviations_too(year):
    filters = [{"kind": "range", "column": "POWER", "min": 0}, {"kind": "range", "column": "temperature", "min": 0}]
    found = results_dict(analyse(year, scada_settings().changed({"filters": filters})))["iec"]["deviations"]
    assert ["POWER at least 0" in each for each in found if "rests on" in each] == [True]


def test_screening_cleans_every_method_of_fast_data_on_a_wrong_clock(site, table, clean):
    stopped = (np.arange(len(table)) // 3600) % 9 == 4
    faulty = table.assign(power=table.power.mask(stopped, -5), wind=table.wind.shift(3600))
    results = analyse(site.analyse(faulty, {"methods": ["bins"]}).campaign, clean.settings.screened())
    assert not results.samples.kept[stopped & (table.wind > 6)].mean() > 0.01
    assert not results.abnormal.counts
    for method, curve in results.curves.items():
        both = curve.trusted & (clean.curves[method].in_bins(clean.curves[method].trusted, curve.bin_ms) == 1)
        assert both.sum() > 12
        assert np.abs(curve.power_kw - clean.curves[method].power_at(curve.wind_ms))[both][1:-1].max() < 60


@pytest.mark.parametrize("action", ["keep", "exclude"])
def test_a_filter_on_the_wake_leaves_the_sector_and_the_losses(year, action):
    rule = {"kind": "sector", "sectors_deg": [[196, 214]], "action": action}
    plain, filtered = (analyse(year, scada_settings().changed({"filters": each})).screened for each in ([], [rule]))
    assert filtered.sectors[0].from_deg == pytest.approx(plain.sectors[0].from_deg, abs=4)
    assert filtered.lost_kw.sum() == pytest.approx(plain.lost_kw.sum(), rel=0.05)
