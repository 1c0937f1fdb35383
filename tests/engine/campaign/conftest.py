import layouts
import pytest

from engine import Settings, load_campaign


@pytest.fixture
def table():
    """10-minute records of a running turbine."""
    records = layouts.records(1)
    return records.assign(power=(1.2 * records.wind**3).clip(upper=2000).round(1)).drop(columns="stopped")


@pytest.fixture
def load(tmp_path):
    """Writes tables as CSV files, each under its keyword or else a number, and reads them together."""

    def load_tables(*tables, reading=None, onto=None, **named):
        files = {f"{i}{'b' * bool(onto)}.csv": each for i, each in enumerate(tables)} | {
            f"{k}.csv": x for k, x in named.items()
        }
        return load_campaign(
            layouts.written(files, tmp_path), Settings().changed({"reading": reading or {}}).reading, onto=onto
        )

    return load_tables
