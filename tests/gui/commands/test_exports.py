import re
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QMessageBox

from engine import SelectionFilter
from gui.plots.tabs import TITLES


def words(svg):
    return [each.text.strip() for each in ET.parse(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_a_plot_goes_to_the_clipboard_and_into_each_format(user, logged, write, answer, tmp_path):
    user.open(write(logged.rename(columns={"cup": "<b>cup</b> & co"}).to_csv(index=False)))
    user.do("Copy plot")
    size = user.window.workspace.tabs.front.graphics.viewport().size()
    for name in ("a.png", "a.svg", "a.pdf"):
        answer(tmp_path / name)
        user.do("Save plot")
    picture = QImage(str(tmp_path / "a.png"))
    assert (picture.size(), picture) == (size * 2, QGuiApplication.clipboard().image())
    assert np.count_nonzero(np.frombuffer(picture.constBits(), np.uint32) == 0xFF0072B2) > 500  # the bins curve
    assert "Wind speed (m/s), from <b>cup</b> & co" in words(tmp_path / "a.svg")
    assert "clip-path" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    (page,) = PdfReader(tmp_path / "a.pdf").pages
    assert "<b>cup</b>" in page.extract_text()
    assert len(page.images) == 1  # the density


def test_a_time_series_keeps_its_shape_in_svg(working, answer, tmp_path):
    """Seconds since 1970 need ten digits."""
    view = working.show("series")
    view.time_plot.setXRange(*view.explorer.results.samples.start_us / 1e6 + np.array([1000, 1200]), padding=0)
    answer(tmp_path / "a.svg")
    working.do("Save plot")
    (line,) = ET.parse(tmp_path / "a.svg").iterfind(".//{*}path[@stroke='#332288']")
    drawn = np.array(re.findall(r"[ML](\S+) ([\d.]+)", line.get("d")), dtype=float).reshape(-1, 2, 2).mean(axis=1)
    assert np.diff(drawn[:, 0]) == pytest.approx(view.time_plot.vb.width() / 200, abs=0.02)
    assert np.corrcoef(drawn[:, 1], working.results.recorded.wind_ms[999 : 999 + len(drawn)])[0, 1] < -0.999


def test_every_tab_gives_its_table_and_its_plots(in_demo, answer, tmp_path):
    in_demo.window.document.change("Source", {"wind.source": "paths"})
    in_demo.wait()
    in_demo.do("Comparison")
    in_demo.show("explore")
    in_demo.do("Save table")
    assert "at most 200,000 can be taken" in in_demo.message
    in_demo.window.workspace.selection.select_records(SelectionFilter(end="2024-03-01 00:05"))
    for i, topic in enumerate(TITLES):
        rows = in_demo.show(topic).table()
        answer(path := tmp_path / (topic + (".csv", ".xlsx")[i % 2]))
        in_demo.do("Save table")
        written = pd.read_excel(path, engine="openpyxl") if i % 2 else pd.read_csv(path)
        assert (written.shape, set(written.iloc[:, -1])) == ((len(rows), len(rows[0]) + 1), {"simulated"})
        answer(tmp_path / "a.svg")
        in_demo.do("Save plot")
        assert "Simulated data" in words(tmp_path / "a.svg")


def test_the_other_exports_and_a_failure(working, answer, tmp_path, monkeypatch):
    for action, name, written in (
        ("Export all tables to Excel", "all", "all.xlsx"),
        ("Export the filtered series", "kept.h5", "kept.h5"),
        ("Export for windpowerlib", "", "power_curves.csv"),
    ):
        answer(tmp_path / name)
        working.do(action)
        assert (tmp_path / written).stat().st_size > 1000
    before = (tmp_path / "all.xlsx").stat().st_mtime_ns
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
    answer(tmp_path / "all")
    working.do("Export all tables to Excel")
    assert (tmp_path / "all.xlsx").stat().st_mtime_ns == before
    answer(tmp_path / "all.xlsx" / "a.png")
    working.do("Save plot")
    assert "a.png: cannot be written" in working.message


def test_the_command_writes_every_plot(qapp, command, logger_csv, tmp_path):
    assert command("export", logger_csv, "--method", "bins", "--plots", tmp_path, "--format", "svg")[0] == 0
    names = {path.stem for path in tmp_path.iterdir()}
    assert {"curves", "series", "iec-aep", "iec-power"} < names
    assert "drift" not in names
    assert "AEP (MWh)" in words(tmp_path / "iec-aep.svg")
