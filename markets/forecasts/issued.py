"""The user's own forecasts, each usable from the moment it was issued."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from markets.calendar import Integers
from markets.forecasts.base import Feed, Forecaster
from markets.forecasts.simple import Persistence
from markets.series import TimeSeries
from markets.settlement import Floats


class Issues(NamedTuple):
    """Rows sorted by the time that they are for, then by the time of issue."""

    time_s: Integers
    issued_s: Integers
    values: Floats
    step_s: int

    def earliest_issue_s(self, time_s: Integers) -> Floats:
        """When each of these moments was first forecast, or infinity if it never was."""
        row_s = time_s - (time_s - self.time_s[0]) % self.step_s
        rows = np.searchsorted(self.time_s, row_s).clip(max=len(self.time_s) - 1)
        return np.where(self.time_s[rows] == row_s, self.issued_s[rows], np.inf)


class Issued(Forecaster):
    """The latest issue for each interval. Where there is none, persistence stands in, with a notice."""

    def __init__(self, issues: Issues, name: str, notify: Callable[[str], None]) -> None:
        self._issues, self._notify = issues, notify
        self._notice = (
            f"{name}: where none was issued in time, if only for the look-ahead, persistence stood in"
        )

    def predict(self, feed: Feed, now: int, stop: int) -> Floats:
        calendar, (time_s, issued_s, values, step_s) = feed.calendar, self._issues
        now_s, start_s, stop_s = (calendar.start_s + at * calendar.step_s for at in (now, feed.until, stop))
        first_s = start_s - int(start_s - time_s[0]) % step_s
        rows = np.arange(*np.searchsorted(time_s, [first_s, stop_s]))
        rows = rows[issued_s[rows] <= now_s]
        latest = np.full(-((first_s - stop_s) // step_s), np.nan)
        latest[(time_s[rows] - first_s) // step_s] = values[rows]
        ahead = TimeSeries(first_s, step_s, latest).resample(start_s, calendar.step_s, stop - feed.until)
        missing = np.isnan(ahead)
        if missing[max(calendar.day_starts[calendar.day_of[now] + 1] - feed.until, 0) :].any():
            self._notify(self._notice)
        return np.where(missing, Persistence().predict(feed, now, stop), ahead)
