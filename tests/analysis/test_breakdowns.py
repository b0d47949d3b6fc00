"""Plans for breakdowns, held against every plan of tiny plants and a simulation written apart."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import Component, Machine, Monitor, Product, Route, simulate, solve
from mss_xl.analysis.breakdowns import obstacles
from mss_xl.analysis.breakdowns.local_search import Found, descend
from mss_xl.analysis.breakdowns.starts import plan_with_reserves
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.planning import Worker, greedy_loads, quick_plans
from mss_xl.scheduling import dispatched
from tests import exhaustive
from tests.analysis.enumerated_risk import Enumeration, tiny_plant
from tests.analysis.plants import (
    as_plan,
    best_factory_plan,
    factory,
    joinery,
    machine,
    shop,
    small_problem,
    with_product,
)
from tests.scheduling.checker import TimedAudit
from tests.scheduling.factories import timed_factory

pytestmark = pytest.mark.usefixtures("searches_in_threads")

AMPLE = 600
"""Seconds. The search ends by itself long before."""


def expectation(enumeration, schedule):
    return enumeration.expect(schedule.lots, schedule.loads)


def warnings_of(plan):
    return [str(warning) for warning in plan.warnings]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 4, 6])
def test_the_plan_is_within_a_percent_of_the_least_expected_cost_and_its_figures_are_true(seed):
    problem = tiny_plant(seed, plan_for="breakdowns", time_limit=AMPLE)
    plan, enumeration = solve(problem), Enumeration(problem)
    own = expectation(enumeration, plan.schedule)

    assert own.cost <= 1.01 * min(each.cost for each in enumeration.all_plans())
    assert own.cost <= expectation(enumeration, plan.on_the_mean).cost + plan.outlook.cost_margin
    assert plan.expected_cost == pytest.approx(own.cost, abs=3 * plan.outlook.cost_margin)
    assert plan.outlook.on_time == pytest.approx(own.on_time, abs=0.003)
    planned = exhaustive.costs(problem, plan.schedule.lots.tolist(), plan.schedule.loads.tolist())
    assert plan.total_cost == pytest.approx(sum(planned.values()))
    assert plan.lower_bound <= plan.on_the_mean.costs.total


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 6])
def test_a_target_is_met_on_other_random_numbers_and_costs_little_more_than_it_must(seed):
    enumeration = Enumeration(tiny_plant(seed))
    plans = list(enumeration.all_plans())
    best = min(plans, key=lambda each: each.cost)
    allowed = (1 - best.on_time.min()) / 2
    plan = solve(tiny_plant(seed, on_time_target=1 - allowed, time_limit=AMPLE))
    own = expectation(enumeration, plan.schedule)

    assert (1 - own.on_time).max() <= 1.25 * allowed
    assert own.cost <= 1.03 * min(each.cost for each in plans if each.on_time.min() >= 1 - allowed)
    assert not warnings_of(plan)


@pytest.mark.slow
def test_a_target_out_of_reach_gets_the_most_that_any_plan_delivers():
    problem = tiny_plant(4, on_time_target=0.9999, time_limit=AMPLE)
    plan, enumeration = solve(problem), Enumeration(problem)

    most = max(each.on_time[0] for each in enumeration.all_plans())
    assert expectation(enumeration, plan.schedule).on_time[0] == pytest.approx(most, abs=0.001)
    [warning] = warnings_of(plan)
    assert "A misses its On-time target of 99.99%" in warning


@pytest.mark.slow
def test_a_products_own_target_puts_it_first_where_no_machine_fails():
    dear, cheap = (
        Product(name, (4, 0), backorder_cost=cost) for name, cost in (("Dear", 9), ("Cheap", 1))
    )
    plan = solve(factory(dear, replace(cheap, on_time_target=1.0)))

    assert plan.on_the_mean.lots.tolist() == [[4, 0], [0, 4]]
    assert plan.schedule.lots.tolist() == [[0, 4], [4, 0]]


def late(demand, **changes):
    return Product("A", demand, backorder_cost=5, on_time_target=0.99, **changes)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (factory(late((1, 1)), routes=[Route("A", "Press", lead_time=1)]), "T1, before its Lead"),
        (factory(late((2, 1)), fixed_lots={("A", "T1"): 1}), "T1, and its lots up to then are"),
        (factory(late((0, 7, 0), max_stock=2)), "T2, and its Max stock allows no larger"),
        (factory(late((4, 6, 0))), "T2, when Press has had no time to spare"),
        (
            factory(
                late((1, 1)),
                Product("B", (0, 0)),
                routes=[Route("A", "Press"), Route("B", "Oven", lead_time=1)],
                components=[Component("A", "B", 1)],
            ),
            "T1, before a lot of B can arrive",
        ),
    ],
)
def test_a_missed_target_names_what_stands_in_its_way(problem, cause):
    [finding] = obstacles(best_factory_plan(problem))
    assert f"It is late most in {cause}" in finding.message


@pytest.mark.slow
def test_a_target_that_only_breakdowns_spoil_does_not_blame_the_plan():
    press = Machine("Press", max_load=8, k=0.3, alpha=0, repair_rate=1)
    plan = solve(factory(late((3,)), machines=[press]))
    [warning] = warnings_of(plan)
    assert "T1, before any buffer can be built" in warning


@pytest.mark.parametrize("seed", [0, 2, 5, 8])
def test_every_plan_that_is_found_can_be_run(seed):
    problem, updates = timed_factory(seed), []
    settings = {"on_time_target": (None, None, 0.9)[seed % 3], "catch_up_with_overtime": seed > 5}
    problem = replace(
        problem,
        machines=[replace(each, k=each.k or 0.03, repair_rate=0.5) for each in problem.machines],
        settings=replace(problem.settings, method="three-phase", **settings),
    )
    *_, totals = quick_plans(problem.totals, greedy_loads(problem, rough=True))
    start = as_plan(problem, dispatched(problem, totals)).schedule
    descend(Worker(problem, 0.5, updates.append), start, np.inf, seconds=2, seed=seed)
    found = [update.schedule for update in updates if isinstance(update, Found)]

    assert found
    for schedule in found:
        assert schedule.decisions.runs is not None
        audit = TimedAudit(problem, as_plan(problem, schedule.decisions).to_dict())
        assert not audit.broken
        assert audit.cost == pytest.approx(schedule.costs.total)
        assert schedule.shortfall <= start.shortfall + 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("aim", [{"plan_for": "breakdowns"}, {"on_time_target": 0.965}])
def test_a_plant_with_changeovers_components_and_due_days_fares_better(aim):
    plan = solve(joinery(time_limit=20, **aim))
    result = simulate(plan, 10_000, seed=5)
    on_the_mean = simulate(replace(plan, schedule=plan.on_the_mean), 10_000, seed=5)

    assert not TimedAudit(plan.problem, plan.to_dict()).broken
    assert plan.lower_bound <= min(plan.total_cost, plan.on_the_mean.costs.total) + 1e-6
    assert plan.expected_cost == pytest.approx(
        result.cost["mean"], abs=3 * plan.outlook.cost_margin
    )
    if "plan_for" in aim:
        assert result.cost["mean"] < on_the_mean.cost["mean"] - 2 * result.cost["mean_margin"]
    else:
        assert result.outlook.on_time.min() > 0.96


@pytest.mark.slow
def test_the_order_that_costs_most_when_late_is_made_first():
    products = [Product(name, [16], backorder_cost=cost) for name, cost in (("A", 1), ("B", 9))]
    problem = shop(products, [machine("Saw", 0.1)], settings={"plan_for": "breakdowns"})
    assert [run["product"] for run in solve(problem).runs] == ["B", "A"]


def test_a_restart_leaves_the_more_room_the_surer_it_is_to_be():
    problem = small_problem(demand=(100, 100, 100, 565))
    start = solve(problem).schedule
    worker = Worker(problem, AMPLE, lambda update: None)
    last_lots = [plan_with_reserves(worker, start, chance).lots[0, -1] for chance in (0.7, 0.97)]
    assert start.lots[0, -1] > last_lots[0] > last_lots[1]


def test_no_restart_is_made_from_reserves_that_leave_demand_unmet():
    problem = small_problem(demand=(525,))
    start = solve(problem).schedule
    assert not start.shortfall
    assert plan_with_reserves(Worker(problem, AMPLE, lambda update: None), start, 0.97) is None


def test_the_search_sees_none_of_the_random_numbers_that_are_reported():
    plan = solve(small_problem())
    samples = [Sampler(plan.problem, plan.schedule, use).sample(0, 0, 50) for use in Purpose]
    assert len({plant.total[-1].round(3).tobytes() for [plant] in samples}) == len(Purpose)


def test_a_stop_during_the_search_keeps_a_plan_with_an_outlook():
    def stop_once_searching(progress):
        if progress.text.startswith("With breakdowns"):
            monitor.stop.set()

    monitor = Monitor(stop_once_searching)
    plan = solve(small_problem(plan_for="breakdowns"), monitor)

    assert plan.ended_by == "request"
    assert not plan.schedule.violations
    fresh = simulate(plan, 5000, seed=3).cost["mean"]
    assert plan.expected_cost == pytest.approx(fresh, abs=3 * plan.outlook.cost_margin)


@pytest.mark.parametrize(("demand", "is_worse"), [(550, True), (200, False)])
def test_a_service_level_warns_only_when_it_lowers_on_time_delivery(demand, is_worse):
    problem = small_problem(demand=(demand,) * 3, service_level=0.99, meet_all_demand=False)
    plan = solve(with_product(problem, setup_cost=0))
    without = np.mean(plan.outlook.on_the_mean.on_time)

    assert (plan.outlook.on_time.mean() < without - 0.005) == is_worse
    assert any("lowers on-time delivery" in text for text in warnings_of(plan)) == is_worse
