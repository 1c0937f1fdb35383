"""Every writer meets every fault at each of its calls to the file system, and what is left is checked."""

import contextlib
import dataclasses
import errno
import io
import itertools
import os
import shutil
import signal
import zipfile
from pathlib import Path

import numpy as np
import pytest

from engine import (
    InputError,
    Settings,
    Study,
    WindSource,
    analyse,
    campaign_from_arrays,
    load_project,
    save_project,
    save_settings,
    write_calibration,
)
from engine.output.export.drawings import word_mark, write_plot_files, write_report_file
from engine.output.export.results import write_excel, write_result_files, write_results, write_study
from engine.output.export.series import write_series, write_ten_minute
from engine.output.export.spreadsheets import write_table
from engine.output.export.windpowerlib import write_turbine_library
from engine.settings import Reading
from engine.settings.storage import save_recipe
from engine.support.charts import Chart
from engine.support.writing.swapping import locked
from engine.support.writing.transaction import transaction

CALLS = ("write", "ftruncate", "fsync", "replace", "unlink", "mkdir", "chmod")
SEED = 12


def study(run):
    tables = {"both": [{"run": run}], f"only-{run}": [{"run": run}]}
    return Study("comparison", True, [], [Chart(key, "", ("", ""), [], rows) for key, rows in tables.items()], {})


def batch(folder, _results, run):
    with transaction():
        for name in ("T1", f"T{run + 2}"):
            write_result_files(folder / "farm" / name, {"results.json": b"%d" % run, "filters.csv": b"%d" % run})
        write_study(study(run), folder)


def export(folder, results, _run):
    with transaction():
        write_series(results, folder / "a.csv")
        write_turbine_library(results, folder / "library")


def word(run):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as file:
        file.writestr(zipfile.ZipInfo("word/document.xml"), b"%d" % run)
        file.writestr(zipfile.ZipInfo("docProps/core.xml"), word_mark(b"%d" % run))
    return stream.getvalue()


WRITERS = {
    "project": lambda to, results, _: save_project(results.campaign, results.settings, to / "a.dc", results=results),
    "settings": lambda to, results, _: save_settings(results.settings, to / "a.toml"),
    "recipes": lambda to, _, run: save_recipe(Reading(step_s=run + 1), [to, to / "mast"]),
    "results": lambda to, results, _: write_results(results, to),
    "study": lambda to, _, run: write_study(study(run), to),
    "site calibration": lambda to, _, run: write_calibration(
        dataclasses.replace(study(run), source=WindSource(column="cup", site_ratios=((run, 1),))), to
    ),
    "batch": batch,
    "workbook": lambda to, results, _: write_excel(results, to / "a.xlsx"),
    "table": lambda to, _, run: write_table([{"run": run}], to / "a.csv", "a", simulated=True),
    "series as CSV": lambda to, results, _: write_series(results, to / "a.csv"),
    "series as HDF5": lambda to, results, _: write_series(results, to / "a.h5"),
    "ten-minute": lambda to, results, _: write_ten_minute(results.campaign, to / "a.csv"),
    "windpowerlib": lambda to, results, _: write_turbine_library(results, to),
    "plots": lambda to, results, run: write_plot_files(to, ".png", {"a": b"%d" % run, f"b{run}": b"b"}, results),
    "report": lambda to, results, run: write_report_file(
        to / "a.pdf", b"%%PDF /Creator (Driftcurve) %d" % run, results
    ),
    "report for Word": lambda to, results, run: write_report_file(to / "a.docx", word(run), results),
    "several exports": export,
}


@pytest.fixture(scope="module")
def runs():
    """Two results, of which the second lacks a table."""
    rng, found = np.random.default_rng(SEED), []
    for changes in ({"filters": [{"kind": "range", "column": "wind", "min": 5}]}, {}):
        wind_ms = rng.uniform(4, 7, 40)
        campaign = campaign_from_arrays({"wind": wind_ms, "power": wind_ms**3}, 600, simulated=True)
        found.append(analyse(campaign, Settings().changed(changes)))
    return found


def content(folder, *, hidden=True):
    """The time at which a workbook was made is no part of it."""
    files = (path for path in folder.rglob("*") if path.is_file() and (hidden or path.name[0] != "."))
    return {path.relative_to(folder).as_posix(): comparable(path) for path in files}


