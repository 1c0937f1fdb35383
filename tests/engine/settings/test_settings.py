import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import (
    InputError,
    RangeFilter,
    SectorFilter,
    Settings,
    WindSource,
    load_settings,
    save_settings,
    with_preset,
)
from engine.settings import parse_value

names = st.text(st.characters(codec="utf-8"), min_size=1, max_size=12)


@given(column=names, low=st.floats(-1e6, 0), width=st.floats(0.05, 5), rated=st.none() | st.floats(1, 1e4))
def test_settings_survive_a_file(tmp_path, column, low, width, rated):
    settings = Settings().changed(
        {
            "bins.width_ms": width,
            "channels.power": column,
            "turbine.rated_power_kw": rated,
            "wind.sources": [WindSource("lidar", column, "knots")],
            "filters": [RangeFilter(column, min=low, enabled=False), SectorFilter(((350, 10), (90, 100)), "exclude")],
        }
    )
    save_settings(settings, tmp_path / "s.toml")
    other = Settings().changed({"turbine.rated_power_kw": 5, "channels.direction": "x"})
    assert load_settings(tmp_path / "s.toml", other) == settings


def test_settings_are_frozen_and_can_be_cache_keys():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Settings().bins.width_ms = 1
    assert hash(Settings().changed({"bins.width_ms": 1})) == hash(Settings().changed({"bins.width_ms": 1.0}))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"bins.width_ms": 0}, "bins.width_ms: 0 is outside the range 0.05 to 5 m/s"),
        ({"bins.width_ms": float("nan")}, "bins.width_ms: expected a number"),
        ({"bins.width_ms": True}, "expected a number"),
        ({"bins.widht_ms": 1}, "did you mean width_ms"),
        ({"bins": 3}, "bins: expected a table"),
        ({"bins": 3, "bins.width_ms": 1}, "also given a single value"),
        ({"langevin.cells": 2.5}, "whole number"),
        ({"langevin.lag_min_s": 20, "langevin.lag_max_s": 5}, "above the longest"),
        ({"methods": ["magic"]}, r'methods\[1\]: "magic" is not one of "bins"'),
        ({"methods": []}, "at least one"),
        ({"reading.encoding": "klingon"}, "not a known encoding"),
        ({"filters": [{"kind": "range", "column": "a", "min": 2, "max": 1}]}, r"filters\[1\].min: the lowest"),
        ({"filters": [{"column": "a"}]}, r"filters\[1\].kind"),
        ({"filters": [{"kind": "sector", "sectors_deg": [[10, 10]]}]}, "is empty"),
        ({"filters": [{"kind": "sector", "sectors_deg": [[10, 400]]}]}, "outside the range"),
        ({"wind.sources": [{"column": "a"}, {"column": "b"}]}, 'two sources are called "cup"'),
    ],
)
def test_a_bad_value_is_refused_by_name(values, message):
    with pytest.raises(InputError, match=message):
        Settings().changed(values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_a_windows_editor_loads(write, encoding):
    path = write('[channels]\r\npower = "Leistung ä"\r\n', "s.toml", encoding)
    assert load_settings(path).channels.power == "Leistung ä"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[bins]\nwidth_ms = = 1", "s.toml: not a TOML.*line 2"),
        ("[bins]\nwidth_ms = 99", "s.toml: Setting bins.width_ms"),
        ("format_version = 99", "newer Driftcurve"),
        (b"# \xe4", "s.toml, line 1: not UTF-8"),
    ],
)
def test_a_bad_file_is_refused_by_place(write, content, message):
    with pytest.raises(InputError, match=message):
        load_settings(write(content, "s.toml"))


def test_the_brown_preset_has_the_published_values_and_keeps_the_columns():
    own = Settings().changed({"langevin.cells": 3, "uncertainty.resamples": 7, "channels.power": "P"})
    settings = with_preset(own, "brown-2012")
    langevin, uncertainty = settings.langevin, settings.uncertainty
    assert (langevin.cells, langevin.lag_min_s, langevin.lag_max_s) == (10, 1, 10)
    assert (uncertainty.resamples, uncertainty.block_s, uncertainty.confidence_percent) == (100, 3000, 90)
    assert settings.channels.power == "P"


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("bins.width_ms", "1", 1),
        ("channels.power", "80", "80"),
        ("channels.power", "active power", "active power"),
        ("methods", "bins, langevin", ["bins", "langevin"]),
        ("reading.missing_values", "-99.99", [-99.99]),
        ("reading.missing_values", "[]", []),
    ],
)
def test_typed_values_need_no_quotes(key, text, value):
    assert parse_value(key, text) == value
