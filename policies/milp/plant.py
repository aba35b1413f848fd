"""The blocks that every formulation shares: the network, the meter and the batteries' running costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from battery.arrays import Floats
from battery.network import OFFSHORE, SITES
from policies.milp.model import Builder, Index, Term, scaled, summed
from policies.problem import Problem, Storage


class Flows(NamedTuple):
    """One battery's variables. Powers are per MWh of capacity."""

    level: Index
    """State of charge above the floor, at the start and after each interval."""
    terminal: list[Term]
    """AC power, positive when discharging."""
    charge: list[Term]
    """Power into the cells."""
    discharge: list[Term]


def wasting_pays(problem: Problem) -> NDArray[np.bool_]:
    """Intervals in which less at the meter can be worth more, so that a solver would invent losses."""
    return problem.price < problem.penalty_per_mwh


def add_network(builder: Builder, problem: Problem, flows: list[Flows]) -> None:
    """Equations (2)-(14) as one network, and the revenue of (1) less that of the plant with no battery."""
    count, (cable_efficiency, line_efficiency) = len(problem.price), problem.network
    terms: list[list[Term]] = [[], []]
    most_out_mw, most_in_mw = np.zeros(len(SITES)), np.zeros(len(SITES))
    for storage, flow in zip(problem.storages, flows, strict=True):
        terms[storage.site] = scaled(flow.terminal, storage.capacity_mwh)
        most_out_mw[storage.site] = storage.curves.terminal.max() * storage.capacity_mwh
        most_in_mw[storage.site] = -storage.curves.terminal.min() * storage.capacity_mwh

    # Tight bounds matter, since they are the big-M of the direction binaries. Where the price is
    # negative even after the penalty, no wind is worth sending ashore.
    useful_wind_mw = np.where(problem.price < -problem.penalty_per_mwh, 0.0, problem.wind_mw)
    most_ashore_mw = np.minimum(problem.cable_mw, useful_wind_mw + most_out_mw[OFFSHORE])
    most_seaward_mw = np.minimum(problem.cable_mw, most_in_mw[OFFSHORE] / cable_efficiency)
    most_sold_mw = most_ashore_mw + most_out_mw.sum()
    most_bought_mw = np.full(count, most_in_mw.sum() / (cable_efficiency * line_efficiency))

    wind = builder.add("wind_used_mw", count, upper=problem.wind_mw)
    ashore = builder.add("cable_ashore_mw", count, upper=most_ashore_mw)
    seaward = builder.add("cable_seaward_mw", count, upper=most_seaward_mw)
    sold = builder.add("sold_mw", count, upper=most_sold_mw)
    bought = builder.add("bought_mw", count, upper=most_bought_mw)
    offshore: list[Term] = [(wind, 1), (ashore, -1), (seaward, cable_efficiency)]
    builder.require("offshore_balance", offshore + terms[1], 0, 0)
    onshore: list[Term] = [(ashore, cable_efficiency), (seaward, -1)]
    onshore += [(sold, -1 / line_efficiency), (bought, line_efficiency)]
    builder.require("onshore_balance", onshore + terms[0], 0, 0)

    wasteful = wasting_pays(problem)
    if line_efficiency < 1:
        _one_way(builder, "meter", wasteful, sold, most_sold_mw, bought, most_bought_mw)
    if cable_efficiency < 1 and most_in_mw[OFFSHORE]:
        _one_way(builder, "cable", wasteful, ashore, most_ashore_mw, seaward, most_seaward_mw)

    builder.reward(
        [(sold, problem.price * problem.step_hours), (bought, -problem.price * problem.step_hours)]
    )
    bound = problem.penalty_per_mwh > 0
    deviation = builder.add("deviation_mw", (int(bound.sum()), 2))
    position_mw = problem.position_mw[bound]
    builder.require(
        "position", [(sold[bound], 1), (bought[bound], -1), (deviation, [1, -1])], position_mw, position_mw
    )
    builder.reward([(deviation, -problem.penalty_per_mwh[bound, None] * problem.step_hours)])
    builder.constant -= float(problem.revenue().sum())


def _one_way(
    builder: Builder,
    name: str,
    where: NDArray[np.bool_],
    out: Index,
    most_out: Floats,
    back: Index,
    most_back: Floats,
) -> None:
    outward = builder.add(f"{name}_outward", int(where.sum()), upper=1, integer=True)
    builder.require(f"{name}_out_only", [(out[where], 1), (outward, -most_out[where])], upper=0)
    builder.require(
        f"{name}_back_only", [(back[where], 1), (outward, most_back[where])], upper=most_back[where]
    )


def add_operation(builder: Builder, problem: Problem, storage: Storage, flows: Flows) -> None:
    """Outages, variable O&M, wear beyond the free allowance, (22) and (26), and what stored energy earns."""
    site, mwh = SITES[storage.site], storage.capacity_mwh * problem.step_hours
    out = storage.available == 0
    builder.require(f"{site}_outage", [(i[out], c) for i, c in flows.charge + flows.discharge], upper=0)
    builder.reward(scaled(flows.discharge, -storage.vom_per_mwh * mwh))
    if storage.free_mwh > 0:
        paid = builder.add(f"{site}_paid_wear_mwh", 1)
        allowance = [*summed(scaled(flows.charge, mwh)), (paid, -1)]
        builder.require(f"{site}_free_cycling", allowance, upper=storage.free_mwh)
        builder.reward([(paid, -storage.wear_per_mwh)])
    else:
        builder.reward(scaled(flows.charge, -storage.wear_per_mwh * mwh))
    end_value = storage.end_value_per_mwh * storage.capacity_mwh
    builder.reward([(flows.level[-1:], end_value), (flows.level[:1], -end_value)])
    if storage.reserve_pay is not None:
        ready = builder.add(f"{site}_ready", len(out), upper=1, integer=True)
        margin = storage.reserve_soc - storage.curves.soc_min
        builder.require(f"{site}_reserve", [(flows.level[1:], 1), (ready, -margin)], lower=0)
        builder.reward([(ready, storage.reserve_pay)])


def add_start(builder: Builder, storage: Storage, flows: Flows) -> None:
    """Equation (A.5)."""
    level = storage.soc - storage.curves.soc_min
    builder.require(f"{SITES[storage.site]}_start", [(flows.level[:1], 1)], level, level)
