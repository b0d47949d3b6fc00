"""Plans with runs, played by the clock: against the plan, closed forms and a plain simulation."""

from dataclasses import replace
from datetime import time

import numpy as np
import pytest

from mss_xl import (
    Component,
    Order,
    Product,
    Route,
    Shift,
    simulate,
)
from mss_xl.model.decisions import decide, decide_runs
from mss_xl.model.rules import capacity
from mss_xl.model.runs import NONE, Runs
from mss_xl.planning import greedy_loads, quick_plans
from mss_xl.scheduling import dispatched
from tests.analysis.event_by_event import stock_at
from tests.analysis.plants import DAYS, as_plan, day, joinery, machine, shop
from tests.scheduling.factories import MONDAY, timed_factory


def by_hand(problem, *runs):
    """Each run is a line, a period, a step, a quantity, a start and an end."""
    rows = [(*run[:3], NONE, *run[3:]) for run in runs]
    lots, loads = np.zeros(problem.routing.fixed_lot.shape), greedy_loads(problem)
    lost = np.zeros(problem.arrays.demand.shape)
    return as_plan(problem, decide_runs(problem, Runs.of(rows), loads, lots, lost))


def on_time(plan, runs=20_000):
    return [order["on_time"] for order in simulate(plan, runs).to_dict()["orders"]]


@pytest.mark.parametrize("first_seed", [115, pytest.param(0, marks=pytest.mark.slow)])
def test_machines_that_never_fail_repeat_the_plan(first_seed):
    played = 0
    for seed in range(first_seed, first_seed + 25):
        problem = timed_factory(seed)
        problem = replace(
            problem,
            machines=[replace(each, k=0) for each in problem.machines],
            settings=replace(problem.settings, catch_up_with_overtime=seed % 2 == 0),
        )
        *_, totals = quick_plans(problem.totals, greedy_loads(problem, rough=True))
        plan = as_plan(problem, dispatched(problem, totals), is_valid=False)
        if plan.schedule.violations:
            continue
        result, orders, played = simulate(plan, 2), plan.deliveries, played + 1
        assert result.replay_costs == pytest.approx(plan.total_cost, rel=1e-9), seed
        assert result.by_product["fill_rate"] == pytest.approx(list(plan.on_time.values())), seed
        assert (result.order_on_time == ~orders.is_late * (orders.given_up == 0)).all(), seed
        assert result.by_line["caught_up"].all(), seed
    assert played >= 15


def test_an_order_that_needs_every_hour_is_on_time_only_if_nothing_fails():
    # Monday has 8 hours: 2 for the setup, and 6 for 6 units. The machine is up 5/6 of the time.
    product = Product("A", [26], setup_time=2, backorder_cost=1)
    orders = [Order("A", 6, day(0)), Order("A", 20, day(4))]
    plan = by_hand(shop([product], [machine("Saw", 0.1)], orders=orders), (0, 0, 0, 26, 2, 33.2))
    assert plan.deliveries.is_late.tolist() == [True, False]
    assert on_time(plan)[0] == pytest.approx(5 / 6 * np.exp(-0.1 * 6), abs=0.012)


def test_the_run_that_comes_first_is_the_safer_one():
    products = [Product(name, [16], backorder_cost=1) for name in "AB"]
    problem = shop(products, [machine("Saw", 0.1)])
    shares = [
        simulate(by_hand(problem, (0, 0, a, 16, 0, 20), (0, 0, b, 16, 20, 40)), 2000).by_product
        for a, b in ((0, 1), (1, 0))
    ]
    assert shares[0]["fill_rate"][0] > 0.999 > 0.96 > shares[0]["fill_rate"][1]
    assert shares[0]["fill_rate"] == pytest.approx(shares[1]["fill_rate"][::-1])


def test_an_order_that_the_plan_keeps_waiting_stays_late():
    problem = shop([Product("A", [4], backorder_cost=3)], [machine("Saw")])
    plan = by_hand(replace(problem, orders=[Order("A", 4, day(0))]), (0, 0, 0, 4, 6, 10))
    assert simulate(plan, 2).replay_costs.tolist() == pytest.approx([2 * 3] * 2)


