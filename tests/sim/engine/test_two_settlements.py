"""Bids, deviations and penalties, worked out on paper."""

import numpy as np
import pytest

from sim import simulate
from tests.sim.builders import ONE_SPREAD, farm, plain, series


def with_prices(base, at):
    return [at.get(hour, price) for hour, price in enumerate(base)]


def test_a_position_that_is_delivered_never_meets_the_real_time_price():
    summary = simulate(plain(changes={"market.real_time": series([500] * 24)})).summary
    assert (summary["day_ahead_revenue"], summary["real_time_revenue"]) == pytest.approx((55, 0))


def test_a_battery_that_does_not_bid_trades_only_in_real_time():
    changes = {"market.real_time": series(with_prices([50] * 24, {8: 8, 9: 200})), "policy.bid": False}
    summary = simulate(plain(changes=changes)).summary
    assert (summary["day_ahead_revenue"], summary["real_time_revenue"]) == pytest.approx((0, 160 - 10))


@pytest.mark.parametrize(("penalty", "gain"), [(0, 0.8 * 200), (50, 0.8 * 100), (101, 0)])
def test_a_re_plan_leaves_its_position_only_for_more_than_the_penalty(penalty, gain):
    real_time = series(with_prices(ONE_SPREAD, {17: 300}))
    changes = {"market.real_time": real_time, "market.penalty_per_mwh": penalty, "policy.replan_minutes": 60}
    assert simulate(plain(changes=changes)).summary["battery_revenue"] == pytest.approx(55 + gain)


def test_a_blind_bid_follows_yesterday_and_is_paid_at_todays_prices():
    today = with_prices(ONE_SPREAD, {3: 40, 18: 30, 20: 400})
    run = simulate(plain(ONE_SPREAD + today, {"start": "2013-01-08", "policy.forecast": "persistence"}))
    assert run.summary["battery_revenue"] == pytest.approx(0.8 * 30 - 1.25 * 40)
    assert run.summary["forecast_error"]["price"]["mae"] == pytest.approx((20 + 70 + 350) / 24)
    assert run.summary["oracle"] is False


@pytest.mark.parametrize("ageing", ["none", "sum", "rainflow"])
def test_a_morning_bid_starts_from_where_the_day_will_leave_the_battery(ageing):
    changes = {"battery.onshore.ageing": ageing, "policy": {"forecast": "persistence", "wear": "ignore"}}
    run = simulate(plain(ONE_SPREAD * 5, changes | {"start": "2013-01-08"}))
    assert run.summary["shortfall_mwh"] < 1e-9
    np.testing.assert_allclose(run.days.day_ahead_revenue, 55 * run.days.onshore_capacity_mwh)


def test_with_prices_known_only_the_look_ahead_is_forecast():
    changes = {"policy.forecast": "persistence", "policy.prices_known": True}
    table = simulate(plain(ONE_SPREAD + [70] * 24, changes)).intervals
    assert table.price_forecast.equals(table.price)
    assert table.look_ahead_price.iloc[24:].tolist() == ONE_SPREAD


@pytest.mark.parametrize(
    ("real_time", "words"), [(None, "already published"), (series(ONE_SPREAD), "60-minute")]
)
def test_a_forecast_that_trading_at_known_prices_flatters_is_pointed_out(real_time, words):
    changes = {"policy.forecast": "persistence", "policy.replan_minutes": 60, "market.real_time": real_time}
    summary = simulate(plain(changes=changes)).summary
    assert (summary["day_ahead_revenue"], summary["battery_revenue"]) == pytest.approx((0, 55))
    assert any(words in notice for notice in summary["notices"])


def test_with_no_past_the_first_day_is_not_bid_and_the_result_says_so():
    run = simulate(plain(ONE_SPREAD * 3, {"policy.forecast": "persistence"}))
    assert run.days.battery_revenue.tolist() == pytest.approx([0, 55, 55])
    assert any("nothing was bid" in notice for notice in run.summary["notices"])


@pytest.mark.parametrize(
    ("wind_mw", "real_time", "revenue"),
    [(3, 80, 200 - 80 - 10), (7, 80, 200 + 240 - 30), (7, 5, 200), (7, -30, 200 + 120 - 40)],
)
def test_wind_that_misses_its_bid_of_4_mw_is_settled_or_curtailed(wind_mw, real_time, revenue):
    changes = {
        "battery": None,
        "wind": farm(series([4] * 48 + [wind_mw] * 24)),
        "start": "2013-01-09",
        "market.real_time": series([real_time] * 72),
        "market.penalty_per_mwh": 10,
        "policy.forecast": "persistence",
    }
    np.testing.assert_allclose(simulate(plain([50] * 72, changes)).intervals.revenue, revenue)


def test_a_plan_on_too_good_an_efficiency_falls_short_and_buys_the_rest_back():
    price = [20.0] + [50.0] * 22 + [100.0]
    changes = {"policy.planning_efficiency": 0.99, "market.real_time": series([200] * 24)}
    summary = simulate(plain(price, changes | {"market.penalty_per_mwh": 5})).summary
    short_mwh = 0.99 - 0.8 * 0.8 / 0.99
    assert summary["shortfall_mwh"] == pytest.approx(short_mwh)
    assert summary["battery_revenue"] == pytest.approx(99 - 20 / 0.99 - 205 * short_mwh)
