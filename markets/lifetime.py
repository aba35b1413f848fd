"""A long life made of the data's years."""

from typing import Literal

import numpy as np
from pydantic import Field

from markets.calendar import Calendar, Integers, anniversary
from markets.errors import InputError
from markets.settlement import Floats
from markets.spec import Spec


class Lifetime(Spec):
    """Run for more years than the data has. The data's years count from `start`."""

    years: int = Field(25, ge=1, le=100)
    """How many years to simulate."""
    order: Literal["repeat", "resample"] = "repeat"
    """Take the data's years in turn, or draw them at random from the scenario's seed."""
    escalation: float = Field(0.0, ge=-0.5, le=0.5)
    """The yearly rise in energy and capacity prices."""


def stretch(
    data: Calendar, first_day: int, lifetime: Lifetime, seed: int
) -> tuple[Calendar, Integers, Integers, Floats]:
    """The life's calendar, the data's day and interval behind each of its own, and each day's escalation.

    Days before `first_day` are history and stay as they are. Each later one takes the same date and local
    time from its year of data, so prices and wind stay together and clock changes fall where they should.
    """
    start, whole_years = data.date(first_day), data.whole_years_from(first_day)
    if whole_years < 1:
        raise InputError(
            f"lifetime needs a whole year of data, but there is only {start} to {data.date(data.days - 1)}"
        )
    sources = np.arange(lifetime.years) % whole_years
    if lifetime.order == "resample":
        sources = np.random.default_rng((seed, 1)).integers(whole_years, size=lifetime.years)

    life = Calendar(
        data.timezone, data.first_day, (anniversary(start, lifetime.years) - data.first_day).days, data.step_s
    )
    days, growth = list(range(first_day)), [1.0] * first_day
    for year, source in enumerate(sources.tolist()):
        for day in range(len(days), (anniversary(start, year + 1) - data.first_day).days):
            # A year that starts on the 28th for want of a 29 February must not reach into the history.
            days.append(max((anniversary(life.date(day), source - year) - data.first_day).days, first_day))
            growth.append((1 + lifetime.escalation) ** year)
    day_map = np.minimum(days, data.days - 1)

    own_starts, data_starts = np.array(life.day_starts), np.array(data.day_starts)
    same_length = (np.diff(own_starts) == np.diff(data_starts)[day_map])[life.day_of]
    by_place = np.arange(life.intervals) + (data_starts[day_map] - own_starts[:-1])[life.day_of]
    by_clock = data.by_clock[day_map[life.day_of], life.slot_of]
    return life, day_map, np.where(same_length, by_place, by_clock), np.array(growth)
