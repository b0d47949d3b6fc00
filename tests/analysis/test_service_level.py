from dataclasses import replace

import numpy as np
import pytest

from mss_xl import InputError, Monitor, Product, Route, scheduling, simulate, solve
from mss_xl.analysis.service_level import is_reached, plan_for_service_level
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.workbook.template.example import example_problem
from tests.analysis.plants import factory, joinery, small_problem, with_product
from tests.factories.checker import Audit
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory
from tests.scheduling.checker import TimedAudit

pytestmark = pytest.mark.usefixtures("searches_in_threads")


def chances(plan):
    return simulate(plan, 20_000, seed=12).by_period["completion"]


def warnings_about_the_level(plan):
    return [str(warning) for warning in plan.warnings if "Service level" in str(warning)]


@pytest.mark.parametrize(
    ("stages", "level", "demand"),
    [("aaa", 0.95, (300, 420, 460, 300)), ("aab", 0.8, (60, 130, 140, 60))],
)
def test_the_level_holds_on_fresh_seeds_and_is_not_overshot(stages, level, demand):
    problem = small_problem(stages, demand, service_level=level, unused_capacity_cost=0.5)
    problem = with_product(problem, setup_time=0.4, capacity_per_unit=1.1)
    plan = solve(problem)

    assert level - 0.01 <= chances(plan).min() <= level + 0.03
    assert not evaluate(problem, plan.schedule.decisions).violations
    assert plan.on_the_mean.beats(plan.schedule)
    assert plan.lower_bound <= plan.total_cost
    assert plan.problem.settings == problem.settings
    assert is_reached(plan)


def test_the_same_input_gives_the_same_plan():
    first, second = (solve(small_problem(service_level=0.9)) for _ in range(2))
    assert first.problem == second.problem
    assert first.lots.equals(second.lots)
    assert first.loads.equals(second.loads)


def test_a_first_solve_that_was_cut_short_does_not_make_safety_look_free():
    problem, plans = small_problem(demand=(300, 420, 300)), []

    def poor_at_first(problem, monitor):
        plans.append(scheduling.solve(problem, monitor))
        poor = evaluate(problem, decide(problem, [[0, 500, 500]], plans[0].schedule.loads))
        return plans[-1] if plans[1:] else replace(plans[0], schedule=poor, ended_by="time limit")

    plan = plan_for_service_level(problem, 0.95, Monitor(), poor_at_first)
    assert len(plans) == 2
    assert plans[0].total_cost <= plan.on_the_mean.costs.total <= plan.total_cost
    assert plan.ended_by == "time limit"


def test_machines_that_never_fail_need_no_reserve():
    problem = small_problem(demand=(600, 600), service_level=0.99)
    plan = solve(replace(problem, machines=[replace(m, k=0) for m in problem.machines]))
    assert plan.schedule.lots.tolist() == [[600, 600]]
    assert plan.on_the_mean.costs == plan.costs


def test_a_fixed_lot_that_is_too_risky_costs_only_its_own_period_the_level():
    problem = replace(small_problem(service_level=0.95), fixed_lots={("A", "W2"): 520})
    plan = solve(problem)
    [warning] = warnings_about_the_level(plan)
    assert "not reached in W2 (" in warning
    assert warning.count("%)") == 1
    assert not is_reached(plan)
    assert chances(plan)[1] < 0.7
    assert np.delete(chances(plan), 1).min() > 0.94


def test_never_late_demand_shares_the_risk_between_the_periods_that_can_make_it():
    problem = small_problem(demand=(490, 540, 300, 470), service_level=0.95)
    plan = solve(with_product(problem, backorders=False))
    [warning] = warnings_about_the_level(plan)
    assert "W1 (" in warning
    assert "W2 (" in warning
    found = chances(plan)
    assert found[0] == pytest.approx(found[1], abs=0.05)
    assert found[1] < 0.9 < 0.94 < found[2:].min()


def test_a_period_that_is_often_lost_altogether_is_left_empty():
    problem = small_problem("a", demand=(1,), service_level=0.99, period_length=0.1)
    plan = solve(replace(problem, machines=[replace(problem.machines[0], k=0.002)]))
    assert plan.unmet == 1
    assert "Nothing is planned in W1" in warnings_about_the_level(plan)[0]


