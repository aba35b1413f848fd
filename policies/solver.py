"""Choosing a solver for each window, falling back, and keeping the record of every solve."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, model_validator

from markets.errors import InputError, RunError
from markets.spec import Spec
from policies.dp.solve import COUPLED, solve_dp
from policies.problem import Problem, Solution, Status

if TYPE_CHECKING:
    from policies.milp.solve import Backend

EVALUATION_NOTICE = "Gurobi's pip licence is for evaluation only; --solver highs avoids it"


class SolverSettings(Spec):
    """Which solver plans each window. A bare name stands for the whole table."""

    name: Literal["auto", "gurobi", "highs", "dp"] = "auto"
    """`"auto"` is Gurobi where it can be used, and otherwise HiGHS. `"dp"` is the dynamic programme."""
    gap: float = Field(1e-4, ge=0, lt=1)
    """The MILP stops this close to the optimum, as a share of the batteries' value."""
    time_limit_seconds: float = Field(60.0, gt=0)
    """The most that one call of a MILP solver may take."""
    formulation: Literal["compact", "printed"] = "compact"
    """Our form of the MILP, or the paper's big-M form. Both have the same optimum."""
    tuned: bool = True
    """Start the MILP from the dynamic programme's plan, with tuned options."""
    levels: int | None = Field(None, ge=3, le=2001)
    """Levels of state of charge in the dynamic programme. Left out, they follow the step and the power."""

    @model_validator(mode="before")
    @classmethod
    def _accept_bare(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class WindowError(RunError):
    """No plan was found. It carries the problem, so that the caller can save it."""

    def __init__(self, message: str, problem: Problem) -> None:
        super().__init__(message, problem)
        self.problem = problem

    def __str__(self) -> str:
        return str(self.args[0])


class Solver:
    """`notify` is given each notice, perhaps more than once. `record` is given each solve."""

    def __init__(
        self,
        settings: SolverSettings,
        notify: Callable[[str], None],
        record: Callable[[Problem, Solution], None],
    ) -> None:
        self.settings, self.notify, self.record = settings, notify, record
        self._backend: Backend | None = None

    def solve(self, problem: Problem) -> Solution:
        if self.settings.name != "dp":
            solution = self._solve_milp(problem)
        elif (solution := solve_dp(problem, self.settings.levels)).note == COUPLED:
            self.notify(f"In some windows {COUPLED}, so HiGHS solved those")
            spent = solution.build_seconds + solution.solve_seconds
            solution = self._solve_milp(problem)
            solution.solve_seconds += spent
            solution.handed_over = True
        self.record(problem, solution)
        if not solution.status.has_solution:
            raise WindowError(_explain(solution), problem)
        if solution.status is Status.LIMIT_WITH_SOLUTION:
            self.notify("Some windows reached solver.time_limit_seconds, so their plans may not be the best")
        return solution

    def _solve_milp(self, problem: Problem) -> Solution:
        # The MILP's libraries take longer to import than the dynamic programme takes for a year.
        from policies.milp.gurobi import GurobiUnavailableError
        from policies.milp.highs import Highs
        from policies.milp.model import Options
        from policies.milp.solve import solve_milp

        settings = self.settings
        options = Options(settings.gap, settings.time_limit_seconds, settings.tuned)
        try:
            self._backend = self._backend or self._first_choice()
            solution = solve_milp(problem, self._backend, options, settings.formulation)
            if settings.name != "auto" or solution.solver == "highs" or solution.status.has_solution:
                return solution
            too_large = solution.status is Status.TOO_LARGE
            cause = "are too large for Gurobi's licence" if too_large else "failed in Gurobi"
            self.notify(f"Some windows {cause}, so HiGHS solved those")
        except GurobiUnavailableError as error:
            if settings.name == "gurobi":
                raise InputError(f"{error}. Use --solver highs or --solver dp.") from None
            self.notify(f"{error}, so HiGHS is used")
            self._backend = Highs()
        solution = solve_milp(problem, Highs(), options, settings.formulation)
        solution.handed_over = True
        return solution

    def _first_choice(self) -> "Backend":
        from policies.milp.gurobi import Gurobi
        from policies.milp.highs import Highs

        if self.settings.name in ("highs", "dp"):
            return Highs()
        gurobi = Gurobi()
        if gurobi.is_evaluation_licence:
            self.notify(EVALUATION_NOTICE)
        return gurobi


def save_window(problem: Problem, formulation: str, path: Path) -> None:
    """Write a window as an MPS file, which any solver can replay."""
    from policies.milp.highs import write_mps
    from policies.milp.solve import FORMULATIONS

    write_mps(FORMULATIONS[formulation](problem), path)


def _explain(solution: Solution) -> str:
    cause = {
        Status.TOO_LARGE: f"its {solution.rows} rows and {solution.columns} columns are more than the "
        "licence allows (use --solver auto, highs or dp)",
        Status.LIMIT_WITHOUT_SOLUTION: "the time ran out (raise solver.time_limit_seconds)",
        Status.INFEASIBLE: "it is infeasible",
    }.get(solution.status, solution.note)
    return f"{solution.solver} found no plan: {cause}"
