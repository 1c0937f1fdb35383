import importlib
import os
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the bundle is for Linux")
NEHALEM = "flags\t\t: fpu sse sse2 pni ssse3 cx16 sse4_1 sse4_2 popcnt lahf_lm"
HASWELL = NEHALEM + " fma movbe xsave avx f16c abm bmi1 avx2 bmi2"
# A program of one kernel, which says how often numba found it compiled.
MAIN = """
import os, numba

@numba.njit(cache=True)
def twice(x):
    return 2 * x

def main():
    print(twice(21), len(twice.stats.cache_hits), os.environ["NUMBA_CPU_NAME"])
"""
WARM_UP = """
import pathlib, sys
sys.path.insert(0, str(pathlib.Path(__file__).with_name("packages")))
from driftcurve.main import main
main()
"""


@pytest.fixture
def linux(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "installer")
    return importlib.import_module("packing.linux")


@pytest.mark.parametrize(
    ("listing", "levels"),
    [
        (HASWELL, ["x86-64-v3", "x86-64-v2"]),
        (HASWELL.replace(" avx2", ""), ["x86-64-v2"]),
        (NEHALEM.replace(" popcnt", ""), []),
        ("Features\t: fp asimd", []),
    ],
)
def test_a_processor_gets_no_kernels_that_it_cannot_run(linux, write, listing, levels):
    assert linux.start.levels_here(write(f"processor\t: 0\n{listing}\n")) == levels


def test_a_moved_bundle_compiles_nothing_even_with_no_cache_to_write(linux, tmp_path, write):
    if not (levels := linux.start.levels_here()[:1]):
        pytest.skip("the bundle has no kernels for this processor")
    (package := tmp_path / "built/packages/driftcurve").mkdir(parents=True)
    (package / "main.py").write_text(MAIN)
    (tmp_path / "built/warm_up.py").write_text(WARM_UP)
    shutil.copy(linux.HERE / "start.py", tmp_path / "built")
    shutil.copy(linux.HERE / "bundled_kernels.py", package.parent)
    linux.add_kernels(tmp_path / "built", sys.executable, levels)
    moved = shutil.copytree(tmp_path / "built", tmp_path / "moved", copy_function=shutil.copyfile)
    shutil.rmtree(tmp_path / "built")
    for cache in (tmp_path / "cache", write("in the way") / "cache"):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        done = subprocess.run([sys.executable, moved / "start.py"], env=environment, capture_output=True, check=True)
        assert done.stdout.decode().split() == ["42", "1", *levels]
    assert len(list(tmp_path.glob("cache/bundle-*/*.nbc"))) == 1
