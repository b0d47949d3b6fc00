"""A solve that starts from the last plan, or stays close to the released one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import mss_xl
from mss_xl import (
    Component,
    Machine,
    Maintenance,
    Period,
    PlanRow,
    Problem,
    Product,
    Route,
    Settings,
)
from mss_xl.analysis.replanning.changes import lateness_changes
from mss_xl.analysis.replanning.rolling import rolled
from mss_xl.model.decisions import decide
from mss_xl.model.deliveries import deliveries
from mss_xl.model.evaluate import evaluate
from mss_xl.model.named import carried_over, named
from mss_xl.planning import DEFAULTS, rounded
from mss_xl.scheduling import dispatched, first_plan, improved
from mss_xl.workbook.replanning.changes_sheet import changes_text
from tests.analysis.plants import as_plan
from tests.scheduling.factories import timed_factory
from tests.seeds import sweep

pytestmark = pytest.mark.usefixtures("searches_in_threads")
WEEKS = [Period(f"W{t + 1}") for t in range(3)]


def bench(demand=(10, 10, 10), setup_cost=15, released=(), length=40, **settings):
    """Three lots of 10 cost 3 setups. Making two weeks at once saves one, and holds 10 units."""
    chair = Product("Chair", demand, setup_cost=setup_cost, holding_cost=1, backorder_cost=50)
    settings = Settings(period_length=length, time_limit=2, **settings)
    return Problem([Machine("Bench")], [chair], WEEKS, settings, released=released)


def plan_of(problem, lots):
    loads = np.ones((len(problem.machines), len(problem.periods)))
    decisions = dispatched(problem, decide(problem, lots, loads))
    return mss_xl.Plan.of(problem, evaluate(problem, decisions))


def lots(plan):
    return plan.schedule.lots[0].tolist()


def weekly(problem=None):
    return list(mss_xl.release(plan_of(problem or bench(), [[10, 10, 10]])))


def locked(rows, period, **changes):
    return [
        replace(row, locked=True, **changes) if row.product and row.period == period else row
        for row in rows
    ]


@pytest.mark.parametrize(("setup_cost", "is_kept"), [(10.1, True), (10.2, False)])
def test_the_last_plan_is_kept_unless_another_saves_half_a_percent(setup_cost, is_kept):
    """0.1 of 30.3 is 0.33%, and 0.2 of 30.6 is 0.65%."""
    problem = bench(setup_cost=setup_cost)
    plan = mss_xl.solve(problem, initial=plan_of(problem, [[10, 10, 10]]))
    assert (plan.is_kept, lots(plan) == [10, 10, 10]) == (is_kept, is_kept)
    assert plan.lower_bound <= 2 * setup_cost + 10 + 1e-6


@pytest.mark.parametrize(
    ("setup_cost", "time_limit", "is_kept"), [(11, 2, True), (11, 3, False), (12, 2, False)]
)
def test_the_same_search_again_must_save_five_percent(setup_cost, time_limit, is_kept):
    """1 of 33 is 3%, and 2 of 36 is 5.6%."""
    problem = bench(setup_cost=setup_cost)
    last = replace(plan_of(problem, [[10, 10, 10]]), ended_by="time limit")
    again = replace(problem, settings=replace(problem.settings, time_limit=time_limit))
    assert mss_xl.solve(again, initial=last).is_kept == is_kept
    assert "search" not in {row.kind for row in mss_xl.release(last)}


def test_a_changed_input_gets_its_best_plan_however_little_that_saves():
    last = plan_of(bench(setup_cost=10), [[10, 10, 10]])
    assert mss_xl.solve(bench(setup_cost=10.1), initial=last).total_cost == pytest.approx(30.2)


def test_a_released_plan_is_kept_while_nothing_departs_from_it():
    plan = mss_xl.solve(bench(released=weekly(), replanning_cost=0))
    assert (lots(plan), plan.changes) == ([10, 10, 10], [])
    assert plan.cost_of_staying_close == pytest.approx(5)
    assert plan.lower_bound <= 40 + 1e-6
    monday = bench(released=weekly(), replanning_cost=0, plan_from="W2", stock_counted_on="W1")
    assert lots(mss_xl.solve(monday)) == [10, 10]


def test_more_capacity_is_a_departure():
    short = bench(length=8, meet_all_demand=False)
    rows = mss_xl.release(plan_of(short, [[8, 8, 8]]))
    assert not mss_xl.solve(bench(released=rows, meet_all_demand=False)).schedule.backorders.any()


@pytest.mark.parametrize(("replanning_cost", "expected"), [(1, [20, 0, 12]), (4, [10, 10, 12])])
def test_a_changed_lot_must_save_the_replanning_cost(replanning_cost, expected):
    """Joining the first two lots saves 5, and changes two."""
    plan = mss_xl.solve(bench((10, 10, 12), released=weekly(), replanning_cost=replanning_cost))
    assert lots(plan) == expected
    assert plan.total_cost == (40 if expected[1] == 0 else 45)
    change = {"product": "Chair", "route": "Plant", "period": "W3", "was": 10, "now": 12}
    assert plan.to_dict()["changes"][-1] == change


@pytest.mark.parametrize(
    ("released", "typed", "expected"),
    [
        (3, None, [10, 10, 20, 0]),
        (3, 15, [10] * 4),
        (2, None, [10, 10, 20, 0]),
        (4, None, [10] * 4),
    ],
)
def test_the_last_released_lot_grows_for_a_new_period_unless_the_cost_is_typed(
    released, typed, expected
):
    """Joining two lots saves 5: less than the 15 that a lot costs, but over an eighth of it."""
    chair = Product("Chair", [10] * 4, setup_cost=15, holding_cost=1, backorder_cost=50)
    weeks, settings = [*WEEKS, Period("W4")], Settings(period_length=40, replanning_cost=typed)
    problem = Problem([Machine("Bench")], [chair], weeks, settings)
    rows = mss_xl.release(plan_of(problem, [[10] * 4]))
    rows = [row for row in rows if row.period <= f"W{released}"]
    plan = mss_xl.solve(replace(problem, released=rows))
    assert lots(plan) == expected
    assert ("Lots from W3 on change" in changes_text(plan, None)) == (released == 3 and not typed)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [12, 10, 10]),
        ({"delay_cost": 0}, [10, 10, 12]),
        ({"replanning_cost": 15}, [10, 10, 12]),
        ({"replanning_cost": 15, "delay_cost": 5}, [10, 10, 12]),
        ({"replanning_cost": 15, "delay_cost": 7}, [12, 10, 10]),
    ],
)
def test_a_later_order_must_save_the_delay_cost(settings, expected):
    """Two more units in W1 are late twice, for 4, or change a lot, for 15. W3 is not released."""
    rows = [row for row in weekly() if row.period != "W3"]
    problem = bench((12, 10, 10), released=rows, **settings)
    chair = replace(problem.products[0], backorder_cost=1, holding_cost=5)
    assert lots(mss_xl.solve(replace(problem, products=[chair]))) == expected


@pytest.mark.parametrize("seed", sweep(range(40)))
def test_a_delay_is_priced_exactly_where_an_order_gets_later(seed):
    problem = timed_factory(seed)
    first = first_plan(problem)
    halved = replace(first.decisions, lots=first.decisions.lots // 2, runs=None)
    plans = first, evaluate(problem, dispatched(problem, rounded(problem.totals, halved)))
    settings = replace(problem.settings, replanning_cost=0, delay_cost=1)
    for old, new in product(plans, plans):
        rows = mss_xl.release(mss_xl.Plan.of(problem, old))
        again = replace(problem, settings=settings, released=rows)
        schedule = evaluate(again, new.decisions)
        changes = lateness_changes(deliveries(again, schedule), rows)
        is_exact = len(problem.order_book.due.wall) and not problem.arrays.may_give_up.any()
        if new is old:
            assert not schedule.changes_cost
        elif is_exact and not (old.violations or new.violations):
            assert bool(schedule.changes_cost) == any(each.now > each.was for each in changes)


def test_new_demand_is_made_even_if_no_search_gets_to_run():
    monitor = mss_xl.Monitor()
    monitor.stop.set()
    plan = mss_xl.solve(bench((10, 25, 10), released=weekly()), monitor)
    assert lots(plan) == [10, 25, 10]


def test_periods_beyond_the_released_ones_are_free():
    rows = [row for row in weekly() if row.period == "W1"]
    plan = mss_xl.solve(bench(released=rows, replanning_cost=100))
    assert (lots(plan), plan.changes) == ([10, 20, 0], [])


def test_a_run_that_is_moved_and_locked_is_kept_at_its_cost():
    rows = [
        replace(row, period="W2", locked=True) if row.product and row.period == "W1" else row
        for row in weekly()
    ]
    plan = mss_xl.solve(bench(released=rows, replanning_cost=1000))
    assert (lots(plan), plan.costs.backorder) == ([0, 20, 10], 500)


def test_a_frozen_run_is_made_though_its_order_is_gone():
    plan = mss_xl.solve(bench((0, 0, 0), released=weekly(), frozen_until="W2"))
    assert lots(plan) == [10, 0, 0]


def test_a_locked_run_that_no_longer_fits_is_named_and_cut_as_little_as_can_be():
    problem = bench(released=locked(weekly(), "W2"))
    plan = mss_xl.solve(replace(problem, periods=[WEEKS[0], Period("W2", length=6), WEEKS[2]]))
    assert lots(plan)[1] == 6
    assert any(
        "10 of Chair on Plant are locked in W2, but the plan has 6, since Plant is full"
        in str(each)
        for each in plan.warnings
    )


def test_a_locked_run_without_its_parts_is_named():
    chair = bench().products[0]
    problem = replace(
        bench(released=[PlanRow("W1", "Chair", 10, line="Bench", locked=True)]),
        products=[chair, Product("Wood", [0, 0, 0], initial_stock=7)],
        routes=[Route("Chair", "Bench"), Route("Wood", lead_time=1)],
        components=[Component("Chair", "Wood", 1)],
    )
    plan = mss_xl.solve(problem)
    assert lots(plan)[0] == 7
    assert any("too little Wood" in str(warning) for warning in plan.warnings)


def test_frozen_runs_keep_their_order_and_maintenance_its_period():
    """Running A first would save its setup."""
    products = [Product(name, [5, 0, 0], setup_cost=9, backorder_cost=9) for name in "AB"]
    rows = [
        PlanRow("W1", "B", 5, line="Bench", start=0.0),
        PlanRow("W1", "A", 5, line="Bench", start=5.0),
        PlanRow("W2", None, 4, line="Bench", kind="maintenance"),
    ]
    problem = replace(
        bench(released=rows, frozen_until="W3"),
        products=products,
        routes=[Route(name, "Bench") for name in "AB"],
        lines=[mss_xl.Line("Bench", current_product="A")],
        maintenance=[Maintenance("Bench", 4)],
    )
    runs = [(run["period"], run["product"]) for run in mss_xl.solve(problem).runs]
    assert runs == [("W1", "B"), ("W1", "A"), ("W2", None)]


def test_releasing_again_keeps_the_past_and_locks_no_more_than_was():
    rows = locked(weekly(), "W2")
    rows = [replace(row, made=7) if row.product and row.period == "W1" else row for row in rows]
    plan = mss_xl.solve(bench(released=rows, plan_from="W2", stock_counted_on="W1"))
    runs = [(r.period, r.quantity, r.made, r.locked) for r in mss_xl.release(plan) if r.line]
    assert runs == [
        ("W1", 10, 7, False),
        ("W2", 10, None, True),
        ("W2", 3, None, False),
        ("W3", 10, None, False),
    ]


def test_new_stock_under_the_old_date_gets_a_warning():
    for stock, counted, is_warned in (0, "W1", False), (4, "W1", True), (4, "W2", False):
        problem = bench(released=weekly(), plan_from="W2", stock_counted_on=counted)
        problem = replace(problem, products=[replace(problem.products[0], initial_stock=stock)])
        assert ("Initial stock has changed" in str(rolled(problem).warnings)) == is_warned


@pytest.mark.slow
@pytest.mark.parametrize("plan_for", [{"plan_for": "breakdowns"}, {"service_level": 0.9}])
def test_a_plan_that_allows_for_breakdowns_is_kept_too(plan_for):
    press = Machine("Bench", k=0.1, alpha=0, repair_rate=0.3)
    problem = replace(bench((5, 26, 28), setup_cost=1, **plan_for), machines=[press])
    first = mss_xl.solve(problem)
    settings = replace(problem.settings, plan_from="W2", stock_counted_on="W1")
    plan = mss_xl.solve(replace(problem, released=mss_xl.release(first), settings=settings))
    assert (plan.is_kept, lots(plan)) == (True, lots(first)[1:])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_factory_goes_on_as_planned(seed):
    """By names it is the same plan, and a week later it leaves the same stock."""
    problem = timed_factory(seed, periods=3)
    problem = replace(problem, settings=replace(problem.settings, time_limit=1))
    short = replace(DEFAULTS, stale_moves=0)  # it ends by itself, and so always on one plan
    found = improved(problem, first_plan(problem).decisions, 120, parameters=short)
    first = as_plan(problem, found.decisions)
    assert evaluate(problem, carried_over(problem, named(first))).costs == first.timed.costs
    start = problem.settings.plan_from or problem.periods[0].name
    settings = replace(problem.settings, plan_from=problem.periods[1].name, stock_counted_on=start)
    plan = mss_xl.solve(replace(problem, released=mss_xl.release(first), settings=settings))
    assert (plan.is_kept, plan.changes) == (True, [])
    net, before = (p.schedule.inventory - p.schedule.backorders for p in (plan, first))
    assert net == pytest.approx(before[:, 1:], abs=1e-6)


@pytest.mark.parametrize(
    ("plan_for", "is_told"), [("average capacity", True), ("breakdowns", False)]
)
def test_a_kept_plan_tells_of_a_cheaper_one_unless_it_is_dearer_on_purpose(plan_for, is_told):
    saw = Machine("Bench", k=0.01, alpha=0, repair_rate=1)
    problem = replace(bench(plan_for=plan_for), machines=[saw])
    kept = replace(plan_of(problem, [[10, 10, 10]]), is_kept=True, least_cost_seen=40)
    assert ("A plan for 5 less was seen" in changes_text(kept, None)) == is_told
