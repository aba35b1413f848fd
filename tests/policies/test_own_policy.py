"""A user's own policy class."""

import shutil
import sys

import pytest

from markets.errors import InputError, RunError
from policies import Plan, Policy
from sim import Scenario, simulate
from tests.sim.builders import ONE_SPREAD, Timetable, net, plain


def doing(plan, **keys):
    return type("Own", (Policy,), {"plan": lambda self, window: plan(window), "__module__": __name__})(**keys)


def test_it_runs_as_an_object_or_by_name():
    by_name = {"name": "tests.sim.builders:Timetable", "power_mw": {3: -1, 18: 0.5}}
    assert net(plain(), by_name) == net(plain(), Timetable(power_mw={3: -1, 18: 0.5})) == pytest.approx(30)


def test_it_is_found_beside_the_scenario_file(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    (tmp_path / "beside.py").write_text(
        "from policies import Idle\nclass Resting(Idle):\n    depth: int = 1\n"
    )
    (tmp_path / "site.toml").write_text(
        'end = 2013-01-02\nmarket.day_ahead = "synthetic"\nbattery.onshore = {}\n'
        'policy = { name = "beside:Resting", depth = 3 }\n'
    )
    run = simulate(Scenario.from_toml(tmp_path / "site.toml"))
    assert (run.summary["policy"], run.settings["policy"]["depth"]) == ("beside:Resting", 3)

    other = shutil.copytree(tmp_path, tmp_path / "other")
    with pytest.raises(InputError, match="has the same name as"):
        Scenario.from_toml(other / "site.toml")


def test_what_the_battery_cannot_do_is_neither_bid_nor_paid():
    summary = simulate(plain(), Timetable(power_mw={3: -1e6, 18: 1e6, 19: 1e6})).summary
    assert (summary["day_ahead_revenue"], summary["real_time_revenue"]) == pytest.approx((55, 0))


def test_it_is_shown_only_the_published_past():
    seen = []

    def look(window):
        seen.append((str(window.times[0]), str(window.past().index[-1]), len(window.past("real_time"))))
        return Plan([0] * window.committed)

    simulate(plain(ONE_SPREAD * 2), doing(look, forecast="lear"))
    assert seen == [("2013-01-08 00:00:00-05:00", "2013-01-07 23:00:00-05:00", 0)]


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (lambda window: [0] * 24, "must return a policies.Plan"),
        (lambda window: Plan([0] * 23), "at least 24 values"),
        (lambda window: Plan([[0] * 24] * 2), r"needs 1 row\(s\)"),
        (lambda window: Plan([float("nan")] * 24), "NaN"),
        (lambda window: Plan([0] * 24, [0.5]), "soc has shape"),
        (lambda window: 1 / 0, r"ZeroDivisionError.*test_own_policy.py, line \d+"),
    ],
)
def test_its_faults_name_the_window_and_the_cause(plan, cause):
    with pytest.raises(RunError, match=f"Own failed on the window from 2013-01-07.*{cause}"):
        simulate(plain(), doing(plan))


@pytest.mark.parametrize("forecast", ["actual", "persistence"])
@pytest.mark.parametrize("name", ["price", "wind_mw", "cable_mw", "position_mw"])
def test_it_cannot_change_what_it_is_shown(name, forecast):
    vandal = doing(lambda window: getattr(window, name).fill(1), forecast=forecast)
    with pytest.raises(RunError, match="read-only"):
        simulate(plain(ONE_SPREAD * 2, {"wind": {"capacity_mw": 1, "speed": "synthetic"}}), vandal)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("roling", "Did you mean 'rolling'"),
        ("no_such:Class", "No module named"),
        ("pathlib:Path", "subclass"),
    ],
)
def test_a_wrong_name_is_explained(name, cause):
    with pytest.raises(InputError, match=cause):
        plain(changes={"policy.name": name})
