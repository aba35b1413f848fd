"""Schmalstieg's law against the blast-lite package, on a year of daily cycles.

blast-lite needs an older numpy than windbank does, so it runs in an environment of its own:

    python -m venv .venv-blast && .venv-blast/bin/pip install blast-lite
    python benchmarks/ageing_peers.py .venv-blast/bin/python
"""

import argparse
import json
import subprocess

import numpy as np

from battery.ageing import age
from battery.spec import Battery
from battery.state import BatteryState

DAYS = 365
# The lowest and highest state of charge of each day's cycle, and the temperature in Celsius.
CASES = ((0.30, 0.85, 25.0), (0.45, 0.55, 25.0), (0.05, 0.95, 25.0), (0.30, 0.85, 40.0))
PEER = """
import json, sys
import numpy as np
from blast.models import Nmc111_Gr_Sanyo2Ah_Battery

soc, celsius, days = json.load(sys.stdin)
cell, seconds = Nmc111_Gr_Sanyo2Ah_Battery(), np.linspace(0, 86400, len(soc))
for day in range(days):
    cell.update_battery_state(seconds + day * 86400, np.array(soc), np.full(len(soc), celsius))
print(1 - cell.outputs["q"][-1])
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python", help="a Python that has blast-lite")
    peer = [parser.parse_args().python, "-c", PEER]
    print("| Daily cycle | °C | Our fade | blast-lite's |\n|---|---:|---:|---:|")
    for low, high, celsius in CASES:
        soc = np.interp(np.arange(25), [0, 2, 6, 17, 20, 24], [low, low, high, high, low, low])
        battery, state = Battery(ageing="schmalstieg", temperature_c=celsius), BatteryState(low)
        for _ in range(DAYS):
            state = age(battery, state, soc, (high - low) * state.health, 1.0)
        theirs = subprocess.check_output(peer, input=json.dumps([soc.tolist(), celsius, DAYS]), text=True)
        print(f"| {low:.0%} to {high:.0%} | {celsius:.0f} | {state.fade:.2%} | {float(theirs):.2%} |")


if __name__ == "__main__":
    main()
