"""The time and cost of turning a line from each of its products to each other one."""

from itertools import product
from math import isnan
from typing import NamedTuple

import numpy as np

from mss_xl.model.factory import ANY_PRODUCT
from mss_xl.model.inputs import Inputs
from mss_xl.model.quantities import Flags, Indices, or_else
from mss_xl.model.routing import Routing
from mss_xl.plant.failure import Floats


class CheapestSetups(NamedTuple):
    """Setups that take no more than any changeover into them, for a bound on period totals.

    A line's first setup is no changeover, and may take less. To make up for that, its first period
    is longer by `first_time`, and `credit` comes off the cost.
    """

    time: Floats
    cost: Floats
    first_time: Floats
    credit: float


class Changeovers:
    """For each line, a matrix of the rows of Changeovers that apply between its setups.

    The matrices lie end to end: the row from setup a to setup b is `row[first[a] + position[b]]`.
    Row -1 stands for no row, and so for the setup of b.
    """

    def __init__(self, inputs: Inputs, routing: Routing) -> None:
        self._routing, rows = routing, inputs.changeovers
        self._starts_bare = (routing.current_setup < 0)[routing.setup_line]
        self._has_one_first_setup = (
            inputs.carries_setups and not inputs.settings.unused_capacity_cost
        )
        self.time = np.array([*(row.time for row in rows), None], dtype=float)
        self.cost = np.array([*(row.cost for row in rows), None], dtype=float)
        self.allowed = np.array([*(row.allowed for row in rows), True], dtype=bool)
        """With the two before it: by row. NaN stands for the setup of b."""
        self.first, self.position = np.zeros((2, len(routing.setup_line)), dtype=np.intp)
        self.row = np.full(1, -1, dtype=np.int32)
        self._by_line = [
            np.flatnonzero(routing.setup_line == line) for line in range(len(routing.line_names))
        ]
        if rows:
            self._add_matrices(inputs)

    def between(self, before: Indices, after: Indices, t: Indices) -> tuple[Floats, Floats, Flags]:
        """The time and cost of changeovers in periods `t`, and whether each is allowed.

        `before` is -1 where the line is set up for nothing.
        """
        row = np.where(before < 0, -1, self.row[self.first[before] + self.position[after]])
        changes = before != after
        time = or_else(self.time[row], self._routing.setup_time[after])
        cost = or_else(self.cost[row], self._routing.setup_cost[after, t])
        return time * changes, cost * changes, self.allowed[row] | ~changes

    def one(self, before: int, after: int, t: int) -> tuple[float, float, bool]:
        """As `between`, for a single changeover, and quick enough for a loop."""
        if before == after:
            return 0.0, 0.0, True
        usual = self._routing.setup_time[after], self._routing.setup_cost[after, t]
        if before < 0 or (row := self.row[self.first[before] + self.position[after]]) < 0:
            return *usual, True
        time, cost = self.time[row], self.cost[row]
        return (
            usual[0] if isnan(time) else time,
            usual[1] if isnan(cost) else cost,
            self.allowed[row],
        )

    def cheapest(self) -> CheapestSetups:
        """The least time, by setup, and cost, by setup and period, of any way into it."""
        routing, counts_first = self._routing, self._starts_bare & (not self._has_one_first_setup)
        time, cost = self._routing.setup_time.copy(), self._routing.setup_cost.copy()
        for own in filter(len, self._by_line):
            rows = self.row[self.first[own, None] + self.position[own]]
            is_way = self.allowed[rows] & (own[:, None] != own)
            may_use_own = counts_first[own] | ~is_way.any(axis=0)
            for given, least in (self.time[rows], time[:, None]), (self.cost[rows], cost):
                has_own = may_use_own | (is_way & np.isnan(given)).any(axis=0)
                by_row = np.where(is_way & ~np.isnan(given), given, np.inf).min(axis=0)
                own_figure = np.where(has_own[:, None], least[own], np.inf)
                least[own] = np.minimum(own_figure, by_row[:, None])
        longest, is_quicker, saving = np.zeros((3, len(self._by_line)))
        bare = np.flatnonzero(self._starts_bare & ~counts_first)
        line = routing.setup_line[bare]
        np.maximum.at(longest, line, time[bare])
        np.maximum.at(is_quicker, line, (routing.setup_time < time)[bare])
        np.maximum.at(saving, line, (cost.max(axis=1) - routing.setup_cost.min(axis=1))[bare])
        return CheapestSetups(time, cost, longest * is_quicker, float(saving.sum()))

    def _add_matrices(self, inputs: Inputs) -> None:
        routing, rows = self._routing, inputs.changeovers
        named = dict.fromkeys(name for row in rows for name in (row.from_, row.to))
        numbers = {name: number for number, name in enumerate(named)}
        # By product, from the loosest match to the closest. -1 is a name that no row has.
        matches = np.array(
            [
                [numbers.get(name or "", -1) for name in (ANY_PRODUCT, each.family, each.name)]
                for each in inputs.products
            ]
        )
        by_line: dict[str | None, list[tuple[int, int, int]]] = {}
        for number, row in enumerate(rows):
            by_line.setdefault(row.line, []).append((numbers[row.from_], numbers[row.to], number))

        def table_of(line: str | None) -> np.ndarray:
            table = np.full((len(numbers) + 1,) * 2, -1, dtype=np.int32)
            before, after, number = np.array(by_line.get(line, []), dtype=np.intp).reshape(-1, 3).T
            table[before, after] = number
            return table

        general, matrices, size = table_of(None), [], 0
        for name, own in zip(routing.line_names, self._by_line, strict=True):
            names = matches[routing.setup_product[own]].T
            matrix = np.full((len(own), len(own)), -1, dtype=np.int32)
            tables = [general, table_of(name)] if name in by_line else [general]
            for table, after, before in product(tables, names, names):  # the last match holds
                found = table[np.ix_(before, after)]
                matrix = np.where(found < 0, matrix, found)
            self.position[own] = np.arange(len(own))
            self.first[own] = size + len(own) * self.position[own]
            matrices.append(matrix.ravel())
            size += matrix.size
        # A line without a setup before reads one entry of some other line, which is then dropped.
        self.row = np.concatenate([*matrices, np.full(max(map(len, self._by_line)) + 1, -1)])
