import hashlib
import json
import re
import struct

import docx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from PySide6.QtGui import QImage, QPainter

from engine.output.report.blocks import Table
from engine.output.report.findings import for_readers
from gui.report.form import ReportForm
from gui.report.pagination import Strip, paginated
from gui.report.photos import read_photo
from gui.report.preview import Preview
from gui.report.typesetting import Typesetter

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


@pytest.fixture
def camera(qapp, tmp_path):
    """Red on the left, with the EXIF note to turn it a quarter clockwise."""
    (image := QImage(4000, 3000, QImage.Format.Format_RGB32)).fill(0x0000FF)
    with QPainter(image) as painter:
        painter.fillRect(0, 0, 2000, 3000, "red")
    image.save(str(path := tmp_path / "a=b.jpg"))
    note = b"Exif\0\0MM\0*" + struct.pack(">IHHHIHHI", 8, 1, 0x112, 3, 1, 6, 0, 0)
    path.write_bytes(b"\xff\xd8\xff\xe1" + struct.pack(">H", len(note) + 2) + note + path.read_bytes()[2:])
    return path


@pytest.fixture
def year_csv(write):
    rng = np.random.default_rng(3)
    wind_ms = rng.uniform(0.3, 30.2, 2000)
    power_kw = np.clip(1.6 * wind_ms**3 - 40, -5, 2000) + rng.normal(0, 3, 2000)
    columns = {"wind": wind_ms, "power": power_kw, "direction": rng.uniform(0, 360, 2000)}
    return write(pd.DataFrame(columns, pd.date_range("2023-01-01", periods=2000, freq="10min", name="time")).to_csv())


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
    assert [x for x in again["findings"] if squeezed(for_readers(x)) not in whole] == []
    assert all(
        f"{row['power_kw']:,.1f}" in whole for row in again["curves"]["ranked"] + again["iec"]["exhibits"]["curve"]
    )
    assert f"{again['filters'][0]['removed_alone']:,}" in whole
    assert hashlib.sha256(data.read_bytes()).hexdigest() in whole
    assert all(squeezed(each) in whole for each in again["iec"]["deviations"])
    assert "Thereisnocomparisonwithareferencecurve." in whole
    assert str(tmp_path) not in whole
    assert "imulated" not in whole

    for title, number in re.findall(r"(\d [A-Z][A-Za-z, ]+?) ?(\d+)(?= )", pages[1].partition("Contents")[2])[:8]:
        assert title in pages[int(number) - 1]
    assert len(reader.pages[0].images) == 1  # the logo; the plot beside it is drawn in lines
    assert sum(len(page.images) for page in reader.pages) < 12


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_first_page_and_a_table_of_60_bins_keep_to_one_page_each(qapp, command, year_csv, logo, tmp_path, paper):
    long = [f"--set=report.{key}={'WORD ' * 300}" for key in ("title", "client", "site", "turbine_type", "number")]
    options = "--rotor-diameter", 90, "--logo", logo, f"--set=report.paper={paper}", *long
    assert command("report", year_csv, *options, "--out", tmp_path / "a.pdf")[0] == 0
    pages = texts(tmp_path / "a.pdf")
    assert all(each in pages[0] for each in ("Measurement sector", "(k = 1)", "Limits", "from the standard"))
    assert "Langevin" not in pages[0]
    assert pages[1].startswith("Approval")
    (page,) = [each for each in pages if "Category A (kW)" in each]
    assert all(re.search(rf" {bin_ms:.1f} \d+\.\d\d ", page) for bin_ms in np.arange(1, 61) / 2)
    for each in PdfReader(tmp_path / "a.pdf").pages:
        assert not re.search(r"^(\d+  [A-Z].*|Curve|Energy|Sector|Database)\n.*Page \d+ of", each.extract_text(), re.M)


def test_word_has_the_words_of_the_pdf(qapp, command, year_csv, camera, logo, tmp_path):
    options = "--photo", f"{camera}=Mast = {ODD}", "--logo", logo, f"--set=report.client={ODD}\x01"
    options += "--set=report.revision=2", "--set=report.checked_by=B. Checker", "--set=report.date=2020-05-01"
    options += "--chapter", "setup", "--chapter", "test"
    for name in ("a.pdf", "a.docx", "a.docx"):
        assert command("report", year_csv, *options, "--out", tmp_path / name)[0] == 0
    pages, word = texts(tmp_path / "a.pdf"), docx.Document(tmp_path / "a.docx")
    assert all("Revision 2 · 2020-05-01" in each for each in (*pages, word.sections[0].footer.paragraphs[0].text))
    said = ["".join(each.xpath(".//w:t/text()")) for each in word.element.xpath("//w:p")]
    assert {f"Figure 2. Mast = {ODD}", "B. Checker"} <= set(said)
    printed = squeezed(" ".join(pages))
    assert [each for each in said if squeezed(each) not in printed] == []
    assert len(word.inline_shapes) == 1 + len(re.findall(r"Figure\d+\.", printed))
    assert len(re.findall(r"Table\d+\.", printed)) == sum(each.startswith("Table ") for each in said)
    chapters = [each.text[3:] for each in word.paragraphs if each.style.name == "Heading 1"]
    assert chapters == ["Turbine, site and instruments", "Power performance test", "Deviations"]
    assert b"picture" not in PdfReader(tmp_path / "a.pdf").attachments["settings.toml"][0]

    word.add_paragraph("The client's remark")
    word.save(tmp_path / "a.docx")
    status, _, err = command("report", year_csv, "--out", tmp_path / "a.docx")
    assert (status, "--replace" in err) == (2, True)


