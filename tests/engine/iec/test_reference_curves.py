"""The reference in the analysis: its density, its file's facts, a column in its place, and when it gets no verdict."""

import json

import numpy as np
import pytest

from engine import InputError, load_reference, load_settings
from engine.iec.reference import reference_curve
from engine.output.report.first_page import first_page
from engine.settings.iec import CurveTable, Reference

WIND_MS = np.tile(np.arange(3, 16.1, 0.5), 3)


@pytest.fixture
def case(root, monkeypatch):
    """Goes into the folder of one of the made-up cases."""
    return lambda name: monkeypatch.chdir(root / "tests/engine/readers/references" / name)


def said(result):
    return " ".join(result["findings"] if isinstance(result, dict) else (each.text for each in result.findings))


def outcome(result):
    """The ratio, and whether it is believed."""
    row = result["iec"]["reference"]
    return row["ratio_percent"], "not plausible" not in said(result) + row["no_verdict"]


def test_a_density_in_the_heading(case, as_json):
    case("density-in-heading")
    result = as_json("analyse", "data.csv", "--reference", "ref.csv")
    assert (outcome(result), "It holds for 1.1 kg/m³." in said(result)) == ((pytest.approx(100), True), True)
    result = as_json("analyse", "data.csv", "--reference", "ref.csv", "--set", "reference.density_kgm3=1.225")
    assert 104 < outcome(result)[0] < 100 * 1.225 / 1.1  # less than the density, as the plateau stays
    assert "It states 1.1 kg/m³, but 1.225 is taken from the settings, and the curve is moved to 1.1." in said(result)


@pytest.mark.parametrize("name", ["a.wtg", "a.pow", "a.yaml", "densities.csv"])
def test_one_turbine_in_four_formats(case, as_json, name):
    case("formats")
    reference = load_reference(name)
    assert (dict(reference.points)[8], dict(reference.points)[12], reference.density_kgm3) == (570.3, 2000, 1.225)
    result = as_json("analyse", "data.csv", "--reference", name)
    assert outcome(result) == (pytest.approx(100), True)
    stated = name in ("a.wtg", "densities.csv")
    assert ("that for 1.225 is used" if stated else "no air density, so 1.225 kg/m³ is assumed") in said(result)


def test_a_curve_in_mw(case, as_json, command):
    case("in-mw")
    options = "analyse", "ten.csv", "--reference", "ref-MW-unlabelled.csv", "--guarantee", 97
    result = as_json(*options, "--rated-power", 2000)
    in_kw = (np.loadtxt("ref-MW-unlabelled.csv", delimiter=",", skiprows=1) * [1, 1000]).tolist()
    typed = as_json("analyse", "ten.csv", "--rated-power", 2000, "--set", f"reference.points={in_kw}")
    assert outcome(result) == (pytest.approx(outcome(typed)[0]), True)
    assert 90 < outcome(result)[0] < 95
    assert "read as MW to fit the rated power of 2000 kW" in said(result)
    assert outcome(as_json(*options))[1] is False
    text = " ".join(command(*options)[1].split())
    assert ("Is the reference in MW" in text, "has no verdict" in text, "is met" in text) == (True, True, False)


def test_a_curve_per_unit(case, as_json, command):
    case("per-unit")
    options = "analyse", "data.csv", "--reference", "ref.csv", "--guarantee", 97
    for rated in (["--rated-power", 2000], ["--set", "turbine.rated_power_kw=2000"]):
        assert outcome(as_json(*options, *rated)) == (pytest.approx(100), True)
    status, _, error = command(*options)
    assert (status, "What is the turbine's rated power? Use --rated-power KW." in error) == (2, True)


def test_facts_fill_only_what_is_open_and_a_project_says_it_again(case, as_json, write, tmp_path):
    case("formats")
    small = write('"Small"\n"50"\n"0"\n"20"\n"4"\n' + '"0"\n' * 3 + '"800"\n' * 17, "small.pow")
    project = tmp_path / "a.driftcurve"
    as_json("import", "data.csv", "--reference", small, "--rotor-diameter", 88, "--out", project)
    result = as_json("analyse", project)
    assert "rated power of 800 kW, cut-in of 4 m/s and cut-out of 20 m/s are taken from" in said(result)
    assert "rotor diameter of 50 m, and the settings have 88" in said(result)
    as_json("analyse", project, "--reference", "a.pow", "--out", tmp_path / "out")
    assert list(vars(load_settings(tmp_path / "out/settings.toml").turbine).values())[:5] == [2000, 88, None, 3, 25]
    as_json("analyse", "data.csv", "--reference", small, "--cut-out", 25, "--out", tmp_path / "out")
    assert list(vars(load_settings(tmp_path / "out/settings.toml").turbine).values())[:5] == [800, 50, None, 4, 25]


