"""Other plans to start from. They come from the search on averages, which simulates no plan."""

from dataclasses import replace

import numpy as np

from mss_xl.analysis.breakdowns.objective import Trial
from mss_xl.analysis.breakdowns.ordering import retimed, with_runs
from mss_xl.analysis.service_level.reserves import ReplayedRoom, with_reserves
from mss_xl.annealing.preparing import annealer
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import InputError
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.planning import (
    MOST_WORKERS,
    LotSearch,
    Update,
    Worker,
    fit_lots,
    highest_rates,
    improve_from,
    improve_lots,
    pattern_of,
)
from mss_xl.plant.failure import Floats
from mss_xl.scheduling import improved, searches_runs

WITHIN_REACH = 0.3
"""The share of a gap that a longer search is taken to close."""
MOST_TIME = 0.7
TIME_FOR_RESERVES, TIME_FOR_ANNEALING, TIME_FOR_CHANGEOVERS = 0.5, 0.2, 0.6
"""Of the time that is left. A search on totals seldom needs all of its share."""


def cheaper_on_average(worker: Worker, start: Trial, bound: float, seed: int) -> Schedule:
    """A plan from a longer search on average capacity, with a seed that the first has not used.

    The more the gap outweighs what breakdowns cost, the more of the time this takes.
    """
    problem, plan = worker.problem, start.schedule
    to_gain, risk = (
        WITHIN_REACH * (plan.costs.total - bound),
        max(start.score - plan.costs.total, 0),
    )
    if to_gain <= 0 or problem.changeovers:  # their bound is weak, and restarts anneal anyway
        return plan
    share, seed = MOST_TIME * to_gain / (to_gain + risk), seed + MOST_WORKERS
    if searches_runs(problem) and annealer():
        return _annealed(_helper(worker, problem, share), problem, plan, seed) or plan
    helper = _helper(worker, problem.totals, share)
    helper.offer(replace(plan.decisions, runs=None))
    improve_from(helper, highest_rates(problem, effort=0), seed)
    return _with_runs(helper, problem, plan) or plan


def plan_with_reserves(
    worker: Worker, near: Schedule, chance: float, surcharge: Floats | float = 0.0
) -> Schedule | None:
    """A plan whose work fits with this chance. It has setups that small steps seldom reach.

    `surcharge` is by product: what a unit that is not on time is taken to cost beyond its price.
    """
    problem, settings = worker.problem, worker.problem.settings
    hurried = replace(problem, settings=replace(settings, time_limit=settings.time_limit / 4))
    try:
        cautious = with_reserves(
            _with_surcharge(problem, surcharge), ReplayedRoom(hurried, near).reserves(chance)
        )
    except InputError:  # too little time to sample
        return None
    if searches_runs(problem) and annealer():
        share = TIME_FOR_CHANGEOVERS if problem.changeovers else TIME_FOR_ANNEALING
        return _annealed(_helper(worker, cautious, share), problem, near, 0)
    helper = _helper(worker, cautious.totals, TIME_FOR_RESERVES)
    if not fit_lots(helper, near.loads, pattern_of(problem, near)):
        LotSearch(helper, helper.problem, near.loads)
    improve_lots(helper, effort=max(1, near.lots.size / 50))
    return _with_runs(helper, problem, near)


def _with_surcharge(problem: Problem, surcharge: Floats | float) -> Problem:
    data, products = problem.arrays, list(problem.products)
    extras = np.broadcast_to(surcharge, len(products))
    for p in np.flatnonzero(extras).tolist():
        lost_sale_cost = np.where(data.may_give_up[p], data.lost_sale_cost[p] + extras[p], np.nan)
        products[p] = replace(
            products[p],
            backorder_cost=(data.backorder_cost[p] + extras[p] * data.may_be_late[p]).tolist(),
            safety_stock_cost=data.safety_stock_cost[p].tolist(),
            lost_sale_cost=lost_sale_cost.tolist(),
        )
    return replace(problem, products=products)


def _helper(worker: Worker, problem: Problem, share_of_time: float) -> Worker:
    return Worker(problem, share_of_time * worker.seconds_left, _unheard, worker.parameters)


def _annealed(helper: Worker, problem: Problem, near: Schedule, seed: int) -> Schedule | None:
    """The runs that annealing finds for the helper, timed at the problem's full speed."""
    parameters = replace(helper.parameters, seed=helper.parameters.seed + 1 + seed)
    found = improved(helper.problem, near.decisions, helper.seconds_left, parameters=parameters)
    as_it_is, quicker = evaluate(problem, found.decisions), retimed(problem, found.decisions)
    return _if_it_can_win(
        as_it_is if as_it_is.beats(None if quicker.violations else quicker) else quicker, near
    )


def _with_runs(helper: Worker, problem: Problem, near: Schedule) -> Schedule | None:
    """The helper's best totals, as runs."""
    totals = helper.best
    return totals and _if_it_can_win(with_runs(problem, totals.decisions, near.decisions), near)


def _if_it_can_win(plan: Schedule, rival: Schedule) -> Schedule | None:
    is_short = plan.shortfall > rival.shortfall + shortfall_tolerance(rival.shortfall)
    return None if plan.violations or is_short else plan


def _unheard(update: Update) -> None:
    """Plans on average capacity are of no interest to the solve until they are simulated."""
