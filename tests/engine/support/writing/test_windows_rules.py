"""The parts of the rules for Windows that any system can check."""

import errno
import os

import pytest

from engine.support.writing import held_files
from engine.support.writing.long_paths import plain, with_prefix


@pytest.mark.parametrize(
    ("name", "prefixed"),
    [
        (r"C:\site\a.csv", r"\\?\C:\site\a.csv"),
        (r"\\server\site\a.csv", r"\\?\UNC\server\site\a.csv"),
        (r"\\.\nul",) * 2,
    ],
)
def test_the_prefix_is_added_once_and_left_out_of_messages(name, prefixed):
    assert with_prefix(name) == with_prefix(prefixed) == prefixed
    assert plain(f"Wrote {prefixed}") == f"Wrote {name}"


@pytest.mark.parametrize(
    ("code", "refusals", "pauses", "moves"), [(32, 2, 2, True), (5, 99, 6, False), (None, 1, 0, False)]
)
def test_only_a_held_file_is_waited_for_and_not_for_ever(write, monkeypatch, code, refusals, pauses, moves):
    path, slept, replace = write("new"), [], os.replace

    def refuse_at_first(*paths):
        if len(slept) >= refusals:
            return replace(*paths)
        (error := PermissionError(errno.EACCES, "Access is denied")).winerror = code
        raise error

    monkeypatch.setattr(held_files, "sleep", slept.append)
    monkeypatch.setattr(os, "replace", refuse_at_first)
    try:
        held_files.move(path, path.with_name("target"))
    except PermissionError:
        assert not moves
    assert (len(slept), path.with_name("target").exists()) == (pauses, moves)
