"""Why there is no plan of runs, and the ways out."""

from dataclasses import replace
from datetime import time

import pytest

from mss_xl import (
    Changeover,
    Component,
    Line,
    Maintenance,
    Monitor,
    NoPlanError,
    Order,
    Route,
    Settings,
    Shift,
    solve,
)
from mss_xl.analysis.conflicts import diagnose, obvious_conflicts
from mss_xl.analysis.conflicts.trials import Trials
from mss_xl.analysis.conflicts.ways_out import ways_out
from mss_xl.analysis.editing import edited
from mss_xl.model.evaluate import evaluate
from mss_xl.model.validation import validate
from tests.analysis.test_late_orders import A_TAKES_B, DAYS, TUESDAY, WEDNESDAY, product, shop
from tests.scheduling.enumeration import best_plan
from tests.scheduling.factories import MONDAY, WEEKDAYS, tiny_timed_factory
from tests.scheduling.test_evaluate import first_plan


def urgent(name, *demand, **rules):
    return product(name, *demand, backorders=False, **rules)


def told(problem):
    """The conflicts' messages, and the ways out."""
    unhurried = replace(problem, settings=replace(problem.settings, time_limit=3600))
    findings = diagnose(unhurried, Monitor(), is_proven=bool(obvious_conflicts(problem)))
    conflicts = [finding.message for finding in findings if not finding.is_advice]
    return conflicts, {finding.remedy for finding in findings if finding.is_advice}


def never_late(problem):
    return replace(problem, products=[replace(p, backorders=False) for p in problem.products])


@pytest.mark.slow
def test_an_obvious_conflict_is_never_claimed_where_enumeration_finds_a_plan():
    problems = [never_late(tiny_timed_factory(seed)) for seed in range(150)]
    claimed = list(filter(obvious_conflicts, problems))
    assert len(claimed) > 3
    assert not any(map(best_plan, claimed))


@pytest.mark.slow
def test_an_obvious_conflict_is_never_claimed_for_a_plan_that_was_just_on_time():
    """Each product that a valid plan delivers on time is made one that may not be late."""
    count = 0
    for problem, decisions in map(first_plan, range(80)):
        schedule = evaluate(problem, decisions)
        products = [
            replace(each, backorders=each.backorders and bool(late.any()))
            for each, late in zip(problem.products, schedule.late, strict=True)
        ]
        if not evaluate(strict := replace(problem, products=products), decisions).violations:
            count += 1
            assert not obvious_conflicts(strict)
    assert count > 50


def test_more_is_due_on_a_day_than_its_shifts_can_make():
    conflicts, ways = told(shop(urgent("A", 20), orders=[Order("A", 20, MONDAY)]))
    assert conflicts == [
        "Backorders is No for A. What is due by Mon 1 Mar needs 20 hours. Until then Press has at "
        "most 8, which is 12 too few."
    ]
    assert ways >= {
        "Move the orders of A for Mon 1 Mar to Wed 3 Mar.",
        "Lower Demand of A in W1 from 20 to 8.",
    }


def test_a_week_of_shifts_that_is_too_short():
    assert told(shop(urgent("A", 45)))[1] >= {
        "Make the shifts of Press longer (on the Shifts sheet), to 45 hours in W1.",
        "Raise Overtime limit of Press (on the Lines sheet) from 0 to 5, and enter an Overtime "
        "cost.",
    }
    evenings = Shift(WEEKDAYS, time(16), time(17), overtime=True)
    problem = shop(urgent("A", 50), shifts=[DAYS, evenings], settings=Settings(overtime_cost=1))
    assert (
        "Make the overtime shifts of Press longer (on the Shifts sheet), to 10 hours in every "
        "period." in told(problem)[1]
    )


def test_a_receipt_that_comes_after_the_day():
    problem = shop(
        *(urgent("A", 4), product("B", 0)),
        routes=[Route("A", "Press"), Route("B", lead_time=1)],
        components=A_TAKES_B,
        orders=[Order("A", 4, TUESDAY)],
        receipts={("B", "W1"): 4},
        receipt_days={("B", WEDNESDAY): 4},
    )
    conflicts, ways = told(problem)
    assert conflicts[0].startswith("B is 4 short on Tue 2 Mar, since its receipt comes later")
    assert "Move the orders of A for Tue 2 Mar to Thu 4 Mar." in ways


