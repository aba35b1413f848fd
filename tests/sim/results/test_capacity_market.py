"""Equations (27)-(29), at 100 per MW-day."""

import pandas as pd
import pytest

from sim import simulate
from tests.sim.builders import ONE_SPREAD, PLAIN_BATTERY, Timetable, farm, plain, series

HALF_THE_DAY = Timetable(power_mw={6: -2, 18: 2})


def paid(changes, policy=HALF_THE_DAY, price=ONE_SPREAD * 2):
    return simulate(plain(price, {"market.capacity": 100} | changes), policy).summary


def test_wind_is_paid_its_credit_whatever_it_produces():
    assert paid({"wind": farm(series([1] * 48))})["wind_capacity_revenue"] == pytest.approx(0.38 * 10 * 200)


@pytest.mark.parametrize(
    ("changes", "credit_mw"),
    [
        ({}, 0.25),
        ({"battery.onshore.soc_max": 0.55}, 0.55 / 4),
        ({"capacity.duration_hours": 2, "capacity.accreditation": 0.45}, 0.225),
        ({"battery.onshore.power_mw": 0.1}, 0.1),
    ],
)
def test_an_iso_managed_battery_is_paid_even_when_empty(changes, credit_mw):
    summary = paid({"capacity.managed_by": "iso"} | changes, "idle")
    assert summary["battery_capacity_revenue"] == pytest.approx(credit_mw * 200)
    assert summary["battery_net"] == 0


def test_a_self_managed_battery_is_paid_for_the_hours_above_its_floor():
    assert paid({})["battery_capacity_revenue"] == pytest.approx(0.25 * 200 / 2)


def test_a_crumb_above_the_floor_earns_nothing():
    assert paid({"battery.onshore.soc_initial": 0.005}, "idle")["battery_capacity_revenue"] == 0


def test_a_25_hour_day_pays_one_day():
    summary = paid({"battery.onshore.soc_initial": 1}, "idle", series([50] * 25, "2013-11-03"))
    assert summary["battery_capacity_revenue"] == pytest.approx(25)


@pytest.mark.parametrize(
    ("site", "failed", "revenue"),
    [("onshore", "onshore", 25), ("offshore", "cable", 25), ("onshore", "cable", 50)],
)
def test_a_battery_that_cannot_reach_the_grid_is_not_available(site, failed, revenue):
    changes = {
        "battery": {site: PLAIN_BATTERY | {"soc_initial": 1}},
        "wind": farm(series([1] * 48)),
        "outages": [{"of": failed, "start": "2013-01-07T12:00:00", "hours": 24}],
    }
    assert paid(changes, "idle")["battery_capacity_revenue"] == pytest.approx(revenue)


def test_the_credit_can_fade_with_the_battery():
    changes = {"battery.onshore.ageing": "sum", "battery.onshore.calendar_life_years": 200 / 365.25}
    summary = paid(changes | {"capacity": {"managed_by": "iso", "derate_with_fade": True}}, "idle")
    assert summary["battery_capacity_revenue"] == pytest.approx(25 + 25 * 0.999)


@pytest.mark.parametrize("solver", ["dp", "highs"])
@pytest.mark.parametrize("policy", ["rolling", "perfect"])
def test_a_plan_that_values_availability_keeps_a_real_margin(policy, solver):
    changes = {"solver": solver, "capacity.margin_soc": 0.125}
    summary = paid(
        changes, {"name": policy, "value_availability": True}, [20] + [50] * 10 + [100] + [50] * 12
    )
    # It sells all at the peak, buys the margin back an hour later, and sells that in the last hour.
    assert summary["battery_capacity_revenue"] == pytest.approx(25 * 22 / 24)
    assert summary["battery_revenue"] == pytest.approx(55 - 0.125 * (62.5 - 40))


def test_monthly_prices_per_kw_are_spread_over_the_days_of_each_month():
    monthly = pd.Series([3.1, 5.6], pd.to_datetime(["2013-01-01", "2013-02-01"]), name="$/kW-month")
    changes = {"market.capacity": monthly, "capacity.managed_by": "iso"}
    summary = paid(changes, "idle", series(ONE_SPREAD * 2, "2013-01-31"))
    assert summary["battery_capacity_revenue"] == pytest.approx(0.25 * (100 + 200))
