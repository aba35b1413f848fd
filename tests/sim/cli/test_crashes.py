"""Real processes, stopped by real signals at random moments."""

import os
import random
import signal
import time
from pathlib import Path

import pytest

from sim import Run
from tests.sim.builders import assert_same_run
from tests.sim.commands import settings, start

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

CHANGES = {
    "end": "2013-12-31",
    "policy.forecast": "noisy",
    "policy.wear": "adaptive",
    "battery.onshore.ageing": "rainflow",
    "outages": "[{ of = 'cable', per_year = 40, hours = 30 }]",
}
COMMAND = "run", "--solver", "dp", *settings(CHANGES)
# Saving daily makes a kill likely to land inside a write. The last day never ends, so none comes too late.
PRELUDE = """
import signal, time
from sim.results import checkpoints
signal.signal(signal.SIGINT, signal.default_int_handler)
checkpoints.EVERY_SECONDS = checkpoints.WORK_PER_SAVE = 0
from sim import simulation
simulation.write_record = lambda *_: time.sleep(600)
"""


def saved_days():
    return len(list(Path().glob("*.partial/*.npz")))


@pytest.fixture
def under_way(windbank, tmp_path):
    """Starts the command, and gives its process once it has saved something new."""
    processes = []

    def begin(*arguments):
        before = saved_days()
        processes.append(process := start(*COMMAND, *arguments, folder=tmp_path, prelude=PRELUDE))
        while saved_days() <= before < 365:
            assert process.poll() is None, process.communicate()
            time.sleep(0.005)
        return process

    yield begin
    for process in processes:
        process.kill()
        process.communicate()


def test_kills_and_ctrl_c_harm_no_earlier_result_and_change_no_number(windbank, under_way):
    out, rng = ("--out", "result.h5"), random.Random(0)
    windbank(*COMMAND, *out)
    earlier, unbroken = Path("result.h5").read_bytes(), Run.load("result.h5")
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGINT):
        process = under_way(*out, "--resume")
        time.sleep(rng.uniform(0, 0.03))
        process.send_signal(stop)
        _, err = process.communicate()
        if stop == signal.SIGINT:
            assert process.returncode == 130 and "--resume" in err and "Traceback" not in err
        assert Path("result.h5").read_bytes() == earlier
    assert "Resuming from" in windbank(*COMMAND, *out, "--resume").err
    assert_same_run(Run.load("result.h5"), unbroken)
    assert [each.name for each in Path().iterdir()] == ["result.h5"]


def test_two_runs_cannot_write_one_file_and_a_dead_one_holds_no_lock(windbank, under_way):
    process = under_way()
    second = windbank(*COMMAND, "--out", "run.h5", "--resume")
    assert second.code == 2 and "another run is writing" in second.err
    process.kill()
    process.wait()
    resumed = windbank(*COMMAND, "--resume", "--json")
    assert resumed.json["out"] == "run.h5" and "Resuming from" in resumed.err
