"""The highest total rate within a repair limit, taking one option from each part of the plant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mss_xl.plant.failure import Floats


class Options(NamedTuple):
    repair: Floats
    rate: Floats


class Packing(NamedTuple):
    chosen: np.ndarray
    """An index into each part's options."""
    ceiling: float
    """The chosen options' rate, unless there were too many combinations to be sure of it."""


def efficient(options: Options) -> np.ndarray:
    """The options that no other beats on both counts, by rising repair need."""
    order = np.lexsort((-options.rate, options.repair))
    best_before = np.append(-np.inf, np.maximum.accumulate(options.rate[order])[:-1])
    return order[options.rate[order] > best_before]


def pack(parts: Sequence[Options], limit: float, most_states: int = 4000) -> Packing:
    """Choose one option of each part, for the highest total rate within the limit.

    It is dynamic programming over the few options that a price on repairs does not rule out.
    """
    price, chosen = _priced_choice(parts, limit)
    worths = [part.rate - price * part.repair for part in parts]
    ceiling = sum(worth.max() for worth in worths) + (price * limit if price else 0.0)
    found = sum(part.rate[index] for part, index in zip(parts, chosen, strict=True))
    regret_allowed = ceiling - found + 1e-12 * (1 + abs(ceiling))

    kept = [np.flatnonzero(worth >= worth.max() - regret_allowed) for worth in worths]
    least = np.array(
        [part.repair[indices].min() for part, indices in zip(parts, kept, strict=True)]
    )
    states, best_worth, least_dropped = Options(np.zeros(1), np.zeros(1)), 0.0, np.inf
    trail = []
    for number, (part, indices) in enumerate(zip(parts, kept, strict=True)):
        repair = np.add.outer(states.repair, part.repair[indices]).ravel()
        rate = np.add.outer(states.rate, part.rate[indices]).ravel()
        best_worth += worths[number].max()
        regret = best_worth - (rate - price * repair)
        alive = np.flatnonzero(
            (regret <= regret_allowed) & (repair + least[number + 1 :].sum() <= limit)
        )
        alive = alive[efficient(Options(repair[alive], rate[alive]))] if len(alive) else alive
        if len(alive) > most_states:
            alive = alive[np.argsort(regret[alive], kind="stable")]
            least_dropped = min(least_dropped, regret[alive[most_states]])
            alive = alive[:most_states]
        states = Options(repair[alive], rate[alive])
        trail.append(np.divmod(alive, len(indices)))

    if len(states.rate) and states.rate.max() > found:
        found, state = states.rate.max(), states.rate.argmax()
        for number, (earlier, option) in reversed(list(enumerate(trail))):
            chosen[number], state = kept[number][option[state]], earlier[state]
    return Packing(chosen, float(max(found, ceiling - least_dropped)))


def _priced_choice(parts: Sequence[Options], limit: float) -> tuple[float, np.ndarray]:
    """The lowest price on repairs at which every part's own best option fits the limit."""
    starts = np.cumsum([0] + [len(part.rate) for part in parts[:-1]])
    owner = np.repeat(np.arange(len(parts)), [len(part.rate) for part in parts])
    repair, rate = (np.concatenate(column) for column in zip(*parts, strict=True))

    def choice(price: float) -> np.ndarray:
        worth = rate - price * repair
        best = np.flatnonzero(worth == np.maximum.reduceat(worth, starts)[owner])
        return best[np.searchsorted(owner[best], np.arange(len(parts)))]

    if repair[choice(0)].sum() <= limit:
        return 0.0, choice(0) - starts
    low, high = 1e-30, 1e30
    for _ in range(45):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if repair[choice(middle)].sum() <= limit else (middle, high)
    return high, choice(high) - starts
