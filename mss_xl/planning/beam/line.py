"""One line's lots as a problem of their own, with the rest of a plan held as it is."""

from dataclasses import dataclass

import numpy as np

from mss_xl.mip.program import shifted
from mss_xl.model.decisions import Decisions, decide
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, ratio
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


@dataclass(frozen=True)
class LineAlone:
    """The lot-sizing problem of one line.

    Rows are routes, columns are periods. Work and room are in units of capacity.
    """

    due: Floats
    """What must have been made before each period. A last column has it for the whole horizon."""
    unit_cost: Floats
    """With holding up to the end, which differs from holding until it is due by a constant."""
    setup_cost: Floats
    """Infinite where there may be no lot."""
    unit_work: Floats
    setup_work: Floats
    smallest_lot: Floats
    room: Floats
    overtime_room: Floats
    overtime_cost: Floats
    """For a unit of capacity."""
    may_carry_in: Flags
    """By period."""
    is_current: Flags
    """By route: whether the line starts on its setup."""

    @property
    def routes(self) -> Indices:
        return np.arange(len(self.due))


def own_routes(problem: Problem, line: int) -> Indices:
    """A line's routes that can move alone: one step, their own setup, only bought components."""
    routing, steps = problem.routing, np.flatnonzero(problem.routing.step_line == line)
    routes = routing.step_route[steps]
    is_alone = np.bincount(routing.step_route)[routes] == 1
    is_alone &= np.bincount(routing.step_setup)[routing.step_setup[steps]] == 1
    needs, is_made = problem.requirements, routing.by_product(~routing.is_bought) > 0
    return np.setdiff1d(routes[is_alone], needs.use_route[is_made[needs.use_component]])


def components_of(problem: Problem, routes: Indices) -> Indices:
    """The products whose orders must follow these routes' lots."""
    needs = problem.requirements
    return needs.use_component[np.isin(needs.use_route, routes)]


class LineInPlan:
    """A route makes what it makes in the plan, and no later than the plan needs it."""

    def __init__(self, problem: Problem, plan: Schedule, line: int) -> None:
        routing, capacity, routes = problem.routing, problem.capacity, own_routes(problem, line)
        self._problem, self._plan, self._line, self._routes = problem, plan, line, routes
        self._steps = np.searchsorted(routing.step_route, routes)
        self._setups = routing.step_setup[self._steps]
        self._held = plan.decisions.lots.copy()
        self._held[routes] = problem.requirements.fixed_lots[routes]
        self._is_held = capacity.runs(self._held)
        opening = capacity.opening(plan.decisions.closing)
        is_used = (capacity.is_setup(opening) & self._is_held)[routing.setup_line == line]
        self._held_opening = np.where(is_used.any(axis=0), opening[line], -1)
        """A lot that is held keeps the setup that was carried in for it."""

    def alone(self) -> LineAlone:
        problem, line, routes, setups = self._problem, self._line, self._routes, self._setups
        data, routing, capacity = problem.arrays, problem.routing, problem.capacity
        product, lead_time = routing.product[routes], routing.lead_time[routes]
        holding = data.holding_cost[product, ::-1].cumsum(axis=1)[:, ::-1]
        throughput = self._plan.lines.throughput
        setup_time = capacity.setup_time(self._plan.setups & self._is_held)
        stopped = setup_time + self._plan.lines.maintenance_time
        room = capacity.room(throughput, stopped, 0 * stopped) - capacity.work(self._held)
        rate = capacity.speed(throughput)[line]
        may_run = problem.requirements.may_be_made[routes]
        return LineAlone(
            due=self._due(),
            unit_cost=routing.unit_cost[routes] + shifted(holding, -lead_time),
            setup_cost=np.where(may_run, routing.setup_cost[setups], np.inf),
            unit_work=routing.step_capacity[self._steps],
            setup_work=routing.setup_time[setups, None] * rate,
            smallest_lot=routing.smallest_lot[routes],
            room=room[line],
            overtime_room=capacity.overtime_limit[line] * rate,
            overtime_cost=ratio(capacity.overtime_cost[line], rate),
            may_carry_in=capacity.carries_setups & (self._held_opening < 0),
            is_current=setups == routing.current_setup[line],
        )

    def decisions(self, lots: Floats, opening: Indices) -> Decisions:
        """The plan with these lots. `opening` is the route that starts each period, or -1."""
        before, all_lots = self._plan.decisions, self._held.copy()
        all_lots[self._routes] += lots
        opening = np.where(opening < 0, self._held_opening, self._setups[opening])
        closing = before.closing.copy()
        closing[self._line] = np.append(opening[1:], -1)
        return decide(
            self._problem, all_lots, before.loads, before.lost, closing, before.maintenance
        )

    def _due(self) -> Floats:
        routing, routes = self._problem.routing, self._routes
        made = (self._plan.decisions.lots - self._held)[routes].cumsum(axis=1)
        spare = (self._plan.inventory - self._problem.arrays.safety_stock[:, None]).clip(0)
        spare[:, -1] = 0
        due = made - shifted(spare[routing.product[routes]], -routing.lead_time[routes])
        return np.maximum.accumulate(np.pad(due, ((0, 0), (1, 0))), axis=1)
