"""Growth from one year to ten, the cost of checkpoints, and start-up time. It needs a Unix."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from unittest import mock

from harness import parser_for, print_machine, site_of, time_run

from sim.results.checkpoints import Checkpoints

REPEATS = 5
LONG_RUNS = {
    "100 years on dp": {"solver": "dp", "lifetime.years": 100},
    "1 year on HiGHS": {"solver": "highs"},
}


def seconds_and_peak_mb(scenario: Path, years: int) -> tuple[float, float]:
    site = site_of(scenario, {"solver": "dp", "lifetime.years": years})
    time_run(site)
    seconds = time_run(site, REPEATS).seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def checkpoint_share(scenario: Path, changes: dict[str, object]) -> float:
    """Timed inside one run, since the difference between two runs would be lost in noise."""
    spent, save_if_due = [], Checkpoints.save_if_due

    def timed(checkpoints: Checkpoints) -> None:
        started = time.perf_counter()
        save_if_due(checkpoints)
        spent.append(time.perf_counter() - started)

    with mock.patch.object(Checkpoints, "save_if_due", timed):
        seconds = time_run(site_of(scenario, changes)).seconds
    return sum(spent) / seconds


def command_seconds(folder: str, *arguments: str) -> float:
    """The whole command, with compiled code cached in `folder` alone."""
    started = time.perf_counter()
    command, environment = [sys.executable, "-m", "sim", *arguments], os.environ | {"NUMBA_CACHE_DIR": folder}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    scenario = parser_for(__doc__).parse_args().scenario.resolve()
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        year = "run", str(scenario), "--solver", "dp"
        print(f"A year on dp, the first time, with compilation: {command_seconds(folder, *year):.1f} s")
        for label, arguments in {"A year on dp, later": year, "--help": ("--help",)}.items():
            print(f"{label}: {median(command_seconds(folder, *arguments) for _ in range(REPEATS)):.2f} s")

    # Each in a new process, so that each has its own peak.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        (one_s, one_mb), (ten_s, ten_mb) = pool.map(seconds_and_peak_mb, [scenario] * 2, [1, 10])
    print(f"One year: {one_s:.3f} s, {one_mb:.0f} MB. Ten: {ten_s:.3f} s, {ten_mb:.0f} MB.")
    print(f"Ten years take {ten_s / one_s:.1f} times as long as one.")
    for label, changes in LONG_RUNS.items():
        print(f"Checkpoints, {label}: {checkpoint_share(scenario, changes):.2%} of the run")


if __name__ == "__main__":
    main()
