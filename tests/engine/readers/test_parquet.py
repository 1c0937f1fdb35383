import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine import InputError, load_campaign
from engine.output.inspection import summarise

TIMES = pd.date_range("2024-03-13 12:00", periods=4, freq="2s")
FORMS = {
    "column": lambda table: table,
    "index": lambda table: table.set_index("time").rename_axis(None),
    "nanoseconds": lambda table: table.assign(time=TIMES.as_unit("ns")),
    "zoned": lambda table: table.assign(time=TIMES.tz_localize("Europe/Copenhagen")),
    "text": lambda table: table.assign(time=TIMES.strftime("%d.%m.%Y %H:%M:%S")),
    "unix": lambda table: table.assign(time=TIMES.as_unit("ms").asi8),
    "date and clock": lambda table: table.assign(date=TIMES.date, time=TIMES.time),
    "numbers as text": lambda table: table.assign(power=["1,5", None, "3", "-99,99"]),
    "nullable": lambda table: table.astype({"power": "Float64"}),
    "single precision": lambda table: table.astype({"power": "float32"}),
    "nested column": lambda table: table.assign(extra=[[1], [2], [], [3]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    table = pd.DataFrame({"time": TIMES, "power": [1.5, np.nan, 3, -99.99], "state": pd.Categorical(list("abab"))})
    FORMS[form](table).to_parquet(tmp_path / "no suffix")
    campaign = load_campaign(tmp_path / "no suffix")
    summary = summarise(campaign)
    assert (summary["first"], summary["step_s"]) == ("2024-03-13T12:00:00", 2)
    np.testing.assert_array_equal(campaign.channels["power"].values, [1.5, np.nan, 3, np.nan])
    assert campaign.text_columns["state"] == '"a" on row 1'


def test_a_unit_in_the_metadata_is_used(tmp_path):
    schema = pa.schema([("time", pa.timestamp("us")), pa.field("P", pa.float64(), metadata={"unit": "MW"})])
    pq.write_table(pa.table({"time": TIMES, "P": [1.0] * 4}, schema), tmp_path / "a.parquet")
    assert load_campaign(tmp_path / "a.parquet").channels["P"].unit == "MW"


def test_cut_and_empty_files_are_refused(tmp_path, write):
    table = pd.DataFrame({"time": TIMES, "power": 1.0})
    with pytest.raises(InputError, match=r"cut\.parquet: the Parquet file is damaged or cut short"):
        load_campaign(write(table.to_parquet()[:-20], "cut.parquet"))
    with pytest.raises(InputError, match="holds no rows"):
        load_campaign(write(table[:0].to_parquet(), "empty.parquet"))
