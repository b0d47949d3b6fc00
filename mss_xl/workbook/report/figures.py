"""Numbers and names as a manager reads them, in cells and in sentences."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.analysis import wording

PERCENT = "0.0%"
DAY, DAY_AND_TIME = "ddd yyyy-mm-dd", "ddd yyyy-mm-dd hh:mm"
SCIENTIFIC = "0.00E+00"
_SMALLEST, _LARGEST = 1e-4, 1e15
_MOST_SPANS = 6


def number_format(values: ArrayLike, digits: int = 4, zero: str = "") -> str:
    """One format for all these values, with about `digits` digits of the largest.

    It has no needless decimals, and shows no value as 0 that isn't. `zero` stands in for 0.
    """
    decimals = _decimals(values, digits)
    text = SCIENTIFIC if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")
    return f'{text};-{text};"{zero}"' if zero else text


def money_format(total: float) -> str:
    """The number format for money, with cents if the total is small."""
    return "#,##0.00" if _has_cents(total) else number_format(total)


def time_format(longest: float) -> str:
    """The number format for times.

    They come from mean rates, so a few digits of the longest say all that is known.
    """
    decimals = 2 if longest <= 0 else min(max(3 - math.floor(math.log10(longest)), 0), 9)
    text = f"#,##0.{'0' * (min(decimals, 2) if longest >= 1 else decimals)}".rstrip(".")
    return f'{text};-{text};"–"'


def percent_format(share: float) -> str:
    """The number format for a share, with every decimal that `percent` shows, at least two."""
    return f"0.{'0' * max(2, len(percent(share).partition('.')[2]) - 1)}%"


def axis_format(highest: float) -> str:
    """The number format for a chart's axis.

    The ticks of a short axis fall between whole numbers.
    """
    return "#,##0" if 1000 <= highest < 1e12 else "General"


def padded(number_format: str) -> str:
    """The same format, clear of its cell's right edge."""
    positive, *given = number_format.split(";")
    others = [f"-{positive}", positive, "@"][len(given) :]
    return ";".join(f"{section}_)" for section in (positive, *given, *others))


def shown_width(value: float, number_format: str) -> int:
    """How many characters a number takes in a format."""
    pattern = number_format.split(";")[0]
    if pattern in (DAY, DAY_AND_TIME):
        return len(pattern) - 1
    if pattern in (SCIENTIFIC, "General"):
        return len(f"{value:.2E}" if pattern == SCIENTIFIC else f"{value:g}")
    decimals = pattern.partition(".")[2].count("0")
    return len(f"{value:,.{decimals}{'%' if '%' in pattern else 'f'}}")


@lru_cache(maxsize=2**14)
def amount(value: float) -> str:
    """A quantity in a sentence, to about four digits."""
    decimals = _decimals(value, digits=4)
    return f"{value:.3g}" if decimals is None else f"{value:,.{decimals}f}"


def money(value: float) -> str:
    """An amount of money as text, with cents only where they count."""
    return f"{value:,.2f}" if _has_cents(value) else amount(value)


def about(value: float, margin: float) -> str:
    """A value as text, without the digits that a sampling error of `margin` leaves open."""
    is_sampled = margin > 1e-9 * abs(value)
    return amount(round(value, -math.floor(math.log10(margin))) if is_sampled else value)


def rounded_up(share: float) -> float:
    """A share rounded up to two digits, or to a hundredth of a percent if that is finer."""
    if share <= 0:
        return 0.0
    places = max(4, 1 - math.floor(math.log10(share)))
    nearest = round(share, places)
    return nearest if nearest >= share else round(nearest + 10**-places, places)


def percent(share: float) -> str:
    """A share as a percentage, with all the decimals that it has."""
    return f"{100 * share:,.10f}".rstrip("0").rstrip(".") + "%"


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names as a list in a sentence, with no more of them than a cell has room for."""
    return wording.listed(names, most)


def spans(periods: Sequence[str], chosen: Sequence[bool]) -> str:
    """The chosen periods, such as "W1 to W4, W7 and W8"."""
    parts = []
    for is_chosen, pairs in groupby(zip(periods, chosen, strict=True), lambda pair: pair[1]):
        if is_chosen:
            names = [name for name, _ in pairs]
            parts += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    if len(parts) > _MOST_SPANS:
        return f"{sum(chosen)} of {len(periods)} periods"
    return "every period" if all(chosen) and len(periods) > 1 else listed(parts, _MOST_SPANS)


def shortened(name: str, most: int = 32) -> str:
    """A long name without its middle, since long names tend to differ at either end."""
    return name if len(name) <= most else f"{name[: most - 12]}…{name[-11:]}"


def _has_cents(value: float) -> bool:
    return 1 <= abs(value) < 1000 and round(value, 2) != round(value)


def _decimals(values: ArrayLike, digits: int) -> int | None:
    """How many decimals show so many digits of a value; None where only an exponent will do."""
    sizes = np.abs(np.asarray(values, dtype=float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size:
        return 0
    if not _SMALLEST <= sizes.max() < _LARGEST:
        return None
    to_see_all = -math.floor(math.log10(max(sizes.min(), _SMALLEST)))
    most = max(0, digits - 1 - math.floor(math.log10(sizes.max())), to_see_all)
    exact = (n for n in range(most) if (np.abs(sizes.round(n) - sizes) <= 1e-9 * sizes).all())
    return next(exact, most)
