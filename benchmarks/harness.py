"""What the speed benchmarks share: the case, and how it is timed."""

import argparse
import logging
import os
import platform
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

# Set before numpy is imported, since every figure is for one thread.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from sim import Run, Scenario
from sim.engine.site import Site
from sim.inputs import read_inputs
from sim.simulation import Watcher, prepare, run_site

LONG_ISLAND = Path(__file__).parent.parent / "examples" / "long-island-2013.toml"


class Timed(NamedTuple):
    seconds: float
    run: Run


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("scenario", type=Path, nargs="?", default=LONG_ISLAND, help="default: %(default)s")
    return parser


def print_machine() -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "numba", "numpy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {packages}\n")


def site_of(path: Path, changes: dict[str, Any]) -> Site:
    logging.disable(logging.WARNING)
    scenario = Scenario.from_toml(path, changes)
    return prepare(scenario, read_inputs(scenario))


def time_run(site: Site, repeats: int = 1) -> Timed:
    """The median of whole runs: the SimPy loop, the tables and the HDF5 file, but not reading the inputs."""
    timings = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(repeats):
            started = time.perf_counter()
            run = run_site(site, Watcher(), Path(folder) / "run.h5")
            timings.append(time.perf_counter() - started)
    return Timed(sorted(timings)[repeats // 2], run)
