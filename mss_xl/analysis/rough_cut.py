"""What every plan must make, where and by when: an MRP explosion, and its rough-cut load."""

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, ratio, slack, sum_by
from mss_xl.plant.failure import Floats


class RoughCut:
    """Lower bounds on what must be made: cumulative, by product and period.

    Demand that may be late or given up counts only with `all_demand`. Work is time at the fastest
    of `rates`, which lets lines add up; for a pooled plant it is capacity. With `until`, a wall
    time, each column is for that moment of its period, and not for the period's end.
    """

    def __init__(
        self, problem: Problem, rates: Floats, *, all_demand: bool = False, until: float = np.inf
    ) -> None:
        self._problem, self._until = problem, until
        data, routing, needs = problem.arrays, problem.routing, problem.requirements
        fastest = np.where(rates.any(axis=1), rates.max(axis=1), problem.plant.full_rates)
        self.scale = ratio(1, fastest if problem.routes else np.ones(1), 1.0)[:, None]
        """By line: the work that a unit of its capacity stands for."""
        self.fixed_work = problem.capacity.work(needs.fixed_lots) * self.scale
        """By line, and not cumulative."""
        first = needs.may_be_made.argmax(axis=1) + routing.lead_time
        self._earliest = np.where(needs.may_be_made.any(axis=1), first, len(problem.periods))
        self.first_arrival = self._first_arrival_by(True)
        """By product: the first period in which a lot that is not fixed can arrive."""
        self.first_purchase = self._first_arrival_by(routing.is_bought)

        optional = (data.most_lost * (not all_demand)).cumsum(axis=1)
        for_customers = needs.open_demand - optional
        given = data.receipts + needs.arrivals(needs.fixed_lots)
        for_parents = -(data.initial_stock.clip(0)[:, None] + given.cumsum(axis=1))
        if np.isfinite(until):
            coming, not_yet_due = self._later_in_period(until)
            for_customers += coming - not_yet_due * ~data.may_give_up
            for_parents += coming
            may_still_wait = needs.is_component[:, None] | (np.arange(given.shape[1]) == 0)
            for_customers -= data.backlog[:, None] * may_still_wait
        must = np.maximum(for_customers - data.most_owed, for_parents)
        self._taken = by_fixed_lots = self._so_far(needs.taken(needs.fixed_lots))
        for _ in range(needs.level.max() + 1):
            due = (for_customers if all_demand else must) + self._taken
            due *= due > 2 * slack(data.demand.cumsum(axis=1) + self._taken)
            may_fall = data.may_be_late[:, None] & all_demand
            self.due = np.where(may_fall, due, np.maximum.accumulate(due, axis=1))
            """What must have arrived from the lots that are not fixed."""
            self._made = self._made_on(~routing.is_bought)
            by_row = needs.quantity[:, None] * self._made[needs.parent]
            self._taken = by_fixed_lots + sum_by(needs.component, by_row, len(due))

    def per_unit(self, lines: list[int]) -> Floats:
        """By route: the work that a unit puts on these lines."""
        routing = self._problem.routing
        by_step = routing.step_capacity * self.scale[routing.step_line, 0]
        on_lines = by_step * np.isin(routing.step_line, lines)
        return sum_by(routing.step_route, on_lines, len(routing.names))

    def work(self, lines: list[int]) -> Floats:
        """What the lots that are not fixed must have put on these lines together."""
        per_unit = self.per_unit(lines)
        least = self._least(np.where(per_unit > 0, per_unit, per_unit.max()))
        return least[:, None] * self._made_on(per_unit > 0)

    def load(self, lines: list[int]) -> Floats:
        """By period: the work of all products on these lines, with that of the fixed lots."""
        return self.work(lines).sum(axis=0) + self._so_far(self.fixed_work[lines]).sum(axis=0)

    def line_groups(self) -> list[list[int]]:
        """Each line, the lines of each product, and all that products link; the smallest first."""
        routing = self._problem.routing
        of_product: dict[int, set[int]] = {}
        for product, line in zip(routing.setup_product, routing.setup_line.tolist(), strict=True):
            of_product.setdefault(product, set()).add(line)
        groups = {frozenset([line]) for line in range(len(self.scale))}
        linked = set(groups)
        for group in set(map(frozenset, of_product.values())):
            touched = {other for other in linked if other & group}
            linked = linked - touched | {group.union(*touched)}
            groups.add(group)
        return sorted(map(sorted, groups | linked), key=lambda group: (len(group), group))

    def pegging(self, product: int, period: int) -> list[int]:
        """A product, and the parents that take most of it, up to one that is due or is fixed."""
        routing, needs = self._problem.routing, self._problem.requirements
        if not self._taken[product, period]:
            return [product]
        rows = np.flatnonzero(needs.component == product)
        fixed_lots = needs.fixed_lots[:, : period + 1].sum(axis=1) * ~routing.is_bought
        parents = needs.parent[rows]
        fixed, free = routing.by_product(fixed_lots)[parents], self._made[parents, period]
        most = int((needs.quantity[rows] * (fixed + free)).argmax())
        parent = int(parents[most])
        if fixed[most] >= free[most]:
            return [product, parent]
        return [product, *self.pegging(parent, int((self.due[parent] >= free[most]).argmax()))]

    def _so_far(self, by_period: Floats) -> Floats:
        """The running total of something that may happen at any time in its period."""
        return by_period.cumsum(axis=1) - by_period * np.isfinite(self._until)

    def _later_in_period(self, wall: float) -> tuple[Floats, Floats]:
        """The receipts that come, and the demand that is due, after this moment of each period."""
        book, demand = self._problem.order_book, self._problem.arrays.demand
        coming, due = np.zeros((2, *demand.shape))
        later = book.arriving.only(book.arriving.wall > wall)
        for total, rows in (coming, later), (due, book.due.only(book.due.wall <= wall)):
            np.add.at(total, (rows.product, rows.period), rows.quantity)
        return coming, demand - due

    def _made_on(self, routes: Flags) -> Floats:
        """What must have been made on these routes, since no other could bring it in time."""
        count = len(self._problem.periods)
        lead_time = self._least(np.where(routes, self._problem.routing.lead_time, count))
        last_alone = self._first_arrival_by(~routes) - 1
        # What is due a Lead time later need not be made before its own period's end.
        ahead = lead_time * np.isinf(self._until)
        due_in = np.minimum(np.arange(count) + ahead[:, None], last_alone[:, None])
        is_needed = (due_in >= 0) & (lead_time < count)[:, None]
        return np.take_along_axis(self.due, due_in.clip(0), axis=1) * is_needed

    def _first_arrival_by(self, routes: Flags | bool) -> Indices:
        return self._least(np.where(routes, self._earliest, len(self._problem.periods)))

    def _least(self, by_route: np.ndarray) -> np.ndarray:
        product = self._problem.routing.product
        return np.minimum.reduceat(by_route, np.flatnonzero(np.diff(product, prepend=-1)))
