"""The share of its capacity that a line holds back, so that its work fits with a given chance."""

import math
from dataclasses import replace
from threading import Event

import numpy as np

from mss_xl.analysis.simulation.forecast import FEWEST_REPLAYS
from mss_xl.analysis.simulation.playback import batches, play_in_batches
from mss_xl.analysis.simulation.sampling import Purpose, Sampler, Supply, fits
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.monitor import Monitor
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats

FEWEST_FOR_RESERVES, MOST_FOR_RESERVES = 1500, 20_000
MOST_VALUES = 1e7
EFFORT_PER_SECOND = 6e5
"""What one sample may spend for each second of the time limit: about a tenth of it."""
LARGEST_RESERVE = 1 - 1e-9


class ReplayedRoom:
    """What each line has for its lots in each period, in many replays of one plan's loads."""

    def __init__(self, problem: Problem, schedule: Schedule, stop: Event | None = None) -> None:
        """After a `stop`, the fewest replays have to do."""
        self._schedule = schedule = replace(
            schedule, decisions=replace(schedule.decisions, runs=None)
        )
        sampler = Sampler(problem, schedule, Purpose.SERVICE_LEVEL)
        affordable = problem.settings.time_limit * EFFORT_PER_SECOND / sampler.sampling_effort
        if affordable < FEWEST_FOR_RESERVES / 4:
            raise InputError([_too_little_time(problem, FEWEST_FOR_RESERVES / 2 / affordable)])
        most = min(affordable, MOST_VALUES / schedule.lines.work.size, MOST_FOR_RESERVES)
        rooms, self.replays = [], 0
        for outputs in batches(sampler, int(max(most, FEWEST_FOR_RESERVES))):
            rooms.append(Supply.of(problem, schedule, outputs).room)
            self.replays += rooms[-1].shape[2]
            if stop and stop.is_set() and self.replays >= FEWEST_FOR_RESERVES:
                break
        self._room = np.dstack(rooms)

    def chances(self) -> Floats:
        """By line and period: the chance that the plan's work fits."""
        return fits(self._schedule, self._room).mean(axis=2).T

    def reserves(self, chance: float) -> Floats:
        """By line and period: the share of the average room that is not there with this chance."""
        use = self._schedule.lines
        assured = np.quantile(self._room, 1 - chance, axis=2, method="lower").T
        mean = (use.planned_time - use.stopped_time).clip(0) * use.throughput
        share = ratio(assured, mean, 1.0)
        return np.where(share > 1 - 1e-8, 0, np.minimum(1 - share, LARGEST_RESERVE))


def chances_to_finish(problem: Problem, schedule: Schedule, stop: Event) -> tuple[Floats, int]:
    """By line and period: the chance that its work fits, as Simulate would find it.

    Also returns the number of replays.
    """
    if not problem.is_timed:
        rooms = ReplayedRoom(problem, schedule, stop)
        return rooms.chances(), rooms.replays
    sampler = Sampler(problem, schedule, Purpose.SERVICE_LEVEL)
    affordable = problem.settings.time_limit * EFFORT_PER_SECOND / sampler.effort
    replays = int(np.clip(affordable, FEWEST_REPLAYS, MOST_FOR_RESERVES / 4))
    result = play_in_batches(sampler, replays, 0, Monitor(stop=stop))
    return result.by_line["completion"], result.runs


def with_reserves(problem: Problem, reserves: Floats) -> Problem:
    """The problem with these reserves, which are by line and period.

    One that the problem has already is never lowered.
    """
    if not problem.routes:
        periods = [
            replace(period, reserve=max(period.reserve, reserve))
            for period, reserve in zip(problem.periods, reserves[0].tolist(), strict=True)
        ]
        return replace(problem, periods=tuple(periods))
    held = dict(problem.reserves)
    for line, t in np.argwhere(reserves > 0).tolist():
        key = problem.routing.line_names[line], problem.periods[t].name
        held[key] = max(held.get(key, 0.0), float(reserves[line, t]))
    return replace(problem, reserves=held)


def reserves_beside(
    problem: Problem, wanted: Floats, lots: Floats, typical: Schedule, loads: Floats
) -> Floats:
    """As much of `wanted` as leaves room for some lots at these loads, with typical setups.

    Fixed lots take what they need of their own period's reserve. The others may be made earlier,
    so a line's periods up to theirs all give up the same share.
    """
    capacity, needs = problem.capacity, problem.requirements
    fixed = evaluate(problem, decide(problem, needs.fixed_lots, loads)).lines
    stopped = np.maximum(fixed.stopped_time, typical.lines.stopped_time)
    room = (capacity.room(fixed.throughput, stopped) / capacity.usable_share).clip(0)
    held = np.minimum(wanted * room, (room - fixed.work * (1 + 1e-7)).clip(0))
    spare = (room - capacity.work(lots) * (1 + 1e-7)).cumsum(axis=1)
    for line, own in enumerate(held):
        for t in range(len(own)):
            own[: t + 1] *= ratio(spare[line, t], own[: t + 1].sum(), 1.0).clip(0, 1)
    return ratio(held, room)


def obliged_lots(problem: Problem, schedule: Schedule) -> Floats:
    """A plan's lots, less those that are free to be late, and a little more for rounding."""
    needs = problem.requirements
    is_optional = (problem.arrays.may_be_late & ~needs.is_component)[problem.routing.product]
    return np.where(
        needs.is_free, 1.005 * schedule.decisions.lots * ~is_optional[:, None], needs.fixed_lots
    )


def _too_little_time(problem: Problem, factor: float) -> Finding:
    limit = problem.settings.time_limit
    return Finding(
        f"A Time limit of {limit:g} seconds is too short to simulate this plant's breakdowns, "
        "which planning for a Service level needs.",
        f"Raise it to {math.ceil(limit * factor):,} or more, or leave Service level empty.",
        problem.place("time_limit") or problem.place("service_level"),
    )
