"""Policies on identical data and draws, against perfect foresight."""

from sim.studies.compare.result import Comparison
from sim.studies.compare.study import compare

__all__ = ["Comparison", "compare"]
