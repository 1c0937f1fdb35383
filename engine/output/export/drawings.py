"""The report and pictures of plots as files. The window's code draws them."""

from __future__ import annotations

import contextlib
import hashlib
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from ...analysis.results import Results
from ...campaign.input_files import sparing_inputs
from ...support.writing.transaction import begins_with, write_whole

_PNG = b"\x89PNG\r\n\x1a\n"
_HEAD_BYTES = 4096
# A picture's size or title, with what its writer puts around that.
_HEADINGS = re.compile(rb"\A\x89PNG.{22}|\A<\?xml.*?</title>|/Title \(.*?/Producer \((?:\xfe\xff)?\0?Q\0?t", re.DOTALL)


def is_png(path: Path) -> bool:
    return begins_with(path, _PNG)


def is_report(path: Path) -> bool:
    """A Word file that has been edited is the user's."""
    if re.search(rb"\A%PDF.*/Creator \((\xfe\xff)?Driftcurve", _head(path).replace(b"\0", b""), re.DOTALL):
        return True
    with contextlib.suppress(zipfile.BadZipFile, KeyError, zlib.error), zipfile.ZipFile(path) as word:
        return word_mark(word.read("word/document.xml")).encode() in word.read("docProps/core.xml")
    return False


def word_mark(body: bytes) -> str:
    """The identifier of a Word report with this text."""
    return f"Driftcurve {hashlib.sha256(body).hexdigest()}"


def write_report_file(path: Path, content: bytes, results: Results) -> None:
    with sparing_inputs(results.campaign, results.settings):
        write_whole(path, content, is_report)


def write_plot_files(folder: Path, suffix: str, plots: Mapping[str, bytes], results: Results) -> list[Path]:
    """They take the place of the earlier run's plots in this format."""
    files = {name + suffix: content for name, content in plots.items()}

    def unlisted() -> list[str]:
        there = [name for name in files if (folder / name).is_file()]
        return [name for name in there if _heading(_head(folder / name)) == _heading(files[name][:_HEAD_BYTES])]

    with sparing_inputs(results.campaign, results.settings) as writing:
        return writing.write_set(folder, f"plots{suffix}", files, unlisted)


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _heading(head: bytes) -> bytes:
    return found[0] if (found := _HEADINGS.search(head)) else head
