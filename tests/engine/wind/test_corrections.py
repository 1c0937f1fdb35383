import re

import numpy as np
import pytest

from engine import InputError, RangeFilter, Settings, WindSource, analyse, campaign_from_arrays, demo_settings
from engine.settings import Column, Reading
from engine.settings.sources import Level, ProfileSource
from engine.wind.density import density_kgm3, pressure_above_pa

SIZE = 7200
RNG = np.random.default_rng(5)
FREE_MS, DIRECTION_DEG = RNG.uniform(3, 17, SIZE), RNG.uniform(0, 360, SIZE)


def near(bearing_deg, width_deg):
    return np.abs((DIRECTION_DEG - bearing_deg + 180) % 360 - 180) < width_deg / 2


def test_slope_and_offset(measured):
    assert measured({"hz": [0, 10]}, WindSource(column="hz", slope=0.5, offset_ms=0.2)).values.tolist() == [0.2, 5.2]


def test_two_booms_show_the_shadow_and_avoid_it(measured, tables):
    data = {"a": FREE_MS * (1 - 0.2 * near(270, 30)), "b": FREE_MS * (1 - 0.2 * near(90, 30))}
    data["direction"] = DIRECTION_DEG
    mean = measured(data, WindSource(column="a", second_column="b"))
    assert mean.values == pytest.approx((data["a"] + data["b"]) / 2)
    assert "around 80, 90, 100, 260, 270, 280°" in mean.remarks[0]
    assert tables(mean)["booms"][27]["difference_percent"] == pytest.approx(-100 * 0.2 / 0.9)
    chosen = measured(data, WindSource(column="a", second_column="b", booms_deg=(90, 270)))
    assert chosen.values == pytest.approx(FREE_MS)


def test_a_transfer_function_is_fitted_kept_and_never_extrapolated(measured):
    own_ms = 0.8 * FREE_MS + 0.008 * FREE_MS**2
    fitted = measured({"own": own_ms, "mast": FREE_MS}, WindSource(column="own", transfer_column="mast"))
    assert np.nanmax(np.abs(fitted.values - FREE_MS)) < 0.005
    kept = measured({"own": [1, 7.2 + 0.648, 30]}, WindSource(column="own", **fitted.tables))
    assert kept.values == pytest.approx([np.nan, 9, np.nan], abs=0.005, nan_ok=True)
    assert "the transfer function reaches only" in kept.warnings[0]


def test_a_fit_sees_only_what_the_filters_keep():
    stopped = np.arange(SIZE) % 3 == 0
    data = {"own": FREE_MS * np.where(stopped, 1, 0.9), "mast": FREE_MS, "power": FREE_MS**2, "stop": stopped}
    source = WindSource(column="own", transfer_column="mast")
    settings = Settings(filters=(RangeFilter("stop", max=0),)).changed({"wind.sources": [source]})
    pairs = np.array(analyse(campaign_from_arrays(data, 600), settings).wind_report.tables["transfer_ms"])
    assert pairs[:, 0] / pairs[:, 1] == pytest.approx(0.9, abs=1e-4)


def test_site_calibration_by_sector(measured):
    there_ms = np.where(near(0, 50), FREE_MS * np.where(near(0, 10), 1.05, 1.01), np.nan)
    data = {"mast": FREE_MS, "there": there_ms, "direction": DIRECTION_DEG}
    result = measured(data, WindSource(column="mast", site_column="there"))
    assert dict(result.tables["site_ratios"]) == {0: 1.05, 10: 1.01, 20: 1.01, 340: 1.01, 350: 1.01}
    assert result.values == pytest.approx(there_ms, nan_ok=True)
    assert "changes by over 2 % from one sector to the next at 5, 355°" in " ".join(result.warnings)


def test_a_lidar_is_verified_and_calibrated_between_the_cups(measured, tables):
    noise_ms = np.random.default_rng(1).normal(0, 0.2, SIZE)
    data = {"cup": FREE_MS, "l50": 0.96 * FREE_MS + noise_ms, "l80": 0.98 * FREE_MS, "l110": FREE_MS + noise_ms}
    levels = Level(50, "l50", cup_column="cup"), Level(80, "l80"), Level(110, "l110", cup_column="cup")
    result = measured(data, ProfileSource(levels, "hub", calibrate=True), 80, 100)
    low, high = tables(result)["verification"]
    assert (low["slope"], high["slope"], low["residual_sd_ms"]) == pytest.approx((0.96, 1, 0.2), abs=0.004)
    assert result.values == pytest.approx(FREE_MS, rel=0.001)
    each_ms = [row["equivalent_ms"] for row in tables(result)["uncertainty"]]
    assert np.mean(each_ms) == pytest.approx(np.hypot(0.2, 0.1), rel=0.03)


