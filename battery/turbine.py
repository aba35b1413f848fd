"""Wind speed to power."""

import numpy as np

from battery.arrays import Floats

CUT_IN_MS, RATED_MS, CUT_OUT_MS = 3.0, 11.4, 25.0


def generic_power_curve() -> tuple[Floats, Floats]:
    """Speeds and shares of rated power for an offshore turbine with the NREL 5 MW's three key speeds."""
    speed_ms = np.linspace(CUT_IN_MS, RATED_MS, 85)
    share = (speed_ms**3 - CUT_IN_MS**3) / (RATED_MS**3 - CUT_IN_MS**3)
    return np.append(speed_ms, CUT_OUT_MS), np.append(share, 1.0)


def power_share(speed_ms: Floats, curve: tuple[Floats, Floats], cut_out_ms: float | None = None) -> Floats:
    """Output as a share of rated power. It is zero below the curve and above cut-out, by default its end."""
    speeds, shares = curve
    cut_out_ms = float(speeds[-1]) if cut_out_ms is None else cut_out_ms
    return np.where(speed_ms > cut_out_ms, 0.0, np.interp(speed_ms, speeds, shares, left=0.0))
