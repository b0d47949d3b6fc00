"""Seeded factories with shifts, failing lines and orders by the day, and a floor that runs them."""

from collections import Counter
from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np

from mss_xl import (
    Changeover,
    Component,
    Machine,
    Order,
    Period,
    Plan,
    Problem,
    Product,
    Route,
    Settings,
    Shift,
)

MONDAY, HORIZON = date(2027, 3, 1), 6
HOURS, RATE = 80, 10
MTBF, MTTR = 40.0, 3.0
STEP = 0.25
"""Hours. The floor moves on by this much at a time."""
SHIFTS = [Shift(range(5), time(6), time(22)), Shift([5], time(6), time(14), overtime=True)]


def monday(week: int) -> date:
    return MONDAY + timedelta(weeks=week)


def paint_shop(seed: int) -> Problem:
    """Twelve colours on two lines. Going from dark to light takes long."""
    random, families = np.random.default_rng([1, seed]), ("White", "Light", "Dark")
    products = [
        _sold(random, f"{f} {n + 1}", 0.72 * 2 / 12, family=f) for f in families for n in range(4)
    ]
    changeovers = [
        Changeover(first, second, time=hours, cost=60 * hours)
        for a, first in enumerate(families)
        for b, second in enumerate(families)
        for hours in [0.5 if a == b else 1.0 if a < b else 2.0 * (a - b)]
    ]
    routes = [Route(p.name, line, rate=RATE) for p in products for line in ("North", "South")]
    return _factory(products, routes, changeovers=changeovers)


def press_shop(seed: int) -> Problem:
    """Fifteen parts on three presses, with long setups and little time to spare."""
    random = np.random.default_rng([2, seed])
    products = [
        _sold(random, f"Part {n + 1}", 0.74 * 3 / 15, setup_time=float(random.integers(2, 5)))
        for n in range(15)
    ]
    routes = [Route(p.name, f"Press {n % 3 + 1}", rate=RATE) for n, p in enumerate(products)]
    routes += [
        Route(p.name, f"Press {(n + 1) % 3 + 1}", rate=0.8 * RATE)
        for n, p in enumerate(products)
        if random.random() < 0.4
    ]
    return _factory(products, routes)


def assembler(seed: int) -> Problem:
    """Six goods, from three parts that two of them each share, from two bought materials."""
    random = np.random.default_rng([3, seed])
    goods = [_sold(random, f"Good {n + 1}", 0.7 / 6) for n in range(6)]
    week = sum(good.demand[0] for good in goods)
    parts = [
        Product(
            f"Part {n + 1}",
            [0],
            setup_cost=200,
            setup_time=2,
            holding_cost=0.4,
            initial_stock=week // 4,
        )
        for n in range(3)
    ]
    materials = [
        Product(
            f"Material {n + 1}", [0], setup_cost=80, holding_cost=0.15, initial_stock=week * (2 - n)
        )
        for n in range(2)
    ]
    routes = [Route(good.name, "Assembly", rate=RATE) for good in goods]
    routes += [Route(part.name, "Machining", rate=RATE) for part in parts]
    routes += [Route(material.name, lead_time=1 + n) for n, material in enumerate(materials[::-1])]
    components = [Component(good.name, parts[n % 3].name, 1) for n, good in enumerate(goods)]
    components += [Component(part.name, materials[n % 2].name, 1) for n, part in enumerate(parts)]
    return _factory([*goods, *parts, *materials], routes, components=components)


FACTORIES = {
    f"{make.__name__.replace('_', ' ')} {seed}": (make, seed)
    for make in (paint_shop, press_shop, assembler)
    for seed in (1, 2)
}


def orders_of_week(factory: Problem, seed: int, week: int) -> list[Order]:
    """A factory's one period holds each product's mean weekly demand."""
    random = np.random.default_rng([4, seed, week])
    return [
        Order(
            product.name,
            float(max(round(product.demand[0] / 1.5 * random.uniform(0.6, 1.4)), 1)),
            monday(week) + timedelta(int(random.integers(0, 5))),
            name=f"{product.name}/{week}/{n}",
        )
        for product in factory.products
        if product.demand[0]
        for n in range(random.choice(4, p=(0.1, 0.4, 0.4, 0.1)))
    ]


