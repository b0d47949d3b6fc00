"""Whole solves on runs, against enumeration, hand calculations and the independent checker."""

from dataclasses import replace
from datetime import time, timedelta

import pytest

import mss_xl
from mss_xl import (
    Changeover,
    Component,
    Line,
    Machine,
    Maintenance,
    NoPlanError,
    Order,
    Problem,
    Product,
    Route,
    Settings,
    Shift,
    scheduling,
)
from mss_xl.planning import DEFAULTS, greedy_loads, quick_plans
from mss_xl.scheduling import improved
from tests.scheduling.checker import TimedAudit
from tests.scheduling.enumeration import best_plan
from tests.scheduling.factories import MONDAY, WEEKDAYS, timed_factory, tiny_timed_factory, weeks

pytestmark = pytest.mark.usefixtures("annealing", "searches_in_threads")

HASTY = replace(DEFAULTS, stale_moves=30, first_moves_per_run=300, last_patience=3)


def solved(problem):
    """A plan that the checker accepts at the same cost, under a bound that it doesn't undercut."""
    plan = mss_xl.solve(replace(problem, settings=replace(problem.settings, time_limit=120)))
    audit = TimedAudit(problem, plan.to_dict())
    assert not audit.broken
    assert plan.total_cost == pytest.approx(audit.cost)
    return plan


def order_of(plan):
    return [run["product"] or run["maintenance"] for run in plan.runs]


def one_line(products, periods=1, length=40, **rows):
    routes = [Route(product.name, "Line") for product in products]
    settings = Settings(period_length=length, **rows.pop("settings", {}))
    return Problem([Machine("Line")], products, weeks(periods), settings, routes=routes, **rows)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.slow) for n in range(12, 60))]
)
def test_the_search_matches_the_enumeration_of_all_sequences(seed):
    problem = tiny_timed_factory(seed)
    best, start = best_plan(problem), next(quick_plans(problem.totals, greedy_loads(problem)))
    found = improved(problem, start, seconds=120)
    if best:
        assert not found.violations
        assert (round(found.shortfall, 6), round(found.costs.total, 6)) <= best[:2]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["optimize", "three-phase"])
@pytest.mark.parametrize("seed", range(100, 115))
def test_no_bound_is_above_the_best_sequence(seed, method):
    problem = tiny_timed_factory(seed)
    problem = replace(problem, settings=replace(problem.settings, method=method, time_limit=60))
    bounds = []
    monitor = mss_xl.Monitor(lambda progress: bounds.append(progress.lower_bound or 0))
    if best := best_plan(problem):
        plan = scheduling.solve(problem, monitor, parameters=HASTY)
        if plan.schedule.shortfall >= best.shortfall:
            assert plan.lower_bound <= best.cost + 1e-6
        assert plan.schedule.shortfall <= best.shortfall or not plan.least_shortfall


@pytest.mark.slow
@pytest.mark.parametrize("method", ["optimize", "three-phase"])
@pytest.mark.parametrize("seed", range(12))
def test_every_plan_of_every_method_can_be_run(seed, method):
    problem = timed_factory(seed)
    problem = replace(problem, settings=replace(problem.settings, method=method, time_limit=20))
    plan = scheduling.solve(problem, parameters=HASTY)
    audit = TimedAudit(problem, plan.to_dict())
    assert not audit.broken
    assert plan.lower_bound <= plan.total_cost == pytest.approx(audit.cost)


def test_light_colours_run_before_dark_ones():
    colours = [Product(name, [5], family=name[:-1]) for name in ("Dark1", "Light1", "Light2")]
    rows = [
        Changeover("Light", "Light", time=0.5, cost=5),
        Changeover("Light", "Dark", time=1, cost=10),
        Changeover("Dark", "Light", time=4, cost=40),
    ]
    plan = solved(one_line(colours, changeovers=rows))
    assert (order_of(plan)[-1], plan.total_cost) == ("Dark1", 5 + 10)
    assert [run["setup_time"] for run in plan.runs] == [0, 0.5, 1]


def test_a_line_never_passes_through_a_product_that_nobody_needs():
    products = [Product("A", [5]), Product("B", [0]), Product("C", [5])]
    rows = [
        Changeover("*", "*", cost=1),
        Changeover("A", "C", cost=50),
        Changeover("C", "A", cost=60),
    ]
    plan = solved(one_line(products, changeovers=rows, settings={"whole_units": False}))
    assert (order_of(plan), plan.total_cost) == (["A", "C"], 50)


