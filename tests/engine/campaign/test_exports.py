"""Small made-up files in the shape of operators' exports. Their turbine gives 570.3 kW at 8 m/s and 2,000 kW at 12."""

from pathlib import Path

import pytest

from engine.campaign.preview import preview
from engine.settings import Reading

EXPORTS = Path(__file__).parent / "exports"


@pytest.fixture
def run(as_json, monkeypatch):
    def in_folder(folder, *arguments):
        monkeypatch.chdir(EXPORTS / folder)
        return as_json(*arguments)

    return in_folder


def bins(result, *centres_ms):
    points = {each["bin_ms"]: each for each in result["curves"]["bins"]}
    return [(pytest.approx(points[each]["power_kw"], abs=0.006), points[each]["count"]) for each in centres_ms]


def powers(result):
    return [power_kw for power_kw, _ in bins(result, 8, 12)]


@pytest.mark.parametrize(
    ("file", "wind", "power"),
    [
        ("guess-other-languages/da.csv", "Vindhastighed (m/s)", "Aktiv effekt (kW)"),
        ("guess-other-languages/de.csv", "Windgeschwindigkeit [m/s]", "Leistung [kW]"),
        ("guess-other-languages/es_dir.csv", "Velocidad del viento (m/s)", "Potencia activa (kW)"),
        ("guess-other-languages/es_max.csv", "Velocidad viento media (m/s)", "Potencia media (kW)"),
        ("guess-other-languages/fr.csv", "Vitesse vent", "Puissance"),
        ("guess-other-languages/zh.csv", "风速(m/s)", "有功功率(kW)"),
        ("guess-power-siemens/a.csv", "wtc_AcWindSp_mean", "wtc_ActPower_mean"),
        ("guess-power-vestas/a.csv", "Amb_WindSpeed_Avg", "Grd_Prod_Pwr_Avg"),
        ("guess-power-vestas/b.csv", "Amb_WindSpeed_Avg", "Grd_Prod_Pwr_Avg"),
        ("guess-wrong-speed-or-shaft/converter.csv", "wind_speed", "active_power"),
        ("guess-wrong-speed-or-shaft/sim.out", "Wind1VelX", "GenPwr"),
        ("guess-wrong-speed-or-shaft/min.csv", "Ch1_Avg_m/s", "Power"),
        ("guess-wrong-speed-or-shaft/two_cups.csv", "Ws_avg", "P_avg"),
        ("historian-tag-time-value/tags.csv", "WT1.WindSpeed", "WT1.ActivePower"),
    ],
)
def test_the_mean_wind_and_the_active_power_are_found(run, file, wind, power):
    result = run("", "analyse", file)
    assert (result["columns"]["wind"], result["columns"]["power"]) == (wind, power)
    assert bins(result, 8, 12) == [(570.3, 24), (2000, 12)]


@pytest.mark.parametrize(
    ("folder", "arguments", "share"),
    [
        ("long-format-numeric-id", ["farm.csv", "--turbine", "102"], 0.5),
        ("long-format-numeric-id", ["farm.csv", "--status", "StationId=102"], 0.5),
        ("long-format-wrong-turbine", ["farm.csv", "--turbine", "B2"], 0.5),
        ("long-format-wrong-turbine", ["farm.csv", "--status", "Turbine=B2"], 0.5),
        ("long-format-wrong-turbine", ["farm.csv", "--status", "Turbine=A1"], 1),
        ("long-format-wrong-turbine", ["blocks.csv", "--turbine", "b2"], 0.5),
    ],
)
def test_one_turbine_of_several(run, folder, arguments, share):
    result = run(folder, "analyse", *arguments)
    assert result["data"]["kept"] == 144
    assert bins(result, 8, 12) == [(570.3 * share, 24), (2000 * share, 12)]


