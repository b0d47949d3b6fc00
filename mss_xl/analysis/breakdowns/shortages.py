"""What breakdowns cost near a plan, as further rows of the lot-sizing program.

A line that overruns its period leaves its last runs unmade, or in a rough cut a share of each lot.
Customers go short of what the stock between them and that lot doesn't cover.
The mean of such an excess is convex (the
newsvendor's loss function), and is held up by one tangent for each of a few sets of worst replays.
It only proposes plans: the simulation judges them.
"""

from typing import NamedTuple

import numpy as np

from mss_xl.analysis.breakdowns.due_days import DueDays
from mss_xl.analysis.breakdowns.objective import Objective, Trial
from mss_xl.analysis.simulation.sampling import plays_runs, spare_overtime
from mss_xl.mip.program import ZERO, Columns, Term, every, shifted
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ratio, sum_by
from mss_xl.planning import LotModel
from mss_xl.plant.failure import Floats

MOST_PATHS = 3000
AIM, AIM_AFTER_A_MISS = 0.97, 0.75
"""Of the lateness allowed. Tangents lie below what they stand for, and a second miss is dear."""


class Paths(NamedTuple):
    """Paths from a step on a line, up the bill of materials, to a product with demand.

    The last three have a column for each stock on the way, and begin with -1 where it is short.
    """

    step: Indices
    use: Indices
    """The row of `Requirements.use_route` that leads to the stock; -1 for the step's own."""
    product: Indices
    delay: Indices
    """The periods from the step to the stock."""


class Tails(NamedTuple):
    """What overruns in each set of the worst replays, as a mean over all replays.

    By line, period and set.
    """

    chance: Floats
    overrun: Floats
    """The work that would be left over if the line had no spare capacity."""
    inherited: Floats
    """What each unit of mean backlog from the period before adds to that."""


