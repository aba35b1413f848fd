"""Growth from one year to ten, the cost of checkpoints, and start-up time. It needs a Unix."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from subprocess import DEVNULL
from unittest import mock

from harness import parser_for, print_machine, site_of, time_run

from sim.results.checkpoints import Checkpoints

REPEATS = 5
LONG_RUNS = {
    "100 years on dp": {"solver": "dp", "lifetime.years": 100},
    "1 year on HiGHS": {"solver": "highs"},
}


def loop_seconds(scenario: Path, years: int) -> float:
    site = site_of(scenario, {"solver": "dp", "lifetime.years": years})
    time_run(site)
    return time_run(site, REPEATS).seconds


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


def seconds_and_peak_mb(folder: str, *arguments: str) -> tuple[float, float]:
    """Of a whole command, with compiled code cached in `folder` alone."""
    started = time.perf_counter()
    command, environment = [sys.executable, "-m", "sim", *arguments], os.environ | {"NUMBA_CACHE_DIR": folder}
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=DEVNULL, stderr=DEVNULL)
    _, failed, usage = os.wait4(process.pid, 0)
    if failed:
        sys.exit(f"windbank {' '.join(arguments)} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    scenario = parser_for(__doc__).parse_args().scenario.resolve()
    print_machine()
    year = "run", str(scenario), "--solver", "dp", "--out", "run.h5"
    commands = {"One year": year, "Ten years": (*year, "--set", "lifetime.years=10"), "--help": ("--help",)}
    with tempfile.TemporaryDirectory() as folder:
        print("One year, compiling: {:.2f} s, {:.0f} MB".format(*seconds_and_peak_mb(folder, *year)))
        for label, arguments in commands.items():
            seconds, peak_mb = zip(
                *(seconds_and_peak_mb(folder, *arguments) for _ in range(REPEATS)), strict=True
            )
            print(f"{label}: {median(seconds):.2f} s" + f", {max(peak_mb):.0f} MB" * ("run" in arguments))

    one_s, ten_s = loop_seconds(scenario, 1), loop_seconds(scenario, 10)
    print(f"Without start-up, ten years take {ten_s:.2f} s: {ten_s / one_s:.1f} times as long as one")
    for label, changes in LONG_RUNS.items():
        print(f"Checkpoints, {label}: {checkpoint_share(scenario, changes):.2%} of the run")


if __name__ == "__main__":
    main()
