"""The best schedule of one battery, with any other battery's power held fixed."""

from typing import NamedTuple

import numpy as np

from battery.arrays import Floats
from battery.network import OFFSHORE
from policies.dp import step
from policies.dp.backward import backward
from policies.dp.forward import forward, walk
from policies.dp.grid import grid_for
from policies.problem import Problem, Storage

# Longer problems keep values only at the seams of their pieces, and compute the rest twice.
MOST_VALUES_HELD = 12_000_000
MOST_PRICE_TRIALS = 25
PRICE_SEARCH_GAP = 2e-5


class Schedule(NamedTuple):
    power: Floats
    """AC power per MWh of capacity."""
    soc: Floats
    value_before_wear: float
    charged_mwh: float
    wear_per_mwh: float
    """The wear price at which this schedule is the best."""


class Programme:
    """One battery's problem. Callers may change rows of `conditions` between solves."""

    def __init__(self, problem: Problem, storage: Storage, levels: int | None = None) -> None:
        self.storage = storage
        self.grid = grid_for(storage.curves, problem.step_hours, levels)
        self.curves = storage.curves.edges, storage.curves.cell, storage.curves.terminal
        self._link = float(storage.site == OFFSHORE), *problem.network, problem.step_hours
        self.conditions = conditions = np.zeros((step.CONDITIONS, len(problem.price)))
        conditions[step.PRICE] = problem.price
        conditions[step.PENALTY] = problem.penalty_per_mwh
        conditions[step.POSITION] = problem.position_mw
        conditions[step.WIND] = problem.wind_mw
        conditions[step.CABLE] = problem.cable_mw
        conditions[step.AVAILABLE] = storage.available
        conditions[step.CAPACITY] = storage.capacity_mwh
        if storage.reserve_pay is not None:
            conditions[step.RESERVE_PAY] = storage.reserve_pay

    def terms(self, wear_per_mwh: float) -> step.Terms:
        return *self._link, self.storage.vom_per_mwh, wear_per_mwh, self.storage.reserve_soc

    def value(self, schedule: Schedule) -> float:
        paid_mwh = max(schedule.charged_mwh - self.storage.free_mwh, 0.0)
        return schedule.value_before_wear - self.storage.wear_per_mwh * paid_mwh

    def solve(self) -> Schedule:
        """Free cycling couples all intervals through one number, so search on its price."""
        free_mwh = self.storage.free_mwh
        less = self.at_wear_price(self.storage.wear_per_mwh)
        if less.charged_mwh >= free_mwh or self.storage.wear_per_mwh == 0:
            return less
        more = self.at_wear_price(0.0)
        if more.charged_mwh <= free_mwh:
            return more
        for _ in range(MOST_PRICE_TRIALS):
            price = (more.value_before_wear - less.value_before_wear) / (more.charged_mwh - less.charged_mwh)
            trial = self.at_wear_price(price)
            above_chord = trial.value_before_wear - less.value_before_wear
            above_chord -= price * (trial.charged_mwh - less.charged_mwh)
            if above_chord <= PRICE_SEARCH_GAP * abs(less.value_before_wear) + 1e-9:
                break
            less, more = (less, trial) if trial.charged_mwh > free_mwh else (trial, more)
        share = (free_mwh - less.charged_mwh) / (more.charged_mwh - less.charged_mwh)
        blend = self.along(less.soc + share * (more.soc - less.soc))
        return max(less, more, blend, key=self.value)._replace(wear_per_mwh=price)

    def at_wear_price(self, wear_per_mwh: float) -> Schedule:
        storage, terms = self.storage, self.terms(wear_per_mwh)
        count, length = self.conditions.shape[1], MOST_VALUES_HELD // len(self.grid.soc)
        starts = range(0, count, length)
        pieces = [np.ascontiguousarray(self.conditions[:, start : start + length]) for start in starts]
        seams = [self.grid.soc * (storage.end_value_per_mwh * storage.capacity_mwh)]
        for piece in pieces[:0:-1]:
            seams.append(backward(piece, terms, *self.curves, *self.grid, seams[-1])[0].copy())

        power, path = np.empty(count), np.empty(count)
        soc, value, charged_mwh = storage.soc, 0.0, 0.0
        for start, piece in zip(starts, pieces, strict=True):
            values = backward(piece, terms, *self.curves, *self.grid, seams.pop())
            piece_path = path[start : start + length]
            gain, mwh = forward(piece, terms, *self.curves, values, soc, power[start:], piece_path)
            soc, value, charged_mwh = float(piece_path[-1]), value + gain, charged_mwh + mwh
        value += wear_per_mwh * charged_mwh + self._end_value(soc)
        return Schedule(power, path, value, charged_mwh, wear_per_mwh)

    def along(self, soc: Floats) -> Schedule:
        power = np.zeros(len(soc))
        value, charged_mwh = walk(
            self.conditions, self.terms(0.0), *self.curves, self.storage.soc, power, soc
        )
        return Schedule(power, soc, value + self._end_value(float(soc[-1])), charged_mwh, np.nan)

    def _end_value(self, soc: float) -> float:
        return (soc - self.storage.soc) * self.storage.capacity_mwh * self.storage.end_value_per_mwh
