import dataclasses

import pytest

from engine import InputError, Settings, analyse, load_campaign, load_project, save_project, verify_project
from engine.cli.selftest import require, run_checks
from engine.output.project_results import stored_figures


@pytest.fixture(scope="module")
def results(logger_csv):
    return analyse(load_campaign(logger_csv))


def test_an_imported_project_holds_and_knows_its_files(command, as_json, logger_csv, tmp_path, write):
    project = tmp_path / "a.driftcurve"
    assert command("import", logger_csv, "--out", project, "--sector", "180:330", "--set", "uncertainty.seed=7")[0] == 0
    found = as_json("verify", project, logger_csv)
    assert (found["holds"], found["differences"], found["files"]) == (True, [], {str(logger_csv): True})
    assert found["compared"] > 300
    status, out, _ = command("verify", project, write(logger_csv.read_bytes() + b"\n", "edited.csv"))
    assert (status, "edited.csv is not among the project's sources" in out) == (1, True)


@pytest.mark.parametrize(("off_kw", "holds"), [(0.02, True), (1, False)])
def test_a_moved_point_is_named(results, tmp_path, off_kw, holds):
    curve = results.curves["ranked"]
    moved = dataclasses.replace(curve, power_kw=curve.power_kw + off_kw * (curve.bin_ms == 8))
    stored = dataclasses.replace(results, curves=results.curves | {"ranked": moved})
    save_project(results.campaign, results.settings, tmp_path / "a.driftcurve", results=stored)
    found = verify_project(tmp_path / "a.driftcurve")
    assert found.holds is holds
    assert [each.partition(":")[0] for each in found.differences] == ["ranked, 8 m/s, power_kw"] * (not holds)


def test_results_of_other_settings_do_not_hold(command, results, tmp_path):
    save_project(results.campaign, Settings(methods=("bins",)), tmp_path / "a.driftcurve", results=results)
    status, out, _ = command("verify", tmp_path / "a.driftcurve")
    assert status == 1
    assert f"recommended: {results.recommended} stored, nothing now" in out


@pytest.mark.parametrize(
    ("removed", "status", "said"),
    [
        (lambda figures: figures.clear(), 2, "holds no results"),
        (lambda figures: figures.pop("ranked"), 1, "ranked, 8 m/s, power_kw: nothing stored"),
        (lambda figures: figures.pop("aep"), 1, "aep, site, measured_mwh: nothing stored"),
        (lambda figures: figures["bins"].popitem(), 1, "nothing stored"),
    ],
)
def test_figures_that_were_removed_do_not_hold(command, results, tmp_path, monkeypatch, removed, status, said):
    removed((stored := stored_figures(results))["figures"])
    monkeypatch.setattr("engine.output.project_results.stored_figures", lambda _results: stored)
    save_project(results.campaign, results.settings, tmp_path / "a.driftcurve", results=results)
    found, *printed = command("verify", tmp_path / "a.driftcurve", "--json")
    assert (found, said in "".join(printed)) == (status, True)


def test_a_stored_project_names_its_corrected_figures_and_keeps_its_report_form(root):
    """Never rewrite this file. If a corrected method moves its figures, assert those differences here."""
    path = root / "tests/engine/campaign/projects/version-1-results.driftcurve"
    found, report = verify_project(path), load_project(path)[1].report
    assert {each.partition(":")[0].rpartition(", ")[0] for each in found.differences} == {"aep, site"}
    assert "k 4.25 stored, Rayleigh, 7 m/s now" in found.differences[0]  # its few hours give no distribution
    assert (found.to_dict()["version_changed"], found.compared > 20) == (True, True)
    assert "from Driftcurve 0.1.0 changed" in found.summary
    assert "The version has changed" in found.summary
    assert (report.client, report.log_book, report.instruments[0].serial) == ("=1+1 <b>", "One\nTwo", "0042")
    assert (report.logo_bytes[1:4], report.studies) == (b"PNG", ("monitoring",))


def test_what_cannot_be_verified_says_why(command, logged, logger_csv, write, tmp_path):
    assert "this is no project" in command("verify", logger_csv)[2]
    mast = write(logged[["time", "cup"]][:99].to_csv(index=False))
    status, _, err = command("import", mast, "--out", tmp_path / "a.driftcurve")
    assert (status, "without results" in err) == (0, True)
    with pytest.raises(InputError, match="holds no results"):
        verify_project(tmp_path / "a.driftcurve")


def test_the_selftest_goes_on_after_a_failure(monkeypatch):
    for name in ("_relaxation", "_demo", "_accuracy", "_project", "_batch"):
        monkeypatch.setattr(f"engine.cli.selftest.{name}", lambda *_: require(False, "wrong"))
    found = {name: rest for name, *rest in run_checks(lambda *_: {"last": lambda: "fine"})}
    assert (found["demo"], found["readers"][0], found["last"]) == ([False, "CheckError: wrong"], True, [True, "fine"])
