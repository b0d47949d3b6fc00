"""The bound that needs no solver, and the totals that stand for a plant with changeovers."""

import math
from dataclasses import replace

import pytest

from mss_xl import Changeover, Machine, Product, Route
from mss_xl.planning import Worker, prove, solve
from mss_xl.planning.bounds.uncapacitated import uncapacitated_bound
from tests.analysis import plants
from tests.factories.enumeration import cheapest
from tests.factories.test_searches import factory
from tests.parameters import EVERY_STAGE
from tests.scheduling.enumeration import best_plan
from tests.scheduling.factories import tiny_timed_factory
from tests.small_problems import Dice


def lone_product(seed):
    """One product on a line that never limits it."""
    dice = Dice(seed)
    product = Product(
        "A",
        tuple(dice.choice((0, 1, 2)) for _ in range(4)),
        **{
            f"{kind}_cost": dice.cost((1, 3, 8), 4) for kind in ("production", "setup", "backorder")
        },
        holding_cost=dice.cost((0.5, 2), 4),
        initial_stock=dice.choice((-1, 0, 0, 3)),
    )
    bought = Route("A", price=4, setup_cost=2, lead_time=1)
    return plants.factory(
        product,
        machines=[Machine("Press", max_load=99)],
        routes=[Route("A", "Press"), bought][: dice.choice((1, 2))],
        carry_over_setups=False,
        meet_all_demand=dice.chance(0.5),
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_is_the_optimum_where_capacity_is_no_limit(seed):
    problem = lone_product(seed)
    assert uncapacitated_bound(problem, 0) == pytest.approx(cheapest(problem).cost)


def test_the_bound_passes_no_optimum():
    for problem in map(factory, range(700, 730)):
        if optimum := cheapest(problem):
            assert uncapacitated_bound(problem, optimum.shortfall) <= optimum.cost + 1e-6


def test_a_solve_that_is_out_of_time_at_once_still_has_a_bound():
    problem = lone_product(0)
    plan = solve(replace(problem, settings=replace(problem.settings, time_limit=1e-3)))
    assert plan.lower_bound == pytest.approx(cheapest(problem).cost)


def bound_on_totals(problem):
    updates = []
    prove(Worker(problem.totals, 600, updates.append, EVERY_STAGE))
    return max((u.cost_bound for u in updates if u.cost_bound is not None), default=-math.inf)


def test_only_the_first_setup_of_a_line_counts_as_free():
    """Each of three products must be made. The first costs nothing, and the other two 5 each."""
    products = (Product(name, (1,), backorders=False) for name in "ABC")
    problem = plants.factory(*products, changeovers=[Changeover("*", "*", cost=5, time=0.1)])
    assert bound_on_totals(problem) == pytest.approx(10, rel=1e-3)


@pytest.mark.slow
def test_the_bound_on_totals_passes_no_plan_with_changeovers():
    problems = [p for p in map(tiny_timed_factory, range(40)) if p.changeovers]
    problems = [p for p in problems if p.totals.routing.credit or p.totals.routing.first_time.any()]
    checked = 0
    for problem in problems[:8]:
        problem = replace(problem, settings=replace(problem.settings, meet_all_demand=False))
        if not problem.arrays.shortfall_rate.any() and (best := best_plan(problem)):
            assert bound_on_totals(problem) <= best.cost + 1e-4
            checked += 1
    assert checked >= 3
