"""Seeded random factories for the benchmarks. Draws are uniform, and times are in hours."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from mss_xl import Component, Line, Machine, Maintenance, Period, Problem, Product, Route, Settings
from mss_xl.plant.plant import Plant


def made_up(seed: int, products: int, lines: int, periods: int, levels: int = 1) -> Problem:
    """Lines of two failing machines, three quarters full, with carried setups and overtime.

    With several levels, products form chains of components, one unit for one.
    """
    random = np.random.default_rng([seed, products, lines, periods, levels])
    hours, names = 120, [f"L{number + 1}" for number in range(lines)]
    pairs = [_two_machines(random, name, in_series=n % 2 == 0) for n, name in enumerate(names)]
    rates = [Plant(pair).throughput(np.array([m.current_load for m in pair])) for pair in pairs]
    products_on = Counter(p % lines for p in range(products))
    season = 1 - 0.25 * np.cos(2 * np.pi * np.arange(periods) / 12)

    goods, routes, components = [], [], []
    for first in range(0, products, levels):
        chain = range(first, min(first + levels, products))
        uses = {p: round(random.uniform(0.8, 1.3), 2) for p in chain}
        # A chain's demand is what its slowest line can make at the mean capacity per unit.
        share = min(0.75 * hours * rates[p % lines] / products_on[p % lines] for p in chain)
        mean = share / (uses[first] if levels == 1 else 1.05)
        demand = np.round(mean * season * random.uniform(0.4, 1.6, periods))
        for level, p in enumerate(chain, 1):
            name, holding = f"P{p + 1}", round(random.uniform(0.1, 0.4) / level, 2)
            goods.append(
                Product(
                    name,
                    (demand * (level == 1)).tolist(),
                    setup_cost=_whole(random, 200, 900),
                    setup_time=_whole(random, 1, 4),
                    holding_cost=holding,
                    backorder_cost=round(10 * holding, 2) if level == 1 else 0,
                    initial_stock=round(mean),
                    backorders=level == 1,
                )
            )
            if level > 1:
                components.append(Component(f"P{p}", name, 1))
            routes.append(Route(name, names[p % lines], capacity_per_unit=uses[p]))
            if lines > 1 and random.random() < 0.5:
                other = names[(p + random.integers(1, lines)) % lines]
                slower = round(uses[p] * random.uniform(1, 1.4), 2)
                routes.append(Route(name, other, capacity_per_unit=slower))

    machines = [machine for pair in pairs for machine in pair]
    settings = Settings(
        period_length=hours,
        repair_limit=1.1 * sum(float(m.repair_need(m.current_load or 0)) for m in machines),
        carry_over_setups=True,
        overtime_limit=24,
        overtime_cost=90,
    )
    return Problem(machines, goods, _weeks(periods), settings, routes=routes, components=components)


def overloaded(seed: int, products: int = 100, lines: int = 7, periods: int = 12) -> Problem:
    """A press shop whose orders, with their long setups, outgrow its presses.

    Each part's demand starts when its stock runs out, so the first weeks are slack and the later
    ones are not. A few parts make up most of the work, and some presses have far more than others.
    """
    random = np.random.default_rng([seed, products, lines, periods])
    hours, presses = 105, [f"Press {number + 1}" for number in range(lines)]
    popularity = random.uniform(0.5, 1.5, lines)
    weekly_hours = random.lognormal(0, 1, products)
    weekly_hours *= 0.95 * hours * lines / weekly_hours.sum()

    parts, routes = [], []
    for p in range(products):
        name, rate = f"Part {p + 1}", _whole(random, 150, 900)
        count = min(random.choice((1, 2, 3), p=(0.75, 0.2, 0.05)), lines)
        usable = random.choice(lines, count, replace=False, p=popularity / popularity.sum())
        for rank, press in enumerate(usable):
            speed = random.uniform(0.7, 1) if rank else 1
            routes.append(Route(name, presses[press], rate=round(rate * speed)))
        first_week = math.floor(random.triangular(0, 5, 6))
        demand = rate * min(weekly_hours[p], hours / 2) * random.uniform(0.6, 1.4, periods)
        demand[:first_week] = 0
        setup_time = round(random.uniform(8.5, 10.5), 1)
        parts.append(
            Product(
                name,
                np.round(demand).tolist(),
                setup_time=setup_time,
                setup_cost=round(100 * setup_time),
                holding_cost=0.01,
                backorder_cost=1,
            )
        )
    settings = Settings(
        period_length=hours, meet_all_demand=False, whole_units=False, carry_over_setups=True
    )
    machines = [Machine(name) for name in presses]
    return Problem(machines, parts, _weeks(periods), settings, routes=routes)


def trigeiro(
    seed: int, products: int, periods: int, utilisation: float = 1.0, *, redraws: bool = True
) -> Problem:
    """One machine with setup times, after Trigeiro, Thomas and McClain (1989).

    Making each period's demand in that period would use `utilisation` of the mean capacity.
    Demand is never late, so it usually `redraws` until `_has_a_plan` can show that there is a plan.
    """
    random = np.random.default_rng([seed, products, periods])
    for _ in range(1000):
        demand = random.integers(75, 126, (products, periods))
        demand[:, :4] *= random.random(demand[:, :4].shape) >= 0.25
        setup_times = 10 * random.integers(1, 6, products)
        lot_for_lot = demand.sum(axis=0) + setup_times @ (demand > 0)
        capacity = math.ceil(lot_for_lot.mean() / utilisation)
        if not redraws or _has_a_plan(demand, setup_times, capacity):
            break
    else:
        raise ValueError(f"No instance with a plan was found at a utilisation of {utilisation}.")
    goods = [
        Product(
            f"P{p + 1}",
            demand[p].astype(float).tolist(),
            setup_cost=200 * _whole(random, 1, 5),
            setup_time=float(setup_times[p]),
            holding_cost=_whole(random, 1, 5),
            backorders=False,
        )
        for p in range(products)
    ]
    return Problem([Machine("Line")], goods, _weeks(periods), Settings(period_length=capacity))


def mixed(seed: int, products: int | None = None) -> Problem:
    """An assembler of 10 to 40 products, in which every rule of period totals is in play.

    End products take parts and materials, and parts take materials. Every end product may be late,
    so a plan always exists. The busiest line is 70% to 100% full, before setups and maintenance.
    """
    random = np.random.default_rng([seed, 7])
    count, periods, hours = int(random.integers(10, 41)), int(random.integers(8, 17)), 80
    count = products or count
    ends, parts = round(0.4 * count), round(0.75 * count)
    lines = [f"L{number + 1}" for number in range(2 + count // 8)]
    names = [f"P{p + 1}" for p in range(count)]

    def chance(share: float) -> bool:
        return bool(random.random() < share)

    components, usage = [], np.zeros(count)
    usage[:ends] = random.lognormal(4, 0.7, ends)
    for p in range(parts):
        below = np.arange(ends, count) if p < ends else np.arange(max(p + 1, parts - 2), count)
        for part in random.choice(below, random.integers(1, 4), replace=False):
            components.append(Component(names[p], names[part], _whole(random, 1, 4)))
            usage[part] += usage[p] * components[-1].quantity

    goods, routes, receipts = [], [], {}
    for p, name in enumerate(names):
        is_sold = p < ends or usage[p] == 0 or (p < parts and chance(0.15))
        mean = usage[p] if p < ends else random.lognormal(3, 0.5) * is_sold
        demand = mean * random.uniform(0.2, 2.2, periods) * (random.random(periods) < 0.8)
        demand[0] *= 2 if chance(0.3) else 1
        usage[p] = usual = max(usage[p], mean)
        value = random.uniform(10, 60) if p < ends else random.uniform(0.5, 6)
        good = Product(
            name,
            np.round(demand).tolist(),
            production_cost=round(0.3 * value, 2),
            holding_cost=round(0.01 * value, 3),
            backorder_cost=round(0.25 * value, 2) * is_sold,
            setup_cost=_whole(random, 30, 250),
            setup_time=round(random.uniform(0.5, 3), 1),
            initial_stock=round(usual * random.uniform(0, 1.2 if p < parts else 2.5)),
            safety_stock=round(0.3 * usual) * (is_sold and chance(0.3)),
            min_lot=round(usual * random.uniform(0.5, 2)) * chance(0.3),
            lot_multiple=max(round(usual / 5), 2) if chance(0.2) else None,
            lost_sale_cost=round(1.5 * value, 2) if p < ends and chance(0.15) else None,
            yield_=round(random.uniform(0.85, 0.98), 2) if p < parts and chance(0.25) else 1.0,
            whole_units=False if p >= parts and chance(0.3) else None,
        )
        goods.append(replace(good, max_stock=round(6 * usual)) if chance(0.15) else good)
        if p >= parts:
            routes.append(Route(name, lead_time=int(random.integers(3))))
            if chance(0.4):
                receipts[name, "W2"] = round(usual)
            continue
        first, second = (lines[n] for n in random.choice(len(lines), 2, replace=False))
        use = random.uniform(0.5, 1.5) / usual
        if chance(0.25):
            routes += [Route(name, n, name="Both", capacity_per_unit=use) for n in (first, second)]
            continue
        routes.append(Route(name, first, capacity_per_unit=use))
        if chance(0.3):
            routes.append(Route(name, second, capacity_per_unit=1.3 * use))
        elif p >= ends and chance(0.2):
            routes.append(Route(name, lead_time=1, price=round(value, 2), min_lot=round(usual)))

    machines = [
        machine
        for n, line in enumerate(lines)
        for machine in (_two_machines(random, line, n % 2 == 0) if chance(0.3) else [Machine(line)])
    ]
    plant = Plant(machines, pooled=False)
    rates = plant.line_throughputs(np.array([[m.current_load or 1.0] for m in machines]))[:, 0]
    work = np.zeros(len(lines))
    for step in (step for step in routes if step.line):
        work[lines.index(step.line)] += step.capacity_per_unit * usage[names.index(step.product)]
    fullness = random.uniform(0.6, 1, len(lines))
    fullness /= fullness.max() / random.uniform(0.7, 1.0)
    scale = dict(zip(lines, fullness * hours * rates / work.clip(1e-9), strict=True))
    routes = [
        replace(step, capacity_per_unit=float(f"{step.capacity_per_unit * scale[step.line]:.3g}"))
        if step.line
        else step
        for step in routes
    ]
    settings = Settings(
        period_length=hours,
        overtime_limit=12,
        overtime_cost=60,
        carry_over_setups=chance(0.7),
        rough_cut=True,
    )
    return Problem(
        machines,
        goods,
        _weeks(periods),
        settings,
        routes=routes,
        lines=[Line(lines[0], "W4", length=hours * 0.6)],
        components=components,
        receipts=receipts,
        maintenance=[Maintenance(line, _whole(random, 8, 30)) for line in lines if chance(0.4)],
    )


def grown(plant: Problem, products: int, seed: int = 0) -> Problem:
    """A plant whose end products are copied, each with its components, until it has this many.

    A copy's demand is shifted in time and resized. All are made faster, so that lines stay as full.
    """
    random = np.random.default_rng([seed, products])
    goods, routes, components = list(plant.products), list(plant.routes), list(plant.components)
    originals = itertools.cycle(product for product in plant.products if any(product.demand))
    while len(goods) < products:
        end, suffix = next(originals), f"-{len(goods)}"
        rows = [row for row in plant.components if row.product == end.name]
        rows = rows[: products - len(goods) - 1]
        shifted = np.roll(end.demand[3:], random.integers(len(end.demand)))
        demand = np.append(end.demand[:3], shifted) * random.uniform(0.6, 1.4)
        parts = [part for part in plant.products if part.name in {row.component for row in rows}]
        for each in replace(end, demand=demand.round().tolist()), *parts:
            goods.append(replace(each, name=each.name + suffix))
            own = (step for step in plant.routes if step.product == each.name)
            routes += [replace(step, product=each.name + suffix) for step in own]
        components += [
            Component(r.product + suffix, r.component + suffix, r.quantity) for r in rows
        ]
    pace = plant.arrays.demand.sum() / sum(sum(good.demand) for good in goods)
    routes = [replace(step, capacity_per_unit=pace * step.capacity_per_unit) for step in routes]
    return replace(plant, products=goods, routes=routes, components=components, places={})


def wide(seed: int, products: int, periods: int) -> Problem:
    """Many products that share one failing line, which demand fills to 80%: a large ERP export."""
    random = np.random.default_rng([seed, products, periods])
    means = random.lognormal(4, 0.8, (products, 1))
    demand = np.round(means * random.uniform(0.3, 1.7, (products, periods)))
    demand *= random.random(demand.shape) < 0.7
    machines = _two_machines(random, "Line", in_series=False)
    rate = Plant(machines).throughput(np.array([m.current_load for m in machines]))
    hours = math.ceil(demand.sum(axis=0).mean() / rate / 0.8)
    goods = [
        Product(
            f"P{p + 1}",
            demand[p].tolist(),
            production_cost=_whole(random, 2, 20),
            setup_cost=_whole(random, 20, 200),
            holding_cost=round(random.uniform(0.1, 0.5), 2),
            backorder_cost=_whole(random, 2, 8),
        )
        for p in range(products)
    ]
    return Problem(machines, goods, _weeks(periods), Settings(period_length=hours))


def _has_a_plan(demand: np.ndarray, setup_times: np.ndarray, capacity: float) -> bool:
    """Whether a backward pass finds one: what doesn't fit a period is made in the one before."""
    waiting = np.zeros(len(setup_times))
    for due in demand.T[::-1]:
        waiting, time_left = waiting + due, capacity
        for p in np.argsort(-waiting / setup_times):
            if lot := min(waiting[p], max(time_left - setup_times[p], 0)):
                waiting[p] -= lot
                time_left -= lot + setup_times[p]
    return not waiting.any()


def _two_machines(random: np.random.Generator, line: str, in_series: bool) -> list[Machine]:
    machines = []
    for letter, stage in zip("ab", ("Make", "Pack" if in_series else "Make"), strict=True):
        load, alpha = 5 * _whole(random, 8, 14), round(random.uniform(2, 3), 1)
        machines.append(
            Machine(
                f"{line}{letter}",
                line=line,
                stage=stage,
                min_load=load - 10,
                max_load=load + 15,
                load_step=5,
                current_load=load,
                k=1 / (random.uniform(30, 80) * load**alpha),
                alpha=alpha,
                repair_rate=1 / random.uniform(2, 5),
                change_cost=_whole(random, 100, 400),
            )
        )
    return machines


def _whole(random: np.random.Generator, low: int, high: int) -> float:
    return float(random.integers(low, high + 1))


def _weeks(count: int) -> list[Period]:
    return [Period(f"W{t + 1}") for t in range(count)]