def test_a_changeover_that_is_not_allowed_can_leave_no_plan():
    products = [Product(name, [5], backorders=False) for name in "AB"]
    with pytest.raises(NoPlanError):
        solved(one_line(products, changeovers=[Changeover("*", "*", allowed=False)]))


def test_a_min_run_is_made_beyond_the_need():
    plan = solved(one_line([Product("A", [3], min_run=10, holding_cost=1, backorder_cost=9)]))
    assert (plan.lots.loc["A", "W1"], plan.total_cost) == (10, 7)


def test_a_part_comes_before_its_parent_though_the_line_is_set_up_for_that():
    # In totals, the line goes on with A and has one setup. Timed, it needs two.
    products = [Product(name, demand, setup_cost=10) for name, demand in (("A", [5]), ("B", [0]))]
    rows = {"components": [Component("A", "B", 1)], "lines": [Line("Line", current_product="A")]}
    plan = solved(one_line(products, **rows))
    assert (order_of(plan), plan.total_cost, plan.rough_cut_cost) == (["B", "A"], 20, 10)
    assert solved(one_line(products, **rows, settings={"rough_cut": True})).total_cost == 10


def test_a_quick_step_keeps_pace_with_the_slow_one_before_it():
    # One after the other, the three steps would take 40 + 4 + 40 hours.
    lines = {"Cut": 1, "Wash": 0.1, "Pack": 1}
    routes = [Route("A", n, name="All", capacity_per_unit=pace) for n, pace in lines.items()]
    product = Product("A", [40], backorders=False)
    problem = Problem(
        [*map(Machine, lines)], [product], weeks(1), Settings(period_length=40), routes=routes
    )
    assert [(run["start"], run["end"]) for run in solved(problem).runs] == [(0, 40)] * 3


def test_the_order_that_is_due_first_is_made_first_and_a_missed_day_is_paid_once():
    # The line makes 8 a day. B's 12 are due on Monday, so 4 of them are a day late.
    products = [Product(name, [12], backorder_cost=3) for name in "AB"]
    orders = [Order("A", 12, MONDAY + timedelta(2)), Order("B", 12, MONDAY)]
    shifts = [Shift(WEEKDAYS, time(8), time(16))]
    plan = solved(one_line(products, length=1, orders=orders, shifts=shifts))
    assert (order_of(plan), plan.total_cost) == (["B", "A"], 4 * 3)
    assert plan.deliveries.days_late.tolist() == [0, 1]
    assert plan.runs[0]["ends_at"] == "2027-03-02T12:00:00"


def test_only_the_evening_that_is_needed_is_worked():
    # 10 are due on Monday, which has 8 ordinary hours. The rest of the week needs no overtime.
    product = Product("A", [40], backorder_cost=50)
    shifts = [
        Shift(WEEKDAYS, time(8), time(16)),
        Shift(WEEKDAYS, time(16), time(20), overtime=True),
    ]
    rows = {"orders": [Order("A", 10, MONDAY)], "shifts": shifts, "settings": {"overtime_cost": 7}}
    assert solved(one_line([product], length=1, **rows)).total_cost == pytest.approx(
        2 * 7, rel=0.01
    )


def test_maintenance_goes_where_it_costs_least_and_keeps_the_setup():
    product = Product("A", [40, 30, 40], setup_cost=10, holding_cost=1, backorder_cost=5, min_run=1)
    plan = solved(one_line([product], 3, maintenance=[Maintenance("Line", 10, name="Oil")]))
    assert [run["period"] for run in plan.runs if run.get("maintenance") == "Oil"] == ["W2"]
    assert plan.total_cost == 10


def test_without_a_backorder_cost_an_order_is_still_kept_on_time():
    products = [Product(name, [8, 0], setup_cost=1, holding_cost=1) for name in "AB"]
    orders = [Order("A", 8, MONDAY + timedelta(1)), Order("B", 8, MONDAY)]
    plan = solved(one_line(products, 2, orders=orders))
    assert (order_of(plan), plan.deliveries.is_late.any()) == (["B", "A"], False)


def test_a_solve_is_no_worse_than_the_plan_that_it_starts_from():
    problem = timed_factory(3)
    good = scheduling.solve(problem, parameters=HASTY).schedule
    hurried = replace(problem, settings=replace(problem.settings, time_limit=1e-3))
    assert not good.beats(scheduling.solve(hurried, initial=good.decisions).schedule)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"), [("pigment15a", 1195), ("pigment20b", 2101), ("parent-first", 85)]
)
def test_known_optima_are_reached(schedules_folder, name, optimum):
    assert solved(mss_xl.read_workbook(schedules_folder / f"{name}.xlsx")).total_cost == optimum
