"""A minimising mixed-integer program, built from whole arrays of variables and rows."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mss_xl.model.quantities import Flags, Indices
from mss_xl.plant.failure import Floats

Columns = NDArray[np.intp]
Term = tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, Indices]
"""Coefficients and the columns that they multiply. A third part says which row of `where` each
row of those two belongs to, as a route belongs to a product."""

ZERO, ONE = 0, 1
"""Columns that every program has, fixed at these values."""


def every(array: np.ndarray) -> Flags:
    """As `where`: one row for each element."""
    return np.ones(array.shape, dtype=bool)


class Matrix(NamedTuple):
    """Entries by rising row, and each row's limits."""

    rows: Indices
    columns: Columns
    values: Floats
    lower: Floats
    upper: Floats

    @property
    def starts(self) -> Indices:
        """Row i holds the entries from starts[i] up to starts[i + 1]."""
        return np.searchsorted(self.rows, np.arange(len(self.lower) + 1))

    def times(self, solution: Floats) -> Floats:
        terms = self.values * solution[self.columns]
        return np.bincount(self.rows, terms, len(self.lower)).astype(float)

    def only(self, kept: Flags) -> "Matrix":
        entries, numbers = kept[self.rows], np.cumsum(kept) - 1
        rows, columns, values = self.rows[entries], self.columns[entries], self.values[entries]
        return Matrix(numbers[rows], columns, values, self.lower[kept], self.upper[kept])