def test_maintenance_that_takes_the_time():
    service = Maintenance("Press", 10, name="Service", to="W1")
    conflicts, ways = told(shop(urgent("A", 36, 0, 0), maintenance=[service]))
    assert "Press has, after maintenance, at most 30, which is 6 too few." in conflicts[0]
    assert ways >= {
        "Let Service on Press be done until W2.",
        "Shorten Service on Press from 10 to 4.",
    }


def test_two_jobs_that_do_not_fit_one_week():
    jobs = [Maintenance("Press", 25, name=name, to="W1") for name in ("Seals", "Motor")]
    conflicts, ways = told(shop(product("A", 1, 1), maintenance=jobs))
    assert conflicts == ["Seals and Motor take 50 hours in W1, but Press works at most 40 then."]
    assert "Let Seals on Press be done until W2." in ways


def test_a_changeover_that_is_not_allowed():
    problem = shop(
        *(product("A", 0), urgent("B", 5)),
        lines=[Line("Press", current_product="A")],
        changeovers=[Changeover("A", "B", allowed=False)],
        settings=Settings(time_limit=2),
    )
    with pytest.raises(NoPlanError) as caught:
        solve(problem)
    conflict, *ways = caught.value.findings
    assert "Backorders No for B, given the barred changeover from A to B" in conflict.message
    assert "Allow the changeover from A to B." in {way.remedy for way in ways}


@pytest.mark.slow
def test_a_min_run_that_does_not_fit():
    conflicts, ways = told(shop(urgent("A", 5, min_run=50)))
    assert "given the Min run of A and the time on Press." in conflicts[0]
    assert "Lower Min run of A from 50 to 40." in ways


@pytest.mark.slow
def test_rough_cut_is_named_but_is_no_way_out():
    """Oven's setup takes most of the week, and then Press needs two days."""
    problem = shop(
        *(urgent("A", 4), product("B", 0, setup_time=30)),
        routes=[Route("A", "Press", capacity_per_unit=4), Route("B", "Oven")],
        components=A_TAKES_B,
    )
    [conflict], ways = told(problem)
    assert "the time that parts and earlier steps take" in conflict
    assert conflict.endswith("Rough cut has a plan, but the lines could not follow it.")
    assert any(way.startswith("Lower Setup time of B from 30 to 2") for way in ways)
    assert not any("Rough" in way for way in ways)


def test_the_customers_of_a_component_can_wait_only_at_a_cost():
    def parts_shop(**rules):
        return shop(product("A", 0), product("B", 50, **rules), components=A_TAKES_B)

    assert not obvious_conflicts(parts_shop())
    conflicts, ways = told(parts_shop(backorder_cost=0))
    assert "B is a component without a Backorder cost" in conflicts[0]
    assert "Fill in Backorder cost of B." in ways


@pytest.mark.parametrize(
    "problem",
    [
        shop(
            *(product("A", 2, setup_time=30), product("B", 2, setup_time=30)),
            changeovers=[Changeover("*", "*", time=1)],
            lines=[Line("Press", current_product="A")],
            settings=Settings(carry_over_setups=True),
            fixed_lots={("A", "W1"): 18, ("B", "W1"): 18},
        ),
        shop(product("A", 0, 0), product("B", 0, 0, initial_stock=-60), components=A_TAKES_B),
    ],
    ids=["a changeover that is quicker than the setup", "a component's negative stock"],
)
def test_what_the_newer_rules_allow_is_no_conflict(problem):
    assert not obvious_conflicts(problem)
    assert Trials(Monitor(), 3600).finds_plan(problem)


def test_yield_counts_against_the_line_and_the_parts():
    [conflict] = obvious_conflicts(shop(urgent("A", 36, yield_=0.8)))
    assert "needs 45 hours" in conflict.message
    problem = shop(
        *(urgent("A", 8, yield_=0.8), product("B", 0, initial_stock=16, lead_time=1)),
        components=[Component("A", "B", 2)],
    )
    assert obvious_conflicts(problem)[0].message.startswith("B is 4 short in W1")


@pytest.mark.slow
def test_every_way_out_is_valid_input_and_gives_a_plan_of_runs():
    problems = [never_late(tiny_timed_factory(seed)) for seed in range(30)]
    for problem in list(filter(obvious_conflicts, problems))[:2]:
        ways = list(ways_out(problem, Trials(Monitor(), 3600)))
        assert ways
        for way in ways:
            validate(changed := edited(problem, way.edits))
            assert solve(replace(changed, settings=replace(changed.settings, gap_target=0.99))), way
