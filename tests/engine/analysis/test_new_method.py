"""Adding a method as docs/architecture.md says."""

import json
import shutil
import subprocess
import sys

import pytest

CUBIC = """
from ..signals.bin_statistics import Series, bin_statistics
from .curve import PowerCurve
from .method import Estimate, SteadyMethod
import numpy as np

def _estimate(task, _progress):
    bins = bin_statistics(Series.of(task.samples), task.settings.bins.width_ms)
    power_kw, none = 2 * bins.wind_ms**3, np.full(bins.count.size, np.nan)
    points = bins.bin_ms, bins.wind_ms, power_kw, bins.count, none, none, bins.sd_kw, ((),) * none.size
    return Estimate(PowerCurve("cubic", "Cubic", *points))

METHOD = SteadyMethod(_estimate)
"""
# Only the settings are copied, so that the compiled kernels serve.
START = """
import sys, engine
engine.__path__.insert(0, sys.argv[1])
import engine.curves, main
engine.curves.__path__.append(sys.argv[1])
sys.exit(main.main(sys.argv[2:]))
"""


@pytest.fixture
def program(root, tmp_path):
    settings = shutil.copytree(root / "engine/settings", tmp_path / "settings") / "methods.py"
    settings.write_text(settings.read_text(encoding="utf-8").replace('"mode", ', '"mode", "cubic", '), encoding="utf-8")
    (tmp_path / "cubic.py").write_text(CUBIC)

    def run(*arguments):
        command = [sys.executable, "-c", START, tmp_path, *arguments]
        done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_a_module_and_its_name_are_all_that_a_method_needs(program, logger_csv, tmp_path):
    curves = json.loads(program("analyse", logger_csv, "--rotor-diameter", "60", "--json"))["curves"]
    point = next(each for each in curves["cubic"] if each["bin_ms"] == 8)
    assert point["power_kw"] == pytest.approx(2 * point["wind_ms"] ** 3)
    assert "above the Betz limit" in point["reasons"]
    assert json.loads(program("sensitivity", logger_csv, "--method", "cubic", "--json"))["method"] == "cubic"
    program(logger_csv, "--screenshot", tmp_path / "window.png")
