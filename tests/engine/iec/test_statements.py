"""Each statement of the test follows from a fact, and fails without it."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine import Settings, analyse, results_dict, scada_campaign, scada_settings, summary_of
from engine.analysis.findings.iec import deviations
from engine.iec.hysteresis import cut_out_stops
from engine.iec.sectors import Wake
from engine.settings.budget import EXAMPLE_BUDGET, Budget

FULL_MS = np.arange(2, 16.1, 0.5)


def said(results):
    return " ".join(each.text for each in results.findings)


def check(results, number):
    row = results.iec.completeness.checklist[number]
    return row["met"], row["detail"]


def weibull_ms(size, scale_ms=8.0, shape=2.0):
    return np.random.default_rng(0).permutation(
        stats.weibull_min.ppf((np.arange(size) + 0.5) / size, shape, scale=scale_ms)
    )


def test_three_records_far_beyond_the_rest_are_not_joined_to_the_curve(run):
    results = run(np.append(np.tile(np.arange(3, 16.1, 0.5), 3), [24] * 3))
    assert (results.iec.aep[-1]["measured_mwh"], results.iec.aep[-1]["complete"]) == (
        pytest.approx(8109.55, abs=0.01),
        False,
    )
    assert "A gap parts it from the records at 24 m/s" in said(results)
    assert "A gap parts" not in said(run())


@given(st.sets(st.sampled_from(np.arange(2, 25, 0.5).tolist()), max_size=25))
def test_no_two_neighbouring_bins_are_ever_interpolated_and_the_checklist_counts_them(run, dropped):
    results = run(np.tile([x for x in np.arange(2, 25.1, 0.5) if x not in dropped], 3))
    measured = results.iec.measured
    assert not (measured.interpolated[1:] & measured.interpolated[:-1]).any()
    assert set(measured.bin_ms[measured.interpolated]) <= dropped
    assert check(results, 3)[0] == (measured.interpolated.sum() <= 1)
    assert ("More than one bin is interpolated." in deviations(results)) != check(results, 3)[0]


def test_on_the_plateau_the_curve_ends_rather_than_take_a_second_interpolated_bin(run):
    results = run(np.tile(np.setdiff1d(np.arange(2, 25.1, 0.5), [20, 23]), 30))
    assert (results.iec.measured.bin_ms[-1], check(results, 3), results.iec.completeness.complete) == (
        22.5,
        (True, "20 m/s."),
        True,
    )


def test_half_empty_records_count_with_the_time_that_they_hold(run):
    wind_ms = np.repeat(np.resize(FULL_MS, 186 * 6), 60)
    whole = run(wind_ms, step_s=10)
    half = run(np.where(np.arange(wind_ms.size) % 60 < 30, wind_ms, np.nan), step_s=10)
    assert check(whole, 0) == (True, "186.0 h.")
    assert check(half, 0) == (
        False,
        "93.0 h, so 87.0 h are missing; 1,116 records with gaps, counted by the time measured.",
    )
    assert [any("of the samples are missing in" in x for x in deviations(each)) for each in (whole, half)] == [
        False,
        True,
    ]


def test_a_campaign_that_ends_at_11_m_s_is_not_complete_by_its_own_wind(run):
    wind_ms = weibull_ms(6000, 5.5)
    results = run(wind_ms[wind_ms < 11.2], turbine__rated_power_kw=2000)
    assert check(results, 1) == (False, "It should reach 15.4 m/s, and its last full bin is 11 m/s.")
    calm = run(wind_ms[wind_ms < 11.2], turbine__rated_power_kw=2000, iec__weibull=[4.5, 2])
    assert (calm.iec.completeness.complete, "in the given wind" in check(calm, 1)[1]) == (True, True)


def test_a_curve_that_starts_at_12_5_m_s_has_no_complete_aep(run):
    results = run(np.tile(np.arange(12.5, 25.1, 0.5), 50))
    assert not any(row["complete"] for row in (*results.iec.aep, results.iec.site_aep[0]))
    assert "starts above 85 % of the rated power" in check(results, 1)[1]
    assert "at 2-12 m/s; cut-in is neither given nor measured" in check(results, 2)[1]
    assert all(row["complete"] for row in run(np.tile(np.arange(3.5, 25.1, 0.5), 3)).iec.aep)


def test_what_is_said_of_rated_power_is_so(run, points):
    to_rated, short = (np.tile(np.arange(2, top, 0.5), 50) for top in (12.1, 9.1))
    assert check(run(to_rated), 1)[1].startswith("The rated power is not given, and the curve does not stay level")
    assert check(run(to_rated, reference__points=points), 1)[1].startswith("It should reach 15.4 m/s")
    assert "reaches 1256 kW, under 85 % of the rated 2000 kW" in check(run(short, turbine__rated_power_kw=2000), 1)[1]


def test_no_filter_moves_the_campaign_s_wind_so_the_aep_gains_what_the_summary_said():
    year = scada_campaign()
    plain = analyse(year, scada_settings())
    item = summary_of(plain).items[0]
    for changes in (dict(item.remedy.changes), {"filters": [{"kind": "range", "column": "power", "min": 50}]}):
        filtered = analyse(year, scada_settings().changed(changes))
        assert filtered.iec.site_wind.mean_ms == plain.iec.site_wind.mean_ms != 7
    screened = analyse(year, scada_settings().changed(dict(item.remedy.changes)))
    before, after = (each.iec.site_aep[0]["extrapolated_mwh"] for each in (plain, screened))
    assert 100 * (before / after - 1) == pytest.approx(item.aep_percent, abs=0.01)


@pytest.mark.parametrize(
    ("wind_ms", "label", "why"),
    [
        (weibull_ms(6000), "Fitted Weibull, A 8.00 m/s, k 2.00", "It is fitted to all 42 days"),
        (weibull_ms(288), "Rayleigh, 7 m/s", "48 h of wind are too few"),
        (weibull_ms(6000, 9, 6.1), "Rayleigh, 7 m/s", "shape of 6.1 is not that of a site"),
        (np.random.default_rng(0).lognormal(1.7, 0.42, 6000), "Rayleigh, 7 m/s", "fits the wind poorly"),
        (np.append(weibull_ms(3000, 4, 5), weibull_ms(3000, 14, 9)), "Rayleigh, 7 m/s", "fits the wind poorly"),
    ],
)
def test_the_headline_s_wind_is_fitted_only_where_the_data_allow_it(run, wind_ms, label, why):
    results = run(wind_ms)
    assert (results.iec.site_wind.label, why in said(results)) == (label, True)
    assert ("in a stated wind" in said(results)) == label.startswith("Rayleigh")
    assert "site's wind" not in said(results)


def test_a_guarantee_is_judged_only_if_one_is_entered_and_the_database_is_complete(run, points):
    def judged(copies, **more):
        results = run(np.tile(FULL_MS, copies), reference__points=points, **more)
        row = results_dict(results)["iec"]["reference"]
        return row["guarantee"], row["no_verdict"], "guarantee" in said(results)

    assert judged(40) == ("unknown", "none is entered", False)
    assert judged(3, reference__guarantee_percent=97) == ("unknown", "the database is incomplete", True)
    assert judged(40, reference__guarantee_percent=97) == ("met", "", True)


def test_the_curve_s_title_names_a_density_as_its_own_only_if_it_is_normalised(run):
    def title(more=None, **changes):
        return next(x.title for x in run(np.tile(FULL_MS, 3), None, more, **changes).iec.charts if x.key == "curve")

    air = {"density": np.full(3 * FULL_MS.size, 1.225)}
    assert title() == "Measured curve, not normalised"
    assert title(air) == "Measured curve, not normalised; mean air 1.225 kg/m³"
    assert title(air, density__normalise="speed") == "Measured curve at 1.225 kg/m³"


def test_a_sector_of_all_directions_is_no_measurement_sector(run):
    def lacks_one(*sectors_deg):
        rule = {"kind": "sector", "sectors_deg": sectors_deg}
        return "No measurement sector is applied." in deviations(
            run(None, None, {"direction": np.full(81, 200.0)}, filters=[rule])
        )

    assert (lacks_one((0, 360)), lacks_one((0, 180), (180, 360)), lacks_one((100, 300))) == (True, True, False)


@pytest.mark.parametrize(
    ("column", "most", "lacks_one"), [("direction", 300, False), ("direction", 360, True), ("wind", 30, True)]
)
def test_a_range_of_the_direction_is_a_measurement_sector(run, column, most, lacks_one):
    rule = {"kind": "range", "column": column, "min": 0, "max": most}
    results = run(None, None, {"direction": np.full(81, 200.0)}, filters=[rule])
    assert ("No measurement sector is applied." in deviations(results)) == lacks_one


def test_the_disturbed_sectors_left_out_are_a_measurement_sector_only_if_there_are_any(run):
    waked = analyse(scada_campaign(), scada_settings().screened())
    free = run(None, None, {"direction": np.full(81, 200.0)}, filters=Settings().screened().filters)
    assert ["No measurement sector is applied." in deviations(each) for each in (waked, free)] == [False, True]


def test_nearer_than_two_diameters_all_that_is_upwind_is_disturbed():
    assert [Wake("", "", each, 0).width_deg for each in (0.5, 1.99, 2)] == pytest.approx([180, 180, 80.80], abs=0.005)


@pytest.mark.parametrize(
    ("kind", "own", "foreign"),
    [
        ("cup", "Anemometer class 1.2", "Lidar classification"),
        ("lidar", "Lidar classification", "Anemometer class 1.2"),
        ("nacelle", "No transfer function", "Post-calibration"),
        ("spinner", "Spinner constants", "Mounting"),
    ],
)
@pytest.mark.parametrize("stored", [False, True])
def test_each_sensor_has_its_own_budget_also_in_an_earlier_project(run, rows, kind, own, foreign, stored):
    old = json.loads((Path(__file__).parents[1] / "campaign/projects/version-2.json").read_text(encoding="utf-8"))
    changes = {"budget": old["settings"]["budget"]} if stored else {}
    results = run(wind__sources=[{"kind": kind, "column": "wind"}], **changes)
    names = {row["component"] for row in rows(results, "contributions")}
    assert (own in names, foreign in names, "Method: season" in names) == (True, False, not stored)
    assert f"holds example values in all {len(names) - 1} components" in said(results)
    assert any("with no transfer function" in x for x in deviations(results)) == (kind in ("nacelle", "spinner"))


def test_a_correction_takes_its_term_out_of_the_budget(run, rows):
    def names(**source):
        results = run(
            None,
            None,
            {"direction": np.full(81, 200.0)},
            wind__sources=[{"kind": "nacelle", "column": "wind", **source}],
        )
        return {row["component"] for row in rows(results, "contributions")}

    assert names() - names(site_ratios=[[200, 1]]) == {"Terrain"}
    assert names() - names(transfer_ms=[[0, 0], [30, 30]]) == {"No transfer function"}


def test_a_component_by_bin_and_the_count_of_examples(run, rows):
    certificate = {"name": "Cup", "by_bin": [[4, 0.1], [8, 0.3]], "origin": "No. 7"}
    wind_ms = np.tile(np.arange(3, 10.1, 0.5), 3)
    results = run(wind_ms, 100 * wind_ms, budget__components=[certificate, EXAMPLE_BUDGET[0]])
    found_kw = {row["wind_ms"]: row["Cup_kw"] for row in rows(results, "uncertainty")}
    assert [found_kw[each] for each in (3.5, 6, 10)] == pytest.approx([10, 20, 30])
    assert "example values in 1 of 2 components" in said(results)
    own = run(budget__components=[certificate, EXAMPLE_BUDGET[0].merged({"origin": "Class 0.5"})])
    assert "example" not in said(own) + " ".join(deviations(own))
    with pytest.raises(Exception, match="same name"):
        Budget(components=(EXAMPLE_BUDGET[0], EXAMPLE_BUDGET[0].merged({"sensor": "cup"})))


def test_extrapolation_by_the_reference_is_its_integral_outside_the_measured_bins(run, points, on_curve):
    wind_ms = np.tile(np.arange(5, 10.1, 0.5), 3)
    row = run(wind_ms, 0.9 * on_curve(wind_ms), reference__points=points).iec.aep[3]
    fine_ms = np.linspace(0, 25, 5001)
    power_kw = on_curve(fine_ms) * np.where((fine_ms > 5) & (fine_ms < 10), 0.9, 1)
    exact_mwh = 8.76 * integrate.trapezoid(
        power_kw * stats.rayleigh.pdf(fine_ms, scale=7 * np.sqrt(2 / np.pi)), fine_ms
    )
    assert row["extrapolated_by_reference_mwh"] == pytest.approx(exact_mwh, rel=0.002)
    assert run().iec.aep[3]["extrapolated_by_reference_mwh"] is None


def test_only_a_stop_that_begins_in_a_storm_is_a_cut_out_and_only_while_the_wind_is_high():
    wind_ms = np.array([19, 20, 20, 20, 23, 25, 22, 19, 15, 19, 12, 12, 24, 24.0])
    stopped = np.array([0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 0, 1, 1, 1], dtype=bool)
    assert np.flatnonzero(cut_out_stops(wind_ms, stopped, 21.25, 17.5)).tolist() == [5, 6, 7]


@pytest.mark.parametrize("screened", [False, True])
def test_the_curves_with_and_without_hysteresis_are_those_of_a_known_controller(run, rows, on_curve, screened):
    rng = np.random.default_rng(2)
    storm_ms = np.concatenate([np.linspace(14, 26, 30), np.linspace(26, 14, 30)])
    wind_ms = np.concatenate([weibull_ms(6000).clip(max=19), *[storm_ms] * 12]) + rng.normal(0, 0.05, 6720)
    stopped = np.zeros(wind_ms.size, dtype=bool)
    for i in range(1, wind_ms.size):
        stopped[i] = wind_ms[i] > 25 or (stopped[i - 1] and wind_ms[i] > 20)
    power_kw = np.where(stopped, 0, on_curve(wind_ms) + rng.normal(0, 8, wind_ms.size))
    results = run(wind_ms, power_kw, filters=Settings().screened().filters * screened)
    in_22 = np.abs(wind_ms - 22) < 0.25
    (row,) = (each for each in rows(results, "hysteresis") if each["bin_ms"] == 22)
    assert (row["with_hysteresis_kw"], row["without_hysteresis_kw"]) == pytest.approx(
        (power_kw[in_22].mean(), power_kw[in_22 & ~stopped].mean())
    )
    between = np.diff(stats.rayleigh.cdf([20, 25], scale=11 * np.sqrt(2 / np.pi)))[0]
    labels = [each["distribution"] for each in rows(results, "hysteresis-aep")]
    assert len(set(labels)) == len(labels)
    at_11 = rows(results, "hysteresis-aep")[7]
    assert at_11["without_hysteresis_mwh"] - at_11["with_hysteresis_mwh"] == pytest.approx(
        8.76 * 1000 * between, rel=0.2
    )
    assert "in 12 stops that began in a storm" in said(results)
    assert f"holds {'none' if screened else 'all'} of that time" in said(results)
    assert "storm" not in said(run())
