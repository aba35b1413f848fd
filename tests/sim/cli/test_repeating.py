"""A result file alone is enough to repeat its run."""

import shutil
import sys

import pytest

from sim import Run
from tests.sim.builders import assert_same_run
from tests.sim.commands import settings

RICH = {
    "battery.offshore": "{}",
    "wind": "{ capacity_mw = 10, speed = 'synthetic' }",
    "outages": "[{ of = 'cable', per_year = 300, hours = 3 }]",
    "policy.forecast": "noisy",
    "market.capacity": 68,
}


@pytest.mark.parametrize("changes", [{}, RICH, {"policy": "perfect", "battery.onshore.ageing": "rainflow"}])
def test_it_repeats_with_the_scenario_and_data_gone(windbank, site, changes):
    windbank("run", site, *settings(changes))
    shutil.rmtree(site.parent)
    assert_same_run(Run.load(windbank("run", "run.h5", "--json").json["out"]), Run.load("run.h5"))


@pytest.mark.parametrize(
    "changes",
    [
        {"policy.name": "threshold"},
        {"policy.forecast": "persistence"},
        {"battery.offshore.energy_mwh": 4, "battery.offshore.power_mw": 2},
    ],
)
def test_a_change_means_what_it_would_in_the_scenario_file(windbank, site, changes):
    windbank("run", site, *settings(RICH))
    runs = (
        windbank("run", *given, "--json", *settings(changes))
        for given in (["run.h5"], [site, *settings(RICH)])
    )
    assert_same_run(*(Run.load(each.json["out"]) for each in runs))


@pytest.mark.parametrize(
    "setting",
    [
        *("end=2013-01-07", "wind.capacity_mw=20", "market.capacity=1", "seed=1"),
        *("battery.offshore.energy_mwh=4", "finance.offshore_premium=1"),
    ],
)
def test_a_change_that_would_mean_something_else_is_refused(windbank, site, setting):
    windbank("run", site, *settings(RICH))
    result = windbank("run", "run.h5", "--set", setting)
    assert result.code == 2 and "use a scenario file" in result.err


def test_a_class_named_in_a_result_runs_only_when_the_user_names_it_again(windbank, site, tmp_path):
    (tmp_path / "own_rule.py").write_text("from policies import Idle\nclass Own(Idle): ...\n")
    named = "--set", "policy.name=own_rule:Own"
    windbank("run", site, *named)
    del sys.modules["own_rule"]
    assert Run.load("run.h5").summary["policy"] == "own_rule:Own"
    assert windbank("export", "run.h5", "--csv", "run.csv").code == 0
    refusal = windbank("run", "run.h5")
    assert refusal.code == 2 and named[1] in refusal.err and "own_rule" not in sys.modules
    assert windbank("run", "run.h5", *named).code == 0
