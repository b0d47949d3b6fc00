"""Factories in which every rule is in play get valid whole lots from fractional ones."""

import pytest

from benchmarks.factory_instances import mixed
from mss_xl import Component, Machine, Product, Route, read_workbook
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.planning import LotModel, LotSearch, Worker, greedy_loads, quick_plans, rounded
from mss_xl.planning.heuristics.construction import plan_of_last_resort
from mss_xl.planning.heuristics.margins import offer_with_margins
from tests.analysis import plants
from tests.factories.test_searches import assert_valid


def test_a_component_grows_with_a_parent_that_is_rounded_up():
    problem = plants.factory(
        Product("Chair", (3,), lot_multiple=2, backorder_cost=1),
        Product("Leg", (0,)),
        routes=[Route("Chair", "Press"), Route("Leg")],
        components=[Component("Chair", "Leg", 4)],
    )
    wished = decide(problem, [[3], [12]], [[4], [4]])
    assert rounded(problem, wished).lots.tolist() == [[4], [16]]


def test_a_component_stays_within_its_max_stock_when_its_parent_is_cut():
    """The press makes 4 of the 6 chairs in T1. Only 1 of the 2 spare seats can be stored."""
    problem = plants.factory(
        Product("Chair", (6, 4), backorder_cost=1),
        Product("Seat", (0, 0), max_stock=1),
        routes=[Route("Chair", "Press"), Route("Seat")],
        components=[Component("Chair", "Seat", 1)],
    )
    wished = decide(problem, [[6, 4], [6, 4]], greedy_loads(problem))
    plan = evaluate(problem, rounded(problem, wished))
    assert plan.decisions.lots.tolist() == [[4, 4], [5, 3]]
    assert_valid(problem, plan)


def test_a_margin_moves_work_out_of_a_period_that_rounding_would_overfill():
    """Fractional lots fill T2 with 5 and 5. Whole ones take 6 and 6, so some must come earlier."""
    products = (Product(n, (0, 5), lot_multiple=2, holding_cost=1, backorders=False) for n in "AB")
    problem = plants.factory(
        *products,
        Product("Glue", (0, 0)),
        machines=[Machine("Press", max_load=10)],
        routes=[Route("A", "Press"), Route("B", "Press"), Route("Glue")],
        components=[Component("A", "Glue", 1)],
        carry_over_setups=False,
    )
    worker, loads = Worker(problem, 600, lambda update: None), greedy_loads(problem)
    model = LotModel(problem, *[problem.plant.line_throughputs(loads)] * 2, shortfall=0)
    values = worker.solve(model.program).values
    values[model.lot] = [[0, 5], [0, 5], [0, 5]]
    values[model.setups.done] = 1
    assert evaluate(problem, rounded(problem, model.decisions(values, loads))).violations
    assert offer_with_margins(worker, model, values, loads).lots[:2].sum(axis=1).tolist() == [6, 6]


@pytest.mark.parametrize("seed", range(10))
def test_a_factory_that_mixes_all_rules_has_a_plan_without_a_solver(seed):
    problem = mixed(seed)
    plans = (evaluate(problem, plan) for plan in quick_plans(problem, greedy_loads(problem)))
    assert_valid(problem, next(plan for plan in plans if not plan.violations))


def test_furniture_has_a_plan_without_a_solver(faults):
    problem = read_workbook(faults / "furniture.xlsx")
    assert_valid(problem, evaluate(problem, plan_of_last_resort(problem, greedy_loads(problem))))


def test_a_search_starts_from_a_valid_plan_where_parents_would_take_what_may_not_be_late():
    """The press makes 4 legs a period, and spares take them all. Chairs can only wait."""
    problem = plants.factory(
        Product("Chair", (1, 0), backorder_cost=1),
        Product("Leg", (0, 8), backorders=False),
        routes=[Route("Chair", "Oven"), Route("Leg", "Press")],
        components=[Component("Chair", "Leg", 4)],
    )
    loads = greedy_loads(problem)
    assert all(evaluate(problem, plan).violations for plan in quick_plans(problem, loads))
    worker = Worker(problem, 600, lambda update: None)
    LotSearch(worker, problem, loads)
    assert worker.best.decisions.lots.tolist() == [[0, 0], [4, 4]]