def test_weak_or_scarce_lidar_signals_give_no_speed(measured):
    data = {"u": [8, 8, 8], "cnr": [-10, -30, -10], "available": [100, 100, 50]}
    source = ProfileSource((Level(80, "u", cnr_column="cnr", availability_column="available"),), "hub")
    assert np.isnan(measured(data, source, 80, 100).values).tolist() == [False, True, True]


def test_density_against_openoa_and_the_standard_atmosphere():
    found = density_kgm3(np.array([288.15, 303.15]), np.array([101325, 95000]), np.array([0.5, 0.8]))
    assert found == pytest.approx([1.22119667, 1.0768454], rel=3e-5)  # its gas constant is 287.058, not 287.05
    assert pressure_above_pa(np.array(101325), np.array(288.15), 1000) == pytest.approx(89874.6, abs=1)


def in_air(air, step_s=600, **changes):
    data = {"wind": FREE_MS, "power": FREE_MS**2} | {name: np.full(SIZE, x) for name, x in air.items()}
    return analyse(campaign_from_arrays(data, step_s), Settings(methods=("bins",)).changed(changes))


@pytest.mark.parametrize("step_s", [1, 600])
def test_speed_or_power_is_normalised_and_never_both(step_s):
    air, column = {"rho": 1.225 * 0.729}, {"density.column": "rho"}
    speed, power = (in_air(air, step_s, **column, **{"density.normalise": x}) for x in ("speed", "power"))
    assert np.array([speed.wind.values, speed.power.values]) == pytest.approx(np.array([0.9 * FREE_MS, FREE_MS**2]))
    assert np.array([power.wind.values, power.power.values]) == pytest.approx(np.array([FREE_MS, FREE_MS**2 / 0.729]))


@pytest.mark.parametrize("air", [(15, 1013.25, 0), (288.15, 101325, 0)])
def test_the_weather_at_the_ground_is_moved_to_the_hub(air):
    names = "temperature", "pressure", "humidity"
    changes = {"density.normalise": "speed", "density.reference_kgm3": None, "turbine.hub_height_m": 500}
    reading = Reading(columns=tuple(Column(name, height_m=0) for name in names))
    results = in_air(dict(zip(names, air, strict=True)), reading=reading, **changes)
    assert results.wind_report.density_kgm3 == 1.17
    assert results.wind.values == pytest.approx(FREE_MS * np.cbrt(1.1673 / 1.17), rel=2e-5)  # ISO 2533 at 500 m


def test_a_density_in_another_unit_is_refused():
    with pytest.raises(InputError, match="Check the columns and their units"):
        in_air({"rho": 1225}, **{"density.normalise": "speed", "density.column": "rho"})


def test_the_demo_compares_all_kinds_and_the_equivalent_speed_scatters_less(demo):
    results = analyse(demo, demo_settings().changed({"wind.compare": "bins", "methods": ["bins"]}))
    rows = {each.key: each.rows for each in results.wind_report.charts}["sources-differences"]
    scatter_kw = {row["source"]: row["scatter_kw"] for row in rows}
    assert set(scatter_kw) == {"cup", "profile", "spinner", "paths", "lidar", "beams"}
    assert len({row["samples"] for row in rows}) == 1
    assert scatter_kw["profile"] < 2 / 3 * scatter_kw["cup"]


@pytest.mark.parametrize("source", ["profile", "beams", "paths"])
def test_every_method_runs_on_every_kind(demo, source):
    results = analyse(demo, demo_settings().changed({"wind.source": source, "uncertainty.resamples": 20}))
    best = results.curves[results.recommended]
    errors_kw = (best.power_kw - np.interp(best.wind_ms, *demo.true_curve))[best.trusted]
    assert (len(results.curves), errors_kw.size > 20) == (5, True)
    assert np.sqrt(np.mean(errors_kw**2)) < 20
    if source != "profile":
        yaw_deg = re.search(r"yaw misalignment is (\S+)°", " ".join(results.wind_report.remarks))[1]
        assert float(yaw_deg) == pytest.approx(4, abs=0.2)
    if source == "beams":  # the rotor slows the wind near it, so the same power comes at a lower speed
        rows = {each.key: each.rows for each in results.wind_report.charts}["ranges-differences"]
        assert [row["source"] for row in sorted(rows, key=lambda row: row["mean_ms"])] == ["45 m", "90 m", "225 m"]
