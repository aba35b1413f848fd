"""The interface that every policy has, and the keys that they share."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from markets.forecasts.spec import ORACLES, Forecast
from markets.spec import Spec
from policies.window import Plan, Window

LONGEST_HORIZON_HOURS = 744

Wear = Literal["ignore", "throughput", "calendar", "adaptive"] | Annotated[float, Field(ge=0, le=10)]


class Policy(Spec):
    """Subclass this, declare any parameters as fields, and write `plan`.

    A policy is frozen. What it learns goes in `window.memory`, so that runs resume and repeat exactly.
    """

    has_hindsight: ClassVar[bool] = False
    """Whether each window runs to the end of the period, with every outage known."""

    horizon_hours: int = Field(48, ge=24, le=LONGEST_HORIZON_HOURS)
    """The day to commit plus the look-ahead. 24 is one market day, however long that is."""
    forecast: Forecast = Forecast()
    """Where prices come from. With `"actual"` the policy decides at midnight and knows its whole horizon.
    With any other it bids when the market closes, before prices are published."""
    wind_forecast: Forecast | None = None
    """Where wind comes from. Left out, it is of the same kind as `forecast`, or `"autoregressive"` beside
    `"lear"` or a file."""
    prices_known: bool = False
    """Decide once tomorrow's prices are published, so that only the look-ahead is forecast."""
    wear: Wear = "calendar"
    """How the plan prices ageing: not at all, in full on all throughput, in full beyond the calendar line,
    at a learned price, or at a given share of the full cost."""
    end_value: float | Literal["auto"] = 0.0
    """What each MWh left in the cells at the horizon's end is worth. `"auto"` takes it from the prices."""
    value_availability: bool = False
    """Let the plan earn the self-managed capacity payment by staying above the floor."""
    bid: bool = True
    """Whether the batteries bid day-ahead. If not, they trade only as deviations, at real-time prices."""
    replan_minutes: int | None = Field(None, ge=5, le=1440)
    """Plan again this often within the day."""
    planning_efficiency: float | None = Field(None, gt=0, le=1)
    """Plan with this constant one-way efficiency, whatever the plant's true losses are."""

    @abstractmethod
    def plan(self, window: Window) -> Plan:
        """Decide what the batteries do."""

    @property
    def wind_forecaster(self) -> Forecast:
        return self.wind_forecast or self.forecast.for_wind()

    @property
    def uses_oracle(self) -> bool:
        return self.forecast.name in ORACLES or self.wind_forecaster.name in ORACLES
