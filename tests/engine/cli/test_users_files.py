"""What the commands do when a file of the user's is in the way."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import openpyxl
import pandas as pd
import pytest

from engine import InputError, Settings, analyse, load_campaign, load_project, save_project, write_results
from engine.campaign import project
from engine.support.writing import swapping
from engine.support.writing.manifest import MANIFEST

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, links or devices")
FILTER = "--range", "wind=5:"


@pytest.fixture
def days(tmp_path, monkeypatch):
    """Three files of 10-minute records in the working folder."""
    monkeypatch.chdir(tmp_path)
    wind_ms = np.random.default_rng(0).uniform(3, 13, 3 * 144).round(2)
    table = pd.DataFrame({"time": pd.date_range("2024-03-01", periods=wind_ms.size, freq="10min"), "wind": wind_ms})
    for i in range(3):
        table.assign(power=(wind_ms**3).round(1))[144 * i : 144 * (i + 1)].to_csv(f"day{i}.csv", index=False)
    return sorted(tmp_path.glob("day*.csv"))


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def refused(command, tmp_path):
    """Runs a command that must change nothing, and gives its message."""

    def run(*arguments):
        before = content(tmp_path)
        status, _, err = command(*arguments)
        assert (status, "Wrote" in err, content(tmp_path) == before) == (2, False, True), err
        return err

    return run


def test_a_wildcard_after_an_output_option_replaces_no_data(days, command, refused):
    assert command("import", days[0], "--out", "a.driftcurve")[0] == 0
    pd.read_csv(days[0]).to_excel("day0.xlsx", index=False)
    for *options, name in (
        ("inspect", "--ten-minute", "day0.csv"),
        ("export", "--series", "day0.csv"),
        ("export", "--excel", "day0.xlsx"),
        ("--screenshot", "day0.csv"),
    ):
        assert f"{name}: cannot be written: a file of this name is there" in refused(*options, name, *days[1:])
    assert "it is a project" in refused("inspect", "--ten-minute", "a.driftcurve", *days, "--replace")


def test_an_own_output_is_replaced_and_another_file_only_on_request(days, command, refused, write):
    for arguments in (
        ("inspect", "--ten-minute", "ten.csv"),
        ("export", "--series", "s.csv", "--excel", "t.xlsx", "--windpowerlib", "library"),
        ("export", "--series", "s.h5"),
    ):
        assert [command(*arguments, *days[:count])[0] for count in (1, 2)] == [0, 0]
    book = openpyxl.load_workbook("t.xlsx")
    book.create_sheet("My notes")
    book.save("t.xlsx")
    assert "give --replace" in refused("export", *days, "--series", "new.csv", "--excel", "t.xlsx")
    assert command("export", *days, "--excel", "t.xlsx", "--replace")[0] == 0
    assert command("inspect", *days, "--ten-minute", write("", "made-by-mktemp"))[0] == 0
    assert "report.pdf: cannot be written" in refused(
        "report", *days, "--out", write("%PDF-1.4 contract", "report.pdf")
    )


def test_no_output_replaces_an_input_even_on_request(days, command, refused, write, tmp_path):
    (folder := tmp_path / "site").mkdir()
    pd.read_csv(days[2]).to_excel(folder / "mast.xlsx", index=False)
    write("wind,power\n4,60\n8,500\n12,1700\n", "warranty.csv")
    assert command("import", *days[:2], "--reference", "warranty.csv", "--out", "a.driftcurve")[0] == 0
    days[0].rename("renamed.csv")
    days[1].write_bytes(days[1].read_bytes() + b"2024-03-03 00:00:00,5,125\n")  # its logger has gone on
    for arguments in (
        (folder, "--excel", folder / "mast.xlsx"),
        (days[2], "--reference", "warranty.csv", "--series", "warranty.csv"),
        ("a.driftcurve", "--series", "warranty.csv"),
        ("a.driftcurve", "--series", "renamed.csv"),
        ("a.driftcurve", "--series", days[1]),
    ):
        assert "it is one of the inputs" in refused("export", *arguments, "--replace")
    days[2].rename("curve-bins.csv")
    assert "it is one of the inputs" in refused("analyse", "curve-bins.csv", "--out", ".", "--replace")
    with pytest.raises(InputError, match="it is one of the inputs"):
        write_results(analyse(load_campaign("curve-bins.csv")), ".", replace=True)
    with pytest.raises(InputError, match="it is one of the inputs"):
        save_project(load_campaign("curve-bins.csv"), Settings(), "curve-bins.csv", replace=True)


def test_results_go_among_the_users_files_and_take_none(days, command, refused, write):
    days[0].rename("wind-profile.csv")
    own = [write("my own", name) for name in ("sectors.csv", "filters.csv", "episodes.csv")]
    before = {path: path.read_bytes() for path in (*own, days[0].with_name("wind-profile.csv"))}
    assert [command("analyse", "wind-profile.csv", "--out", ".")[0] for _ in range(2)] == [0, 0]
    assert {path: path.read_bytes() for path in before} == before
    assert "filters.csv: cannot be written" in refused("analyse", "wind-profile.csv", *FILTER, "--out", ".")


def test_a_table_that_was_edited_is_neither_replaced_nor_removed(days, command, refused, tmp_path):
    assert command("analyse", *days, *FILTER, "--out", "out")[0] == 0
    (edited := tmp_path / "out/filters.csv").write_bytes(edited.read_bytes() + b"my remark\n")
    assert "edited since" in refused("analyse", *days, *FILTER, "--out", "out")
    status, _, err = command("analyse", *days, "--out", "out")
    assert (status, "filters.csv is from an earlier run" in err, b"my remark" in edited.read_bytes()) == (0, True, True)


def test_the_settings_of_a_results_folder_can_be_edited_and_run_into_it(days, command, refused, tmp_path):
    assert command("analyse", *days, "--out", "out")[0] == 0
    edited = "# wider\n" + (path := tmp_path / "out/settings.toml").read_text().replace(
        "width_ms = 0.5", "width_ms = 1"
    )
    path.write_text(edited)
    assert command("analyse", *days, "--settings", path, "--out", "out")[0] == 0
    assert json.loads(path.with_name("results.json").read_text())["settings"]["bins"]["width_ms"] == 1
    assert path.read_text() == edited
    assert "one of the inputs" in refused(
        "analyse", *days, "--settings", path, "--set", "bins.width_ms=2", "--out", "out"
    )


def test_a_folder_with_no_manifest_is_known_by_its_content(days, command, logger_csv, tmp_path):
    """As releases up to 0.1.0 left it."""
    assert command("analyse", logger_csv, "--range", "cup=5:", "--preset", "wuerth", "--out", "old")[0] == 0
    assert command("export", logger_csv, "--windpowerlib", "old")[0] == 0
    (tmp_path / "old" / MANIFEST).unlink()
    (tmp_path / "old/episodes.csv").write_text("kind,start,end,limit_kw\nmine,,,\n")
    for name in ("old", "new"):
        assert command("analyse", *days, "--out", name)[0] == command("export", *days, "--windpowerlib", name)[0] == 0
    old, new = ({path.name for path in (tmp_path / name).iterdir()} for name in ("old", "new"))
    assert old == new | {"episodes.csv"}


def test_results_in_a_folder_of_data_are_not_read_as_data(days, as_json, tmp_path):
    first, second = (as_json("analyse", tmp_path, "--out", tmp_path / "results") for _ in range(2))
    assert first == second


def test_a_manifest_or_a_journal_reaches_no_other_folder(days, command, tmp_path):
    (out := tmp_path / "out").mkdir()
    sha256 = load_campaign(days[0]).sources[0].sha256
    (out / MANIFEST).write_text(json.dumps({"results": {"../day0.csv": sha256}}))
    (out / swapping.JOURNAL).write_text(json.dumps([["../day0.csv", None, sha256]]))
    assert (command("analyse", days[1], "--out", out)[0], days[0].exists()) == (0, True)


def test_a_batch_changes_all_of_its_folders_or_none(days, command, refused, tmp_path):
    assert command("batch", *days[:2], "--out", "out")[0] == 0
    (tmp_path / "out/day1/curve-bins.csv").chmod(0o444)
    assert "curve-bins.csv: cannot be written: it is write" in refused("batch", *days[:2], *FILTER, "--out", "out")


@posix
def test_a_link_stays_a_link_and_a_pipe_a_pipe(days, command, refused, tmp_path):
    (tmp_path / "link.csv").symlink_to("ten.csv")
    assert command("inspect", *days, "--ten-minute", "link.csv")[0] == 0
    assert ((tmp_path / "link.csv").is_symlink(), len(pd.read_csv("ten.csv"))) == (True, 432)
    os.link(days[0], "same.csv")
    assert "one of the inputs" in refused("inspect", *days, "--ten-minute", "same.csv", "--replace")
    os.mkfifo("pipe")
    assert "no ordinary file" in refused("inspect", *days, "--ten-minute", "pipe", "--replace")
    assert command("inspect", *days, "--ten-minute", "é" * 125 + ".csv")[0] == 0


def test_a_write_protected_project_stays(days, command, refused, tmp_path):
    assert command("import", days[0], "--out", "a.driftcurve")[0] == 0
    (tmp_path / "a.driftcurve").chmod(0o444)
    assert "a.driftcurve: cannot be written: it is write-protected" in refused("import", "a.driftcurve", days[1])


@pytest.mark.parametrize("exists", [True, False])
def test_of_two_imports_at_once_the_later_is_told(days, command, monkeypatch, exists):
    assert not exists or command("import", days[0], "--out", "a.driftcurve")[0] == 0
    arguments, together, read_back = (
        ("a.driftcurve",) if exists else ("--out", "a.driftcurve"),
        threading.Barrier(2),
        project._read_back,
    )
    monkeypatch.setattr(project, "_read_back", lambda *given: (together.wait(60), read_back(*given))[1])
    from main import main

    ends = {}
    threads = [
        threading.Thread(target=lambda day=day: ends.update({day.name: main(["import", *arguments, str(day)])}))
        for day in days[1:]
    ]
    for act in ("start", "join"):
        for thread in threads:
            getattr(thread, act)()
    assert sorted(ends.values()) == [0, 2]
    assert load_project("a.driftcurve")[0].sources[-1].name == min(ends, key=ends.get)


def test_a_script_may_save_again_but_not_over_anothers_save(days):
    save_project(load_campaign(days[0]), Settings(), "a.driftcurve")
    mine, theirs = (load_campaign(day, onto=load_project("a.driftcurve")[0]) for day in days[1:])
    for width_ms in (1, 2):
        save_project(theirs, Settings().changed({"bins.width_ms": width_ms}), "a.driftcurve")
    with pytest.raises(InputError, match="changed it since it was opened"):
        save_project(mine, Settings(), "a.driftcurve")
    save_project(mine, Settings(), "a.driftcurve", replace=True)
    assert load_project("a.driftcurve")[0].sources[-1].name == "day1.csv"


def test_a_folder_that_another_holds_is_waited_for(days, refused, tmp_path, monkeypatch):
    monkeypatch.setattr(swapping, "_WAIT_S", 0.1)
    with swapping.locked(tmp_path):
        assert "another Driftcurve is writing here" in refused("import", days[0], "--out", "a.driftcurve")


@posix
@pytest.mark.parametrize(("call", "status"), [("write", 130), ("replace", 0)])
def test_the_exit_status_after_ctrl_c_says_whether_the_project_changed(days, command, monkeypatch, call, status):
    assert command("import", days[0], "--out", "a.driftcurve")[0] == 0
    real = getattr(os, call)
    monkeypatch.setattr(os, call, lambda *given: (signal.raise_signal(signal.SIGINT), real(*given))[1])
    found, _, err = command("import", "a.driftcurve", days[1])
    assert (found, "Wrote" in err, len(load_project("a.driftcurve")[0].sources)) == (
        status,
        not status,
        1 + (not status),
    )
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@posix
def test_a_ctrl_c_that_a_library_swallows_still_stops_the_command(days, command, monkeypatch, tmp_path):
    def swallow(*given):
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return analyse(*given)

    monkeypatch.setattr("engine.analysis.pipeline.analyse", swallow)
    assert (command("analyse", *days, "--out", "out")[0], (tmp_path / "out").exists()) == (130, False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [("inspect", "day0.csv"), ("--version",)])
def test_a_full_standard_output_is_a_message(days, root, arguments):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done, mute = (
            subprocess.run(
                [sys.executable, root / "main.py", *arguments], stdout=full, stderr=err, text=True, check=False
            )
            for err in (subprocess.PIPE, full)
        )
    assert (done.returncode, mute.returncode, done.stderr.count("\n")) == (2, 2, 1)
    assert "standard output: cannot be written: No space left" in done.stderr


def test_a_reader_that_has_closed_its_pipe_is_no_fault(days, root):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, root / "main.py", "inspect", days[0]]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
