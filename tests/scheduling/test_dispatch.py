"""Totals are made into runs without a search, and so without Numba."""

from dataclasses import replace

import pytest

from mss_xl import Component, Machine, Problem, Product, Route, Settings
from mss_xl.model.decisions import decide
from mss_xl.model.runs import Runs
from mss_xl.scheduling import first_plan, in_order, runnable
from tests.scheduling.factories import timed_factory, weeks


def runs_for(problem, lots):
    loads = [[machine.max_load] * len(problem.periods) for machine in problem.machines]
    return runnable(problem, decide(problem, lots, loads))


@pytest.mark.parametrize("seed", range(30))
def test_there_is_a_first_plan_wherever_everything_may_be_late(seed):
    problem = timed_factory(seed, products=8, periods=4)
    products = [replace(p, backorders=True, backorder_cost=5) for p in problem.products]
    assert first_plan(replace(problem, products=products)).violations == ()


@pytest.mark.filterwarnings("error")
def test_a_lot_that_finds_its_lines_full_waits_whole_for_the_next_period():
    routes = [Route(name, line, name="Both") for name in "AB" for line in ("Cut", "Pack")]
    products = [Product(name, [40, 0], backorder_cost=1) for name in "AB"]
    settings = Settings(period_length=40, whole_units=False)
    problem = Problem(
        [Machine("Cut"), Machine("Pack")], products, weeks(2), settings, routes=routes
    )
    found = runs_for(problem, [[40, 0], [40, 0]])
    assert (found.violations, found.lots.tolist()) == ((), [[40, 0], [0, 40]])


def test_runs_that_go_straight_on_at_one_pace_are_joined():
    """The third is slower, the fourth follows a pause, and the last is in another period."""
    times = [(0, 4, 0, 2), (0, 6, 2, 5), (0, 1, 5, 6), (0, 1, 7, 8), (1, 1, 8, 9)]
    runs = Runs.of([(0, t, 0, -1, units, start, end) for t, units, start, end in times]).joined()
    assert runs.rows[:, 4:].tolist() == [[10, 0, 5], [1, 5, 6], [1, 7, 8], [1, 8, 9]]


def test_lots_that_do_not_fit_are_kept_whole_for_the_search():
    products = [Product("A", [60, 0], backorder_cost=1)]
    problem = Problem([Machine("Cut")], products, weeks(2), Settings(period_length=40))
    decisions = decide(problem, [[60, 0]], [[1, 1]])
    whole = in_order(problem, decisions)
    assert (whole.lots.tolist(), bool(whole.violations)) == ([[60, 0]], True)
    assert runnable(problem, decisions).lots.tolist() == [[40, 20]]


def test_parts_are_not_piled_up_for_a_parent_that_is_cut():
    products = [Product("A", [60], backorder_cost=1), Product("B", [0], max_stock=5)]
    routes = [Route("A", "Pack"), Route("B", "Cut", capacity_per_unit=0.1)]
    rows = {"routes": routes, "components": [Component("A", "B", 1)]}
    settings = Settings(period_length=40)
    problem = Problem([Machine("Cut"), Machine("Pack")], products, weeks(1), settings, **rows)
    found = runs_for(problem, [[60], [60]])
    assert (found.violations, found.lots.tolist()) == ((), [[40], [40]])