def test_a_files_hub_height_is_questioned_where_it_may_choose_the_wind(as_json, pcwg, shared):
    options = "analyse", pcwg, "--reference", shared("data/curves/V90-2MW.wtg")
    assert "Its hub height of 80 m may decide which wind is used." in said(as_json(*options))
    assert "hub height of" not in said(as_json(*options, "--hub-height", 96))


def test_a_mode_is_chosen_by_its_flag(case, as_json, command, write):
    case("formats")
    path = write("turbine_type,3,8,12,25\nA/1,0,3e5,1e6,1e6\nB/2,0,6e5,2e6,2e6\n")
    status, _, error = command("analyse", "data.csv", "--reference", path)
    assert (status, '"A/1", "B/2". Choose one with --reference-mode NAME.' in error) == (2, True)
    result = as_json("analyse", "data.csv", "--reference", path, "--reference-mode", "b")
    assert 'It is "B/2", as chosen, out of "A/1", "B/2".' in said(result)
    assert {row["bin_ms"]: row["reference_kw"] for row in result["iec"]["exhibits"]["reference"]}[8] == 600
    assert "give that with --reference FILE" in command("analyse", "data.csv", "--reference-mode", "b")[2]
    assert "one or the other" in command("analyse", "data.csv", "--reference", path, "--reference-column", "x")[2]


def test_no_output_replaces_the_curve_that_a_project_was_given(case, as_json, command, write, tmp_path):
    case("formats")
    path, project = write("wind,A,B\n3,0,0\n8,500,600\n12,2000,2000\n", "modes.csv"), tmp_path / "a.driftcurve"
    as_json("import", "data.csv", "--reference", path, "--reference-mode", "B", "--out", project)
    assert command("export", project, "--series", path, "--replace")[0] == 2
    assert path.read_text().startswith("wind,A,B")


def test_the_tables_around_the_density_are_used():
    at = {1.0: 400, 1.1: 500, 1.2: 520}
    tables = [CurveTable(density, ((3, 0), (8, kw), (12, 2000))) for density, kw in at.items()]
    reference = Reference(points=tables[2].points, density_kgm3=1.2, tables=tables)

    def at_8_kw(density_kgm3, settings=reference, **more):
        return reference_curve(settings, 25, density_kgm3, **more).power_at(np.array([8.0]))[0]

    assert [at_8_kw(x) for x in (1.0, 1.025, 1.1, 1.15, None)] == pytest.approx([400, 425, 500, 510, 520])
    assert at_8_kw(0.9) == pytest.approx(400 * (8 * 0.9 ** (1 / 3) - 3) / 5)
    assert at_8_kw(0.9, stall=True) == pytest.approx(360)
    assert at_8_kw(1.2, reference.merged({"points": ((3, 0), (8, 777), (12, 2000))})) == 777  # typed over the file's


def test_a_thin_site_gets_the_makers_own_table(shared, run):
    reference = load_reference(shared("data/curves/V90-2MW.wtg"))
    own = next(each.points for each in reference.tables if each.density_kgm3 == 1.0)
    data = WIND_MS[WIND_MS >= 4], np.interp(WIND_MS[WIND_MS >= 4], *np.transpose(own))
    results = run(*data, {"density": 0 * data[0] + 1.0}, reference=reference)
    assert results.iec.ratios[-1]["ratio_percent"] == pytest.approx(100)
    assert "Of its 12 tables, from 0.97 to 1.27 kg/m³, that for 1 is used." in said(results)
    between = run(*data, {"density": 0 * data[0] + 1.01}, reference=reference)
    assert "those for 1 and 1.03 are interpolated to 1.01." in said(between)


