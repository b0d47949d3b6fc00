"""Beam search on one line after another: for a first plan, and as a move."""

import itertools
import math

import numpy as np

from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.planning.beam.estimate import Estimate, Prices
from mss_xl.planning.beam.line import LineInPlan, own_routes
from mss_xl.planning.beam.search import beam_search
from mss_xl.planning.bounds.cuts import Cuts
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.formulation.setups import pattern_of
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.plant.failure import Floats

FEWEST_PRODUCTS, FEWEST_LOTS = 2, 40
"""With fewer on a line, fix-and-optimize frees them all at once."""
EFFORT_AT_SIZE_ONE, LARGEST_SIZE = 0.4, 4
EFFORT_PER_LOT, EFFORT_PER_PERIOD = 6e-7, 2e-6
"""For each state in the beam."""
SURCHARGES = (0, 0.3, 1, 3)
"""Shares of the mean price of capacity. Where a beam finds no plan, the next is added to it."""
MOST_RANDOM_SURCHARGE = 0.3


def lines_to_search(problem: Problem) -> list[int]:
    """Those that several products take turns on. A product counts in part on each of its routes."""
    product, (lines, periods) = problem.routing.product, problem.capacity.length.shape
    share = 1 / np.bincount(product)[product]
    counts = np.array([share[own_routes(problem, line)].sum() for line in range(lines)])
    return np.flatnonzero((counts >= FEWEST_PRODUCTS) & (counts * periods >= FEWEST_LOTS)).tolist()


def lots_that_fit(worker: Worker, loads: Floats) -> Decisions | None:
    """The linear program's lots, which overfill lines once setups count in full, made to fit."""
    problem, rates = worker.problem, worker.problem.plant.line_throughputs(loads)
    if not (lines := lines_to_search(problem)):
        return None
    model = LotModel(problem, rates, rates, shortfall=math.inf)
    Cuts(model).add_short_spans()
    answer = worker.solve(model.program, linear=True)
    if answer.values is None or answer.prices is None:
        return None
    plan = evaluate(problem, model.decisions(answer.values, loads))
    for line in lines:
        plan = _searched(worker, plan, line, _of_line(model, answer.prices, line), size=1)
    return plan.decisions


class LineByLine:
    def __init__(self, worker: Worker, random: np.random.Generator) -> None:
        self._worker, self._random = worker, random
        self._setups = FixAndOptimize(worker, random)
        self._lines, self._turns = lines_to_search(worker.problem), itertools.count()

    def search_line(self, best: Schedule, size: float) -> bool:
        """Lines take turns. After the first round their prices are varied, for other plans."""
        worker, problem = self._worker, self._worker.problem
        rounds, turn = divmod(next(self._turns), len(self._lines))
        line, part = self._lines[turn], np.zeros(best.decisions.lots.shape, dtype=bool)
        part[own_routes(problem, line)] = True
        model = self._setups.model(best, part)
        if (by_row := worker.solve(model.program, linear=True).prices) is not None:
            surcharge = self._random.uniform(0, MOST_RANDOM_SURCHARGE) if rounds else 0
            prices = _of_line(model, by_row, line).raised(surcharge)
            plan = _searched(worker, best, line, prices, size)
            self._setups.learn_from(best, pattern_of(problem, plan))
        return size < LARGEST_SIZE


def _searched(worker: Worker, plan: Schedule, number: int, prices: Prices, size: float) -> Schedule:
    """The plan with new lots on one line; as it was, if none are found."""
    part = LineInPlan(worker.problem, plan, number)
    line, effort = part.alone(), EFFORT_AT_SIZE_ONE * size
    per_state = (EFFORT_PER_LOT * len(line.routes) + EFFORT_PER_PERIOD) * len(line.room)
    for surcharge in SURCHARGES:
        if worker.is_out_of_time():
            break
        estimate = Estimate(line, prices.raised(surcharge))
        found = beam_search(line, estimate, width=math.ceil(effort / per_state))
        worker.spend(effort)
        if found:
            return evaluate(worker.problem, part.decisions(*found))
    return plan


def _of_line(model: LotModel, prices: Floats, line: int) -> Prices:
    capacity = model.problem.capacity

    def price_of(rule: str) -> Floats:
        return -prices[model.program.states([rule])].reshape(capacity.length.shape)[line]

    opening = np.zeros(len(model.problem.periods))
    if capacity.carries_setups:
        opening[1:] = price_of("one setup is carried")[:-1]
    return Prices(price_of("capacity"), opening)
