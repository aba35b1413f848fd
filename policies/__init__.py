"""Decisions: a policy sees a `Window` of what is known and returns a `Plan`."""

from policies.base import Policy
from policies.foresight.policy import PerfectForesight
from policies.rolling import RollingHorizon
from policies.rules import Idle, PriceThreshold
from policies.stochastic import StochasticProgramme
from policies.window import Plan, Window

__all__ = [
    "Idle",
    "PerfectForesight",
    "Plan",
    "Policy",
    "PriceThreshold",
    "RollingHorizon",
    "StochasticProgramme",
    "Window",
]
