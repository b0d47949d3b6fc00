"""What orders that miss their day cost near a plan, as further rows of the lot-sizing program.

The program knows period totals only, so the order of runs is taken to stay. An order's cover is
then the period's opening stock, plus either its product's whole lot or as much of it as the line
has time for after the runs before it: whichever is less.
"""

import numpy as np

from mss_xl.analysis.breakdowns.objective import Trial
from mss_xl.mip.program import ZERO, Columns, Term, every
from mss_xl.model.quantities import Flags, Indices, ranges, ratio
from mss_xl.model.runs import NONE
from mss_xl.planning import LotModel
from mss_xl.plant.failure import Floats

Cover = list[tuple[Floats, Columns, Floats]]
"""By order: factors, the columns that they multiply, and those columns' values in the plan."""


class DueDays:
    """Adds the expected cost of orders that miss their day to a program.

    Its orders are the rows of `Customers.due`, of which there must be some. `chances` are the sizes
    of the sets of worst replays that each give a tangent.
    """

    def __init__(self, model: LotModel, near: Trial, chances: Floats) -> None:
        self._model, self._near, self._chances = model, near, chances
        data, customers = model.problem.arrays, near.customers
        self._due = due = customers.due
        self._at = at = due.product, due.period
        lack = customers.level[:, None] - near.replays.covered_when_due
        price = data.late_cost[at]
        self._is_firm = ~data.may_be_late[due.product] | (price == 0)
        weight = self._weights(lack)
        self._late = model.program.variables((len(lack), 1), cost=(weight * price)[:, None])
        self.missed: Term = weight[:, None], self._late, due.product
        """By product: the units that miss their day."""
        self.missed_now = np.bincount(due.product, weight * lack.clip(0).mean(1), len(data.demand))
        self._add_rows(lack)

    def _weights(self, lack: Floats) -> Floats:
        """A unit that lacks on several days, or is still owed at the period's end, is late once."""
        demand, replays = self._model.problem.arrays.demand, self._near.replays
        lacking = np.zeros(demand.shape)
        np.add.at(lacking, self._at, lack.clip(0).mean(axis=1))
        missed = (replays.late - np.minimum(replays.owed, demand.T[..., None])).mean(axis=2).T
        missed -= self._near.schedule.decisions.lost
        return ratio(missed, lacking, otherwise=1.0).clip(0.1, 1)[self._at]

    def _add_rows(self, lack: Floats) -> None:
        model, at, schedule, customers = (
            self._model,
            self._at,
            self._near.schedule,
            self._near.customers,
        )
        program, routing, lots = model.program, model.problem.routing, schedule.decisions.lots
        flows = (~routing.is_bought & (routing.lead_time == 0))[:, None]
        made, made_now = (
            program.variables(schedule.lots.shape),
            routing.by_product(lots * flows)[at],
        )
        in_routes = flows * model.unit, model.lot, routing.product
        program.equate("made", (-1, made), in_routes, to=0, where=every(made))
        one, spare = np.ones(len(lack)), customers.there - customers.level
        closing: Cover = [
            (one, model.stock[at], schedule.inventory[at]),
            (-one, model.owed[at], schedule.backorders[at]),
        ]
        to_come = model.problem.requirements.supply(lots)[at] - customers.there
        is_complete = (to_come <= customers.noise[at[0]]) & (made_now > 0)
        run, time_left, before = self._work_before()
        has_run = run != NONE
        self._hold_up(
            [*closing, (-one * ~is_complete, made[at], made_now)],
            lack,
            spare,
            is_complete | ~has_run,
        )

        # Time that the run has in hand counts as units too, in the replays in which it is complete.
        in_hand = time_left[:, None] * (lack <= (customers.noise[at[0]] - spare)[:, None])
        cover = [*closing, (-one, made[at], made_now), before]
        self._hold_up(cover, lack - in_hand, spare + time_left, has_run)

    def _work_before(self) -> tuple[Indices, Floats, tuple[Floats, Columns, Floats]]:
        """By order: its product's last run that begins by its day, and two figures in its units.

        They are the time from that run's end to the day's, and the work of the line's other runs
        before it.
        """
        model, schedule, due = self._model, self._near.schedule, self._due
        problem, runs = model.problem, schedule.decisions.runs
        assert runs is not None
        routing, clock, periods = problem.routing, problem.capacity.clock, len(problem.periods)
        route = np.append(routing.step_route, 0)[runs.step]
        per_unit = problem.capacity.step_work(runs.step, 1.0)
        work, lot = per_unit * runs.quantity, (route, runs.period)
        before = model.program.variables((len(runs), 1))[:, 0]
        follows = ~runs.opens_period
        per_lot = ratio(work, schedule.decisions.lots[lot]) * model.unit[route, 0]
        earlier = (
            (follows * np.roll(factor, 1), np.roll(columns, 1))
            for factor, columns in ((1.0 * every(work), before), (per_lot, model.lot[lot]))
        )
        model.program.equate("work before a run", (-1, before), *earlier, to=0, where=every(work))
        so_far = work.cumsum() - work
        before_now = so_far - so_far[runs.opens_period][runs.opens_period.cumsum() - 1]

        is_last = np.append(routing.is_last_step, False)[runs.step] & (
            routing.lead_time[route] == 0
        )
        own = np.flatnonzero(is_last & (work > 0))
        begins = clock.wall(runs.line[own], runs.period[own], runs.start[own], starts=True)
        keys = routing.product[route[own]] * periods + runs.period[own]
        order = np.lexsort((begins, keys))
        first, last = (
            np.searchsorted(keys[order], due.product * periods + due.period, side)
            for side in ("left", "right")
        )
        row, nth = ranges(first, last - first)
        has_begun = begins[order[nth]] < due.wall[row]
        run = np.full(len(due.wall), NONE)
        run[row[has_begun]] = own[order[nth[has_begun]]]

        def of_run(values: np.ndarray) -> np.ndarray:
            return np.append(values, ZERO)[run]

        line, units = of_run(runs.line), ratio(1, of_run(per_unit))
        time_left = (clock.worked(line, due.period, due.wall) - of_run(runs.end)).clip(0)
        in_units = time_left * schedule.lines.throughput[line, due.period] * units
        return run, in_units, (-units, of_run(before), of_run(before_now))

    def _hold_up(self, cover: Cover, lack: Floats, spare: Floats, where: Flags) -> None:
        """`lack` is by order and replay. `spare` is the cover that the plan doesn't need."""
        program, now = self._model.program, sum(factor * value for factor, _, value in cover)
        terms = [(factor, columns) for factor, columns, _ in cover]
        program.require(
            "orders keep their day",
            *terms,
            at_least=now - spare.clip(0),
            where=where & self._is_firm,
        )
        counts = np.unique(np.ceil(self._chances * lack.shape[1]).astype(np.intp))
        chance = counts / lack.shape[1]
        in_worst = -np.sort(-lack, axis=1).cumsum(axis=1)[:, counts - 1] / lack.shape[1]
        program.require(
            "orders that miss their day",
            (1, self._late),
            *((np.outer(factor, chance), columns[:, None]) for factor, columns in terms),
            at_least=in_worst + np.outer(now, chance),
            where=where[:, None] & every(in_worst),
        )
