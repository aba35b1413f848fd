from datetime import date, time

import numpy as np
import pandas as pd
import pytest

from markets.calendar import Calendar
from markets.errors import InputError

ZONES = ["America/New_York", "Europe/Berlin", "America/Sao_Paulo", "America/Havana", "Asia/Kolkata"]


@pytest.mark.parametrize("step_s", [3600, 900])
@pytest.mark.parametrize("zone", ZONES)
def test_each_interval_is_on_the_local_day_that_pandas_gives_it(zone, step_s):
    calendar = Calendar(zone, date(2012, 1, 1), 366, step_s)
    first = pd.Timestamp("2012-01-01", tz=zone)
    times = pd.date_range(first, first + pd.DateOffset(years=1), freq=f"{step_s}s", inclusive="left")
    assert (calendar.times() == times).all()
    assert (calendar.day_of == times.day_of_year - 1).all()
    assert (calendar.slot_of * step_s == times.hour * 3600 + times.minute * 60).all()
    assert (calendar.day_of[calendar.by_clock] == np.arange(366)[:, None]).all()


def test_clock_times_on_the_days_when_clocks_change():
    spring, autumn = (Calendar(ZONES[0], day, 1, 3600) for day in (date(2013, 3, 10), date(2013, 11, 3)))
    assert (spring.intervals, autumn.intervals) == (23, 25)
    assert (spring.interval_at(0, time(5)), autumn.interval_at(0, time(5, 30))) == (4, 6)


def test_a_half_hour_clock_change_asks_for_a_shorter_step():
    with pytest.raises(InputError, match=r"2013-04-07 .* shorter step_minutes"):
        Calendar("Australia/Lord_Howe", date(2013, 4, 1), 10, 3600).times()


@pytest.mark.parametrize(
    ("first", "days", "years"),
    [
        (date(2012, 1, 1), 366, 1),
        (date(2012, 1, 1), 183, 0.5),
        (date(2013, 1, 1), 73, 0.2),
        (date(2010, 1, 1), 1461, 4),
        (date(2012, 2, 29), 365, 1),
    ],
)
def test_a_whole_year_is_exactly_one_leap_or_not(first, days, years):
    assert Calendar("UTC", first, days, 3600).years_from(0) == years
