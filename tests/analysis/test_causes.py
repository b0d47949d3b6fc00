"""Why a factory's demand is late or given up, and what limits its lines."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.factory_milp import optimum
from mss_xl import Component, Line, Machine, Product, Route
from mss_xl.analysis.editing import Edit, edited
from mss_xl.analysis.explanation import explain
from mss_xl.analysis.explanation.causes import Reason
from mss_xl.analysis.explanation.wording import bottleneck_text, limit_text, reason_text
from tests.analysis.plants import best_factory_plan, factory
from tests.factories.checker import Audit
from tests.factories.enumeration import cheapest
from tests.factories.tiny import tiny_factory

HAD_ROOM = {Reason.CHEAPER, Reason.OVERTIME, Reason.FREE, Reason.UNPROVEN}
PROVEN = {Reason.LEAD_TIME, Reason.FIXED_LOTS}


def product(name, *demand, **rules):
    return Product(name, demand, **{"backorder_cost": 5, "holding_cost": 1} | rules)


def told(problem):
    explanation = explain(best_factory_plan(problem))
    return [reason_text(delay) for delay in explanation.delays + explanation.given_up]


CHAIN = [Component("A", "B", 1), Component("B", "C", 1)]
CASES = {
    "the tight step of a route": (
        factory(
            product("A", 2, 0),
            routes=[Route("A", "Press", name="R"), Route("A", "Oven", name="R", rate=1)],
        ),
        "Oven can't make all that is due by then.",
    ),
    "alternative lines, one of them down": (
        factory(
            product("A", 5, 0),
            routes=[Route("A", "Press"), Route("A", "Oven")],
            fixed_loads={("Oven", "T1"): 0},
        ),
        "Press and Oven can't make all that is due by then. Oven is held back by downtime of Oven.",
    ),
    "a closed line": (
        factory(product("A", 2, 0), lines=[Line("Press", "T1", length=0)]),
        "Press can't make all that is due by then. Press is held back by being closed for a time.",
    ),
    "setups, and overtime used up": (
        factory(product("A", 5, 0, setup_time=0.5), overtime_limit=0.25),
        "What is due by then doesn't fit on Press, with the plan's setups. Press is held back by "
        "setups (40% of its time) and its Overtime limit.",
    ),
    "its own lead time": (
        factory(product("A", 2, 0, lead_time=1)),
        "Its Lead time of 1 lets no lot arrive by then.",
    ),
    "a full line, and a slow supplier": (
        factory(product("A", 5, 0), routes=[Route("A", "Press"), Route("A", lead_time=1)]),
        "Press can't make all that is due by then. With its Lead time of 1, other lots come too "
        "late.",
    ),
    "the lead time of a component's component": (
        factory(
            *(product("A", 1, 0), product("B", 0, 0), product("C", 0, 0, lead_time=1)),
            routes=[Route("A", "Press"), Route("B", "Oven"), Route("C")],
            components=CHAIN,
        ),
        "It waits for B, which waits for C. C's Lead time of 1 lets no lot arrive by then.",
    ),
    "a component's line": (
        factory(
            *(product("A", 3, 0), product("B", 0, 0)),
            routes=[Route("A", "Press"), Route("B", "Oven", rate=2)],
            components=CHAIN[:1],
        ),
        "It waits for B. Oven can't make all that is due by then.",
    ),
    "a line that it shares with its component": (
        factory(product("A", 3, 0), product("B", 0, 0), components=CHAIN[:1]),
        "Press can't make all that is due by then.",
    ),
    "Max stock": (
        factory(product("A", 0, 7, 0, max_stock=1)),
        "There is too little room on Press then, and its Max stock doesn't allow getting more "
        "ahead.",
    ),
    "a component's Max stock": (
        factory(
            *(product("A", 0, 4, 0), product("B", 0, 0, 0, max_stock=0)),
            routes=[Route("A", "Press"), Route("B", "Oven", rate=2)],
            components=CHAIN[:1],
            lines=[Line("Press", "T1", length=0)],
        ),
        "It waits for B. There was room to get more, but B's Max stock doesn't allow that.",
    ),
    "a lot rule": (
        factory(product("A", 4, 2, lot_multiple=3)),
        "The room left on Press is too small for its setup and its smallest allowed lot.",
    ),
    "a fixed lot": (
        factory(product("A", 3, 0), fixed_lots={("A", "T1", "Press"): 1}),
        "Its lots are fixed in the periods that had room, and they are too small.",
    ),
    "dear overtime": (
        factory(product("A", 5, 0), overtime_limit=1, overtime_cost=100),
        "Being late was cheaper than more overtime on Press.",
    ),
    "a dear supplier": (
        factory(product("A", 5, 0), routes=[Route("A", "Press"), Route("A", price=50)]),
        "Being late was cheaper than buying it in. There was no room to make it in regular time.",
    ),
    "given up for its cost": (
        factory(product("A", 2, production_cost=9, lost_sale_cost=3)),
        "Giving it up was cheaper: there was room to make it in time.",
    ),
    "given up for lack of room": (
        factory(product("A", 6, lost_sale_cost=3)),
        "Press can't make all that is due by then.",
    ),
}


@pytest.mark.parametrize(("problem", "text"), CASES.values(), ids=CASES)
def test_the_true_cause_is_told(problem, text):
    assert told(problem) == [text]


def test_the_bottleneck_is_the_line_that_holds_up_demand_and_else_the_busiest():
    routes = [Route("A", "Press"), Route("B", "Oven")]
    late = factory(product("A", 4, 4), product("B", 5, 0), routes=routes)
    assert bottleneck_text(explain(best_factory_plan(late)).bottleneck) == (
        "The bottleneck is Oven: it is full in T1, and its lots and setups take 62% of its regular "
        "time."
    )
    easy = factory(product("A", 1, 1), product("B", 3, 1), routes=routes)
    text = bottleneck_text(explain(best_factory_plan(easy)).bottleneck)
    assert text.startswith("No line holds up demand. The busiest is Oven: its lots and setups")


def test_a_line_that_is_full_but_in_time_is_no_bottleneck_and_its_equals_are_named():
    routes = [Route("A", "Press"), Route("B", "Oven")]
    just_fits = factory(product("A", 4, 4), product("B", 4, 4), routes=routes)
    assert bottleneck_text(explain(best_factory_plan(just_fits)).bottleneck) == (
        "No line holds up demand. The busiest is Press: it is full in every period, and its lots "
        "and setups take 100% of its regular time. Oven is as busy."
    )


def test_each_line_has_its_own_limits_under_one_repair_limit():
    frail = {"min_load": 1, "max_load": 4, "k": 0.01, "alpha": 2, "repair_rate": 1}
    problem = factory(
        *(product("A", 3, 0), product("B", 1, 0, backorders=False)),
        machines=[Machine("Press", **frail), Machine("Oven", **frail)],
        routes=[Route("A", "Press"), Route("B", "Oven", capacity_per_unit=0.5)],
        lines=[Line("Oven", "T2", length=0)],
        repair_limit=0.11,
    )
    press, oven = explain(best_factory_plan(problem)).line_limits
    assert limit_text(press[0]) == "The repair limit."
    assert limit_text(oven[1]) == "Closed."


def least_missing(problem, plan, name, t):
    """Owed or given up by period t, if all but it and its components keep their lots."""
    family = {name}
    for _ in problem.products:
        family |= {row.component for row in problem.components if row.product in family}
    fixed = {
        (other, period.name, route): lot
        for other, routes in plan.to_dict()["routes"].items()
        for route, lots in routes.items()
        for period, lot in zip(problem.periods, lots, strict=True)
        if other not in family
    }
    only_then = tuple(1e4 * (np.arange(len(problem.periods)) == t))

    def priced(p):
        if p.name != name:
            return p
        costs = np.broadcast_to(np.array(p.lost_sale_cost), len(only_then))
        lost = [None if cost is None else 2e4 for cost in costs]
        return replace(p, backorder_cost=only_then, lost_sale_cost=tuple(lost))

    changed = replace(
        problem,
        products=list(map(priced, problem.products)),
        settings=replace(problem.settings, meet_all_demand=False),
        fixed_lots=problem.fixed_lots | fixed,
    )
    best = cheapest(changed).plan
    owed = max(-Audit(changed, best).stock[name][t], 0)
    return owed + sum(best["lost"][name][: t + 1])


@pytest.fixture(scope="module")
def explained():
    """The optima of tiny factories, each with what is late or given up in it."""
    problems = [p for p in map(tiny_factory, range(150)) if p.routing.lot_step.all()]
    plans = list(filter(None, map(best_factory_plan, problems)))
    return [(plan, explain(plan).delays + explain(plan).given_up) for plan in plans]


def all_in_time(problem, scarce_lines):
    """Nothing may be late or given up, and every other line has all the time it could want."""
    ample = [
        Edit("lines", "length", (line, period.name), 0, 1000)
        for line in set(problem.routing.line_names) - scarce_lines
        for period in problem.periods
    ]
    products = [replace(p, backorders=False, lost_sale_cost=None) for p in problem.products]
    return edited(replace(problem, products=products), ample)


@pytest.mark.slow
def test_lines_that_are_said_to_be_too_small_are_so_whatever_the_others_do(explained):
    claims = [
        all_in_time(plan.problem, {line for line, _ in delay.lines})
        for plan, delays in explained
        for delay in delays
        if delay.reason is Reason.NO_CAPACITY and delay.lines
    ]
    assert len(claims) >= 5
    assert not any(map(optimum, claims))
    assert any(optimum(all_in_time(claim, set())) for claim in claims)


@pytest.mark.slow
def test_room_is_claimed_where_enumeration_finds_it(explained):
    """The causes come from arithmetic, so lot rules that interlock may mislead it now and then."""
    agreements = Counter()
    for plan, delays in explained:
        problem, schedule = plan.problem, plan.schedule
        for delay in delays:
            p, t = int(delay.product[1:]) - 1, int(delay.first[1:]) - 1
            missing = schedule.backorders[p, t] + schedule.decisions.lost[p, : t + 1].sum()
            own = (schedule.decisions.lost if delay.is_given_up else schedule.backorders)[p, t]
            if own == missing and delay.reason is not Reason.PARTLY_SHORT:
                could_be_had = least_missing(problem, plan, delay.product, t) < 1e-6
                assert not (could_be_had and delay.reason in PROVEN)
                agreements[could_be_had, delay.reason in HAD_ROOM] += 1
    assert min(agreements[True, True], agreements[False, False]) >= 5
    assert agreements[True, False] + agreements[False, True] <= 0.05 * agreements.total()
