"""Setups and changeovers: a line is set up for a product before it runs it, and then makes some."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mss_xl.mip.program import ONE, ZERO, Program, every
from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, Indices, slack, sum_by
from mss_xl.model.rules import broken_by_run, maintenance
from mss_xl.model.runs import NONE, Runs
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


class Setups(NamedTuple):
    """The setups of a plan."""

    done: Flags
    """By setup and period."""
    time: Floats
    """By line and period."""
    run_time: Floats
    run_cost: Floats
    """With the one before it: by run, and empty for totals."""


def setups(problem: Problem, decisions: Decisions) -> Setups:
    capacity, runs = problem.capacity, decisions.runs
    if runs is None:
        done = capacity.setups(decisions.lots, decisions.closing)
        return Setups(done, capacity.setup_time(done), np.zeros(0), np.zeros(0))
    made, before, after = _turns(problem, runs)
    time, cost = np.zeros((2, len(runs)))
    time[made], cost[made], _ = problem.matrices.between(before, after, runs.period[made])
    done = np.zeros(problem.routing.setup_cost.shape, dtype=bool)
    done[after[before != after], runs.period[made][before != after]] = True
    by_line = np.zeros(capacity.length.shape)
    np.add.at(by_line, (runs.line, runs.period), time)
    return Setups(done, by_line, time, cost)


def costs(problem: Problem, schedule: Schedule) -> dict[str, float]:
    if schedule.decisions.runs is None:
        return {"setup": problem.routing.setup_cost[schedule.setups].sum() - problem.routing.credit}
    return {"setup": schedule.run_setup_cost.sum()}


def faults(problem: Problem, schedule: Schedule) -> Iterator[str]:
    if (runs := schedule.decisions.runs) is None:
        return
    made, before, after = _turns(problem, runs)
    line, period, quantity = runs.line[made], runs.period[made], runs.quantity[made]
    is_setup = before != after
    # A campaign is all that a line makes from one setup to the next.
    campaign = np.cumsum(is_setup | (np.diff(line, prepend=NONE) != 0)) - 1
    first = np.flatnonzero(np.diff(campaign, prepend=NONE))
    in_all = np.bincount(campaign, quantity)[campaign]
    at_once = np.bincount(campaign, quantity * (period == period[first][campaign]))[campaign]
    is_followed = np.append(line[first][1:], NONE)[campaign] == line
    least = least_run(problem, after, ~is_setup)
    rules = {
        "that changeover is not allowed": ~problem.matrices.between(before, after, period)[2],
        "nothing is made between two setups": is_setup & is_followed & (in_all <= 0),
        "a run is below the Min run": at_once < least - slack(least),
    }
    by_run = {rule: np.isin(np.arange(len(runs)), made[flags]) for rule, flags in rules.items()}
    yield from broken_by_run(problem, runs, by_run)


def _turns(problem: Problem, runs: Runs) -> tuple[Indices, Indices, Indices]:
    """The runs that are no maintenance, with what their line is set up for before and after."""
    made = np.flatnonzero(runs.makes)
    line, after = runs.line[made], problem.routing.step_setup[runs.step[made]]
    is_first = np.diff(line, prepend=NONE) != 0
    before = np.where(is_first, problem.routing.current_setup[line], np.roll(after, 1))
    if not problem.carries_setups:
        before[np.diff(runs.period[made], prepend=NONE) != 0] = NONE
    return made, before, after


class Detours(NamedTuple):
    """What one more run would add to the changeovers: by its setup (row), and by its place."""

    time: Floats
    cost: Floats
    barred: Floats
    """How many more changeovers would not be allowed."""


def detours(
    problem: Problem, t: int, new: Indices, sequence: Indices, following: Indices
) -> Detours:
    """The detours for the setups `new`, after each of a line's `sequence` in period t.

    That begins with what the line is set up for. `following` holds its next setup in a later
    period, if it has one. The changeover to that takes no time in this period.
    """

    def between(before: Indices, after: Indices) -> Floats:
        time, cost, allowed = problem.matrices.between(before, after, np.array(t))
        return np.array([time, cost, ~allowed])

    added, after = between(sequence, new[:, None]), np.append(sequence[1:], following)
    back = between(new[:, None], after) - between(sequence[None, : len(after)], after)
    back[0, :, len(sequence) - 1 :] = 0
    added[..., : len(after)] += back
    return Detours(*added)


def time_to_add(problem: Problem, schedule: Schedule) -> Floats:
    """By setup and period: the least time that one more run adds to its line's setups.

    It is infinite where no changeover that is allowed leads there and on.
    """
    routing, capacity, runs = problem.routing, problem.capacity, schedule.decisions.runs
    if runs is None or not problem.changeovers:
        opens = capacity.is_setup(capacity.opening(schedule.decisions.closing))
        # A line that only carried its setup through would have to be set back for the next period.
        carried = capacity.setup_time(opens) * (schedule.lines.setup_time == 0)
        carried[:, -1] = 0
        is_new = ~(schedule.setups | opens)
        return (routing.setup_time[:, None] + carried[routing.setup_line]) * is_new
    times = np.zeros(routing.setup_cost.shape)
    for line, state in enumerate(routing.current_setup):
        own, made = np.flatnonzero(routing.setup_line == line), runs.makes & (runs.line == line)
        done, periods = routing.step_setup[runs.step[made]], runs.period[made]
        for t in range(len(problem.periods)):
            sequence = np.append(state, done[periods == t])
            ways = detours(problem, t, own, sequence, done[periods > t][: problem.carries_setups])
            times[own, t] = np.where(ways.barred > 0, np.inf, ways.time).min(axis=1).clip(0)
            state = sequence[-1] if problem.carries_setups else NONE
    return times


def least_run(problem: Problem, setup: Indices | int, is_set_up: Flags | bool) -> Floats:
    """The least that a run must make: the Min run, unless its line is set up for it already."""
    return np.where(is_set_up, 0.0, problem.routing.min_run[setup])


class SetupVariables:
    """A program's yes-or-no decisions, which together are its `pattern`, and the rows of setups.

    By setup, it is `done` in the period, carried in (`opening`) and carried out (`closing`).
    One that is carried in and out is `redone` if another comes between: A, B, A.
    By route, `has_lot` is 1 where there is a lot; it is always 1 where nothing depends on that.
    By maintenance job, `jobs` is 1 in the period that it is done in.
    """

    def __init__(
        self, program: Program, problem: Problem, may_run: Flags, pattern: Floats | None
    ) -> None:
        """`may_run` says, by route, where the plan may choose a lot."""
        routing, capacity, needs = problem.routing, problem.capacity, problem.requirements
        self._program, self._problem = program, problem
        carries, own = capacity.carries_setups, needs_own_decision(problem)[:, None]
        is_fixed = needs.fixed_lots > 0
        may_set_up = capacity.runs(may_run | is_fixed) | carries
        must_set_up = capacity.runs(is_fixed) & (not carries)
        window, never = capacity.job_window, np.zeros_like(must_set_up)
        lower = np.vstack([must_set_up, never, is_fixed | ~own, 0 * window])
        upper = np.vstack([may_set_up, may_set_up & carries, may_run | is_fixed | ~own, window])
        cost = np.vstack([routing.setup_cost, never, routing.order_cost, 0 * window])
        self.pattern = program.variables(lower.shape, lower=lower, upper=upper, cost=cost)
        program.cost[ONE] -= routing.credit
        if pattern is not None:
            program.fix(self.pattern[~np.isnan(pattern)], pattern[~np.isnan(pattern)])
        program.integer[self.pattern] = program.is_open(self.pattern)

        parts = np.split(self.pattern, np.cumsum([len(never), len(never), len(own)]))
        self.done, self.closing, self._own_lots, self.jobs = parts
        self.has_lot = self._own_lots.copy()
        is_current = capacity.is_setup(routing.current_setup[:, None])
        self.opening = np.hstack([np.where(is_current, ONE, ZERO), self.closing[:, :-1]])
        self.is_own = own
        """By route: whether `has_lot` is a decision of its own."""
        self._add_lot_decisions()
        self.kept = self.redone = np.full(self.done.shape, ZERO)
        if carries:
            self._add_carry_over()

    def closing_in(self, values: Floats) -> Indices:
        """The setup that each line carries out of each period in a solution, or -1."""
        closing = np.full(self._problem.capacity.length.shape, -1)
        setup, period = np.nonzero(values[self.closing] > 0.5)
        closing[self._problem.routing.setup_line[setup], period] = setup
        return closing

    def whole_pattern(self, values: Floats) -> Floats:
        """A solution's pattern, with setups rounded up. A line still carries only one."""
        problem, has_lot = self._problem, values[self._own_lots] > 1e-6
        closing = problem.capacity.is_setup(self.closing_in(values))
        was_carried = np.hstack([self.opening[:, :1] == ONE, closing[:, :-1]])
        done = values[self.done] + values[self.opening] > 1e-6
        done = (done | closing) & ~was_carried
        periods = maintenance.nearest_periods(problem, values[self.jobs])
        return np.vstack([done, closing, has_lot, maintenance.by_period(problem, periods)]).astype(
            float
        )

    def _add_lot_decisions(self) -> None:
        routing, done = self._problem.routing, self.done[self._problem.routing.step_setup]
        has_lot = self.has_lot[routing.step_route]
        self._program.require(
            "a lot needs its setups",
            (1, has_lot),
            (-1, done),
            (-1, self.opening[routing.step_setup]),
            at_most=0,
            where=self.is_own[routing.step_route] & every(done),
        )
        is_sole = _is_sole_use(self._problem)
        self.has_lot[routing.step_route[is_sole]] = done[is_sole]

    def _add_carry_over(self) -> None:
        """Sürie and Stadtler's formulation. A setup is `kept` if its line does no other."""
        program, routing = self._program, self._problem.routing
        line, lines = routing.setup_line, every(self._problem.capacity.length)
        may_stay = (program.upper[self.opening] > 0) & (program.upper[self.closing] > 0)
        self.redone = program.variables(may_stay.shape, upper=may_stay, cost=routing.setup_cost)
        kept = self.kept = program.variables(may_stay.shape, upper=may_stay)
        any_kept = program.variables(lines.shape, upper=sum_by(line, may_stay, len(lines)) > 0)
        stays = (1, kept), (1, self.redone)
        self.closing_rows = program.require(
            "one setup is carried", (1, self.closing, line), at_most=1, where=lines, linking=True
        )
        rule = "only a carried setup can stay"
        program.require(rule, *stays, (-1, self.opening), at_most=0, where=may_stay)
        program.require(
            "a carried setup was done or has stayed",
            *(*stays, (1, self.done), (-1, self.closing)),
            at_least=0,
            where=program.upper[self.closing] > 0,
        )
        rule = "a kept setup has its line to itself"
        program.equate(rule, (1, any_kept), (-1, kept, line), to=0, where=lines, linking=True)
        program.require(
            rule,
            *((1, self.done), (1, self.opening), (1, any_kept[line]), (-1, kept)),
            at_most=1,
            where=program.upper[self.done] > 0,
            linking=True,
        )


def _is_sole_use(problem: Problem) -> Flags:
    """By step: whether its setup is done exactly when its route has a lot."""
    setup = problem.routing.step_setup
    return (np.bincount(setup)[setup] == 1) & (not problem.capacity.carries_setups)


def needs_own_decision(problem: Problem) -> Flags:
    """By route: whether a rule depends on its having a lot, and no setup says so already."""
    data, routing, needs = problem.arrays, problem.routing, problem.requirements
    # A minimum of one unit is not worth a row: whole lots keep it, and it hardly lifts a bound.
    has_minimum = routing.smallest_lot > (routing.lot_step == 1)
    is_overstocked = needs.is_component & (needs.unavoidable_stock.max(axis=1) > data.max_stock)
    own = has_minimum | is_overstocked[routing.product] | routing.is_bought
    own[routing.step_route[_is_sole_use(problem)]] = False
    return own
