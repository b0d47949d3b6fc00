"""Serves the customers from what each replay has made, and has the rules price the result."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mss_xl.analysis.simulation.sampling import Supply, spare_overtime
from mss_xl.model.evaluate import RULES
from mss_xl.model.flows import Flows
from mss_xl.model.orders import Dated
from mss_xl.model.outlook import planned_late
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, ratio
from mss_xl.model.rules.stock import wanted
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

NOISE = 1e-8
"""The share of all that passes through a stock which is put down to rounding."""


class Delays(NamedTuple):
    """How far replays are behind the plan. Periods are on the first axis, replays on the last."""

    missing: Floats
    """By product: the units that customers could have had by the period's end, but can't."""
    missing_when_due: Floats
    """The same for each row of `Customers.due`, without periods. It is negative when ahead."""
    stock_change: Floats
    """By product: components that are not yet taken, less what has not yet arrived."""
    backlog: Floats
    """By line: the work that is carried into the next period."""
    catch_up: Floats
    """By line: the overtime that is worked beyond the plan's."""


@dataclass(frozen=True, eq=False)
class Replays:
    """What became of a plan in each of many replays.

    Periods are on the first axis, replays on the last.
    """

    cost: Floats
    """Without periods."""
    held: Floats
    owed: Floats
    lost: Floats
    """The demand that is given up beyond the plan's."""
    late: Floats
    """With the three before it: by product. The period's demand that is not on time."""
    was_late: Flags
    """By product, without periods: whether any customer had to wait."""
    covered: Floats
    """All that customers could have had, or have given up, when each `Customers.moment` comes."""
    supply: Supply
    backlog: Floats
    catch_up: Floats

    @property
    def covered_when_due(self) -> Floats:
        """The part of `covered` that is for the rows of `Customers.due`."""
        return self.covered[self.owed[..., 0].size :]


