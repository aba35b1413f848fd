"""Levels of state of charge, and the moves between them that no price changes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from battery.arrays import Floats
from battery.compiled import compiled, inlined
from battery.curves import Curves
from battery.operation import along_curve

# Rows of the table of moves: cell and AC power, levels risen, and the range of levels it can start from.
CELL, TERMINAL, RISE, FIRST, STOP = range(5)

STEPS_ACROSS = 48
FEWEST_STEPS_IN_A_MOVE = 12
MOST_STEPS = 1200
SNAP = 1e-7


class Grid(NamedTuple):
    """Fade scales power and energy alike, so one grid serves a battery's whole life."""

    soc: Floats
    moves: Floats


@lru_cache(maxsize=64)
def grid_for(curves: Curves, step_hours: float, levels: int | None) -> Grid:
    if levels is None:
        # Short moves need finer levels, and cost less for each level.
        longest = min(-curves.cell[:, 0].min(), curves.cell[:, -1].max()) * step_hours
        share = min(longest / (curves.soc_max - curves.soc_min), 1.0)
        steps = min(max(STEPS_ACROSS / math.sqrt(share), FEWEST_STEPS_IN_A_MOVE / share), MOST_STEPS)
        bins = len(curves.cell)
        levels = math.ceil(steps / bins) * bins + 1
    soc = np.linspace(curves.soc_min, curves.soc_max, levels)
    return Grid(soc, _moves(curves.edges, curves.cell, curves.terminal, step_hours, levels))


@inlined
def reach(edges: Floats, row: int, rate: float, step_hours: float, levels: int) -> tuple[float, int, int]:
    """Levels risen at this cell power, and the starting levels from which it stays in the bin."""
    spacing = (edges[-1] - edges[0]) / (levels - 1)
    rise = -rate * step_hours / spacing
    if abs(rise - round(rise)) < SNAP:
        rise = float(round(rise))
    first = max(0.0, -rise, (edges[row] - edges[0]) / spacing - rise / 2 - SNAP)
    last = min(levels - 1.0, levels - 1.0 - rise, (edges[row + 1] - edges[0]) / spacing - rise / 2 + SNAP)
    return rise, math.ceil(first), math.floor(last) + 1


@compiled
def _moves(edges: Floats, cell: Floats, terminal: Floats, step_hours: float, levels: int) -> Floats:
    """Every move from level to level, and the moves to each corner of the loss curve."""
    corners = cell.shape[1]
    level_rate = (edges[-1] - edges[0]) / (levels - 1) / step_hours
    moves = np.empty((5, len(cell) * (2 * levels + corners)))
    count = 0
    for row in range(len(cell)):
        for index in range(2 * levels + corners):
            rate = cell[row, index] if index < corners else (index - corners - levels) * level_rate
            rise, first, stop = reach(edges, row, rate, step_hours, levels)
            if rise != 0 and first < stop and cell[row, 0] <= rate <= cell[row, corners - 1]:
                moves[CELL, count], moves[TERMINAL, count] = rate, along_curve(rate, cell, terminal, row)
                moves[RISE, count], moves[FIRST, count], moves[STOP, count] = rise, first, stop
                count += 1
    return moves[:, :count].copy()
