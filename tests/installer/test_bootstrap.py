import importlib
import subprocess
import sys

import pytest

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="system packages are a Linux matter")


@pytest.fixture
def packages(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "installer")
    return importlib.import_module("system_packages")


@pytest.fixture
def bootstrap(packages, tmp_path, monkeypatch):
    """The bootstrap with its commands recorded in `calls`, and not run."""
    module, calls = importlib.import_module("bootstrap"), []

    def record(command, **_):
        calls.append(" ".join(map(str, command[1:])))
        (tmp_path / "python").touch()
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(module, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(module, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(module, "calls", calls, raising=False)
    monkeypatch.setattr(packages, "is_present", lambda _: True)
    monkeypatch.setattr(module, "ensure_venv_module", lambda: None)  # an embedded Python has none
    monkeypatch.setattr(subprocess, "run", record)
    return module


def test_it_needs_only_the_standard_library(root):
    done = subprocess.run([sys.executable, "-S", root / "installer/bootstrap.py", "--help"], capture_output=True)
    assert done.returncode == 0


def test_it_installs_once_and_again_only_for_the_test_tools(bootstrap):
    for arguments in ([], [], ["test", "-q"], ["test"], []):
        assert bootstrap.main(arguments) == 0
    assert [call.split()[-1] for call in bootstrap.calls if "pip install" in call] == [".", ".[dev]"]
    assert "-m pytest --numprocesses=auto --maxprocesses=4 -q" in bootstrap.calls
    assert [sum(step in call for call in bootstrap.calls) for step in ("warm_up.py", "compileall")] == [2, 2]


def test_a_selection_of_tests_reaches_the_rig(bootstrap, root):
    assert bootstrap.main(["wine", "test", "-k", "held"]) == 0
    assert bootstrap.calls[-1] == f"{root / 'installer/rehearse.py'} test -k held"


def test_with_a_display_it_opens_the_demo_and_without_it_writes_files(bootstrap, monkeypatch, capsys):
    monkeypatch.setattr(bootstrap, "has_display", lambda: True)
    bootstrap.main([])
    assert bootstrap.calls[-1] == "main.py --demo"
    monkeypatch.setattr(bootstrap, "has_display", lambda: False)
    bootstrap.main([])
    assert "analyse --demo --out" in bootstrap.calls[-2]
    assert "--screenshot" in bootstrap.calls[-1]
    assert str(bootstrap.DEMO_OUTPUT / "window.png") in capsys.readouterr().out


@linux_only
def test_missing_libraries_are_installed(packages, monkeypatch):
    installed = []
    monkeypatch.setattr(packages, "is_present", lambda library: bool(installed) or "cursor" not in library)
    monkeypatch.setattr(packages, "apt_install", installed.extend)
    packages.ensure_qt_libraries(on_screen=False)
    assert installed == []
    packages.ensure_qt_libraries(on_screen=True)
    assert installed == ["libxcb-cursor0"]


@linux_only
def test_libraries_that_cannot_be_installed_are_named(packages, monkeypatch):
    monkeypatch.setattr(packages, "is_present", lambda library: "EGL" not in library)
    monkeypatch.setattr(packages.shutil, "which", lambda _: None)
    with pytest.raises(packages.SetupError, match=r"(?s)libEGL\.so\.1.*apt-get install libegl1\n"):
        packages.ensure_qt_libraries(on_screen=True)
