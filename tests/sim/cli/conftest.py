import json
import sys
from typing import NamedTuple

import pytest

from sim.cli import main
from tests.sim.builders import ONE_SPREAD, PLAIN_BATTERY, series


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def windbank(tmp_path, monkeypatch, capfd):
    """Calls the command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["windbank", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capfd.readouterr())

    return call


@pytest.fixture
def site(tmp_path):
    """A scenario file in a folder of its own, on which the battery earns 55 on each of two days."""
    path = tmp_path / "study" / "site.toml"
    (path.parent / "data").mkdir(parents=True)
    series(ONE_SPREAD * 2).rename("price").to_csv(path.parent / "data/prices.csv", index_label="time")
    battery = "".join(f"{key} = {value!r}\n" for key, value in PLAIN_BATTERY.items())
    path.write_text(
        'timezone = "America/New_York"\nsolver = "dp"\n'
        f"[market]\nday_ahead = 'data/prices.csv'\n[battery.onshore]\n{battery}"
    )
    return path
