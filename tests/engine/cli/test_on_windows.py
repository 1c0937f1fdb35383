"""What only Windows does to files and pipes. `installer/bootstrap.py wine test` runs these on Linux."""

import contextlib
import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine import load_project
from engine.support.writing import held_files

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or Wine")
SHARING = {"as Excel does": 1, "for itself alone": 0}  # whether others may still read
CHANGE = "--range", "wind=5:"


def write_day(path, day=0, wind="wind"):
    wind_ms = np.random.default_rng(day).uniform(3, 13, 144).round(2)
    stamps = pd.date_range(f"2024-03-0{day + 1}", periods=144, freq="10min")
    pd.DataFrame({"time": stamps, wind: wind_ms, "power": (wind_ms**3).round(1)}).to_csv(path, index=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_day("day.csv")


def content(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@contextlib.contextmanager
def holding(path, sharing):
    import _winapi

    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ | _winapi.GENERIC_WRITE, sharing, 0, 3, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


@pytest.mark.parametrize("how", SHARING)
@pytest.mark.parametrize(
    "arguments",
    [
        ("analyse", "--out", "out"),
        ("export", "--excel", "out/a.xlsx", "--series", "out/a.csv"),
        ("import", "--out", "out/a.driftcurve", "--replace"),
    ],
    ids=lambda each: each[0],
)
def test_whichever_output_is_held_all_stay_old_and_it_is_named(command, monkeypatch, arguments, how):
    monkeypatch.setattr(held_files, "_PAUSES_S", ())
    assert command(*arguments, "day.csv")[0] == 0
    before = content()
    for path in content("out"):
        with holding(path, SHARING[how]):
            status, _, err = command(*arguments, "day.csv", *CHANGE)
        assert (status, content() == before) == (2, True), path
        assert f"{path}: cannot be written" in err
        assert "close it there" in err
        assert "\\?\\" not in err
    assert command(*arguments, "day.csv", *CHANGE)[0] == 0
    assert content() != before


def test_a_scanner_that_holds_a_file_for_a_moment_stops_nothing(command, monkeypatch):
    assert command("analyse", "day.csv", "--out", "out")[0] == 0
    before = Path("out/results.json").read_bytes()
    with contextlib.ExitStack() as scanner:
        scanner.enter_context(holding("out/results.json", 1))
        monkeypatch.setattr(held_files, "sleep", lambda _: scanner.close())
        assert command("analyse", "day.csv", "--out", "out", *CHANGE)[0] == 0
    assert Path("out/results.json").read_bytes() != before


def test_data_that_another_program_holds_are_read_or_else_named(command):
    with holding("day.csv", 1):
        assert command("inspect", "day.csv")[0] == 0
    with holding("day.csv", 0):
        status, _, err = command("inspect", "day.csv")
    assert (status, "day.csv: cannot be read" in err) == (2, True)


def test_redirected_output_is_utf_8(root):
    write_day("ветер.csv", wind="wind 风速 (m/s)")
    done = subprocess.run([sys.executable, root / "main.py", "inspect", "ветер.csv"], capture_output=True, check=True)
    assert all(word in done.stdout.decode() for word in ("ветер.csv", "wind 风速 (m/s)"))


@pytest.fixture(scope="module")
def is_limited():
    """Wine takes paths of any length, and so may Windows. While this event is set, they are refused as by default."""
    event, stat = threading.Event(), os.stat

    def refuse_long(*names):
        for name in names if event.is_set() else ():
            whole = os.path.abspath(name) if isinstance(name, str | Path) else ""  # noqa: PTH100
            if len(whole) >= 260 and not whole.startswith("\\\\?\\"):
                raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", name)

    events = ("open", "os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.chmod", "os.scandir", "os.listdir")
    sys.addaudithook(lambda name, given: refuse_long(*given[: 1 + (name == "os.rename")]) if name in events else None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "stat", lambda name, **options: refuse_long(name) or stat(name, **options))
        yield event


@pytest.mark.parametrize("length", [235, 255, 400])
def test_paths_that_are_long_and_not_latin(command, as_json, tmp_path, is_limited, length):
    """At 235 characters, only the hidden names beside the outputs are too long."""
    deep = tmp_path
    while (lacking := length - len(str(deep))) > 0:
        deep /= ("Ветер风" * 10)[: lacking - 1 if lacking < 60 else 40]
    (data := Path(f"\\\\?\\{deep}", "data")).mkdir(parents=True)
    for day in range(2):
        write_day(data / f"day{day}.csv", day)
    expected, project = as_json("analyse", data)["curves"], deep / "a.driftcurve"
    is_limited.set()
    try:
        with pytest.raises(FileNotFoundError):
            (deep / ("x" * 30)).touch()
        for _ in range(2):
            assert as_json("analyse", deep / "data", "--out", deep / "out")["curves"] == expected
        assert (
            as_json("analyse", deep / "data" / "*.csv", "--settings", deep / "out/settings.toml")["curves"] == expected
        )
        assert command("import", deep / "data/day0.csv", "--out", project)[0] == 0
        assert "this project exists" in command("import", deep / "data/day1.csv", "--out", project)[2]
        assert command("import", project, deep / "data/day1.csv")[0] == 0
        assert len(load_project(project)[0].sources) == 2
        status, _, err = command("export", project, "--excel", deep / "a.xlsx", "--series", deep / "a.h5")
        assert (status, f"Wrote {deep / 'a.xlsx'}" in err) == (0, True)
        assert "one of the inputs" in command("export", project, "--series", deep / "data/day1.csv", "--replace")[2]
    finally:
        is_limited.clear()