@pytest.mark.parametrize(
    ("folder", "arguments", "kept"),
    [
        ("alarm-log-on-off", ["alarms.csv", "--filter", "status column=Alarm code values=410,520 action=exclude"], 133),
        ("status-log-start-end", ["status.csv", "--filter", "status column=Status values=Stop action=exclude"], 422),
        ("status-log-hold", ["log_text_only.csv", "--status", "Status=Informational"], 422),
        ("status-log-hold", ["log_with_code.csv", "--status", "Status=Informational"], 422),
        ("status-log-hold", ["log_with_code.csv", "--status", "Code=0"], 422),
        ("status-log-hold", ["log_bursts.csv", "--status", "Main Status=0"], 528),
    ],
)
def test_a_record_that_an_event_touches_goes(run, folder, arguments, kept):
    result = run(folder, "analyse", "data_bursts.csv" if "bursts" in arguments[0] else "data.csv", *arguments)
    assert (result["data"]["kept"], powers(result)) == (kept, [570.3, 2000])


def test_codes_are_given_a_state_on_the_command_line(run):
    arguments = "status-log-start-end", "analyse", "data.csv", "status.csv", "--screen"
    result = run(*arguments, "--code", "curtailed column=Message values=pump*")
    assert (result["screening"]["states"][2]["records"], powers(result)) == (154, [570.3, 2000])


def test_inspect_counts_the_steps_of_each_event(run):
    assert run("status-log-start-end", "inspect", "data.csv", "status.csv")["status_values"]["Status"]["Stop"] == 154


def test_values_that_are_logged_on_change_are_held(run):
    result = run("historian-on-change", "analyse", "wind.csv", "power.csv", "--method", "bins")
    assert bins(result, 12) == [(1800.05, 6)]
    assert "logged on change" in " ".join(result["findings"])


def test_each_tag_has_its_own_time_column(run):
    result = run("historian-paired-time-columns", "analyse", "pairs.csv")
    assert (result["data"]["kept"], powers(result)) == (141, [570.3, 2000])


@pytest.mark.parametrize("more", [[], ["--set", "reading.step_s=600"]])
def test_sparse_records_keep_their_step_and_their_number(run, more):
    result = run("sparse-ten-minute", "analyse", "a.csv", *more)
    assert (result["data"]["step_s"], result["data"]["kept"]) == (600, 600)
    assert bins(result, 8, 12) == [(570.3, 100), (2000, 56)]


def test_the_step_is_the_commonest_interval(run):
    assert run("step-302", "inspect", "a.csv")["step_s"] == 300


@pytest.mark.parametrize("more", [[], ["--power", "Patv"], ["--time", "Day"], ["--set", "reading.step_s=600"]])
def test_a_day_number_with_a_clock(run, more):
    result = run("day-number-and-clock", "analyse", "a.csv", *more)
    assert (result["data"]["step_s"], result["data"]["kept"], bins(result, 8)) == (600, 288, [(570.3, 48)])


def test_the_mean_of_a_direction_is_a_vector_s(run):
    assert run("direction-mean-in-inspect", "inspect", "a.csv")["channels"][0]["mean"] == 0


@pytest.mark.parametrize("file", ["hpa.dat", "mmhg.dat", "ptemp.dat"])
def test_the_air_is_read_in_any_unit_and_not_from_the_logger_s_panel(run, file):
    assert "mean is 1.221 kg/m³" in " ".join(run("campbell-air", "analyse", file, "--normalise", "speed")["findings"])


def test_a_wind_that_is_adjusted_for_density_is_no_density(run):
    arguments = "density-adjusted-wind", "analyse", "a.csv", "--normalise", "speed"
    findings = " ".join(run(*arguments)["findings"])
    assert "mean is 1.190 kg/m³" in findings
    assert "once more" not in findings
    assert "normalised once more" in " ".join(run(*arguments, "--wind", "Density adjusted wind speed")["findings"])


def test_a_format_version_in_quotes_gets_its_true_cause(command, write):
    status, _, error = command("analyse", "--demo", "--settings", write('format_version = "1"', "a.toml"))
    assert (status, "without quotes" in error, "newer" in error) == (2, True, False)


def test_the_import_s_preview_shows_the_layout():
    farm, log, tags = (
        preview(EXPORTS / name, Reading())
        for name in (
            "long-format-numeric-id/farm.csv",
            "alarm-log-on-off/alarms.csv",
            "historian-tag-time-value/tags.csv",
        )
    )
    assert (farm.chosen["reading.turbine_column"], log.chosen["reading.rows_are"]) == ("StationId", "events")
    assert [each.role for each in tags.tags] == ["wind", "power"]
