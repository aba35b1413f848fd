"""The `windbank` command as a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def start(*arguments, folder, prelude="", **options):
    """A real process. `prelude` is Python that it runs first."""
    code = f"{prelude}\nfrom sim.cli import main\nmain()"
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def settings(changes):
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
