"""A factory's lines, routes and calendars, read from the fields of the input dataclasses alone.

The checker, the enumeration and the direct MILP all start here, and none uses the engine's reading.
"""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mss_xl import Route
from tests import exhaustive

TOLERANCE = 1e-6


class Way(NamedTuple):
    """A whole route. `uses` is its capacity per unit by line, and is empty if it is bought."""

    product: str
    name: str
    uses: dict
    lead_time: int
    unit_cost: list
    order_cost: list
    fixed: list
    started: float
    """The units that are begun for each good one. Components go by these."""
    step: float
    smallest: float
    min_run: float


class Setup(NamedTuple):
    time: float
    cost: list


class Shift(NamedTuple):
    """A line's working time in one period. Lots may use the `usable` share of its capacity."""

    length: float
    overtime_limit: float
    overtime_cost: float
    usable: float


def first_given(*values):
    return next((value for value in values if value is not None), None)


def divisor(quantities):
    """The greatest one that they have in common."""
    fractions = [Fraction(quantity).limit_denominator(1000) for quantity in quantities]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    return math.gcd(*(int(fraction * scale) for fraction in fractions)) / scale


def maintenance_runs(problem, jobs):
    """Jobs, each with its period, as a plan's `runs` give them."""
    return [
        {
            "line": job.line,
            "period": problem.periods[t].name,
            "product": None,
            "maintenance": job.name or "Maintenance",
        }
        for job, t in jobs
    ]


