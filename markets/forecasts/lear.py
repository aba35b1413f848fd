"""A lasso-estimated autoregressive model of day-ahead prices (LEAR)."""

from typing import NamedTuple

import numpy as np

from markets.forecasts.base import Feed, Forecaster
from markets.settlement import Floats

REFIT_DAYS = 7
TRAINING_DAYS = (120, 728)
LEAST_TRAINING_DAYS = 21
LAG_DAYS = 14
PENALTY = 0.5
ITERATIONS = 150


class Fit(NamedTuple):
    feature_mean: Floats
    weights: Floats
    target_mean: Floats


class Lear(Forecaster):
    """Each hour of the next day from the last two weeks and the weekday; later days by recursion.

    Prices are measured from the last week's level, in its spread, and damped with asinh. Fits on a short
    and a long past are averaged. They are renewed on fixed days, so a resumed run repeats them.
    """

    def __init__(self) -> None:
        self._fits: tuple[int, list[Fit]] = (-1, [])

    def predict(self, feed: Feed, now: int, stop: int) -> Floats:
        calendar = feed.calendar
        day, last_day = int(calendar.day_of[feed.until]), int(calendar.day_of[stop - 1])
        recent = _by_clock(feed, day - LAG_DAYS, day)
        if not len(recent):
            return np.full(stop - feed.until, np.nan)
        epoch = day - calendar.date(day).toordinal() % REFIT_DAYS
        if self._fits[0] != epoch:
            self._fits = epoch, _fit_all(feed, epoch)

        days = list(_hourly(recent))
        for ahead in range(day, last_day + 1):
            days.append(self._next_day(np.array(days[-LAG_DAYS:]), calendar.date(ahead).weekday()))
        steps = recent.shape[1] // 24
        within_hour = (recent - _hourly(recent).repeat(steps, axis=1))[-7:].mean(axis=0)
        table = np.array(days[len(recent) :]).repeat(steps, axis=1) + within_hour
        return table[calendar.day_of[feed.until : stop] - day, calendar.slot_of[feed.until : stop]]

    def _next_day(self, past: Floats, weekday: int) -> Floats:
        if len(past) < LAG_DAYS or not self._fits[1]:
            return (past[-1] + past[-7:].mean(axis=0)) / 2
        features, level, spread = _features(past[None], np.array([weekday]))
        guesses = [(features - fit.feature_mean) @ fit.weights + fit.target_mean for fit in self._fits[1]]
        return (level + spread * np.sinh(np.clip(np.mean(guesses, axis=0), -5, 5)))[0]


def _by_clock(feed: Feed, first_day: int, stop_day: int) -> Floats:
    """A row for each of these days that has data."""
    table = feed.values[feed.calendar.by_clock[max(first_day, 0) : max(stop_day, 0)]]
    return table[~np.isnan(table).any(axis=1)]


def _hourly(table: Floats) -> Floats:
    return table.reshape(len(table), 24, table.shape[1] // 24).mean(axis=2)


def _features(past: Floats, weekday: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """From an array of samples by days by hours: the features, and each sample's level and spread."""
    week = past[:, -7:].reshape(len(past), -1)
    level = np.median(week, axis=1, keepdims=True)
    spread = np.abs(week - level).mean(axis=1, keepdims=True) + 1e-6
    damped = np.arcsinh((past - level[:, None]) / spread[:, None])
    lags = [damped[:, -1], damped[:, -2], damped[:, -7], damped[:, -7:].mean(axis=1), damped.mean(axis=1)]
    return np.hstack([*lags, np.eye(7)[weekday]]), level, spread


def _fit_all(feed: Feed, day: int) -> list[Fit]:
    table = _hourly(_by_clock(feed, day - max(TRAINING_DAYS) - LAG_DAYS, day))
    count = len(table) - LAG_DAYS
    if count < LEAST_TRAINING_DAYS:
        return []
    past = table[np.arange(count)[:, None] + np.arange(LAG_DAYS)]
    features, level, spread = _features(past, (feed.calendar.date(day).weekday() + np.arange(-count, 0)) % 7)
    target = np.arcsinh((table[LAG_DAYS:] - level) / spread)
    return [_fit(features[-days:], target[-days:]) for days in {min(days, count) for days in TRAINING_DAYS}]


def _fit(features: Floats, target: Floats) -> Fit:
    feature_mean, target_mean = features.mean(axis=0), target.mean(axis=0)
    weights = lasso(features - feature_mean, target - target_mean, PENALTY * 0.1 / np.sqrt(len(features)))
    return Fit(feature_mean, weights, target_mean)


def lasso(features: Floats, target: Floats, penalty: float, iterations: int = ITERATIONS) -> Floats:
    """Minimise half the mean squared error plus `penalty` times the weights' absolute sum.

    All 24 hours share one factorisation in the alternating direction method, which makes a fit take
    milliseconds.
    """
    gram, moment = features.T @ features / len(features), features.T @ target / len(features)
    stiffness = max(penalty, 1e-6) * 10
    inverse = np.linalg.inv(gram + stiffness * np.eye(len(gram)))
    weights, dual = np.zeros_like(moment), np.zeros_like(moment)
    for _ in range(iterations):
        free = inverse @ (moment + stiffness * (weights - dual)) + dual
        dual = np.clip(free, -penalty / stiffness, penalty / stiffness)
        weights = free - dual
    return weights