def test_a_camera_s_picture_is_set_upright_and_made_small(qapp, camera):
    image = QImage.fromData(content := read_photo(camera).content)
    assert (image.width(), image.height(), b"Exif" in content) == (1200, 1600, False)
    assert image.pixelColor(600, 100).red() > 200 > image.pixelColor(600, 1500).red()  # the left side is now the top


def test_the_preview_shows_the_pages_of_the_pdf_and_saves(user, year_csv, camera, logo, answer, tmp_path):
    window = user.window
    user.open(year_csv)
    user.do("Report details")
    form = window.findChild(ReportForm)
    for path in (logo, year_csv, camera):
        answer(path)
        form.photos.buttons["Add…"].click()
        assert ("must be a PNG or JPEG" in form.problem.text()) == (path == year_csv)
    form.photos.list.item(1).setText(ODD)
    form.photos.buttons["Move up"].click()
    form.photos.list.setCurrentRow(1)
    form.photos.buttons["Remove"].click()
    form.chapters["screening"].click()
    form.accept()
    user.wait()
    assert user.results.settings.report.photos == (read_photo(camera, ODD),)
    user.do("Dark theme")
    user.do("Preview the report")
    preview = window.findChild(Preview)
    sheets = [each.pixmap().toImage() for each in preview.sheets]
    assert sheets[0].pixelColor(5, 5).name() == "#ffffff"
    answer(tmp_path / "a.pdf")
    user.press(preview.save_button)
    pages = texts(tmp_path / "a.pdf")
    assert len(pages) == len(sheets)
    assert f"Figure 2. {ODD}" in pages[1]
    assert "Records by state" not in " ".join(pages)
    assert any(sheets[1].pixelColor(sheets[1].width() // 2, y).green() < 9 for y in range(500, 1200))  # the photograph
    answer(tmp_path / "a.docx")
    user.do("Write the report")
    assert docx.Document(tmp_path / "a.docx").paragraphs[0].text == "Power curve measurement"


def test_bad_options_leave_the_old_report(qapp, command, logger_csv, logo, camera, write):
    path = write("old", "a.pdf")
    for arguments, said in (
        (("--out", logger_csv), "must end in .pdf"),
        (("--out", path, "--replace", "--logo", logger_csv), "must be a PNG or JPEG"),
        (("--out", path, "--replace", "--logo", write(logo.read_bytes()[:40], "cut.png")), "logo is damaged"),
        (("--out", path, "--replace", "--set", "report.logo=logo.png"), "--logo FILE"),
        (("--out", path, "--replace", "--photo", "none.jpg=A mast"), "none.jpg: cannot be read"),
        (("--out", path, "--replace", "--photo", logger_csv), "must be a PNG or JPEG"),
        (("--out", path, "--replace", "--photo", write(camera.read_bytes()[:9000], "cut.jpg")), "cut.jpg: the picture"),
        (("--out", path, "--replace", "--set", 'report.photos=[{picture="a.jpg"}]'), "--photo FILE"),
    ):
        status, _, err = command("report", logger_csv, "--method", "bins", *arguments)
        assert (status, said in err, path.read_text()) == (2, True, "old")


def test_the_form_goes_into_a_light_report_with_the_ticked_studies(in_demo, answer, logo, tmp_path):
    window = in_demo.window
    in_demo.do("Comparison")
    in_demo.do("Report details")
    form = window.findChild(ReportForm)
    assert [name for name, box in form.studies.items() if box.isChecked()] == []
    form.studies["monitoring"].click()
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
    assert all(each in " ".join(pages) for each in ("Entry 59", f"{ODD} 0042", "Studies Monitoring"))
    assert "Comparison" not in " ".join(pages)
    assert path.stat().st_size < 2e6
    colours = set(
        re.findall(rb"([\d.]+) [\d.]+ [\d.]+ (?:scn|SCN)", PdfReader(path).pages[0].get_contents().get_data())
    )
    assert not [each for each in colours if abs(255 * float(each) - 0xE8) < 0.5]  # the dark theme's ink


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
