import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if os.name == "nt":  # there, the offscreen platform does not ask the system for fonts
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Finds a public data file. They have no common licence, so they lie beside the checkout and not in it."""

    def find(name):
        path = ROOT.parent / "shared" / name
        if not path.exists():
            pytest.skip(f"../shared/{name} is not there")
        return path

    return find


@pytest.fixture(scope="session")
def engie(shared):
    return shared("data/engie/test_wind.parquet")


@pytest.fixture(scope="session")
def pcwg(shared):
    return shared("data/pcwg/Dataset 1 (with actual power).dat")


@pytest.fixture(scope="session")
def demo():
    from engine import demo_campaign

    return demo_campaign()


@pytest.fixture(scope="session")
def logged(demo):
    """Six hours of the simulated demo as a logger's table."""
    rows = slice(0, 6 * 3600)
    names = {"spinner": "spinner (m/s)", "cup": "cup (m/s)", "power": "power (kW)", "direction": "direction (deg)"}
    table = pd.DataFrame({name: demo.channels[column].values[rows].round(2) for name, column in names.items()})
    table.insert(0, "time", pd.date_range("2024-03-01", periods=len(table), freq="s"))
    return table.assign(status=np.where(table.index % 50, "run", "check"))


@pytest.fixture(scope="session")
def logger_csv(logged, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "logger.csv"
    logged.to_csv(path, index=False)
    return path


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file."""

    def write_file(content, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def command(capsys):
    from main import main

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def as_json(command):
    def run(*arguments):
        status, out, err = command(*arguments, "--json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return run
