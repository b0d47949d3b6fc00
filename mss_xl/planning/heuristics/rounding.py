"""Turning wished-for quantities into lots that keep the lot rules and fit lines and components."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from mss_xl.model.decisions import Decisions, decide, with_every_job
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, floor_to, sum_by
from mss_xl.model.rules.capacity import Rooms
from mss_xl.model.rules.lots import NEGLIGIBLE, SOLVER_NOISE, LotSizes
from mss_xl.model.rules.stock import space, wanted
from mss_xl.planning.heuristics.trimming import lost_sales, trimmed
from mss_xl.plant.failure import Floats


def rounded(problem: Problem, wished: Decisions) -> Decisions:
    """Lots near the wished ones that keep the lot rules, and fit the lines and components.

    It goes period by period. What does not fit waits for the next lot, the least urgent first.
    Decisions that already keep every rule keep their lots. Others may still break one.
    """
    wished = with_every_job(problem, wished)
    if problem.components:
        wished = replace(wished, lots=rounded_up(problem, wished))
    dispatch = _Dispatch(problem, wished)
    for t in range(len(problem.periods)):
        dispatch.fill(t)
    lots = trimmed(problem, dispatch.lots, dispatch.lost)
    lost = lost_sales(problem, lots, dispatch.lost)
    return decide(problem, lots, wished.loads, lost, dispatch.closing, wished.maintenance)


def rounded_up(problem: Problem, wished: Decisions, more: Floats | float = 0.0) -> Floats:
    """The lots made whole, whatever the capacity. Components' lots grow with their parents'.

    Lots also grow until so much `more` of what is owed is delivered.
    """
    routing, needs, sizes = problem.routing, problem.requirements, LotSizes(problem)
    lots = np.where(needs.may_be_made, wished.lots * (wished.lots > NEGLIGIBLE), needs.fixed_lots)
    least = np.minimum(needs.net_stock(lots, wished.lost) + more, 0)
    for level in range(needs.level.max() + 1):
        lack = (least - needs.net_stock(lots, wished.lost)) * (needs.level == level)[:, None]
        lack = np.diff(np.maximum.accumulate(lack.clip(0), axis=1), prepend=0)
        for product, t in np.argwhere(lack > NEGLIGIBLE).tolist():
            own = routing.routes_of(product)
            is_used = needs.may_be_made[own] & (lots[own] > 0)
            made_in, route = np.nonzero((is_used if is_used.any() else needs.may_be_made[own]).T)
            in_time = np.flatnonzero(made_in + routing.lead_time[own][route] <= t)
            if len(route):  # to the last lot that is in time, or else to the first
                n = in_time.max(initial=0)
                lots[own[route[n]], made_in[n]] += lack[product, t]
        routes, ahead = np.flatnonzero(needs.level[routing.product] == level), 0.0
        for t in range(lots.shape[1]):
            wish, is_free = lots[routes, t], needs.may_be_made[routes, t]
            lot = sizes.all_up(routes, wish - ahead) * (wish > 0)
            lots[routes, t] = np.where(is_free, lot, wish)
            ahead += lots[routes, t] - wish
    return lots


class _Dispatch:
    """Grants lots one period at a time."""

    def __init__(self, problem: Problem, wished: Decisions) -> None:
        data, routing, needs = problem.arrays, problem.routing, problem.requirements
        self._problem, self._sizes, capacity = problem, LotSizes(problem), problem.capacity
        self._wished = wished.lots * (needs.may_be_made & (wished.lots > NEGLIGIBLE))
        self.lots = needs.fixed_lots.copy()
        self.lost = np.minimum(wished.lost * (wished.lost > NEGLIGIBLE), data.demand)
        self._carried = routing.current_setup

        rates = problem.plant.line_throughputs(wished.loads)
        room = capacity.room(rates, capacity.maintenance_time(wished.maintenance))
        self._rooms = Rooms(problem, rates, room)
        self._will_run = capacity.runs(self._wished + needs.fixed_lots)
        self.closing = _useful_closing(problem, wished.closing, self._will_run)
        self._routes = [routing.routes_of(p) for p in range(len(data.demand))]
        self._lead_time = routing.lead_time.tolist()
        self._components: list[list[tuple[int, float]]] = [[] for _ in self.lots]
        uses = needs.use_route.tolist(), needs.use_component.tolist(), needs.use_quantity.tolist()
        for route, component, quantity in zip(*uses, strict=True):
            self._components[route].append((component, quantity))

        # Each of these is by product, and adds up over time.
        self._target = routing.by_product(self._wished).cumsum(axis=1)
        self._base_stock = needs.net_stock(needs.fixed_lots, self.lost)
        may_wait = np.minimum(data.most_owed, wanted(problem, self.lost))
        self._for_parents = self._base_stock + may_wait
        self._made, self._gained = [0.0] * len(data.demand), [0.0] * len(data.demand)
        self._in_transit: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self._due, self._most = self._limits()
        per_unit = routing.by_product(capacity.unit_work)
        self._harm = (data.backorder_cost + data.lost_sale_cost) / per_unit.clip(1e-9)[:, None]

    def fill(self, t: int) -> None:
        """First what is due by now, then the rest; components first, then what costs most."""
        data, level = self._problem.arrays, self._problem.requirements.level
        self._room = self._rooms.of(t, self._carried, self.closing[:, t])
        for product, quantity in self._in_transit.pop(t, ()):
            self._gained[product] += quantity
        self._stock, self._wishes = self._for_parents[:, t].tolist(), self._wished[:, t].tolist()
        self._granted: dict[int, float] = {}

        target, due = self._target[:, t], self._due[:, t]
        is_wished = self._problem.routing.by_product(self._wished[:, t]) > 0
        target = np.where(is_wished, target, due)
        order = np.lexsort((-self._harm[:, t], data.may_be_late, -level))
        order = order[(target - self._made)[order] > 1e-9].tolist()
        most = self._most[:, t].tolist()
        for totals in due.tolist(), target.tolist():
            for product in order:
                self._raise_to(product, totals[product], most[product], t)
        self.lots[list(self._granted), t] = list(self._granted.values())
        self._close_lines(t)

    def _limits(self) -> tuple[Floats, Floats]:
        """What should, and what may, have been made by each period."""
        problem = self._problem
        data, routing, needs = problem.arrays, problem.routing, problem.requirements
        lead_time = np.zeros(len(data.demand), dtype=np.intp)
        np.maximum.at(lead_time, routing.product, routing.lead_time * self._wished.any(axis=1))
        periods = np.arange(len(problem.periods))
        open_demand = -np.take_along_axis(
            self._base_stock, np.minimum(periods + lead_time[:, None], periods[-1]), axis=1
        )
        is_component, step = needs.is_component[:, None], needs.lot_step[:, None]
        due = np.where(
            is_component, floor_to(self._target + SOLVER_NOISE * step, step), open_demand
        )
        storable = np.where(is_component, np.inf, space(problem, self.lots, self._base_stock))
        storable = np.minimum.accumulate(storable[:, ::-1], axis=1)[:, ::-1]
        storable = np.maximum(storable, self._target * (lead_time > 0)[:, None])
        return np.minimum(due, self._target), np.minimum(storable, needs.most_ever_made()[:, None])

    def _raise_to(self, product: int, total: float, most: float, t: int) -> None:
        """The wished routes take their wishes first, and then whatever is left."""
        routes, sizes = self._routes[product], self._sizes
        wished = [route for route in routes if self._wishes[route]]
        tries = [(route, self._wishes[route]) for route in wished] if wished[1:] else []
        tries += [(route, math.inf) for route in wished or self._other_routes(routes, t)]
        for route, cap in tries:
            if (lack := total - self._made[product] - sizes.noise(route)) <= 1e-9:
                return
            granted = self._granted.get(route, 0.0)
            fits = min(
                cap - granted,
                most - self._made[product],
                self._room.most(route),
                *((self._stock[c] + self._gained[c]) / n for c, n in self._components[route]),
            )
            lot = sizes.up(route, granted + lack)
            if lot - granted - fits >= 2e-10 + 2e-12 * lot:
                lot = sizes.down(route, granted + fits)
            if lot > granted + 1e-9:
                self._grant(product, route, lot, t)

    def _other_routes(self, routes: range, t: int) -> list[int]:
        cost = self._problem.routing.unit_cost
        usable = (route for route in routes if self._problem.requirements.may_be_made[route, t])
        return sorted(usable, key=lambda route: (self._lead_time[route], cost[route, t]))

    def _grant(self, product: int, route: int, lot: float, t: int) -> None:
        quantity, self._granted[route] = lot - self._granted.get(route, 0.0), lot
        self._made[product] += quantity
        self._room.take(route, quantity)
        for component, per_unit in self._components[route]:
            self._gained[component] -= per_unit * quantity
        if self._lead_time[route]:
            self._in_transit[t + self._lead_time[route]].append((product, quantity))
        else:
            self._gained[product] += quantity

    def _close_lines(self, t: int) -> None:
        """Unless it is given, a line ends on the dearest new setup that the next period needs."""
        routing, capacity = self._problem.routing, self._problem.capacity
        if not capacity.carries_setups:
            return
        was_carried = capacity.is_setup(self._carried[:, None])[:, 0]
        new = np.flatnonzero(np.array(self._room.is_set_up, dtype=bool) & ~was_carried)
        following = min(t + 1, len(self._problem.periods) - 1)
        worth = routing.setup_time[new], routing.setup_cost[new, following]
        new = new[np.lexsort((*worth, self._will_run[new, following]))]
        carried = self._carried.copy()
        carried[routing.setup_line[new]] = new
        self._carried = self.closing[:, t] = np.where(
            self.closing[:, t] < 0, carried, self.closing[:, t]
        )


def _useful_closing(problem: Problem, closing: Indices, runs: Flags) -> Indices:
    """A line is not set up ahead for a lot that doesn't follow."""
    line, count = problem.routing.setup_line, len(closing)
    is_idle, is_useful = sum_by(line, runs, count) == 0, problem.capacity.is_setup(closing)
    is_useful[:, -1] = False
    for t in reversed(range(1, closing.shape[1])):
        is_useful[:, t - 1] &= runs[:, t] | is_useful[:, t] & is_idle[line, t]
    return np.where(sum_by(line, is_useful, count) > 0, closing, -1)
