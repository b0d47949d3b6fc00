"""Plans without a solver, so that there is one within moments: MRP with backward scheduling."""

from collections.abc import Iterator

import numpy as np

from mss_xl.model.decisions import Decisions, decide
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, ceil_to, sum_by
from mss_xl.model.rules.capacity import Rooms
from mss_xl.planning.heuristics.rounding import rounded
from mss_xl.plant.failure import Floats


def quick_plans(problem: Problem, loads: Floats) -> Iterator[Decisions]:
    """A few plans, from economic lots to bare demand. Any of them may still break a rule."""
    data, routing, capacity = problem.arrays, problem.routing, problem.capacity
    rates = problem.plant.line_throughputs(loads)
    jobs = _quiet_periods(problem, loads, rates)
    stopped = capacity.maintenance_time(jobs)
    regular, extended = capacity.room(rates, stopped, 0 * rates), capacity.room(rates, stopped)
    # Rounding up can add a lot's worth to each product, so one try leaves room for that.
    margin = capacity.work(routing.smallest_lot[:, None])
    safe, bare = data.safety_stock, 0 * data.safety_stock
    tries = [(safe, regular, True), (safe, regular, False), (bare, extended, False)]
    for level, room, is_economic in [*tries, (bare, extended - margin, False)]:
        lots = _BackwardScheduler(problem, rates, room).lots(level, is_economic)
        yield _rounded(problem, lots, loads, jobs)


def plan_with_few_setups(problem: Problem, loads: Floats) -> Decisions:
    """A try for lines that setups would overfill: the lots that best use a setup go first."""
    capacity, rates = problem.capacity, problem.plant.line_throughputs(loads)
    jobs = _quiet_periods(problem, loads, rates)
    room = capacity.room(rates, capacity.maintenance_time(jobs))
    scheduler = _BackwardScheduler(problem, rates, room, saves_setups=True)
    return _rounded(problem, scheduler.lots(0 * problem.arrays.safety_stock, False), loads, jobs)


def plan_of_last_resort(problem: Problem, loads: Floats) -> Decisions:
    """A try that makes only what may never be late, so that nothing else takes its components."""
    data, rates = problem.arrays, problem.plant.line_throughputs(loads)
    jobs = _quiet_periods(problem, loads, rates)
    room = problem.capacity.room(rates, problem.capacity.maintenance_time(jobs))
    far_below = -(data.backlog + data.demand.sum(axis=1)) * data.may_be_late
    far_below *= ~problem.requirements.is_component
    return _rounded(
        problem, _BackwardScheduler(problem, rates, room).lots(far_below, False), loads, jobs
    )


def _quiet_periods(problem: Problem, loads: Floats, rates: Floats) -> Indices:
    """For each maintenance job: the period in which bare demand leaves its line most time."""
    if not problem.maintenance:
        return np.zeros(0, dtype=np.intp)
    scheduler = _BackwardScheduler(problem, rates, problem.capacity.room(rates))
    return decide(
        problem, scheduler.lots(0 * problem.arrays.safety_stock, False), loads
    ).maintenance


def _rounded(problem: Problem, lots: Floats, loads: Floats, jobs: Indices) -> Decisions:
    nothing_lost = np.zeros(problem.arrays.demand.shape)
    any_closing = np.full(problem.capacity.length.shape, -1)
    return rounded(problem, Decisions(lots, loads, nothing_lost, any_closing, jobs))


