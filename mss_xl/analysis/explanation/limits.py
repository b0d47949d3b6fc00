"""What keeps each line from making more. A rule counts if lifting it would raise the rate."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from mss_xl.analysis.explanation.headroom import Headroom, closed_days
from mss_xl.model.problem import Period, Problem
from mss_xl.model.quantities import Flags, ratio
from mss_xl.planning import greedy_loads
from mss_xl.plant.failure import Floats
from mss_xl.plant.plant import Plant
from mss_xl.plant.throughput import Stage, slowest_of, stage_distribution

_NOTICEABLE = 1.002
"""The least rise in the rate that counts."""
_SAME_USE = 0.02


@dataclass(frozen=True, kw_only=True)
class Limit:
    """What limits a line in a period. Only a full line has causes."""

    is_full: bool
    spare: float
    """The share of the room at the fastest loads that is left."""
    has_choice_of_load: bool = False
    is_closed: bool = False
    has_overtime: bool = False
    """Whether the room includes overtime, which a full line has used up."""
    setups: float = 0.0
    """The share of the time that setups take."""
    maintenance: float = 0.0
    """The same for maintenance."""
    closed_days: tuple[date, ...] = ()
    repair_limit: bool = False
    down: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()
    """The machines whose fixed loads hold the line back."""
    stages: tuple[tuple[str, str], ...] = ()
    """The tightest stages, as (line, stage). Only a pooled plant has several, and names lines."""
    reserve: float = 0.0
    """The share that is held back for breakdowns."""


@dataclass(frozen=True)
class Bottleneck:
    """The line that holds up most demand or, where none does, the busiest."""

    line: str
    use: float
    """The share of its time without overtime that its lots would take at the fastest loads."""
    full_periods: tuple[str, ...]
    """Those in which it works, and could do no more."""
    limits: tuple[Limit, ...]
    """By period."""
    holds_up_demand: bool
    as_busy: tuple[str, ...] = ()
    """The other lines whose `use` is about the same."""


def line_limits(headroom: Headroom) -> list[list[Limit]]:
    """The limit of each line in each period."""
    lines = (_LineLimits(headroom, line) for line in range(len(headroom.alone)))
    return [[line.of(t) for t in range(len(headroom.problem.periods))] for line in lines]


def bottleneck(headroom: Headroom, limits: list[list[Limit]], blame: Floats) -> Bottleneck:
    """The line that limits the plant. `blame` is the late or lost demand that each line causes."""
    problem, use = headroom.problem, headroom.schedule.lines
    taken = ratio(use.work, problem.capacity.speed(headroom.rate)) + use.stopped_time
    shares = ratio(taken.sum(axis=1), (use.length * (headroom.rate > 0)).sum(axis=1))
    line = int(np.lexsort((-shares, -blame))[0])
    full = np.flatnonzero(headroom.is_full[line] & (taken[line] > 0)).tolist()
    names = problem.routing.line_names
    as_busy = np.flatnonzero(abs(shares - shares[line]) < _SAME_USE * shares[line]).tolist()
    return Bottleneck(
        names[line],
        float(shares[line]),
        tuple(problem.periods[t].name for t in full),
        tuple(limits[line]),
        bool(blame[line] > 0),
        tuple(names[other] for other in as_busy if other != line),
    )


def combined(limits: Sequence[Limit]) -> Limit:
    """All that limits a line in any of several periods."""
    full = [limit for limit in limits if limit.is_full]
    working = [limit for limit in full if not limit.is_closed]

    def distinct(groups: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for group in groups for name in group))

    return Limit(
        is_full=bool(working),
        spare=0.0,
        is_closed=len(working) < len(full),
        has_overtime=any(limit.has_overtime for limit in working),
        setups=sum(limit.setups for limit in working) / max(len(working), 1),
        maintenance=sum(limit.maintenance for limit in working) / max(len(working), 1),
        closed_days=tuple(day for limit in working for day in limit.closed_days),
        repair_limit=any(limit.repair_limit for limit in full),
        down=distinct(limit.down for limit in full),
        fixed=distinct(limit.fixed for limit in full),
        reserve=max((limit.reserve for limit in working), default=0.0),
    )


class _LineLimits:
    def __init__(self, headroom: Headroom, line: int) -> None:
        self._headroom, self._line, self._alone = headroom, line, headroom.alone[line]
        self._loads = headroom.loads[headroom.problem.plant.line_of == line]
        self._stages: dict[bytes, tuple[tuple[str, str], ...]] = {}

    def of(self, t: int) -> Limit:
        headroom, capacity, cell = self._headroom, self._headroom.problem.capacity, (self._line, t)
        time = float(capacity.offered[cell])
        if not time:
            return Limit(is_full=True, spare=0.0, is_closed=True)
        room = float(headroom.room[cell])
        limit = Limit(
            is_full=bool(headroom.is_full[cell]),
            spare=float(headroom.spare[cell]) / room if room else 0.0,
            has_choice_of_load=any(m.min_load < m.max_load for m in self._alone.machines),
            has_overtime=bool(capacity.overtime_limit[cell] > 0 and headroom.rate[cell] > 0),
        )
        if not limit.is_full:
            return limit
        fixed = self._alone.arrays.fixed_load[:, t]
        limit = replace(
            limit,
            setups=float(headroom.schedule.lines.setup_time[cell]) / time,
            maintenance=float(headroom.schedule.lines.maintenance_time[cell]) / time,
            closed_days=tuple(closed_days(headroom.problem, *cell)),
            repair_limit=bool(self._repair_limit_counts[t]),
            down=self._names(fixed == 0) if self._downtime_counts[t] else (),
            fixed=self._names(fixed > 0) if self._fixed_loads_count[t] else (),
            reserve=1 - float(capacity.usable_share[cell]),
        )
        if (limit.repair_limit or limit.down or limit.fixed) and self._alone.plant.is_parallel:
            return limit
        return replace(limit, stages=self._tightest_stages(self._loads[:, t]))

    def _tightest_stages(self, loads: Floats) -> tuple[tuple[str, str], ...]:
        if (key := loads.tobytes()) not in self._stages:
            self._stages[key] = _tightest_stages(self._alone.plant, loads)
        is_pooled = not self._headroom.problem.routes
        return tuple((line if is_pooled else "", stage) for line, stage in self._stages[key])

    @cached_property
    def _repair_limit_counts(self) -> Flags:
        alone = self._alone
        if np.isinf(alone.arrays.repair_limit).all():
            return np.zeros(len(alone.periods), dtype=bool)
        lifted = _rough_rates(replace(alone, periods=[Period(p.name) for p in alone.periods]))
        return lifted > _NOTICEABLE * self._headroom.rate[self._line]

    @cached_property
    def _downtime_counts(self) -> Flags:
        return self._gains_without(lambda load: load == 0)

    @cached_property
    def _fixed_loads_count(self) -> Flags:
        return self._gains_without(lambda load: load > 0)

    def _gains_without(self, is_lifted: Callable[[float], bool]) -> Flags:
        alone = self._alone
        kept = {key: load for key, load in alone.fixed_loads.items() if not is_lifted(load)}
        if len(kept) == len(alone.fixed_loads):
            return np.zeros(len(alone.periods), dtype=bool)
        return _rough_rates(replace(alone, fixed_loads=kept)) > _NOTICEABLE * _rough_rates(alone)

    def _names(self, chosen: Flags) -> tuple[str, ...]:
        return tuple(self._alone.machines[m].name for m in np.flatnonzero(chosen).tolist())


def _tightest_stages(plant: Plant, loads: Floats) -> tuple[tuple[str, str], ...]:
    if not any(machine.stage for machine in plant.machines):
        return ()
    up = plant.availabilities(loads)
    machines = (plant.machines[_tightest(line, loads, up)[0]] for line in plant.layout)
    return tuple((machine.line, machine.stage) for machine in machines)


def _tightest(line: list[Stage], loads: Floats, up: Floats) -> Stage:
    """The stage whose speeding up, with no more breakdowns, would add most; else the slowest."""
    if len(line) == 1:
        return line[0]
    stages = [stage_distribution(loads[stage], up[stage]) for stage in line]

    def promise(index: int) -> tuple[float, float]:
        own = stages[index]
        faster = own._replace(rates=1.05 * own.rates)
        rates, tail = slowest_of([*stages[:index], faster, *stages[index + 1 :]])
        rate = float(np.diff(rates, prepend=0.0) @ tail)
        return float(f"{rate:.9g}"), -float(own.rates @ own.chances)

    return line[max(range(len(line)), key=promise)]


def _rough_rates(problem: Problem) -> Floats:
    return problem.plant.throughputs(greedy_loads(problem, rough=True))
