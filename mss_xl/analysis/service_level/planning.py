"""Plans for a Service level: sizes each line's reserves once, and solves with them."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mss_xl.analysis.service_level.reserves import (
    ReplayedRoom,
    chances_to_finish,
    obliged_lots,
    reserves_beside,
    with_reserves,
)
from mss_xl.analysis.simulation.sampling_error import chance_margin
from mss_xl.analysis.wording import MOST_LISTED
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding, NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.outlook import can_fail
from mss_xl.model.plan import Ending, Plan
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags
from mss_xl.model.schedule import Schedule
from mss_xl.planning import ProvenInfeasibleError, greedy_loads
from mss_xl.plant.failure import Floats

Solve = Callable[[Problem, Monitor], Plan]

FIRST_SHARE = 0.35
"""Of the time: for the plan on average capacity, which shows the setups and what safety costs."""
RISKY_SHARE = 0.7
"""Of the time that is left: for reserves that demand which is never late may not fit beside."""
CUSHION = 0.03
"""How far above the level reserves aim, in standard deviations of one replay's yes or no."""


class MissedLevel(Finding):
    """The warning that some period's work is less likely to fit than was asked."""


def is_reached(plan: Plan) -> bool:
    """Whether every line keeps the Service level in every period."""
    return not any(isinstance(warning, MissedLevel) for warning in plan.warnings)


def plan_for_service_level(problem: Problem, level: float, monitor: Monitor, solve: Solve) -> Plan:
    """A plan that holds back enough of each line to keep the Service level.

    The plan's problem holds its reserves, and its bound covers the plans that keep them.
    """
    solves, loads = _Solves(problem, monitor, solve), greedy_loads(problem)
    mean = solves.on_average()
    began = time.monotonic()
    rooms = ReplayedRoom(problem, _at_worst(problem, mean.schedule, loads), monitor.stop)
    wanted = rooms.reserves(_aim(problem, level))
    solves.ends -= time.monotonic() - began  # checking the plan takes as long again
    plan = solves.with_reserves(wanted, mean, loads) if wanted.any() else mean

    chances, replays = chances_to_finish(problem, plan.schedule, monitor.stop)
    # The plan may have chosen other loads than the reserves were sized for.
    loads = np.where(_misses(chances, replays, level).any(axis=0), loads, plan.schedule.loads)
    raised = evaluate(plan.problem, replace(plan.schedule.decisions, loads=loads))
    if not raised.violations and not np.array_equal(loads, plan.schedule.loads):
        plan = replace(plan, schedule=raised, three_phase=None)
        chances, replays = chances_to_finish(problem, raised, monitor.stop)

    # A solve on average capacity that was cut short must not make safety look like a saving.
    safe = evaluate(problem, plan.schedule.decisions)
    endings: tuple[Ending, ...] = "request", "time limit"
    missed = _misses(chances, replays, level)
    cause = _cause(plan, wanted, missed)
    return replace(
        plan,
        lower_bound=min(plan.lower_bound, plan.total_cost),
        ended_by=next((e for e in endings if e in (plan.ended_by, mean.ended_by)), plan.ended_by),
        seconds=time.monotonic() - solves.began,
        on_the_mean=safe if safe.beats(mean.schedule) else mean.schedule,
        warnings=[
            *plan.warnings,
            *_warnings(plan.problem, level, chances, missed, cause, rooms.replays),
        ],
    )


class _Solves:
    """Solves that share one Time limit and one progress bar."""

    def __init__(self, problem: Problem, monitor: Monitor, solve: Solve) -> None:
        self._problem, self._monitor, self._solve = problem, monitor, solve
        self.began = monitor.start_time()
        self.ends = self.began + problem.settings.time_limit

    def on_average(self) -> Plan:
        try:
            return self._solved(self._problem, FIRST_SHARE)
        except ProvenInfeasibleError:
            raise
        except NoPlanError:
            return self._solved(self._problem, 1 - FIRST_SHARE)

    def with_reserves(self, wanted: Floats, mean: Plan, loads: Floats) -> Plan:
        """With all that fixed lots leave of them, or else with less, or else `mean`."""
        problem = self._problem
        ample, sure = (
            reserves_beside(problem, wanted, lots, mean.schedule, loads)
            for lots in (problem.requirements.fixed_lots, obliged_lots(problem, mean.schedule))
        )
        tries = [(sure, 1.0)] if np.allclose(ample, sure) else [(ample, RISKY_SHARE), (sure, 1.0)]
        for reserves, share in tries:
            with suppress(NoPlanError):
                return self._solved(with_reserves(problem, reserves), share)
        return mean

    def _solved(self, problem: Problem, share_of_time_left: float) -> Plan:
        def report(progress: Progress) -> None:
            done = (time.monotonic() - self.began) / problem.settings.time_limit
            self._monitor.report(replace(progress, done=min(done, 1)))

        seconds = max(share_of_time_left * (self.ends - time.monotonic()), 1e-3)
        timed = replace(problem, settings=replace(problem.settings, time_limit=seconds))
        return replace(self._solve(timed, Monitor(report, self._monitor.stop)), problem=problem)


