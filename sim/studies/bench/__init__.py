"""Solvers and formulations on identical windows."""

from sim.studies.bench.result import Benchmark

__all__ = ["Benchmark"]
