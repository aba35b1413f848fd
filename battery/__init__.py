"""Physics: loss curves, ageing, and the flow of power between wind, cable, batteries and grid."""

from battery.spec import Battery
from battery.state import BatteryState

__all__ = ["Battery", "BatteryState"]
