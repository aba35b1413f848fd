"""Checks of delivered intervals against conservation of energy and the limits.

They restate the physics in terms of losses and share no code with what they check.
"""

from battery.arrays import Floats
from battery.compiled import compiled

FAULTS = (
    "",
    "the state of charge left its limits",
    "battery power exceeded its faded rating",
    "the battery made energy",
    "curtailment is negative or exceeds the wind",
    "the cable is overloaded",
    "wind, batteries, losses and the meter do not balance",
)
_TOLERANCE = 1e-7


@compiled
def audit_battery(
    power_mw: Floats,
    soc: Floats,
    step_hours: float,
    capacity_mwh: float,
    rating_mw: float,
    soc_min: float,
    soc_max: float,
) -> tuple[int, int, float, float]:
    """Returns an index into FAULTS, the interval at fault, and the MWh into and out of the cells.

    `soc` starts with the opening state of charge.
    """
    charged_mwh = discharged_mwh = 0.0
    for t in range(len(power_mw)):
        stored_mwh = (soc[t + 1] - soc[t]) * capacity_mwh
        if not soc_min - _TOLERANCE <= soc[t + 1] <= soc_max + _TOLERANCE:
            return 1, t, 0.0, 0.0
        if not abs(power_mw[t]) <= rating_mw * (1 + _TOLERANCE):
            return 2, t, 0.0, 0.0
        if not stored_mwh + power_mw[t] * step_hours <= _TOLERANCE * capacity_mwh:
            return 3, t, 0.0, 0.0
        charged_mwh += max(stored_mwh, 0.0)
        discharged_mwh += max(-stored_mwh, 0.0)
    return 0, 0, charged_mwh, discharged_mwh


@compiled
def audit_network(
    wind_mw: Floats,
    site_mw: Floats,
    cable_mw: Floats,
    sent_mw: Floats,
    meter_mw: Floats,
    cable_efficiency: float,
    line_efficiency: float,
) -> tuple[int, int]:
    """Returns an index into FAULTS and the interval at fault."""
    for t in range(len(wind_mw)):
        slack_mw = _TOLERANCE * (1 + wind_mw[t] + abs(site_mw[0, t]) + abs(site_mw[1, t]))
        used_wind_mw = sent_mw[t] - site_mw[1, t]
        if not -slack_mw <= used_wind_mw <= wind_mw[t] + slack_mw:
            return 4, t
        into_cable_mw = sent_mw[t] if sent_mw[t] > 0 else -sent_mw[t] / cable_efficiency
        if not into_cable_mw <= cable_mw[t] + slack_mw:
            return 5, t
        into_line_mw = meter_mw[t] / line_efficiency if meter_mw[t] > 0 else -meter_mw[t]
        lost_mw = into_cable_mw * (1 - cable_efficiency) + into_line_mw * (1 - line_efficiency)
        if not abs(used_wind_mw + site_mw[0, t] + site_mw[1, t] - lost_mw - meter_mw[t]) <= slack_mw:
            return 6, t
    return 0, 0
