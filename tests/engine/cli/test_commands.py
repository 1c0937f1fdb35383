import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from engine import analyse, load_campaign, results_dict
from engine.settings import preset_names


@pytest.fixture
def program(root, tmp_path):
    """Runs main.py in a process of its own, from another folder and with no display."""

    def run(*arguments):
        env = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
        env = env if sys.platform == "linux" else None  # others always have a display, which may be small
        command = [sys.executable, root / "main.py", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=120)

    return run


def test_inspect_describes_the_real_file(as_json, command, engie):
    result = as_json("inspect", engie)
    assert (result["rows"], result["first"], result["step_s"]) == (86496, "2019-04-21T23:56:48", 2.0)
    wind = result["channels"][0]
    assert (wind["name"], wind["unit"], wind["valid"]) == ("wind speed", "m/s", 86496)
    assert wind["mean"] == pytest.approx(pd.read_parquet(engie)["wind speed"].mean())
    assert "86,496 rows from 2019-04-21T23:56:48" in command("inspect", engie)[1]


def test_analyse_gives_both_curves_of_the_real_file(as_json, engie):
    result = as_json("analyse", engie)
    assert any(each.endswith('is "wind speed", power is "active power".') for each in result["findings"][:2])
    table = pd.read_parquet(engie).set_index("datetime").astype(float).resample("10min").mean()[1:]
    expected = table.groupby((table["wind speed"] * 2 + 0.5) // 1)["active power"].mean()
    assert [point["power_kw"] for point in result["curves"]["bins"]] == pytest.approx(expected.tolist())
    assert len(result["curves"]["langevin"]) > 10
    for point in result["curves"]["bins"] + result["curves"]["langevin"]:
        assert point.keys() >= {"wind_ms", "power_kw", "count", "low_kw", "high_kw", "verdict"}


def test_the_command_and_the_api_agree(as_json, logger_csv):
    assert as_json("analyse", logger_csv) == results_dict(analyse(load_campaign(logger_csv)))


def test_options_reach_the_settings_and_later_layers_win(as_json, logger_csv, write):
    file = write("[bins]\nmin_records = 2\n[langevin]\ncells = 4\n[turbine]\nrated_power_kw = 5", "s.toml")
    options = "--wind spinner --power power --direction direction --rated-power 2000 --rotor-diameter 90"
    options += " --hub-height 80 --method bins --preset brown-2012 --set uncertainty.resamples=5 --time time"
    options += " --range power=-50: --sector 0:100 --sector 150:360 --exclude-sector 200:210"
    result = as_json("analyse", "--settings", file, logger_csv, *options.split())
    settings = result["settings"]
    assert (settings["bins"]["min_records"], settings["langevin"]["cells"]) == (2, 10)
    assert settings["turbine"].items() >= {"rated_power_kw": 2000, "rotor_diameter_m": 90, "hub_height_m": 80}.items()
    assert settings["uncertainty"]["resamples"] == 5
    assert [each["filter"] for each in result["filters"]] == [
        "power at least -50",
        "direction in 0-100°, 150-360°",
        "direction outside 200-210°",
    ]
    assert (result["columns"]["wind"], result["curves"]["langevin"]) == ("spinner", [])


def test_written_settings_reproduce_the_result_and_tables_are_labelled(as_json, tmp_path):
    first = as_json("analyse", "--demo", "--set", "wind.source=lidar", "--out", tmp_path)
    assert json.loads((tmp_path / "results.json").read_text()) == first
    for name in ("curve-bins", "curve-langevin", "drift-field", "spectra"):
        assert set(pd.read_csv(tmp_path / f"{name}.csv")["data"]) == {"simulated"}
    assert pd.read_csv(tmp_path / "curve-bins.csv").power_kw[0] == pytest.approx(first["curves"]["bins"][0]["power_kw"])
    assert as_json("analyse", "--demo", "--settings", tmp_path / "settings.toml") == first

    as_json("analyse", "--demo", "--method", "bins", "--out", tmp_path)
    assert not (tmp_path / "curve-langevin.csv").exists()


def test_text_output_has_the_tables_and_the_findings(command, logger_csv):
    status, out, _ = command("analyse", logger_csv.with_name("logg*.csv"))
    assert status == 0
    assert all(part in out for part in ("Bins, 10 min, with 90 % band", "Langevin", "Findings", "Guessed"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--power pwr", 'there is no column "pwr". The columns are "power"'),
        ("--wind gust", 'there is no column "gust"'),
        ("--time when", 'there is no column "when"'),
        ("--direction vane", 'there is no column "vane"'),
        ("--power status", 'column "status" cannot be the power: it holds text ("check" on line 2)'),
        ("--power time", "it is the time column"),
        ("--wind cup --power cup", "cannot be both"),
        ("--range power=9000:", 'the filters leave no data. Filter 1, "Keep power at least 9000", rejects all 21,600'),
        ("--range power", "expected COL=MIN:MAX"),
        ("--range power=5:1", "is above the highest"),
        ("--sector 10:400", "outside the range"),
        ("--set bins.width_ms=wide", "bins.width_ms: expected a number"),
        ("--set width", "expected KEY=VALUE"),
        ("--rated-power -5", "outside the range"),
        ("--preset nobody", 'no preset "nobody"'),
        ("--method magic", '"magic" is not one of'),
        ("--settings none.toml", "none.toml: cannot be read"),
        ("--demo", "one or the other"),
        ("--frobnicate", "unrecognized arguments"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, logger_csv, options, message):
    status, out, err = command("analyse", logger_csv, *options.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_an_ambiguous_date_names_the_option(command, write):
    _, _, err = command("inspect", write("time,x\n01/02/2024 10:00,1\n01/02/2024 10:10,1\n"))
    assert "--set reading.date_order=day-first or month-first" in err


def test_asking_only_for_an_impossible_method_is_an_error(command, pcwg):
    status, _, err = command("analyse", pcwg, "--method", "langevin")
    assert status == 2
    assert "one value every 10 min" in err


def test_a_folder_that_cannot_be_written_is_named_and_nothing_is_lost(command, logger_csv, write):
    blocker = write("precious", "taken")
    status, _, err = command("analyse", logger_csv, "--out", blocker)
    assert (status, blocker.read_text()) == (2, "precious")
    assert "cannot be written" in err


@pytest.mark.parametrize(("view", "colour"), [((), "#e69f00"), (("--view", "curves"), "#d55e00")])
def test_a_screenshot_needs_no_display(program, tmp_path, view, colour):
    from PySide6.QtGui import QImage

    assert program("--demo", "--screenshot", "out.png", *view).returncode == 0
    picture = QImage(str(tmp_path / "out.png"))
    colours = {picture.pixelColor(x, y).name() for x in range(500, 1300, 2) for y in range(90, 380, 2)}
    assert (picture.width(), picture.height()) == (1366, 768)
    assert colours >= {"#0072b2", colour}  # the bins, and the combined or the Langevin curve


def test_a_screenshot_of_a_bad_file_exits_2(program, write, tmp_path):
    done = program(write(""), "--screenshot", "out.png")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "the file is empty" in done.stderr
    assert not (tmp_path / "out.png").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_with_no_display_says_so(program):
    done = program("--demo")
    assert done.returncode == 2
    assert "no display" in done.stderr


def test_analyse_recommends_a_curve_and_shows_its_evidence(as_json, command, tmp_path):
    result = as_json("analyse", "--demo", "--set", "wind.source=lidar", "--compare-presets", "--out", tmp_path)
    assert all(result["curves"][method] for method in ("bins", "langevin", "ranked", "mode"))
    assert result["recommended"] == min(result["known_errors_percent"], key=result["known_errors_percent"].get)
    assert result["alignment"]["typical_delay_s"] == pytest.approx(90 / 9 - 40, abs=4)  # travel, less the late clock
    assert set(pd.read_csv(tmp_path / "presets.csv").preset) == set(result["presets"]) == set(preset_names())
    for name in ("sectors", "wind-filter", "langevin-checks", "curve-ranked", "curve-mode"):
        assert set(pd.read_csv(tmp_path / f"{name}.csv").data) == {"simulated"}
    text = command("analyse", "--demo", "--method", "ranked", "--compare-presets")[1]
    assert "(recommended for the steady curve)" in text
    assert "fastwind-lidar" in text


def test_a_preset_after_another_leaves_nothing_of_it(as_json, logger_csv, tmp_path):
    as_json("analyse", logger_csv, "--preset", "fastwind-lidar", "--out", tmp_path)
    back = as_json("analyse", logger_csv, "--settings", tmp_path / "settings.toml", "--preset", "automatic")
    assert back == as_json("analyse", logger_csv)


def test_a_project_is_made_grown_and_analysed(as_json, command, logged, write, tmp_path):
    early, late = (write(part.to_csv(index=False), f"{i}.csv") for i, part in enumerate((logged[:9000], logged[9000:])))
    options = [
        "--wind",
        "spinner",
        "--status",
        "status=run",
        "--filter",
        "period start=2024-03-01 01:00 end=2024-03-01 02:00 comment=Service, blade 2",
    ]
    project = tmp_path / "site.driftcurve"
    assert as_json("import", early, "--out", project, *options)["rows"] == 9000
    assert as_json("import", project, late)["rows"] == len(logged)
    expected = as_json("analyse", early, late, *options)
    early.unlink()
    result = as_json("analyse", project)
    assert (result["curves"], result["settings"]) == (expected["curves"], expected["settings"])
    assert result["filters"][1]["filter"].endswith("(Service, blade 2)")
    assert result["filters"][1]["removed_alone"] == 3600

    assert "only on added files" in command("inspect", project, "--time-zone", "UTC")[2]
    before = project.read_bytes(), late.read_bytes()
    for arguments, message in (
        ([late, "--out", project], "--replace"),
        ([project, "--out", late], "is no project"),
        ([project, write("time,x\nnonsense\n", "bad.csv")], "bad.csv"),
        ([late], "needs --out"),
    ):
        status, _, err = command("import", *arguments)
        assert (status, message in err) == (2, True)
    assert (project.read_bytes(), late.read_bytes()) == before


def test_ten_minute_statistics_are_written_and_names_stay_text(command, logged, write, tmp_path):
    path = write(logged.rename(columns={"cup": "=cup()"}).to_csv(index=False))
    assert command("inspect", path, "--set", "reading.step_s=10", "--ten-minute", tmp_path / "out.csv")[0] == 0
    table = pd.read_csv(tmp_path / "out.csv")
    assert table["'=cup() sd"].tolist() == pytest.approx(logged.set_index("time").cup.resample("10min").std().tolist())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gusts", "must begin with one of"),
        ("icing below=2", "did you mean below_c"),
        ("spike longest=0", "outside the range"),
    ],
)
def test_a_wrong_filter_is_explained(command, text, message):
    status, _, err = command("analyse", "--demo", "--filter", text)
    assert (status, message in err) == (2, True)


def test_profile_gives_the_energy_weighted_speed_of_the_heights_inside_the_rotor(as_json, command, write, tmp_path):
    rows = "".join(f"2024-03-01 00:{m}0,7,9,12,500\n" for m in range(6))
    given = write("time,a,b,c,power\n" + rows), "--profile", "50=a", "--profile", "110m=b", "--profile", "200=c"
    result = as_json("analyse", *given, "--hub-height", 80, "--rotor-diameter", 100, "--out", tmp_path)
    assert result["curves"]["bins"][0]["wind_ms"] == pytest.approx(536 ** (1 / 3))
    assert pd.read_csv(tmp_path / "wind-rotor.csv").weight_percent.tolist() == [50, 50]
    assert "Use --hub-height M" in command("analyse", *given)[2]
    assert "expected HEIGHT=COL" in command("analyse", given[0], "--profile", "a")[2]
