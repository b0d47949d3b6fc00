"""How much more of each product could have come in time: capable-to-promise, beside the plan.

Each product is taken alone, with its components, and all the plan's other lots stay as they are.
Lifting the rules one after another shows which of them stands in the way.
"""

from enum import IntEnum
from functools import cached_property

import numpy as np

from mss_xl.analysis.explanation.headroom import Headroom
from mss_xl.analysis.rough_cut import RoughCut
from mss_xl.model.quantities import Indices, ceil_to, slack
from mss_xl.model.rules import stock as stock_rule
from mss_xl.model.rules.changeovers import least_run
from mss_xl.model.rules.lots import LotSizes
from mss_xl.plant.failure import Floats

_AMPLE = 1e18
"""What a supplier can deliver. Infinity would not survive subtraction."""


class Lifted(IntEnum):
    """The rules that an estimate of supply ignores. Each level includes those before it.

    The first adds no overtime, and buys only components.
    """

    NOTHING = 0
    OVERTIME = 1
    MAX_STOCK = 2
    COMPONENTS = 3
    WAITING = 4
    LOT_RULES = 5
    FIXED_LOTS = 6


class Supply:
    """An upper estimate of the extra units that could be had. `Explosion` checks what it omits."""

    def __init__(self, headroom: Headroom, lifted: Lifted) -> None:
        self._headroom, self._lifted = headroom, lifted
        problem, schedule = self._problem, self._schedule = headroom.problem, headroom.schedule
        needs, self._sizes = problem.requirements, LotSizes(problem)
        self.by_step = self._units_by_step()
        """The units that fit on a step's line in each period."""
        self._fits = np.full(needs.is_free.shape, _AMPLE)
        np.minimum.at(self._fits, problem.routing.step_route, self.by_step)
        self._fits *= needs.may_be_made | (~needs.is_free & (lifted >= Lifted.FIXED_LOTS))
        if not lifted:
            is_made = problem.routing.by_product(~problem.routing.is_bought) > 0
            has_choice = (is_made & ~needs.is_component)[problem.routing.product]
            self._fits[problem.routing.is_bought & has_choice] = 0
        space = problem.arrays.max_stock[:, None] - schedule.inventory + schedule.backorders
        self._space = space.clip(0, _AMPLE) + _AMPLE * (lifted >= Lifted.MAX_STOCK)

        self.by_component = np.zeros((len(needs.parent), len(problem.periods)))
        """By row of the bill of materials: the parents that this component would allow by then."""
        self._arrivals = np.zeros((len(space), space.shape[1] + problem.routing.lead_time.max()))
        for level in range(needs.level.max(), -1, -1):
            self._make_all_that_fits(level)
        self.extra = np.zeros(space.shape)
        """By product: the units that could be there by then."""
        held = np.zeros(len(space))
        for t in range(len(problem.periods)):
            self.extra[:, t] = np.maximum(held + self._arrivals[:, t], 0)
            held = np.minimum(self.extra[:, t], self._space[:, t])

    def _units_by_step(self) -> Floats:
        headroom, routing = self._headroom, self._problem.routing
        spare = headroom.spare if self._lifted else headroom.spare_without_overtime
        left = (spare + slack(headroom.room))[routing.step_line]
        if self._lifted < Lifted.WAITING:
            has_parts = np.isin(routing.step_route, self._problem.requirements.use_route)
            has_input = has_parts | ~routing.is_first_step
            left -= headroom.waiting[routing.step_line] * has_input[:, None]
        if self._lifted < Lifted.LOT_RULES:
            left -= headroom.setup_work[routing.step_setup]
        units = left.clip(0) / routing.step_capacity[:, None]
        if self._lifted >= Lifted.LOT_RULES:
            return units
        is_running = self._problem.capacity.runs(self._schedule.decisions.lots)
        setup = routing.step_setup
        return units * (units >= least_run(self._problem, setup[:, None], is_running[setup]))

    def _make_all_that_fits(self, level: int) -> None:
        """Fill the spare room with the products of one level, after their components."""
        routing, needs = self._problem.routing, self._problem.requirements
        rows = np.flatnonzero(needs.level[needs.parent] == level)
        parents, components, uses = needs.parent[rows], needs.component[rows], needs.quantity[rows]
        in_stock, count = self._stock_for_parents(rows), len(self._problem.periods)
        rank = np.arange(len(routing.product)) - np.searchsorted(routing.product, routing.product)
        is_own = needs.level[routing.product] == level
        alternatives = [np.flatnonzero(is_own & (rank == n)) for n in np.unique(rank[is_own])]
        made, brought = np.zeros(len(needs.level)), np.zeros(len(rows))
        for t in range(count):
            brought += self._arrivals[components, t]
            self.by_component[rows, t] = (in_stock[:, t] + brought) / uses
            most = np.full(len(made), np.inf)
            if self._lifted < Lifted.COMPONENTS:
                np.minimum.at(most, parents, self.by_component[rows, t].clip(0))
            for routes in alternatives:
                products, is_made = routing.product[routes], ~routing.is_bought[routes]
                lots = self._lots(routes, t, np.where(is_made, (most - made)[products], np.inf))
                self._arrivals[products, t + routing.lead_time[routes]] += lots
                made[products] += lots * is_made
                # A lot that was only brought forward adds nothing once its own period has come.
                undone = (made - most)[products].clip(0) * is_made
                self._arrivals[products, t + routing.lead_time[routes]] -= undone
                made[products] -= undone
            brought = np.minimum(brought, uses * made[parents] + self._space[components, t])

    def _lots(self, routes: Indices, t: int, most: Floats) -> Floats:
        """The largest that fit, keep the lot rules, and can be stored when they arrive."""
        data, routing = self._problem.arrays, self._problem.routing
        products, decisions = routing.product[routes], self._schedule.decisions
        cell = products, np.minimum(t + routing.lead_time[routes], data.demand.shape[1] - 1)
        is_component = self._problem.requirements.is_component[products]
        storable = np.where(is_component, _AMPLE, self._space[cell] + decisions.lost[cell])
        lots = np.minimum(np.minimum(self._fits[routes, t], storable), most.clip(0))
        if self._lifted >= Lifted.LOT_RULES:
            return lots
        return self._sizes.most_added(routes, decisions.lots[routes, t], lots)

    def _stock_for_parents(self, rows: Indices) -> Floats:
        """The stock of each component that nothing else needs, or that can be replaced in time.

        What the parent's own later lots take counts, since those could be made sooner instead.
        """
        routing, needs, schedule = self._problem.routing, self._problem.requirements, self._schedule
        movable = schedule.decisions.lots * needs.is_free * ~routing.is_bought[:, None]
        taken = needs.quantity[rows, None] * routing.by_product(movable)[needs.parent[rows]]
        stock = schedule.inventory[needs.component[rows]]
        relief = taken + self._arrivals[needs.component[rows], : stock.shape[1]]
        for t in range(stock.shape[1] - 2, -1, -1):
            stock[:, t] = np.minimum(stock[:, t], stock[:, t + 1] + relief[:, t + 1])
        return stock


