"""Seeded random factories, small enough to enumerate, with every rule in play."""

import itertools
import math
from dataclasses import replace
from functools import cache

from mss_xl import Component, Line, Machine, Maintenance, Period, Problem, Product, Route, Settings
from tests import exhaustive
from tests.factories.enumeration import lost_choices, lot_choices
from tests.factories.layout import Layout
from tests.small_problems import Dice, small_machine

ONE_LINE = (("A1",), ("A1", "A1"), ("A1", "A2"))  # a line and a stage for each machine
LAYOUTS = (
    ("A1",),
    ("A1", "A2"),
    ("A1", "B1"),
    ("A1", "B1"),
    ("A1", "B1"),
    ("A1", "A1", "B1"),
    ("A1", "A2", "B1"),
    ("A1", "B1", "C1"),
)
BILLS_OF_MATERIALS = {  # parent and component, for each number of products
    1: [()],
    2: [(), (), ("12",), ("21",)],
    3: [(), ("13",), ("12", "23"), ("32", "21"), ("13", "23"), ("12", "13"), ("12", "23", "13")],
}
MOST_EFFORT = 3_000_000


def tiny_factory(seed):
    """About one in six has no plan, and one in seven has lots of any quantity."""
    dice = Dice(seed)
    count = dice.choice((1, 2, 2, 2, 2, 3, 3, 3))
    bill, whole_units = dice.choice(BILLS_OF_MATERIALS[count]), dice.chance(0.8)
    is_busy = count > 1 and dice.chance(0.25)
    while True:
        problem = draw_factory(dice, ONE_LINE if is_busy else LAYOUTS, count, bill, whole_units)
        if is_busy:
            problem = with_frequent_changeovers(dice, problem)
        if effort(problem) <= MOST_EFFORT and len(problem.periods) > 2 * is_busy:
            return problem


def varied_factory(seed):
    """A tiny factory that also has yields, lot rules by route, waiting components and so on."""
    problem = with_further_rules(Dice(-seed), tiny_factory(seed))
    return problem if effort(problem) <= MOST_EFFORT else varied_factory(seed + 10**5)


def with_further_rules(dice, problem):
    parts, layout = {row.component for row in problem.components}, Layout(problem)
    # "Less than" has no best plan if a parent's lots are fractions and its part's aren't.
    has_steps = all(map(layout.lot_step, layout.products))

    def product(row):
        if row.name in parts and dice.chance(0.5):
            demand = tuple(dice.choice((0, 1, 1)) for _ in row.demand)
            row = replace(
                row, demand=demand, backorders=True, backorder_cost=dice.choice((0, 2, 9))
            )
        if row.name in parts and dice.chance(0.35):
            row = replace(row, initial_stock=-1)
        if not has_steps and row.name not in parts and dice.chance(0.5):
            row = replace(row, whole_units=True)
        yield_, min_run = dice.rarely(0.3, (0.5, 0.8), 1), dice.rarely(0.2, (1, 2, 1.5), 0)
        return replace(row, yield_=yield_, min_run=min_run)

    @cache
    def lot_rules(product, route):
        multiple = dice.rarely(0.2 * has_steps, (1, 2, 3))
        return {"min_lot": dice.rarely(0.2, (0, 2, 3)), "lot_multiple": multiple}

    def route(row):
        yield_ = dice.rarely(0.25 * bool(row.line), (0.5, 0.8, 1))
        return replace(row, yield_=yield_, **lot_rules(row.product, row.route_name))

    def job(number):
        first, last = sorted(dice.choices(layout.periods, k=2))
        first, line = first * dice.chance(0.6), dice.choice(layout.lines)
        longest = max(shift.length for shift in layout.shifts[line][first : last + 1])
        names = {"from_": problem.periods[first].name, "to": problem.periods[last].name}
        return Maintenance(line, longest * dice.choice((0.3, 0.6, 1)), name=f"J{number}", **names)

    return replace(
        problem,
        products=list(map(product, problem.products)),
        routes=list(map(route, problem.routes)),
        maintenance=[row for row in map(job, range(dice.choice((0, 1, 1, 2)))) if row.duration],
    )


def with_frequent_changeovers(dice, problem):
    """Other products interrupt a steady one, and it matters in which period a setup falls."""
    products = [
        replace(
            product,
            demand=tuple(float(p == 0 or dice.chance(0.4)) for _ in product.demand),
            holding_cost=6,
            backorder_cost=20 * product.backorders,
            setup_cost=tuple(dice.choice((0.5, 2, 5)) for _ in product.demand),
            setup_time=product.setup_time / 2,
            min_lot=0,
            lead_time=0,
            initial_stock=0,
        )
        for p, product in enumerate(problem.products)
    ]
    settings = replace(
        problem.settings, carry_over_setups=True, overtime_limit=2 * problem.settings.period_length
    )
    return replace(problem, products=products, settings=settings)


