"""One scenario over many values and seeds."""

from sim.studies.sweep.result import Sweep
from sim.studies.sweep.study import sweep

__all__ = ["Sweep", "sweep"]
