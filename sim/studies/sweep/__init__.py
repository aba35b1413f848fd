"""One scenario over many values and seeds."""

from sim.studies.sweep.result import Sweep

__all__ = ["Sweep"]
