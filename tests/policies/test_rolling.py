"""Horizons, wear rules and the simple policies, on cases worked out on paper."""

import pytest

from sim import Scenario, simulate
from tests.sim.builders import ONE_SPREAD, net, plain

# Each MWh into the cells costs 100, and the calendar line allows a quarter of a MWh a day.
DEAR_CYCLES = {
    "battery.onshore.ageing": "larger",
    "battery.onshore.cost_per_kwh": 5000,
    "battery.onshore.cycle_life": 10_000,
    "battery.onshore.calendar_life_years": 40_000 / 365.25,
}


@pytest.mark.parametrize("solver", ["dp", "highs"])
@pytest.mark.parametrize(
    ("wear", "cycles"), [("ignore", 8), ("throughput", 0), ("calendar", 2), (0.5, 8), (0.6, 0)]
)
def test_each_wear_rule_cycles_as_much_as_it_can_afford(wear, cycles, solver):
    summary = simulate(plain(ONE_SPREAD * 8, DEAR_CYCLES | {"policy.wear": wear}), solver=solver).summary
    assert summary["cycles"] == pytest.approx(cycles, abs=0.002)
    assert summary["battery_net"] == pytest.approx(55 * cycles - 100 * max(cycles, 2), abs=0.1)


def test_the_calendar_allowance_carries_across_windows_and_is_not_spent_twice_by_re_plans():
    scenario = plain([50] * 48 + ONE_SPREAD, DEAR_CYCLES | {"policy.horizon_hours": 24})
    for changes in ({}, {"policy.replan_minutes": 60}):
        charged_mwh = simulate(scenario.updated(changes)).days.onshore_charged_mwh
        assert charged_mwh.tolist() == pytest.approx([0, 0, 0.75], abs=1e-3)


def test_under_the_sum_law_no_cycling_is_free():
    assert (
        simulate(plain(ONE_SPREAD * 3, DEAR_CYCLES | {"battery.onshore.ageing": "sum"})).summary["cycles"]
        == 0
    )


@pytest.mark.parametrize(
    ("policy", "earned"),
    [
        ({"horizon_hours": 24}, 0),
        ({"horizon_hours": 25}, 55),
        ({"horizon_hours": 24, "end_value": 30}, 55 - 25),
    ],
)
def test_energy_is_carried_past_midnight_only_with_look_ahead_or_a_value_on_it(policy, earned):
    assert net(plain([50] * 23 + [20, 100] + [50] * 22 + [20]), policy) == pytest.approx(earned)


def test_the_adaptive_price_keeps_cycling_near_the_calendar_line_and_beats_the_fixed_rules():
    scenario = Scenario.example({"solver": "dp"})
    adaptive = simulate(scenario, {"wear": "adaptive"}).summary
    fades = adaptive["sites"]["onshore"]
    assert fades["cycle_fade"] == pytest.approx(fades["calendar_fade"], rel=0.1)
    assert adaptive["battery_net"] > max(net(scenario, {"wear": wear}) for wear in ("ignore", "calendar"))


def test_the_threshold_rule_acts_at_its_prices():
    table = simulate(plain(), {"name": "threshold", "charge_below": 30, "discharge_above": 90}).intervals
    assert (table.onshore_charge_mw.iloc[3], table.onshore_discharge_mw.iloc[18]) == pytest.approx(
        (1.25, 0.8)
    )
    assert table.revenue.sum() == pytest.approx(55)


def test_an_idle_battery_still_pays_for_its_calendar_fade():
    assert net(plain(ONE_SPREAD * 4, DEAR_CYCLES), "idle") == pytest.approx(-100)
