"""Recording a scenario's windows, and choosing among them."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from markets.errors import InputError, WindbankError
from policies.names import name_of
from policies.problem import Problem
from sim.engine.ledger import Ledger
from sim.engine.loop import run_days
from sim.engine.site import Site
from sim.simulation import Watcher, run_site

MOST_WINDOWS = 10_000
GOLDEN_RATIO = (1 + 5**0.5) / 2


class Recorded(NamedTuple):
    start: pd.Timestamp
    problem: Problem


class Recording(NamedTuple):
    windows: list[Recorded]
    """Evenly spaced, in the order of time."""
    total: int
    """How many the run had."""


class _FirstWindowSeen(WindbankError):
    """Ends a run that has done its job."""


def record(site: Site, most: int) -> Recording:
    """Run the scenario, and keep `most` of its windows."""
    kept: list[tuple[int, Problem]] = []
    total, stride = 0, 1

    def keep(start: int, problem: Problem) -> None:
        nonlocal total, stride
        if total % stride == 0:
            kept.append((start, problem))
        total += 1
        # Re-planning every five minutes makes more windows than memory holds.
        if len(kept) > 2 * MOST_WINDOWS:
            del kept[1::2]
            stride *= 2

    if not site.scenario.policy.has_hindsight:
        run_site(site, Watcher(notice=lambda _: None, window=keep))
    if not kept:
        raise InputError(
            f"the policy {name_of(type(site.scenario.policy))!r} gives the solver no windows in this period, "
            "so there is nothing to replay. Use --set policy.name=rolling."
        )
    return Recording([_stamped(site, *kept[place]) for place in evenly(len(kept), most)], total)


def first_window_from(site: Site, day: int) -> Recorded | None:
    """The window that the plant would face if it were new on that day."""
    found = []

    def stop(start: int, problem: Problem) -> None:
        found.append(_stamped(site, start, problem))
        raise _FirstWindowSeen

    later = replace(site, inputs=replace(site.inputs, first_day=day))
    with suppress(_FirstWindowSeen):
        run_days(later, Ledger(site.calendar, day, lambda _: None), lambda: None, stop)
    return found[0] if found else None


def evenly(total: int, most: int) -> list[int]:
    """The middles of equal parts of `range(total)`."""
    count = min(total, most)
    return [(2 * part + 1) * total // (2 * count) for part in range(count)]


def spread_order(count: int) -> list[int]:
    """An order of `range(count)` in which any beginning covers the whole range, so work can stop early."""
    return np.argsort(np.argsort((0.5 + np.arange(count) * GOLDEN_RATIO) % 1)).tolist()


def _stamped(site: Site, start: int, problem: Problem) -> Recorded:
    return Recorded(site.calendar.times(start, start + 1)[0], problem)
