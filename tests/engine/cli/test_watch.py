"""`driftcurve watch`, with a logger that writes between its looks."""

import json
import subprocess
import sys

import numpy as np
import pytest

from engine.cli import watch

HEADER = "time,wind,power\n"


def rows(first, count):
    winds = {i: 3 + i * 7 % 23 / 2 for i in range(first, first + count)}
    start = np.datetime64("2024-03-01T00:00")
    return "".join(f"{start + 10 * i},{wind},{min(round(wind**3), 1500)}\n" for i, wind in winds.items())


def between_looks(monkeypatch, *steps):
    """Each step takes the place of a wait. After the last, the user presses Ctrl-C."""
    remaining = iter(steps)

    def wait(_seconds):
        if (step := next(remaining, None)) is None:
            raise KeyboardInterrupt
        step()
        return True

    monkeypatch.setattr(watch, "_wait", wait)


def test_a_line_at_the_start_and_after_each_change(tmp_path, monkeypatch, command, as_json):
    (live := tmp_path / "live").mkdir()
    between_looks(
        monkeypatch,
        lambda: (live / "a.csv").write_text(HEADER + rows(0, 200)),
        lambda: None,
        lambda: (live / "b.csv").write_text(HEADER + rows(190, 110)[:-3]),
        lambda: (live / "b.csv").write_text(HEADER + rows(190, 110)),
        lambda: live.rename(tmp_path / "away"),
        lambda: (tmp_path / "away").rename(live),
    )
    status, out, _ = command("watch", live, "--rated-power", 1500, "--out", tmp_path / "out", "--json")
    lines = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [(each["rows"], each["state"], each["complete"]) for each in lines] == [
        (0, "waiting", False),
        *((count, "following", False) for count in (200, 299, 300)),
        (300, "away", False),
        (300, "following", False),
    ]
    assert lines[2]["unfinished"] == [str(live / "b.csv")]
    assert lines[3]["news"][0] == "1 row more, up to 2024-03-03 01:50."
    assert "out of reach" in lines[4]["findings"][0]
    fresh = as_json("analyse", live, "--rated-power", 1500)
    assert {key: lines[-1][key] for key in ("curves", "aep", "findings")} == {
        key: fresh[key] for key in ("curves", "aep", "findings")
    }
    assert json.loads((tmp_path / "out" / "results.json").read_text())["curves"] == fresh["curves"]


def test_the_text_names_a_bad_file_and_its_remedy(tmp_path, monkeypatch, command):
    (tmp_path / "a.csv").write_text(HEADER + rows(0, 200))
    (tmp_path / "b.csv").write_text(HEADER + rows(200, 20) + "2024-03-02T99:00,5,125\n" + rows(221, 20))
    (tmp_path / "c.csv").write_text(HEADER)
    between_looks(monkeypatch)
    text = " ".join(command("watch", tmp_path)[1].split())
    assert "200 rows in 1 file" in text
    assert "! 1 file cannot be read, and is left out." in text
    assert "b.csv, line 22" in text
    assert "reading.skip_bad_rows" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "needs a folder"), (["nowhere"], "no such folder"), ([".", "--every", "0"], "above 0")],
)
def test_bad_arguments_are_refused(command, arguments, words):
    status, _, err = command("watch", *arguments)
    assert (status, words in err) == (2, True)


def test_it_ends_cleanly_when_its_reader_goes(tmp_path, root):
    arguments = [sys.executable, root / "main.py", "watch", tmp_path, "--every", "0.05", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert json.loads(process.stdout.readline())["rows"] == 0
            process.stdout.close()
            (tmp_path / "a.csv").write_text(HEADER)
            assert (process.wait(60), process.stderr.read()) == (0, b"")
        finally:
            process.kill()
