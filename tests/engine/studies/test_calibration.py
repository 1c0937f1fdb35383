"""The site calibration as a job of its own, and its way into a test."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from masts import campaign, masts, settings, true_slope, with_power, written
from scipy import signal, stats

from engine import (
    InputError,
    Settings,
    analyse,
    load_campaign,
    load_site_calibration,
    run_calibration,
    with_site_calibration,
    write_calibration,
)
from engine.wind.site_calibration import covered
from engine.wind.site_checks import is_complete, steps_percent
from engine.wind.site_fit import fit_line

# CalibrationInfoBySector.csv of the Power Curve Working Group's tool (MIT): the speed-up at 10 m/s from 0°, in %
PCWG_PERCENT = """-0.773 -2.785 1.301 -3.795 1.646 0.873 -0.352 -0.846 -0.856 -2.143 -3.040 -4.521 -4.648 -4.890 -4.747
-4.100 -0.975 -0.732 0.029 1.422 0.890 1.901 4.220 3.108 2.742 3.283 2.173 1.690 1.494 1.154 0.440 1.042 0.818 0.377
-0.224 -1.310"""
PCWG_STEEP_DEG = [0, 10, 20, 30, 40, 150, 160, 210, 220]


def run(data, **changes):
    return run_calibration(campaign(data), settings(**changes))


def said(study):
    return " ".join(study.findings)


def table(study, key="sectors"):
    return pd.DataFrame(study.to_dict()["tables"][key]).set_index("direction_deg")


def test_the_true_lines_come_back():
    study = run(masts())
    found = table(study)
    assert found.slope.to_numpy() == pytest.approx(true_slope(found.index.to_numpy()), abs=0.003)
    assert found.offset_ms.to_numpy() == pytest.approx(0.2, abs=0.03)
    assert study.figures["valid_deg"] == list(range(180, 271, 10))
    assert study.findings[:2] == [
        "This rests on simulated data.",
        "The site calibration is valid in 10 of 36 sectors: 175-275°. A test leaves the other directions out.",
    ]
    assert "its ratio is 1.010 to 1.040" in said(study)
    assert "has converged to 0.5 % in every valid sector" in said(study)
    assert not any(words in said(study) for words in ("Not valid", "keeps one value", "usual ratio", "Kept", "Shear"))
    everywhere = run(masts(directions_deg=(0, 360)))
    assert everywhere.findings[1] == "The site calibration is valid in 36 of 36 sectors: all directions."


def test_the_working_group_s_published_steps():
    ratios, centres_deg = 1 + np.array(PCWG_PERCENT.split(), float) / 100, np.arange(0.0, 360, 10)
    assert centres_deg[steps_percent(centres_deg, ratios, 10)[1] > 2].tolist() == PCWG_STEEP_DEG


@pytest.mark.parametrize("fit", ["least-squares", "york", "ratio-of-means"])
def test_the_working_group_s_formulas_on_its_data(shared, fit):
    """Its lidar stands in for the turbine's mast."""
    path = shared("data/pcwg/Dataset 1.dat")
    names = "Mast - 96.0m Wind Speed Mean", "LiDAR - 97.5m Wind Speed Mean", "Mast - 92.1m Wind Direction Mean"
    chosen = settings(wind__sources=[{"column": names[0]}], calibration__column=names[1], calibration__fit=fit)
    study = run_calibration(load_campaign(path), chosen.changed({"channels.direction": names[2]}))
    rows = pd.read_csv(path, sep="\t", na_values=-99.99)[list(names)].set_axis(["x", "y", "to"], axis=1)
    rows = rows.join((rows - rows.rolling(18, min_periods=1).mean())[["x", "y"]].add_suffix("_noise") ** 2).dropna()
    rows = rows[rows.x.between(4, 16)]
    for centre_deg in study.figures["valid_deg"]:
        some = rows[rows.to.between(centre_deg - 5, centre_deg + 5, "left")]
        slope = stats.linregress(some.x, some.y).slope
        if fit == "york":
            angle, moments = np.arctan2(slope**2 * some.x_noise.sum(), some.y_noise.sum()), some[["x", "y"]].cov()
            slope = np.divide(*([np.cos(angle), np.sin(angle)] @ moments[["y", "x"]].to_numpy()))
        elif fit == "ratio-of-means":
            slope = some.y.mean() / some.x.mean()
        found, within = table(study).loc[centre_deg], 1e-3 if fit == "york" else 1e-6  # its 3 h reach across gaps
        assert (found.records, found.slope) == (len(some), pytest.approx(slope, abs=within))
        assert found.offset_ms == pytest.approx(some.y.mean() - slope * some.x.mean(), abs=10 * within)
        running = (some.y / some.x).expanding().mean().to_numpy()
        after_percent = table(study, "convergence").loc[centre_deg].after_16_h_percent
        assert after_percent == pytest.approx(100 * (running[95] / running[-1] - 1), abs=1e-4)
    assert len(study.figures["valid_deg"]) >= 4


