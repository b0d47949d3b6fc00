"""A plan of runs as tables of records, which compiled code can change a cell at a time.

Lines that hand parts to each other are a shop. A cell is one shop's list of runs in one period.
The tables that a move changes hold three copies: the trial, the plan that is kept, and the best.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.model.quantities import Indices
from mss_xl.plant.failure import Floats

Table = np.recarray[Any, Any]
Record = Any

TRIAL, KEPT, BEST = 0, 1, 2
NONE = -1
UNLIMITED = 1e200
"""Compiled code is quicker if it may assume that no number is infinite."""
NOISE = 1e-10
UNKEPT_WEIGHT = 1e6
"""What is locked and not kept counts as so much shortfall, and so ranks before any."""


class State(NamedTuple):
    """The tables, as `Layout` fills them. A column such as `first_use` begins a range of rows."""

    sums: Table
    """One record: the totals, the prices, and how many rows of `touched` are in use."""
    touched: Indices
    """The cells, lots and products that the trial has changed."""
    troubled: Indices
    """The products that have a fault, or are short or late. `sums` says how many."""
    routes: Table
    """The problem's, and one more for each product whose sales may be lost."""
    steps: Table
    """The routes' steps, and then the maintenance jobs."""
    uses: Table
    """What routes take, and then what steps must wait for."""
    setup_costs: Floats
    locked_places: Indices
    """By step and period, as in `Stability`. For a job, 0 in the periods that it must not take."""
    changeovers: Table
    """Laid out as in `Changeovers`. A figure below 0 stands for the product's own setup."""
    members: Indices
    """The lines, shop by shop."""
    days: Table
    """Orders that are due and receipts that arrive within a period, then the released dates."""
    items: Table
    """Working space for pegging parts."""
    waits: Floats
    """Working space: the shares of a run that must wait, and until when."""
    runs: Table
    """By copy, cell and place."""
    cells: Table
    lines: Table
    """By copy, line and period."""
    stretches: Table
    """By copy, line, period and stretch."""
    lots: Table
    """By copy, route and period."""
    stock: Table
    """By copy, product and period."""
    products: Table


def table(**columns: ArrayLike) -> Table:
    """Every problem gets the same types, so that the code is compiled only once."""
    arrays = np.broadcast_arrays(*columns.values())
    types = [np.float64 if array.dtype.kind == "f" else np.int64 for array in arrays]
    return np.rec.fromarrays(arrays, dtype=list(zip(columns, types, strict=True)))


def copies(table: Table) -> Table:
    return np.stack([table] * 3).view(np.recarray)
