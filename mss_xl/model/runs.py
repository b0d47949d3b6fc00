"""What each line does, in order: the runs of a plan."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.model.quantities import Flags, Indices
from mss_xl.plant.failure import Floats

NONE = -1


@dataclass(frozen=True, eq=False)
class Runs:
    """A plan's runs, as arrays that are sorted by line, then period, then order.

    A run makes one product on one line, evenly from its start to its end, or is a maintenance job.
    A setup alone is a run of quantity 0. Times are working times, as `Clock` counts them.
    """

    line: Indices
    period: Indices
    step: Indices
    """The step of a route that it carries out; NONE for maintenance."""
    job: Indices
    """The row of Maintenance; NONE for production."""
    quantity: Floats
    """In good units of the route."""
    start: Floats
    """After its setup."""
    end: Floats

    @classmethod
    def of(cls, rows: ArrayLike) -> "Runs":
        """Runs from a row of the seven fields for each. Within a line's period, order is kept."""
        table = np.array(rows, dtype=float).reshape(-1, len(fields(cls)))
        table = table[np.lexsort((table[:, 1], table[:, 0]))]
        line, period, step, job = table[:, :4].T.astype(np.intp)
        return cls(line, period, step, job, *table[:, 4:].T.copy())

    def joined(self) -> "Runs":
        """The same work, with one run wherever a line goes straight on at the same pace."""
        duration, goes_on = self.end - self.start, self.makes & ~self.opens_period
        goes_on[1:] &= (self.step[1:] == self.step[:-1]) & np.isclose(self.start[1:], self.end[:-1])
        paces = duration[1:] * self.quantity[:-1], duration[:-1] * self.quantity[1:]
        goes_on[1:] &= np.isclose(*paces, rtol=1e-9, atol=0) & (paces[0] > 0)
        rows, into = self.rows[~goes_on], np.cumsum(~goes_on) - 1
        runs = Runs.of(rows)
        np.add.at(runs.quantity, into[goes_on], self.quantity[goes_on])
        np.maximum.at(runs.end, into, self.end)
        return runs

    def __len__(self) -> int:
        return len(self.line)

    @property
    def rows(self) -> Floats:
        """A row of the seven fields for each run, as `of` takes them."""
        return np.column_stack([getattr(self, field.name) for field in fields(self)])

    @property
    def makes(self) -> Flags:
        """By run: whether it is production or a setup, and not maintenance."""
        return self.step != NONE

    @property
    def opens_period(self) -> Flags:
        """By run: whether it is its line's first in its period."""
        return (np.diff(self.line, prepend=NONE) != 0) | (np.diff(self.period, prepend=NONE) != 0)
