"""The HiGHS back end."""

from pathlib import Path

import highspy
import numpy as np

from battery.arrays import Floats
from markets.errors import RunError
from policies.milp.model import Index, Model, Options, Result
from policies.problem import Status

# A window starts from a near-optimal plan, so time spent looking for plans is wasted.
TUNED = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_root_presolve_only": True,
}
_STATUS = highspy.HighsModelStatus
_LIMITS = (_STATUS.kTimeLimit, _STATUS.kIterationLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)


class Highs:
    name = "highs"

    def solve(
        self, model: Model, options: Options, start: tuple[Index, Floats] | None = None, relax: bool = False
    ) -> Result:
        solver = load(model, relax)
        solver.setOptionValue("mip_rel_gap", options.gap)
        solver.setOptionValue("time_limit", options.time_limit_seconds)
        if options.tuned:
            solver.setOptionValue("presolve", "off" if relax else "on")
            for name, value in TUNED.items():
                solver.setOptionValue(name, value)  # an older HiGHS refuses some, and is only slower
        if start is not None:
            solver.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        run(solver)

        ended, info = solver.getModelStatus(), solver.getInfo()
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if ended == _STATUS.kOptimal:
            status = Status.OPTIMAL
        elif ended in _LIMITS:
            status = Status.LIMIT_WITH_SOLUTION if feasible else Status.LIMIT_WITHOUT_SOLUTION
        else:
            status = Status.INFEASIBLE if ended == _STATUS.kInfeasible else Status.ERROR
        if not status.has_solution:
            return Result(status, detail=solver.modelStatusToString(ended))
        values, objective = np.array(solver.getSolution().col_value), info.objective_function_value
        if relax or not model.is_integer.any():
            return Result(status, values, objective, objective if status is Status.OPTIMAL else np.inf)
        return Result(status, values, objective, info.mip_dual_bound, info.mip_node_count)


def load(model: Model, relax: bool = False) -> highspy.Highs:
    solver, matrix = highspy.Highs(), model.matrix
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    status = solver.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMaximize,
        model.constant,
        model.objective,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (model.is_integer & (not relax)).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RunError("HiGHS refused the model: a price or size is too large to represent")
    return solver


def run(solver: highspy.Highs) -> None:
    if solver.run() == highspy.HighsStatus.kError and solver.getModelStatus() == _STATUS.kNotset:
        # Another library in this process has already fixed the number of threads.
        solver.setOptionValue("threads", 0)
        solver.run()


def write_mps(model: Model, path: Path) -> None:
    """Save a model with its blocks' names, for any solver to replay."""
    solver = load(model)
    for blocks, rename in ((model.variables, solver.passColName), (model.constraints, solver.passRowName)):
        for name, index in blocks.items():
            for place, number in np.ndenumerate(index):
                rename(int(number), "_".join([name, *map(str, place)]))
    if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"cannot write {path}")
