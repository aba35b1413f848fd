"""What every solver is given, and what it returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from battery.arrays import Floats
from battery.curves import Curves
from battery.network import SITES, Network, route_series
from markets.settlement import export_target_mw


class Storage(NamedTuple):
    """One battery as an optimiser sees it."""

    site: int
    curves: Curves
    capacity_mwh: float
    soc: float
    available: Floats
    vom_per_mwh: float = 0.0
    wear_per_mwh: float = 0.0
    """Paid on energy into the cells beyond `free_mwh`."""
    free_mwh: float = 0.0
    end_value_per_mwh: float = 0.0
    reserve_soc: float = 0.0
    reserve_pay: Floats | None = None
    """Earned in each interval that ends at or above `reserve_soc`."""


class Problem(NamedTuple):
    """One window: maximise what the batteries add to the same plant without them."""

    step_hours: float
    price: Floats
    wind_mw: Floats
    cable_mw: Floats
    position_mw: Floats
    penalty_per_mwh: Floats
    network: Network
    storages: tuple[Storage, ...]

    @property
    def target_mw(self) -> Floats:
        return export_target_mw(self.price, self.position_mw, self.penalty_per_mwh)

    def part(self, span: slice) -> "Problem":
        """Some of the intervals, with no storage."""
        market = self.position_mw[span], self.penalty_per_mwh[span]
        series = self.price[span], self.wind_mw[span], self.cable_mw[span], *market
        return Problem(self.step_hours, *series, self.network, ())

    def revenue(self, power_mw: Floats | None = None) -> Floats:
        """Each interval's revenue with one row of power for each storage, or with none running."""
        count = len(self.price)
        site_mw, sent_mw, meter_mw = np.zeros((len(SITES), count)), np.empty(count), np.empty(count)
        if power_mw is not None:
            site_mw[[storage.site for storage in self.storages]] = power_mw
        route_series(self.wind_mw, site_mw, self.cable_mw, self.target_mw, *self.network, sent_mw, meter_mw)
        deviation_mw = np.abs(meter_mw - self.position_mw)
        return (self.price * meter_mw - self.penalty_per_mwh * deviation_mw) * self.step_hours

    def value(self, power_mw: Floats, soc: Floats) -> float:
        """The objective of a schedule, from the physics and not from any solver."""
        total = float((self.revenue(power_mw) - self.revenue()).sum())
        for storage, path in zip(self.storages, soc, strict=True):
            stored_mwh = np.diff(path, prepend=storage.soc) * storage.capacity_mwh
            total += storage.vom_per_mwh * stored_mwh[stored_mwh < 0].sum()
            total -= storage.wear_per_mwh * max(stored_mwh[stored_mwh > 0].sum() - storage.free_mwh, 0.0)
            total += storage.end_value_per_mwh * stored_mwh.sum()
            if storage.reserve_pay is not None:
                total += storage.reserve_pay[path >= storage.reserve_soc - 1e-6].sum()
        return float(total)


class Status(StrEnum):
    """How a solve ended, in the same words for every solver."""

    OPTIMAL = "optimal"
    LIMIT_WITH_SOLUTION = "limit_with_solution"
    LIMIT_WITHOUT_SOLUTION = "limit_without_solution"
    INFEASIBLE = "infeasible"
    TOO_LARGE = "too_large_for_licence"
    ERROR = "error"

    @property
    def has_solution(self) -> bool:
        return self in (Status.OPTIMAL, Status.LIMIT_WITH_SOLUTION)


@dataclass(slots=True)
class Solution:
    """A schedule with one row for each storage, and how it was found."""

    solver: str
    status: Status
    power_mw: Floats = field(default_factory=lambda: np.empty((0, 0)))
    soc: Floats = field(default_factory=lambda: np.empty((0, 0)))
    value: float = np.nan
    gap: float = np.nan
    """Proved distance to the optimum, as a share of the batteries' value. The dynamic programme has none."""
    nodes: int = 0
    rows: int = 0
    columns: int = 0
    build_seconds: float = 0.0
    solve_seconds: float = 0.0
    note: str = ""
    handed_over: bool = False
    """Whether another solver was asked first."""
