"""By when can one more order be delivered?"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from mss_xl import scheduling
from mss_xl.analysis.planner import prepared, solve
from mss_xl.analysis.replanning.new_order import (
    Due,
    as_promised,
    keeps_every_promise,
    pays_to_be_on_time,
    possible_dues,
    with_order,
    without_more_overtime,
)
from mss_xl.analysis.replanning.release import new_rows
from mss_xl.analysis.replanning.start import Earlier, rows_of, starting_plan
from mss_xl.analysis.simulation.forecast import forecast
from mss_xl.annealing.preparing import annealer, compile_kernel, prepare
from mss_xl.model.decisions import Decisions
from mss_xl.model.deliveries import deliveries
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding, InputError, NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.named import named
from mss_xl.model.outlook import can_fail
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.ranges import POSITIVE
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.model.validation.factory import Names
from mss_xl.model.validation.values import is_number
from mss_xl.scheduling import improved

BASE_SHARE, OFFER_SHARE, LAST_SHARE = 0.35, 0.04, 0.06
"""Of the Time limit: for a plan without the order, for each figure of an offer, and for the end."""
LEAST_SHARE = 0.4
"""What is left for the trials on a computer so slow that the limit must be passed."""


@dataclass(frozen=True)
class Offer:
    """A delivery that can be promised. `date` is None where the periods have no dates."""

    period: str
    date: date | None
    extra_cost: float
    extra_overtime: float
    chance: float | None = None
    """Of keeping it, where machines fail."""

    @property
    def when(self) -> str:
        return self.date.isoformat() if self.date else self.period

    def to_dict(self) -> dict[str, Any]:
        return {
            "date": self.when,
            "period": self.period,
            "extra_cost": self.extra_cost,
            "extra_overtime": self.extra_overtime,
            "chance": self.chance,
        }


@dataclass(frozen=True)
class Promise:
    """By when one more order can be delivered.

    `earliest` is None if no delivery within the plan's periods was found.
    """

    product: str
    quantity: float
    earliest: Offer | None
    without_overtime: Offer | None
    """Where the earliest needs more overtime: the earliest that needs none, if one was found."""
    seconds: float
    warnings: tuple[Finding, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `mss-xl promise --json` prints."""
        unknown = dict.fromkeys(("date", "period", "extra_cost", "extra_overtime", "chance"))
        return {
            "status": "found" if self.earliest else "not found",
            "product": self.product,
            "quantity": self.quantity,
            **(self.earliest.to_dict() if self.earliest else unknown),
            "without_overtime": self.without_overtime and self.without_overtime.to_dict(),
            "seconds": self.seconds,
            "warnings": [str(warning) for warning in self.warnings],
        }


def promise(
    problem: Problem,
    product: str,
    quantity: float,
    monitor: Monitor | None = None,
    *,
    initial: Earlier = None,
) -> Promise:
    """The earliest delivery found that makes no other order later, and keeps what is locked.

    `initial` is the current plan. Without one that still holds, a part of the time goes to that.
    """
    monitor = monitor or Monitor()
    began, problem = monitor.start_time(), prepared(problem)
    _check(problem, product, quantity)
    began, limit = began + prepare(monitor), problem.settings.time_limit
    base = _current_plan(problem, initial, monitor)
    compile_kernel()  # loads it, which would take all of the first trial's time
    began_trials = max(began, time.monotonic() - (1 - LEAST_SHARE) * limit)
    figures = (1 + can_fail(problem)) * (1 + problem.capacity.overtime_limit.any())
    deadline = began_trials + limit * (1 - LAST_SHARE - OFFER_SHARE * figures)
    search = _Search(base, product, quantity, monitor, began, deadline)
    earliest, without, warnings = search.run()
    first, other = (
        found and search.offer(*found, OFFER_SHARE * limit) for found in (earliest, without)
    )
    return Promise(product, quantity, first, other, time.monotonic() - began, tuple(warnings))


def _check(problem: Problem, product: str, quantity: float) -> None:
    errors = list(Names(problem).unknown("product", product, None))
    if not is_number(quantity) or quantity not in POSITIVE:
        errors.append(Finding(f"The quantity is {quantity}.", "Enter a number above 0."))
    if errors:
        raise InputError(errors)


def _current_plan(problem: Problem, initial: Earlier, monitor: Monitor) -> Plan:
    if (start := starting_plan(problem, rows_of(initial))) and start.still_holds:
        schedule = start.schedule
    else:
        settings = replace(problem.settings, time_limit=BASE_SHARE * problem.settings.time_limit)

        def report(progress: Progress) -> None:
            monitor.report(replace(progress, done=BASE_SHARE * progress.done))

        short = replace(problem, settings=settings)
        found = solve(short, Monitor(report, monitor.stop), initial=initial)
        schedule = evaluate(problem, found.timed.decisions)
    return Plan.of(problem, schedule)


Found = tuple[int, Schedule]
"""A place among the possible due dates, and a plan that delivers by then."""


