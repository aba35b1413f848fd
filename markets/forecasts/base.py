"""What a forecaster is given, and the one method that it has."""

from abc import ABC, abstractmethod

import numpy as np

from markets.calendar import Calendar
from markets.settlement import Floats


class Feed:
    """The published part of a series. It holds a copy, so the rest cannot be reached from it."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.until = 0
        """The first interval that is not yet published."""
        self._values = np.empty(calendar.intervals)

    def publish(self, truth: Floats, until: int) -> None:
        if until > self.until:
            self._values[self.until : until] = truth[self.until : until]
            self.until = until

    @property
    def values(self) -> Floats:
        """Everything published, with NaN before the data begins."""
        view = self._values[: self.until]
        view.flags.writeable = False
        return view


class Forecaster(ABC):
    @abstractmethod
    def predict(self, feed: Feed, now: int, stop: int) -> Floats:
        """Values for the intervals from `feed.until` to `stop`, or NaN if there is nothing to go on."""

    def expect(self, feed: Feed, now: int, start: int, stop: int) -> Floats:
        """Published values as far as they go, then predicted ones."""
        ahead = self.predict(feed, now, stop) if stop > feed.until else np.empty(0)
        return np.concatenate([feed.values[start:stop], ahead[max(start - feed.until, 0) :]])
