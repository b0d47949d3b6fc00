from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from mss_xl import Machine, Period, Plan, Problem, Product, Settings
from mss_xl.analysis.explanation import explain
from mss_xl.analysis.explanation.lateness import Delay, Reason, Unmet
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from tests import exhaustive
from tests.small_problems import small_problem

STEADY = Machine("Steady", min_load=1, max_load=10, k=0, alpha=1, repair_rate=1)
FRAIL = Machine("Frail", min_load=1, max_load=10, k=0.01, alpha=1, repair_rate=1)


def problem_of(*products, machines=(STEADY,), settings=Settings(), **rules):  # noqa: B008
    periods = [Period(f"T{t}") for t in range(1, len(products[0].demand) + 1)]
    return Problem(machines, products, periods, settings, **rules)


def plan_of(problem, lots, loads, proven=True):
    schedule = evaluate(problem, decide(problem, lots, loads))
    assert not schedule.violations
    return Plan(
        problem=problem,
        schedule=schedule,
        lower_bound=schedule.costs.total * proven,
        least_shortfall=proven,
        ended_by="gap target",
        seconds=0,
    )


def best_plan(problem):
    best = exhaustive.cheapest(problem)
    return best and plan_of(problem, best.lots, best.loads)


def product(demand, name="A", **rules):
    return Product(name, demand, **{"backorder_cost": 5, "holding_cost": 1} | rules)


def reasons(plan):
    return [delay.reason for delay in explain(plan).delays]


def test_loads_that_were_lowered_to_fit_the_lots_limit_nothing():
    [limit] = explain(plan_of(problem_of(product([4])), [[4]], [[4]])).limits
    assert (limit.is_full, limit.spare) == (False, pytest.approx(0.6))


def test_the_repair_limit_counts_only_where_it_holds_loads_down():
    problem = problem_of(product([900, 900]), machines=[FRAIL])
    periods = [Period("T1", length=50, repair_limit=0.05), Period("T2", length=50, repair_limit=9)]
    first, second = explain(
        plan_of(replace(problem, periods=periods), [[238, 454]], [[5, 10]])
    ).limits
    assert (first.is_full, first.repair_limit) == (True, True)
    assert (second.is_full, second.repair_limit) == (True, False)


def test_the_slowest_stage_of_each_line_is_named():
    machines = [
        replace(STEADY, name=line + stage, line=line, stage=stage, min_load=top, max_load=top)
        for line, stage, top in [
            ("N", "Cut", 9),
            ("N", "Bake", 4),
            ("S", "Cut", 2),
            ("S", "Bake", 7),
        ]
    ]
    [limit] = explain(best_plan(problem_of(product([20]), machines=machines))).limits
    assert limit.stages == (("N", "Bake"), ("S", "Cut"))


def test_downtime_and_fixed_loads_count_only_where_they_cost_output():
    machines = [
        replace(STEADY, name="Saw 1", stage="Cut"),
        replace(STEADY, name="Saw 2", stage="Cut"),
        replace(STEADY, name="Oven", stage="Bake"),
    ]
    calendar = {("Saw 1", "T1"): 0, ("Oven", "T2"): 0, ("Oven", "T3"): 3}
    problem = problem_of(product([30, 30, 30]), machines=machines, fixed_loads=calendar)
    plan = plan_of(problem, [[10, 0, 3]], [[0, 10, 10], [10, 10, 10], [10, 0, 3]])
    found = [(limit.is_full, limit.down, limit.fixed) for limit in explain(plan).limits]
    assert found == [(True, (), ()), (True, ("Oven",), ()), (True, (), ("Oven",))]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (problem_of(product([15, 0])), Reason.NO_CAPACITY),
        (problem_of(product([9, 0], setup_time=0.2)), Reason.SHORT_CAPACITY),
        (problem_of(product([1, 5], setup_cost=50, holding_cost=9)), Reason.CHEAPER),
        (problem_of(product([1, 5], setup_cost=50, backorder_cost=(0, 1))), Reason.FREE),
        (problem_of(product([5, 0]), fixed_lots={("A", "T1"): 2}), Reason.FIXED_LOTS),
        (problem_of(product([9, 3], lot_multiple=6)), Reason.LOT_RULES),
        (
            problem_of(
                product([12, 0], production_cost=[99, 0]), settings=Settings(period_length=1.1)
            ),
            Reason.PARTLY_SHORT,
        ),
    ],
)
def test_the_reason_for_being_late(problem, expected):
    assert reasons(best_plan(problem))[0] is expected


