import contextlib
import dataclasses
import errno
import hashlib
import io
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from engine import (
    Cancelled,
    InputError,
    Settings,
    analyse,
    demo_settings,
    load_campaign,
    load_project,
    results_dict,
    save_project,
)
from engine.campaign import project
from engine.output.inspection import summarise
from engine.settings import Column, Reading, Recipe

FIXTURES = Path(__file__).parent / "projects"
SAVE = """
import os, resource, signal, sys
from engine import InputError, Settings, demo_campaign, save_project
campaign, how = demo_campaign(), sys.argv[2]
if how == "full":
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3_000_000, 3_000_000))
def progress(fraction, step):
    if how == "kill" and fraction > 0.5:
        os.kill(os.getpid(), signal.SIGKILL)
try:
    save_project(campaign, Settings(), sys.argv[1], progress)
except InputError as error:
    print(error)
"""


@pytest.fixture
def parts(logged, write):
    """Two periods of a fast mast and of a turbine with a status of text, cut in the middle of a 10-minute period."""
    table = logged[:7200]
    mast = pd.DataFrame({"time": table.time[0] + pd.to_timedelta(np.arange(14_400) / 2, "s"), "u": logged.cup[:14_400]})
    mast["direction"] = logged.direction[:14_400]
    turbine = table[["time", "power", "status"]]
    return [
        [
            write(each[rows(each.time)].to_csv(index=False), f"{name}_{i}.csv")
            for name, each in (("mast", mast), ("turbine", turbine))
        ]
        for i, rows in enumerate((lambda time: time < table.time[4000], lambda time: time >= table.time[4000]))
    ]


@pytest.fixture
def path(tmp_path, logger_csv):
    save_project(load_campaign(logger_csv), Settings(), tmp_path / "site.driftcurve")
    return tmp_path / "site.driftcurve"


def assert_same_data(campaign, other):
    assert (campaign.start_us, campaign.step_s, campaign.rows) == (other.start_us, other.step_s, other.rows)
    assert (campaign.first_us, campaign.last_us) == (other.first_us, other.last_us)
    np.testing.assert_array_equal(campaign.recorded, other.recorded)
    for name, channel in (campaign.channels | campaign.statuses).items():
        twin = (other.channels | other.statuses)[name]
        assert (channel.unit, channel.role, channel.height_m, channel.labels) == (
            twin.unit,
            twin.role,
            twin.height_m,
            twin.labels,
        )
        np.testing.assert_array_equal(channel.values, twin.values)
        for ours, theirs in zip(
            *(dataclasses.astuple(each) for each in (campaign.statistics(channel), other.statistics(twin))), strict=True
        ):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_a_project_gives_the_same_result_without_its_sources(parts, tmp_path):
    reading = Reading(recipes=(Recipe(files="mast*", time_zone="UTC+1"),), columns=(Column("u", "wind", "km/h", 80),))
    settings = Settings(reading=reading).changed(
        {"filters": [{"kind": "status", "column": "status", "values": ["run"]}]}
    )
    campaign, checksum = load_campaign(parts[0], reading), hashlib.sha256(parts[0][0].read_bytes()).hexdigest()
    save_project(campaign, settings, path := tmp_path / "a.driftcurve")
    for source in parts[0]:
        source.unlink()
    opened, stored = load_project(path)
    assert_same_data(campaign, opened)
    assert (stored, opened.sources[0].sha256, summarise(opened)) == (settings, checksum, summarise(campaign))
    assert results_dict(analyse(opened, stored)) == results_dict(analyse(campaign, settings))


@pytest.mark.parametrize("order", [1, -1])
def test_files_added_later_give_what_one_import_would(parts, tmp_path, order):
    first, later = parts[::order]
    reading = Reading(recipes=(Recipe(files="turbine*", stamp="end"),), columns=(Column("u", "wind", height_m=80),))
    save_project(load_campaign(first, reading), Settings(), path := tmp_path / "a.driftcurve")
    grown = load_campaign([*later, first[0]], onto=load_project(path)[0])
    whole = load_campaign(first + later, reading)
    relabelled = [
        [c.statuses["status"].labels[int(x)] for x in c.statuses["status"].values if x == x] for c in (grown, whole)
    ]
    assert relabelled[0] == relabelled[1]
    assert_same_data(dataclasses.replace(whole, statuses={}), grown)
    assert len(grown.sources) == 4
    assert "already in the project" in grown.notes[-1]


def test_a_slower_logger_added_later_sets_the_step(parts):
    mast, turbine = parts[0]
    assert_same_data(load_campaign([mast, turbine]), load_campaign(turbine, onto=load_campaign(mast)))


def test_the_demo_stays_labelled(demo, tmp_path):
    save_project(demo, demo_settings(), tmp_path / "demo.driftcurve")
    campaign = load_project(tmp_path / "demo.driftcurve")[0]
    assert campaign.simulated
    assert_same_data(demo, campaign)
    np.testing.assert_array_equal(campaign.true_curve, demo.true_curve)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
