"""The parts of the builds that need no download. The builds themselves take minutes, and are run by hand."""

import importlib
import struct
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pip
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PySide6.QtGui import QImageReader


@pytest.fixture
def windows(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "installer")
    return importlib.import_module("packing.windows")


def test_the_pins_meet_the_requirements(root, windows):
    lines = [line.split("==") for line in windows.payload.PINS.read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in lines}
    wanted = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    for each in metadata.distributions():  # a pinned version that is installed tells its own needs
        if pins.get(canonicalize_name(each.name)) == each.version:
            wanted += each.requires or []
    for need in map(Requirement, wanted):
        if not need.marker or need.marker.evaluate({"extra": "", "sys_platform": "win32", "python_version": "3.11"}):
            assert pins[canonicalize_name(need.name)] in need.specifier, need


def test_only_a_trial_takes_another_python(windows, tmp_path):
    with zipfile.ZipFile(archive := tmp_path / "python.zip", "w") as packed:
        packed.writestr("python311.dll", "")
    with pytest.raises(windows.SetupError, match="SHA-256 differs"):
        windows.unpack_python(archive, tmp_path / "python", trial=False)
    assert not (tmp_path / "python").exists()
    assert windows.unpack_python(archive, tmp_path / "python", trial=True) == tmp_path / "python"


def test_a_missing_library_is_named(windows, tmp_path):
    program = (Path(pip.__file__).parent / "_vendor/distlib/t64.exe").read_bytes()
    (folder := tmp_path / "packages" / "a").mkdir(parents=True)
    (folder / "a.pyd").write_bytes(program)
    assert windows.unmet_imports(tmp_path) == []
    (folder / "a.pyd").write_bytes(program.replace(b"SHLWAPI.dll", b"MISSING.dll"))
    assert windows.unmet_imports(tmp_path) == [f"missing.dll, for {Path('packages/a/a.pyd')}"]
    (folder.with_name("a.libs")).mkdir()
    (folder.with_name("a.libs") / "Missing.dll").write_bytes(program)
    assert windows.unmet_imports(tmp_path) == []


def test_the_icon_reads_back(qapp, windows, tmp_path):
    (tmp_path / "a.ico").write_bytes(content := windows.icon())
    reader = QImageReader(str(tmp_path / "a.ico"))
    assert reader.imageCount() == struct.unpack_from("<H", content, 4)[0] == 5
    reader.jumpToImage(4)
    assert reader.read().pixelColor(128, 20).name() == "#0072b2"


def test_a_part_without_a_licence_stops_the_build(windows, tmp_path):
    with pytest.raises(windows.SetupError, match="licence of odd was not found"):
        windows.payload.add_licence(tmp_path, "odd", "1.0", [])


@pytest.mark.skipif(sys.platform != "linux", reason="the bundle is for Linux")
def test_the_launcher_finds_its_folder_and_passes_its_arguments(root, tmp_path):
    (folder := tmp_path / "my apps" / "python" / "bin").mkdir(parents=True)
    (folder / "python3").write_text('#!/bin/sh\necho "$2|$3|$LD_LIBRARY_PATH|$PYTHONPATH"')
    (folder / "python3").chmod(0o755)
    (launcher := folder.parents[1] / "driftcurve").write_bytes((root / "installer/packing/driftcurve.sh").read_bytes())
    environment = {"PATH": "/none", "PYTHONPATH": "/other"}
    done = subprocess.run(
        ["/bin/sh", "driftcurve", "a b"], cwd=launcher.parent, env=environment, capture_output=True, check=True
    )
    assert done.stdout.decode() == f"{launcher.parent}/start.py|a b|{launcher.parent}/lib|\n"
