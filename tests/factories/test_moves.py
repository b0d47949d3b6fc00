"""Moves that reach a plan which fix-and-optimize on setups, or a change of loads, can't alone."""

import numpy as np
import pytest

from mss_xl import Line, Machine, Product, Route
from mss_xl.model.decisions import Decisions
from mss_xl.planning.heuristics.load_moves import LoadMoves
from mss_xl.planning.heuristics.parts import Parts
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import QUICK, highest_rates
from tests.analysis import plants
from tests.factories.enumeration import cheapest


def worker_with(problem, lots, loads, closing):
    worker = Worker(problem, 600, lambda update: None)
    lost = np.zeros(problem.arrays.demand.shape)
    worker.offer(Decisions(np.array(lots, float), np.array(loads, float), lost, np.array(closing)))
    return worker


def test_a_higher_load_and_the_setup_that_it_saves_are_found_together():
    problem = plants.factory(
        Product("A", (2, 2), setup_cost=10, holding_cost=1, backorders=False),
        machines=[Machine("Press", min_load=2, max_load=4, current_load=2, change_cost=3)],
    )
    worker = worker_with(problem, [[2, 2]], [[2, 2]], [[-1, -1]])
    moves = LoadMoves(worker, highest_rates(problem, QUICK), np.random.default_rng(0))
    moves.free_machines(worker.best, 100)
    assert worker.best.costs.total == 20
    moves.free_line(worker.best, 100)
    assert worker.best.costs.total == pytest.approx(cheapest(problem).cost) == 15


def test_a_part_near_changeovers_leaves_out_a_line_that_stays_on_one_product():
    problem = plants.factory(
        Product("A", (4, 4, 0, 0, 0, 0)),
        Product("B", (0, 0, 4, 4, 4, 4)),
        Product("C", (4,) * 6),
        routes=[Route("A", "Press"), Route("B", "Press"), Route("C", "Oven")],
        lines=[Line("Press", current_product="A"), Line("Oven", current_product="C")],
        carry_over_setups=True,
    )
    closing = [[0, 0, 1, 1, 1, 1], [2] * 6]
    plan = worker_with(problem, problem.arrays.demand, np.full((2, 6), 4), closing).best
    part = Parts(problem, np.random.default_rng(0)).near_changeovers(plan, lots=100)
    assert part[0, 1:3].all() and part[1, 1:4].all()
    assert not part[:, [0, 4, 5]].any() and not part[2].any()
