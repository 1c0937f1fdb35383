"""Lidars and the spinner: from a wind to what the sensor reads, by rotations of their own, and back."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from engine import InputError, Settings, load_campaign
from engine.output.inspection import inspection
from engine.settings.sources import Beam, Level, NacelleLidar, ProfileSource, SpinnerPaths
from engine.wind.ground_lidar import from_radials
from engine.wind.spinner import from_paths

SPEEDS = st.floats(3.5, 30)
FOUR = ((15, 5), (-15, 5), (15, -5), (-15, -5))


def angles(limit):
    return st.floats(-limit, limit)


def vector(speed, yaw_deg, inflow_deg=0):
    yaw = np.radians(yaw_deg)
    return speed * np.array([np.cos(yaw), np.sin(yaw), np.tan(np.radians(inflow_deg))])


def test_the_spinner_example():
    paths = [np.array([x]) for x in (7.756485, 6.707768, 6.188328)]
    assert np.ravel(from_paths(paths, np.array([30.0]), 0.7, 0.5, 5)) == pytest.approx([10, 8, 2], abs=2e-5)


@given(SPEEDS, angles(40), angles(15), angles(360), angles(8), st.floats(0.4, 1.5), st.floats(0.3, 1.5))
def test_spinner_round_trip(speed, yaw, inflow, azimuth, tilt, k1, k2):
    axial, side, up = Rotation.from_euler("y", -tilt, degrees=True).apply(vector(speed, yaw, inflow))
    sensors = np.radians(azimuth + np.array([0, 120, 240]))
    paths = k1 * axial + k2 * (side * np.sin(sensors) + up * np.cos(sensors))
    found = from_paths(list(paths[:, None]), np.array([azimuth]), k1, k2, tilt)
    assert np.ravel(found) == pytest.approx([speed, yaw, inflow], abs=1e-8)


def test_an_azimuth_in_radians_is_refused(measured):
    data = {name: np.full(50, 7.0) for name in "abc"} | {"phi": np.linspace(0, 6.2, 50)}
    with pytest.raises(InputError, match="radians"):
        measured(data, SpinnerPaths("a", "b", "c", "phi"), step_s=0.1)


@given(SPEEDS, st.floats(1, 359), angles(2), st.floats(15, 35))
def test_ground_lidar_round_trip(speed, direction, upward, cone):
    azimuth = np.array([0.0, 90, 180, 270])
    radial = speed * np.cos(np.radians(azimuth - direction)) * np.sin(np.radians(cone))
    found = from_radials(radial - upward * np.cos(np.radians(cone)), azimuth, cone)
    assert np.array(found)[:, -1] == pytest.approx([speed, direction, upward], abs=1e-8)
    assert np.isnan(found[0][:3]).all()


def radials(beams, speed, yaw=0, tilt=0, roll=0, alpha=0, size=1):
    """A lidar 2 m above a hub at 100 m."""
    data = {"tilt": np.full(size, tilt), "roll": np.full(size, roll)}
    for beam in beams:
        own = Rotation.from_euler("zy", [beam.azimuth_deg, -beam.elevation_deg], degrees=True).apply([1, 0, 0])
        unit = Rotation.from_euler("xy", [roll, -tilt], degrees=True).apply(own)
        height_m = 102 + unit[2] * beam.range_m / own[0]
        data[beam.column] = speed * np.full(size, unit @ vector((height_m / 100) ** alpha, yaw))
    return data


def beams_at(range_m, places=FOUR):
    return tuple(Beam(f"r{range_m}_{i}", range_m, *place) for i, place in enumerate(places))


@given(SPEEDS, angles(30), angles(6), angles(6), st.sampled_from([FOUR, ((15, 0), (-15, 0)), ((30, 0), (-10, 0))]))
def test_nacelle_lidar_round_trip(measured, tables, speed, yaw, tilt, roll, places):
    beams = beams_at(200, places)
    result = measured(radials(beams, speed + 1, yaw, tilt, roll), NacelleLidar(beams, above_hub_m=2), 100)
    assert result.values == pytest.approx(speed + 1)
    assert tables(result)["angles"][0]["yaw_misalignment_deg"] == pytest.approx(yaw, abs=1e-6)


@given(SPEEDS, angles(20), angles(4), st.floats(-0.1, 0.5))
def test_four_beams_follow_the_shear_to_the_hub(measured, speed, yaw, tilt, alpha):
    data = radials(beams_at(200), speed, yaw, tilt, 0, alpha)
    assert measured(data, NacelleLidar(beams_at(200), above_hub_m=2), 100).values == pytest.approx(speed)


def test_a_scan_in_one_column_is_averaged_in_its_plane(measured):
    places = [(12 * np.cos(a), 12 * np.sin(a)) for a in np.arange(6) * np.pi / 3]
    each = radials(beams_at(100, places), 9)
    index = np.arange(60) % 6
    data = {"vr": np.array([each[f"r100_{i}"][0] for i in index]), "point": index}
    beams = tuple(Beam("vr", 100, *place, index=i) for i, place in enumerate(places))
    assert measured(data, NacelleLidar(beams, "scan", index_column="point"), step_s=1).values[6:-6] == pytest.approx(9)


def test_ranges_are_merged_as_the_wind_carries_them(measured):
    def gusts(time_s):
        return 10 + np.sin(2 * np.pi * time_s / 20)

    time_s, data = np.arange(1200), {}
    for range_m in (50, 100, 150):
        data |= radials(beams_at(range_m), gusts(time_s + range_m / 10), size=1200)
    source = NacelleLidar(beams_at(50) + beams_at(100) + beams_at(150), ranges_m=(50, 100, 150))
    assert measured(data, source, step_s=1).values[20:] == pytest.approx(gusts(time_s + 5)[20:], abs=1e-6)


def test_blades_are_bridged_and_a_blocked_beam_gives_no_speed(measured):
    speed_ms = 9 + 0.3 * np.sin(np.arange(600) / 9)
    data = radials(beams_at(200), speed_ms, size=600)
    data["r200_0"][10:60:5], data["r200_1"][100], data["r200_2"][300:400] = np.nan, 60, 0.1
    found_ms = measured(data, NacelleLidar(beams_at(200)), step_s=1).values
    assert np.flatnonzero(np.isnan(found_ms)).tolist() == list(range(300, 400))
    assert np.nanmax(np.abs(found_ms - speed_ms)) < 0.01


@pytest.mark.parametrize(("factors", "message"), [((-1,) * 4, "positive towards"), ((1, 1, 3.6, 1), "their units")])
def test_radial_speeds_that_cannot_be_right_are_refused(measured, factors, message):
    data = radials(beams_at(200), 9, size=300)
    for i, factor in enumerate(factors):
        data[f"r200_{i}"] *= factor
    with pytest.raises(InputError, match=message):
        measured(data, NacelleLidar(beams_at(200)), step_s=1)


def test_a_windcubes_radial_speeds_give_its_own_wind(shared, measured):
    campaign, errors_ms = load_campaign(shared("data/windcube/WLS71460_2022_02_01__00_00_00.rtd.7z")), []
    for z in (40, 61, 74, 80, 87, 100, 120, 130, 140, 160, 180, 200):
        level = Level(z, f"{z}m Radial Wind Speed (m/s)", cnr_column=f"{z}m CNR (dB)")
        found_ms = measured(campaign, ProfileSource((level,), "hub", beam_column="Position"), z, 20).values
        errors_ms += list(found_ms - campaign.channels[f"{z}m Wind Speed (m/s)"].values)
    assert np.count_nonzero(np.isfinite(errors_ms)) == 6740
    assert np.sqrt(np.nanmean(np.square(errors_ms))) < 0.006


@pytest.mark.parametrize("range_m", [80, 180, 280])
def test_a_wind_iris_gives_its_own_hub_speed(shared, measured, range_m):
    campaign = load_campaign(shared("data/windiris/WIPO0000000_average_data_2020-07-29_00-00-00.csv"))
    found_ms = measured(campaign, NacelleLidar(ranges_m=(range_m,), above_hub_m=3), 115).values
    own_ms, available = (campaign.channels[f"HWS hub{x} range {range_m}"].values for x in ("", " availability"))
    errors_ms = (found_ms - own_ms)[available > 0.6]
    assert np.count_nonzero(np.isfinite(errors_ms)) > 110
    assert np.sqrt(np.nanmean(errors_ms**2)) < 0.01
    assert np.nanmax(found_ms) < 20  # its own column reaches 140 m/s where a beam is blocked


def test_real_time_wind_iris_files_give_a_speed_or_a_finding(shared):
    good, poor = (
        inspection(load_campaign(shared(f"data/windiris/{name}")), Settings())["wind_sources"][0]
        for name in (
            "WIPO0000000_real_time_data_2020-07-31_23-50-00.csv",
            "WIPO0200010-(wi020200010)_real_time_data_2022-01-12_19-00-00.csv",
        )
    )
    assert (good["valid"] > 580, good["mean_ms"]) == (True, pytest.approx(9.5, abs=0.1))
    assert (poor["valid"], "too few of its radial speeds are valid" in poor["notes"][0]) == (0, True)