def _aim(problem: Problem, level: float) -> float:
    """The chance that reserves are sized for. In a chain of lines, each needs a higher one."""
    routing = problem.routing
    in_a_chain = problem.requirements.level.max() + np.bincount(routing.step_route).max(initial=1)
    if problem.is_timed:
        level **= 1 / min(in_a_chain, len(routing.line_names))
    return level + min(CUSHION * math.sqrt(level * (1 - level)), 0.75 * (1 - level))


def _at_worst(problem: Problem, schedule: Schedule, loads: Floats) -> Schedule:
    """The plan at these loads, with each line's longest setups in all of its periods.

    The less time there is for lots, the less its breakdowns even out.
    """
    use = schedule.lines
    longest = np.minimum(use.setup_time.max(axis=1, keepdims=True), use.length / 2)
    lines = replace(
        use,
        throughput=problem.plant.line_throughputs(loads),
        setup_time=np.maximum(use.setup_time, longest),
        overtime=np.where(use.length > 0, use.overtime, problem.capacity.overtime_limit),
    )
    return replace(schedule, decisions=replace(schedule.decisions, loads=loads), lines=lines)


def _misses(chances: Floats, replays: int, level: float) -> Flags:
    """By line and period: whether the chance is below the level by more than sampling error."""
    return chances + chance_margin(chances, replays) < level


def _cause(plan: Plan, wanted: Floats, missed: Flags) -> tuple[str, str]:
    """Why the level is missed, and what would help."""
    if (missed & (1 - plan.problem.capacity.usable_share < wanted - 1e-6)).any():
        return (
            "no plan was found that leaves enough room for breakdowns beside the lots that are "
            "fixed or may never be late",
            "Reduce the Fixed lots, allow Backorders, add capacity, or lower the level.",
        )
    cause = "a reserve on each line is not enough"
    if plan.problem.is_timed:
        cause += " where lines wait for each other"
    return cause, "Leave Service level empty, and set an On-time target."


def _warnings(
    problem: Problem,
    level: float,
    chances: Floats,
    missed: Flags,
    cause: tuple[str, str],
    replays: int,
) -> Iterator[Finding]:
    place, asked = problem.place("service_level"), f"{100 * level:g}%"

    def listed(chosen: Flags, with_chances: bool) -> str:
        names = []
        for t, line in np.argwhere(chosen.T).tolist():
            where = f" on {problem.routing.line_names[line]}" if problem.routes else ""
            chance = f" ({math.floor(1000 * chances[line, t]) / 10:g}%)"
            names.append(f"{problem.periods[t].name}{where}{chance * with_chances}")
        more = len(names) - MOST_LISTED
        return ", ".join(names[:MOST_LISTED]) + (f" and {more} more" if more > 0 else "")

    if periods := listed(missed, with_chances=True):
        message = f"The Service level of {asked} is not reached in {periods}: {cause[0]}."
        yield MissedLevel(message, cause[1], place)
    if periods := listed(problem.capacity.usable_share < 1e-4, with_chances=False):
        what = "the line" if problem.routes else "the plant"
        yield Finding(
            f"Nothing is planned in {periods}: breakdowns stop {what} for the whole period too "
            f"often to promise any work at {asked}.",
            "Lower the Service level, or plan in longer periods.",
            place,
        )
    if replays * (1 - level) < 5 and can_fail(problem):
        yield Finding(
            f"A Service level of {asked} is more than {replays:,} replays can "
            "confirm. The plan keeps the reserves that the worst of them needed.",
            "Simulate it with more replays to see how safe it is.",
            place,
        )