def effort(problem):
    """A rough count of the steps that enumeration takes."""
    layout = Layout(problem)
    if not all(map(layout.lot_step, layout.products)):
        return 0  # a MILP solves it
    plant = max(len(exhaustive.load_vectors(problem, t)) for t in layout.periods) + 1
    if problem.carries_setups:
        plant *= math.prod(max(len(products), 1) for products in layout.setups.values())
    steps = math.prod(len(layout.window(job)) for job in problem.maintenance)
    for name, ways in layout.ways.items():
        totals = layout.most_ever(name) / layout.lot_step(name) + 1
        lost = max(len(lost_choices(layout, name, t)) for t in layout.periods)
        lots = max(len(lot_choices(layout, name, t)) for t in layout.periods)
        steps *= totals * lots * lost**1.5 * (1 + any(way.lead_time for way in ways))
        if layout.parents[name] and layout.may_be_owed(name):
            steps *= (lots * lost) ** max(len(layout.periods) - 2, 0)
    return steps * plant * max(len(layout.periods) - 2, 0.1)


def draw_factory(dice, layouts, count, bill, whole_units):
    horizon = dice.choice((1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4))
    machines = draw_machines(dice, dice.choice(layouts))
    has_routes = dice.chance(0.9)
    if not has_routes:
        machines = [replace(machine, line=machine.line or "A") for machine in machines]
    lines = list(dict.fromkeys(m.line or m.name for m in machines)) if has_routes else ["Plant"]
    components = [
        Component(f"P{parent}", f"P{part}", dice.rarely(0.3, (2, 0.5), 1)) for parent, part in bill
    ]
    parts = {row.component for row in components}
    mean_demand = {1: 2.5, 2: 1.5, 3: 1}[count]
    products = [
        draw_product(dice, name, horizon, mean_demand, is_component=name in parts)
        for name in (f"P{p + 1}" for p in range(count))
    ]
    if not whole_units:
        # Rule 7's "less than" has no best plan if parents' lots are fractions and a part's aren't.
        multiples = (0.5, 1, 1.5, 2) if dice.chance(0.25) else (None,)
        products = [replace(p, lot_multiple=dice.choice(multiples)) for p in products]

    peaks = [exhaustive.peak(machine) for machine in machines]
    least = exhaustive.repair_need(machines, [machine.min_load for machine in machines])
    most = exhaustive.repair_need(machines, peaks)
    limits = [round(least + share * (most - least) + 1e-3, 4) for share in (0.2, 0.5, 0.8, 0.95)]
    rate = max(exhaustive.throughput(machines, peaks), 0.5)
    length = round(count * mean_demand / rate * dice.choice((0.8, 1.2, 1.6, 2, 3, 4)), 2)
    periods = [
        Period(
            f"T{t + 1}",
            length=dice.rarely(0.15, (0, length / 2, length * 1.5)),
            repair_limit=dice.rarely(0.1, limits),
            reserve=dice.rarely(0.06, (0.1, 0.2), 0.0),
        )
        for t in range(horizon)
    ]
    settings = Settings(
        period_length=length,
        repair_limit=dice.rarely(0.55, limits),
        unused_capacity_cost=dice.choice((0, 0, 0, 0.3, 1, 4)),
        meet_all_demand=dice.chance(0.65),
        whole_units=whole_units,
        loads_past_peak=dice.chance(0.2),
        gap_target=0,
        carry_over_setups=dice.chance(0.55),
        overtime_limit=dice.rarely(0.35, (length / 4, length), 0),
        overtime_cost=dice.choice((0, 1, 4, 15)),
    )
    products = [replace(p, setup_time=round(p.setup_time * length, 3)) for p in products]
    routes = [step for p in products if has_routes for step in draw_routes(dice, p, lines, length)]
    return Problem(
        machines,
        products,
        periods,
        settings,
        routes=routes,
        lines=[row for line in lines for row in draw_line(dice, line, routes, periods, settings)],
        components=components,
        receipts=dice.calendar(products, periods, 0.35, (1, 1, 2, 4, 0.5)),
        fixed_loads=dice.calendar(machines, periods, 0.25, (0, 0, 0, 1, 2, 2.25)),
        change_costs=dice.calendar(machines, periods, 0.15, (0, 1, 10)),
        fixed_lots=draw_fixed_lots(dice, products, routes, periods),
        reserves=dice.calendar([Line(line) for line in lines], periods, 0.2, (0.2, 0.3, 0.5)),
    )


def draw_machines(dice, layout):
    machines = []
    for number, (line, stage) in enumerate(layout, 1):
        name, is_alone = f"M{number}", sum(place[0] == line for place in layout) == 1
        if dice.chance(0.3):
            machine = Machine(name, max_load=2) if dice.chance(0.5) else Machine(name)
        elif machines and dice.chance(0.2):
            machine = machines[-1]
        else:
            machine = small_machine(dice, name, levels=2 if len(layout) > 2 else 3)
        if is_alone and dice.chance(0.3):
            line = stage = ""
        machines.append(replace(machine, name=name, line=line, stage=stage))
    return machines