def comparable(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return [book.read(name) for name in book.namelist() if "core" not in name]
    return path.read_bytes()


@contextlib.contextmanager
def at_each_call(act, names=CALLS):
    """`act(number, call)` stands in for every call, and makes it by calling `call`."""
    numbers, busy = itertools.count(), []

    def wrapped(name, real):
        def call(*arguments, **options):
            if busy:
                return real(*arguments, **options)
            busy.append(True)
            try:
                make = (lambda: None) if name == "fsync" else lambda: real(*arguments, **options)  # for speed
                return act(next(numbers), make) if name in names else make()
            finally:
                busy.clear()

        return call

    with pytest.MonkeyPatch.context() as patch:
        for name in CALLS:
            patch.setattr(os, name, wrapped(name, getattr(os, name)))
        yield


def fail(number):
    raise OSError(number, os.strerror(number))


def ctrl_c_after(call):
    try:
        return call()
    finally:
        signal.raise_signal(signal.SIGINT)


def raised_within(_call):
    raise KeyboardInterrupt


FAULTS = {  # the calls that it can hit, whether it goes on for all later ones, and what it does
    "Ctrl-C": (CALLS, True, ctrl_c_after),
    "an interrupt that no signal announces": (("write", "ftruncate", "replace"), False, raised_within),
    "full disk": (("write", "ftruncate", "fsync", "mkdir"), True, lambda _: fail(errno.ENOSPC)),
    "refused rename": (("replace", "unlink"), False, lambda _: fail(errno.EACCES)),
}


@pytest.fixture(params=WRITERS)
def case(request, runs, tmp_path):
    """A folder after the first run with a file of the user's, the second run as a function, and the two states."""
    writer, before, after = WRITERS[request.param], tmp_path / "before", tmp_path / "after"
    before.mkdir()
    (before / "episodes.csv").write_text("the user's own")
    writer(before, runs[0], 0)
    writer(shutil.copytree(before, after), runs[1], 1)
    assert content(before, hidden=False) != content(after, hidden=False)
    return before, lambda folder: writer(folder, runs[1], 1), content(before), content(after)


def visible(files):
    return {name: each for name, each in files.items() if Path(name).name[0] != "."}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_at_any_call_leaves_the_old_or_the_new_and_says_which(case, fault, tmp_path):
    (before, write, old, new), (names, lasts, strike) = case, FAULTS[fault]
    for at in itertools.count():
        folder, struck, said, error = shutil.copytree(before, tmp_path / str(at)), [], [], None

        def act(number, call, at=at, struck=struck):
            if number == at or (lasts and number > at):
                struck.append(number)
                return strike(call)
            return call()

        try:
            with at_each_call(act, names), transaction() as writing:
                writing.after_commit(lambda said=said: said.append("Wrote"))
                write(folder)
        except (InputError, KeyboardInterrupt) as raised:
            error = raised
        left = content(folder)
        if fault == "refused rename":  # what could not be removed stays hidden
            left = {name: each for name, each in left.items() if not name.endswith((".old", "-lock"))}
        assert left == (new if said else old), at
        assert said or {each.name for each in folder.rglob("*")} == {each.name for each in before.rglob("*")}
        if not struck:
            break
        if fault in ("full disk", "refused rename"):
            assert (error is None) if said else (str(folder) in str(error) and "cannot be written" in str(error)), at
        else:
            assert isinstance(error, KeyboardInterrupt), at
        shutil.rmtree(folder)
    assert (at > 0, said, error) == (True, ["Wrote"], None)


def test_a_kill_at_any_call_mixes_no_runs_and_the_next_writer_mends_the_folder(case, tmp_path):
    before, write, old, new = case
    folder, kills = shutil.copytree(before, tmp_path / "live"), []

    def copy_first(number, call):
        kills.append(shutil.copytree(folder, tmp_path / str(number)))
        return call()

    with at_each_call(copy_first, ("write", "replace", "unlink")):
        write(folder)
    for killed in kills:
        left = content(killed, hidden=False)
        assert any(left.items() <= visible(run).items() for run in (old, new)), killed.name
        assert "results.json" not in left or left in (visible(old), visible(new))
        for each in {path.parent for path in killed.rglob("*")}:
            with locked(each):
                own = [
                    {name: x for name, x in visible(files).items() if (killed / name).parent == each}
                    for files in (content(killed), old, new)
                ]
            assert own[0] in own[1:], killed.name
    for killed in np.random.default_rng(SEED).choice(kills, 5):
        write(killed)
        assert content(killed, hidden=False) == visible(new)


def test_renames_that_stay_refused_say_where_the_old_files_are(runs, tmp_path):
    write_results(runs[0], tmp_path)
    old = content(tmp_path)
    refuse = at_each_call(lambda number, call: call() if number < 3 else fail(errno.EACCES), ["replace"])
    with refuse, pytest.raises(InputError, match=r"close it there.*end in \.old"):
        write_results(runs[1], tmp_path)
    with locked(tmp_path):
        assert content(tmp_path, hidden=False) == visible(old)


def test_a_write_that_the_disk_loses_or_garbles_is_found_before_the_swap(runs, tmp_path, monkeypatch):
    save_project(runs[0].campaign, runs[0].settings, path := tmp_path / "a.driftcurve")
    old, rng, write, refused = path.read_bytes(), np.random.default_rng(SEED), os.write, 0
    for at in itertools.count():
        numbers = itertools.count()

        def garble(descriptor, data, at=at, numbers=numbers):
            return write(descriptor, rng.bytes(len(data)) if next(numbers) == at else data)

        monkeypatch.setattr(os, "write", garble)
        try:
            save_project(runs[1].campaign, runs[1].settings, path, results=runs[1], replace=True)
        except InputError as error:
            refused += "does not read back" in str(error)
            assert path.read_bytes() == old
        else:  # nothing reads that place, or it was written again
            np.testing.assert_array_equal(load_project(path)[0].channels["wind"].values, runs[1].wind.values)
            path.write_bytes(old)
        if next(numbers) <= at:
            break
    assert refused > 0.7 * at
