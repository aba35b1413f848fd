import subprocess
import sys

import pytest

from tests.sim.studies.sweep.sites import write_site


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A scenario file beside its prices, in the current folder."""
    monkeypatch.chdir(tmp_path)
    return write_site(tmp_path)


@pytest.fixture
def started():
    """Starts Python processes, and ends those that are left after the test."""
    processes = []

    def start(*arguments, **options):
        processes.append(subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options))
        return processes[-1]

    yield start
    for process in reversed(processes):
        with process:
            process.kill()
