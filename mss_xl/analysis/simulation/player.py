"""Plays one plan against sampled breakdowns: its runs by the clock, or else its period totals."""

from collections.abc import Iterator

import numpy as np

from mss_xl.analysis.simulation.customers import Customers, Replays
from mss_xl.analysis.simulation.sampling import LineOutput, Supply, period_starts, plays_runs
from mss_xl.analysis.simulation.timeline import Timeline
from mss_xl.analysis.simulation.totals import Totals
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule

CHECKS = 20
"""How often in a period a run that is fed as it goes looks whether its parts are there."""


class Player:
    """Plays one plan, and works out only once what its replays have in common."""

    def __init__(self, problem: Problem, schedule: Schedule, checks: int = CHECKS) -> None:
        self._problem, self._schedule = problem, schedule
        by_runs = plays_runs(problem, schedule)
        self.customers = customers = Customers(problem, schedule, by_day=by_runs)
        self.timeline = Timeline(problem, schedule, customers, checks) if by_runs else None
        if self.timeline and customers.is_late.any():
            # Replays wait for nothing but their line and their parts. Where the plan waits longer,
            # and so makes an order late, that time is lost in every replay.
            [steady] = self.timeline.play(self._steady_outputs(), [slice(None)])
            customers.lead_needed += customers.is_late * (-steady.missing_when_due[:, 0]).clip(0)

    def play(self, outputs: list[LineOutput]) -> Replays:
        return next(self.play_in_parts(outputs, outputs[0].total.shape[1]))

    def play_in_parts(self, outputs: list[LineOutput], size: int) -> Iterator[Replays]:
        """Play `size` replays at a time, so that a large plan's stocks take little memory."""
        problem, schedule = self._problem, self._schedule
        supply = Supply.of(problem, schedule, outputs)
        parts = [slice(first, first + size) for first in range(0, supply.room.shape[2], size)]
        supplies = [supply.only(part) for part in parts]
        if self.timeline:
            delays = self.timeline.play(outputs, parts)
        else:
            delays = map(Totals(problem, schedule).play, supplies)
        return map(self.customers.serve, delays, supplies)

    def _steady_outputs(self) -> list[LineOutput]:
        """One replay in which every line runs at its average rate."""
        capacity, rates = self._problem.capacity, self._schedule.lines.throughput
        offered = capacity.offered
        ends = np.maximum.accumulate(period_starts(self._problem) + offered, axis=1)
        periods = np.append(0, np.arange(offered.shape[1]))
        return [
            LineOutput(np.append(0, times), periods, np.append(0, made.cumsum())[:, None])
            for times, made in zip(ends, offered * rates, strict=True)
        ]
