import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from markets.errors import InputError
from sim.cli.app import app
from sim.cli.sweep_command import _parse_vary
from sim.studies.sweep import Sweep
from tests.sim.studies.sweep import sites
from tests.sim.studies.sweep.sites import SIZE, stalled_worker

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def invoke(*arguments):
    return CliRunner().invoke(app, ["sweep", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(site, started, name, code):
    shutil.copy(sites.__file__, "own.py")
    command = "-m", "sim", "sweep", site, "--set", "policy.name=own:Unreliable", "--workers", 1, "--json"
    command += "--vary", "policy.fault=none,stall once,raise"
    first = started(*command, **PIPES)
    stalled_worker(site.parent)
    sites.wait_for(lambda: Sweep.load("sweep.jsonl").summary["done"])
    first.send_signal(getattr(signal, name))
    # The worker shares the pipe, so this returns only once the worker has gone too.
    assert "Traceback" not in first.communicate(timeout=60)[1]
    assert first.returncode == code

    second = started(*command, "--resume", **PIPES)
    printed, said = second.communicate()
    assert "Resuming with 1 of 3 cases done" in said
    assert [case["status"] for case in json.loads(printed)["cases"]] == ["done", "done", "failed"]
    assert second.returncode == 1
    assert len(Path("sweep.jsonl").read_text().splitlines()) == 4


def test_tables_keep_text_as_text_and_can_be_written_later(site):
    ran = invoke(
        site, "--vary", "market.currency==1+1,@a", "--seeds", "4,9", "--workers", 1, "--csv", "a.csv"
    )
    assert ran.exit_code == 0
    assert "Battery net P10" in ran.stdout
    assert "Every seed gave the same figures" in ran.stderr
    assert pd.read_csv("a.csv")["market.currency"].tolist() == ["'=1+1", "'@a"]
    assert invoke("sweep.jsonl", "--csv", "b.csv", "--cases-csv", "cases.csv").stdout == ran.stdout
    assert Path("b.csv").read_text() == Path("a.csv").read_text()
    assert pd.read_csv("cases.csv")["seed"].tolist() == [4, 9, 4, 9]
    with pytest.raises(InputError, match="would be lost"):
        invoke(site, "--seeds", 2, "--csv", "sweep.jsonl")


def test_values_split_only_outside_quotes_and_brackets():
    assert _parse_vary(['a = 1, 2.5,false,word,"x,y",[1,2],{b=1,c="}"},o\'b.csv,\'p,q\'']) == {
        "a": [1, 2.5, False, "word", "x,y", [1, 2], {"b": 1, "c": "}"}, "o'b.csv", "p,q"]
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", SIZE], "give KEY=A,B,C"),
        (["--vary", f"{SIZE}=1,,2"], "give KEY=A,B,C"),
        (["--vary", f"{SIZE}=1", "--vary", f"{SIZE}=2"], "given twice"),
        (["--vary", "solver=dp,highs", "--solver", "dp"], "--vary would replace it"),
        (["--seeds", "many"], "give how many"),
        (["--seeds", 2, "--workers", 2, "--scheduler", " "], "not both"),
        (["--seeds", 2, "--csv", "absent/table.csv"], "no folder"),
        (["--seeds", 2, "--out", "absent/sweep.jsonl"], "no folder"),
    ],
)
def test_bad_arguments_are_refused_and_leave_no_file(site, arguments, message):
    with pytest.raises(InputError, match=message):
        invoke(site, *arguments)
    assert not list(Path().glob("*.jsonl"))
