"""Ageing laws against paper arithmetic, the rainflow package and Schmalstieg's published equations."""

import math
from itertools import pairwise

import numpy as np
import pytest
import rainflow

from battery import Battery, BatteryState
from battery.ageing import age, free_cycling_mwh, needs_renewal, renew
from battery.cycle_life import cycles_to_end_of_life
from battery.rainflow import count

# A day takes 1e-4 of the rating, and so does each MWh into the cells.
ROUND = {"energy_mwh": 2, "calendar_life_years": 2000 / 365.25, "cycle_life": 1000}


def aged(spec, traces, state=None):
    """The state after a day along each trace."""
    state = state or BatteryState(traces[0][0])
    for trace in np.array(traces, float):
        state = age(spec, state, trace, np.maximum(np.diff(trace), 0).sum() * spec.energy_mwh, 1.0)
    return state


@pytest.mark.parametrize(
    ("law", "charged_mwh", "fade"),
    [("none", 3, 0), ("cycle", 3, 3e-4), ("sum", 3, 5e-4), ("larger", 3, 3e-4), ("larger", 1, 2e-4)],
)
def test_linear_laws_over_two_days(law, charged_mwh, fade):
    state = age(Battery(ageing=law, **ROUND), BatteryState(0.5), np.array([0.5, 0.7]), charged_mwh, 2.0)
    assert (state.health, state.soc) == pytest.approx((1 - fade, 0.7), abs=1e-12)


def test_the_larger_law_compares_totals_so_idle_days_earn_free_cycles():
    spec = Battery(**ROUND)
    rested = aged(spec, [[0.3] * 5] * 9)
    assert free_cycling_mwh(spec, rested, 1) == pytest.approx(10)
    assert aged(spec, [[0.3, 0.8, 0.3, 0.8, 0.3]], rested).fade == pytest.approx(10e-4)
    assert free_cycling_mwh(Battery(ageing="sum", **ROUND), rested, 1) == 0


def test_the_defaults_give_the_costs_worked_back_from_the_paper():
    assert Battery().wear_per_mwh == pytest.approx(30.5, abs=0.1)
    assert Battery().calendar_fade_per_day * 365.25 * 165_000 == pytest.approx(3960, abs=5)


@pytest.mark.parametrize(
    ("life", "depth", "cycles"),
    [
        ("nmc", 1, 3012.2),
        ("lfp", 1, 5449.66),
        ("paper", 0.55, 1080 / 0.55),
        (3000.0, 0.5, 6000),
        (((0.25, 16000), (1, 1000)), 0.5, 4000),
        (((0.25, 16000), (0.5, 4000), (1, 2000)), 0.125, 64000),
    ],
)
def test_cycle_life_by_depth(life, depth, cycles):
    assert cycles_to_end_of_life(life, depth) == pytest.approx(cycles, rel=1e-5)


def test_rainflow_counts_the_example_of_astm_e1049():
    closed, turns = count((), [-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert closed == [4]
    assert [abs(b - a) for a, b in pairwise(turns)] == [3, 4, 8, 9, 8, 6]


@pytest.mark.parametrize("life", ["nmc", "lfp"])
@pytest.mark.parametrize("seed", range(5))
def test_rainflow_day_by_day_equals_the_package_on_the_whole_trace(seed, life):
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, 0.3, 481) * (rng.random(481) < 0.5)
    trace = np.clip(0.55 + 0.4 * np.sin(moves.cumsum()), 0.3, 0.85)
    spec = Battery(ageing="rainflow", cycle_life=life)
    state = aged(spec, [trace[start : start + 25] for start in range(0, 480, 24)])
    used = sum(n / cycles_to_end_of_life(life, depth) for depth, n in rainflow.count_cycles(trace) if depth)
    assert state.cycle_fade == pytest.approx(0.2 * used, rel=1e-9)
    assert state.fade == pytest.approx(0.2 * used + 20 * 0.2 / (8.33 * 365.25))


def test_rainflow_takes_rests_and_round_off_for_no_cycles():
    assert count((), [0.3, 0.5, 0.5, 0.5 - 1e-12, 0.5, 0.8, 0.8]) == ([], (0.3, 0.8))


def calendar_rate(volts, celsius):
    return (7.543 * volts - 23.75) * 1e6 * math.exp(-6976 / (celsius + 273.15))


@pytest.mark.parametrize(("soc", "volts", "celsius"), [(0.5, 3.697, 25), (0.9, 4.073, 40)])
def test_schmalstieg_at_rest_follows_the_three_quarter_power_of_time(soc, volts, celsius):
    state = aged(Battery(ageing="schmalstieg", temperature_c=celsius), [[soc] * 25] * 400)
    assert state.fade == pytest.approx(calendar_rate(volts, celsius) * 400**0.75)


def test_schmalstieg_goes_on_from_its_loss_when_the_stress_changes():
    low, high = calendar_rate(3.627, 25), calendar_rate(3.965, 25)
    state = aged(Battery(ageing="schmalstieg"), [[0.3, 0.3]] * 100 + [[0.8, 0.8]] * 50)
    assert state.fade == pytest.approx(high * (100 * (low / high) ** (4 / 3) + 50) ** 0.75)


def test_schmalstieg_cycling_follows_the_root_of_charge_moved_both_ways():
    day = np.concatenate([np.linspace(0.5, 0.6, 13), np.linspace(0.6, 0.5, 13)[1:]])
    per_root_ah = 7.348e-3 * (3.736 - 3.667) ** 2 + 7.6e-4 + 4.081e-3 * 0.1
    state = aged(Battery(ageing="schmalstieg"), [day] * 50)
    assert state.cycle_fade == pytest.approx(per_root_ah * math.sqrt(50 * 0.2 * 2.15), rel=0.01)


@pytest.mark.parametrize(("action", "cost"), [("replace", 330_000), ("augment", 82_500)])
def test_renewal_restores_the_rating_and_brings_no_energy_to_sell(action, cost):
    spec, worn = Battery(at_end_of_life=action, **ROUND), BatteryState(0.7, 0.25, 0.25, 0.1)
    state, paid = renew(spec, worn)
    assert needs_renewal(spec, worn) and not needs_renewal(spec, state)
    assert (state.health, paid, state.fade + state.retired_fade) == pytest.approx((1, cost, 0.25))
    assert state.soc - 0.3 == pytest.approx(0.4 * 0.75)