class Layout:
    """Its tables are keyed by names, and its lists are by period."""

    def __init__(self, problem):
        self.problem = problem
        self.periods = range(len(problem.periods))
        self.products = {product.name: product for product in problem.products}
        self.machines = defaultdict(list)
        for machine in problem.machines:
            line = (machine.line or machine.name) if problem.routes else "Plant"
            self.machines[line].append(machine)
        self.lines = list(self.machines)
        self.shifts = {line: [self._shift(line, t) for t in self.periods] for line in self.lines}
        self.current_product = dict.fromkeys(self.lines) | {
            row.name: row.current_product for row in problem.lines if row.current_product
        }
        self.parents = {name: Counter() for name in self.products}
        for row in problem.components:
            self.parents[row.component][row.product] += row.quantity
        self.setups = {line: {} for line in self.lines}
        self.ways = {name: [] for name in self.products}
        self._read_routes()
        self.jobs = []
        """The maintenance jobs of the plan at hand, each with its period."""

    def _shift(self, line, t):
        problem, period = self.problem, self.problem.periods[t]
        rows = {row.period: row for row in problem.lines if row.name == line}

        def cell(column, when):
            return getattr(rows.get(when), column, None)

        def figure(column):
            default = getattr(problem.settings, column)
            return first_given(cell(column, period.name), cell(column, None), default)

        stated = [x for x in (period.length, cell("length", None)) if x is not None]
        usual = min(stated, default=problem.settings.period_length)
        length = first_given(cell("length", period.name), usual)
        limit = figure("overtime_limit") if length else cell("overtime_limit", period.name) or 0
        reserve = max(problem.reserves.get((line, period.name), 0), period.reserve)
        return Shift(length, limit, figure("overtime_cost"), 1 - reserve)

    def _read_routes(self):
        routes = defaultdict(list)
        for step in self.problem.routes:
            routes[step.product, step.name or step.line or "Buy"].append(step)
        for (product, name), steps in routes.items():
            self._add_route(self.products[product], name, steps)
        if not routes:
            for product in self.products.values():
                self._add_route(product, "Plant", [Route(product.name, "Plant")])

    def _add_route(self, product, name, steps):
        uses, order_cost = Counter(), [0] * len(self.periods)
        yields = [step.yield_ or 1 for step in steps]
        if all(step.yield_ is None for step in steps):
            yields[-1] = product.yield_
        for number, step in enumerate(steps):
            usual = self.costs(product.name, "setup")
            setup_cost = [first_given(step.setup_cost, cost) for cost in usual]
            if step.line is None:
                order_cost = setup_cost
                continue
            by_rate = self._top_rate(step.line) / step.rate if step.rate else None
            per_unit = first_given(step.capacity_per_unit, by_rate, product.capacity_per_unit)
            uses[step.line] += per_unit / math.prod(yields[number:])
            time = first_given(step.setup_time, product.setup_time)
            self.setups[step.line][product.name] = Setup(time, setup_cost)
        extra = sum(step.extra_cost for step in steps)
        unit_cost = [
            first_given(steps[0].price, cost + extra)
            for cost in self.costs(product.name, "production")
        ]
        lead_time = max(first_given(step.lead_time, product.lead_time) for step in steps)
        lots = self.problem.fixed_lots
        keys = [(product.name, period.name) for period in self.problem.periods]
        fixed = [first_given(lots.get((*key, name)), lots.get(key)) for key in keys]
        own = {
            figure: max(given)
            for figure in ("min_lot", "lot_multiple")
            if (given := [getattr(s, figure) for s in steps if getattr(s, figure) is not None])
        }
        way = Way(
            *(product.name, name, dict(uses), int(lead_time), unit_cost, order_cost, fixed),
            started=1 / math.prod(yields) if uses else 0,
            step=exhaustive.lot_step(self.problem, replace(product, **own)),
            smallest=exhaustive.smallest_lot(self.problem, replace(product, **own)),
            min_run=max(first_given(s.min_run, product.min_run) for s in steps) if uses else 0,
        )
        self.ways[product.name].append(way)

    def _top_rate(self, line):
        stages = Counter()
        for machine in self.machines[line]:
            stages[machine.stage] += machine.max_load
        return min(stages.values())

    @property
    def all_ways(self):
        return list(itertools.chain(*self.ways.values()))

    def costs(self, name, kind):
        return [exhaustive.unit_cost(self.products[name], kind, t) for t in self.periods]

    def lost_sale_cost(self, name, t):
        """None where the period's demand can't be given up."""
        cost = self.products[name].lost_sale_cost
        return cost if cost is None or isinstance(cost, int | float) else cost[t]

    def most_owed(self, name, t):
        """A component's customers wait only at a price. What it owes at the start may wait."""
        product = self.products[name]
        if not self.parents[name]:
            return math.inf if product.backorders else 0
        if product.backorders and any(self.costs(name, "backorder")) and any(product.demand):
            return math.inf
        return 0 if any(product.demand[: t + 1]) else max(-product.initial_stock, 0)

    def may_be_owed(self, name):
        return any(self.most_owed(name, t) for t in self.periods)

    def shortfall_weight(self, name):
        return self.problem.settings.meet_all_demand * (self.costs(name, "backorder")[-1] or 1)

    def shortfall_rates(self, name):
        """Lateness that nothing else discourages adds a little to the shortfall."""
        is_free = not any(self.costs(name, "backorder"))
        is_free &= all(self.lost_sale_cost(name, t) is None for t in self.periods)
        hurried = is_free or self.most_owed(name, 0) < math.inf
        rates = [
            exhaustive.shortfall_rates(self.problem, self.products[name], hurried and may_owe)
            for may_owe in (False, True)
        ]
        return [rates[self.most_owed(name, t) > 0][t] for t in self.periods]

    def served(self, name, levels, lost):
        """(held, owed, delivered so far) by period, from net stock. Parents are served first."""
        product = self.products[name]
        changes = (demand - gone for demand, gone in zip(product.demand, lost, strict=True))
        asked = list(itertools.accumulate(changes, initial=max(-product.initial_stock, 0)))[1:]
        there = [level + total for level, total in zip(levels, asked, strict=True)]
        ahead = len(there) if self.may_be_owed(name) else 1
        delivered = [min(asked[t], *there[t : t + ahead]) for t in self.periods]
        return [
            (round(there[t] - delivered[t], 9), round(asked[t] - delivered[t], 9), delivered[t])
            for t in self.periods
        ]

    def window(self, job):
        """The periods in which a maintenance job may be done."""
        names = [period.name for period in self.problem.periods]
        return range(names.index(job.from_ or names[0]), names.index(job.to or names[-1]) + 1)

    def stopped(self, line, t):
        return sum(job.duration for job, when in self.jobs if (job.line, when) == (line, t))

    def receipt(self, name, t):
        return self.problem.receipts.get((name, self.problem.periods[t].name), 0)

    def is_free(self, way, t):
        """Whether the plan chooses this lot: it is not fixed, and would arrive in time."""
        return way.fixed[t] is None and t + way.lead_time < len(self.periods)

    def given_changes(self, name):
        """Receipts and the fixed lots that arrive, less all demand."""
        return [
            self.receipt(name, t)
            + sum(w.fixed[t - w.lead_time] or 0 for w in self.ways[name] if t >= w.lead_time)
            - self.products[name].demand[t]
            for t in self.periods
        ]

    def own_need(self, name):
        """Rule 7's need before the parents' use is added. It may be negative."""
        product = self.products[name]
        lowest = min(itertools.accumulate(self.given_changes(name)))
        return product.safety_stock - product.initial_stock - lowest

    def lot_step(self, name):
        """What the lots of all the product's routes are multiples of, or 0."""
        steps = {way.step for way in self.ways[name]}
        return min(steps) if len(steps) == 1 or 0 in steps else divisor(steps)

    def smallest_lot(self, name):
        return max(way.smallest for way in self.ways[name])

    def min_run(self, name):
        """The largest, rounded up to its route's step."""
        return max(
            way.step * math.ceil(way.min_run / way.step - TOLERANCE) if way.step else way.min_run
            for way in self.ways[name]
        )

    def most_to_make(self, name, taken):
        """What the lots that are not fixed may add up to, if parents take `taken` in all."""
        need, step = max(self.own_need(name) + taken, 0), self.lot_step(name)
        limit = need + self.smallest_lot(name)
        by_lot = step * (math.ceil(limit / step - TOLERANCE) - 1) if step else limit
        return max(by_lot, need + self.min_run(name) if self.min_run(name) else 0)

    def most_taken(self, name):
        """No plan's lots take more of this component."""
        return sum(
            quantity
            * max(max(way.started for way in self.ways[parent]), 1)
            * (self.most_ever(parent) + self._fixed_total(parent))
            for parent, quantity in self.parents[name].items()
        )

    def most_ever(self, name):
        return self.most_to_make(name, self.most_taken(name))

    def _fixed_total(self, name):
        return sum(lot or 0 for way in self.ways[name] if way.uses for lot in way.fixed)

    def stock_limits(self, name):
        """Rule 9: by period, (the limit if a chosen lot arrives, the limit if none does)."""
        product = self.products[name]
        most, unavoidable = first_given(product.max_stock, math.inf), product.initial_stock
        limits = []
        for change in self.given_changes(name):
            unavoidable = max(0, unavoidable + change)
            allowed = max(most, unavoidable)
            limits.append((most if self.parents[name] else allowed, allowed))
        return limits

    def stock_costs(self, name, t, held, owed=0):
        missing = self.products[name].safety_stock - (0 if owed > TOLERANCE / 10 else held)
        product = self.products[name]
        units = {"holding": held, "backorder": owed, "safety_stock": max(missing, 0)}
        return {kind: exhaustive.unit_cost(product, kind, t) * n for kind, n in units.items()}

    def setups_in(self, sequence, before):
        """The entries of a sequence that are setups, on a line last set up for `before`."""
        if not self.problem.carries_setups:
            return list(sequence)
        return [now for last, now in itertools.pairwise([before, *sequence]) if now != last]

    def overtime_needed(self, line, t, setups, work, rate):
        """The least overtime that fits the setups and the work, whatever its limit."""
        shift = self.shifts[line][t]
        speed = rate * shift.usable
        if not speed and work > TOLERANCE:
            return math.inf
        running = work / speed if speed else 0
        setting_up = sum(self.setups[line][name].time for name in setups)
        return max(setting_up + self.stopped(line, t) + running - shift.length, 0)

    def line_costs(self, line, t, setups, work, rate, overtime):
        shift = self.shifts[line][t]
        unused = (shift.length + overtime) * rate - work
        return {
            "setup": sum(self.setups[line][name].cost[t] for name in setups),
            "overtime": overtime * shift.overtime_cost,
            "unused_capacity": unused * self.problem.settings.unused_capacity_cost,
        }

    def rates(self, loads):
        """Each line's throughput, from a load for each of the problem's machines."""
        load_of = {m.name: load for m, load in zip(self.problem.machines, loads, strict=True)}
        return {
            line: exhaustive.throughput(machines, [load_of[m.name] for m in machines])
            for line, machines in self.machines.items()
        }
