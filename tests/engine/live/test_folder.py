"""A followed folder gives what a fresh import gives, whatever its loggers do."""

import errno
import gc
import gzip
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, event, given, settings
from hypothesis import strategies as st

from engine import Cancelled, InputError, load_campaign
from engine.live import content, files
from engine.live.folder import FollowedFolder
from engine.live.last_line import whole_bytes
from engine.live.shelf import Shelf
from engine.readers import delimited
from engine.settings import Reading

HEADER = "time,wind,power,state\n"
START = np.datetime64("2024-03-12T20:00:00")


def rows(first, count, seed=0):
    """The last cell is a whole number, so that nothing but a line end shows a row to be complete."""
    return "".join(
        f"{START + 600 * i},{(i * 37 + seed) % 200 / 10},{i * 13 % 1100},{100 + i}\n"
        for i in range(first, first + count)
    )


def add(path, text):
    with path.open("ab") as stream:
        stream.write(text.encode() if isinstance(text, str) else text)


def facts(campaign):
    channels = {
        name: (each.values.tobytes(), each.unit, each.notes, each.labels, each.step_s)
        for name, each in campaign.every_channel.items()
    }
    plain = {key: value for key, value in vars(campaign).items() if key not in ("channels", "statuses", "recorded")}
    plain["farm"] = campaign.farm and campaign.farm.names
    return plain, channels, campaign.recorded.tobytes()


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr("engine.readers.blocks.BLOCK_CHARS", 200)
    monkeypatch.setattr(delimited, "_HEAD_LINES", 8)
    monkeypatch.setattr(content, "SEGMENT_BYTES", 256)
    monkeypatch.setattr("engine.readers.spool.MEMORY_BYTES", 1000)