class Program:
    def __init__(self) -> None:
        self.cost, self.integer = np.zeros(2), np.zeros(2, dtype=bool)
        self.lower, self.upper = np.arange(2.0), np.arange(2.0)
        self.row_count = 0
        self.rules: dict[str, list[range]] = {}
        """The rows that state each rule."""
        self.warm_start: Any = None
        """What a solver keeps from one linear solve to the next."""
        self._shapes: tuple[tuple[int, ...], ...] = ((2,),)
        self._matrix = Matrix(*np.zeros((2, 0), dtype=np.intp), *np.zeros((3, 0)))
        self._entries: list[tuple[Indices, Columns, Floats]] = []
        self._limits: list[tuple[Floats, Floats]] = []

    def variables(
        self,
        shape: int | tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Columns:
        first = len(self.cost)
        self.cost = np.append(self.cost, _spread(cost, shape))
        self.lower = np.append(self.lower, _spread(lower, shape))
        self.upper = np.append(self.upper, _spread(upper, shape))
        self.integer = np.append(self.integer, _spread(integer, shape) > 0)
        columns = np.arange(first, len(self.cost)).reshape(shape)
        self._shapes += (columns.shape,)
        return columns

    @property
    def periods(self) -> Indices:
        """By column. The second axis of an array of variables is its period; without one, 0."""
        return np.concatenate([np.indices((*shape, 1))[1].ravel() for shape in self._shapes])

    def require(
        self,
        rule: str,
        *terms: Term,
        at_least: ArrayLike = -np.inf,
        at_most: ArrayLike = np.inf,
        where: ArrayLike,
    ) -> None:
        """One row for each true element of `where`. A term's further axes are summed over."""
        chosen = np.asarray(where, dtype=bool)
        if not (count := int(chosen.sum())):
            return
        added = range(self.row_count, self.row_count + count)
        numbers = np.full(chosen.shape, -1)
        numbers[chosen] = np.arange(added.start, added.stop)
        for coefficients, columns, *groups in terms:
            rows = numbers[groups[0]] if groups else numbers
            further = max(np.ndim(coefficients), np.ndim(columns)) - rows.ndim
            rows = rows.reshape(rows.shape + (1,) * further)
            parts = np.broadcast_arrays(rows, columns, coefficients)
            used = (parts[0] >= 0) & (parts[1] != ZERO) & (parts[2] != 0)
            self._entries.append((parts[0][used], parts[1][used], parts[2][used]))
        lower, upper = (_spread(limit, chosen.shape)[chosen] for limit in (at_least, at_most))
        self._limits.append((lower, upper))
        self.row_count += count
        self.rules.setdefault(rule, []).append(added)

    def equate(self, rule: str, *terms: Term, to: ArrayLike, where: ArrayLike) -> None:
        self.require(rule, *terms, at_least=to, at_most=to, where=where)

    def fix(self, columns: Columns, values: ArrayLike) -> None:
        """At these values, or as near as the variables' bounds allow."""
        values = np.clip(values, self.lower[columns], self.upper[columns])
        self.lower[columns] = self.upper[columns] = values

    def is_open(self, columns: Columns) -> Flags:
        return self.lower[columns] < self.upper[columns]

    @contextmanager
    def fixing(self) -> Iterator[None]:
        """What is fixed within this block is open again after it. New rows stay."""
        before = self.lower.copy(), self.upper.copy(), self.warm_start
        yield
        self.lower, self.upper, self.warm_start = before

    def states(self, rules: Iterable[str]) -> Flags:
        """By row: whether it states one of these rules."""
        is_stated = np.zeros(self.row_count, dtype=bool)
        for rule in rules:
            for rows in self.rules.get(rule, []):
                is_stated[rows] = True
        return is_stated

    def copy(self) -> "Program":
        self.matrix()
        twin = copy.copy(self)
        twin.cost, twin.lower, twin.upper = self.cost.copy(), self.lower.copy(), self.upper.copy()
        twin.integer, twin.rules = self.integer.copy(), copy.deepcopy(self.rules)
        twin._entries, twin._limits, twin.warm_start = [], [], None
        return twin

    def part(self, rows: Flags, cost: Floats) -> "Program":
        """These rows alone, at another cost. Variables that then don't matter are fixed."""
        part = self.copy()
        part._matrix, part.row_count, part.rules = self._matrix.only(rows), int(rows.sum()), {}
        matters = (cost != 0) | (np.bincount(part._matrix.columns, minlength=len(cost)) > 0)
        part.cost = cost
        part.fix(np.flatnonzero(~matters), 0)
        return part

    def matrix(self) -> Matrix:
        """Repeated entries add up."""
        if self._entries:
            rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
            places, index = np.unique(rows * len(self.cost) + columns, return_inverse=True)
            sums = np.bincount(index, weights=values).astype(float)
            used = np.abs(sums) > 1e-12
            limits = map(np.concatenate, zip(*self._limits, strict=True))
            new = (*np.divmod(places[used], len(self.cost)), sums[used], *limits)
            joined: list[Any] = [np.append(*pair) for pair in zip(self._matrix, new, strict=True)]
            self._matrix = Matrix(*joined)
            self._entries, self._limits = [], []
        return self._matrix


class Reduction:
    """A program without its fixed variables, as a solver gets it. One column holds their cost."""

    def __init__(self, program: Program) -> None:
        self._program = program
        is_open = program.lower < program.upper
        self._constants = np.where(is_open, 0.0, program.lower)
        self._constants[ONE] = 0
        is_open[ONE] = True
        self.columns = np.flatnonzero(is_open)
        self._numbers = np.where(is_open, np.cumsum(is_open) - 1, -1)
        self._is_row_kept = np.zeros(0, dtype=bool)

    @property
    def cost(self) -> Floats:
        cost = self._program.cost[self.columns]
        cost[0] += self._program.cost @ self._constants
        return cost

    @property
    def still_holds(self) -> bool:
        """Whether the program has no new variables, and the fixed ones are as they were."""
        program, fixed = self._program, self._numbers < 0
        return len(fixed) == len(program.cost) and all(
            np.array_equal(bound[fixed], self._constants[fixed])
            for bound in (program.lower, program.upper)
        )

    def new_rows(self) -> Matrix:
        """Those added since the last call, less any that the fixed variables alone satisfy."""
        matrix = self._program.matrix()
        if known := len(self._is_row_kept):
            matrix = matrix.only(np.arange(len(matrix.lower)) >= known)
        given = matrix.times(self._constants)
        tolerance = 1e-7 + 1e-10 * np.abs(given)
        columns = self._numbers[matrix.columns]
        used = columns >= 0
        lower, upper = matrix.lower - given, matrix.upper - given
        is_needed = (lower > tolerance) | (upper < -tolerance)
        is_needed[matrix.rows[used]] = True
        kept = Matrix(matrix.rows[used], columns[used], matrix.values[used], lower, upper)
        self._is_row_kept = np.append(self._is_row_kept, is_needed)
        return kept.only(is_needed)

    def expand(self, values: ArrayLike) -> Floats:
        """A solution of the reduced program, as one of the whole."""
        solution = self._constants.copy()
        solution[self.columns] = values
        return solution

    def expand_prices(self, prices: ArrayLike) -> Floats:
        """A row that was left out has no price."""
        by_row = np.zeros(len(self._is_row_kept))
        by_row[self._is_row_kept] = prices
        return by_row


def _spread(values: ArrayLike, shape: int | tuple[int, ...]) -> Floats:
    spread = np.empty(shape)
    spread[...] = values
    return spread
