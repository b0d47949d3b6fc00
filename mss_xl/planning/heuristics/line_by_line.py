"""Beam search on one line after another: for a first plan, or for a better one."""

import math

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning.beam import (
    Estimate,
    LineInPlan,
    Prices,
    beam_search,
    components_of,
    own_routes,
)
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.formulation.patterns import pattern_of, pattern_owners
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.parameters import DEFAULTS, Parameters
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.plant.failure import Floats

EFFORT_PER_LOT, EFFORT_PER_PERIOD = 6e-7, 2e-6
"""For each state in the beam."""


def lines_to_search(problem: Problem, parameters: Parameters = DEFAULTS) -> list[int]:
    """The lines that several products take turns on. A product counts in part on each route."""
    if not parameters.uses("beam search"):
        return []
    product, (lines, periods) = problem.routing.product, problem.capacity.length.shape
    share = 1 / np.bincount(product)[product]
    counts = np.array([share[own_routes(problem, line)].sum() for line in range(lines)])
    return np.flatnonzero(
        (counts >= parameters.fewest_products_in_a_beam)
        & (counts * periods >= parameters.fewest_lots_in_a_beam)
    ).tolist()


def lots_that_fit(worker: Worker, loads: Floats) -> Decisions | None:
    """The linear program's lots, cut to fit the lines once their setups count in full."""
    problem, rates = worker.problem, worker.problem.plant.line_throughputs(loads)
    if not (lines := lines_to_search(problem, worker.parameters)):
        return None
    model = LotModel(problem, rates, rates, shortfall=math.inf)
    Cuts(model).add_short_spans()
    answer = worker.solve(model.program, linear=True)
    if answer.values is None or answer.prices is None:
        return None
    plan = evaluate(problem, model.decisions(answer.values, loads))
    for line in lines:
        plan = _searched(
            worker,
            plan,
            line,
            _of_line(model, answer.prices, line),
            worker.parameters.beam_widths[1],
        )
    return plan.decisions


def improve_lines(worker: Worker, random: np.random.Generator, effort: float) -> None:
    """Plan each line afresh. One that gains gets a wider beam, until the effort is spent."""
    problem, setups, end = worker.problem, FixAndOptimize(worker, random), worker.effort + effort

    def gains(line: int, width: int) -> bool:
        if not (best := worker.best) or worker.effort >= end or worker.is_out_of_time():
            return False
        routes, part = own_routes(problem, line), np.zeros(best.decisions.lots.shape, dtype=bool)
        bought = components_of(problem, routes)
        part[routes] = part[np.isin(problem.routing.product, bought)] = True
        model = setups.model(best, part)
        if (prices := worker.solve(model.program, linear=True).prices) is not None:
            plan = _searched(worker, best, line, _of_line(model, prices, line), width)
            pattern = pattern_of(problem, plan)
            pattern[np.isin(pattern_owners(problem)[0], bought)] = np.nan
            setups.learn_from(best, pattern)
        return worker.best is not best

    lines = random.permutation(lines_to_search(problem, worker.parameters)).tolist()
    for width in worker.parameters.beam_widths:
        lines = [line for line in lines if gains(line, width)]


def _searched(worker: Worker, plan: Schedule, number: int, prices: Prices, width: int) -> Schedule:
    """The plan with new lots on one line; as it was, if none are found."""
    part = LineInPlan(worker.problem, plan, number)
    line = part.alone()
    width = min(width, math.ceil(worker.parameters.most_lots_in_a_beam / line.unit_cost.size))
    for surcharge in worker.parameters.surcharges:
        if worker.is_out_of_time():
            break
        found = beam_search(line, Estimate(line, prices.raised(surcharge)), width)
        worker.spend(width * len(line.room) * (EFFORT_PER_PERIOD + EFFORT_PER_LOT * len(line.due)))
        if found:
            return evaluate(worker.problem, part.decisions(*found))
    return plan


def _of_line(model: LotModel, prices: Floats, line: int) -> Prices:
    opening = np.zeros(len(model.problem.periods))
    if model.problem.capacity.carries_setups:
        opening[1:] = -prices[model.setups.closing_rows[line, :-1]]
    return Prices(-prices[model.capacity_rows[line]], opening)
