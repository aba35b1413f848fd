"""Two settlements: the position at day-ahead prices, and the deviation from it at real-time prices."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def export_target_mw(price: Floats, position_mw: Floats | float, penalty_per_mwh: Floats | float) -> Floats:
    """Where the meter earns most: as high as it goes, as low as it goes, or at the position."""
    return np.where(
        price >= penalty_per_mwh, np.inf, np.where(price < -penalty_per_mwh, -np.inf, position_mw)
    )


def settle(
    position_mwh: Floats, delivered_mwh: Floats, day_ahead: Floats, real_time: Floats, penalty_per_mwh: float
) -> tuple[Floats, Floats, Floats]:
    """Day-ahead revenue, real-time revenue and the penalty of each interval."""
    deviation_mwh = delivered_mwh - position_mwh
    return position_mwh * day_ahead, deviation_mwh * real_time, np.abs(deviation_mwh) * penalty_per_mwh