def test_room_that_went_to_stock_is_not_called_a_lack_of_capacity():
    problem = problem_of(product([4, 0]), product([0, 10], "B"))
    assert reasons(plan_of(problem, [[0, 4], [10, 0]], [[10, 10]])) == [Reason.OTHER_LOTS]


def test_an_unproven_plan_claims_neither_cheaper_nor_impossible():
    plan = plan_of(problem_of(product([4, 4])), [[0, 5]], [[10, 10]], proven=False)
    explanation = explain(plan)
    assert explanation.delays == [Delay("A", "T1", "T2", 4, Reason.UNPROVEN)]
    assert not explanation.is_unavoidable


def test_a_lack_of_capacity_is_not_blamed_for_room_that_was_left():
    plan = plan_of(problem_of(product([12, 0])), [[5, 7]], [[10, 10]], proven=False)
    assert reasons(plan) == [Reason.PARTLY_UNPROVEN]


def test_unmet_demand_is_told_by_product_start_and_amount():
    explanation = explain(best_plan(problem_of(product([12, 3, 18, 11]))))
    assert explanation.unmet == [Unmet("A", "T3", 4)]
    assert explanation.is_unavoidable


def test_demand_that_is_left_by_choice_is_not_called_impossible():
    problem = problem_of(product([4], production_cost=9), settings=Settings(meet_all_demand=False))
    explanation = explain(best_plan(problem))
    assert explanation.unmet == [Unmet("A", "T1", 4)]
    assert not explanation.is_unavoidable


def least_owed(problem, t, weights):
    """By exhaustive search, when nothing but owing these products after period t costs anything."""
    free = {"production_cost": 0, "setup_cost": 0, "holding_cost": 0, "safety_stock_cost": 0}
    products = [
        replace(p, **free, backorder_cost=tuple(weight * (np.arange(len(p.demand)) == t)))
        for p, weight in zip(problem.products, weights, strict=True)
    ]
    machines = [replace(machine, change_cost=0) for machine in problem.machines]
    settings = replace(problem.settings, unused_capacity_cost=0, meet_all_demand=False)
    changes = {"products": products, "machines": machines, "settings": settings}
    return exhaustive.cheapest(replace(problem, **changes, change_costs={})).cost


@pytest.mark.slow
def test_claims_hold_against_exhaustive_search():
    seen = Counter()
    for problem in map(small_problem, range(80)):
        if not problem.routing.lot_step.all() or not (plan := best_plan(problem)):
            continue
        explanation, names = explain(plan), [p.name for p in problem.products]
        periods, everything = [p.name for p in problem.periods], [1] * len(names)
        told = set()
        for delay in explanation.delays:
            p, first = names.index(delay.product), periods.index(delay.first)
            told |= {(p, t) for t in range(first, periods.index(delay.last) + 1)}
            seen[delay.reason] += 1
            if delay.reason is Reason.NO_CAPACITY:
                assert least_owed(problem, first, everything) > 0
            if delay.reason in (Reason.CHEAPER, Reason.FREE, Reason.PARTLY_SHORT):
                alone = [name == delay.product for name in names]
                assert least_owed(problem, first, alone) < plan.schedule.backorders[p, first]
        assert told == set(map(tuple, np.argwhere(plan.schedule.backorders > 0).tolist()))
        if explanation.is_unavoidable:
            assert least_owed(problem, len(periods) - 1, everything) > 0
        for t, limit in enumerate(explanation.limits):
            options = exhaustive.load_vectors(problem, t)
            rate = max(exhaustive.throughput(problem.machines, loads) for loads in options)
            lots = plan.schedule.lots[:, t]
            room = exhaustive.time_for_lots(problem, t, lots) * rate
            assert limit.is_full or exhaustive.work(problem, lots) < 0.99 * room
    assert all(seen[reason] for reason in (Reason.NO_CAPACITY, Reason.CHEAPER, Reason.LOT_RULES))
    assert not seen[Reason.UNPROVEN]
