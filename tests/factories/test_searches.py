"""Every plan and bound that a search reports for a tiny factory is held against enumeration."""

import math
from dataclasses import replace
from itertools import islice

import highspy
import numpy as np
import pytest

from benchmarks.factory_instances import made_up
from mss_xl import Line, Machine, Plan, Product, Route
from mss_xl.planning import (
    QUICK,
    LotSearch,
    Parameters,
    Worker,
    highest_rates,
    improve_from,
    improve_on_three_phases,
    period_kinds,
    prove,
    three_phase_method,
)
from mss_xl.planning.bounds import blocks
from mss_xl.planning.bounds.first_order import rising_bounds
from mss_xl.planning.bounds.relaxation import Relaxation
from mss_xl.planning.heuristics import improving
from mss_xl.planning.heuristics.diving import dive
from tests.analysis import plants
from tests.factories.checker import Audit
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory, varied_factory
from tests.parameters import AS_IF_HARD, EVERY_STAGE, each_move_once
from tests.seeds import sweep


def factory(seed, **settings):
    """A tiny factory whose repair limit can be kept. Odd seeds below 600 have further rules."""
    problem = (varied_factory if seed % 2 and seed % 10**6 < 600 else tiny_factory)(seed)
    if any(kind.least_need > kind.limit for kind in period_kinds(problem)):
        assert cheapest(problem) is None
        return factory(seed + 10**6, **settings)
    return replace(problem, settings=replace(problem.settings, **settings))


def assert_valid(problem, schedule):
    plan = Plan(
        problem=problem,
        schedule=schedule,
        lower_bound=0,
        least_shortfall=False,
        ended_by="request",
        seconds=0,
    )
    audit = Audit(problem, plan.to_dict())
    assert not audit.broken
    assert audit.cost == pytest.approx(schedule.costs.total, abs=1e-6)
    assert audit.shortfall == pytest.approx(schedule.shortfall, abs=1e-6)


def truthful_search(search, problem, parameters=EVERY_STAGE):
    """Run a search, and check all that it reports. Gives its worker, and the true optimum.

    A search that reports nothing fails: it must give a plan and a bound, or prove there is no plan.
    """
    updates, optimum = [], cheapest(problem)
    search(worker := Worker(problem, 600, updates.append, parameters))
    schedules = [update.schedule for update in updates if update.schedule]
    for schedule in schedules:
        assert_valid(problem, schedule)
    if optimum is None:
        assert not schedules
        return worker, None
    assert max(update.shortfall_bound for update in updates) <= optimum.shortfall + 1e-5
    bounds = [update for update in updates if update.cost_bound is not None]
    for covered in {update.shortfall_covered for update in bounds}:
        is_least = covered <= optimum.shortfall + 1e-7
        within = optimum if is_least else cheapest(problem, min(covered, 1e12))
        bound = max(update.cost_bound for update in bounds if update.shortfall_covered == covered)
        assert bound <= within.cost + 1e-6 * abs(within.cost) + 1e-4
    assert schedules, "no plan was reported"
    assert bounds, "no bound was reported"
    return worker, optimum


@pytest.mark.parametrize(
    ("solver", "seed"),
    sweep(range(200, 255), lambda seed: ("highs" if seed < 240 else "cbc", seed)),
)
def test_the_optimum_is_proven(solver, seed):
    worker, optimum = truthful_search(prove, factory(seed, solver=solver))
    if optimum is None:
        assert worker.shortfall_bound == math.inf
        return
    assert worker.has_least_shortfall
    assert worker.best.shortfall == pytest.approx(optimum.shortfall, abs=1e-5)
    assert worker.best.costs.total == pytest.approx(optimum.cost, abs=1e-3)
    assert worker.bound == pytest.approx(optimum.cost, abs=1e-3)


def test_a_step_that_is_set_up_leaves_the_whole_period_to_a_step_that_is_carried():
    """The Press has 3 units' time after its setup. The Oven would have 1, but needs no setup."""
    problem = plants.factory(
        Product("A", (3,), backorder_cost=9),
        routes=[
            Route("A", "Press", name="Both", setup_time=0.25, setup_cost=1),
            Route("A", "Oven", name="Both", setup_time=0.75),
        ],
        lines=[Line("Oven", current_product="A")],
        carry_over_setups=True,
        meet_all_demand=False,
    )
    worker, _ = truthful_search(prove, problem)
    assert (worker.best.costs.total, worker.bound) == pytest.approx((1, 1), abs=1e-3)


@pytest.mark.parametrize("seed", sweep(range(255, 275)))
def test_the_bounds_for_large_factories_hold(seed):
    for search in (prove, three_phase_method):
        truthful_search(search, factory(seed, solver="highs"), AS_IF_HARD)


@pytest.mark.parametrize("seed", sweep(range(340, 355)))
def test_the_bounds_for_large_factories_with_few_periods_hold(seed):
    parameters = replace(AS_IF_HARD, periods_per_block=10)
    truthful_search(prove, factory(seed, solver="highs", carry_over_setups=True), parameters)


