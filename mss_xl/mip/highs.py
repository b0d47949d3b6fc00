"""HiGHS, called in this process."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from mss_xl.mip.program import Flags, Floats, Program
from mss_xl.mip.reduction import Reduction
from mss_xl.mip.request import Answer, Request, SolverError, effort_of

Status = highspy.HighsModelStatus
SAVED_BY_A_WARM_START = 0.85
"""The share of a solve's effort before its first iteration."""


def solve(program: Program, request: Request) -> Answer:
    if request.interior:
        return _solve_by_interior_point(program, request)
    if request.linear or not (program.integer & (program.lower < program.upper)).any():
        return _solve_linear(program, request)
    reduction = Reduction(program)
    if not reduction.integer.any():
        return _solve_linear(program, request)
    highs = _loaded(reduction, request.seconds)
    options = {
        "mip_rel_gap": request.gap,
        "mip_abs_gap": 1e-9,
        "presolve": "off" if request.proves else "choose",
        "mip_allow_restart": False,
        "mip_heuristic_run_rens": request.heuristics,
        "mip_heuristic_run_rins": request.heuristics,
        "mip_heuristic_run_root_reduced_cost": request.heuristics,
        "mip_heuristic_effort": 0.05 * request.heuristics,
    }
    if not (request.proves or request.heuristics):  # a small part of a plan: overheads dominate
        options |= {
            "mip_find_analytic_centre": False,
            "mip_detect_symmetry": False,
            "mip_pscost_minreliable": 0,
            "mip_allow_cut_separation_at_nodes": False,
        }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    follower = _Follower(highs, request, reduction, len(reduction.rows.values))
    if request.start is not None:
        helper = _loaded(reduction, request.seconds)
        _set_start(highs, helper, reduction.reduce(request.start), reduction.integer)
    highs.run()
    return _answer(highs, reduction, follower.effort, is_linear=False)


def _solve_linear(program: Program, request: Request) -> Answer:
    """After new rows or bounds, the dual simplex method goes on from the last basis."""
    if is_warm := bool(program.warm_start and program.warm_start[1].still_holds):
        highs, reduction = program.warm_start
        reduction.read_costs_and_bounds()
        numbers, new = np.arange(len(reduction.columns), dtype=np.int32), reduction.new_rows()
        highs.changeColsBounds(len(numbers), numbers, reduction.lower, reduction.upper)
        highs.changeColsCost(len(numbers), numbers, reduction.cost)
        entries = new.starts[:-1].astype(np.int32), new.columns.astype(np.int32), new.values
        highs.addRows(len(new.lower), new.lower, new.upper, len(new.values), *entries)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(request.seconds, 0.0))
    else:
        highs, reduction = program.warm_start = _loaded_as_linear(program, request.seconds)
    highs.run()
    answer = _answer(highs, reduction, 0.0, is_linear=True)
    loading = effort_of(highs.getNumNz(), 0, 0)
    return replace(answer, effort=answer.effort - SAVED_BY_A_WARM_START * loading * is_warm)


def _solve_by_interior_point(program: Program, request: Request) -> Answer:
    highs, reduction = _loaded_as_linear(program, request.seconds)
    for name, value in {"solver": "ipx", "run_crossover": "off", "presolve": "off"}.items():
        highs.setOptionValue(name, value)
    highs.run()
    effort = 1e-6 * highs.getNumNz() * highs.getInfo().ipm_iteration_count
    answer, solution = _answer(highs, reduction, effort, is_linear=True), highs.getSolution()
    if highs.getModelStatus() == Status.kUnknown and solution.dual_valid:  # it stalled near the end
        return replace(answer, prices=reduction.expand_prices(solution.row_dual))
    return answer


def _answer(highs: highspy.Highs, reduction: Reduction, effort: float, is_linear: bool) -> Answer:
    status, info = highs.getModelStatus(), highs.getInfo()
    steps = max(info.simplex_iteration_count, 0), max(info.mip_node_count, 0)
    effort = max(effort, effort_of(highs.getNumNz(), *steps))
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):  # ours are never unbounded
        return Answer(bound=math.inf, effort=effort, finished=True)
    if status in (Status.kUnknown, Status.kUnbounded, Status.kSolveError):  # from rounding errors
        return Answer(effort=effort)
    if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        raise SolverError(highs.modelStatusToString(status))
    finished = status == Status.kOptimal
    found = finished or info.primal_solution_status == highspy.kSolutionStatusFeasible
    objective = info.objective_function_value * reduction.cost_unit if found else math.inf
    if is_linear:
        bound = objective if finished else -math.inf
    else:
        bound = min(info.mip_dual_bound * reduction.cost_unit, objective)
    solution = highs.getSolution()
    values = reduction.expand(solution.col_value) if found else None
    prices = reduction.expand_prices(solution.row_dual) if is_linear and finished else None
    return Answer(values, objective, bound, effort, finished, status == Status.kTimeLimit, prices)


def _set_start(highs: highspy.Highs, helper: highspy.Highs, start: Floats, integer: Flags) -> None:
    """Left to fill in a start itself, HiGHS reports that smaller task's bound as the program's."""
    known = np.flatnonzero(integer & ~np.isnan(start)).astype(np.int32)
    helper.changeColsBounds(len(known), known, start[known].round(), start[known].round())
    helper.changeColsIntegrality(len(known), known, np.zeros(len(known), dtype=np.uint8))
    helper.setOptionValue("mip_max_nodes", 20)
    helper.run()
    if helper.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        highs.setSolution(helper.getSolution())


def _loaded_as_linear(program: Program, seconds: float) -> tuple[highspy.Highs, Reduction]:
    reduction = Reduction(program, linear=True)
    return _loaded(reduction, seconds), reduction


def _loaded(reduction: Reduction, seconds: float) -> highspy.Highs:
    highs, matrix = highspy.Highs(), reduction.rows
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", max(seconds, 0.0))
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    status = highs.passModel(
        len(reduction.columns),
        len(matrix.lower),
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        reduction.cost,
        reduction.lower,
        reduction.upper,
        matrix.lower,
        matrix.upper,
        matrix.starts.astype(np.int32),
        matrix.columns.astype(np.int32),
        matrix.values,
        reduction.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: some of its numbers are too large.")
    return highs


class _Follower:
    """HiGHS tells no iteration count while it runs, so effort is counted in its calls to us."""

    def __init__(
        self, highs: highspy.Highs, request: Request, reduction: Reduction, size: int
    ) -> None:
        self._request, self._reduction, self._size = request, reduction, size
        self.effort = 0.0
        highs.cbMipInterrupt.subscribe(self._on_step)
        highs.cbMipImprovingSolution.subscribe(self._on_solution)

    def _on_step(self, event: Any) -> None:
        at_root = event.data_out.mip_node_count == 0
        self.effort += self._size * (2e-6 if at_root else 2e-7) + 4e-4
        bound = event.data_out.mip_dual_bound * self._reduction.cost_unit
        self._request.listen(Answer(bound=bound, effort=self.effort))
        event.data_in.user_interrupt = self.effort > self._request.effort

    def _on_solution(self, event: Any) -> None:
        state = event.data_out
        values = self._reduction.expand(state.mip_solution)
        objective = state.objective_function_value * self._reduction.cost_unit
        self._request.listen(Answer(values, objective, effort=self.effort))
