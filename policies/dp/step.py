"""One interval as the dynamic programme sees it: what a move pays, and where that pay has a kink."""

from typing import NamedTuple

import numpy as np

from battery.arrays import Floats
from battery.compiled import inlined
from battery.network import Network, downstream, offshore_limits, route, upstream

# Rows of the table of conditions, which has a column for each interval.
PRICE, PENALTY, POSITION, WIND, CABLE, OTHER, AVAILABLE, CAPACITY, EXTRA_WEAR, RESERVE_PAY = range(10)
CONDITIONS = 10
MOST_KINKS = 10

# Is offshore, cable and line efficiency, step in hours, O&M and wear per MWh, the reserve's state of charge.
Terms = tuple[float, float, float, float, float, float, float]


class Step(NamedTuple):
    offshore: bool
    network: Network
    hours: float
    price: float
    penalty: float
    position_mw: float
    target_mw: float
    wind_mw: float
    cable_mw: float
    other_mw: float
    capacity_mwh: float
    vom_per_mwh: float
    wear_per_mwh: float
    reserve_soc: float
    reserve_pay: float
    lowest: float
    """The least AC power allowed, per MWh of capacity."""
    highest: float


@inlined
def step_at(conditions: Floats, t: int, terms: Terms) -> Step:
    offshore, cable_efficiency, line_efficiency, hours, vom, wear, reserve_soc = terms
    price, penalty, position_mw = conditions[PRICE, t], conditions[PENALTY, t], conditions[POSITION, t]
    wind_mw, cable_mw, capacity_mwh = conditions[WIND, t], conditions[CABLE, t], conditions[CAPACITY, t]
    lowest_mw, highest_mw = -np.inf, np.inf
    if offshore:
        lowest_mw, highest_mw = offshore_limits(wind_mw, cable_mw, cable_efficiency)
    if not conditions[AVAILABLE, t]:
        lowest_mw = highest_mw = 0.0
    return Step(
        offshore > 0,
        Network(cable_efficiency, line_efficiency),
        hours,
        price,
        penalty,
        position_mw,
        np.inf if price >= penalty else -np.inf if price < -penalty else position_mw,
        wind_mw,
        cable_mw,
        conditions[OTHER, t],
        capacity_mwh,
        vom,
        wear + conditions[EXTRA_WEAR, t],
        reserve_soc,
        conditions[RESERVE_PAY, t],
        lowest_mw / capacity_mwh,
        highest_mw / capacity_mwh,
    )


@inlined
def payoff(step: Step, cell: float, terminal: float) -> float:
    """The whole plant's revenue less this battery's running costs, at powers per MWh of capacity."""
    own_mw = terminal * step.capacity_mwh
    offshore_mw = own_mw if step.offshore else step.other_mw
    onshore_mw = step.other_mw if step.offshore else own_mw
    _, meter_mw = route(step.wind_mw, offshore_mw, onshore_mw, step.cable_mw, step.target_mw, step.network)
    cost = (step.vom_per_mwh * max(cell, 0.0) - step.wear_per_mwh * min(cell, 0.0)) * step.capacity_mwh
    return (step.price * meter_mw - step.penalty * abs(meter_mw - step.position_mw) - cost) * step.hours


@inlined
def find_kinks(step: Step, kinks: Floats) -> int:
    """Write the AC powers, per MWh, at which the network's pay bends or ends. Returns how many."""
    cable_efficiency, line_efficiency = step.network
    position_mw = upstream(step.position_mw, line_efficiency)
    most_import_mw = -step.cable_mw * cable_efficiency
    count = 0
    for all_wind in (True, False):
        if step.target_mw == (-np.inf if all_wind else np.inf):
            continue
        wind_mw = step.wind_mw if all_wind else 0.0
        if step.offshore:
            kinks[count] = -wind_mw
            kinks[count + 1] = upstream(-step.other_mw, cable_efficiency) - wind_mw
            kinks[count + 2] = step.cable_mw - wind_mw if all_wind else most_import_mw
            kinks[count + 3] = upstream(position_mw - step.other_mw, cable_efficiency) - wind_mw
            count += 4 if step.penalty > 0 else 3
        else:
            sent_mw = min(max(step.other_mw + wind_mw, most_import_mw), step.cable_mw)
            kinks[count] = -downstream(sent_mw, cable_efficiency)
            kinks[count + 1] = position_mw + kinks[count]
            count += 2 if step.penalty > 0 else 1
    for index in range(count):
        kinks[index] /= step.capacity_mwh
    if step.offshore:
        kinks[count], kinks[count + 1] = step.lowest, step.highest
        count += 2
    return count