@pytest.mark.parametrize(
    ("of_reference", "of_data", "question"),
    [
        ((1, 1e-3), (1, 1), "Is the reference in MW"),
        ((1, 1 / 2000), (1, 1), "Is the reference per unit"),
        ((1, 1 / 20), (1, 1), "Is the reference in per cent"),
        ((1, 1), (1, 1000), "Is the measured power in W"),
        ((1, 1), (1, 1e-3), "or the measured power in MW"),
        ((1, 1), (1, -1), "as negative, or was the turbine stopped"),
        ((2.237, 1), (1, 1), "Is the reference's wind speed in mph"),
        ((1, 1), (3.6, 1), "Is the measured wind speed in km/h"),
        ((1, 1), (0.75, 1), "the wind speed wrong"),
        ((1, 0.4), (1, 1), "another turbine"),
        ((1, 1.5), (1, 1), "the turbine gives 67 % of it"),
    ],
)
def test_an_implausible_ratio_gets_a_question_and_no_verdict(run, points, on_curve, of_reference, of_data, question):
    typed = (np.array(points) * of_reference).tolist()
    wind_ms = np.arange(3, 16, 0.02)
    results = run(
        wind_ms * of_data[0], on_curve(wind_ms) * of_data[1], reference={"points": typed, "guarantee_percent": 97}
    )
    assert {row["guarantee"] for row in results.iec.ratios} == {"unknown"}
    assert [each.warning for each in results.findings if question in each.text] == [True]
    page = json.dumps([vars(each) for each in first_page(results)], default=str)
    assert ("has no verdict, as this comparison is not plausible" in page, " met" in page) == (True, False)


def test_a_poor_turbine_still_fails_and_a_part_of_a_curve_is_questioned(run, points, on_curve):
    wind_ms, warranty = np.tile(np.arange(2, 16.1, 0.5), 40), {"points": points, "guarantee_percent": 97}
    assert run(wind_ms, 0.8 * on_curve(wind_ms), reference=warranty).iec.ratios[-1]["guarantee"] == "not met"
    results = run(reference__points=points[4:])
    assert (results.iec.ratios[-1]["guarantee"], "starts only at 7 m/s" in said(results)) == ("unknown", True)


@pytest.mark.parametrize("normalise", ["none", "speed", "power"])
def test_a_column_of_possible_power(run, on_curve, normalise):
    rng = np.random.default_rng(1)
    wind_ms = rng.uniform(3, 16, 600)
    more = {"Theoretical power (MW)": on_curve(wind_ms) / 1000, "density": rng.uniform(1.05, 1.15, 600)}
    changes = {"reference__column": "theoretical power", "density__normalise": normalise, "channels__power": "power"}
    results = run(wind_ms, 0.96 * on_curve(wind_ms), more, **changes)
    assert [row["ratio_percent"] for row in results.iec.ratios] == pytest.approx([96] * 9, abs=1e-3)
    assert {row["guarantee"] for row in results.iec.ratios} == {"unknown"}
    assert has_all(said(results), 'own column "Theoretical power (MW)"', "no warranty", "The AEP is 96.0 ±")


def has_all(text, *parts):
    return all(part in text for part in parts)


def test_a_fast_column_is_averaged_over_the_kept_samples(run, on_curve):
    wind_ms = np.repeat(WIND_MS, 60) + np.random.default_rng(2).normal(0, 0.3, 60 * WIND_MS.size)
    flag = np.arange(wind_ms.size) % 60 == 7
    more = {"possible": np.where(flag, 9999, on_curve(wind_ms)), "flag": flag + 0.0}
    changes = {"reference__column": "possible", "filters": [{"kind": "range", "column": "flag", "max": 0.5}]}
    results = run(wind_ms, 0.9 * on_curve(wind_ms), more, 10, bins__min_coverage_percent=90, **changes)
    assert results.iec.ratios[-1]["ratio_percent"] == pytest.approx(90, abs=1e-3)


def test_a_column_that_cannot_be_the_reference(run, on_curve, case, command):
    more = {"energy (kWh)": WIND_MS, "zero": 0 * WIND_MS, "low": np.where(WIND_MS < 11, on_curve(WIND_MS), np.nan)}
    for column, problem in (("power", "the measured power itself"), ("energy", "no unit of"), ("zero", "above zero")):
        with pytest.raises(InputError, match=problem):
            run(more=more, reference__column=column)
    assert "Does its column lack values?" in said(run(more=more, reference__column="low"))
    case("formats")
    status, _, error = command("analyse", "data.csv", "--reference-column", "possible")
    assert (status, has_all(error, 'no column "possible"', "Use --reference-column COL.")) == (2, True)
