"""Ageing laws and renewal. They hold no state: each takes a `BatteryState` and returns the next."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from battery import rainflow
from battery.arrays import Floats
from battery.cell import open_circuit_v
from battery.cycle_life import cycles_to_end_of_life
from battery.spec import Battery
from battery.state import BatteryState

SCHMALSTIEG_CELL_AH = 2.15


def age(battery: Battery, state: BatteryState, soc: Floats, charged_mwh: float, days: float) -> BatteryState:
    """The state after `days` in which `charged_mwh` went into the cells along the trace `soc`.

    The trace is evenly spaced and starts with the opening state of charge. That share is kept as capacity
    shrinks, so the caller books the energy that goes with the lost capacity.
    """
    closed, turns = state.closed_cycle_fade, state.open_turns
    calendar = state.calendar_fade + battery.calendar_fade_per_day * days
    if battery.ageing == "schmalstieg":
        calendar, cycle = _schmalstieg(battery, state, soc, days)
    elif battery.ageing == "rainflow":
        depths, turns = rainflow.count(turns, soc.tolist())
        closed += _fade_of_cycles(battery, depths)
        cycle = closed + _fade_of_cycles(battery, (abs(b - a) for a, b in pairwise(turns))) / 2
    else:
        cycle = state.cycle_fade + battery.cycle_fade_per_mwh * charged_mwh
    fade = max(calendar, cycle) if battery.ageing == "larger" else calendar + cycle
    return BatteryState(float(soc[-1]), fade, calendar, cycle, state.added, state.retired_fade, closed, turns)


def needs_renewal(battery: Battery, state: BatteryState) -> bool:
    return state.health <= battery.end_of_life and battery.at_end_of_life != "continue"


def renew(battery: Battery, state: BatteryState) -> tuple[BatteryState, float]:
    """Restore the rated energy. Returns the new state and what the new cells cost.

    The energy above the floor stays as it is, so new cells bring nothing that can be sold.
    """
    soc = battery.soc_min + (state.soc - battery.soc_min) * state.health
    if battery.at_end_of_life == "replace":
        return BatteryState(soc, retired_fade=state.retired_fade + state.fade), battery.cells_cost
    return state._replace(soc=soc, added=state.fade), battery.cells_cost * (1 - state.health)


def free_cycling_mwh(battery: Battery, state: BatteryState, days: float) -> float:
    """Energy that can go into the cells in the next `days` before cycle fade passes the calendar line."""
    if battery.ageing != "larger":
        return 0.0
    room = state.calendar_fade + battery.calendar_fade_per_day * days - state.cycle_fade
    return max(room, 0.0) / battery.cycle_fade_per_mwh


def _fade_of_cycles(battery: Battery, depths: Iterable[float]) -> float:
    life_used = sum(1 / cycles_to_end_of_life(battery.cycle_life, depth) for depth in depths)
    return (1 - battery.end_of_life) * life_used


def _schmalstieg(battery: Battery, state: BatteryState, soc: Floats, days: float) -> tuple[float, float]:
    """Schmalstieg et al. 2014. Each term goes on from its accumulated loss under today's stress."""
    volts = open_circuit_v(soc)
    mean_v = float(volts.sum() - (volts[0] + volts[-1]) / 2) / (len(volts) - 1)
    rms_v = math.sqrt(float(volts @ volts) / len(volts))
    per_time = (7.543 * mean_v - 23.75) * 1e6 * math.exp(-6976 / (battery.temperature_c + 273.15))
    per_charge = 7.348e-3 * (rms_v - 3.667) ** 2 + 7.6e-4 + 4.081e-3 * float(soc.max() - soc.min())
    moved_ah = float(np.abs(np.diff(soc)).sum()) * SCHMALSTIEG_CELL_AH * state.health
    calendar = per_time * ((state.calendar_fade / per_time) ** (4 / 3) + days) ** 0.75
    return calendar, math.sqrt(state.cycle_fade**2 + per_charge**2 * moved_ah)
