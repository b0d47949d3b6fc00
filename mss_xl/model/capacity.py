"""What each line offers and what work takes. Nobody else multiplies a length by a rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mss_xl.model.clock import Clock
from mss_xl.model.inputs import Inputs
from mss_xl.model.quantities import Flags, Indices, or_else, ratio, slack, sum_by
from mss_xl.model.routing import Routing
from mss_xl.plant.failure import Floats


@dataclass(frozen=True, eq=False)
class LineUse:
    """How a plan uses its lines. Rows are lines, columns are periods."""

    length: Floats
    throughput: Floats
    """G."""
    setup_time: Floats
    work: Floats
    """The capacity that the lots take."""
    overtime: Floats
    """What is paid for. In totals, that is the least that fits the work, up to the limit."""
    room: Floats
    """The capacity for lots in the period and its overtime, after stops and the reserve."""
    maintenance_time: Floats

    @property
    def stopped_time(self) -> Floats:
        return self.setup_time + self.maintenance_time

    @property
    def planned_time(self) -> Floats:
        """The regular time, and the overtime that is paid for."""
        return self.length + self.overtime

    @property
    def capacity(self) -> Floats:
        """What each line delivers in each period on average: Length·G."""
        return self.length * self.throughput

    @property
    def unused(self) -> Floats:
        return (self.planned_time * self.throughput - self.work).clip(0)

    @property
    def running_time(self) -> Floats:
        """The time that the lots take at the mean rate, so breakdowns are part of it."""
        return ratio(self.work, self.throughput)

    @property
    def idle_time(self) -> Floats:
        return (self.planned_time - self.stopped_time - self.running_time).clip(0)

    @property
    def is_overloaded(self) -> Flags:
        time = self.planned_time
        too_much_work = self.work > self.room + slack(time * self.throughput)
        return too_much_work | (self.stopped_time > time + slack(time))


class Capacity:
    """The time that lines offer, and what lots, setups and maintenance take of it.

    Rows are lines unless a name says otherwise, and columns are periods.
    """

    def __init__(self, inputs: Inputs, routing: Routing) -> None:
        self._routing, settings, names = routing, inputs.settings, routing.line_names
        self._inputs, self.carries_setups = inputs, inputs.carries_setups
        usual = {line.name: line for line in inputs.lines if line.period is None}

        def of_line(figure: str) -> Floats:
            return inputs.by_period(getattr(usual.get(name), figure, None) for name in names)

        def of_period(figure: str) -> Floats:
            rows = inputs.lines
            return inputs.grid(
                names, {(r.name, r.period): getattr(r, figure) for r in rows if r.period}
            )

        def zero_where_closed(length: Floats) -> Floats:
            return np.where(length == 0, 0.0, np.nan)

        stated = or_else([p.length for p in inputs.periods])
        self.period_length = or_else(stated, settings.period_length)
        """By period: that of a line with no length of its own."""
        shorter = np.fmin(of_line("length"), stated)
        self.length = or_else(of_period("length"), shorter, self.period_length)
        self.overtime_limit = or_else(
            of_period("overtime_limit"),
            zero_where_closed(self.length),
            of_line("overtime_limit"),
            settings.overtime_limit,
        )
        self.overtime_cost = or_else(
            of_period("overtime_cost"), of_line("overtime_cost"), settings.overtime_cost
        )
        self._stated = self.length, self.overtime_limit
        if inputs.shifts or settings.plan_from:
            self.length, self.overtime_limit = self.clock.length, self.clock.overtime_limit
        self.length = self.length + np.outer(routing.first_time, np.arange(len(stated)) == 0)
        self.offered = self.length + self.overtime_limit
        """The working time with all overtime."""
        self._per_unit = np.append(routing.step_capacity, 0)
        self._step_line = np.append(routing.step_line, 0)
        self.unit_work = sum_by(routing.step_route, routing.step_capacity, len(routing.product))
        """By route: the capacity that a unit takes, on all of its lines together."""
        self._add_maintenance(inputs)
        reserves = [period.reserve for period in inputs.periods]
        self.usable_share = 1 - np.fmax(inputs.grid(names, inputs.reserves), reserves)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self._inputs, self._routing.line_names, *self._stated)

    def _add_maintenance(self, inputs: Inputs) -> None:
        jobs, periods = inputs.maintenance, [period.name for period in inputs.periods]
        lines = [self._routing.line_names.index(job.line) for job in jobs]
        self.job_line = np.array(lines, dtype=np.intp)
        self.job_duration = np.array([job.duration for job in jobs], dtype=float)
        self.job_window = np.zeros((len(jobs), len(periods)), dtype=bool)
        """By maintenance job: the periods between its From and To."""
        for window, job in zip(self.job_window, jobs, strict=True):
            first, last = job.from_ or periods[0], job.to or periods[-1]
            window[periods.index(first) : periods.index(last) + 1] = True

    def maintenance_time(self, periods: Indices) -> Floats:
        """What the jobs take, each in its period. One whose period is -1 is left out."""
        time, done = np.zeros(self.length.shape), np.flatnonzero(periods >= 0)
        np.add.at(time, (self.job_line[done], periods[done]), self.job_duration[done])
        return time

    def work(self, lots: Floats) -> Floats:
        """The capacity that lots by route take."""
        routing = self._routing
        by_step = (routing.step_capacity * lots[routing.step_route].T).T
        return sum_by(routing.step_line, by_step, len(self.length))

    def step_work(self, step: Indices | int, units: Floats | float) -> Floats:
        """The capacity that steps take for these units; 0 for NONE."""
        return units * self._per_unit[step]

    def speed(self, throughput: Floats) -> Floats:
        """The capacity that lots may take in a unit of time: G, less the reserve."""
        return throughput * self.usable_share

    def pace(self, throughput: Floats) -> Floats:
        """The time that a unit of capacity takes. It is vast on a line that stands still."""
        return 1 / self.speed(throughput).clip(1e-200)

    def running_time(
        self, step: Indices | int, t: Indices | int, units: Floats | float, throughput: Floats
    ) -> Floats:
        """The time that steps take for these units in periods `t`; infinite at a standstill."""
        work, at = self.step_work(step, units), (self._step_line[step], t)
        return np.where(work > 0, ratio(work, throughput[at] * self.usable_share[at], np.inf), 0)

    def job_time(self, job: Indices) -> Floats:
        """The duration of each of these maintenance jobs; 0 for NONE."""
        return np.append(self.job_duration, 0)[job]

    def setup_time(self, setups: np.ndarray) -> Floats:
        routing = self._routing
        return sum_by(routing.setup_line, (routing.setup_time * setups.T).T, len(self.length))

    def room(
        self, throughput: Floats, stopped: Floats | float = 0.0, overtime: Floats | None = None
    ) -> Floats:
        """The capacity that lots may take; with all the overtime allowed, unless that is given."""
        overtime = self.overtime_limit if overtime is None else overtime
        return (self.length + overtime - stopped) * self.speed(throughput)

    def use(
        self,
        lots: Floats,
        setup_time: Floats,
        throughput: Floats,
        maintenance: Indices,
        overtime: Floats | None = None,
    ) -> LineUse:
        """How these lots and setups use the lines.

        `maintenance` is each job's period. Overtime is the least that fits, unless given.
        """
        work, in_maintenance = self.work(lots), self.maintenance_time(maintenance)
        stopped = setup_time + in_maintenance
        if overtime is None:
            extra = ratio(work, self.speed(throughput)) + stopped - self.length
            overtime = np.minimum(extra, self.overtime_limit) * (extra > 1e-11 * self.length) + 0.0
        room = self.room(throughput, stopped, overtime)
        return LineUse(self.length, throughput, setup_time, work, overtime, room, in_maintenance)

    def runs(self, lots: Floats) -> Flags:
        """By setup: whether its product has a lot on its line."""
        routing = self._routing
        return sum_by(routing.step_setup, lots[routing.step_route], len(routing.setup_line)) > 0

    def opening(self, closing: Indices) -> Indices:
        """The setup that each line starts each period with, or -1."""
        return np.column_stack([self._routing.current_setup, closing[:, :-1]])

    def is_setup(self, by_line: Indices) -> Flags:
        """By setup: whether it is the one that `by_line` names for its line."""
        lines = self._routing.setup_line
        return by_line[lines] == np.arange(len(lines))[:, None]

    def setups(self, lots: Floats, closing: Indices) -> Flags:
        """By setup: whether it is done. `closing` is the one that each line ends each period on."""
        runs, lines = self.runs(lots), self._routing.setup_line
        if not self.carries_setups:
            return runs
        opens, closes = self.is_setup(self.opening(closing)), self.is_setup(closing)
        new = (runs | closes) & ~opens
        # To end as it began, a line that ran anything else must be set up again: A, B, A.
        return new | (closes & (sum_by(lines, new, len(self.length)) > 0)[lines])