def test_a_dive_leaves_the_relaxation_true_and_each_line_on_one_product():
    problem = made_up(0, products=4, lines=2, periods=5)
    worker = Worker(problem, 600, lambda update: None)
    relaxation = Relaxation(problem, highest_rates(problem, QUICK), 0)
    program, closing = relaxation.model.program, relaxation.model.setups.closing
    lower, upper = program.lower.copy(), program.upper.copy()
    linear = worker.solve(program, linear=True)
    carried = dive(worker, relaxation, linear).values[closing]
    assert linear.values[closing] != pytest.approx(linear.values[closing].round(), abs=1e-6)
    assert carried == pytest.approx(carried.round(), abs=1e-6)
    assert np.array_equal(program.lower, lower)
    assert np.array_equal(program.upper, upper)
    assert worker.solve(program, linear=True).bound > linear.bound


@pytest.mark.parametrize("seed", sweep(range(355, 363)))
def test_an_improving_search_that_dives_is_truthful(seed):
    def improve_and_prove(worker):
        improve_on_three_phases(worker)
        prove(worker)

    parameters = replace(AS_IF_HARD, many_routes_per_product=0, small_share_of_setups=1e9)
    truthful_search(improve_and_prove, factory(seed, solver="highs"), parameters)


@pytest.mark.parametrize(("setup_cost", "dives"), [(1, True), (50, False)])
def test_an_improving_search_dives_only_where_setups_cost_little(setup_cost, dives):
    """Where they dominate, a dive on many lines can take all the time, for a poor plan."""
    lines = "ABCD"
    problem = plants.factory(
        Product("P", (0, 20), setup_cost=setup_cost, holding_cost=9, backorders=False),
        machines=[Machine(line, max_load=4) for line in lines],
        routes=[Route("P", line) for line in lines],
    )
    worker = Worker(problem, 600, lambda update: None)
    plan = LotSearch(worker, problem, highest_rates(problem, QUICK).loads).best
    assert improving.is_about_sharing_lines(worker, plan) == dives


@pytest.mark.parametrize(("levels", "dives"), [(1, True), (2, False)])
def test_only_components_keep_a_search_from_diving_on_a_slow_program(levels, dives):
    problem = made_up(0, products=4, lines=2, periods=5, levels=levels)
    parameters = Parameters(most_effort_to_dive_with_components=0)
    worker = Worker(problem, 600, lambda update: None, parameters)
    improving.start_by_diving(worker, highest_rates(problem, QUICK))
    assert (worker.best is not None) == dives


@pytest.mark.parametrize("seed", sweep(range(290, 305)))
def test_first_order_bounds_rise_to_the_linear_optimum_and_never_pass_it(seed):
    problem = factory(seed)
    program = Relaxation(problem, highest_rates(problem, QUICK), math.inf).model.program
    bounds = [answer.bound for answer in islice(rising_bounds(program), 20)]
    linear = Worker(problem, 600, lambda update: None).solve(program, linear=True).bound
    assert max(bounds) <= linear + 1e-6 * abs(linear)
    assert linear == math.inf or max(bounds) >= linear - 0.02 * abs(linear)


def period_blocks(model, prices):
    return blocks.period_blocks(model.program, prices, np.arange(len(model.problem.periods)))


@pytest.mark.slow
@pytest.mark.parametrize("split", [period_blocks, blocks.product_blocks])
def test_blocks_give_a_bound_at_any_prices_and_lift_the_linear_one_at_its_own(split):
    lifted = 0
    for seed in range(310, 340):
        problem = factory(seed)
        if (optimum := cheapest(problem)) is None:
            continue
        worker = Worker(problem, 600, lambda update: None)
        model = Relaxation(problem, highest_rates(problem, QUICK), optimum.shortfall + 1e-7).model
        linear = worker.solve(model.program, linear=True)
        tolerance = 1e-4 + 1e-6 * abs(optimum.cost)
        wrong = linear.prices * np.random.default_rng(seed).uniform(0, 2, len(linear.prices))
        own, other = (
            sum(worker.solve(part, proves=True).bound for part in split(model, prices))
            for prices in (linear.prices, wrong)
        )
        assert linear.bound - tolerance <= own <= optimum.cost + tolerance
        assert not optimum.cost + tolerance < other < math.inf
        lifted += own > linear.bound + 0.01
    assert lifted >= 5


def test_an_interior_point_that_stalls_still_gives_the_blocks_their_prices(monkeypatch):
    problem = made_up(0, 6, 2, 6)
    model = Relaxation(problem, highest_rates(problem, QUICK), 0).model
    worker = Worker(problem, 600, lambda update: None)
    linear, status = worker.solve(model.program, linear=True), highspy.Highs.getModelStatus

    def stalled(highs):
        is_interior = highs.getOptions().solver == "ipx"
        return highspy.HighsModelStatus.kUnknown if is_interior else status(highs)

    monkeypatch.setattr(highspy.Highs, "getModelStatus", stalled)
    blocks.prove_by_products(worker, model, effort=1)
    assert worker.bound >= 0.999 * linear.bound


@pytest.mark.parametrize("seed", sweep(range(305, 310)))
def test_the_bounds_for_huge_factories_hold(seed):
    parameters = replace(AS_IF_HARD, most_entries=0)
    truthful_search(prove, factory(seed, solver="highs", time_limit=1), parameters)


@pytest.mark.parametrize("seed", sweep(range(275, 290)))
def test_three_phases_and_every_neighbourhood_keep_the_plan_valid(seed):
    def move_about(worker):
        three_phase_method(worker)
        for size in 0.1, 100:
            worker.parameters = each_move_once(AS_IF_HARD, size)
            improve_from(worker, highest_rates(worker.problem, QUICK), seed=0)

    truthful_search(move_about, factory(seed), AS_IF_HARD)
