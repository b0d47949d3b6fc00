"""Gajpal and Nourelfath's method: the highest rate, lots for it, then loads for those lots."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.bounds.proofs import prove_cost, prove_shortfall
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.heuristics.lns import improve_lots
from mss_xl.planning.heuristics.load_descent import LoadDescent, by_flexibility
from mss_xl.planning.heuristics.lot_search import LotSearch
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.greedy import greedy_loads
from mss_xl.planning.rates.highest import QUICK, highest_rates
from mss_xl.planning.rates.safe_ceiling import safe_ceilings
from mss_xl.plant.failure import Floats

EXACT = 1e-8


def three_phases(worker: Worker, effort: float) -> None:
    """Run the phases, and tell of their plan. `effort` limits each solve of the second."""
    problem = worker.problem
    is_hard, is_limited = worker.has_hard_lots, effort < math.inf
    is_left_to_moves = is_limited and (is_hard or worker.parameters.is_beyond_reach(problem))
    for loads in _first_phase(problem):
        lots = LotSearch(worker, _without_unused_capacity_cost(problem), loads)
        least_shortfall, least_cost = 0.0, -math.inf
        if not (is_left_to_moves and lots.best):
            with worker.using("cbc", share_of_time=0.4):
                least_shortfall = lots.reduce_shortfall(effort or 1)
        if lots.best or lots.is_at_ceiling:
            break
    if is_hard and worker.best:
        with worker.using("" if is_limited else "cbc", share_of_time=0.6):
            lots.round_up_setups()
            improve_lots(worker, effort)
        lots.consider(worker.best.decisions)
    if not is_left_to_moves:
        with worker.using("cbc", share_of_time=0.9 if lots.is_at_ceiling else 0.65):
            least_cost = lots.reduce_cost(effort, EXACT)
    if lots.is_at_ceiling:  # then the second phase is its own bound
        worker.prove_shortfall(least_shortfall)
        worker.prove(least_cost, lots.best.shortfall if lots.best else math.inf)

    schedule = _lower_loads(worker, evaluate(problem, lots.best.decisions)) if lots.best else None
    worker.tell(schedule=schedule, is_three_phase=True)


def three_phase_method(worker: Worker) -> None:
    """The phases, then the paper's bound: the second phase again, with a ceiling on the rate."""
    three_phases(worker, math.inf)
    if not worker.has_least_shortfall:
        with worker.using("cbc", share_of_time=0.5):
            prove_shortfall(worker, highest_rates(worker.problem, QUICK).ceilings, math.inf)
    if worker.best and worker.bound == -math.inf:
        problem, ceilings = (
            _without_unused_capacity_cost(worker.problem),
            safe_ceilings(worker.problem),
        )
        model = LotModel(problem, ceilings, ceilings, shortfall=worker.shortfall)
        Cuts(model).add_short_spans()
        with worker.using("cbc"):
            prove_cost(worker, model, linear=True)
            prove_cost(worker, model, gap=EXACT)


def _first_phase(problem: Problem) -> Iterator[Floats]:
    """G* is not the highest rate there is, so where it allows no plan, a higher one is tried."""
    yield greedy_loads(problem)
    yield highest_rates(problem, QUICK).loads


def _without_unused_capacity_cost(problem: Problem) -> Problem:
    return replace(problem, settings=replace(problem.settings, unused_capacity_cost=0.0))


def _lower_loads(worker: Worker, highest: Schedule) -> Schedule:
    descent = LoadDescent(worker.problem, highest, only_lower=True)
    loads = descent.settle(by_flexibility(worker.problem))
    lowered = worker.offer(replace(highest.decisions, loads=loads))
    return lowered if lowered.beats(highest) else highest