def with_orders(factory: Problem, orders: list[Order], weeks: int) -> Problem:
    periods = [
        Period(str(monday(t)), first_day=monday(t), last_day=monday(t) + timedelta(6))
        for t in range(weeks)
    ]
    demand = {product.name: [0.0] * weeks for product in factory.products}
    for order in orders:
        demand[order.product][((order.due or MONDAY) - MONDAY).days // 7] += order.quantity
    products = [replace(product, demand=demand[product.name]) for product in factory.products]
    return replace(factory, products=products, periods=periods, orders=orders)


def work_a_week(
    plan: Plan, runs: list[dict], stock: Counter[str], seed: int, week: int
) -> tuple[list[float], list[Counter[str]]]:
    """What each of the first week's `runs` makes, and what all lines have made by each day's end.

    A line takes its runs in order, as soon as it is set up and has the parts, until its planned
    hours are over. `stock` loses the components that are taken, and gains what is made.
    """
    problem = plan.problem
    lines, made = problem.routing.line_names, [0.0] * len(runs)
    rates = {(route.product, route.line): route.rate or 0.0 for route in problem.routes}
    setting_up = [run["setup_time"] for run in runs]
    ends = HOURS + plan.timed.lines.overtime[:, 0]
    steps = round((HOURS + 8) / STEP)
    up = [_uptime(np.random.default_rng([5, seed, week, n]), steps) for n in range(len(lines))]
    by_day: list[Counter[str]] = [Counter() for _ in range(6)]
    for step, line in np.ndindex(steps, len(lines)):
        left = min(STEP, ends[line] - step * STEP)
        for n, run in enumerate(runs):
            if run["line"] != lines[line] or left <= 0:
                continue
            spent = min(left, setting_up[n])
            setting_up[n], left = setting_up[n] - spent, left - spent
            parts = [row for row in problem.components if row.product == run["product"]]
            rate = rates[run["product"], run["line"]] * up[line][step]
            units = min(
                [run["quantity"] - made[n], left * rate, *(stock[p.component] for p in parts)]
            )
            stock.subtract({part.component: units for part in parts})
            stock[run["product"]] += units
            by_day[int(step * STEP // 16)][run["product"]] += units
            made[n] += units
            is_done = made[n] >= run["quantity"] - 1e-9
            left = (left - (units / rate if units > 0 else 0)) * is_done
    for n, run in enumerate(runs):  # a unit that is half done is not done
        half, made[n] = made[n] - np.floor(made[n] + 1e-6), float(np.floor(made[n] + 1e-6))
        stock[run["product"]] -= half
        by_day[-1][run["product"]] -= half
        for row in problem.components:
            stock[row.component] += half * (row.product == run["product"])
    was_set_up = [
        time < run["setup_time"] or not time for time, run in zip(setting_up, runs, strict=True)
    ]
    return [
        units if is_set else np.nan for units, is_set in zip(made, was_set_up, strict=True)
    ], by_day


def _uptime(random: np.random.Generator, steps: int) -> np.ndarray:
    """The share of each step in which a line is up."""
    spells = random.exponential([MTBF, MTTR], (60, 2))
    spells[0, 0] *= random.random() < MTBF / (MTBF + MTTR)
    edges, up = np.append(0, spells.cumsum()), np.append(0, (spells * [1, 0]).cumsum())
    return np.diff(np.interp(np.arange(steps + 1) * STEP, edges, up)) / STEP


def _sold(random: np.random.Generator, name: str, share: float, **more: object) -> Product:
    """It takes about this share of one line's week."""
    weekly, holding = (
        round(share * HOURS * RATE * random.uniform(0.7, 1.3)),
        random.uniform(0.6, 1.4),
    )
    figures = {"setup_time": 2.0, "setup_cost": float(random.integers(150, 350))} | more
    return Product(
        name,
        [weekly],
        holding_cost=round(holding, 2),
        backorder_cost=round(15 * holding, 2),
        initial_stock=round(weekly * random.uniform(0.7, 1.5)),
        **figures,
    )


def _factory(products: list[Product], routes: list[Route], **more: list) -> Problem:
    lines = dict.fromkeys(route.line for route in routes if route.line)
    machines = [Machine(line, k=1 / MTBF, alpha=0, repair_rate=1 / MTTR) for line in lines]
    settings = Settings(overtime_cost=60)
    return Problem(
        machines, products, [Period("Mean")], settings, routes=routes, shifts=SHIFTS, **more
    )
