"""One power flow for all four designs: wind and an offshore battery, the cable, an onshore battery, the line.

All power is in MW and positive towards the grid. The cable's limit holds at whichever end sends.
"""

from typing import NamedTuple

from battery.arrays import Floats
from battery.compiled import compiled, inlined


class Network(NamedTuple):
    cable_efficiency: float
    line_efficiency: float


@inlined
def downstream(power_mw: float, efficiency: float) -> float:
    """Power at the grid end of a link, from that at its far end. The receiving end gets less."""
    return min(power_mw * efficiency, power_mw * (1 / efficiency))


@inlined
def upstream(power_mw: float, efficiency: float) -> float:
    """The inverse of `downstream`."""
    return max(power_mw * efficiency, power_mw * (1 / efficiency))


@inlined
def offshore_limits(wind_mw: float, cable_mw: float, cable_efficiency: float) -> tuple[float, float]:
    """The range of power that the wind and the cable allow an offshore battery."""
    return -wind_mw - cable_mw * cable_efficiency, cable_mw


@inlined
def route(
    wind_mw: float, offshore_mw: float, onshore_mw: float, cable_mw: float, target_mw: float, network: Network
) -> tuple[float, float]:
    """Curtail wind to bring the meter as near its target as can be. Returns power at the cable's offshore
    end and at the meter."""
    cable_efficiency, line_efficiency = network
    wanted_mw = upstream(upstream(target_mw, line_efficiency) - onshore_mw, cable_efficiency)
    least_mw = max(offshore_mw, -cable_mw * cable_efficiency)
    sent_mw = min(max(wanted_mw, least_mw), min(offshore_mw + wind_mw, cable_mw))
    return sent_mw, downstream(downstream(sent_mw, cable_efficiency) + onshore_mw, line_efficiency)


@compiled
def route_series(
    wind_mw: Floats,
    site_mw: Floats,
    cable_mw: Floats,
    target_mw: Floats,
    cable_efficiency: float,
    line_efficiency: float,
    sent_mw: Floats,
    meter_mw: Floats,
) -> None:
    """Fill `sent_mw` and `meter_mw`. `site_mw` has the onshore battery's row, then the offshore one's."""
    network = Network(cable_efficiency, line_efficiency)
    for t in range(len(wind_mw)):
        sent_mw[t], meter_mw[t] = route(
            wind_mw[t], site_mw[1, t], site_mw[0, t], cable_mw[t], target_mw[t], network
        )


# The row of each site wherever arrays hold both.
SITES = ("onshore", "offshore")
OFFSHORE = SITES.index("offshore")