class Explosion:
    """Whether `units` more of a product fit, together with all their components.

    Each period stands alone. `Supply` looks at each route and component by itself. Yet they may
    share a line, and lots that are rounded up to their rules may leave more than Max stock.
    """

    def __init__(
        self, headroom: Headroom, rough: RoughCut, product: int, units: Floats, is_owed: bool
    ) -> None:
        self._headroom, self._rough, self._problem = headroom, rough, headroom.problem
        self._product, self._units, self._is_owed = product, units, is_owed

    @cached_property
    def overloaded_lines(self) -> list[tuple[int, ...]]:
        """By period: a line, or all of them together, whose spare room until then is too little."""
        routing, headroom = self._problem.routing, self._headroom
        setups = np.isin(routing.setup_product, list(self._lots))
        lines = np.unique(routing.setup_line[setups]).tolist()
        spare = ((headroom.spare + slack(headroom.room)) * self._rough.scale).cumsum(axis=1)
        found: list[tuple[int, ...]] = [()] * len(self._units)
        for group in [lines, *([line] for line in lines)] if lines else ():
            work = sum(self._least_work(product, group) for product in self._lots)
            for t in np.flatnonzero(work > spare[group].sum(axis=0)):
                found[t] = tuple(group)
        return found

    @cached_property
    def overstocked(self) -> list[tuple[int, ...]]:
        """By period: the chain from the product down to one that would pass its Max stock."""
        problem, schedule = self._problem, self._headroom.schedule
        found: list[tuple[int, ...]] = [()] * len(self._units)
        for p, (chain, wanted, lot) in self._lots.items():
            if np.isinf(problem.arrays.max_stock[p]):
                continue
            needs, lots = problem.requirements, schedule.decisions.lots
            space = stock_rule.space(problem, lots, schedule.inventory - schedule.backorders)[p]
            # Its later lots could be made smaller.
            arrived = needs.arrivals(lots * needs.is_free)[p].cumsum()
            space = np.minimum.accumulate((space + arrived)[::-1])[::-1] - arrived
            stays = lot if p == self._product and self._is_owed else lot - wanted
            for t in np.flatnonzero((lot > wanted + 2 * slack(lot)) & (stays > space + slack(lot))):
                found[t] = chain
        return found

    @cached_property
    def _lots(self) -> dict[int, tuple[tuple[int, ...], Floats, Floats]]:
        """By product: the chain down to it, what is wanted beyond its stock, and that as a lot."""
        needs, schedule = self._problem.requirements, self._headroom.schedule
        chains: dict[int, tuple[int, ...]] = {self._product: (self._product,)}
        lots, wanted = {}, {self._product: self._units}
        while wanted:
            p = min(wanted, key=lambda p: needs.level[p])
            in_stock = np.maximum.accumulate(schedule.inventory[p]) * (p != self._product)
            short = (wanted.pop(p) - in_stock).clip(0)
            is_new_lot = (short > slack(short)) & (schedule.lots[p].cumsum() == 0)
            least = self._problem.routing.smallest_lot[self._problem.routing.routes_of(p)].min()
            lot = np.maximum(ceil_to(short, needs.lot_step[p]), least * is_new_lot)
            lots[p] = chains[p], short, lot
            for row in np.flatnonzero(needs.parent == p).tolist():
                component = int(needs.component[row])
                chains.setdefault(component, (*chains[p], component))
                taken = needs.quantity[row] * lot * self._must_be_made(p)
                wanted[component] = wanted.get(component, 0) + taken
        return lots

    def _must_be_made(self, product: int) -> np.ndarray:
        return np.arange(len(self._units)) < self._rough.first_purchase[product]

    def _least_work(self, product: int, lines: list[int]) -> Floats:
        """What its lot and that lot's setup take of these lines, on the route that takes least."""
        routing, scale = self._problem.routing, self._rough.scale
        lot = self._lots[product][-1] * self._must_be_made(product)
        by_route = []
        for steps in filter(None, map(routing.steps_of, routing.routes_of(product))):
            own = [step for step in steps if routing.step_line[step] in lines]
            setups = np.minimum.accumulate(
                self._headroom.setup_work[routing.step_setup[own]], axis=1
            )
            work = routing.step_capacity[own, None] * lot + np.nan_to_num(setups, posinf=0) * (
                lot > 0
            )
            by_route.append((work * scale[routing.step_line[own]]).sum(axis=0))
        return np.min(by_route, axis=0) if by_route else 0 * lot
