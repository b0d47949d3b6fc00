"""The searches that improve: each finds a first plan, and goes on from it until it is stopped."""

import math

import numpy as np

from mss_xl.model.schedule import Schedule
from mss_xl.planning.bounds.relaxation import Relaxation
from mss_xl.planning.formulation.patterns import pattern_of
from mss_xl.planning.heuristics.diving import dive, is_worth_diving
from mss_xl.planning.heuristics.line_by_line import improve_lines
from mss_xl.planning.heuristics.lns import LATER_SEEDS, improve_briefly, improve_from
from mss_xl.planning.heuristics.lot_search import LotSearch
from mss_xl.planning.heuristics.reheating import Reheating, can_anneal
from mss_xl.planning.heuristics.repair import fit_lots, repair
from mss_xl.planning.heuristics.three_phase import three_phases
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import HighestRates, highest_rates


def improve_on_three_phases(worker: Worker) -> None:
    three_phases(worker, 0 if _anneals_first(worker) else _effort_for_lots(worker))
    improve(worker, seed=0)


def improve(worker: Worker, seed: int) -> None:
    problem = worker.problem
    highest = highest_rates(problem, effort=0)
    lots, effort = LotSearch(worker, problem, highest.loads), 1.0
    if not worker.has_hard_lots:
        lots.reduce_shortfall(effort)
    while worker.best is None:
        if lots.reduce_shortfall(effort := 4 * effort) == math.inf or worker.seconds_left <= 0:
            return
    try_current_loads(worker)
    if worker.has_many_hard_lots:
        if _anneals_first(worker):
            if not (problem.components or problem.arrays.may_be_late.any()):  # a beam's strength
                improve_lines(worker, np.random.default_rng(seed), _effort_for_lots(worker))
            Reheating(worker, np.random.default_rng(seed)).start_afresh(worker.best)
        if worker.parameters.uses("diving") and is_about_sharing_lines(worker, worker.best):
            start_by_diving(worker, highest)
        if _has_few_products(worker):
            improve_briefly(worker, highest, seed, math.inf)
            seed += LATER_SEEDS
    improve_from(worker, highest, seed)


def _effort_for_lots(worker: Worker) -> float:
    """Hard lots are soon left to the search that changes loads as well."""
    return min(worker.problem.settings.time_limit, 10 if worker.has_hard_lots else 600) / 8


def _has_few_products(worker: Worker) -> bool:
    problem = worker.problem
    return len(problem.products) <= worker.parameters.few_products and not problem.arrays.adjustable


def _anneals_first(worker: Worker) -> bool:
    return not _has_few_products(worker) and can_anneal(worker)


def try_current_loads(worker: Worker) -> None:
    """Try a plan at the loads that the machines have now, which saves a change on most."""
    problem, best = worker.problem, worker.best
    if best and best.costs.load_change:
        data = problem.arrays
        is_allowed = list(map(np.isin, data.current_load, data.allowed_loads))
        stays = np.array(is_allowed)[:, None] & np.isnan(data.fixed_load)
        loads = np.where(stays, data.current_load[:, None], best.loads)
        if best.decisions.lots.size <= worker.parameters.most_setups_to_round:
            fit_lots(worker, loads, pattern_of(problem, best))
        LotSearch(worker, problem, loads)


def is_about_sharing_lines(worker: Worker, plan: Schedule) -> bool:
    """Whether the main question is which line makes what, and a dive would end in time."""
    problem = worker.problem
    routes, periods = problem.routing.fixed_lot.shape
    has_alternatives = routes >= worker.parameters.many_routes_per_product * len(problem.products)
    beyond_production = plan.costs.total - plan.costs.production
    has_cheap_setups = (
        plan.costs.setup <= worker.parameters.small_share_of_setups * beyond_production
    )
    return (
        has_alternatives
        and has_cheap_setups
        and routes * periods <= worker.parameters.most_setups_to_round
    )


def start_by_diving(worker: Worker, highest: HighestRates) -> None:
    relaxation = Relaxation(worker.problem, highest, worker.shortfall, worker.parameters)
    linear = worker.solve(relaxation.model.program, linear=True)
    if not is_worth_diving(worker, linear):
        return
    if relaxed := relaxation.solution(dive(worker, relaxation, linear)):
        repair(worker, relaxed, highest, effort=0)
