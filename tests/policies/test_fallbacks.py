"""What happens when a solver cannot be used, or finds no plan. Gurobi's faults come from stand-ins."""

import sys

import highspy
import numpy as np
import pytest

from markets.errors import InputError, RunError
from policies.milp.highs import Highs
from policies.milp.model import Result
from policies.problem import Status
from policies.solver import EVALUATION_NOTICE
from sim import simulate
from tests.policies.windows import random_window, solved
from tests.sim.builders import DESIGNS, ONE_SPREAD, plain, rough, rough_series

THREE_DAYS = plain(ONE_SPREAD * 3)


def raising(gurobi, number, text):
    def fail(*_, **__):
        raise gurobi.GurobiError(number, text)

    return fail


@pytest.fixture(params=["missing", "unlicensed", "expired", "lost mid-run"])
def cause(request, monkeypatch):
    """Makes Gurobi unusable, and gives the words that must explain it."""
    if request.param == "missing":
        monkeypatch.setitem(sys.modules, "gurobipy", None)
        return "not installed"
    gurobi, text = request.getfixturevalue("gurobi"), f"licence {request.param}"
    monkeypatch.setattr(gurobi, "Model" if "mid-run" in text else "Env", raising(gurobi, 10009, text))
    return text


def test_auto_falls_back_to_highs_and_says_so_once(cause, caplog):
    summary = simulate(THREE_DAYS, solver="auto").summary
    assert summary["windows_by_solver"] == {"highs": 3}
    assert summary["battery_net"] == pytest.approx(165)
    assert sum(cause in message and "HiGHS" in message for message in caplog.messages) == 1


def test_gurobi_by_name_is_never_replaced(cause):
    with pytest.raises(InputError, match=f"{cause}.*--solver highs"):
        simulate(THREE_DAYS, solver="gurobi")


@pytest.mark.parametrize(("number", "words"), [(10010, "too large"), (10001, "failed in Gurobi")])
def test_windows_that_gurobi_refuses_go_to_highs(gurobi, monkeypatch, caplog, number, words):
    monkeypatch.setattr(gurobi, "Model", raising(gurobi, number, "refused"))
    summary = simulate(THREE_DAYS, solver="auto").summary
    assert (summary["windows_by_solver"], summary["windows_handed_over"]) == ({"highs": 3}, 3)
    assert sum(words in message for message in caplog.messages) == 1


@pytest.fixture
def pip_licence(gurobi):
    if EVALUATION_NOTICE not in simulate(plain(), solver="auto").summary["notices"]:
        pytest.skip("Gurobi has a full licence here")


def test_the_pip_licence_is_named_once_and_only_long_windows_exceed_it(pip_licence, tmp_path, caplog):
    scenario = plain(ONE_SPREAD * 5, {"battery.onshore": {}, "policy.horizon_hours": 120, "solver.gap": 0.05})
    caplog.clear()
    windows = simulate(scenario, solver="auto").windows
    assert (
        windows.solver == np.where(windows[["rows", "columns"]].max(axis=1) > 2000, "highs", "gurobi")
    ).all()
    assert set(windows.solver) == {"highs", "gurobi"} and caplog.messages.count(EVALUATION_NOTICE) == 1
    with pytest.raises(RunError, match="more than the licence allows"):
        simulate(scenario, solver="gurobi", out=tmp_path / "run.h5")


@pytest.mark.parametrize("design", ["onshore", "offshore"])
def test_two_days_with_one_battery_fit_the_pip_licence(design):
    """Even on the longest day of the year, with a quarter of the prices negative."""
    data = rough_series(3, start="2013-11-03")
    windows = simulate(rough(data, DESIGNS[design] | {"solver": {"name": "highs", "gap": 0.5}})).windows
    assert windows.intervals.iloc[0] == 49
    assert windows[["rows", "columns"]].max().max() <= 2000


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (Status.INFEASIBLE, "infeasible"),
        (Status.LIMIT_WITHOUT_SOLUTION, "time ran out"),
        (Status.ERROR, "why"),
    ],
)
def test_a_failed_window_stops_the_run_and_is_saved_for_replay(monkeypatch, tmp_path, status, words):
    out, scenario = tmp_path / "run.h5", THREE_DAYS.updated({"solver": {"name": "highs", "tuned": False}})
    simulate(scenario, out=out)
    earlier = out.read_bytes()

    def fail_after_the_first_day(*_):
        monkeypatch.setattr(Highs, "solve", lambda *_, **__: Result(status, detail="why"))

    with pytest.raises(RunError, match=f"2013-01-08.*{words}.*run-failed-2013-01-08.mps"):
        simulate(scenario, out=out, progress=fail_after_the_first_day)
    assert out.read_bytes() == earlier
    replay = highspy.Highs()
    replay.silent()
    replay.readModel(str(tmp_path / "run-failed-2013-01-08.mps"))
    replay.run()
    assert replay.getObjectiveValue() == pytest.approx(110)


def test_a_time_limit_keeps_the_plan_in_hand_and_does_not_call_it_optimal():
    problem, notices = random_window(0, "onshore", 96), []
    solution = solved(problem, "highs", notices, time_limit_seconds=1e-9, gap=0)
    assert solution.status is Status.LIMIT_WITH_SOLUTION and solution.value > 0
    assert "time_limit_seconds" in notices[0]
    with pytest.raises(RunError, match="time ran out"):
        solved(problem, "highs", time_limit_seconds=1e-9, tuned=False)
