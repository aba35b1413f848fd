"""The capacity market, equations (27)-(29)."""

from typing import Literal

from pydantic import Field

from markets.spec import Spec


class CapacityRules(Spec):
    """Who is credited with how much, once `market.capacity` gives a price."""

    managed_by: Literal["self", "iso"] = "self"
    """An ISO-managed battery is paid every day; a self-managed one for the time it can discharge."""
    duration_hours: float = Field(4.0, gt=0)
    """How long the battery must be able to hold its credited power."""
    accreditation: float = Field(1.0, ge=0, le=1)
    """The share of that power which the market credits."""
    wind_credit: float = Field(0.38, ge=0, le=1)
    """The share of wind capacity which the market credits."""
    margin_soc: float = Field(0.01, ge=1e-4, lt=1)
    """How far above `soc_min` a self-managed battery must end an interval to count as available."""
    derate_with_fade: bool = False
    """Credit a battery's faded capacity. The paper credits its rating."""

    def battery_credit_mw(self, usable_mwh: float, power_mw: float) -> float:
        return self.accreditation * min(usable_mwh / self.duration_hours, power_mw)
