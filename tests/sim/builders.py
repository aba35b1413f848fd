"""Small scenarios on made-up series. Keys in `changes` are dotted, as for `Scenario.updated`."""

import numpy as np
import pandas as pd

from policies import Idle, Plan, Policy
from sim import Scenario, simulate

NEW_YORK = "America/New_York"
DESIGNS = {
    "no battery": {"battery": None},
    "onshore": {"battery": {"onshore": {}}},
    "offshore": {"battery": {"offshore": {}}},
    "hybrid": {"battery": {"onshore": {"energy_mwh": 0.5}, "offshore": {"energy_mwh": 0.5}}},
}
BATTERY_DESIGNS = list(DESIGNS)[1:]
# It is cheapest at 03:00 and dearest at 18:00.
ONE_SPREAD = [50.0] * 3 + [20.0] + [50.0] * 14 + [100.0] + [50.0] * 5
# On ONE_SPREAD it pays 25 for a full charge and gets 80 back.
PLAIN_BATTERY = {
    "power_mw": 2,
    "efficiency": 0.8,
    "soc_min": 0,
    "soc_max": 1,
    "soc_initial": 0,
    "ageing": "none",
    "vom_per_mwh": 0,
}
TIMINGS = ("simulate_seconds", "solve_seconds", "bound_seconds", "build_seconds")


class Timetable(Policy):
    """Asks every battery for a fixed power at each hour of the clock."""

    power_mw: dict[int, float]

    def plan(self, window):
        return Plan([[self.power_mw.get(hour, 0.0) for hour in window.times.hour]] * len(window.batteries))


def windows_shown(scenario, note, **keys):
    """What `note` makes of each window that an idle policy with these keys is shown."""
    notes = []

    class Onlooker(Idle):
        def plan(self, window):
            notes.append(note(window))
            return super().plan(window)

    return notes, simulate(scenario, Onlooker(**keys))


def series(values, start="2013-01-07", minutes=60):
    times = pd.date_range(start, periods=len(values), freq=f"{minutes}min", tz=NEW_YORK)
    return pd.Series(values, times, dtype=float)


def farm(power_mw, capacity_mw=10):
    return {"capacity_mw": capacity_mw, "power": {"data": power_mw, "unit": "MW"}}


def plain(price=ONE_SPREAD, changes=None):
    """PLAIN_BATTERY alone on shore, for cases that can be worked out on paper."""
    market = {"day_ahead": price if isinstance(price, pd.Series) else series(price)}
    scenario = Scenario(timezone=NEW_YORK, market=market, battery={"onshore": PLAIN_BATTERY}, solver="dp")
    return scenario.updated(changes or {})


def rough_series(days, seed=0, start="2013-01-07", minutes=60):
    """Day-ahead prices that are often negative, wilder real-time prices, and gusty wind."""
    rng, count = np.random.default_rng(seed), days * 1440 // minutes
    price = 40 - 45 * np.cos(2 * np.pi * np.arange(count) * minutes / 1440) + rng.normal(0, 20, count)
    wind_mw = (5 + 6 * np.sin(rng.normal(0, 0.5, count).cumsum())).clip(0, 10)
    values = {"day_ahead": price, "real_time": price + rng.normal(0, 30, count), "wind_mw": wind_mw}
    return {name: series(each.round(2), start, minutes) for name, each in values.items()}


def rough(data, changes=None, real_time=False):
    """A 10 MW farm behind a cable that binds, with the paper's battery on shore."""
    market = {"day_ahead": data["day_ahead"], "real_time": data["real_time"] if real_time else None}
    return Scenario(
        timezone=NEW_YORK,
        market=market,
        wind=farm(data["wind_mw"]),
        cable={"capacity_mw": 8, "efficiency": 0.97},
        line={"efficiency": 0.98},
        solver="dp",
        **DESIGNS["onshore"],
    ).updated(changes or {})


def net(scenario, policy=None):
    return simulate(scenario, policy).summary["battery_net"]


def untimed(summary):
    return {key: value for key, value in summary.items() if key not in TIMINGS}


def assert_same_run(one, other):
    """Every number but the timings is the same, to the last bit."""
    for table in ("intervals", "days", "windows", "events"):
        frames = (getattr(run, table).drop(columns=list(TIMINGS), errors="ignore") for run in (one, other))
        pd.testing.assert_frame_equal(*frames, check_exact=True)
    assert untimed(one.summary) == untimed(other.summary)
