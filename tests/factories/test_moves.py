"""The parts that fix-and-optimize frees, and the crossing of two plans."""

import numpy as np
import pytest

from mss_xl import Line, Product, Route
from mss_xl.model.decisions import Decisions
from mss_xl.planning import Worker, pattern_of
from mss_xl.planning.heuristics.fix_and_optimize import FixAndOptimize
from mss_xl.planning.heuristics.parts import Parts
from tests.analysis import plants
from tests.factories.enumeration import cheapest


def worker_with(problem, lots, loads, closing):
    worker = Worker(problem, 600, lambda update: None)
    lost = np.zeros(problem.arrays.demand.shape)
    worker.offer(Decisions(np.array(lots, float), np.array(loads, float), lost, np.array(closing)))
    return worker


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


def test_crossing_takes_the_better_product_of_each_plan():
    problem = plants.factory(
        Product("A", (2, 2), setup_cost=10, holding_cost=1, backorders=False),
        Product("B", (2, 2), setup_cost=1, holding_cost=10, backorders=False),
        routes=[Route("A", "Press"), Route("B", "Oven")],
        carry_over_setups=False,
    )
    often, once = (
        worker_with(problem, [lots, lots], np.full((2, 2), 4), np.full((2, 2), -1))
        for lots in ([2, 2], [4, 0])
    )
    patterns = pattern_of(problem, often.best), pattern_of(problem, once.best)
    FixAndOptimize(often, np.random.default_rng(0)).cross(often.best, *patterns)
    assert often.best.costs.total == pytest.approx(cheapest(problem).cost) == 14