def test_an_overdue_order_has_no_chance():
    problem = shop([Product("A", [4])], [machine("Saw")], orders=[Order("A", 4, day(-2))])
    assert on_time(by_hand(problem, (0, 0, 0, 4, 0, 4)), 2) == [0]


def down_for_good(name, share):
    """A machine that is down all the time in this share of the replays, and else never."""
    return machine(name, 1e-9 * share, 1e-9 * (1 - share))


def test_a_parent_waits_for_its_component_and_leaves_the_other_in_stock():
    products = [
        Product("Cart", [5], backorder_cost=10),
        Product("Wheel", [0], initial_stock=4),
        Product("Box", [0], initial_stock=5, holding_cost=1),
    ]
    machines = [machine("Bench"), down_for_good("Lathe", 0.25)]
    routes = [Route("Cart", "Bench"), Route("Wheel", "Lathe"), Route("Box")]
    parts = [Component("Cart", "Wheel", 2), Component("Cart", "Box", 1)]
    problem = shop(products, machines, routes, components=parts)
    result = simulate(by_hand(problem, (0, 0, 0, 5, 8, 13), (1, 0, 1, 6, 0, 8)), 4000)
    # Without the lathe, the 4 wheels make 2 carts. 3 carts are owed, and 3 boxes are held.
    assert set(result.replay_costs.round(6)) == {0, 33}
    assert result.cost["mean"] == pytest.approx(33 / 4, abs=2 * result.cost["mean_margin"])


def test_a_line_that_has_time_but_waits_for_parts_does_not_finish():
    products = [Product("Cart", [5]), Product("Wheel", [0])]
    machines = [machine("Bench"), down_for_good("Lathe", 0.25)]
    routes = [Route("Cart", "Bench"), Route("Wheel", "Lathe")]
    problem = shop(products, machines, routes, components=[Component("Cart", "Wheel", 1)])
    result = simulate(by_hand(problem, (0, 0, 0, 5, 8, 13), (1, 0, 1, 5, 0, 8)), 4000)
    assert result.by_line["completion"][:, 0] == pytest.approx([0.75, 0.75], abs=0.03)


def test_a_component_that_is_sold_is_late_for_its_customers_too():
    products = [
        Product("Cart", [4], backorder_cost=10),
        Product("Wheel", [3], backorder_cost=1, initial_stock=5),
    ]
    machines = [machine("Bench"), down_for_good("Lathe", 0.5)]
    routes = [Route("Cart", "Bench"), Route("Wheel", "Lathe")]
    problem = shop(products, machines, routes, components=[Component("Cart", "Wheel", 1)])
    plan = by_hand(problem, (0, 0, 0, 4, 0, 4), (1, 0, 1, 2, 0, 4))
    assert set(simulate(plan, 100).replay_costs.round(6)) == {0, 2}

    # An order that the plan serves before the carts are made gets its wheels first.
    early = replace(problem, orders=[Order("Wheel", 3, day(0))])
    plan = by_hand(early, (0, 0, 0, 4, 8, 12), (1, 0, 1, 2, 0, 4))
    assert set(simulate(plan, 100).replay_costs.round(6)) == {0, 20}


def test_a_lot_with_a_lead_time_and_a_yield_arrives_after_it_really_was_made():
    product = Product("A", [0, 8, 0], backorder_cost=1, lead_time=1, yield_=0.8)
    problem = shop([product], [down_for_good("Saw", 0.5)])
    result = simulate(by_hand(problem, (0, 0, 0, 8, 0, 20)), 100)
    assert set(result.replay_costs.round(6)) == {0, 16}
    assert result.by_line["carried_mean"][0] == pytest.approx([10 * result.unmet_mean / 8] * 3)


