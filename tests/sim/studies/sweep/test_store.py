"""Resuming, and the sweep's file."""

import json
import shutil
from pathlib import Path

import pytest

from markets.errors import InputError
from sim import Scenario, sweep
from sim.files import locked
from sim.studies.sweep import Sweep, study
from sim.studies.sweep.case import run_case
from tests.sim.studies.sweep.sites import SIZE, prices

FORMAT_1 = Path(__file__).with_name("format-1.jsonl")
OUT = Path("sweep.jsonl")


@pytest.fixture
def ran(monkeypatch):
    """The numbers of the cases that were run. They run in this process, which is quicker to start."""
    numbers = []

    def run_here(cases, _):
        for case in cases:
            numbers.append(case.number)
            yield run_case(case)

    monkeypatch.setattr(study, "run_locally", run_here)
    return numbers


def resumed(site, sizes=(1, 2, 3), changes=None, **options):
    return sweep(Scenario.from_toml(site, changes), {SIZE: sizes}, out=OUT, **{"resume": True} | options)


def test_resuming_does_only_what_is_torn_failed_or_missing(site, ran):
    whole = resumed(site, (1, 2, 3, 4))
    header, first, _, third, _ = OUT.read_text().splitlines(keepends=True)
    OUT.write_text(header + first + '{"case": 1, "status": "failed", "error": "why"}\n' + third[:70])
    assert Sweep.load(OUT).cases["status"].tolist() == ["done", "failed", "pending", "pending"]
    ran.clear()
    assert resumed(site, (1, 2, 3, 4)).summary == whole.summary == Sweep.load(OUT).summary
    resumed(site, (1, 2, 3, 4))
    assert ran == [1, 2, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"changes": {"battery.onshore.soc_min": 0.2}}, "battery.onshore.soc_min changed"),
        ({"sizes": (1, 3, 2)}, "the varied values changed"),
        ({"seeds": 2}, "the seeds changed"),
        ({"resume": False}, "add --resume"),
    ],
)
def test_another_sweep_is_refused_and_the_file_kept(site, ran, change, message):
    resumed(site)
    before = OUT.read_bytes()
    with pytest.raises(InputError, match=message):
        resumed(site, **change)
    assert OUT.read_bytes() == before


def test_changed_data_is_refused(site, ran):
    resumed(site)
    prices(swing=40.01).to_csv("prices.csv")
    with pytest.raises(InputError, match="the input data changed"):
        resumed(site)


def test_a_changed_policy_is_refused(site, ran):
    code = "from policies import RollingHorizon\nclass Mine(RollingHorizon):\n    pass\n"
    Path("swept_policy.py").write_text(code)
    resumed(site, changes={"policy.name": "swept_policy:Mine"})
    Path("swept_policy.py").write_text(code.replace("pass", "horizon_hours: int = 48"))
    with pytest.raises(InputError, match="the code of the policy changed"):
        resumed(site, changes={"policy.name": "swept_policy:Mine"})


def test_two_sweeps_cannot_write_one_file(site):
    with locked(OUT), pytest.raises(InputError, match="is writing"):
        resumed(site)


def test_a_file_of_format_1_opens():
    result = Sweep.load(FORMAT_1)
    stored = [json.loads(line)["battery_net"] for line in FORMAT_1.read_text().splitlines()[1:]]
    assert result.varied == {SIZE: [1, 2]}
    assert result.cases["battery_net"].tolist() == stored
    assert result.table["battery_net_p50"][1] == pytest.approx((stored[2] + stored[3]) / 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "newer windbank"),
        ('"seeds": [0, 1]', '"seeds": 2', "damaged"),
        ('"varied": {', '"varied": {"a": 1, ', "damaged"),
        ('"battery_net": ', '"battery_net": "much", "was": ', "damaged"),
        ('"status": "done"', '"status": "gone"', "damaged"),
        ('{"kind"', "{kind", "not a sweep's file"),
    ],
)
def test_a_newer_or_damaged_file_gets_a_message(tmp_path, old, new, message):
    path = Path(shutil.copy(FORMAT_1, tmp_path))
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        Sweep.load(path)
