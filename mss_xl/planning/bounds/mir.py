"""Mixed-integer rounding (MIR) inequalities, which stop a relaxation from sharing a line for free.

A relaxation can keep a product on 1.3 lines, and so make just its demand without a setup. In a
plan, each setup opens at most a period's output, and a line that keeps its setup makes that much or
stands idle. So over a span of periods, too few setups leave demand to be met from stock, and too
many kept ones leave stock or idle time. Each span gives two knapsacks to round.
"""

from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import ZERO, Columns, shifted
from mss_xl.model.quantities import Indices, sum_by
from mss_xl.planning.bounds.mixing import mix_knapsacks
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.plant.failure import Floats

LONGEST_SPAN = 6
DIVISORS = 2


class _Terms(NamedTuple):
    """Coefficients and columns by period, and the product that each row belongs to."""

    sizes: Floats
    columns: Columns
    product: Indices


class _Knapsacks(NamedTuple):
    """In any span of periods, a product's terms add up to at least its `wanted`.

    `whole` is 0 or 1 in every plan, and the other variables are at least 0. `near` and `far`
    count only for the period at that end of the span, which runs forward (1) or backward (-1).
    """

    whole: _Terms
    others: _Terms
    near: Columns
    far: Columns
    wanted: Floats
    direction: int