def logged(number, seed, count=400):
    """All that one of four kinds of logger will ever write to a file."""
    times = pd.date_range("2024-03-12 22:00", periods=count, freq="10min") + pd.Timedelta(hours=3 * seed)
    rng = np.random.default_rng(seed)
    wind, power = rng.integers(0, 200, count) / 10, rng.choice([5, 120, 999, -999, 1500], count)
    state = rng.choice(["Run", "Störung", "7", ""], count)
    if number == 0:
        lines = ["time,wind,power", *(f"{t},{w},{p}" for t, w, p in zip(times, wind, power, strict=True))]
    else:
        cells = zip(times.strftime("%d/%m/%Y %H:%M"), state, wind, strict=True)
        lines = [f"Zeit;Zustand {number};Temperatur {number}", *(f"{t};{s};{w:.0f}" for t, s, w in cells)]
    encoding, end = [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\n"), ("utf-8-sig", "\n")][number]
    return "".join(line + end for line in lines).encode(encoding)


STEPS = st.tuples(
    st.sampled_from(["grow"] * 5 + ["rewrite", "swap", "cut", "delete", "cancel"]),
    st.integers(0, 4),
    st.integers(1, 900).map(lambda x: x * 37 % 900 + 1),
)


@settings(max_examples=15, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(steps=st.lists(STEPS, min_size=3, max_size=10))
def test_each_look_equals_a_fresh_import_of_the_whole_lines(tmp_path_factory, small_pieces, steps):
    base = tmp_path_factory.mktemp("follow")
    (live := base / "live").mkdir()
    folder, lengths, seeds = FollowedFolder(live), [1500] * 5, list(range(5))
    for i in range(3):
        (live / f"{i}.csv").write_bytes(logged(i, i)[:1500])
    folder.look()
    for action, i, amount in steps:
        path = live / f"{i}.csv"
        seeds[i] += 5 * (action in ("rewrite", "swap"))
        lengths[i] = {"cut": lengths[i] // 2, "delete": 0}.get(action, lengths[i] + amount)
        text = logged(i % 4, seeds[i])[: lengths[i]]
        if action == "delete":
            path.unlink(missing_ok=True)
        elif action == "swap":
            (base / "new").write_bytes(text)
            (base / "new").replace(path)
        else:
            path.write_bytes(text)
        if action == "cancel":
            calls = iter(range(amount % 12))
            try:
                folder.look(progress=lambda *_, calls=calls: next(calls, None) is not None or stop())
            except Cancelled:
                continue
        look = folder.look()
        event("a campaign" if look.campaign else "none")
        assert imported(live, base / "copy") == (repr(facts(look.campaign)) if look.campaign else look.problem and True)


def stop():
    raise Cancelled


def imported(live, copy):
    """A fresh import of copies of the files that have rows, each cut after its last line end. True if it fails."""
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    for path in live.iterdir():
        text, end = path.read_bytes(), b"\n\0" if path.name == "2.csv" else b"\n"
        if text.count(end) + text.endswith(b"\r") > 1:
            (copy / path.name).write_bytes(text if text.endswith(b"\r") else text[: text.rfind(end) + len(end)])
    try:
        campaign = load_campaign(copy) if any(copy.iterdir()) else None
    except InputError:
        return True
    return campaign and repr(facts(campaign)).replace("copy", "live")


def test_a_cut_number_is_never_a_value(tmp_path):
    text = "time,wind,power\n" + "".join(f"{START + 600 * i},5.5,{1200 + i}.25\n" for i in range(14))
    folder, path = FollowedFolder(tmp_path), tmp_path / "a.csv"
    add(path, text[:-70])
    for character in text[-70:]:
        add(path, character)
        campaign = folder.look().campaign
        assert campaign.channels["power"].values.tolist() == [1200.25 + i for i in range(campaign.rows)]
    assert campaign.rows == 14


@pytest.mark.parametrize(
    ("usual", "last", "is_taken"),
    [
        ("t,1.5,20.25", "t,1.5,20.75", True),
        ("t;1,5;20,25", "t;1,5;20,75", True),
        ("t,1.5,20.25", "t,1.5,20.7", False),
        ("t,1.5,20.25", "t,1.75", False),
        ("t;1,55;20,25", "t;1,75", False),
        ("t,1.5,20", "t,1.5,20", False),
        ("t,1.5,2.25e3", "t,1.5,2.25", False),
        ("t 1.25 20.25", "t 1.25", False),
        ("t,1.5,20.25", "t,1.5,20.75\0\0\0", False),
    ],
)
def test_a_line_with_no_end_is_taken_only_if_it_cannot_go_on(tmp_path, usual, last, is_taken):
    above = (f"{usual}\n" * 15).encode()
    add(path := tmp_path / "a.csv", text := above + last.encode())
    assert whole_bytes(path, len(text), text) == ((len(text), False) if is_taken else (len(above), True))


def test_an_update_reads_only_what_is_new(tmp_path, small_pieces, monkeypatch):
    add(old := tmp_path / "old.csv", HEADER + rows(0, 1000))
    add(growing := tmp_path / "new.csv", HEADER + rows(1000, 1000))
    for path in (old, growing):
        os.utime(path, (1e9, 1e9))
    folder, fetched, parsed = FollowedFolder(tmp_path), [], []
    first = folder.look()
    fetch, take = content.fetch, delimited._Body.add
    monkeypatch.setattr(content, "fetch", lambda path, *span: fetched.append((path, span[1])) or fetch(path, *span))
    monkeypatch.setattr(delimited._Body, "add", lambda self, *block: parsed.append(block[2]) or take(self, *block))
    assert folder.look() == first
    assert not fetched
    add(growing, rows(2000, 6))
    assert folder.look().campaign.rows == 2006
    assert sum(parsed) < 20
    assert {path for path, _ in fetched} == {growing}
    assert sum(count for _, count in fetched) < growing.stat().st_size / 2


def test_a_value_changed_deep_in_a_large_growing_file_is_found_in_its_turn(tmp_path, small_pieces):
    add(path := tmp_path / "a.csv", HEADER + rows(0, 1000))
    folder = FollowedFolder(tmp_path)
    folder.look()
    path.write_text(HEADER + rows(0, 700) + rows(700, 1).replace(",800\n", ",801\n") + rows(701, 305), newline="")
    for _ in range(path.stat().st_size // 256 // files.CHECKED_SEGMENTS + 2):
        look = folder.look()
    assert facts(look.campaign) == facts(load_campaign(tmp_path))
    assert look.rewrites == {path: 1}


def test_a_file_that_is_held_keeps_its_rows_and_catches_up(tmp_path, monkeypatch):
    add(path := tmp_path / "a.csv", HEADER + rows(0, 20))
    folder = FollowedFolder(tmp_path)
    folder.look()
    add(path, rows(20, 5))

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(content, "_shared", refuse)
        look = folder.look()
    assert look.campaign.rows == 20
    assert [(x.message, x.rows_stay) for x in look.unread] == [
        (f"{path}: cannot be read now: Permission denied.", True)
    ]
    assert ((look := folder.look()).campaign.rows, look.unread) == (25, ())


@pytest.mark.parametrize("kind", ["parquet", "gz"])
def test_a_binary_file_waits_until_it_is_whole(tmp_path, kind):
    add(tmp_path / "a.csv", HEADER + rows(0, 20))
    add(other := tmp_path / "b.csv", HEADER + rows(20, 20))
    whole = gzip.compress(other.read_bytes()) if kind == "gz" else pd.read_csv(other).to_parquet()
    other.unlink()
    add(path := tmp_path / f"b.{kind}", whole[:-30])
    folder = FollowedFolder(tmp_path)
    assert ((look := folder.look()).campaign.rows, [each.path for each in look.unread]) == (20, [path])
    add(path, whole[-30:])
    assert facts(folder.look().campaign) == facts(load_campaign(tmp_path))


def test_a_drive_goes_away_and_comes_back(tmp_path):
    (live := tmp_path / "live").mkdir()
    add(live / "a.csv", HEADER + rows(0, 20))
    (live / "driftcurve-recipe.toml").write_text("")
    folder = FollowedFolder(live)
    before = folder.look()
    live.rename(away := tmp_path / "away")
    assert ((look := folder.look()).away, look.campaign) == ((live,), before.campaign)
    add(away / "a.csv", rows(20, 5))
    away.rename(live)
    assert ((look := folder.look()).away, look.rewrites) == ((), {})
    assert facts(look.campaign) == facts(load_campaign(live))


def test_files_that_do_not_fit_together_say_why_until_they_do(tmp_path):
    add(tmp_path / "a.csv", "time,wind,power\n01/02/2024 10:00,5,100\n01/02/2024 10:10,6,200\n")
    folder = FollowedFolder(tmp_path)
    assert ((look := folder.look()).campaign, look.problem.setting) == (None, "reading.date_order")
    assert folder.look() == look
    assert folder.look(Reading(date_order="day-first")).campaign.rows == 2


def test_no_file_stays_open(tmp_path, small_pieces, monkeypatch):
    add(tmp_path / "a.csv", HEADER + rows(0, 100))
    opened = []
    monkeypatch.setattr(content, "open", lambda *a, **k: opened.append(Path.open(*a)) or opened[-1], raising=False)

    def check(*_):
        assert all(each.closed for each in opened)

    assert FollowedFolder(tmp_path).look(progress=check).campaign.rows == 100
    assert opened


def test_the_shelf_uses_its_room_again(small_pieces):
    shelf = Shelf()
    kept = shelf.put(np.arange(5000.0))
    for size in [*range(2000, 3000, 10)] * 3:
        latest = shelf.put(np.full(size, size))
        assert latest().tolist() == [size] * size
    gc.collect()
    assert shelf.disk_bytes < 200_000
    assert kept().tolist() == list(range(5000))


def test_a_logger_may_write_rename_and_delete_even_during_a_fetch(tmp_path):
    add(path := tmp_path / "данные.csv", HEADER)
    with path.open("ab") as logger, open(path, "rb", opener=content._shared) as stream:
        logger.write(b"1")
        logger.close()
        path.rename(rotated := tmp_path / "old.csv")
        rotated.unlink()
        assert stream.read() == f"{HEADER}1".encode()