def draw_product(dice, name, periods, mean_demand, is_component):
    """Its setup time is a share of a period."""
    unit = dice.rarely(0.1, [0.5], 1)
    demand = [round(dice.uniform(0, 2 * mean_demand) / unit) * unit for _ in range(periods)]
    if is_component:
        demand = [dice.rarely(0.1, [1], 0) for _ in demand]
    backorders = not is_component and dice.chance(0.8)
    lost_sale_cost = dice.cost((1, 6, 15, 40), periods)
    if isinstance(lost_sale_cost, tuple):
        lost_sale_cost = tuple(dice.rarely(0.7, [cost]) for cost in lost_sale_cost)
    return Product(
        name,
        tuple(demand),
        production_cost=dice.cost((0, 1, 2, 5), periods),
        setup_cost=dice.cost((0, 2, 5, 5, 12), periods),
        holding_cost=dice.cost((0, 0.5, 1, 3), periods),
        backorder_cost=0 if is_component else dice.cost((0, 3, 8, 20, 20), periods),
        safety_stock_cost=dice.cost((0.5, 2, 6, 30), periods),
        initial_stock=dice.rarely(0.45, (1, 1, 2, 0.5, 4, -1 if backorders else 2), 0),
        safety_stock=dice.rarely(0.2, (1, 2, 1.5), 0),
        capacity_per_unit=dice.rarely(0.35, (0.5, 0.8, 1.5), 1),
        setup_time=dice.rarely(0.55, (0.1, 0.25, 0.5), 0),
        min_lot=dice.rarely(0.2, (2, 3, 1.5), 0),
        lot_multiple=dice.rarely(0.15, (2, 3, 1.5)),
        backorders=backorders,
        max_stock=dice.rarely(0.3, (0, 1, 2, 3)),
        lead_time=dice.rarely(0.2, (1, 1, 1, 2), 0) % max(periods, 2),
        lost_sale_cost=dice.rarely(0.25 if backorders or is_component else 0.6, [lost_sale_cost]),
    )


def draw_routes(dice, product, lines, length):
    # Routes that share a line must agree on its setup.
    setups = {
        line: {
            "setup_time": dice.rarely(0.25, (0, round(0.15 * length, 3), round(0.4 * length, 3))),
            "setup_cost": dice.rarely(0.25, (0, 1, 8)),
        }
        for line in lines
    }
    cheapest = min(
        exhaustive.unit_cost(product, "production", t) for t in range(len(product.demand))
    )
    steps, names = [], set()
    for number in range(dice.choice((1, 1, 1, 2, 2, 3))):
        if dice.chance(0.3 if number else 0.1):
            route = [draw_purchase(dice, product, cheapest)]
        else:
            visited = dice.sample(lines, min(dice.choice((1, 1, 2)), len(lines)))
            route = [
                Route(
                    product.name,
                    line,
                    **dice.choice(
                        ({}, {}, {"capacity_per_unit": 0.6}, {"rate": 1.25}, {"rate": 3})
                    ),
                    **setups[line],
                    lead_time=dice.rarely(0.12, (0, 1)),
                    extra_cost=dice.rarely(0.35, (0.5, 2, -cheapest / 2), 0),
                )
                for line in visited
            ]
        if len(route) > 1 or route[0].route_name in names or dice.chance(0.1):
            route = [replace(step, name=f"R{number + 1}") for step in route]
        names.add(route[0].route_name)
        steps += route
    return steps


def draw_purchase(dice, product, production_cost):
    prices = ({"price": 1}, {"price": 7}, {"extra_cost": 4}, {"extra_cost": -production_cost / 2})
    return Route(
        product.name,
        setup_cost=dice.rarely(0.5, (0, 3, 10)),
        lead_time=dice.rarely(0.5, (0, 1, 1)),
        **dice.choice(prices),
    )


def draw_line(dice, line, routes, periods, settings):
    length = settings.period_length
    made = [step.product for step in routes if step.line == line] if routes else ["P1"]
    for period in [None, *(period.name for period in periods)]:
        if dice.chance(0.15 if period else 0.6):
            lengths = (0, 0, length / 2, length) if period else (length * 0.75, length * 1.5)
            starts_set_up = made and not period and settings.carry_over_setups
            yield Line(
                line,
                period,
                length=dice.rarely(0.6 if period else 0.3, lengths),
                overtime_limit=dice.rarely(0.4, (0, length / 4, length / 2)),
                overtime_cost=dice.rarely(0.4, (0, 2, 9)),
                current_product=dice.rarely(0.7, made) if starts_set_up else None,
            )


def draw_fixed_lots(dice, products, routes, periods):
    fixed = {}
    for product, period in itertools.product(products, periods) if dice.chance(0.3) else ():
        names = sorted({step.route_name for step in routes if step.product == product.name})
        if dice.chance(0.25):
            lot, key = dice.choice((0, 0, 1, 1, 2, 1.5)), (product.name, period.name)
            names_route = names and (dice.chance(0.5) or (lot and len(names) > 1))
            fixed[(*key, dice.choice(names)) if names_route else key] = lot
    return fixed
