import numpy as np
import pytest

from markets.errors import InputError
from tests.markets.readers.synthetic import table


@pytest.mark.parametrize(
    ("name", "quantity", "factor", "currency"),
    [
        ("price_usd_per_mwh", "price", 1, "USD"),
        ("Price (EUR/kWh)", "price", 1000, "EUR"),
        ("Preis [ct/kWh]", "price", 10, None),
        ("Prix (c€/kWh)", "price", 10, "EUR"),
        ("price (p/kWh)", "price", 10, "GBP"),
        ("price (TRY/MWh)", "price", 1, "TRY"),
        ("Price (MWh)", "price", 1, None),
        ("speed (km/h)", "speed", 1 / 3.6, None),
        ("wind_speed_knots", "speed", 1852 / 3600, None),
        ("speed_ft_s", "speed", 0.3048, None),
        ("Mill Creek power (MW)", "power", 1, None),
        ("energy_mwh", "power", 4, None),
        ("power (%)", "power", 0.1, None),
    ],
)
def test_units_in_headers(read, name, quantity, factor, currency):
    series = read(table(f"time,{name}", [1, 2], step="15min"), quantity)
    assert series.values == pytest.approx([factor, 2 * factor])
    assert series.currency == currency


@pytest.mark.parametrize(
    ("name", "quantity", "unit"),
    [
        *[(f"price ({u})", "price", "EUR/MWh") for u in ("€/GJ", "kEUR/MWh", "mills/kWh", "gr/kWh", "$/MW")],
        ("Price in thousand USD/MWh", "price", "USD/MWh"),
        *[(name, "speed", "m/s") for name in ("speed_bft", "speed (0.1 m/s)", "speed (furlongs)")],
        *[(name, "power", "MW") for name in ("power", "power (x100 kW)")],
    ],
)
def test_an_unknown_unit_is_asked_for(read, name, quantity, unit):
    text = table(f"time,{name}", [1, 2])
    with pytest.raises(InputError, match="Set unit"):
        read(text, quantity)
    assert read(text, quantity, unit=unit).values.tolist() == [1, 2]


def test_units_in_a_column_or_title(read):
    assert read(table("time,price,unit", ["1,EUR/kWh"] * 2)).values[0] == 1000
    assert read(table("Prices in ct/kWh\ntime,price", [1, 2])).values[0] == 10
    with pytest.raises(InputError, match="EUR/GJ"):
        read(table("time,price,unit", ["1,EUR/GJ"] * 2))


def test_mixed_currencies_are_refused(read):
    with pytest.raises(InputError, match="gives both"):
        read(table("time,price", ["$1", "€2"]))


def test_999_as_a_price_is_the_users_call(read):
    text = table("time,price", [30, 999, 99, 40])
    with pytest.raises(InputError, match=r"row 3.*missing = \[999\].*missing = \[\]"):
        read(text)
    assert read(text, missing=[]).values.tolist() == [30, 999, 99, 40]
    np.testing.assert_array_equal(read(text, missing=[999]).values, [30, np.nan, 99, 40])


@pytest.mark.parametrize(
    ("quantity", "name", "mark"),
    [
        ("price", "price", -9999),
        *[("speed", "speed", mark) for mark in (99, 999.9, -999, 9.97e36)],
        *[("power", "power_mw", mark) for mark in (999, -99)],
    ],
)
def test_marks_are_missing_values(read, quantity, name, mark):
    series = read(table(f"time,{name}", [5, mark, 7]), quantity)
    np.testing.assert_array_equal(series.values, [5, np.nan, 7])
    assert any("row 3" in notice for notice in series.notices)


@pytest.mark.parametrize(
    ("name", "quantity", "cells", "message"),
    [
        ("power_mw", "power", [4000, 9000], 'unit = "kW"'),
        ("power_kw", "power", [4, 9], 'unit = "MW"'),
        ("power_mw", "power", [4, -3], "below zero"),
        ("speed", "speed", [4, 120], "not a wind speed"),
        ("speed", "speed", [4, -1], "not a wind speed"),
    ],
)
def test_impossible_wind(read, name, quantity, cells, message):
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read(table(f"time,{name}", cells), quantity)


def test_own_use_counts_as_no_power(read):
    assert read(table("time,Power (K W)", [5000, -20]), "power").values.tolist() == [5, 0]
