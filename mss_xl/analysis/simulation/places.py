"""From where the lines are in their runs to how far stocks are behind the plan.

A line's place is the number of a run, plus the share of it that is done. Places are by moment,
line and replay. The moments are the periods' ends, and then the days on which something is due.
"""

import numpy as np

from mss_xl.analysis.simulation.customers import Delays
from mss_xl.analysis.simulation.pegging import Feeds
from mss_xl.model.flows import transfers
from mss_xl.model.orders import Dated
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ranges
from mss_xl.model.runs import Runs
from mss_xl.plant.failure import Floats

NOISE = 1e-6
"""A run that is this close to its planned share is on plan."""


class Places:
    """Where a plan has each line in its runs, to measure a replay's delays against.

    Only the runs between those places and a replay's differ from the plan.
    """

    def __init__(
        self, problem: Problem, runs: Runs, planned: Floats, due: Dated, due_moment: Indices
    ) -> None:
        """`planned` are the plan's places, and `due_moment` is that of each row of `due`."""
        routing, self._products = problem.routing, len(problem.products)
        self._runs, self._planned, self._due = runs, planned, due
        self._period = np.arange(len(planned))
        self._period[due_moment] = due.period
        self._due_row = np.full((len(planned), self._products), -1)
        self._due_row[due_moment, due.product] = np.arange(len(due_moment))

        route = np.append(routing.step_route, 0)[runs.step]
        self._product, self._lead_time = routing.product[route], routing.lead_time[route]
        self._adds = runs.quantity * np.append(routing.is_last_step, False)[runs.step]
        self._work = problem.capacity.step_work(runs.step, runs.quantity)
        run, item, per_unit = transfers(problem, runs)
        takes = np.flatnonzero((per_unit < 0) & (item < self._products))
        takes = takes[np.argsort(run[takes], kind="stable")]
        self._first_take = np.searchsorted(run[takes], np.arange(len(runs) + 1))
        self._taken, self._takes = item[takes], -(per_unit * runs.quantity[run])[takes]

    def held_back(self, places: Floats, feeds: Feeds) -> Floats:
        """The places, where no run is further than its sources have got.

        A timeline sees to that at its marks. This does it between them.
        """
        _, lines, count = places.shape
        first = np.searchsorted(feeds.run, np.floor(places.min(axis=2)).ravel() - 1)
        cell, feed = ranges(first, np.searchsorted(feeds.run, places.max(axis=2).ravel()) - first)
        moment, lead_time = cell // lines, feeds.lead_time[feed]
        moment = np.where(lead_time > 0, self._period[moment] - lead_time, moment)
        counts = (self._runs.line[feeds.run[feed]] == cell % lines) & (moment >= 0)
        if not counts.any():
            return places
        cell, own = cell[counts], Feeds._make(each[feed[counts], None] for each in feeds)
        source = moment[counts] * lines + self._runs.line[own.source[:, 0]]

        def limit(all_places: Floats) -> Floats:
            part = (all_places[source] - own.source - own.source_since) / (
                own.source_until - own.source_since
            )
            return np.where(
                part < 1 - NOISE,
                own.run + own.since + part.clip(0) * (own.until - own.since),
                np.inf,
            )

        planned = self._planned.reshape(-1, 1)
        leeway = (planned[cell] - limit(planned)).clip(0)  # where lines pause at different times
        firsts, flat = np.flatnonzero(np.diff(cell, prepend=-1)), places.reshape(-1, count).copy()
        for _ in range(lines + 1):
            most, now = np.minimum.reduceat(limit(flat) + leeway, firsts), flat[cell[firsts]]
            if (now <= most + NOISE).all():
                break
            flat[cell[firsts]] = np.minimum(now, most)
        return flat.reshape(places.shape)

    def delays(self, places: Floats, catch_up: Floats) -> Delays:
        (periods, lines, count), products = catch_up.shape, self._products
        first = np.floor(np.minimum(places.min(axis=2), self._planned)).astype(np.intp).ravel()
        last = np.ceil(np.maximum(places.max(axis=2), self._planned)).astype(np.intp).ravel()
        cell, run = ranges(first, last - first)
        moment, product, lead_time = cell // lines, self._product[run], self._lead_time[run]

        def behind(pairs: Indices) -> Floats:
            """The share of each run that the plan has done by the moment, and the replay not."""
            own, at = run[pairs, None], cell[pairs]
            done = (places.reshape(-1, count)[at] - own).clip(0, 1)
            share = (self._planned.reshape(-1, 1)[at] - own).clip(0, 1) - done
            return share * (np.abs(share) > NOISE)

        def by_product(t: Indices, product: Indices, amounts: Floats, shares: Floats) -> Floats:
            rows = np.minimum(t, periods) * products + product
            sums = _summed(rows, amounts, shares, (periods + 1) * products)
            return sums.reshape(-1, products, count)[:periods]

        ends = np.flatnonzero(moment < periods)
        shares, own, t = behind(ends).clip(0), run[ends], moment[ends]
        backlog = _summed(cell[ends], self._work[own], shares, periods * lines)
        arrivals = t + lead_time[ends], product[ends]
        missing = by_product(*arrivals, self._adds[own], shares)
        change = -missing
        if self._takes.size:
            pair, take = ranges(self._first_take[own], np.diff(self._first_take)[own])
            change += by_product(t[pair], self._taken[take], self._takes[take], shares[pair])

        rows, due = self._due_row[moment, product], self._due
        flowing = np.flatnonzero((rows >= 0) & (lead_time == 0))
        when_due = _summed(rows[flowing], self._adds[run[flowing]], behind(flowing), len(due.wall))
        if len(when_due) and lead_time.any():
            not_arrived = by_product(*arrivals, self._adds[own] * (lead_time[ends] > 0), shares)
            when_due += not_arrived[due.period, due.product]
        return Delays(missing, when_due, change, backlog.reshape(periods, lines, count), catch_up)


def _summed(rows: Indices, amounts: Floats, shares: Floats, height: int) -> Floats:
    """Shares of amounts, by replay, added up by row. `bincount` is much quicker than `add.at`."""
    count = shares.shape[1]
    cells = (rows[:, None] * count + np.arange(count)).ravel()
    sums = np.bincount(cells, (amounts[:, None] * shares).ravel(), height * count)
    return sums.reshape(height, count).astype(float, copy=False)
