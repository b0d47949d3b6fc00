"""Period totals played with breakdowns, as a rough cut is."""

from dataclasses import replace

import numpy as np
import pytest

from mss_xl import Component, Line, Machine, Monitor, Period, Problem, Product, Route, Settings
from mss_xl.analysis.simulation import play
from mss_xl.analysis.simulation.player import Player
from mss_xl.analysis.simulation.sampling import LineOutput, Purpose, Sampler
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate


def factory(products, routes, components=(), lines=(), k=0.0, **settings):
    names = dict.fromkeys(route.line for route in routes if route.line)
    machines = [Machine(name, max_load=1, k=k, alpha=1, repair_rate=0.5) for name in names]
    periods = [Period(f"W{t + 1}") for t in range(len(products[0].demand))]
    settings = Settings(period_length=10, whole_units=False, **settings)
    return Problem(
        machines, products, periods, settings, routes=routes, components=components, lines=lines
    )


def planned(problem, lots, lost=None):
    loads = np.ones((len(problem.machines), len(problem.periods)))
    return evaluate(problem, decide(problem, lots, loads, lost))


def one_run(problem, lots, room, spare=0.0):
    """`room` is each line's output in each period, and `spare` that in its overtime."""
    periods = np.arange(len(problem.periods))
    times = np.cumsum([0, *[10, problem.settings.overtime_limit] * len(periods)])
    totals = (np.cumsum([0, *(part for each in line for part in (each, spare))]) for line in room)
    outputs = [LineOutput(times, np.append(0, periods.repeat(2)), each[:, None]) for each in totals]
    return Player(problem, planned(problem, lots)).play(outputs)


def net_stock(run):
    return (run.held - run.owed)[..., 0].T


def assembly(lead_time=0, demand=(0, 0, 0)):
    products = [Product("Cart", [4, 4, 0]), Product("Wheel", demand, lead_time=lead_time)]
    routes = [Route("Cart", "Bench"), Route("Wheel", "Lathe")]
    return factory(products, routes, [Component("Cart", "Wheel", 2)])


def test_a_late_component_holds_up_its_parent():
    run = one_run(assembly(), [[4, 4, 0], [8, 8, 0]], [[10, 10, 10], [5, 7, 10]])
    assert net_stock(run).tolist() == [[-1.5, -2, 0], [0, 0, 0]]
    assert run.late.sum(axis=(0, 2)).tolist() == [3.5, 0]


def test_a_late_parent_leaves_its_components_in_stock():
    run = one_run(assembly(), [[4, 4, 0], [8, 8, 0]], [[3, 10, 10], [10, 10, 10]])
    assert net_stock(run).tolist() == [[-1, 0, 0], [2, 0, 0]]


def test_a_lot_arrives_its_lead_time_after_it_really_was_made():
    run = one_run(assembly(lead_time=1), [[0, 8, 0], [16, 0, 0]], [[10] * 3, [6, 10, 10]])
    assert net_stock(run).tolist() == [[-4, -5, 0], [0, 0, 0]]


def test_a_components_own_customers_come_before_its_parents():
    run = one_run(assembly(demand=(2, 0, 0)), [[4, 4, 0], [10, 8, 0]], [[10] * 3, [6, 12, 10]])
    assert run.late.sum(axis=(0, 2)).tolist() == [2, 0]


def test_a_route_goes_at_its_slowest_step_and_others_take_the_room_that_it_leaves():
    routes = [Route("A", "Press", name="R"), Route("A", "Oven", name="R"), Route("B", "Oven")]
    problem = factory([Product("A", [6]), Product("B", [4])], routes)
    run = one_run(problem, [[6], [4]], [[2], [5]])
    assert net_stock(run)[:, 0] == pytest.approx([-4, -1])
    assert run.backlog[0, :, 0] == pytest.approx([4, 5])


def test_what_is_bought_is_never_late_and_unmade_units_still_pay():
    product = Product("A", [10], production_cost=3, backorder_cost=1)
    problem = factory([product], [Route("A", "Press"), Route("A", extra_cost=1)])
    run = one_run(problem, [[6], [4]], [[0]])
    assert run.cost == pytest.approx(6 * 3 + 4 * 4 + 6)


@pytest.mark.parametrize(("waits", "cost"), [(True, 3 * 2), (False, 3 * 9 + 3 * 1)])
def test_demand_that_cannot_wait_is_lost(waits, cost):
    costs = {"holding_cost": 1, "backorder_cost": 2, "lost_sale_cost": 9}
    problem = factory([Product("A", [8, 0], backorders=waits, **costs)], [Route("A", "Press")])
    run = one_run(problem, [[8, 0]], [[5, 10]])
    assert (run.cost[0], run.late.sum()) == (cost, 3)


@pytest.mark.parametrize(("room", "hours", "owed"), [(10, 0, 0), (7, 1, 0), (2, 4, 2)])
def test_a_line_that_is_behind_pays_for_the_overtime_that_it_needs(room, hours, owed):
    settings = {"overtime_limit": 4, "overtime_cost": 5, "catch_up_with_overtime": True}
    problem = factory([Product("A", [8], backorder_cost=100)], [Route("A", "Press")], **settings)
    assert one_run(problem, [[8]], [[room]], spare=4).cost == pytest.approx(5 * hours + 100 * owed)