def test_demand_that_cannot_wait_is_lost_on_its_day():
    product = Product("A", [10], backorders=False, lost_sale_cost=9, holding_cost=1)
    problem = shop([product], [machine("Saw", 0.1)], orders=[Order("A", 6, day(0))])
    result = simulate(by_hand(problem, (0, 0, 0, 10, 0, 12)), 2000)
    lost = result.by_product["lost_mean"][0]
    assert lost > 0.2
    assert result.unmet_mean == 0
    assert result.cost["mean"] == pytest.approx((9 + 1) * lost, rel=0.01)  # made later, and held


@pytest.mark.parametrize("catches_up", [False, True])
def test_a_line_that_is_behind_catches_up_in_the_evening(catches_up):
    settings = {"catch_up_with_overtime": catches_up, "overtime_cost": 5}
    evening = Shift((0,), time(16), time(23), overtime=True)
    problem = shop(
        [Product("A", [12])],
        [machine("Saw", 0.25, 0.75)],
        shifts=[DAYS, evening],
        settings=settings,
        orders=[Order("A", 6, day(0))],
    )
    result = simulate(by_hand(problem, (0, 0, 0, 6, 0, 8), (0, 0, 0, 6, 15, 23)), 20_000)

    # In steps of three minutes: when the machine has been up for 6 hours.
    random, up_time, hours = np.random.default_rng(0), np.zeros(20_000), 0
    up = random.random(20_000) < 0.75
    for _ in range(15 * 20):
        hours, up_time = hours + (up_time < 6 - 1e-9) / 20, up_time + up / 20
        up = random.random(20_000) < 0.75 + (up - 0.75) * np.exp(-1 / 20)
    chance, overtime = np.mean(hours < 8.025 + 6.95 * catches_up), (hours - 8).clip(0).mean()
    assert result.order_on_time[0] == pytest.approx(chance, abs=0.02)
    assert result.cost["mean"] == pytest.approx(5 * overtime * catches_up, rel=0.06)


def test_a_cost_that_a_rule_gains_is_paid_in_every_replay(monkeypatch):
    def costs(problem, schedule):
        return {"overtime": 7 * schedule.backorders.sum(axis=(-2, -1)) + 2}

    monkeypatch.setattr(capacity, "costs", costs)
    plan = by_hand(shop([Product("A", [3])], [down_for_good("Saw", 0.5)]), (0, 0, 0, 3, 0, 6))
    assert set(simulate(plan, 100).replay_costs.round(6)) == {2, 23}


@pytest.mark.slow
def test_a_joinery_fares_as_it_does_event_by_event():
    problem, lots = joinery(), [[18, 9], [9, 12], [11, 8], [36, 18]]
    plan = as_plan(problem, dispatched(problem, decide(problem, lots, np.ones((3, 2)))))
    result, count = simulate(plan, 10_000), 1200
    windows = {
        line: [(24 * d + opens, 24 * d + opens + 8) for d in range(14) if d % 7 < 5]
        for line, opens in (("Saw", 8), ("Bench", 8), ("Paint", 13))
    }
    due = [24 * (order.due - MONDAY).days + 24 for order in problem.orders]
    runs, chances, costs = plan.runs, [], []
    for seed in range(count):
        stock, asked, cost, ready = (
            stock_at(problem, runs, windows, [*due, 168, 336], seed),
            {},
            0,
            [],
        )
        for order, moment in zip(problem.orders, due, strict=True):
            asked[order.product] = level = asked.get(order.product, 0) + order.quantity
            late, still_late = (
                np.clip(level - stock[m][order.product], 0, order.quantity)
                for m in (moment, 168 * (1 + moment // 168))
            )
            ready.append(late < 1e-6)
            cost += 6 * (late - still_late)
        for t, product in ((t, product) for t in (1, 2) for product in problem.products):
            net = stock[168 * t][product.name] - sum(product.demand[:t])
            cost += max(net, -6 * net)
        chances.append(ready)
        costs.append(cost)

    found = [order["on_time"] for order in result.to_dict()["orders"]]
    assert sum(0.1 < chance < 0.95 for chance in found) >= 3
    assert found == pytest.approx(np.mean(chances, axis=0), abs=0.045)
    assert result.cost["mean"] == pytest.approx(np.mean(costs), abs=3 * np.std(costs) / count**0.5)