class MirCuts:
    """A model's MIR inequalities. Their variables are added at once, and rows on request."""

    def __init__(self, model: LotModel) -> None:
        problem, program = model.problem, model.program
        data, routing, capacity = problem.arrays, problem.routing, problem.capacity
        self._model, self._program = model, program
        self._wanted = data.demand - data.receipts
        self._wanted[:, 0] -= data.initial_stock
        by_work = np.lexsort((-routing.step_capacity, routing.step_route))
        steps = by_work[np.unique(routing.step_route[by_work], return_index=True)[1]]
        self._steps = steps
        """One for each route that is made."""

        setups = routing.step_setup[steps]
        is_component = problem.requirements.is_component[routing.setup_product[setups]]
        is_sole = np.bincount(routing.step_setup)[setups] == 1
        self._keeping = steps = steps[is_sole & ~is_component & capacity.carries_setups]
        """Those that have their setup to themselves, and whose lots no other product takes."""
        self._fastest = capacity.speed(program.upper[model.rate])
        regular = (self._fastest * capacity.length)[routing.step_line[steps]]
        self._full_output = regular / routing.step_capacity[steps, None]
        may_keep = program.upper[model.setups.kept[routing.step_setup[steps]]]
        self._unmade = program.variables(regular.shape, upper=self._full_output * may_keep)
        self._has_idle_time = False

    def separate(self, values: Floats) -> None:
        """Add the inequalities that a solution breaks by most."""
        if not self._has_idle_time:  # not sooner, since its rows slow a first solve
            self._has_idle_time = True
            self._add_idle_time()
        for knapsacks in self._too_few_setups(), self._too_many_kept():
            for product in np.unique(knapsacks.whole.product):
                self._separate(knapsacks, product, values)

    def _too_few_setups(self) -> _Knapsacks:
        model, routing, steps = self._model, self._model.problem.routing, self._steps
        routes, setups = routing.step_route[steps], routing.step_setup[steps]
        done = self._arriving(model.most_if_done[steps], model.setups.done[setups], routes)
        carried = self._arriving(model.most_if_carried[steps], model.setups.opening[setups], routes)
        lost = _Terms(np.ones(model.lost.shape), model.lost, np.arange(len(model.lost)))
        bought = np.flatnonzero(routing.is_bought)
        return _Knapsacks(
            _joined(done, carried),
            _joined(lost, self._arriving(model.unit[bought], model.lot[bought], bought)),
            near=shifted(model.stock, 1),
            far=model.owed,
            wanted=self._wanted,
            direction=1,
        )

    def _too_many_kept(self) -> _Knapsacks:
        model, routing = self._model, self._model.problem.routing
        routes = routing.step_route[self._keeping]
        kept = model.setups.kept[routing.step_setup[self._keeping]]
        return _Knapsacks(
            self._arriving(-self._full_output, kept, routes),
            self._arriving(np.ones(kept.shape), self._unmade, routes),
            near=model.stock,
            far=shifted(model.owed, 1),
            wanted=-self._wanted,
            direction=-1,
        )

    def _add_idle_time(self) -> None:
        """What a line that keeps its setup leaves unmade takes up its time all the same."""
        model, program, steps, rate = self._model, self._program, self._keeping, self._fastest
        routing, is_open = model.problem.routing, program.is_open(self._unmade)
        routes, line = routing.step_route[steps], routing.step_line[steps]
        program.require(
            "a kept line works or idles",
            *((1, self._unmade), (model.unit[routes], model.lot[routes])),
            (-self._full_output, model.setups.kept[routing.step_setup[steps]]),
            at_least=0,
            where=is_open,
        )
        setup_line = routing.setup_line
        program.require(
            "capacity",
            model.work,
            (routing.step_capacity[steps, None], self._unmade, line),
            (routing.setup_time[:, None] * rate[setup_line], model.setups.done, setup_line),
            (-rate, model.overtime),
            at_most=rate * model.problem.capacity.length,
            where=sum_by(line, is_open, len(rate)) > 0,
            linking=True,
        )

    def _arriving(self, sizes: Floats, columns: Columns, routes: Indices) -> _Terms:
        routing = self._model.problem.routing
        lead_time = routing.lead_time[routes]
        sizes, columns = shifted(sizes, lead_time), shifted(columns, lead_time)
        return _Terms(sizes * (columns != ZERO), columns, routing.product[routes])

    def _separate(self, knapsacks: _Knapsacks, product: int, values: Floats) -> None:
        """At most one inequality for each period, from the spans that have it as their near end."""
        count = knapsacks.wanted.shape[1]
        periods = np.arange(count)[:, None] + knapsacks.direction * np.arange(LONGEST_SPAN)
        inside, periods = (periods >= 0) & (periods < count), periods.clip(0, count - 1)
        # Each period comes once for each length of the longest span.
        periods = periods.repeat(LONGEST_SPAN, axis=0)
        inside = (inside[:, None] & np.tri(LONGEST_SPAN, dtype=bool)).reshape(periods.shape)

        def in_spans(terms: _Terms) -> tuple[Floats, Columns]:
            sizes, columns = (part[terms.product == product].T[periods] for part in terms[:2])
            return sizes * inside[:, :, None], columns

        (sizes, whole), (weights, others) = in_spans(knapsacks.whole), in_spans(knapsacks.others)
        near, far = knapsacks.near[product, periods[:, 0]], knapsacks.far[product, periods]
        wanted = (knapsacks.wanted[product, periods] * inside).cumsum(axis=1)
        is_longest = np.diff(inside, append=False)
        wanted = np.where(inside & (is_longest | (values[far] < 1e-6)), wanted, np.nan)
        spare = values[near] + (weights * values[others]).sum(axis=(1, 2))

        taken, divisors = values[whole], _divisors(sizes, values[whole])
        cuts = mix_knapsacks(sizes, wanted, divisors, taken)
        lack = cuts.least - spare - (values[far] * cuts.rests_on).sum(axis=-1)
        depth = (lack - (cuts.sizes * taken).sum(axis=(-2, -1))) / divisors
        row = depth.max(axis=0).reshape(count, -1).argmax(axis=1) + LONGEST_SPAN * np.arange(count)
        best = depth.argmax(axis=0)[row], row
        self._program.require(
            "MIR inequality",
            *((1, near[row]), (1.0 * cuts.rests_on[best], far[row]), (weights[row], others[row])),
            (cuts.sizes[best], whole[row]),
            at_least=cuts.least[best],
            where=depth[best] > 0.01,
        )


def _divisors(sizes: Floats, taken: Floats) -> Floats:
    """Units to round in: the largest size, and those of the setups that are least whole."""
    sizes, taken = abs(sizes).reshape(len(sizes), -1), taken.reshape(len(sizes), -1)
    by_doubt = np.argsort(-np.minimum(taken, 1 - taken) * (sizes > 0), kind="stable")
    least_whole = np.take_along_axis(sizes, by_doubt[:, :DIVISORS], axis=1)
    divisors = np.vstack([least_whole.T, sizes.max(axis=1)])
    return np.where(divisors > 0, divisors, 1.0)


def _joined(*terms: _Terms) -> _Terms:
    return _Terms(*map(np.concatenate, zip(*terms, strict=True)))