def test_york_is_not_flattened_by_noise_in_the_reference():
    rng = np.random.default_rng(2)
    true_ms, (first_ms, second_ms) = rng.uniform(4, 16, 20_000), rng.normal(0, 1, (2, 20_000))
    records = np.array([true_ms + first_ms, true_ms + second_ms, first_ms, second_ms])
    assert fit_line("least-squares", records).slope == pytest.approx(12 / 13, abs=0.01)
    assert fit_line("york", records).slope == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("memory", [0, 0.9])
@pytest.mark.parametrize("fit", ["least-squares", "ratio-of-means"])
def test_the_uncertainty_is_the_scatter_of_repeated_campaigns(fit, memory):
    rng, lines = np.random.default_rng(3), []
    for _ in range(300):
        x = rng.uniform(4, 16, 1000)
        lines.append(fit_line(fit, np.array([x, x + signal.lfilter([0.1], [1, -memory], rng.normal(size=1000))])))
    for speed_ms in (5, 10, 15):
        true_ms = np.std([each.slope * speed_ms + each.offset_ms for each in lines])
        assert 0.85 < np.mean([each.uncertainty_at(speed_ms) for each in lines]) / true_ms < 1.25
    assert np.mean([each.scatter_ms for each in lines]) == pytest.approx(0.1 / np.sqrt(1 - memory**2), rel=0.03)


@given(st.floats(0.6, 1.8), st.floats(-1, 1), st.sampled_from([5, 10, 30]), st.integers(0, 360))
def test_any_line_is_found_and_applied_in_any_sectors(slope, offset_ms, width_deg, first_deg):
    data = masts(1500, directions_deg=(-width_deg, width_deg))
    data["there"] = slope**0.5 * data["cup"] + offset_ms
    study = run(data, calibration__sector_deg=width_deg, calibration__first_deg=first_deg)
    found_ms = analyse(campaign(with_power(data)), with_site_calibration(settings(), study.source)).wind.values
    away_deg = (data["direction"][:, None] - study.figures["valid_deg"] + width_deg / 2) % 360
    assert found_ms == pytest.approx(np.where((away_deg < width_deg).any(1), data["there"], np.nan), 1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("below", "above", "is_it"), [(108, 36, True), (36, 108, True), (107, 36, False), (200, 35, False)]
)
def test_completeness(below, above, is_it):
    assert is_complete(np.repeat([8, 8.01], [below, above])) == is_it


def test_sectors_in_words():
    assert [covered(x, 10) for x in ([0], [350, 0, 10, 90], [5, 355])] == ["355-5°", "345-15°, 85-95°", "350-10°"]