class Shortages:
    """Adds the expected cost of shortages, and the On-time targets, to a program.

    `chances` are the sizes of the sets of worst replays.
    """

    def __init__(self, model: LotModel, objective: Objective, near: Trial, chances: Floats) -> None:
        self._model, self._objective, self._near = model, objective, near
        self._problem, self._program, self._chances = model.problem, model.program, chances
        self._add_changeover_cost()
        self._add_spare_capacity()
        self._add_backlog()
        self._add_shortages()

    def _add_changeover_cost(self) -> None:
        """The program has the cheapest changeovers. Each gets what the plan's cost beyond those."""
        problem, schedule, done = self._problem, self._near.schedule, self._model.setups.done
        least = problem.capacity.setups(schedule.decisions.lots, schedule.decisions.closing)
        dearer = schedule.run_setup_cost.sum() - problem.routing.setup_cost[least].sum()
        if problem.changeovers and least.any():
            self._program.cost[done[done != ZERO]] += max(dearer, 0) / least.sum()

    def _add_spare_capacity(self) -> None:
        """Adds each line's idle capacity. A line that works overtime has none."""
        model, program, lines = self._model, self._program, self._near.schedule.lines
        limit, rule = self._problem.capacity.overtime_limit, "spare capacity"
        most = lines.length * program.upper[model.rate]
        self._idle = idle = program.variables(limit.shape, upper=most)
        rows = program.matrix().only(np.isin(np.arange(program.row_count), model.capacity_rows))
        beyond = rows.values, rows.columns, rows.rows
        program.require(rule, beyond, (1, idle.ravel()), at_most=0, where=every(idle.ravel()))
        # A line that may catch up gains nothing by planning needless overtime.
        is_tempting = (limit > 0) & (not self._problem.settings.catch_up_with_overtime)
        is_full = program.variables(limit.shape, upper=limit > 0, integer=is_tempting)
        program.require(rule, (1, model.overtime), (-limit, is_full), at_most=0, where=limit > 0)
        program.require(rule, (1, idle), (most, is_full), at_most=most, where=limit > 0)

        self._catch_up_rate = lines.throughput * self._problem.settings.catch_up_with_overtime
        self._idle_now = (lines.room - lines.work).clip(0)
        self._spare_now = self._idle_now - self._catch_up_rate * lines.overtime
        """Idle capacity, less the planned overtime that is then not there for catching up."""

    def _add_backlog(self) -> None:
        """Adds the mean work that each line carries over, by Lindley's recursion."""
        problem, program, near = self._problem, self._program, self._near
        supply, lines = near.replays.supply, near.schedule.lines
        carried = np.roll(near.replays.backlog, 1, axis=0)
        carried[0] = 0
        before_overtime = (carried - supply.room).transpose(1, 0, 2) + lines.work[..., None]
        overrun = before_overtime - supply.spare_room.transpose(1, 0, 2)
        self._backlog = program.variables(lines.work.shape)
        self._backlog_now = overrun.clip(0).mean(axis=2)
        program.cost[self._backlog[:, -1]] = problem.settings.unused_capacity_cost

        # Where a line is seldom behind, its worst replays are those in which it would be.
        is_behind = (overrun > 0) | (overrun >= np.quantile(overrun, 0.8, axis=2, keepdims=True))
        weight = np.roll(is_behind / is_behind.mean(axis=2, keepdims=True), 1, axis=1)
        weight[:, 0] = 0
        self._tails = self._tails_of(overrun + self._spare_now[..., None], weight)
        self._hold_up(self._backlog, self._tails, self._catch_up_rate)
        if spare_overtime(problem, near.schedule).any():
            price = ratio(problem.capacity.overtime_cost, lines.throughput)
            price *= problem.capacity.overtime_limit > 0
            tails = self._tails_of(before_overtime + self._idle_now[..., None], weight)
            self._hold_up(program.variables(price.shape, cost=price), tails, 0 * price)

    def _tails_of(self, overrun: Floats, weight: Floats) -> Tails:
        replays = overrun.shape[2]
        counts = np.unique(np.ceil(self._chances * replays).astype(np.intp))
        worst_first = np.argsort(-overrun, axis=2)
        sums = (
            np.take_along_axis(values, worst_first, axis=2).cumsum(axis=2)[..., counts - 1]
            / replays
            for values in (overrun, weight)
        )
        return Tails(np.tile(counts / replays, (*overrun.shape[:2], 1)), *sums)

    def _hold_up(self, excess: Columns, tails: Tails, catch_up_rate: Floats) -> None:
        self._program.require(
            "expected backlog",
            (1, excess[..., None]),
            (tails.chance, self._idle[..., None]),
            (-tails.chance * catch_up_rate[..., None], self._model.overtime[..., None]),
            (-tails.inherited, shifted(self._backlog, 1)[..., None]),
            at_least=tails.overrun - tails.inherited * shifted(self._backlog_now, 1)[..., None],
            where=every(tails.chance),
        )

    def _add_shortages(self) -> None:
        problem, model, near = self._problem, self._model, self._near
        data, paths = problem.arrays, paths_of(problem)
        product, delay = paths.product[:, -1], paths.delay[:, -1]
        terms, least, now = self._tangents(paths)
        chance = self._tails.chance[0, 0]
        route = problem.routing.step_route[paths.step]
        counts = shifted(self._program.upper[model.stock[product]] >= 0, -delay) > 0
        counts &= self._program.upper[model.lot[route]] > 0
        where = counts[..., None] & every(least)

        def at_the_customer(by_product: np.ndarray) -> np.ndarray:
            return shifted(by_product[product], -delay)

        predicted = sum_by(product, shifted(now.max(axis=2).clip(0), delay), len(data.demand))
        owed = near.replays.owed.mean(axis=2).T
        lost = near.replays.lost.mean(axis=2).T
        found = (owed + lost - near.schedule.backorders).clip(0).sum(axis=1)
        # Causes that coincide are counted twice, and very long stops too little.
        noise = 1e-4 * data.demand.sum(axis=1) + 1e-9
        scale = ((found + noise) / (predicted.sum(axis=1) + noise)).clip(0.4, 2.5)[:, None]

        price = data.late_cost + data.holding_cost
        unsafe_price = data.safety_stock_cost * (data.safety_stock > 0)[:, None]
        cost = at_the_customer(scale * (price - unsafe_price).clip(0))
        short = self._program.variables(counts.shape, upper=np.where(counts, np.inf, 0), cost=cost)
        rule = "expected shortage"
        self._program.require(rule, (1, short[..., None]), *terms, at_least=least, where=where)
        if unsafe_price.any():
            cost = at_the_customer(unsafe_price)
            unsafe = self._program.variables(counts.shape, cost=cost)
            self._program.require(
                "expected use of safety stock",
                (1, unsafe[..., None]),
                (chance, at_the_customer(model.unsafe)[..., None]),
                *terms,
                at_least=least + chance * data.safety_stock[product, None, None],
                where=where & (cost > 0)[..., None],
            )

        late = np.minimum(near.replays.owed, data.demand.T[..., None]).mean(axis=2).T
        is_late = np.where(owed > 1e-9, ratio(late, owed), data.demand > 0)
        counted = is_late * (near.schedule.backorders + scale * predicted)
        counted += near.schedule.decisions.lost
        days = [DueDays(model, near, self._chances)] if len(near.customers.due.wall) else []
        self._add_targets(
            *(each.missed for each in days),
            (is_late, model.owed),
            (1, model.lost),
            (at_the_customer(is_late * scale), short, product),
            left_out=near.late - counted.sum(axis=1) - sum(each.missed_now for each in days),
        )

    def _tangents(self, paths: Paths) -> tuple[list[Term], Floats, Floats]:
        """The rows `shortage + terms ≥ least`, by path, period and set of replays.

        Gives the terms, the least, and the shortage that follows for the present plan.
        """
        problem, model, schedule = self._problem, self._model, self._near.schedule
        routing, lines = problem.routing, schedule.lines
        route, line = routing.step_route[paths.step], routing.step_line[paths.step]
        chance, overrun, inherited = (part[line] for part in self._tails)
        lot, passed_on = schedule.decisions.lots[route], self._passed_on(paths)
        room = np.maximum(lines.room[line], 1e-9)
        usual_lot = ratio(schedule.lots.sum(axis=1), (schedule.lots > 0).sum(axis=1))
        largest = room / routing.step_capacity[paths.step, None]
        usual_lot = np.minimum(usual_lot[routing.product[route], None], largest)

        # The units at the end of the path that each unit of the line's backlog holds up.
        share, has_lot = ratio(lot, lines.work[line])[..., None], lot[..., None] > 0
        per_lot = overrun.clip(0) * ratio(passed_on[0], lines.room[line])[..., None]
        if plays_runs(problem, schedule):
            overrun = overrun - chance * self._work_after()[paths.step, :, None]
            behind = (overrun / chance - self._spare_now[line, :, None]).clip(0)
            share = ratio(
                lot[..., None],
                np.maximum(behind, (lot * routing.step_capacity[paths.step, None])[..., None]),
            )
            per_lot = per_lot * ~has_lot
        share = share * passed_on[0][..., None]
        relief = chance * np.where(has_lot, share, (passed_on[0] * usual_lot / room)[..., None])
        terms: list[Term] = [
            (relief, self._idle[line, :, None]),
            (-relief * self._catch_up_rate[line, :, None], model.overtime[line, :, None]),
            (-share * inherited, shifted(self._backlog, 1)[line, :, None]),
            (-per_lot * model.unit[route, :, None], model.lot[route, :, None]),
        ]
        least = share * (overrun - inherited * shifted(self._backlog_now, 1)[line, :, None])
        least -= per_lot * lot[..., None]
        now = share * overrun - relief * self._spare_now[line, :, None]
        for product, delay, units in zip(paths.product.T, paths.delay.T, passed_on, strict=True):
            cover = chance * (units * (product >= 0)[:, None])[..., None]
            terms.append((cover, shifted(model.stock[product], -delay)[..., None]))
            now -= cover * shifted(schedule.inventory[product], -delay)[..., None]
        return terms, least, now

    def _work_after(self) -> Floats:
        """By step and period: the capacity that its line's later runs take, setups included."""
        problem, schedule = self._problem, self._near.schedule
        runs, use = schedule.decisions.runs, schedule.lines
        assert runs is not None
        rate, made = use.throughput[runs.line, runs.period], runs.makes & (runs.quantity > 0)
        stops = schedule.run_setup_time + problem.capacity.job_time(runs.job)
        so_far = np.cumsum(problem.capacity.step_work(runs.step, runs.quantity) + stops * rate)
        at_end = so_far[np.roll(runs.opens_period, -1)][runs.opens_period.cumsum() - 1]
        after = np.zeros((len(problem.routing.step_route), len(problem.periods)))
        after[runs.step[made], runs.period[made]] = (at_end - so_far)[made]
        return after

    def _passed_on(self, paths: Paths) -> list[Floats]:
        """For each stock on the paths: the units at their ends that one missing unit holds up."""
        needs, lots = self._problem.requirements, self._near.schedule.decisions.lots
        taken, made = needs.taken(lots)[needs.use_component], lots[needs.use_route]
        usually = ratio(made.sum(axis=1), taken.sum(axis=1))[:, None]
        by_use = np.where(taken > 0, ratio(made, taken), usually)
        by_use = np.vstack([by_use, np.ones(lots.shape[1])])  # for a use of -1
        units = [np.ones((len(paths.step), lots.shape[1]))]
        for k in range(paths.use.shape[1] - 1, 0, -1):
            units.append(units[-1] * shifted(by_use[paths.use[:, k]], -paths.delay[:, k - 1]))
        return units[::-1]

    def _add_targets(self, *late: Term, left_out: Floats) -> None:
        price, allowed = self._objective.late_price, self._objective.allowed_late
        excess = self._program.variables(len(price), cost=price)
        share = AIM_AFTER_A_MISS if (price * (self._near.late > allowed)).any() else AIM
        aim = np.where(left_out == 0, 1, share) * allowed - left_out
        self._program.require("On-time target", *late, (-1, excess), at_most=aim, where=price > 0)


