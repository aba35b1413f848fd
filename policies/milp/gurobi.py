"""The Gurobi back end."""

import os
import threading
from typing import Any

import numpy as np

from battery.arrays import Floats
from markets.errors import RunError
from policies.milp.model import Index, Model, Options, Result
from policies.problem import Status

NO_LICENCE, SIZE_LIMIT_EXCEEDED = 10009, 10010
_environments = threading.local()


class GurobiUnavailableError(RunError):
    """Gurobi is missing, unlicensed or expired."""


class Gurobi:
    name = "gurobi"

    def __init__(self) -> None:
        try:
            import gurobipy
        except ImportError:
            raise GurobiUnavailableError("gurobipy is not installed") from None
        self._api: Any = gurobipy
        # An environment is not thread safe and does not survive a fork.
        if getattr(_environments, "owner", None) != (os.getpid(), gurobipy.Env):
            try:
                _environments.env = gurobipy.Env(params={"OutputFlag": 0})
            except gurobipy.GurobiError as error:
                raise GurobiUnavailableError(f"Gurobi has no usable licence ({error})") from None
            _environments.owner = os.getpid(), gurobipy.Env
        self._env = _environments.env

    @property
    def is_evaluation_licence(self) -> bool:
        """The licence that comes with pip has no number and no server."""
        keys = ("LicenseID", "TokenServer", "ComputeServer", "CloudAccessID")
        return not any(self._env.getParam(key) for key in keys)

    def solve(
        self, model: Model, options: Options, start: tuple[Index, Floats] | None = None, relax: bool = False
    ) -> Result:
        try:
            with self._api.Model(env=self._env) as solver:
                variables = self._load(solver, model, relax)
                solver.Params.Threads = 1
                solver.Params.MIPGap = options.gap
                solver.Params.TimeLimit = options.time_limit_seconds
                solver.Params.IntFeasTol = 1e-7
                if start is not None:
                    variables[start[0]].Start = start[1]
                solver.optimize()
                return self._result(solver, variables)
        except self._api.GurobiError as error:
            if error.errno == NO_LICENCE:
                raise GurobiUnavailableError(f"Gurobi has no usable licence ({error})") from None
            return Result(
                Status.TOO_LARGE if error.errno == SIZE_LIMIT_EXCEEDED else Status.ERROR, detail=str(error)
            )

    def _load(self, solver: Any, model: Model, relax: bool) -> Any:
        kinds = np.where(model.is_integer & (not relax), "I", "C")
        variables = solver.addMVar(len(kinds), model.lower, model.upper, model.objective, kinds)
        solver.ModelSense, solver.ObjCon = self._api.GRB.MAXIMIZE, model.constant
        at_most = np.isinf(model.row_lower)
        senses = np.where(at_most, "<", np.where(np.isinf(model.row_upper), ">", "="))
        solver.addMConstr(
            model.matrix, variables, senses, np.where(at_most, model.row_upper, model.row_lower)
        )
        return variables

    def _result(self, solver: Any, variables: Any) -> Result:
        codes = self._api.GRB
        if solver.Status == codes.OPTIMAL:
            status = Status.OPTIMAL
        elif solver.Status == codes.INTERRUPTED:
            raise KeyboardInterrupt  # Gurobi catches Ctrl-C itself
        elif solver.Status in (codes.TIME_LIMIT, codes.NODE_LIMIT, codes.ITERATION_LIMIT, codes.WORK_LIMIT):
            status = Status.LIMIT_WITH_SOLUTION if solver.SolCount else Status.LIMIT_WITHOUT_SOLUTION
        else:
            status = (
                Status.INFEASIBLE if solver.Status in (codes.INFEASIBLE, codes.INF_OR_UNBD) else Status.ERROR
            )
        if not status.has_solution:
            return Result(status, detail=f"Gurobi status {solver.Status}")
        if solver.IsMIP:
            return Result(status, variables.X, solver.ObjVal, solver.ObjBound, int(solver.NodeCount))
        return Result(
            status, variables.X, solver.ObjVal, solver.ObjVal if status is Status.OPTIMAL else np.inf
        )