def test_each_reason_that_a_sector_is_not_valid():
    data = masts()
    sector_deg = np.floor(data["direction"] / 10 + 0.5) * 10
    data["there"][(sector_deg == 180) & (data["cup"] > 8)] = np.nan
    data["there"][sector_deg == 220] *= 1.04
    data["there"][sector_deg == 270] = 10 + 0.01 * data["cup"][sector_deg == 270]
    study = run(data)
    assert study.figures["valid_deg"] == [190, 200, 240, 250, 260]
    assert "Not valid, for lack of 24 h of data, with 6 h on each side of 8 m/s: 175-185°." in study.findings
    assert "Not valid, for a step of over 2 % to a neighbouring sector: 205-235°." in study.findings
    assert "Not valid, for a slope outside 0.5 to 2, or an offset of over 10 m/s: 265-275°." in study.findings
    kept = run(data, calibration__keep_steep=True)
    assert "Kept with a step of over 2 % to a neighbour, which adds uncertainty: 205-235°." in kept.findings


def test_a_ratio_that_drifts_has_not_converged():
    data = masts()
    data["there"] *= 1 + np.linspace(-0.015, 0.015, data["cup"].size) * (data["direction"] < 195)
    study = run(data)
    assert "has not converged to 0.5 % in 175-195°" in said(study)
    assert table(study, "convergence").converged.tolist() == [False] * 2 + [True] * 8
    results = analyse(campaign(with_power(data)), with_site_calibration(settings(), study.source))
    assert "The site calibration had not converged in 175-195°." in results.wind.notes


def test_iced_cups_and_stuck_vanes_are_named_and_filters_take_them_out():
    data = masts()
    data["cup"][1000:1060], data["there"][1000:1060], data["direction"][3000:3030] = np.linspace(5, 9, 60), 0, 201
    dirty = said(run(data))
    assert '"there" keeps one value for an hour or more in 60 fitted records' in dirty
    assert '"direction" keeps one value' in dirty
    assert "The fit includes 60 records over 6 SD" in dirty
    filters = [{"kind": "stuck", "column": each} for each in ("there", "direction")]
    needing = [
        {"kind": "state", "state": "stopped"},
        {"kind": "power-step"},
        {"kind": "region", "max_kw": 5, "min_ms": 0},
    ]
    clean = run(data, filters=filters + needing)
    assert ("keeps one value" in said(clean), "usual ratio" in said(clean)) == (False, False)
    assert (said(clean).count("is not applied, as it needs the power"), "removes 0.5 %" in said(clean)) == (3, True)
    assert table(clean).slope.to_numpy() == pytest.approx(true_slope(np.arange(180, 271, 10)), abs=0.003)


def sheared(seed):
    data = masts(seed=seed, noise_ms=0.01)
    shear = np.random.default_rng(seed + 9).choice([0.1, 0.3, 0.5], data["cup"].size, p=[0.5, 0.49, 0.01])
    data |= {"ws 80m": data["cup"], "ws 40m": data["cup"] * 0.5**shear, "there": data["there"] + (shear - 0.2)}
    return data, shear


