import numpy as np
import pytest

from sim import Scenario
from tests.sim.builders import ONE_SPREAD, net, plain, series


def test_where_real_time_never_departs_from_day_ahead_it_trades_as_the_optimum_does():
    scenario = plain(ONE_SPREAD * 3, {"market.real_time": series(ONE_SPREAD * 3)})
    assert net(scenario, "stochastic") == pytest.approx(165)


def test_it_learns_to_be_full_for_spikes_that_day_ahead_prices_never_show():
    spikes = np.random.default_rng(0).random(24 * 40) < 0.03
    changes = {"market.real_time": series(50 + 400 * spikes), "start": "2013-02-06"}
    scenario = plain([50] * 24 * 40, changes)
    best = net(scenario, {"name": "perfect", "bid": False, "bound": False})
    assert best > 500 and 0.85 * best < net(scenario, "stochastic") <= best
    assert net(scenario, {"forecast": "persistence"}) == 0


def test_on_a_synthetic_month_it_keeps_over_half_of_perfect_foresight():
    scenario = Scenario.example({"market.real_time": "synthetic", "end": "2013-01-31", "solver": "dp"})
    best = net(scenario, {"name": "perfect", "bid": False, "bound": False})
    assert 0.5 * best < net(scenario, "stochastic") < best
