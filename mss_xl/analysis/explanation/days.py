"""Why units miss their day, although they are made within their period.

The answer is read from the runs: which parts were not there, and how a line spent its time.
"""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mss_xl.analysis.explanation.headroom import closed_days
from mss_xl.model.clock import DAY
from mss_xl.model.flows import Flows
from mss_xl.model.plan import Plan
from mss_xl.model.rules.timing import least_durations


class Hindrance(Enum):
    """What kept the units from being ready by their day."""

    RECEIPT = auto()
    """They come with a receipt on a later day."""
    CLOSED = auto()
    """The line has no working time in the period until then."""
    BUSY = auto()
    """The line's time until then is used up."""
    IDLE = auto()
    """The line had time and parts."""
    PARENTS = auto()
    """They were in stock, but are kept for the products that they go into."""


class TimeSpent(NamedTuple):
    """A line's working time from a period's start to a moment, in the Time unit."""

    own: float = 0.0
    """On the product in question."""
    others: float = 0.0
    changeovers: float = 0.0
    maintenance: float = 0.0
    idle: float = 0.0
    unused_overtime: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Holdup:
    """Why a product is not ready at the end of `day`.

    It waits for the first of `components`, that for the second, and so on. The rest is about the
    last of them, `product`.
    """

    hindrance: Hindrance
    day: date
    product: str
    components: tuple[str, ...] = ()
    line: str = ""
    is_earlier_step: bool = False
    """Whether `line` does a step before the last of the route."""
    spent: TimeSpent = TimeSpent()  # noqa: RUF009
    time_unit: str = ""
    closed_days: tuple[date, ...] = ()
    arrives: date | None = None
    fits_in_overtime: bool = False
    fits_earlier: bool = False
    """Whether earlier periods had room for the units."""
    is_proven: bool = False
    """Whether the plan is optimal, so that whatever else would fit costs more."""


