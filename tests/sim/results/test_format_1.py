"""A file as the first release wrote it. Never write it again: later releases must open this very one."""

from pathlib import Path

import h5py
import pytest

from sim import Run
from sim.results.repeating import stored_scenario
from sim.simulation import Watcher, prepare, run_site
from tests.sim.accounts import assert_books_balance

FORMAT_1 = Path(__file__).with_name("format-1.h5")


def test_it_opens_whole():
    run = Run.load(FORMAT_1)
    with h5py.File(FORMAT_1) as file:
        assert file.attrs["format_version"] == 1
        for name in ("intervals", "days", "windows", "events"):
            table = getattr(run, name)
            assert set(file[name]) <= {"time", *table} and len(table) == len(file[name]["time"]) > 0
        assert run.intervals["revenue"].tolist() == file["intervals/revenue"][()].tolist()
    assert (run.summary["design"], run.summary["intervals"], run.summary["synthetic"]) == ("hybrid", 47, True)
    assert_books_balance(run)


def test_it_can_be_reported_and_repeated():
    stored = Run.load(FORMAT_1)
    assert {"dispatch", "waterfall"} <= stored.figures().keys()
    again = run_site(prepare(*stored_scenario(FORMAT_1, {})), Watcher())
    assert again.summary["battery_net"] == pytest.approx(stored.summary["battery_net"], rel=1e-3)
