"""Annuities and the measures of an investment."""

import numpy as np
from pydantic import Field

from markets.settlement import Floats
from markets.spec import Spec


class Finance(Spec):
    """How investments are paid off. The defaults are the paper's, or worked back from its results."""

    discount_rate: float = Field(0.07, ge=0, le=1)
    """The yearly interest rate."""
    battery_years: int = Field(10, ge=1, le=100)
    """Years over which a battery is paid off. With `[lifetime]`, its `years` count instead."""
    cable_years: int = Field(20, ge=1, le=100)
    """Years over which the cable is paid off."""
    offshore_premium: float = Field(0.2, ge=0)
    """How much dearer an offshore battery is. It applies to each cost key that the battery leaves out."""

    def annuity(self, years: int) -> float:
        """The yearly payment that repays one unit."""
        rate = self.discount_rate
        return rate / (1 - (1 + rate) ** -years) if rate else 1 / years

    def present_value(self, flows: Floats) -> float:
        """The first flow is today's, and each other comes a year after the one before."""
        return float(flows @ (1 + self.discount_rate) ** -np.arange(len(flows), dtype=float))


def internal_rate(flows: Floats) -> float | None:
    """The highest rate at which the flows are worth nothing, if there is one.

    Years with a renewal can make several, and a search from a guess lands on any of them or on none.
    """
    growth = np.roots(flows)
    growth = growth[(growth.imag == 0) & (growth.real > 0)].real
    return float(growth.max() - 1) if len(growth) else None


def payback_years(flows: Floats) -> float | None:
    """When the undiscounted total turns positive for good, with each year's flow spread evenly."""
    total = np.cumsum(flows)
    if total[-1] < 0:
        return None
    owing = np.flatnonzero(total < 0)
    return float(owing[-1] - total[owing[-1]] / flows[owing[-1] + 1]) if len(owing) else 0.0