def test_shear_classes():
    heights = {"columns": [{"name": f"ws {z}m", "height_m": z} for z in (40, 80)]}
    by_shear = {"calibration__lower_column": "ws 40m", "calibration__upper_column": "ws 80m", "reading": heights}
    study = run(sheared(1)[0], **by_shear)
    assert {(row.shear_from, row.shear_to) for row in study.source.site_table} == {(0.075, 0.125), (0.275, 0.325)}
    assert float(said(study).split("with 6 h or more hold ")[1].split()[0]) == pytest.approx(99, abs=0.3)
    later, shear = sheared(2)
    results = analyse(campaign(with_power(later)), with_site_calibration(settings(reading=heights), study.source))
    expected_ms = np.where(shear < 0.4, later["there"], np.nan)
    assert results.wind.values == pytest.approx(expected_ms, abs=0.06, nan_ok=True)
    assert "their direction or shear is missing or has no site calibration" in results.wind.notes[0]
    unknown = sheared(1)[0] | {"ws 40m": np.where(np.arange(shear.size) < 50, 5.0, np.nan)}
    assert "for lack of a shear class with 6 h" in said(run(unknown, **by_shear))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"calibration__column": None}, "needs the wind speed at the turbine's place"),
        ({"calibration__column": "cup"}, "cannot be both masts"),
        ({"calibration__slope": 3.6}, "Check their units"),
        ({"calibration__range_ms": [30, 40]}, "The kept data have 0 in all directions"),
        ({"calibration__range_ms": [9, 4]}, "at least 1 m/s above"),
        ({"calibration__sector_deg": 7}, "do not fill the circle"),
        ({"calibration__lower_column": "control"}, "both a lower and an upper"),
        ({"calibration__lower_column": "control", "calibration__upper_column": "cup"}, "two different heights"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        run(masts(500), **changes)


def test_from_the_masts_to_a_test_by_the_commands(tmp_path, as_json, command):
    before, out = written(masts(), tmp_path / "masts.csv"), tmp_path / "out"
    status, _, error = command("analyse", before, "--wind", "cup")
    assert (status, "'calibrate' and 'in-situ' need no power" in error) == (2, True)
    assert "Use --turbine-mast COL" in command("calibrate", before, "--wind", "cup")[2]
    found = as_json(
        "calibrate", before, "--wind", "cup", "--turbine-mast", "there", "--sector", "175:255", "--out", out
    )
    assert found["valid_deg"] == list(range(180, 251, 10))
    later = written(with_power(masts(seed=2, noise_ms=0)), tmp_path / "test.csv")
    result = as_json("analyse", later, "--site-calibration", out / "site-calibration.toml")
    point = next(each for each in result["curves"]["bins"] if each["bin_ms"] == 8)
    assert point["power_kw"] == pytest.approx(point["wind_ms"] ** 3, rel=0.004)
    text = " ".join(result["findings"])
    assert "has no site calibration, which is of 175-255°" in text
    assert 'was measured in "2024-01-01 to 2024-03-2' in text
    assert ("was made for" in text, "not converged" in text) == (False, False)
    assert {"Site calibration, statistical", "Site calibration, anemometers"} < {
        row["component"] for row in result["iec"]["exhibits"]["contributions"]
    }
    other = as_json("analyse", later, "--wind", "control", "--site-calibration", out / "site-calibration.toml")
    assert 'was made for "cup", and is applied to "control"' in " ".join(other["findings"])
    assert "holds no site calibration" in command("analyse", later, "--site-calibration", write_empty(tmp_path))[2]


def write_empty(folder):
    (folder / "empty.toml").write_text("")
    return folder / "empty.toml"


def test_the_file_keeps_its_label_and_its_source_and_never_outlives_its_run(tmp_path):
    study = run(masts(), wind__sources=[{"column": "cup", "slope": 1.02}])
    write_calibration(study, tmp_path)
    loaded = load_site_calibration(tmp_path / "site-calibration.toml")
    assert (loaded, loaded.site_origin.startswith("simulated data")) == (study.source, True)
    assert with_site_calibration(Settings(), loaded).wind.sources == (loaded,)
    results = analyse(campaign(with_power(masts())), with_site_calibration(settings(), loaded))
    assert 'was made for "1.02 · cup +0 m/s", and is applied to "cup"' in results.wind.notes[0]
    with pytest.raises(InputError, match="name that one's column"):
        with_site_calibration(Settings().changed({"wind.source": "lidar"}), loaded)
    (tmp_path / "other.toml").write_text('[wind]\nsource = "a"\nsources = [{column = "b"}]')
    with pytest.raises(InputError, match="defines none of that name"):
        load_site_calibration(tmp_path / "other.toml")
    write_calibration(short := run(masts(500)), tmp_path)
    assert "No sector is valid, so there is no site calibration to use." in short.findings
    assert not (tmp_path / "site-calibration.toml").exists()