def test_catching_up_is_off_unless_asked_for_and_then_delivers_more():
    problem = factory([Product("A", [9] * 3)], [Route("A", "Press")], k=0.1, overtime_limit=4)
    eager = replace(problem, settings=replace(problem.settings, catch_up_with_overtime=True))
    off, on = (play(p, planned(p, [[9] * 3]), 2000, 0, Monitor()) for p in (problem, eager))
    assert not off.by_line["catch_up_overtime"].any()
    assert 0 < on.by_line["catch_up_overtime"].max() < 4 - on.schedule.lines.overtime.max()
    assert on.by_product["fill_rate"] > off.by_product["fill_rate"] + 0.03


def test_each_line_has_its_own_breakdowns_time_overtime_and_setups():
    routes = [Route("A", "Press", setup_time=3), Route("B", "Oven")]
    lines = [Line("Press", length=4, overtime_limit=2), Line("Oven", length=20)]
    problem = factory([Product("A", [2]), Product("B", [20])], routes, lines=lines)
    press = replace(problem.machines[0], k=0.25)
    problem = replace(problem, machines=[press, problem.machines[1]])
    result = play(problem, planned(problem, [[2], [20]]), 20_000, 0, Monitor())

    # The press has 4 + 2 - 3 hours, and must be up for two of them, as it is on average.
    random = np.random.default_rng(1)
    up, time_up = random.random(20_000) < 2 / 3, 0
    for _ in range(300):
        time_up += up * 0.01
        up = up ^ (random.random(20_000) < np.where(up, 0.25, 0.5) * 0.01)
    assert result.by_line["completion"][:, 0] == pytest.approx([np.mean(time_up > 2), 1], abs=0.02)
    assert result.by_product["fill_rate"][1] == 1


def mixed(k=0.0):
    costs = {"holding_cost": 1, "backorder_cost": 5, "setup_cost": 4, "production_cost": 2}
    products = [
        Product("Cart", [1, 2, 2, 3], lost_sale_cost=20, safety_stock=1, **costs),
        Product("Axle", [0, 1, 0, 0], initial_stock=2, lead_time=1, **costs),
        Product("Bar", [0] * 4, **costs),
    ]
    routes = [
        *(Route("Cart", line, name="Own", setup_time=1) for line in ("Bench", "Lathe")),
        *(Route("Axle", "Lathe"), Route("Axle", extra_cost=3), Route("Bar", "Saw")),
    ]
    components = [Component("Cart", "Axle", 2), Component("Axle", "Bar", 1.5)]
    settings = {"overtime_limit": 3, "overtime_cost": 2, "unused_capacity_cost": 0.5}
    problem = factory(products, routes, components, k=k, catch_up_with_overtime=True, **settings)
    lots = [[1, 2, 3, 1], [5, 6, 0, 0], [0, 0, 2, 0], [12, 4.5, 0, 0]]
    return problem, planned(problem, lots, [[0, 0, 0, 1], [0] * 4, [0] * 4])


def test_a_factory_that_never_fails_repeats_its_plan():
    problem, schedule = mixed()
    result = play(problem, schedule, 5, 0, Monitor())
    assert not schedule.violations
    assert min(schedule.costs.overtime, schedule.costs.lost_sales) > 0
    assert result.replay_costs == pytest.approx(schedule.costs.total)
    assert result.by_product["fill_rate"] == pytest.approx([7 / 8, 1, 1])


def test_many_small_lots_fare_like_one_large_one():
    """With so many products and components, the bill of materials is a sparse matrix."""

    def costs(count):
        goods = [Product(f"G{n}", [8 / count] * 2, backorder_cost=3) for n in range(count)]
        parts = [Product(f"P{n}", [0, 0], holding_cost=1) for n in range(count)]
        routes = [Route(p.name, "Bench") for p in goods] + [Route(p.name, "Saw") for p in parts]
        bill = [Component(f"G{n}", f"P{n}", 1) for n in range(count)]
        problem = factory(goods + parts, routes, bill, k=0.05)
        schedule = planned(problem, np.full((2 * count, 2), 8 / count))
        return play(problem, schedule, 50, 0, Monitor()).replay_costs

    assert costs(1).std() > 1
    assert costs(128) == pytest.approx(costs(1))


def test_a_factory_that_buys_everything_has_no_risk():
    problem = factory([Product("A", [5], production_cost=2)], [Route("A", "Press")], k=0.1)
    problem = replace(problem, routes=[Route("A")])
    assert play(problem, planned(problem, [[5]]), 5, 0, Monitor()).replay_costs.tolist() == [10] * 5


def test_plans_that_are_compared_meet_the_same_breakdowns():
    problem = factory([Product("A", [5])], [Route("A", "Press")], k=0.2)
    worn = replace(problem, machines=[Machine("Saw"), replace(problem.machines[0], k=0.22)])
    rooms = [
        Sampler(each, planned(each, [[5]]), Purpose.COMPARE).sample(0, 0, 2000)[-1].total[-1]
        for each in (problem, worn)
    ]
    assert np.corrcoef(*rooms)[0, 1] > 0.9
    assert rooms[0].mean() == pytest.approx(10 / 1.4, rel=0.03)