class _Search:
    """Bisects over the due dates. Each trial is a short search from the last plan that passed."""

    def __init__(
        self,
        base: Plan,
        product: str,
        quantity: float,
        monitor: Monitor,
        began: float,
        deadline: float,
    ) -> None:
        self._base, self._product, self._quantity = base, product, quantity
        self._monitor, self._began, self._deadline = monitor, began, deadline
        self._dues, self._firm = possible_dues(base.problem), as_promised(base)
        self._halvings = math.log2(len(self._dues)) + 1
        self._offers_overtime = bool(base.problem.capacity.overtime_limit.any())

    def run(self) -> tuple[Found | None, Found | None, list[Finding]]:
        for_overtime = self._halvings * self._offers_overtime
        possible = self._earliest(self._firm, 0, later=self._halvings / 2 + for_overtime)
        if possible is None:
            return None, None, []
        earliest, warnings = self._kept_by_solve(possible, for_overtime), []
        if not earliest or earliest[0] > possible[0]:
            warnings.append(self._cheaper_late(possible))
        earliest, without = earliest or possible, None
        if self._extra_overtime(earliest[1]):
            capped = without_more_overtime(self._firm, self._base.timed)
            without = self._earliest(capped, earliest[0], later=0, with_overtime=False)
            if without and without[0] == earliest[0]:
                earliest, without = without, None
        return earliest, without, warnings

    def offer(self, place: int, schedule: Schedule, seconds: float) -> Offer:
        due, problem, chance = self._dues[place], self._problem(place), None
        without = self._cost_without(problem, schedule, seconds)
        outlook = forecast(problem, schedule, seconds, deadline=time.monotonic() + seconds)
        if outlook and outlook.order_on_time is not None:
            own = deliveries(problem, schedule).order == len(problem.orders) - 1
            chance = float(outlook.order_on_time[own][0])
        return Offer(
            problem.periods[due.period].name,
            due.day,
            schedule.costs.total - without,
            self._extra_overtime(schedule),
            chance,
        )

    def _cost_without(self, problem: Problem, schedule: Schedule, seconds: float) -> float:
        """The cost of this plan without the order: the trials may have found other savings too."""
        base, rows = self._base, new_rows(problem, named(Plan.of(problem, schedule)))
        start = replace(schedule.decisions, lost=base.timed.decisions.lost)
        found = improved(replace(base.problem, released=rows), start, seconds, self._monitor.stop)
        most = base.timed.shortfall + shortfall_tolerance(base.timed.shortfall)
        is_as_good = not found.violations and found.shortfall <= most
        return min(found.costs.total if is_as_good else math.inf, base.total_cost)

    def _earliest(
        self, firm: Problem, low: int, later: float, with_overtime: bool = True
    ) -> Found | None:
        """`later` is the number of trials that time is kept for."""
        best, lowest, high, doubted = None, low, len(self._dues), False
        while high > lowest and not (low == high and doubted):
            # A short search may miss a plan, so the last date that failed gets a second try.
            doubted, place = low == high, min((low + high) // 2, high - 1)
            if not (seconds := self._seconds(math.log2(high - low + 1) + 1 + later)):
                break
            problem = with_order(firm, self._product, self._quantity, self._dues[place])
            start = (best[1] if best else self._base.timed).decisions
            found = self._searched(problem, replace(start, lost=0 * start.lost), seconds)
            schedule = self._passed(place, replace(found, lost=self._base.timed.decisions.lost))
            if schedule and (with_overtime or not self._extra_overtime(schedule)):
                low = lowest if doubted else low
                best = self._moved_up(lowest, (place, schedule))
                high, doubted = best[0], False
                low = min(low, high)
            else:
                low = place + 1
        return best

    def _moved_up(self, low: int, found: Found) -> Found:
        """A plan often has the order ready before it was asked for."""
        while low < found[0] and self._seconds(1):
            place = (low + found[0]) // 2
            if schedule := self._passed(place, found[1].decisions):
                found = place, schedule
            else:
                low = place + 1
        return found

    def _kept_by_solve(self, possible: Found, later: float) -> Found | None:
        """The first date at which it doesn't pay to be late, so that a solve will keep it."""
        (place, start), stride, last = possible, 1, len(self._dues) - 1
        while seconds := self._seconds(2 + later):
            problem = self._problem(place)
            found = self._searched(problem, start.decisions, seconds)
            schedule = self._passed(place, found)
            # Without a Delay cost, late orders may change places whatever the date.
            may_swap = not (schedule or problem.stability.delay_cost)
            if may_swap and pays_to_be_on_time(problem, found, self._base):
                schedule = self._passed(place, start.decisions)
            if schedule:
                return place, schedule
            if place == last:
                return None
            place, stride = min(place + stride, last), 2 * stride
        return possible if place == possible[0] else None

    def _searched(self, problem: Problem, start: Decisions, seconds: float) -> Decisions:
        done = (time.monotonic() - self._began) / (self._deadline - self._began)
        self._monitor.report(Progress("Looking for the earliest delivery", min(done, 1.0)))
        if not annealer():
            short = replace(problem, settings=replace(problem.settings, time_limit=seconds))
            with suppress(NoPlanError):
                return scheduling.solve(
                    short, Monitor(stop=self._monitor.stop), initial=start
                ).timed.decisions
        return improved(problem, start, seconds, self._monitor.stop).decisions

    def _passed(self, place: int, decisions: Decisions) -> Schedule | None:
        problem = self._problem(place)
        schedule = evaluate(problem, decisions)
        return schedule if keeps_every_promise(problem, schedule, self._base) else None

    def _problem(self, place: int) -> Problem:
        return with_order(self._base.problem, self._product, self._quantity, self._dues[place])

    def _seconds(self, trials: float) -> float:
        """For one of so many trials. 0 once the time is over."""
        return (
            max(self._deadline - time.monotonic(), 0) / trials * (not self._monitor.stop.is_set())
        )

    def _extra_overtime(self, schedule: Schedule) -> float:
        extra = float(schedule.lines.overtime.sum() - self._base.timed.lines.overtime.sum())
        return extra * (extra > 1e-6 * float(np.max(schedule.lines.length)))

    def _cheaper_late(self, possible: Found) -> Finding:
        due: Due = self._dues[possible[0]]
        when = due.day or self._base.problem.periods[due.period].name
        return Finding(
            f"{self._quantity:,.12g} of {self._product} can be ready by {when}, but a solve may "
            "then deliver this or another order late, since that costs less.",
            "To be sure of that date, raise the Backorder cost of the products concerned.",
        )