def paths_of(problem: Problem) -> Paths:
    """The paths from steps to customers. A vast bill of materials loses its longest ones."""
    routing, needs = problem.routing, problem.requirements
    product, lead_time = routing.product.tolist(), routing.lead_time.tolist()
    uses: list[list[tuple[int, int]]] = [[] for _ in problem.products]
    for use, route in enumerate(needs.use_route.tolist()):
        uses[needs.use_component[use]].append((use, route))
    steps = enumerate(routing.step_route.tolist())
    paths = [(step, [(-1, product[route], lead_time[route])]) for step, route in steps]
    for step, stocks in paths:
        if len(paths) < MOST_PATHS:
            _, last, delay = stocks[-1]
            paths += [
                (step, [*stocks, (use, product[route], delay + lead_time[route])])
                for use, route in uses[last]
            ]
    has_demand, depth = problem.arrays.demand.sum(axis=1) > 0, needs.level.max() + 1
    paths = [(step, stocks) for step, stocks in paths if has_demand[stocks[-1][1]]]
    padded = [[(-1, -1, 0)] * (depth - len(stocks)) + stocks for _, stocks in paths]
    parts = np.array(padded, dtype=np.intp).reshape(-1, depth, 3).transpose(2, 0, 1)
    return Paths(np.array([step for step, _ in paths], dtype=np.intp), *parts)