class _BackwardScheduler:
    """Places each product's needs as late as the lines have room for them."""

    def __init__(
        self, problem: Problem, rates: Floats, room: Floats, *, saves_setups: bool = False
    ) -> None:
        capacity, routing = problem.capacity, problem.routing
        self._problem, self._lots = problem, np.zeros(routing.fixed_lot.shape)
        self._rooms = list(map(Rooms(problem, rates, room).of, range(len(problem.periods))))
        count, self._work = len(self._lots), capacity.unit_work
        by_step = routing.setup_cost[routing.step_setup]
        self._setup_cost = routing.order_cost + sum_by(routing.step_route, by_step, count)
        setup_work = routing.setup_time * capacity.speed(rates).mean(axis=1)[routing.setup_line]
        self._setup_work = sum_by(routing.step_route, setup_work[routing.step_setup], count)
        self._saves_setups = saves_setups
        best_first = np.lexsort((self._work, routing.unit_cost.mean(axis=1), routing.product))
        firsts = np.searchsorted(routing.product, np.arange(len(problem.products)))
        self._routes = [routes.tolist() for routes in np.split(best_first, firsts[1:])]
        self._usual = best_first[firsts]
        self._route_counts = np.bincount(routing.product)

    def lots(self, stock_level: Floats, is_economic: bool) -> Floats:
        """Lots that keep stock at these levels. Parents' lots are sized before components'."""
        step, needs = self._problem.routing.lot_step[self._usual, None], self._problem.requirements
        for level in range(needs.level.max() + 1):
            taken = needs.taken(self._lots + needs.fixed_lots).cumsum(axis=1)
            total = (needs.open_demand + taken + stock_level[:, None]).clip(0)
            total = ceil_to(np.maximum.accumulate(total, axis=1), step)
            wanted = np.diff(total, axis=1, prepend=0) * (needs.level == level)[:, None]
            self._place(self._economic(wanted) if is_economic else wanted)
        return self._lots

    def _economic(self, needs: Floats) -> Floats:
        """Wagner and Whitin's recursion, for all products at once, as if capacity had no limit."""
        count, periods = needs.shape
        holding_cost, setup_cost = self._problem.arrays.holding_cost, self._setup_cost[self._usual]
        production_cost = self._problem.routing.unit_cost[self._usual]
        held = np.cumsum(holding_cost, axis=1) - holding_cost
        best = np.zeros((count, periods + 1))
        last_lot = np.zeros((count, periods), dtype=int)
        running, covered = np.zeros(needs.shape), np.zeros(needs.shape)
        for t in range(periods):
            starts = slice(0, t + 1)
            unit_cost = production_cost[:, starts] + held[:, [t]] - held[:, starts]
            running[:, starts] += unit_cost * needs[:, [t]]
            covered[:, starts] += needs[:, [t]]
            costs = (best[:, :-1] + running + setup_cost * (covered > 0))[:, starts]
            last_lot[:, t] = t - costs[:, ::-1].argmin(axis=1)
            best[:, t + 1] = costs.min(axis=1)

        lots, made_in = np.zeros(needs.shape), np.full(count, periods)
        for t in reversed(range(periods)):
            made_in = np.where(made_in > t, last_lot[:, t], made_in)
            lots[np.arange(count), made_in] += needs[:, t]
        return lots

    def _place(self, wanted: Floats) -> None:
        """From the last period back, move what does not fit into the period before."""
        needs = self._problem.requirements
        for t in reversed(range(wanted.shape[1])):
            order = self._order(wanted, t)
            for product in order[wanted[order, t] > 1e-9].tolist():
                left = self._place_one(product, t, wanted[product, t], needs.may_be_made)
                if t:
                    wanted[product, t - 1] += left
                else:  # it is made as soon as there is room
                    self._add_to_first_lot(product, left)

    def _order(self, wanted: Floats, t: int) -> Indices:
        """Products with the fewest routes go first, then those that lose most by being earlier."""
        before, work = max(t - 1, 0), self._work[self._usual].clip(1e-9)
        if self._saves_setups:
            lost_to_setup = self._setup_work[self._usual] / (wanted[:, t] * work).clip(1e-9)
            return np.lexsort((lost_to_setup, self._route_counts))
        waiting_cost = self._problem.arrays.holding_cost[:, before] / work
        return np.lexsort((-waiting_cost, wanted[:, before] > 0, self._route_counts))

    def _place_one(self, product: int, due: int, quantity: float, may_be_made: Flags) -> float:
        """Place it on the best route with room for all, or on several. Returns what is left."""
        lead_time = self._problem.routing.lead_time
        starts = [(route, due - int(lead_time[route])) for route in self._routes[product]]
        starts = [(route, t) for route, t in starts if t >= 0 and may_be_made[route, t]]
        if starts[1:]:
            starts.sort(key=lambda s: self._rooms[s[1]].most(s[0]) < quantity)
        for route, t in starts:
            if (lot := min(quantity, self._rooms[t].most(route))) > 1e-9:
                self._rooms[t].take(route, lot)
                self._lots[route, t] += lot
                quantity -= lot
        return quantity

    def _add_to_first_lot(self, product: int, quantity: float) -> None:
        routes = self._routes[product]
        starts = np.argwhere(self._problem.requirements.may_be_made[routes].T)
        if quantity > 1e-9 and len(starts):
            self._lots[routes[starts[0, 1]], starts[0, 0]] += quantity
