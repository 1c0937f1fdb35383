import csv
import io
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from windpowerlib import WindTurbine, power_output

from engine import Cancelled, InputError, Settings, analyse, load_campaign
from engine.output.export.results import result_tables, write_excel
from engine.output.export.series import write_series
from engine.output.export.spreadsheets import csv_text, write_table
from engine.output.export.windpowerlib import write_turbine_library
from engine.support.table_rows import heading
from engine.support.writing.transaction import transaction

FULL_DISK = """
import resource, signal, sys, main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
import engine.analysis.pipeline
engine.analysis.pipeline.analyse(engine.load_campaign(sys.argv[1]), engine.Settings(methods=("bins",)))
resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
for flag, name in (("--excel", "a.xlsx"), ("--series", "a.csv"), ("--series", "a.h5")):
    print(main.main(["export", sys.argv[1], "--method", "bins", "--replace", flag, f"{sys.argv[2]}/{name}"]))
"""


@pytest.fixture(scope="module")
def table(logged):
    odd = logged.rename(columns={"cup": "=1+1", "direction": "a/b <b>"})
    return odd.assign(status=odd.status.replace("check", "@SUM(A1)"), wind_ms=1.5)


@pytest.fixture(scope="module")
def results(table, tmp_path_factory):
    table.to_csv(path := tmp_path_factory.mktemp("odd") / "odd.csv", index=False)
    filters = [{"kind": "range", "column": "=1+1", "min": 6}]
    settings = {"filters": filters, "wind.sources": [{"kind": "spinner", "column": "spinner"}]}
    return analyse(load_campaign(path), Settings().changed(settings))


@given(st.text(st.characters(exclude_categories=("Cs", "Cc", "Cn")), min_size=1, max_size=12))
@example("=1+1")
@example(" -2+3")
@example("{=A1}")
@example("http://example.org")
@example("<b>")
def test_any_text_stays_text(tmp_path, text):
    header, cells = csv.reader(io.StringIO(csv_text([{text: text, "number": -1.5}], simulated=False)))
    assert not header[0].startswith(("=", "+", "-", "@"))
    assert (cells[0].lstrip("'"), cells[1]) == (" ".join(text.split()).lstrip("'"), "-1.5")
    write_table([{"name": text, "gap_s": float("nan")}], tmp_path / "a.xlsx", "a/b", simulated=True)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["a b"]
    assert [cell.value for cell in sheet[2]] == [text, None, "simulated"]
    assert (sheet["A2"].data_type, sheet["A2"].hyperlink) == ("s", None)


def test_headings_have_their_units():
    keys = ("mean_wind_ms", "category_a_kw", "of_aep_percent", "sd", "used")
    assert list(map(heading, keys)) == ["Mean wind (m/s)", "Category A (kW)", "Of AEP (%)", "SD", "Used"]


def test_the_workbook_holds_every_table(results, tmp_path):
    write_excel(results, tmp_path / "all.xlsx")
    sheets = pd.read_excel(tmp_path / "all.xlsx", None, engine="openpyxl")
    filled = {name: len(rows) for name, rows in result_tables(results).items() if rows}
    assert {name: len(each) for name, each in sheets.items()} == filled | {"findings": len(results.findings)}
    np.testing.assert_allclose(sheets["curve-ranked"]["Power (kW)"], results.curves["ranked"].power_kw)
    assert sheets["filters"]["Filter"][0] == "=1+1 at least 6"


def test_the_series_are_the_kept_rows(results, table, tmp_path):
    kept = table[table["=1+1"] >= 6]
    write_series(results, tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", parse_dates=["time"])
    assert written.time.tolist() == kept.time.tolist()
    np.testing.assert_allclose(written[["wind_ms", "power_kw", "'=1+1"]], kept[["spinner", "power", "=1+1"]], 1e-6)
    assert (set(written.status), set(written["wind_ms as read"])) == ({"run", "'@SUM(A1)"}, {1.5})

    write_series(results, tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        assert pd.to_datetime(file["time"][:], unit="us").tolist() == kept.time.tolist()
        assert file["a∕b <b>"].attrs["long_name"] == "a/b <b>"
        assert file["status"].asstr()[:].tolist() == kept.status.tolist()
    for name in ("a.csv", "a.h5"):
        again = load_campaign(tmp_path / name).channels["power_kw"].values
        np.testing.assert_allclose(again[~np.isnan(again)], kept.power, 1e-6)


def test_windpowerlib_loads_the_curves(results, tmp_path):
    write_turbine_library(results, tmp_path)
    for method, curve in results.curves.items():
        turbine = WindTurbine(hub_height=90, turbine_type=method, path=str(tmp_path))
        wind_ms = np.linspace(*curve.wind_ms[curve.sufficient][[0, -1]] + [0.01, -0.01])
        theirs_w = power_output.power_curve(np.append(wind_ms, [24.9, 25.1]), *turbine.power_curve.to_numpy().T)
        np.testing.assert_allclose(theirs_w[:-2] / 1000, curve.power_at(wind_ms), atol=0.5)
        assert theirs_w[-2:] / 1000 == pytest.approx([curve.power_kw[curve.sufficient][-1], 0])
        assert turbine.nominal_power == 1000 * results.rated_kw


@pytest.mark.parametrize("name", ["a.csv", "a.h5", "a.xlsx"])
def test_a_cancelled_export_leaves_the_old_file(results, tmp_path, name):
    def cancel(*_):
        raise Cancelled

    (tmp_path / name).write_text("old")
    with pytest.raises(Cancelled), transaction(replace=True):
        (write_excel if name == "a.xlsx" else write_series)(results, tmp_path / name, progress=cancel)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files by a POSIX call")
def test_a_full_disk_leaves_the_old_files(root, logger_csv, tmp_path):
    for name in ("a.xlsx", "a.csv", "a.h5"):
        (tmp_path / name).write_text("old")
    command = [sys.executable, "-c", FULL_DISK, logger_csv, tmp_path]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr.count("Make room on the disk")) == (["2"] * 3, 3)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3


def test_the_command_replaces_no_input(command, logger_csv, results):
    for arguments, said in (
        ((logger_csv,), "needs --excel"),
        ((logger_csv, "--series", logger_csv), "one of the inputs"),
        ((logger_csv.parent, "--series", logger_csv.with_name("new.csv")), "would be read as data"),
        ((logger_csv, "--excel", "a.xls"), "must end in .xlsx"),
    ):
        status, _, err = command("export", *arguments)
        assert (status, said in err) == (2, True)
    with pytest.raises(InputError, match=r"as \.csv or \.h5"):
        write_series(results, logger_csv.with_suffix(".txt"))
