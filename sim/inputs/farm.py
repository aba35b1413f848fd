"""From the wind input to the farm's output."""

import numpy as np

from battery.arrays import Floats
from battery.turbine import generic_power_curve, power_share
from sim.scenario.tables import Wind

USUAL_CUT_OUT_SHARE = 0.03


def farm_output_mw(wind: Wind, values: Floats) -> Floats:
    if wind.power is not None:
        return np.maximum(values, 0) * wind.kept_share
    share = power_share(values * wind.speed_factor, _power_curve(wind), wind.cut_out_ms)
    return share * wind.capacity_mw * wind.kept_share


def cut_out_notices(wind: Wind, values: Floats) -> list[str]:
    """A curve that ends at rated speed, or speeds in the wrong unit, would stop the farm unnoticed."""
    cut_out_ms = wind.cut_out_ms or _power_curve(wind)[0][-1]
    share = float((values * wind.speed_factor > cut_out_ms).mean())
    if wind.power is not None or share <= USUAL_CUT_OUT_SHARE:
        return []
    return [
        f"The farm is stopped for {share:.0%} of the time by speeds above {cut_out_ms:g} m/s; "
        "check their unit, and wind.cut_out_ms"
    ]


def _power_curve(wind: Wind) -> tuple[Floats, Floats]:
    if wind.power_curve is None:
        return generic_power_curve()
    speeds, shares = np.array(wind.power_curve).T
    return speeds, shares