class Customers:
    """What is due at each moment, and what the plan has for it.

    The moments are each product's period ends, and then the rows of `due`.
    """

    def __init__(self, problem: Problem, schedule: Schedule, by_day: bool) -> None:
        self._problem, self._schedule = problem, schedule
        data, needs, decisions = problem.arrays, problem.requirements, schedule.decisions
        self._supply, self._wanted = needs.supply(decisions.lots), wanted(problem, decisions.lost)
        self._delivered, self._kept = (
            self._wanted - schedule.backorders,
            data.demand - decisions.lost,
        )
        self._cannot_wait = data.cannot_wait
        self.noise = NOISE * (self._wanted[:, -1] + needs.taken(decisions.lots).sum(axis=1))
        """By product: a lack that is put down to rounding."""

        book = problem.order_book
        rows = np.arange(len(book.due.wall) * by_day)
        self.due = due = book.due.only(rows)
        # What the plan gives up comes off a period's first orders.
        so_far = (book.due_so_far[rows] - decisions.lost[due.product, due.period]).clip(0)
        before = np.column_stack([np.zeros(len(self._supply)), self._wanted[:, :-1]])
        self.level = before[due.product, due.period] + so_far
        """By row of `due`: what its product's customers must have had in all."""
        self._quantity, self.there, self._free = np.minimum(due.quantity, so_far), so_far, so_far
        """By row of `due`: all that has been there in the plan, and the customers' part of it."""
        self._at_end = self._wanted - before
        """By product and period: what is due at its end."""
        np.subtract.at(self._at_end, (due.product, due.period), self._quantity)
        if rows.size:
            is_due = np.isin(range(len(self._supply)), due.product)
            flows = Flows(problem, decisions, self._supply, is_due, due)
            self.there, self._free = flows.level_when_asked, flows.free_when_asked
        self.is_late = self.level - self._free > self.noise[due.product]
        """By row of `due`: whether the plan has it late."""
        self.lead_needed = np.where(needs.is_component[due.product], np.inf, 0)
        """By row of `due`: how far a replay must be ahead of the plan before customers gain."""
        self._days: list[list[Indices]] = [[] for _ in problem.periods]
        order = np.lexsort((due.wall, due.period))
        is_new = (np.diff(due.wall[order]) != 0) | (np.diff(due.period[order]) != 0)
        for day in np.split(order, np.flatnonzero(is_new) + 1)[: len(rows)]:
            self._days[due.period[day[0]]].append(day)

    def moment(self, orders: Dated) -> Indices:
        """For each order: the moment at which it is due."""
        days = {key: n for n, key in enumerate(map(tuple, np.column_stack(self.due[:3]).tolist()))}
        moment = orders.period * len(self._supply) + orders.product
        for n in np.flatnonzero(np.isfinite(orders.wall)).tolist():
            if (key := (orders.product[n], orders.period[n], orders.wall[n])) in days:
                moment[n] = self._supply.size + days[key]
        return moment

    def deliveries(self) -> Dated:
        """What the plan hands to customers at each moment; a period's end has no finite time."""
        product, period = np.indices(self._supply.shape).reshape(2, -1)
        ends = product, period, np.full(len(product), np.inf), self._delivered.ravel()
        days = *self.due[:3], np.minimum(self.level, self._free)
        rows = Dated._make(map(np.concatenate, zip(ends, days, strict=True)))
        rows = rows.only(np.lexsort((rows.wall, rows.period, rows.product)))
        before = np.roll(rows.quantity, 1) * (np.diff(rows.product, prepend=-1) == 0)
        return rows._replace(quantity=(rows.quantity - before).clip(0))

    def serve(self, delays: Delays, supply: Supply) -> Replays:
        """Serve the customers in each replay, and price the result.

        Demand that finds no stock is owed, or lost if it can't wait.
        """
        periods, products, count = shape = delays.missing.shape
        held, owed, lost, missed = np.zeros((4, *shape))
        covered = np.empty((periods * products + len(self.level), count))
        had, given_up = np.zeros((2, products, count))
        noise, there = self.noise[:, None], self.there[:, None] - delays.missing_when_due
        there = np.minimum(
            there, np.maximum(self._free[:, None], there - self.lead_needed[:, None])
        )

        def lack(asked: Floats, there: Floats, noise: Floats) -> Floats:
            gap = asked - there
            return gap * (gap > noise)

        for t, days in enumerate(self._days):
            for rows in days:
                p, level = self.due.product[rows], self.level[rows, None]
                cover = np.maximum(there[rows], had[p]) + given_up[p]
                covered[periods * products + rows] = cover
                late = np.minimum(lack(level, cover, noise[p]), self._quantity[rows, None])
                gone = late * self._cannot_wait[p, t, None]
                had[p] = np.minimum(cover, level) - given_up[p]
                given_up[p] += gone
                lost[t, p] += gone
                missed[t, p] += late - gone

            asked, in_plan = self._wanted[:, t, None], self._supply[:, t, None]
            free = np.minimum(in_plan - delays.missing[t], self._delivered[:, t, None])
            cover = covered[t * products : (t + 1) * products] = np.maximum(free, had) + given_up
            owed[t] = lack(asked, cover, noise)
            if days:  # those that missed their day and are still owed count once
                missed[t] -= np.clip(owed[t] - self._at_end[:, t, None], 0, missed[t])
            if self._cannot_wait[:, t].any():
                gone = np.minimum(owed[t], self._kept[:, t, None] - lost[t])
                gone *= self._cannot_wait[:, t, None]
                given_up += gone
                lost[t] += gone
                owed[t] -= gone
            had = asked - given_up - owed[t]
            held[t] = lack(in_plan + delays.stock_change[t], had, noise)

        played = self._as_played(held, owed, missed, lost, delays, supply)
        costs = (cost for rule in RULES for cost in rule.costs(self._problem, played).values())
        late = planned_late(self._problem, played).T
        cost = np.zeros(count) + sum(costs)
        was_late = (owed + missed).max(axis=0) > 0
        return Replays(cost, held, owed, lost, late, was_late, covered, supply, *delays[-2:])

    def _as_played(
        self,
        held: Floats,
        owed: Floats,
        missed: Floats,
        lost: Floats,
        delays: Delays,
        supply: Supply,
    ) -> Schedule:
        """The schedule with a first axis of replays on all that breakdowns change.

        All else is paid as planned: so is a unit that is never made.
        """
        schedule, lines, extra = self._schedule, self._schedule.lines, delays.catch_up.T
        share = ratio(extra, spare_overtime(self._problem, schedule))
        output = (supply.during_stops + supply.room).T + share * supply.spare_room.T
        played = replace(
            lines,
            overtime=lines.overtime + extra,
            throughput=ratio(output, lines.planned_time + extra),
            work=lines.work - np.diff(delays.backlog, axis=0, prepend=0).T,
        )
        return replace(
            schedule,
            decisions=replace(schedule.decisions, lost=schedule.decisions.lost + lost.T),
            inventory=held.T,
            backorders=owed.T,
            missed=missed.T,
            lines=played,
        )
