import pytest
from pydantic import BaseModel

from markets.errors import InputError
from policies import PriceThreshold
from sim import Scenario
from tests.sim.builders import plain

FULL = {
    "battery.offshore": {},
    "outages": [{"of": "cable", "per_year": 1, "hours": 1}],
    "lifetime.years": 2,
    "market.real_time": "prices.csv",
}


def places(value, place=""):
    """The dotted key and value of every table and setting."""
    yield place, value
    if isinstance(value, BaseModel | tuple):
        for key, each in value if isinstance(value, BaseModel) else enumerate(value):
            yield from places(each, f"{place}{key}.")


def test_every_table_refuses_an_unknown_key():
    scenario = Scenario.example(FULL)
    tables = [place for place, value in places(scenario) if isinstance(value, BaseModel)]
    assert len(tables) > 14
    for place in tables:
        with pytest.raises(InputError, match=f"unknown key {place}colour"):
            scenario.updated({f"{place}colour": 1})


@pytest.mark.parametrize("bad", [float("nan"), float("inf"), True, [1]])
def test_every_number_refuses_what_is_not_one(bad):
    scenario = Scenario.example(FULL | {"market.capacity": 68, "cable.capacity_mw": 8, "policy.wear": 0.5})
    numbers = [place[:-1] for place, value in places(scenario) if type(value) in (int, float)]
    assert len(numbers) > 50
    for key in numbers:
        with pytest.raises(InputError, match=key.rpartition(".")[2]):
            scenario.updated({key: bad})


def test_defaults_that_follow_other_keys_follow_later_changes_too():
    larger = Scenario.example().updated({"battery.onshore.energy_mwh": 4, "battery.onshore.soc_min": 0.6})
    assert (larger.battery.onshore.power_mw, larger.battery.onshore.soc_initial) == (4 * 1.337, 0.6)
    assert plain(changes={"battery.onshore.energy_mwh": 4}).battery.onshore.power_mw == 2


def test_a_change_of_policy_keeps_the_shared_keys_and_drops_the_old_ones_own():
    scenario = plain(changes={"policy": PriceThreshold(quantile=0.2, horizon_hours=72)})
    policy = scenario.updated({"policy.name": "rolling"}).policy
    assert policy.horizon_hours == 72 and not hasattr(policy, "quantile")


def test_the_resolved_scenario_resolves_to_itself():
    resolved = Scenario.example(FULL).resolved()
    assert Scenario(**resolved).resolved() == resolved


def test_a_loss_table_and_a_power_curve_are_read_from_beside_the_scenario(tmp_path):
    (tmp_path / "losses.csv").write_text("soc,power_share,efficiency\n0.5,-1,0.9\n0.5,1,0.8\n")
    (tmp_path / "curve.csv").write_text("speed (m/s),power (kW)\n3,0\n8,1000\n12,4000\n25,4000\n")
    (tmp_path / "site.toml").write_text(
        'market.day_ahead = "synthetic"\nbattery.onshore.losses = "losses.csv"\n'
        'wind = { capacity_mw = 8, speed = "synthetic", power_curve = "curve.csv" }\n'
    )
    scenario = Scenario.from_toml(tmp_path / "site.toml")
    assert scenario.battery.onshore.losses == ((0.5, -1, 0.9), (0.5, 1, 0.8))
    assert scenario.wind.power_curve == ((3, 0), (8, 0.25), (12, 1), (25, 1))
