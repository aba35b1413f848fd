"""Rainflow counting that can stop at midnight and go on the next day."""

from collections.abc import Iterable

# Solver round-off makes tiny wiggles that are no cycles.
SMALLEST_DEPTH = 1e-9


def count(open_turns: tuple[float, ...], trace: Iterable[float]) -> tuple[list[float], tuple[float, ...]]:
    """Extend the open turning points by a trace. Returns the depths that closed and the turns still open.

    This is the four-point rule. The ranges between open turns are the half cycles of ASTM E1049.
    """
    turns = list(open_turns)
    closed = []
    for soc in trace:
        if turns and abs(soc - turns[-1]) <= SMALLEST_DEPTH:
            continue
        if len(turns) >= 2 and (soc - turns[-1]) * (turns[-1] - turns[-2]) > 0:
            turns[-1] = soc
        else:
            turns.append(soc)
        while len(turns) >= 4:
            depth = abs(turns[-2] - turns[-3])
            if depth > min(abs(turns[-1] - turns[-2]), abs(turns[-3] - turns[-4])) + SMALLEST_DEPTH:
                break
            closed.append(depth)
            del turns[-3:-1]
    return closed, tuple(turns)