class HoldupFinder:
    """Follows late units upstream, to the first line or receipt that held them up."""

    def __init__(self, plan: Plan) -> None:
        self._problem, self._schedule = plan.problem, plan.timed
        runs, routing = self._schedule.decisions.runs, self._problem.routing
        assert runs is not None
        self._runs, self._clock = runs, self._problem.capacity.clock
        self._durations = least_durations(self._problem, self._schedule)
        self._product = np.append(routing.product[routing.step_route], -1)[runs.step]
        self._ends = self._clock.wall(runs.line, runs.period, runs.end, starts=False)
        adds = routing.is_last_step & (routing.lead_time[routing.step_route] == 0)
        self._adds = np.append(adds, False)[runs.step] & (runs.quantity > 0)

    def holdup(self, p: int, t: int, wall: float, units: float) -> Holdup:
        """Why `units` more of a product are not there at the end of a day, a wall time."""
        problem, arriving = self._problem, self._problem.order_book.arriving
        name, day = problem.products[p].name, self._day(t, wall)
        is_own = self._adds & (self._product == p) & (self._runs.period == t)
        runs = np.flatnonzero(is_own & (self._ends > wall))
        is_due = (arriving.product == p) & (arriving.period == t) & (arriving.wall > wall)
        receipt = arriving.wall[is_due].min(initial=np.inf)
        if receipt < self._ends[runs].min(initial=np.inf):
            arrives = self._day(t, receipt)
            return Holdup(hindrance=Hindrance.RECEIPT, day=day, product=name, arrives=arrives)
        if not len(runs):
            return Holdup(hindrance=Hindrance.PARENTS, day=day, product=name)
        step = int(self._runs.step[runs[self._ends[runs].argmin()]])
        return self._at_step(step, t, wall, units)

    def _at_step(self, step: int, t: int, wall: float, units: float) -> Holdup:
        problem, routing = self._problem, self._problem.routing
        p, line = int(routing.product[routing.step_route[step]]), int(routing.step_line[step])
        needed = problem.capacity.running_time(step, t, units, self._schedule.lines.throughput)
        spent, day = self._spent(p, line, t, wall), self._day(t, wall)
        if not self._clock.worked(line, t, wall):
            hindrance = Hindrance.CLOSED
        else:
            hindrance = Hindrance.IDLE if spent.idle > needed / 2 else Hindrance.BUSY
        own = Holdup(
            hindrance=hindrance,
            day=day,
            product=problem.products[p].name,
            line=routing.line_names[line],
            is_earlier_step=not routing.is_last_step[step],
            spent=spent,
            time_unit=problem.settings.time_unit,
            closed_days=tuple(each for each in closed_days(problem, line, t) if each <= day),
            fits_in_overtime=bool(spent.unused_overtime + spent.idle >= needed),
        )
        if hindrance is Hindrance.CLOSED or not (before := self._upstream(step, t, wall, units)):
            return own
        # Parts that come just in time for a busy line did not hold it up.
        return own if before.hindrance is Hindrance.IDLE and hindrance is Hindrance.BUSY else before

    def _upstream(self, step: int, t: int, wall: float, units: float) -> Holdup | None:
        """Why the step's input was not there, or None if it was."""
        problem, routing, needs = self._problem, self._problem.routing, self._problem.requirements
        if not routing.is_first_step[step]:
            lacking = units - self._level(len(problem.products) + step - 1, t, wall)
            return self._at_step(step - 1, t, wall, lacking) if lacking > units / 2 else None
        uses = np.flatnonzero(needs.use_route == routing.step_route[step]).tolist()
        levels = [self._level(needs.use_component[use], t, wall) for use in uses]
        lacking_parents = units - levels / needs.use_quantity[uses]
        if lacking_parents.max(initial=0) <= units / 2:
            return None
        use = uses[lacking_parents.argmax()]
        component = int(needs.use_component[use])
        found = self.holdup(component, t, wall, lacking_parents.max() * needs.use_quantity[use])
        return replace(found, components=(problem.products[component].name, *found.components))

    def _spent(self, p: int, line: int, t: int, wall: float) -> TimeSpent:
        runs, clock = self._runs, self._clock
        own = np.flatnonzero((runs.line == line) & (runs.period == t))
        until, work = float(clock.worked(line, t, wall)), clock.work[line, t]
        start, end = runs.start[own], runs.end[own]
        marks = np.minimum([start - self._schedule.run_setup_time[own], start, end], until)
        pace = self._durations[own] / np.maximum(end - start, 1e-12)  # below 1 where it waits
        setting_up, running = marks[1] - marks[0], (marks[2] - marks[1]) * pace

        edges = np.append(0, work.cumsum())
        regular = np.append(0, (work * ~clock.is_overtime[line, t]).cumsum())
        in_regular = np.interp(marks, edges, regular)
        used = in_regular[1] - in_regular[0] + (in_regular[2] - in_regular[1]) * pace
        idle = max(float(np.interp(until, edges, regular) - used.sum()), 0)
        is_own, makes = self._product[own] == p, runs.makes[own]
        return TimeSpent(
            own=float(running[is_own].sum()),
            others=float(running[makes & ~is_own].sum()),
            changeovers=float(setting_up.sum()),
            maintenance=float(running[~makes].sum()),
            idle=idle,
            unused_overtime=max(until - idle - float((setting_up + running).sum()), 0),
        )

    def _level(self, item: int, t: int, wall: float) -> float:
        """The stock of a component, or the work in progress behind a step."""
        flows, key = self._flows, item * len(self._problem.periods) + t
        own = slice(*np.searchsorted(self._keys, [key, key + 1]))
        return float(np.interp(wall, flows.wall[own], flows.level[own]))

    @cached_property
    def _flows(self) -> Flows:
        problem, decisions = self._problem, self._schedule.decisions
        needs, nothing = problem.requirements, problem.order_book.due.only(np.arange(0))
        return Flows(problem, decisions, needs.supply(decisions.lots), needs.is_component, nothing)

    @cached_property
    def _keys(self) -> np.ndarray:
        return self._flows.item * len(self._problem.periods) + self._flows.period

    def _day(self, t: int, wall: float) -> date:
        """The day that ends at this wall time."""
        return self._clock.moment(t, wall - DAY).date()