@pytest.mark.parametrize(("how", "status", "said"), [("kill", -9, ""), ("full", 0, "cannot be written")])
def test_a_kill_or_a_full_disk_during_a_save_leaves_the_last_good_state(root, path, how, status, said):
    before = path.read_bytes()
    done = subprocess.run(
        [sys.executable, "-c", SAVE, path, how], cwd=root, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr, path.read_bytes()) == (status, "", before)
    assert said in done.stdout
    assert len(list(path.parent.glob(".*.part"))) == (how == "kill")


@pytest.mark.parametrize("limit", [0, 0.5, 1])
def test_a_cancel_during_a_save_or_an_import_leaves_the_last_good_state(path, parts, limit):
    def cancel(fraction, _step):
        if fraction >= limit * 0.8:
            raise Cancelled

    before, (campaign, settings) = path.read_bytes(), load_project(path)
    with pytest.raises(Cancelled):
        save_project(campaign, settings.changed({"bins.width_ms": 1}), path, cancel)
    with pytest.raises(Cancelled):
        load_campaign(parts[0], None, cancel, onto=campaign)
    assert (path.read_bytes(), list(path.parent.glob(".*"))) == (before, [])
    assert_same_data(campaign, load_project(path)[0])


def test_a_full_disk_during_an_import_is_a_message(logger_csv, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("engine.readers.spool.MEMORY_BYTES", 0)
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: Full())
    with pytest.raises(InputError, match=r"working files cannot be written here: No space left.*TMPDIR"):
        load_campaign(logger_csv)


def test_no_damaged_byte_goes_unnoticed(tmp_path):
    content, path = (FIXTURES / "version-1.driftcurve").read_bytes(), tmp_path / "damaged.driftcurve"
    good, settings = load_project(FIXTURES / "version-1.driftcurve")
    refused = 0
    for at in np.random.default_rng(0).integers(len(content), size=150):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :])
        refused += 1
        with contextlib.suppress(InputError):
            campaign, stored = load_project(path)
            assert_same_data(good, campaign)  # the byte was one that nothing uses
            assert (stored, summarise(campaign)) == (settings, summarise(good))
            refused -= 1
    assert refused > 100


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_project_that_is_cut_short_says_so(path, share):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"site\.driftcurve: the project is damaged or cut short"):
        load_project(path)


def test_a_newer_project_says_so(path):
    with h5py.File(path, "a") as file:
        file.attrs["driftcurve_project_version"] = 99
    with pytest.raises(InputError, match=r"format version 99.*newer Driftcurve"):
        load_project(path)


def test_a_project_cannot_reach_into_another_file(path, tmp_path):
    other = tmp_path / "other.driftcurve"
    other.write_bytes(path.read_bytes())
    with h5py.File(path, "a") as file:
        del file["channel0"]
        file["channel0"] = h5py.ExternalLink(str(other), "channel0")
    with pytest.raises(InputError, match="no array channel0"):
        load_project(path)


@pytest.mark.parametrize("version", range(1, project.FORMAT_VERSION + 1))
def test_a_project_of_every_format_version_opens_whole(version):
    """The JSON beside each holds what that version saw in it. Never rewrite either."""
    campaign, settings = load_project(FIXTURES / f"version-{version}.driftcurve")
    expected = json.loads((FIXTURES / f"version-{version}.json").read_text(encoding="utf-8"))
    results = json.loads(json.dumps(results_dict(analyse(campaign, settings))))

    def check(found, wanted):
        if isinstance(wanted, dict):
            return [check(found[key], value) for key, value in wanted.items()]
        if isinstance(wanted, list):
            return [check(*pair) for pair in zip(found, wanted, strict=True)]
        assert found == (pytest.approx(wanted) if isinstance(wanted, float) else wanted)
        return None

    for channel in expected["inspect"]["channels"] if version < 3 else ():  # what those versions had wrong, or lacked
        for key in {"direction": ["mean"], None: ["role"]}.get(channel["role"], ()):
            del channel[key]
    check({"inspect": summarise(campaign), **results}, expected)


def test_a_file_added_later_takes_the_date_order_that_its_logger_has_shown(write, tmp_path):
    early, late, other = (
        write(f"time,{name}\n{day}/2024 10:00,1\n{day}/2024 11:00,2\n", f"{name}{day[:2]}.csv")
        for name, day in (("x", "31/01"), ("x", "01/02"), ("y", "01/02"))
    )
    save_project(load_campaign(early), Settings(), path := tmp_path / "a.driftcurve")
    assert summarise(load_campaign(late, onto=load_project(path)[0]))["last"] == "2024-02-01T11:00:00"
    with pytest.raises(InputError, match="day-first or month-first"):
        load_campaign(other, onto=load_project(path)[0])


def test_the_farm_of_version_3_has_each_turbine_s_events():
    campaign, settings = load_project(FIXTURES / "version-3.driftcurve")
    expected = json.loads((FIXTURES / "version-3.json").read_text(encoding="utf-8"))["inspect"]["turbines"]
    kept = [analyse(campaign, settings.changed({"turbine.name": name})).selection.kept_count for name in expected]
    assert kept[0] - kept[1] == pytest.approx(5 * 18, abs=10)  # each of the second's five stops is logged 3 h longer
