"""Rewrites the parts of the manual that come from the program: the settings page and the pictures."""

import os
import subprocess
import sys
import tempfile
import typing
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent))

from engine.settings import Column, Filter, Reading, Recipe, Settings  # noqa: E402
from engine.settings.fields import Field, Section, fields_of, item_section  # noqa: E402
from engine.settings.sources import SOURCE_TYPES, Corrected  # noqa: E402

INTRODUCTION = """# Settings

<!-- Written by docs/generate.py from engine/settings. -->

A settings file is TOML. Keys that it leaves out keep their defaults, and `"auto"` (`""` for a name) leaves a choice to
the data. A saved file holds every value, so it means the same if a default changes. On the command line, any key can
be given as `--set KEY=VALUE`. Every filter also takes `enabled = false`.

```toml
format_version = 4

[turbine]
rated_power_kw = 2000

[[wind.sources]]
kind = "spinner"
column = "U_spinner"

[[filters]]
kind = "sector"
sectors_deg = [[330, 30], [200, 280]]
```
"""
_BAND = ((11.5, 1130), (11, 1290), (16, 1310), (22.5, 1280), (23, 1130), (17, 1100))


def _values(field: Field) -> str:
    item = typing.get_args(field.type)[0] if typing.get_origin(field.type) is tuple else field.type
    if choices := field.choices or (typing.get_args(item) if typing.get_origin(item) is typing.Literal else ()):
        return ", ".join(f"`{choice}`" for choice in choices)
    spec = field.spec
    return f"{spec.low:.10g} to {spec.high:.10g} {spec.unit}".strip() if spec.high < float("inf") else spec.unit


def _table(title: str, section: type[Section], but: type[Section] = Section) -> str:
    lines = [f"## {title}", "", (section.__doc__ or "").strip().partition("\n")[0], ""]
    lines += ["| Key | Default | Values | Meaning |", "|---|---|---|---|"]
    for name, field in fields_of(section).items():
        if field.spec.help and name not in fields_of(but) and name != "enabled":
            default = getattr(section, name)
            shown = field.spec.unset if default is None else f"{default:g}" if isinstance(default, float) else default
            shown = str(shown).lower() if isinstance(default, bool) else "" if default == () else shown
            shown = "see the window" if item_section(field) and default else shown
            shown = list(shown) if isinstance(shown, tuple) else shown
            lines.append(f"| `{name}` | {shown} | {_values(field)} | {field.spec.help} |")
    return "\n".join(lines) + "\n"


def _with_items(title: str, section: type[Section], but: type[Section] = Section) -> list[str]:
    """A section's table, and one for the items of each of its lists."""
    items = {name: item_section(field) for name, field in fields_of(section).items() if name not in fields_of(but)}
    return [_table(title, section, but), *(_table(f"Each of its {name}", item) for name, item in items.items() if item)]


def settings_page() -> str:
    tables = [_table("Top level", Settings)]
    for name, field in fields_of(Settings).items():
        if name == "filters":
            tables += [_table(f'[[filters]] with kind = "{kind.kind}"', kind) for kind in typing.get_args(Filter)]
        elif not field.spec.help:
            tables += (
                [_table(f"[{name}]", field.type)]
                if name in ("reading", "wind")
                else _with_items(f"[{name}]", field.type)
            )
        if name == "reading":
            tables += [_table("[[reading.recipes]]", Recipe, but=Reading), _table("[[reading.columns]]", Column)]
        if name == "wind":
            tables += _with_items("[[wind.sources]]", Corrected)
            for source in SOURCE_TYPES:
                kinds = " or ".join(f'"{kind}"' for kind in fields_of(source)["kind"].choices)
                tables += _with_items(f"[[wind.sources]] with kind = {kinds}", source, but=Corrected)
    return "\n".join([INTRODUCTION, *tables])


