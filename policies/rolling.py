"""Optimise each window, and carry out its first day."""

import numpy as np

from policies.base import Policy
from policies.wear import price_wear
from policies.window import BatteryView, Plan, Window

LOW_QUANTILE, HIGH_QUANTILE = 0.15, 0.9


class RollingHorizon(Policy):
    """The paper's model over a moving window, on the scenario's solver."""

    def plan(self, window: Window) -> Plan:
        storages = []
        for battery in window.batteries:
            wear_per_mwh, free_mwh = price_wear(self.wear, window, battery)
            end_value = value_of_stored_energy(self, window, battery, 0.0 if free_mwh else wear_per_mwh)
            storages.append(battery.storage(wear_per_mwh, free_mwh, end_value))
        solution = window.solver.solve(window.problem(tuple(storages)))
        return Plan(solution.power_mw, solution.soc)


def value_of_stored_energy(
    policy: Policy, window: Window, battery: BatteryView, wear_per_mwh: float
) -> float:
    """On "auto", the lesser of what a MWh would cost to put in and fetch when taken out, on a day like the
    window's last. Nothing is worth anything once the period is over."""
    if policy.end_value != "auto":
        return policy.end_value
    if window.stop == window.calendar.intervals:
        return 0.0
    last_day = window.price[-round(24 / window.step_hours) :]
    low, high = np.quantile(last_day, [LOW_QUANTILE, HIGH_QUANTILE])
    gentle = battery.curves.cell.shape[1] // 2 + 1
    efficiency = float(np.mean(battery.curves.terminal[:, gentle] / battery.curves.cell[:, gentle]))
    return max(min(low / efficiency + wear_per_mwh, high * efficiency - battery.spec.vom_per_mwh), 0.0)
