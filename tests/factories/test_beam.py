"""Beam search is held against the direct MILP, published optima and the rules of a plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factory_instances import made_up, trigeiro
from benchmarks.factory_milp import optimum
from mss_xl import Component, Line, Product, Route, read_workbook
from mss_xl.model.evaluate import evaluate
from mss_xl.planning import (
    QUICK,
    LotSearch,
    Parameters,
    Worker,
    highest_rates,
    improve_lots,
    quick_plans,
)
from mss_xl.planning.beam import Estimate, LineInPlan, Prices, beam_search, own_routes
from mss_xl.planning.heuristics.construction import plan_with_few_setups
from tests.analysis import plants
from tests.factories.test_searches import assert_valid


def started(problem, **parameters):
    worker = Worker(problem, 600, lambda update: None, Parameters(**parameters).only("beam search"))
    return worker, LotSearch(worker, problem, highest_rates(problem, QUICK).loads)


def searched(problem):
    """The beam's own plan, without prices, and before any program has sized its lots."""
    part = LineInPlan(problem, started(problem)[0].best, line=0)
    alone, free = part.alone(), np.zeros(len(problem.periods))
    found = beam_search(alone, Estimate(alone, Prices(free, free)), width=500)
    return evaluate(problem, part.decisions(*found))


def with_settings(problem, **settings):
    return replace(problem, settings=replace(problem.settings, **settings))


def with_products(problem, **figures):
    return replace(problem, products=[replace(p, **figures) for p in problem.products])


def with_lead_time(problem):
    return with_products(problem, lead_time=1, initial_stock=130)


def with_first_lots_fixed(problem):
    lots = {(product.name, problem.periods[0].name): 150 for product in problem.products[:2]}
    return replace(problem, fixed_lots=lots)


VARIANTS = {
    "plain": lambda problem: problem,
    "carried setups": lambda problem: with_settings(problem, carry_over_setups=True),
    "overtime": lambda problem: with_settings(problem, overtime_limit=200, overtime_cost=0.5),
    "stock": lambda p: with_products(p, initial_stock=150, safety_stock=40, safety_stock_cost=99),
    "lead time": with_lead_time,
    "fixed lots": lambda problem: with_first_lots_fixed(with_settings(problem, period_length=500)),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_wide_beam_finds_the_optimum_of_a_small_line(variant, seed):
    problem = VARIANTS[variant](trigeiro(seed, products=3, periods=6, utilisation=0.85))
    plan = searched(problem)
    assert_valid(problem, plan)
    assert plan.costs.total == pytest.approx(optimum(problem)[1])


def test_a_line_stays_on_its_current_product_through_idle_periods():
    problem = plants.factory(
        Product("A", (2, 0, 0, 3, 0), setup_cost=50, holding_cost=9),
        Product("B", (0, 0, 0, 0, 2), setup_cost=7, holding_cost=9),
        lines=[Line("Press", current_product="A")],
        carry_over_setups=True,
    )
    assert searched(problem).costs.total == 7


def test_no_lot_is_below_its_minimum():
    figures = {"setup_cost": 1, "holding_cost": 5, "backorders": False}
    problem = plants.factory(Product("A", (2, 1, 1, 2), min_lot=3, **figures))
    assert searched(problem).lots.tolist() == [[3, 0, 3, 0]]


def test_lots_that_need_another_line_or_a_made_component_are_held():
    problem = plants.factory(
        *(Product(name, (1, 1)) for name in ("Plain", "Two steps", "Parent", "Part")),
        routes=[
            *(Route(name, "Press") for name in ("Plain", "Parent", "Part")),
            *(Route("Two steps", line, name="Both") for line in ("Press", "Oven")),
        ],
        components=[Component("Parent", "Part", 1)],
    )
    assert problem.routing.product[own_routes(problem, 0)].tolist() == [0, 3]
    assert not len(own_routes(problem, 1))


@pytest.mark.parametrize("seed", range(3))
def test_purchases_follow_the_lots_that_use_them(seed):
    made = trigeiro(seed, products=3, periods=6, utilisation=0.85)
    steel = Product("Steel", (0,) * 6, setup_cost=20, holding_cost=0.1, backorders=False)
    problem = replace(
        made,
        products=[*made.products, steel],
        routes=[*(Route(p.name, "Line") for p in made.products), Route("Steel", None, price=1)],
        components=[Component(p.name, "Steel", 1) for p in made.products],
    )
    worker, _ = started(problem, fewest_lots_in_a_beam=0)
    first = worker.best.costs.total
    improve_lots(worker, math.inf)
    assert_valid(problem, worker.best)
    assert first > worker.best.costs.total == pytest.approx(optimum(problem)[1])


@pytest.mark.parametrize(("products", "periods", "is_searched"), [(8, 20, True), (2, 60, False)])
def test_a_line_that_one_product_has_to_itself_is_not_searched(products, periods, is_searched):
    worker, _ = started(made_up(0, products, 2, periods), beam_widths=(5,))
    improve_lots(worker, math.inf)
    assert (worker.effort > 0) == is_searched


def test_beams_alone_reach_the_published_optimum_of_tr6_30(cases):
    worker, _ = started(read_workbook(cases / "tr6-30.xlsx"))
    improve_lots(worker, math.inf)
    assert worker.best.costs.total == pytest.approx(61_746)


def test_a_line_that_setups_would_overfill_has_a_first_plan_at_once():
    problem = trigeiro(1, products=24, periods=15, utilisation=1.1)
    loads = highest_rates(problem, QUICK).loads
    assert all(evaluate(problem, plan).violations for plan in quick_plans(problem, loads))
    assert_valid(problem, evaluate(problem, plan_with_few_setups(problem, loads)))
    assert started(problem)[0].best


class WithoutBranching(Worker):
    def run_solver(self, program, request):
        if not request.linear:
            raise TimeoutError("left to a MILP")
        return super().run_solver(program, request)


def test_a_beam_finds_a_plan_where_no_quick_one_fits_if_it_may_raise_its_prices():
    problem = trigeiro(7, products=6, periods=15, utilisation=1.1, redraws=False)

    def first_plan(**parameters):
        worker = WithoutBranching(problem, 600, lambda update: None, Parameters(**parameters))
        lots = LotSearch(worker, problem, highest_rates(problem, QUICK).loads)
        assert worker.best is None
        lots.reduce_shortfall(effort=1)
        return worker.best

    assert_valid(problem, first_plan())
    with pytest.raises(TimeoutError):
        first_plan(surcharges=(0,))