def _simulated_files(folder: Path) -> list[Path]:
    import pandas as pd

    from engine import demo_campaign

    table = pd.DataFrame({name: channel.values[:7200] for name, channel in demo_campaign().channels.items()}).round(2)
    table.index = pd.date_range("2024-03-01", periods=len(table), freq="s", name="time")
    for hour, part in table.groupby(table.index.hour):
        part.filter(regex="cup|dir|temp|rain").to_csv(folder / f"simulated_mast_{hour:02}.csv")
        part.filter(regex="power|pitch|status").to_csv(folder / f"simulated_turbine_{hour:02}.csv")
    return sorted(folder.iterdir())


def pictures() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtWidgets import QApplication

    from engine import SelectionFilter, scada_settings
    from gui.app.launch import dress
    from gui.app.window import MainWindow
    from gui.importer.dialog import ImportDialog
    from gui.model.controller import Opening
    from gui.model.document import Origin
    from gui.model.preferences import Preferences
    from gui.plots.pictures import png_of

    application = QApplication([])
    dress(application)
    window = MainWindow(Preferences())
    window.show()

    def save(topic: str, name: str = "") -> None:
        window.workspace.tabs.turn_to(topic)
        for _ in range(3):
            application.processEvents()
            while window.status.busy:
                application.processEvents()
            window.workspace.tabs.view(topic).settle()
            picture = window.grab()
        (DOCS / "pictures" / f"{name or topic}.png").write_bytes(png_of(picture))

    window.files.open_demo()
    save("curves")
    save("drift")
    window.workspace.tabs.view("iec").show_page("Uncertainty")
    save("iec")
    window.run_study("monitoring")
    save("studies")
    window.layouts.use_theme("dark")
    window.layouts.present(True)
    window.showNormal()
    window.resize(1366, 768)
    window.status.clearMessage()
    save("curves", "presentation")
    window.layouts.present(False)
    window.layouts.use_theme("light")
    window.resize(1366, 768)
    window.layouts.use("analysis")
    window.document.change("Wind source", {"wind.compare": "bins"})
    save("wind", "sources")
    window.document.change("Wind source", {"wind.source": "profile", "wind.compare": None})
    save("wind")
    window.document.change("Wind source", {"wind.source": "cup"})
    window.steady_dock.show()
    save("alignment")
    window.layouts.use("analysis")
    window.steady_dock.hide()
    window.controller.open(Opening(Origin(demo="demo-scada"), Reading(), scada_settings()))
    save("summary")
    band = SelectionFilter(x_column="wind speed (m/s)", y_column="power (kW)", corners=_BAND)
    window.workspace.tabs.turn_to("explore")
    window.workspace.selection.select_records(band)
    save("explore")
    window.workspace.below.setCurrentIndex(0)
    window.workspace.tabs.view("screening").show_page("Losses")
    save("screening")
    with tempfile.TemporaryDirectory() as folder:
        dialog = ImportDialog(window, _simulated_files(Path(folder)), Reading())
        dialog.show()
        while dialog.busy:
            application.processEvents()
        (DOCS / "pictures" / "import.png").write_bytes(png_of(dialog.grab()))
        dialog.reject()
    window.close()


def report_picture() -> None:
    from PySide6.QtGui import QImage, QPainter

    from gui.plots.pictures import png_of
    from main import main

    with tempfile.TemporaryDirectory() as name:
        main(["report", "--demo", "--out", f"{name}/report.pdf"])
        subprocess.run(["pdftoppm", "-png", "-r", "62", f"{name}/report.pdf", f"{name}/page"], check=True)
        pages = [QImage(f"{name}/page-{number:02}.png") for number in (1, 5, 12)]
    sheet = QImage(3 * pages[0].width() + 24, pages[0].height() + 12, QImage.Format.Format_RGB32)
    sheet.fill(0xCCCCCC)
    with QPainter(sheet) as painter:
        for i, page in enumerate(pages):
            painter.drawImage(6 + i * (page.width() + 6), 6, page)
    (DOCS / "pictures" / "report.png").write_bytes(png_of(sheet))


if __name__ == "__main__":
    (DOCS / "settings.md").write_text(settings_page(), encoding="utf-8")
    pictures()
    report_picture()
