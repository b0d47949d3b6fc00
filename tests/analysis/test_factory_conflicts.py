"""Why a factory has no plan, and the ways out."""

import pytest

from benchmarks.factory_milp import optimum
from mss_xl import Component, Line, Monitor, NoPlanError, Product, Route, solve
from mss_xl.analysis.conflicts import diagnose, obvious_conflicts
from mss_xl.analysis.conflicts.trials import Trials
from mss_xl.analysis.conflicts.ways_out import ways_out
from mss_xl.analysis.editing import edited
from mss_xl.model.findings import Place
from mss_xl.model.validation import validate
from tests.analysis.plants import factory
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory


def urgent(name, *demand, **rules):
    return Product(name, demand, backorders=False, **rules)


def told(problem):
    """The conflicts' messages, and the ways out."""
    findings = diagnose(problem, Monitor())
    conflicts = [finding.message for finding in findings if not finding.is_advice]
    return conflicts, {finding.remedy for finding in findings if finding.is_advice}


@pytest.mark.slow
def test_an_obvious_conflict_is_never_claimed_where_a_plan_exists():
    claimed = [problem for problem in map(tiny_factory, range(400)) if obvious_conflicts(problem)]
    assert len(claimed) > 30
    assert not any(map(cheapest, claimed))


@pytest.mark.slow
def test_every_way_out_is_valid_input_and_gives_a_plan():
    impossible = [problem for problem in map(tiny_factory, range(24)) if not cheapest(problem)]
    assert len(impossible) > 3
    for problem in impossible:
        ways = list(ways_out(problem, Trials(Monitor(), 3600)))
        assert ways
        for way in ways:
            validate(changed := edited(problem, way.edits))
            assert optimum(changed), way


def test_alternative_lines_are_short_only_together():
    routes = [Route("A", "Press"), Route("A", "Oven", rate=2)]
    assert not obvious_conflicts(factory(urgent("A", 6), routes=routes))
    [conflict] = obvious_conflicts(factory(urgent("A", 11), routes=routes, overtime_limit=0.25))
    assert conflict.message == (
        "Backorders is No for A. What is due by T1 needs 2.75 hours. Until then Press and Oven "
        "have, with all overtime, at most 2.5, which is 0.25 too few."
    )


def test_a_line_that_is_short_of_time():
    conflicts, ways = told(factory(urgent("A", 5), lines=[Line("Press", length=1)]))
    assert "needs 1.25 hours. Until then Press has at most 1," in conflicts[0]
    assert ways == {
        "Raise Length of Press in T1 (on the Lines sheet) from 1 to 1.25.",
        "Raise Overtime limit of Press (on the Lines sheet) from 0 to 0.25, and enter an Overtime "
        "cost.",
        "Lower Demand of A in T1 from 5 to 4.",
        "Set Backorders of A to Yes.",
        "Fill in Lost sale cost of A.",
    }


def test_a_component_that_cannot_arrive_in_time():
    problem = factory(
        *(urgent("A", 0, 3, 0), Product("B", (0, 0, 0), initial_stock=1)),
        routes=[Route("A", "Press"), Route("B", lead_time=2)],
        components=[Component("A", "B", 2)],
        places={("routes", "1", "lead_time"): Place("Routes", "D3")},
    )
    assert obvious_conflicts(problem)[0].place == Place("Routes", "D3")
    conflicts, ways = told(problem)
    assert conflicts == [
        "B is 5 short in T2, and its Lead time of 2 lets no lot arrive by then, but it goes into "
        "A, for which Backorders is No."
    ]
    assert ways >= {
        "Raise Initial stock of B from 1 to 6.",
        "Have 5 of B arrive in T2, as a row of Receipts.",
        "Lower Lead time of B on Buy from 2 to 1.",
    }


def test_a_fixed_lot_on_one_of_several_routes():
    routes = [Route("A", "Press"), Route("A", "Oven")]
    fixed = {("A", "T1", "Oven"): 6}
    conflicts, ways = told(factory(Product("A", (0,)), routes=routes, fixed_lots=fixed))
    assert conflicts[0].startswith("Fixed lots of A need 1.5 hours in T1. Oven has at most 1,")
    assert "Lower the fixed lot of A in T1 on Oven from 6 to 4." in ways


def test_a_hidden_conflict_names_only_the_line_and_the_rules_that_it_needs():
    problem = factory(
        urgent("A", 0, 7, 0, max_stock=2, min_lot=2),
        urgent("B", 1, 1, 1, max_stock=1, setup_time=0.5),
        routes=[Route("A", "Oven"), Route("B", "Press")],
        fixed_loads={("Press", "T1"): 3},
    )
    with pytest.raises(NoPlanError) as caught:
        solve(problem)
    conflict, *ways = caught.value.findings
    assert conflict.message == (
        "By T2, no plan can keep Backorders No for A, given the Max stock of A and the time on "
        "Oven."
    )
    assert not conflict.is_advice
    assert all(way.is_advice for way in ways)
    assert "Raise Max stock of A from 2 to 3." in {way.remedy for way in ways}


@pytest.mark.parametrize(
    ("count", "whom"),
    [
        (10, "P0, P1, P2, P3, P4, P5, P6, P7, P8 and P9"),
        pytest.param(25, "every product", marks=pytest.mark.slow),
    ],
)
def test_being_late_is_offered_however_many_products_it_takes(count, whom):
    products = [urgent(f"P{n}", 5) for n in range(count)]
    problem = factory(*products, lines=[Line("Press", length=1)], time_limit=3600)
    assert f"Set Backorders to Yes for {whom}." in told(problem)[1]