def stopped_at_once(problem):
    monitor = Monitor()
    monitor.stop.set()
    return solve(problem, monitor)


def test_even_an_instant_stop_gives_a_plan_that_reaches_the_level():
    problem = small_problem(service_level=0.95)
    plan = stopped_at_once(problem)
    assert (plan.ended_by, plan.status) == ("request", "feasible")
    assert not evaluate(problem, plan.schedule.decisions).violations
    assert is_reached(plan)
    assert chances(plan).min() > 0.94


def test_a_stop_says_where_the_level_was_not_reached():
    plan = stopped_at_once(
        replace(small_problem(service_level=0.95), fixed_lots={("A", "W2"): 520})
    )
    assert "not reached in W2 (" in warnings_about_the_level(plan)[0]
    assert not is_reached(plan)


@pytest.mark.slow
def test_the_templates_example_reaches_the_level_however_little_time_the_search_has():
    problem = example_problem()
    settings = replace(problem.settings, service_level=0.95, time_limit=3)
    plan = solve(replace(problem, settings=settings))
    assert is_reached(plan)
    assert simulate(plan, 5000, seed=77).by_period["completion"].min() > 0.93


def test_too_many_breakdowns_for_the_time_limit_are_refused_with_the_limit_that_would_do():
    problem = small_problem("aab", service_level=0.95, period_length=20_000, time_limit=5)
    with pytest.raises(InputError, match=r"Raise it to \d+"):
        solve(problem)


def three_lines(**rules):
    """Frail breaks down five times as often as Sound, and Steady never does. All have too much."""
    machine = replace(small_problem().machines[0], stage="", min_load=20)
    lines = {"Sound": 0.0005, "Frail": 0.0025, "Steady": 0}
    return factory(
        *(Product(f"For {line}", (300, 300), backorder_cost=5, setup_time=0.5) for line in lines),
        machines=[replace(machine, name=line, k=k) for line, k in lines.items()],
        routes=[Route(f"For {line}", line) for line in lines],
        **{"period_length": 10, "service_level": 0.9, "method": "three-phase"} | rules,
    )


def test_each_line_keeps_the_level_with_a_reserve_of_its_own_and_with_overtime():
    plan = solve(three_lines(overtime_limit=2))
    sound, frail, steady = simulate(plan, 10_000, seed=12).by_line["completion"]
    assert 0.89 <= min(*sound, *frail) <= max(*sound, *frail) <= 0.93
    assert steady.tolist() == [1, 1]
    reserves = plan.problem.reserves
    assert 0 < reserves["Sound", "T1"] < reserves["Frail", "T1"]
    assert ("Steady", "T1") not in reserves
    assert plan.schedule.lines.overtime.min() > 1.9
    assert is_reached(plan)


def test_a_fixed_lot_that_is_too_risky_costs_only_its_own_line_the_level():
    plan = solve(three_lines(fixed_lots={("For Frail", "T2"): 140}))
    [warning] = [text for text in warnings_about_the_level(plan) if "reached" in text]
    assert "not reached in T2 on Frail (" in warning
    assert warning.count("%)") == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 6])
def test_a_tiny_factorys_plan_is_the_best_under_the_reserves_that_were_chosen(seed):
    problem = tiny_factory(seed)
    settings = replace(problem.settings, service_level=0.8, time_limit=600, rough_cut=True)
    plan = solve(replace(problem, settings=settings))
    best, audit = cheapest(plan.problem), Audit(plan.problem, plan.to_dict())
    assert not audit.broken
    assert (audit.shortfall, audit.cost) == pytest.approx((best.shortfall, best.cost), abs=1e-4)
    assert plan.lower_bound <= best.cost + 1e-4


@pytest.mark.slow
def test_a_plan_with_changeovers_components_and_shifts_keeps_the_level_and_can_be_run():
    problem = joinery(service_level=0.9, method="three-phase", time_limit=60)
    plan = solve(problem)
    assert is_reached(plan)
    assert not TimedAudit(plan.problem, plan.to_dict()).broken
    assert simulate(plan, 5000).by_line["completion"].min() > 0.88
    assert plan.lower_bound <= plan.total_cost
