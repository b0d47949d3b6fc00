"""How far an estimate from random replays may be off. Every margin is ± at 95% confidence."""

import numpy as np
from numpy.typing import ArrayLike

from mss_xl.plant.failure import Floats

Z = 1.959963984540054


class Moments:
    """The mean and spread of values that come in batches, without keeping the values."""

    def __init__(self, near: ArrayLike) -> None:
        self._origin = np.asarray(near, dtype=float)  # sums of squares far from 0 lose digits
        self._sum, self._squares = np.zeros_like(self._origin), np.zeros_like(self._origin)
        self._count = 0

    def add(self, replays: Floats) -> None:
        offsets = replays - self._origin
        self._sum += offsets.sum(axis=0)
        self._squares += (offsets**2).sum(axis=0)
        self._count += len(replays)

    @property
    def mean(self) -> Floats:
        return self._origin + self._sum / self._count

    @property
    def std(self) -> Floats:
        spread = self._squares - self._sum**2 / self._count
        return np.sqrt(np.maximum(spread, 0) / (self._count - 1))

    @property
    def margin(self) -> Floats:
        return Z * self.std / np.sqrt(self._count)


def chance_margin(chance: Floats, replays: int) -> Floats:
    """The margin of a chance: to the far end of Wilson's interval, which holds at 0% and 100%."""
    pull = Z**2 / replays
    centre = (chance + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * chance * (1 - chance) + pull**2 / 4) / (1 + pull)
    return np.abs(centre - chance) + half_width


def quantile_margin(values: Floats, share: float) -> float:
    """The margin of a quantile, from the values that rank a binomial margin to either side."""
    reach = Z * np.sqrt(share * (1 - share) / len(values))
    low, middle, high = np.quantile(values, np.clip([share - reach, share, share + reach], 0, 1))
    return float(max(middle - low, high - middle))
