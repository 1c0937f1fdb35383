import hashlib
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from PySide6.QtGui import QImage

from engine.output.report.blocks import Table, table
from gui.report.form import ReportForm
from gui.report.typesetting import Strip, Typesetter, paginated

ODD = "<b>=1+1 & co</b>"


def texts(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def squeezed(text):
    return "".join(text.split())


@pytest.fixture
def logo(tmp_path):
    (image := QImage(300, 100, QImage.Format.Format_RGB32)).fill(0x336699)
    image.save(str(tmp_path / "logo.png"))
    return tmp_path / "logo.png"


def test_the_command_writes_a_report_that_repeats(qapp, command, as_json, logged, write, logo, tmp_path):
    data, path = write(logged.rename(columns={"cup": ODD}).to_csv(index=False)), tmp_path / "report.pdf"
    options = ("--wind", ODD, "--rotor-diameter", 90, "--range", "power=20:", "--set", f"report.site={ODD}")
    studies = ("--study", "sensitivity", "--study", "monitoring")
    assert command("report", data, *options, *studies, "--logo", logo, "--out", path)[0] == 0
    reader, pages = PdfReader(path), texts(path)
    whole = squeezed(" ".join(pages))

    (settings := tmp_path / "again.toml").write_bytes(reader.attachments["settings.toml"][0])
    again = as_json("analyse", data, "--settings", settings)
    assert again["curves"] == json.loads(reader.attachments["results.json"][0])["curves"]
    assert ODD in pages[0]
    assert f"{again['iec']['site_aep']['measured_mwh']:,.0f} ±" in pages[0]
    assert [x for x in again["findings"] if squeezed(x) not in whole] == []
    assert all(
        f"{row['power_kw']:,.1f}" in whole for row in again["curves"]["ranked"] + again["iec"]["exhibits"]["curve"]
    )
    assert f"{again['filters'][0]['removed_alone']:,}" in whole
    assert hashlib.sha256(data.read_bytes()).hexdigest() in whole
    assert all(squeezed(each) in whole for each in again["iec"]["deviations"])
    assert "Leftout:noreferencecurvewasgiven." in whole
    assert str(tmp_path) not in whole
    assert "imulated" not in whole

    for title, number in re.findall(r"(\d [A-Z][A-Za-z, ]+?) ?(\d+)(?= )", pages[1].partition("Contents")[2])[:8]:
        assert title in pages[int(number) - 1]
    assert len(reader.pages[0].images) == 1  # the logo; the plot beside it is drawn in lines
    assert sum(len(page.images) for page in reader.pages) < 12


def test_ten_minute_data_leave_the_steady_curves_out(qapp, command, logged, write, tmp_path):
    means = logged.drop(columns="status").resample("10min", on="time").mean()
    assert command("report", write(means.to_csv()), "--study", "prediction", "--out", tmp_path / "a.pdf")[0] == 0
    whole = " ".join(texts(tmp_path / "a.pdf"))
    assert "Left out: There is no Langevin curve" in whole
    assert "Prediction Left out: " in whole


def test_bad_options_leave_the_old_report(qapp, command, logger_csv, logo, write):
    path = write("old", "a.pdf")
    for arguments, said in (
        (("--out", logger_csv), "must end in .pdf"),
        (("--out", path, "--replace", "--logo", logger_csv), "must be a PNG or JPEG"),
        (("--out", path, "--replace", "--logo", write(logo.read_bytes()[:40], "cut.png")), "logo is damaged"),
        (("--out", path, "--replace", "--set", "report.logo=logo.png"), "--logo FILE"),
    ):
        status, _, err = command("report", logger_csv, "--method", "bins", *arguments)
        assert (status, said in err, path.read_text()) == (2, True, "old")


def test_the_form_goes_into_a_light_report_with_the_studies_that_were_run(in_demo, answer, logo, tmp_path):
    window = in_demo.window
    in_demo.do("Comparison")
    in_demo.do("Report details")
    form = window.findChild(ReportForm)
    assert [name for name, box in form.studies.items() if box.isChecked()] == ["comparison"]
    form.editors["log_book"].setPlainText("\n".join(f"Entry {i} {'x' * 150}" for i in range(60)))
    form.editors["instruments"].add({"quantity": ODD, "serial": "0042"})
    answer(logo)
    form.logo_button.click()
    form.accept()
    in_demo.do("Dark theme")

    answer(path := tmp_path / "a.pdf")
    path.write_text("old")
    window.menus.report_button.click()
    in_demo.qtbot.waitUntil(lambda: window.status.bar.value() > 20, timeout=30_000)
    in_demo.do("Cancel")
    assert path.read_text() == "old"
    in_demo.press(window.menus.report_button)
    pages = texts(path)
    assert all("Simulated data" in page for page in pages)
    assert all(each in " ".join(pages) for each in ("Entry 59", f"{ODD} 0042", "Studies Comparison"))
    assert path.stat().st_size < 2e6
    colours = set(
        re.findall(rb"([\d.]+) [\d.]+ [\d.]+ (?:scn|SCN)", PdfReader(path).pages[0].get_contents().get_data())
    )
    assert not [each for each in colours if abs(255 * float(each) - 0xE8) < 0.5]  # the dark theme's ink


def test_numbers_get_the_decimals_of_their_column():
    rows = [
        {"bin_ms": 8.0, "power_kw": 1234.56, "cp": -0.00001, "gap_s": None},
        {"bin_ms": 8.5, "power_kw": 3.14, "cp": 0.4567},
    ]
    (found,) = table("", rows)
    assert (found.header, found.cells) == (
        ["Bin (m/s)", "Power (kW)", "Cp"],
        [("8.0", "1,234.6", "0.000"), ("8.5", "3.1", "0.457")],
    )


@given(st.lists(st.tuples(st.integers(1, 300), st.booleans()), min_size=1, max_size=60))
def test_pages_lose_nothing_and_never_overflow(sizes):
    strips = [Strip(height, sticks=sticks) for height, sticks in sizes]
    pages = paginated(strips, 900)
    assert [strip for page in pages for strip in page] == strips
    assert all(0 < sum(strip.height for strip in page) <= 900 for page in pages)


@given(st.text("aW 😀é\n", max_size=200))
def test_wrapping_loses_nothing(qapp, text):
    setter = Typesetter(QImage(1, 1, QImage.Format.Format_RGB32), 600)
    lines = setter.wrapped(text, font := setter.font(8), 120)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert max(setter.length(line, font) for line in lines) <= 121


def test_a_long_table_repeats_its_header(qapp):
    setter = Typesetter(QImage(1, 1, QImage.Format.Format_RGB32), 600)
    strips = list(setter.table(Table("", ["a"], [["x"]] * 200, [False])))
    assert [page[0] for page in paginated(strips, 900)[1:]] == [strips[1]] * 2
