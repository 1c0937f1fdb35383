"""Times and valid ranges in NetCDF and TDMS."""

import cftime
import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io as scipy_io
from whole import read_table

from engine import InputError, load_campaign
from engine.readers.cf_time import cf_stamps
from engine.settings import Reading
from engine.settings.reading import Recipe


def micros(time):
    return pd.Timestamp(time).value // 1000


def netcdf(path, time, units, wind=None, calendar=None, **attributes):
    wind = np.arange(len(time), dtype=float) if wind is None else wind
    with scipy_io.netcdf_file(path, "w") as file:
        file.createDimension("time", len(time))
        file.createVariable("time", "d", ("time",))[:] = time
        file.variables["time"]._attributes.update({"units": units} | ({"calendar": calendar} if calendar else {}))
        file.createVariable("wind", wind.dtype, ("time",))[:] = wind
        file.variables["wind"]._attributes.update(attributes)
    return path


@pytest.mark.parametrize(
    ("units", "value", "utc"),
    [
        ("seconds since 2023-12-31 18:00:00 0:00", 60, "2023-12-31 18:01"),
        ("seconds since 1992-10-8 15:15:42.5 -6:00", 0, "1992-10-08 21:15:42.5"),  # the conventions' own example
        ("s since 2024-01-01T00:00:00Z", 1, "2024-01-01 00:00:01"),
        ("h since 2024-01-01 00:00 +0530", 6, "2024-01-01 00:30"),
        ("hr since 2024-01-01 06", 1, "2024-01-01 07:00"),
        ("d since 2024/01/01 00:00:00 UTC", 1.5, "2024-01-02 12:00"),
        ("Minutes since 01-Jan-2024 12:00", 1, "2024-01-01 12:01"),
        ("nanoseconds since 1970-01-01", 1.7e18, "2023-11-14 22:13:20"),
        ("hours since 1-1-1 00:00:0.0", 17_067_072, "1948-01-01"),  # where the NCEP reanalysis starts
    ],
)
def test_origins(tmp_path, units, value, utc):
    table = read_table(netcdf(tmp_path / "a.nc", [value, value + 1], units), Reading())
    assert table.stamps.time_us[0] == micros(utc)


@given(
    st.sampled_from(["seconds", "minutes", "hours", "days"]),
    st.sampled_from(["0001-01-01", "1-1-1 06:00:00", "1582-10-04", "1858-11-17", "2030-02-28 23:59:00"]),
    st.sampled_from(["standard", "gregorian", "proleptic_gregorian"]),
    st.integers(0, 5_000_000),
)
def test_stamps_are_those_of_cftime(unit, origin, calendar, periods):
    time, units = pd.Timestamp("1970-01-01") + pd.Timedelta(minutes=10 * periods), f"{unit} since {origin}"
    value = cftime.date2num(time.to_pydatetime(), units, calendar)
    assert cf_stamps("a.nc", np.array([value, np.nan]), units, calendar).to_pylist() == [time, None]


@pytest.mark.parametrize(
    ("units", "calendar", "message"),
    [
        ("days since 2000-01-01", "360_day", 'the calendar "360_day" is a model\'s'),
        ("months since 2000-01-01", None, ".* no fixed length"),
        ("days since 0000-01-01", None, '"0000-01-01", from which the time counts, is no date'),
        ("seconds since midnight", None, '"midnight", from which'),
        ("seconds since 01/02/2024", None, '"01/02/2024", from which'),
        ("seconds since 2024-01-01 00:00 CET", None, '"2024-01-01 00:00 CET", from which'),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(tmp_path, units, calendar, message):
    with pytest.raises(InputError, match=f'a.nc, variable "time": {message}'):
        load_campaign(netcdf(tmp_path / "a.nc", [1, 2], units, calendar=calendar))


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"valid_range": np.array([0, 400], "i2")}, [np.nan, 0, 4, np.nan]),
        ({"valid_min": np.int16(0)}, [np.nan, 0, 4, 9]),
        ({"valid_max": np.float32(4)}, [-1, 0, 4, np.nan]),  # not of the packed type, so in m/s
    ],
)
def test_valid_ranges(tmp_path, attributes, expected):
    packed, attributes = np.array([-100, 0, 400, 900], "i2"), attributes | {"scale_factor": np.float64(0.01)}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(time=np.arange(4), wind=packed)
        file["wind"].attrs.update(attributes)
    netcdf(tmp_path / "a.nc", range(4), "s since 2024-01-01", packed, **attributes)
    for name in ("a.h5", "a.nc"):
        table = read_table(tmp_path / name, Reading())
        np.testing.assert_allclose(table.channels["wind"].values, expected)
        assert "outside the file's valid range" in table.notes[-1]


@pytest.mark.parametrize("kind", ["NetCDF", "TDMS", "TDMS waveform"])
def test_times_are_utc_beside_local_stamps_unless_a_zone_is_set(tmp_path, write, kind):
    times, wind = pd.date_range("2024-01-01", periods=24, freq="10min", unit="us"), np.arange(24.0)
    scada = write("time,power\n" + "".join(f"{t + pd.Timedelta(hours=1)}+01:00,{i}\n" for i, t in enumerate(times)))
    lidar = netcdf(tmp_path / "lidar", 600 * wind, "seconds since 2024-01-01 00:00:00")
    if kind != "NetCDF":
        series = {"wind": wind} if "waveform" in kind else {"time": times.to_numpy(), "wind": wind}
        clock = {"wf_start_time": times[0].to_datetime64(), "wf_increment": 600.0} if "waveform" in kind else {}
        with nptdms.TdmsWriter(lidar) as writer:
            writer.write_segment([nptdms.ChannelObject("g", name, x, clock) for name, x in series.items()])
    for reading, ahead in ((Reading(), 0), (Reading(recipes=(Recipe(files="lidar", time_zone="UTC+1"),)), 6)):
        campaign = load_campaign([scada, lidar], reading)
        assert np.nanmean(campaign.channels["wind"].values - campaign.channels["power"].values) == ahead
        assert ("defines times as UTC" in " ".join(campaign.notes)) == bool(ahead)
