import numpy as np
import pytest

from sim import Scenario, simulate
from tests.sim.builders import (
    DESIGNS,
    ONE_SPREAD,
    PLAIN_BATTERY,
    farm,
    plain,
    rough,
    rough_series,
    series,
    windows_shown,
)


def scheduled(of, start, hours):
    return {"outages": [{"of": of, "start": start, "hours": hours}]}


def test_a_policy_plans_around_a_scheduled_outage():
    run = simulate(plain(changes=scheduled("onshore", "2013-01-07T18:00:00", 1)))
    assert (run.summary["battery_revenue"], run.summary["shortfall_mwh"]) == pytest.approx((40 - 25, 0))
    assert run.events[["kind", "asset", "hours"]].to_numpy().tolist() == [["scheduled outage", "onshore", 1]]


@pytest.mark.parametrize(
    ("start", "hours", "out"),
    [
        ("2013-01-07T23:00:00Z", 1, [18]),
        ("2013-01-07T04:30:00", 1, [4, 5]),
        ("2013-01-06T22:00:00", 4, [0, 1]),
    ],
)
def test_an_outage_takes_every_interval_that_it_touches(start, hours, out):
    available = simulate(plain(changes=scheduled("onshore", start, hours))).intervals.onshore_available
    assert np.flatnonzero(available == 0).tolist() == out


def test_an_outage_outside_the_period_is_pointed_out():
    notices = simulate(plain(changes=scheduled("onshore", "2031-01-07T00:00:00", 5))).summary["notices"]
    assert "1 scheduled outage(s) fall outside the period" in notices


def test_an_offshore_battery_stores_the_wind_while_the_cable_is_out():
    changes = {"battery": {"offshore": PLAIN_BATTERY}, "wind": farm(series([4] * 24))}
    run = simulate(plain(changes=changes | scheduled("cable", "2013-01-07T00:00:00", 12)))
    assert run.summary["revenue_without_battery"] == pytest.approx(4 * sum(ONE_SPREAD[12:]))
    assert (run.summary["battery_revenue"], run.summary["curtailed_mwh"]) == pytest.approx((80, 48 - 1.25))


def test_a_random_outage_is_a_surprise_whose_shortfall_is_settled():
    scenario = rough(rough_series(6), {"outages": [{"of": "onshore", "per_year": 300, "hours": 6}]})
    run = simulate(scenario)
    out = run.intervals[run.intervals.onshore_available == 0]
    assert out.onshore_planned_mw.any() and not (out.onshore_charge_mw + out.onshore_discharge_mw).any()
    assert out.real_time_revenue.abs().max() > 1
    foreseen = simulate(scenario, {"name": "perfect", "bound": False})
    assert foreseen.events.equals(run.events) and foreseen.summary["shortfall_mwh"] < 1e-6


def test_no_plan_depends_on_an_outage_that_has_not_begun():
    scenario = rough(rough_series(6), DESIGNS["offshore"] | {"policy.replan_minutes": 60, "seed": 1})
    broken = simulate(scenario.updated({"outages": [{"of": "cable", "per_year": 100, "hours": 9}]}))
    before = broken.intervals.index < broken.events.index[0]
    assert 24 < before.sum() < 120
    assert broken.intervals[before].equals(simulate(scenario).intervals[before])


def test_a_failed_battery_is_expected_back_after_the_mean_repair_time():
    scenario = rough(rough_series(6), {"outages": [{"of": "onshore", "per_year": 300, "hours": 6}]})
    shown, run = windows_shown(
        scenario, lambda window: window.batteries[0].available, bid=False, replan_minutes=60
    )
    hours_out = np.array([(available == 0).sum() for available in shown[:120]])
    assert hours_out.any() and (hours_out == 6 * (1 - run.intervals.onshore_available[:120])).all()


def test_random_outages_come_as_often_and_last_as_long_as_asked():
    changes = {"battery": None, "outages": [{"of": "cable", "per_year": 400, "hours": 10}]}
    events = simulate(Scenario.example(changes)).events
    assert len(events) == pytest.approx(400, rel=0.15)
    assert events.hours.sum() == pytest.approx(4000, rel=0.2)
    assert not events.equals(simulate(Scenario.example(changes | {"seed": 1})).events)
