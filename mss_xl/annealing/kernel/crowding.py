"""A soft limit on a line's time, for while a plan is hot: an augmented Lagrangian.

Time has a `price`, which rises by `stiffness` for each unit beyond the regular time, except while
overtime is cheaper. Both functions also take a whole table of lines.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from mss_xl.annealing.kernel.compiling import OPTIONS
from mss_xl.annealing.kernel.state import Record


@register_jitable(forceinline=True, **OPTIONS)
def price_and_overtime(line: Record, end: Any) -> Any:
    """What more time costs a line that works until `end`, and the overtime that pays then.

    The price is negative where the line has time to spare.
    """
    price = line.price + line.stiffness * np.minimum(end - line.length, 1e3 * line.usual_length)
    overtime = np.maximum(price - line.overtime_cost, 0.0) / line.stiffness
    overtime = np.minimum(overtime, line.offered - line.length)
    return price - line.stiffness * overtime, overtime


@register_jitable(forceinline=True, **OPTIONS)
def time_cost(line: Record, end: Any) -> Any:
    """What it costs a line to work until `end`."""
    price, overtime = price_and_overtime(line, end)
    return overtime * line.overtime_cost + np.maximum(price, 0.0) ** 2 / (2 * line.stiffness)
