"""Folders, archives, workbooks, Parquet and pandas objects; choosing rows; limits."""

import gzip

import numpy as np
import pandas as pd
import pytest

from markets.errors import InputError
from markets.readers import limits, read_series
from markets.sources import Source
from tests.markets.readers.synthetic import NEW_YORK, epoch_s, nyiso_day, table, zipped

DAYS = {f"{day}.csv": nyiso_day(day) for day in ("2017-11-04", "2017-11-05", "2017-11-06")}
HOURS = pd.date_range("2024-11-02", periods=72, freq="h", tz=NEW_YORK)
GRIDSTATUS = pd.DataFrame(
    {"Time": HOURS, "Interval Start": HOURS, "Interval End": HOURS + pd.Timedelta(hours=1)}
    | {"Market": "DAY_AHEAD_HOURLY", "Location": "LONGIL", "LMP": np.arange(72.0), "Energy": 1.0, "Loss": 0.5}
)
PRICES = pd.Series(np.arange(72.0), HOURS)


@pytest.mark.parametrize("name", ["days", "days/2017-*.csv", "days.zip", "nested.zip"])
def test_daily_files_make_one_series(save, tmp_path, name):
    for day, text in (DAYS | {"README.txt": "3 synthetic days"}).items():
        save(text, f"days/{day}")
    save(zipped(DAYS), "days.zip")
    save(zipped({"inner.zip": zipped(DAYS)}), "nested.zip")
    series = read_series(Source(path=tmp_path / name, node=61762), "price")
    assert (series.start_s, series.timezone) == (epoch_s("2017-11-04T04:00Z"), NEW_YORK)
    assert (series.values - 100).tolist() == [*range(24), *range(25), *range(24)]


@pytest.mark.parametrize(
    "write",
    [
        lambda path: GRIDSTATUS.to_csv(path),
        lambda path: GRIDSTATUS.to_csv(path, compression="gzip"),
        lambda path: GRIDSTATUS.to_parquet(path),
        lambda path: PRICES.to_csv(path),
        lambda path: PRICES.to_frame("price").to_parquet(path),
        lambda path: PRICES.tz_localize(None).to_frame("price").to_excel(path),
    ],
)
def test_files_are_known_by_content(tmp_path, write):
    write(tmp_path / "saved.xlsx")
    series = read_series(Source(path=(tmp_path / "saved.xlsx").rename(tmp_path / "saved")), "price", NEW_YORK)
    assert (series.start_s, series.values.tolist()) == (HOURS[0].timestamp(), list(range(72)))


@pytest.mark.parametrize(
    "data",
    [
        *(PRICES, PRICES[::-1], PRICES.tz_localize(None), PRICES.tz_localize(None).to_period("h")),
        *(PRICES.astype(object), PRICES.astype("Int64"), PRICES.rename("price").reset_index(), GRIDSTATUS),
    ],
)
def test_pandas_objects_are_read_and_left_unchanged(data):
    before = data.copy()
    series = read_series(Source(data=data), "price", NEW_YORK)
    assert (series.start_s, series.values.tolist()) == (HOURS[0].timestamp(), list(range(72)))
    series.values[:] = 0
    assert data.equals(before)


def test_renewables_ninja(read):
    text = (
        "# Renewables.ninja Wind - synthetic\n"
        "# Units: time in UTC, local_time in America/New_York, electricity in kW\n"
        '# {"params": {"capacity": "10000", "height": "100"}}\n'
        "time,local_time,electricity\n"
        "2019-01-01 00:00,2018-12-31 19:00,5000\n"
        "2019-01-01 01:00,2018-12-31 20:00,6250.5\n"
    )
    series = read(text, "power")
    assert series.start_s == epoch_s("2019-01-01T00:00Z")
    assert series.values == pytest.approx([5, 6.2505])


@pytest.mark.parametrize("keys", [{}, {"node": "LONGISLAND"}])
def test_nodes_are_listed(read, keys):
    with pytest.raises(InputError, match=r"Set node to one of 'CAPITL \[61757\]', 'LONGIL \[61762\]'"):
        read(nyiso_day("2017-11-04"), **keys)


def test_where_chooses_rows(read):
    text = table("time,market,price", ["DA,1", "DA,2"]) + table("", ["RT,3", "RT,4"])
    assert read(text, where={"market": "rt"}).values.tolist() == [3, 4]
    with pytest.raises(InputError, match="choose with where"):
        read(text)
    with pytest.raises(InputError, match="include 'DA', 'RT'"):
        read(text, where={"market": "intraday"})


def test_files_in_other_currencies_are_not_joined(read):
    files = {"a.csv": table("time,€/MWh", [1, 2]), "b.csv": table("time,$/MWh", [1, 2], start="2024-01-16")}
    with pytest.raises(InputError, match="not one series"):
        read(zipped(files))


@pytest.mark.parametrize("name", ["absent.csv", "*.csv", "."])
def test_nothing_to_read(tmp_path, name):
    with pytest.raises(InputError, match=r"no such file|no data files"):
        read_series(Source(path=tmp_path / name), "price")


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_ROWS", 50, table("time,price", range(60))),
        ("MAX_ROWS", 60, zipped(DAYS)),
        ("MAX_CELLS", 100, table("time,price", range(60))),
        ("MAX_COLUMNS", 3, nyiso_day("2017-11-04")),
        ("MAX_FILES", 2, zipped(DAYS)),
        ("MAX_TOTAL_BYTES", 5000, zipped(DAYS)),
        ("MAX_FILE_BYTES", 5000, zipped({"a.csv": "0" * 10**6})),
        ("MAX_FILE_BYTES", 5000, gzip.compress(b"0" * 10**6)),
        ("MAX_INTERVALS", 1000, nyiso_day("2017-11-04") + nyiso_day("2071-11-04")),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("MAX") else "",
)
def test_limits(read, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"over the limit of {value:,}"):
        read(content, node="LONGIL")
