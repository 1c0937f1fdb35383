"""One series in every container gives the same campaign; real files agree with the field's own libraries."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io

from engine import InputError, load_campaign
from engine.output.inspection import summarise
from engine.readers import archives
from engine.settings import Column, Reading

TIME = pd.date_range("2024-03-13 23:58", periods=700, freq="s", unit="us")
TABLE = pd.DataFrame({"time": TIME, "wind": np.round(8 + np.sin(np.arange(700)), 3), "power": np.arange(700) * 1.125})
CSV = TABLE.to_csv(index=False).encode()
UNIX_S = TIME.asi8 / 1e6
SERIES = {name: TABLE[name].to_numpy() for name in ("wind", "power")}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def tarred(path):
    with tarfile.open(path, "w:gz") as archive:
        entry = tarfile.TarInfo("./a.csv")
        entry.size = len(CSV)
        archive.addfile(entry, io.BytesIO(CSV))


def hdf5(path, arrays, **options):
    with h5py.File(path, "w", **options) as file:
        file.update(arrays)


def cf_hdf5(path):
    hdf5(
        path,
        {
            "t0": np.arange(700) / 60,
            "wind": np.rint((SERIES["wind"] - 8) * 1000).astype("i2"),
            "power": SERIES["power"],
        },
    )
    with h5py.File(path, "a") as file:
        file["t0"].attrs["units"] = "minutes since 2024-03-13 23:58:00"
        file["wind"].attrs.update(scale_factor=0.001, add_offset=8.0, _FillValue=np.int16(-32768))


def classic_netcdf(path):
    with scipy_io.netcdf_file(path, "w") as file:
        file.createDimension("time", 700)
        for name, values in {"time": UNIX_S, **SERIES}.items():
            file.createVariable(name, "d", ("time",))[:] = values
        file.variables["time"].units = "seconds since 1970-01-01"


def matlab_73(path):
    hdf5(
        path,
        {name: values[None] for name, values in {"time": UNIX_S / 86400 + 719529, **SERIES}.items()},
        userblock_size=512,
    )
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def gtsdf(path):
    with h5py.File(path, "w") as file:
        file.attrs["type"] = "General time series data format"
        file["attribute_names"] = np.array([b"wind", b"power"])
        for i, rows in enumerate((slice(0, 300), slice(300, 700))):
            block = file.create_group(f"block{i:04}")
            block.attrs.update(time_start=UNIX_S[rows][0], time_step=1.0)
            block["gains"], block["offsets"] = [0.001, 0.125], [7.0, 0.0]
            block["data"] = np.rint((TABLE[["wind", "power"]][rows] - [7, 0]) / [0.001, 0.125]).to_numpy("u2")


def tdms(path, waveform):
    properties = (
        {"wf_start_time": TIME[0].to_datetime64(), "wf_increment": 1.0, "wf_start_offset": 0.0} if waveform else {}
    )
    series = SERIES if waveform else {"time": TIME.to_numpy(), **SERIES}
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment(
            [nptdms.ChannelObject("mast", name, values, properties) for name, values in series.items()]
        )


def workbook(path):
    with path.open("wb") as stream, pd.ExcelWriter(stream, engine="openpyxl") as book:
        pd.DataFrame({"About": ["Site 3", "=1+1"]}).to_excel(book, sheet_name="Notes", index=False)
        TABLE[:300].to_excel(book, sheet_name="March 13", index=False, startrow=2, startcol=1)
        TABLE[300:].to_excel(book, sheet_name="March 14", index=False)


def split_time(path):
    parts = {name: getattr(TIME, name) for name in ("year", "month", "day", "hour", "minute", "second")}
    pd.DataFrame(parts | SERIES).to_csv(path, index=False)


GREENBYTE = (
    "# This file was exported by Greenbyte at 2024-04-01 10:00:00.\n#\n# Turbine: T1\n# Time zone: UTC\n#\n# Date and "
)
LINES = CSV.splitlines(keepends=True)
CONTAINERS = {
    "gzip": lambda path: path.write_bytes(gzip.compress(CSV)),
    "xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "lzma": lambda path: path.write_bytes(lzma.compress(CSV, lzma.FORMAT_ALONE)),
    "bzip2": lambda path: path.write_bytes(bz2.compress(CSV)),
    "zip": lambda path: zipped(
        path,
        {
            "b.csv.gz": gzip.compress(b"".join(LINES[:1] + LINES[300:])),
            "../a.csv": b"".join(LINES[:300]),
            "README.txt": "x",
            "__MACOSX/a": "x",
        },
    ),
    "tar.gz": tarred,
    "gzipped Parquet": lambda path: path.write_bytes(gzip.compress(TABLE.to_parquet())),
    "HDF5": lambda path: hdf5(
        path, {f"mast/{name}": x for name, x in {"time": UNIX_S, **SERIES}.items()} | {"gain": [1, 2]}
    ),
    "HDF5 with text stamps": lambda path: hdf5(path, {"when": TIME.astype(str).to_numpy("S"), **SERIES}),
    "HDF5 records": lambda path: hdf5(path, {"log": TABLE.assign(time=UNIX_S).to_records(index=False)}),
    "CF": cf_hdf5,
    "classic NetCDF": classic_netcdf,
    "MATLAB": lambda path: scipy_io.savemat(path, {"data": {"t": UNIX_S / 86400 + 719529, **SERIES}}, appendmat=False),
    "MATLAB 7.3": matlab_73,
    "gtsdf": gtsdf,
    "TDMS waveforms": lambda path: tdms(path, True),
    "TDMS with a time channel": lambda path: tdms(path, False),
    "Excel": workbook,
    "Greenbyte": lambda path: path.write_bytes(GREENBYTE.encode() + CSV),
    "year, month, day": split_time,
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_gives_the_same_series_whatever_its_name(tmp_path, name):
    CONTAINERS[name](path := tmp_path / "data.dat")
    campaign = load_campaign(path)
    assert (campaign.start_us, campaign.step_s, campaign.rows, set(campaign.channels)) == (
        TIME.asi8[0],
        1,
        700,
        set(SERIES),
    )
    for column, values in SERIES.items():
        np.testing.assert_allclose(campaign.channels[column].values, values, rtol=1e-12)


@pytest.mark.parametrize("name", [name for name in CONTAINERS if name not in ("Greenbyte", "year, month, day")])
def test_a_container_that_is_cut_short_is_refused_or_said_to_be(tmp_path, name):
    CONTAINERS[name](path := tmp_path / "data.dat")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    try:
        said = " ".join(load_campaign(path).notes)
    except InputError as error:
        said = str(error)
    assert "data.dat" in said
    assert "cut short" in said


def test_a_workbook_names_the_sheet_that_it_leaves_out_and_one_can_be_chosen(tmp_path):
    workbook(path := tmp_path / "site.xlsx")
    assert 'sheet "Notes"' in " ".join(load_campaign(path).notes)
    assert load_campaign(path, Reading(sheet="march 14")).rows == 400
    with pytest.raises(InputError, match='The sheets are "Notes"'):
        load_campaign(path, Reading(sheet="April"))


def test_groups_at_two_rates_are_two_loggers(tmp_path):
    hdf5(
        path := tmp_path / "a.h5",
        {
            "fast/time": np.arange(40) / 4,
            "fast/wind": np.arange(40.0),
            "slow/time": np.arange(10),
            "slow/power": np.ones(10),
        },
    )
    assert load_campaign(path).channels["wind"].values.tolist() == (np.arange(10) * 4 + 1.5).tolist()


def test_an_hdf5_file_cannot_pull_in_another_file(tmp_path, write):
    other = write(bytes(5600), "other.bin")
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["time"] = UNIX_S
        file.create_dataset("wind", (700,), "f8", external=[(str(other), 0, 5600)])
    with pytest.raises(InputError, match="needs another file"):
        load_campaign(path)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: gzip.compress(gzip.compress(content))])
def test_a_file_that_unpacks_without_end_is_refused_early(write, pack, monkeypatch):
    monkeypatch.setattr(archives, "_FREE_BYTES", 1_000_000)
    with pytest.raises(InputError, match="times its size"):
        load_campaign(write(pack(b"\n" * 30_000_000)))


def test_the_limits_are_stated_when_they_are_met(write, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="at most 5,000 can be read"):
        load_campaign(write("time," + ",".join(f"c{i}" for i in range(6000)) + "\n" + ("1," * 6000 + "1\n") * 3))
    with pytest.raises(InputError, match="line 702: longer than 100,000 characters"):
        load_campaign(write(CSV + b"1" * 300_000 + b"\n" + LINES[-1]))
    zipped(path := tmp_path / "a.zip", {"a.csv": bytes(60_000_000)})
    with pytest.raises(InputError, match="times its size"):
        load_campaign(path)


def test_a_last_number_that_is_cut_is_not_read_as_a_smaller_one(write):
    text = TABLE.to_csv(index=False, float_format="%.3f").rstrip()
    assert load_campaign(write(text)).rows == 700
    campaign = load_campaign(write(text[:-5]))
    assert (campaign.rows, campaign.counts) == (699, {"cut_off_lines": 1})


@pytest.mark.usefixtures("any_block_size")
def test_wind_iris_rows_become_a_column_for_each_beam_and_range(write):
    rows = [
        f"2020-07-31T23:30:0{t}.5+00:00;{t % 2};{d};{t + d / 100};{int((t, d) != (2, 80))}"
        for t in range(6)
        for d in (50, 80)
    ]
    campaign = load_campaign(write("\n".join(["Timestamp;LOS index;Distance;RWS;RWS Status", *rows, ""])))
    assert (campaign.rows, campaign.size, campaign.counts) == (12, 6, {})
    np.testing.assert_allclose(
        campaign.channels["RWS beam 0 range 80"].values, [0.8, np.nan, np.nan, np.nan, 4.8, np.nan]
    )
    np.testing.assert_allclose(campaign.channels["RWS beam 1 range 50"].values[1::2], [1.5, 3.5, 5.5])


def test_an_ignored_column_is_not_imported(write):
    assert list(load_campaign(write(CSV), Reading(columns=(Column("po*", "ignore"),))).channels) == ["wind"]


def text(path, opener=open, **options):
    with opener(path, "rb") as stream:
        return pd.read_csv(stream, **{"encoding": "latin-1", "sep": "\t", "index_col": False} | options)


def gtsdf_wind(path):
    with h5py.File(path) as file:
        return file["block0000/data"][:, 0] * file["block0000/gains"][0] + file["block0000/offsets"][0]


def netcdf_wind(path):
    with h5py.File(path) as file:
        return pd.Series(file["wind_speed"][:, 2]).replace(-9999, np.nan)


WINDCUBE, NRG, ZEPHIR = "40m Wind Speed (m/s)", "Ch2_Anem_85.00m_S_Avg_m/s", "Horizontal Wind Speed (m/s) at 297m"
# file -> format, channel, its values by another route, UTC offset, seconds from the first interval to its stamp
REAL = {
    "windcube/WLS7-164_2016_11_24__00_00_00.sta": (
        "WindCube",
        WINDCUBE,
        lambda p: text(p, skiprows=41)[WINDCUBE],
        0,
        600,
    ),
    "windcube/WLS7-72_2016_12_07__00_00_00.sta": (
        "WindCube",
        "135m Wind Speed (m/s)",
        lambda p: text(p, skiprows=56).Vhm6,
        None,
        600,
    ),
    "windcube/WLS71460_2022_02_02__00_01_00.sta.7z": (
        "WindCube",
        WINDCUBE,
        lambda p: text(p, lzma.open, skiprows=41)[WINDCUBE],
        0,
        60,
    ),
    "windcube/WLS71460_2022_02_01__00_00_00.rtd.7z": (
        "WindCube",
        "40m CNR (dB)",
        lambda p: text(p, lzma.open, skiprows=41)["40m CNR (dB)"],
        0,
        0,
    ),
    "windiris/WIPO0000000_average_data_2020-07-29_00-00-00.csv": (
        "Wind Iris",
        "HWS hub range 80",
        lambda p: text(p, sep=";").query("Distance == 80")["HWS hub"],
        0,
        600,
    ),
    "windiris/WIPO0000000_real_time_data_2020-07-31_23-40-00.csv": (
        "Wind Iris",
        "RWS beam 3 range 80",
        lambda p: text(p, sep=";").query("Distance == 80 and `LOS index` == 3 and `RWS Status` == 1").RWS,
        0,
        0,
    ),
    "zephir/Wind10_317@Y2016_M12_D13.ZPH.csv": (
        "ZephIR",
        ZEPHIR,
        lambda p: text(p, sep=";", decimal=",", skiprows=1)[ZEPHIR].replace([9998, 9999], np.nan),
        60,
        0,
    ),
    "loggers/004310_2022-03-17_00.00_000835_meas.txt": (
        "NRG export",
        NRG,
        lambda p: text(p, skiprows=240)[NRG],
        -300,
        0,
    ),
    "loggers/CR1000X_21544_Cellular_LowSpeedData_2021_08_24_1600.dat": (
        "Campbell TOA5",
        "WS_15m",
        lambda p: text(p, sep=",", skiprows=[0, 2, 3]).WS_15m,
        None,
        0,
    ),
    "loggers/campbell_scientific_demo_data1.csv": (
        "Campbell TOA5",
        "Spd80mN",
        lambda p: text(p, sep=",", skiprows=[0, 2, 3]).Spd80mN,
        0,
        600,
    ),
    "loggers/windographer_demo_data1.txt": (
        "Windographer export",
        "Spd80mN",
        lambda p: text(p, skiprows=12).Spd80mN,
        0,
        0,
    ),
    "gtsdf/WspDataset.hdf5": ("gtsdf", "Vhub_85m", gtsdf_wind, None, 0),
    "other/lidar.z05.a0.20201201.001000.sta.a2e.nc": ("NetCDF4", "wind_speed 80m", netcdf_wind, 0, 0),
    "other/Data_for_excercise_v2.mat": ("MATLAB", "v #2", lambda p: scipy_io.loadmat(p)["v"][:, 1], None, 0),
    "other/raw1.tdms": ("TDMS", "Second Chan", lambda p: nptdms.TdmsFile.read(p)["Layer Data"]["Second Chan"][:], 0, 0),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files(shared, name):
    format, channel, expected, utc_offset_min, lead_s = REAL[name]
    campaign = load_campaign(path := shared(f"data/{name}"))
    values = campaign.channels[channel].values
    np.testing.assert_allclose(values[~np.isnan(values)], pd.Series(expected(path)).dropna(), rtol=1e-6)
    assert (campaign.sources[0].format, campaign.utc_offset_min) == (format, utc_offset_min)
    assert (campaign.first_us - campaign.start_us) / 1e6 == pytest.approx(lead_s, abs=0.01)
    assert not [each["name"] for each in summarise(campaign)["channels"] if each["name"].startswith("column ")]


def test_a_damaged_byte_does_not_spoil_the_names_of_a_utf8_file(write):
    campaign = load_campaign(write(CSV.replace(b"wind", "vent été".encode()).replace(b",675.0", b",67\xff.0")))
    assert list(campaign.channels) == ["vent été", "power"]
    assert np.flatnonzero(np.isnan(campaign.channels["power"].values)).tolist() == [600]


def test_a_logger_s_largest_number_is_no_value(write):
    values = load_campaign(write(CSV.replace(b",675.0", b",3.4e38"))).channels["power"].values
    assert np.flatnonzero(np.isnan(values)).tolist() == [600]


def test_a_folder_s_own_results_are_not_data(command, logger_csv, tmp_path):
    (tmp_path / "logger.csv").write_bytes(logger_csv.read_bytes())
    status, _, said = command("analyse", tmp_path, "--out", tmp_path / "results")
    assert status == 0, said
    assert list((tmp_path / "results").glob("*.csv"))
    assert [each.name for each in load_campaign(tmp_path).sources] == ["logger.csv"]
