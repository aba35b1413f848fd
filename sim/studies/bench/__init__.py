"""Solvers and formulations on identical windows."""

from sim.studies.bench.result import Benchmark
from sim.studies.bench.study import bench

__all__ = ["Benchmark", "bench"]
