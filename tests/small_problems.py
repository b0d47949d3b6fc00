"""Seeded random problems, small enough for an exhaustive search, with every rule in play."""

import random
from dataclasses import replace

from mss_xl import Machine, Period, Problem, Product, Settings
from tests import exhaustive

LAYOUTS = (  # a line and a stage for each machine
    ("A1",),
    ("A1", "A1"),
    ("A1", "A1", "A1"),
    ("A1", "A2"),
    ("A1", "A1", "A2"),
    ("A1", "A2", "A3"),
    ("A1", "B1"),
    ("A1", "A2", "B1"),
    ("A1", "A1", "A2", "A2"),
    ("A1", "A2", "B1", "B2"),
)


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def rarely(self, probability, options, otherwise=None):
        return self.choice(options) if self.chance(probability) else otherwise

    def cost(self, options, periods):
        if self.chance(0.25):
            return tuple(self.choice(options) for _ in range(periods))
        return self.choice(options)

    def calendar(self, owners, periods, probability, options):
        if not self.chance(probability):
            return {}
        keys = [(owner.name, period.name) for owner in owners for period in periods]
        return {key: self.choice(options) for key in keys if self.chance(0.25)}


def small_machine(dice, name, levels):
    low, step = dice.choice((0, 1, 1, 2, 2, 3, 1.5)), dice.choice((1, 1, 1, 2, 0.5, 0.75))
    steps = dice.rarely(0.1, [0], dice.randint(max(1, levels - 2), levels - 1))
    high = low + step * (steps + dice.rarely(0.1, [0.5], 0)) or 1
    alpha, repair_rate = dice.choice((0.5, 1, 1.5, 2, 2, 3, 4)), dice.choice((0.5, 1, 2))
    # Above 1 / (alpha - 1), the need at full load puts the peak inside the range.
    need_at_full_load = dice.choice((0, 0.05, 0.2, 0.2, 0.5, 0.5, 1.3))
    current = (low, low + step * steps, (low + high) / 2, low + step / 4, high + 1, 0)
    return Machine(
        name,
        min_load=low,
        max_load=high,
        load_step=step,
        k=need_at_full_load * repair_rate / high**alpha,
        alpha=alpha,
        repair_rate=repair_rate,
        change_cost=dice.choice((0, 0.5, 2, 5, 20)),
        current_load=dice.rarely(0.4, current),
    )


def small_plant(dice):
    layout = dice.choice(LAYOUTS)
    levels = {1: 6, 2: 4, 3: 3, 4: 2}[len(layout)]
    machines = []
    for number, (line, stage) in enumerate(layout, 1):
        twin = machines and dice.chance(0.25)
        machine = machines[-1] if twin else small_machine(dice, "", levels)
        machines.append(replace(machine, name=f"M{number}", line=line, stage=stage))
    return machines


def small_product(dice, name, periods, mean_demand, multiple_chance):
    unit = dice.rarely(0.15, [0.5], 1)
    demand = [round(dice.uniform(0, 2 * mean_demand) / unit) * unit for _ in range(periods)]
    safety_stock = dice.rarely(0.3, (1, 2, 1.5), 0)
    backorder_cost = dice.cost((0, 1, 3, 8, 20), periods)
    safety_stock_cost = dice.cost((0.5, 2, 6, 30), periods)
    default_will_do = not isinstance(backorder_cost, tuple) and backorder_cost > 0
    return Product(
        name,
        tuple(dice.rarely(0.15, [0], quantity) for quantity in demand),
        production_cost=dice.cost((0, 1, 2, 6), periods),
        setup_cost=dice.cost((0, 2, 5, 15), periods),
        holding_cost=dice.cost((0, 0.5, 1, 3), periods),
        backorder_cost=backorder_cost,
        safety_stock_cost=None if default_will_do and dice.chance(0.5) else safety_stock_cost,
        initial_stock=dice.rarely(0.35, (-2, -1, 1, 2, 0.5, 6), 0),
        safety_stock=safety_stock,
        capacity_per_unit=dice.rarely(0.35, (0.5, 0.8, 1.5, 2), 1),
        setup_time=dice.rarely(0.3, (0.1, 0.25, 0.6), 0),
        min_lot=dice.rarely(0.25, (2, 3, 1.5), 0),
        lot_multiple=dice.rarely(multiple_chance, (2, 3, 1.5, 2.5, 1)),
        backorders=not dice.chance(0.2),
    )


def small_problem(seed):
    """About one in five has no plan, and one in six has lots of any quantity."""
    dice = Dice(seed)
    machines = small_plant(dice)
    peaks = [exhaustive.peak(machine) for machine in machines]
    least = exhaustive.repair_need(machines, [machine.min_load for machine in machines])
    most = exhaustive.repair_need(machines, peaks)
    limits = [least + share * (most - least) + 1e-3 for share in (0.2, 0.4, 0.6, 0.8, 0.95)]
    limits = [round(limit, 4) for limit in limits] * 6 + [round(0.9 * least, 4)]

    count = dice.choice((1, 2, 2, 2, 3))
    horizon = dice.choice((1, 2, 3, 3, 4) if count < 3 else (2, 3))
    mean_demand = {1: 4, 2: 2, 3: 1}[count]
    rate = max(exhaustive.throughput(machines, peaks), 0.5)
    length = round(count * mean_demand / rate * dice.choice((0.7, 1, 1.3, 1.6, 2, 3)), 2)
    periods = [
        Period(
            f"T{t + 1}",
            length=dice.rarely(0.2, (length / 2, length * 1.5)),
            repair_limit=dice.rarely(0.15, limits),
            reserve=dice.rarely(0.08, (0.1, 0.3), 0.0),
        )
        for t in range(horizon)
    ]
    whole_units = dice.chance(0.75)
    multiple_chance = 0.25 if whole_units or dice.chance(0.8) else 1
    products = [
        small_product(dice, f"P{p + 1}", horizon, mean_demand, multiple_chance)
        for p in range(count)
    ]
    settings = Settings(
        period_length=length,
        repair_limit=dice.rarely(0.55, limits),
        unused_capacity_cost=dice.choice((0, 0.3, 1, 3, 12)),
        meet_all_demand=dice.chance(0.65),
        whole_units=whole_units,
        loads_past_peak=dice.chance(0.3),
        gap_target=0,
    )
    return Problem(
        machines,
        products,
        periods,
        settings,
        fixed_loads=dice.calendar(machines, periods, 0.35, (0, 0, 0, 1, 2, 2.25, 4)),
        change_costs=dice.calendar(machines, periods, 0.25, (0, 1, 10)),
        fixed_lots=dice.calendar(products, periods, 0.25, (0, 0, 1, 2, 1.5, 4)),
    )
