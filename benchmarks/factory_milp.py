"""A factory as the textbook MILP: big-M setups, and a binary for each line, period and load vector.

It is written straight into HiGHS, and shares nothing with the product's own formulation.
"""

import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np

from benchmarks.highs_model import HighsModel, Owner, Terms, ones, times, total
from mss_xl import Problem
from tests import exhaustive
from tests.factories.layout import Layout, Way, maintenance_runs

STRICTLY = 1e-4
"""By how much one side is less than the other, where a rule says "less than"."""
MAGNIFIED = 1e3
"""Lateness adds so little to the shortfall that the solver would overlook it."""


class DirectMilp(HighsModel):
    """The model. `plan` reads the decisions from a solution."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem, self.layout = problem, Layout(problem)
        self.shortfall: Terms = []
        self.lots: dict[tuple[str, str, int], Terms] = {}
        self.has_lot: dict[tuple[str, str, int], int] = {}
        self.lost: dict[tuple[str, int], int] = {}
        self.sets_up: dict[tuple[str, int], dict[str, int]] = {}
        self.ends_on: dict[tuple[str, int], dict[str, int]] = {}
        self.runs_at: dict[tuple[str, int], dict[tuple[float, ...], int]] = {}
        self.rates: dict[tuple[str, int], dict[int, float]] = {}

        layout = self.layout
        self.most_ever = {name: layout.most_ever(name) for name in layout.products}
        self.jobs = [
            (job, {t: self._integer(Owner(t, (job.line,))) for t in layout.window(job)})
            for job in problem.maintenance
        ]
        for _, periods in self.jobs:
            self._equal(ones(periods.values()), 1)
        for t in layout.periods:
            self._add_loads(t)
            for line in layout.lines:
                self._add_setups(line, t)
            for way in layout.all_ways:
                self._add_lot(way, t)
            for line in layout.lines:
                self._add_capacity(line, t)
        for name in layout.products:
            self._add_stock(name)
            self._add_no_needless_stock(name)
        self._load()

    def _add_loads(self, t: int) -> None:
        problem, repair = self.problem, []
        for line, machines in self.layout.machines.items():
            vectors = itertools.product(
                *(exhaustive.allowed_loads(problem, m, t) for m in machines)
            )
            now = self.runs_at[line, t] = {v: self._integer(Owner(t, (line,))) for v in vectors}
            self.rates[line, t] = {c: exhaustive.throughput(machines, v) for v, c in now.items()}
            self._equal(ones(now.values()), 1)
            repair += [(column, exhaustive.repair_need(machines, v)) for v, column in now.items()]
            for m, machine in enumerate(machines):
                if not (price := exhaustive.change_price(problem, machine, t)):
                    continue
                changed, before = self._column(price, 1), self.runs_at.get((line, t - 1), {})
                for load in {vector[m] for vector in now}:
                    is_at = ones(column for v, column in now.items() if v[m] == load)
                    was_at = ones(column for v, column in before.items() if v[m] == load)
                    starts_at = t == 0 and math.isclose(load, machine.current_load)
                    self._at_most([*is_at, *times(-1, was_at), (changed, -1)], starts_at)
        own = problem.periods[t].repair_limit
        if (limit := problem.settings.repair_limit if own is None else own) is not None:
            self._at_most(repair, limit + 1e-9)

    def _add_setups(self, line: str, t: int) -> None:
        setups = self.layout.setups[line]
        sets_up = self.sets_up[line, t] = {
            name: self._integer(Owner(t, (line,), name), setup.cost[t])
            for name, setup in setups.items()
        }
        if not self.problem.carries_setups:
            return
        if t == 0:
            current = self.layout.current_product[line]
            self.ends_on[line, -1] = {n: self._column(most=float(n == current)) for n in setups}
        ends_on = self.ends_on[line, t] = {n: self._integer(Owner(t, (line,), n)) for n in setups}
        self._at_most(ones(ends_on.values()), 1)
        undisturbed = self._column(most=1)
        for name, setup in sets_up.items():
            kept = [(ends_on[name], 1.0), (setup, -1.0)]
            self._at_most([*kept, (self.ends_on[line, t - 1][name], -1)])
            self._at_most([*kept, (undisturbed, -1)])
            self._at_most(ones([setup, undisturbed]), 1)

    def _largest_lot(self, way: Way, t: int) -> float:
        most = self.most_ever[way.product]
        for line, use in way.uses.items():
            shift = self.layout.shifts[line][t]
            if use:
                time = shift.length + shift.overtime_limit
                most = min(most, time * max(self.rates[line, t].values()) / use)
        return most

    def _add_lot(self, way: Way, t: int) -> None:
        layout, name, key = self.layout, way.product, (way.product, way.name, t)
        owner, step = Owner(t, tuple(way.uses), name), way.step
        smallest = way.smallest
        if not layout.is_free(way, t):
            most = way.fixed[t] or 0
            lot = [(self._column(0, most, most), 1.0)]
        elif step:
            count = math.floor(self._largest_lot(way, t) / step + 1e-9)
            lot, most = [(self._integer(owner, most=count), step)], count * step
        else:
            most = self._largest_lot(way, t)
            lot = [(self._column(most=most), 1.0)]
        self.lots[key] = lot
        self._charge(times(way.unit_cost[t], lot))
        if not most:
            return
        limits_stock = layout.parents[name] and layout.products[name].max_stock is not None
        if not way.uses or smallest > step or limits_stock:
            has_lot = self.has_lot[key] = self._integer(owner, way.order_cost[t])
            self._at_most([*lot, (has_lot, -most)])
            if layout.is_free(way, t):
                self._at_most([*times(-1, lot), (has_lot, smallest)])
        for line in way.uses:
            ready = [self.sets_up[line, t][name]]
            if self.problem.carries_setups:
                ready.append(self.ends_on[line, t - 1][name])
            self._at_most([*lot, *times(-most, ones(ready))])

    def _add_capacity(self, line: str, t: int) -> None:
        """Overtime and setup time are shared out to the load vectors, of which one is chosen."""
        layout, shift = self.layout, self.layout.shifts[line][t]
        unused_cost = self.problem.settings.unused_capacity_cost
        work = [
            term
            for way in layout.all_ways
            if line in way.uses
            for term in times(way.uses[line], self.lots[way.product, way.name, t])
        ]
        self._charge(times(-unused_cost, work))
        setup_time = [(c, layout.setups[line][n].time) for n, c in self.sets_up[line, t].items()]
        setup_time += [
            (at[t], job.duration) for job, at in self.jobs if job.line == line and t in at
        ]
        for chosen, rate in self.rates[line, t].items():
            overtime, setting_up = self._column(shift.overtime_cost), self._column()
            self._at_most([(overtime, 1), (chosen, -shift.overtime_limit)])
            open_time = [(chosen, shift.length), (overtime, 1.0)]
            self._charge(times(unused_cost * rate, open_time))
            minus_running = [*times(-1, open_time), (setting_up, 1.0)]
            self._at_most(minus_running)
            work += times(rate * shift.usable, minus_running)
            setup_time.append((setting_up, -1))
        self._equal(setup_time, 0)
        self._at_most(work)

    def _taken(self, name: str, t: int) -> Terms:
        return [
            term
            for parent, quantity in self.layout.parents[name].items()
            for way in self.layout.ways[parent]
            if way.uses
            for term in times(quantity * way.started, self.lots[parent, way.name, t])
        ]

    def _add_stock(self, name: str) -> None:
        layout, product = self.layout, self.layout.products[name]
        holding, backorder, safety = (
            layout.costs(name, kind) for kind in ("holding", "backorder", "safety_stock")
        )
        changes, before = layout.given_changes(name), []
        span = abs(product.initial_stock) + sum(map(abs, changes)) + sum(product.demand)
        span += self.most_ever[name]
        for t, (with_lot, without) in enumerate(layout.stock_limits(name)):
            stock = self._column(holding[t], without)
            owed = self._column(backorder[t], layout.most_owed(name, t))
            price = layout.lost_sale_cost(name, t)
            lost = self.lost[name, t] = self._column(
                price or 0, 0 if price is None else product.demand[t]
            )
            balance = [(stock, 1.0), (owed, -1.0), (lost, -1.0), *before, *self._taken(name, t)]
            for way in layout.ways[name]:
                key = name, way.name, t - way.lead_time
                if t >= way.lead_time and way.fixed[t - way.lead_time] is None:
                    balance += times(-1, self.lots[key])
                    if with_lot < without and key in self.has_lot:
                        self._at_most(
                            [(stock, 1), (self.has_lot[key], without - with_lot)], without
                        )
            self._equal(balance, changes[t] + (t == 0) * product.initial_stock)
            if layout.parents[name] and layout.may_be_owed(name):  # no delivery is negative
                asked = product.demand[t] + (t == 0) * max(-product.initial_stock, 0)
                self._at_most([(owed, 1), (lost, 1), *times(-1, before[1:])], asked)
            before = [(stock, -1.0), (owed, 1.0)]
            self.shortfall.append((owed, layout.shortfall_rates(name)[t]))
            if product.safety_stock:
                missing = self._column(safety[t])
                self._at_most([(stock, -1), (missing, -1)], -product.safety_stock)
                # Otherwise stock would be held while units are owed, to pass for safety stock.
                pays = safety[t] > holding[t] + backorder[t]
                if layout.may_be_owed(name) and (pays or layout.parents[name]):
                    is_late = self._integer(Owner(t, (), name))
                    self._at_most([(owed, 1), (is_late, -span)])
                    self._at_most([(missing, -1), (is_late, product.safety_stock)])

    def _add_no_needless_stock(self, name: str) -> None:
        layout = self.layout
        chosen = [
            term
            for way, t in itertools.product(layout.ways[name], layout.periods)
            if layout.is_free(way, t)
            for term in self.lots[name, way.name, t]
        ]
        most, need = self.most_ever[name], layout.own_need(name)
        self._at_most(chosen, most)
        if not layout.parents[name]:
            return
        margin = layout.smallest_lot(name) - (STRICTLY if layout.lot_step(name) else 0)
        margin = max(margin, layout.min_run(name))
        taken = [term for t in layout.periods for term in self._taken(name, t)]
        surplus = [*chosen, *times(-1, taken)]
        if need >= 0:
            self._at_most(surplus, need + margin)
            return
        is_needed = self._integer(Owner(product=name))
        self._at_most([*surplus, (is_needed, -need)], margin)
        self._at_most([*chosen, (is_needed, -most)], margin)

    def aim_at(self, cost: float, shortfall: float) -> None:
        """Minimise the sum of cost and shortfall, with these weights."""
        objective = cost * np.array(self.costs, dtype=float)
        for column, weight in self.shortfall:
            objective[column] += shortfall * weight
        self.highs.changeColsCost(len(objective), np.arange(len(objective)), objective)

    def plan(self, values: np.ndarray) -> dict[str, Any]:
        """The decisions, as `Plan.to_dict` gives them."""
        layout, periods = self.layout, self.layout.periods
        values = np.where(values > 1e-6, values, 0.0)
        routes = {
            name: {
                way.name: [total(self.lots[name, way.name, t], values) for t in periods]
                for way in ways
            }
            for name, ways in layout.ways.items()
        }
        loads, lines = defaultdict(list), {}
        for line, machines in layout.machines.items():
            sequences = []
            for t in periods:
                vector = next(v for v, column in self.runs_at[line, t].items() if values[column])
                for machine, load in zip(machines, vector, strict=True):
                    loads[machine.name].append(load)
                names = [name for name, column in self.sets_up[line, t].items() if values[column]]
                first, last = (
                    [name for name, c in self.ends_on.get((line, s), {}).items() if values[c]]
                    for s in (t - 1, t)
                )
                middle = [name for name in names if name not in first + last]
                sequences.append([name for name, _ in itertools.groupby(first + middle + last)])
            lines[line] = {"sequence": sequences}
        lost = {n: [float(values[self.lost[n, t]]) for t in periods] for n in layout.products}
        jobs = [(job, t) for job, at in self.jobs for t, column in at.items() if values[column]]
        runs = maintenance_runs(self.problem, jobs)
        return {"routes": routes, "loads": dict(loads), "lost": lost, "lines": lines, "runs": runs}


def optimum(
    problem: Problem, most_shortfall: float | None = None
) -> tuple[float, float, dict[str, Any]] | None:
    """The shortfall, cost and decisions of the proven best plan; None where there is none."""
    model = DirectMilp(problem)
    highs = model.highs
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    if most_shortfall is None:
        model.aim_at(cost=0, shortfall=MAGNIFIED)
        highs.run()
        if (values := model.solution()) is None:
            return None
        most_shortfall = total(model.shortfall, values)
    columns, weights = zip(*times(MAGNIFIED, model.shortfall), strict=True)
    most = MAGNIFIED * most_shortfall * (1 + 1e-9) + 1e-6
    highs.addRow(-math.inf, most, len(columns), columns, weights)
    model.aim_at(cost=1, shortfall=0)
    highs.run()
    if (values := model.solution()) is None:
        return None
    values = model.polished(values)
    return total(model.shortfall, values), float(values @ model.costs), model.plan(values)
