"""Parts of a plan for fix-and-optimize to decide afresh: flags by route and period."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from mss_xl.mip.program import shifted
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, sum_by
from mss_xl.model.schedule import Schedule
from mss_xl.planning.parameters import DEFAULTS, Parameters


class Parts:
    """Draws parts of a plan at random, each with about `lots` possible lots."""

    def __init__(
        self, problem: Problem, random: np.random.Generator, parameters: Parameters = DEFAULTS
    ) -> None:
        self._parameters = parameters
        self._problem, self._routing, self._random = problem, problem.routing, random
        self._visits = np.zeros(self._routing.fixed_lot.shape)
        self._shapes = itertools.cycle(
            [
                (self._by_lines, range(2, 5)),
                (self._by_products, range(8, 16)),
                (self._by_lines, range(5, 13)),
                (self._by_products, range(3, 8)),
            ]
        )

    def related(self, best: Schedule, lots: float) -> Flags:
        """The routes of a few related lines or products, in consecutive periods."""
        (choose, lengths), is_used = next(self._shapes), best.decisions.lots > 0

        def draw() -> Flags:
            length = max(self._random.choice(lengths), lots / len(is_used))
            window = random_window(self._random, is_used.shape[1], length)
            return choose(is_used[:, window].sum(axis=1) > 0, lots / window.sum())[:, None] & window

        return self._least_visited(is_used, draw)

    def near_changeovers(self, best: Schedule, lots: float) -> Flags:
        """Where lines change over within a few periods: what they run then, and some other routes.

        A line that stays on one product adds nothing, so the part reaches across many lines.
        """
        routing, is_used = self._routing, best.decisions.lots > 0
        changeovers = sum_by(routing.setup_line, best.setups, len(routing.line_names))
        is_near = _widened(self._routes_on(changeovers > 0))

        def draw() -> Flags:
            is_new = self._random.random((len(is_used), 1)) < self._parameters.share_of_new_routes
            offered = is_near & (_widened(is_used) | is_new)
            length = max(self._random.uniform(2, 4), lots / max(offered.sum(axis=0).mean(), 1))
            window = random_window(self._random, is_used.shape[1], length)
            offered &= window
            weight = changeovers[:, window].sum(axis=1) + 0.3
            return offered & self._on_related_lines(offered.sum(axis=1), lots, weight)[:, None]

        return self._least_visited(is_used, draw)

    def family(self, part: Flags) -> Flags:
        """A part's products, and those up to two steps above or below in the bill of materials."""
        return self._with_relatives(self._with_relatives(self._products_of(part.sum(axis=1) > 0)))

    def affected(self, part: Flags, best: Schedule) -> Flags:
        """The products whose lots may have to change with it."""
        routes = part.sum(axis=1) > 0
        beside = self._routes_on(self._lines_of(routes)) & best.decisions.lots.any(axis=1)
        return self.family(part) | self._products_of(beside)

    def _least_visited(self, is_used: Flags, draw: Callable[[], Flags]) -> Flags:
        promise = (0.3 + is_used) * 0.5 ** (self._visits - self._visits.min())
        parts = [draw() for _ in range(self._parameters.draws_of_a_part)]
        part = max(parts, key=lambda part: promise[part].sum() / max(1, part.sum()))
        self._visits += part
        return part

    def _on_related_lines(
        self, counts: np.ndarray, wanted: float, weight: np.ndarray, links: Flags | None = None
    ) -> Flags:
        """The routes of lines that share products, or whose products go into each other.

        Lines are added until the routes' `counts` come to `wanted`. Only `links` relate lines.
        """
        routing, links = self._routing, counts > 0 if links is None else links
        routes, lines = np.zeros(len(counts), dtype=bool), np.zeros(len(weight), dtype=bool)
        while counts[routes].sum() < wanted and not lines.all():
            products = self._with_relatives(self._products_of(routes & links))
            is_near = (products[routing.product] & (counts > 0))[routing.step_route]
            nearness = np.bincount(routing.step_line, is_near, len(lines)) + 0.02
            lines[self._pick(nearness * weight * ~lines)] = True
            routes = self._routes_on(lines)
        return routes

    def _by_lines(self, is_used: Flags, wanted: float) -> Flags:
        routing, lines = self._routing, np.ones(len(self._routing.line_names))
        free = self._on_related_lines(np.ones(len(is_used)), wanted, lines, is_used)
        has_all = free.sum() == (~routing.is_bought).sum()
        free |= routing.is_bought & (self._products_of(free) | has_all)[routing.product]
        is_made_here = self._products_of(free & is_used)
        rank = (self._random.random(len(is_made_here)) - 0.5 * is_made_here)[routing.product]
        return free & (rank <= np.sort(rank[free])[: math.ceil(wanted)].max(initial=-1))

    def _by_products(self, is_used: Flags, wanted: float) -> Flags:
        """The routes of products that go into each other, or share lines; those in use first."""
        products = np.zeros(len(self._problem.products), dtype=bool)
        free = products[self._routing.product]
        while (free.sum() < wanted or products.sum() < 2) and not products.all():
            shares_line = self._products_of(self._routes_on(self._lines_of(free)) & is_used)
            weight = shares_line + 30 * self._with_relatives(products) + 0.01
            products[self._pick(weight * ~products)] = True
            free = products[self._routing.product]
        rank = self._random.random(len(free)) - is_used
        return free & (is_used | (rank <= np.sort(rank[free])[: math.ceil(wanted) + 2].max()))

    def _with_relatives(self, products: Flags) -> Flags:
        needs, related = self._problem.requirements, products.copy()
        related[needs.parent[products[needs.component]]] = True
        related[needs.component[products[needs.parent]]] = True
        return related

    def _products_of(self, routes: Flags) -> Flags:
        return self._routing.by_product(routes) > 0

    def _routes_on(self, lines: Flags) -> Flags:
        routing = self._routing
        return sum_by(routing.step_route, lines[routing.step_line], len(routing.product)) > 0

    def _lines_of(self, routes: Flags) -> Flags:
        routing = self._routing
        return sum_by(routing.step_line, routes[routing.step_route], len(routing.line_names)) > 0

    def _pick(self, weight: np.ndarray) -> int:
        return int(self._random.choice(len(weight), p=weight / weight.sum()))


def random_window(random: np.random.Generator, periods: int, length: float) -> Flags:
    """Consecutive periods. The first and the last period are drawn about as often as others."""
    length = min(math.ceil(length), periods)
    first = np.clip(random.integers(-(length // 2), periods - length // 2), 0, periods - length)
    return (first <= np.arange(periods)) & (np.arange(periods) < first + length)


def _widened(flags: Flags) -> Flags:
    """By a period on either side."""
    return flags | (shifted(flags, 1) + shifted(flags, -1) > 0)
