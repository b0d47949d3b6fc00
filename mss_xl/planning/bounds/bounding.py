"""The search that proves: ever tighter programs that every valid plan satisfies."""

import math

import numpy as np

from mss_xl.planning.bounds.blocks import block_count, prove_by_periods, prove_by_products
from mss_xl.planning.bounds.proofs import prove_cost, prove_shortfall
from mss_xl.planning.bounds.relaxation import Relaxation
from mss_xl.planning.formulation.load_options import all_options, option_count
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.heuristics.diving import dive, is_worth_diving
from mss_xl.planning.heuristics.improving import try_current_loads
from mss_xl.planning.heuristics.lns import LATER_SEEDS, improve_briefly, improve_from
from mss_xl.planning.heuristics.load_descent import by_flexibility
from mss_xl.planning.heuristics.lot_search import LotSearch
from mss_xl.planning.heuristics.repair import repair, settle
from mss_xl.planning.heuristics.restricted import RestrictedProblem
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import QUICK, HighestRates, highest_rates


def prove(worker: Worker) -> None:
    """Prove ever better bounds, and improve the plan where that does more."""
    problem, settings = worker.problem, worker.problem.settings
    # Efforts scale with the time limit, not with the time left, so that every solve is the same.
    tenth = min(settings.time_limit, 600) / 10
    highest = highest_rates(problem, QUICK, worker.parameters)
    if _prove_if_too_large(worker, highest):
        improve_from(worker, highest, seed=1)
    relaxation = _begin(worker, highest, tenth)
    if len(highest.ceilings) == 1 and np.any(
        highest.ceilings > problem.plant.line_throughputs(highest.loads) * (1 + 1e-6)
    ):
        highest = highest_rates(problem, tenth, worker.parameters)
        worker.spend(tenth)
        relaxation = _begin(worker, highest, tenth)
    if worker.shortfall_bound == math.inf:
        return

    if branches_slowly := worker.has_many_hard_lots:
        improve_briefly(worker, highest, seed=1, effort=worker.parameters.effort_before_branching)
    if relaxation.model.shortfall > worker.shortfall:
        relaxation = Relaxation(problem, highest, worker.shortfall, worker.parameters)
    if branches_slowly or block_count(worker) > 1:
        were_easy = _solve_blocks(worker, relaxation, tenth)
        if worker.has_hard_lots and not were_easy:  # the whole problem is harder still
            improve_from(worker, highest, seed=1 + LATER_SEEDS)
    size = option_count(problem)
    if size > worker.parameters.very_few_options or worker.has_hard_lots:
        _solve_relaxation(worker, relaxation, highest)
    if size <= worker.parameters.few_options:
        _solve_whole_problem(worker, highest)
    else:
        whole = Relaxation(problem, highest, worker.shortfall, worker.parameters, whole=True)
        if worker.has_hard_lots:
            _add_violated_cuts(worker, whole)
        _solve_relaxation(worker, whole, highest)
    improve_from(worker, highest, seed=1)


def _prove_if_too_large(worker: Worker, highest: HighestRates) -> bool:
    """Whether the simplex method would not finish. A first-order method then gives the bound."""
    problem, seconds = worker.problem, max(worker.problem.settings.time_limit, 10)
    is_beyond_reach = worker.parameters.is_beyond_reach(problem)
    if not (worker.has_hard_lots or is_beyond_reach):
        return False
    LotSearch(worker, problem, highest.loads)
    if is_beyond_reach and worker.best:
        settle(worker, worker.best, by_flexibility(problem))
        return True
    if worker.has_many_hard_lots:
        _prove_without_cuts(worker, highest)
    model = Relaxation(problem, highest, worker.shortfall, worker.parameters).model
    most = min(
        worker.parameters.entries_per_second * seconds,
        worker.parameters.most_entries,
    )
    if len(model.program.matrix().values) <= most:
        return False
    from mss_xl.planning.bounds.first_order import rising_bounds  # scipy is slow to load

    for answer in rising_bounds(model.program):
        worker.spend(answer.effort)
        worker.prove(answer.bound, model.shortfall)
        if worker.effort > problem.settings.time_limit or worker.seconds_left <= 0:
            break
    return True


def _prove_without_cuts(worker: Worker, highest: HighestRates) -> None:
    """A weak bound, in a twentieth of the time that the relaxation takes."""
    problem, ceilings = worker.problem, highest.ceilings
    if problem.routing.fixed_lot.size <= worker.parameters.most_setups_to_round:
        model = LotModel(problem, 0 * ceilings, ceilings, shortfall=worker.shortfall)
        prove_cost(worker, model, linear=True)


def _begin(worker: Worker, highest: HighestRates, effort: float) -> Relaxation:
    """Find the least shortfall, a first bound and a first good plan."""
    lots = LotSearch(worker, worker.problem, highest.loads)
    lots.reduce_shortfall(effort)
    prove_shortfall(worker, highest.ceilings, effort)
    relaxation = Relaxation(worker.problem, highest, worker.shortfall, worker.parameters)
    answer = prove_cost(worker, relaxation.model, linear=True)
    if worker.has_hard_lots:
        if not is_worth_diving(worker, answer):
            _add_violated_cuts(worker, relaxation)
            return relaxation
        answer = dive(worker, relaxation, answer)
    if relaxed := relaxation.solution(answer):
        repair(worker, relaxed, highest, effort=0)
    if worker.has_hard_lots:
        try_current_loads(worker)
    elif answer.values is not None and lots.is_large:
        program = relaxation.with_clear_setups(answer.values)
        if relaxed := relaxation.solution(worker.solve(program, effort=effort, gap=2e-4)):
            repair(worker, relaxed, highest, effort=0)
    return relaxation


def _solve_blocks(worker: Worker, relaxation: Relaxation, tenth: float) -> bool:
    """Prove a bound block by block. Says whether the blocks were easy."""
    problem, began = worker.problem, worker.effort
    _add_violated_cuts(worker, relaxation)
    if block_count(worker) > 1:
        start = relaxation.start(worker.best) if worker.best else None
        return prove_by_periods(worker, relaxation.model, start, 10 * tenth)
    if problem.capacity.carries_setups:
        prove_by_products(worker, relaxation.model, 7 * tenth)
    return worker.effort - began < max(tenth, worker.parameters.easy_effort)


def _solve_relaxation(worker: Worker, relaxation: Relaxation, highest: HighestRates) -> None:
    start = relaxation.start(worker.best) if worker.best else None
    gap = worker.problem.settings.gap_target / 5
    with worker.using("", share_of_time=0.97):
        answer = prove_cost(worker, relaxation.model, start=start, gap=gap, heuristics=False)
    if relaxed := relaxation.solution(answer):
        repair(worker, relaxed, highest, effort=0.2)


def _add_violated_cuts(worker: Worker, relaxation: Relaxation) -> None:
    for _ in range(worker.parameters.cut_rounds):
        values = prove_cost(worker, relaxation.model, linear=True).values
        if values is None or not relaxation.separate(values):
            break


def _solve_whole_problem(worker: Worker, highest: HighestRates) -> None:
    options = all_options(worker.problem)
    if not worker.has_least_shortfall:
        program = RestrictedProblem(worker, options, highest.ceilings, whole=True)
        program.model.minimise_shortfall()
        worker.prove_shortfall(program.solve(worker.best, proves=True).bound)
    program = RestrictedProblem(worker, options, highest.ceilings, whole=True)
    program.solve(
        worker.best,
        on_bound=lambda bound: worker.prove(bound, program.model.shortfall),
        proves=True,
        gap=0.9 * worker.problem.settings.gap_target,
    )
