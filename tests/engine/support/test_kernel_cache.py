import errno
import itertools

import numba
import pytest

from engine.support.kernels import kernel


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a kernel as a new process would have it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def make():
        def twice(x):
            return 2 * x

        return kernel(twice)

    return make


def flipped(content):
    at = len(content) // 3  # in the machine code, if it is a data file
    return content[:at] + bytes(byte ^ 0xFF for byte in content[at : at + 64]) + content[at + 64 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda x: x[: len(x) // 2], lambda x: bytes(len(x)), flipped])
def test_a_damaged_cache_mends_itself(fresh, tmp_path, suffix, damage):
    assert fresh()(3) == 6
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    mending, mended = fresh(), fresh()
    assert (mending(4), mended(5)) == (8, 10)
    assert (len(mending.stats.cache_hits), len(mended.stats.cache_hits)) == (0, 1)


def test_an_entry_for_other_types_is_not_run(fresh, tmp_path):
    """Two processes that compile at once can give their entries the same number."""
    assert [fresh()(x) for x in (3, 1.25)] == [6, 2.5]
    paths = sorted(tmp_path.rglob("*.nbc"))
    for path, content in zip(paths, [each.read_bytes() for each in paths[::-1]], strict=True):
        path.write_bytes(content)
    assert [fresh()(x) for x in (3, 1.25)] == [6, 2.5]


def test_a_cache_on_a_full_disk_stops_nothing(fresh, monkeypatch):
    tries = itertools.count()

    def full(*_):
        next(tries)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert (fresh()(3), next(tries) > 0) == (6, True)
