"""Two workers against one, on 200 one-year cases of the built-in synthetic site.

Run with `python benchmarks/sweep_scaling.py` on two idle cores. Each time is that of the whole command,
with its start-up and its file. The target is a ratio of at least 1.7.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

TARGET = 1.7


def timed_sweep(cases: int, workers: int, out: Path) -> tuple[float, list[dict[str, Any]]]:
    sizes_mwh = ",".join(f"{1 + place / 50:g}" for place in range(cases))
    command = [sys.executable, "-m", "sim", "sweep", "--vary", f"battery.onshore.energy_mwh={sizes_mwh}"]
    command += ["--workers", str(workers), "--out", str(out), "--json"]
    started = time.perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    if ended.returncode:
        sys.exit(ended.stderr)
    return seconds, json.loads(ended.stdout)["cases"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    cases = parser.parse_args().cases
    with tempfile.TemporaryDirectory() as folder:
        timed_sweep(1, 1, Path(folder, "compile.jsonl"))  # fills numba's cache, which neither should pay for
        fixed_seconds, _ = timed_sweep(1, 1, Path(folder, "single.jsonl"))
        one_seconds, by_one = timed_sweep(cases, 1, Path(folder, "one.jsonl"))
        two_seconds, by_two = timed_sweep(cases, 2, Path(folder, "two.jsonl"))
    if by_one != by_two:
        sys.exit("The results depend on the number of workers")
    print(f"A sweep of one case: {fixed_seconds:.1f} s")
    print(f"{cases} cases on one worker: {one_seconds:.1f} s")
    print(f"{cases} cases on two workers: {two_seconds:.1f} s, with identical results")
    print(f"Ratio: {one_seconds / two_seconds:.2f} (target: at least {TARGET})")


if __name__ == "__main__":
    main()
