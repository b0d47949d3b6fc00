"""Lists of load settings for a solver to choose from: all there are, or some near a schedule."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.rules.loads import Choice, LoadOptions, repair_limits
from mss_xl.model.schedule import Schedule
from mss_xl.planning.rates.periods import period_kinds
from mss_xl.plant.failure import Floats
from mss_xl.plant.response import Response

CAUTION = 0.03
"""With stages in series, machines' effects on G only nearly add up. Each is put this much lower."""


def option_count(problem: Problem) -> int:
    return sum(
        len(kind.periods) * math.prod(len(kind.options[m]) for m in group)
        for kind in period_kinds(problem)
        for group in independent_groups(problem)
    )


def all_options(problem: Problem) -> LoadOptions:
    """Options with every allowed load setting, so that the program is the whole problem."""
    choices = [
        choice._replace(periods=[t]) for choice in all_settings(problem) for t in choice.periods
    ]
    stopped = np.zeros(problem.arrays.fixed_load.shape)
    return LoadOptions(stopped, np.zeros(problem.capacity.length.shape), choices)


def all_settings(problem: Problem) -> Iterator[Choice]:
    """All load settings of each independent group and kind of period, with their rates."""
    plant = problem.plant
    for kind, group in itertools.product(period_kinds(problem), independent_groups(problem)):
        settings = np.array(list(itertools.product(*(kind.options[m] for m in group))))
        loads = np.zeros((len(settings), len(plant.machines)))
        loads[:, group] = settings
        others_need = kind.least_need - sum(kind.repair[m].min() for m in group)
        fits = plant.repair_needs(loads).sum(axis=1) + others_need <= kind.limit * (1 + 1e-14)
        rates = plant.throughputs(loads[fits].T)[:, None]
        yield Choice(plant.line_of[group[0]], group, kind.periods, settings[fits], rates)


def independent_groups(problem: Problem) -> list[list[int]]:
    """The groups of machines that must be set together, as their outputs don't add up."""
    groups = []
    for line in problem.plant.layout:
        machines = np.concatenate(line).tolist()
        groups += [machines] if len(line) > 1 else [[m] for m in machines]
    return groups


def nearest_loads(problem: Problem, machine: int, outputs: Floats) -> Floats:
    """A machine's allowed loads that come nearest to these outputs.

    Of two loads with like output, the lower is taken, since it needs less repair.
    """
    allowed = problem.arrays.allowed_loads[machine]
    miss = np.abs(problem.machines[machine].output(allowed) - outputs[:, None])
    return allowed[np.argmax(miss <= miss.min(axis=1, keepdims=True) + 1e-9, axis=1)]


def nearby_options(
    problem: Problem, outputs: Floats, changed: np.ndarray, width: int
) -> LoadOptions:
    """The loads up to `width` steps from these outputs, each kept until the next change."""
    data, plant, base = problem.arrays, problem.plant, np.zeros(outputs.shape)
    runs, in_series = [], not plant.is_parallel
    for m, allowed in enumerate(data.allowed_loads):
        given = np.append(data.current_load[m], data.fixed_load[m])
        for run in np.split(np.arange(len(given)), np.flatnonzero(changed[m]) + 1):
            if not len(periods := run[run > 0] - 1):
                continue
            loads = middle = np.unique(given[run][~np.isnan(given[run])])[:1]
            if not len(loads):
                middle = nearest_loads(problem, m, outputs[m, periods].mean(keepdims=True))
                level = np.searchsorted(allowed, middle[0])
                loads = allowed[max(0, level - width) : level + width + 1]
            base[m, periods] = middle * in_series
            runs.append((m, periods, loads))

    response, choices, caution = Response(plant), [], CAUTION * in_series
    for m, periods, loads in runs:
        gains = response.gains_by_period(base[:, periods], m, loads).T
        gains = gains - caution * np.abs(gains)
        choices.append(Choice(plant.line_of[m], [m], periods.tolist(), loads[:, None], gains))
    return LoadOptions(base, plant.line_throughputs(base), choices, changes_are_settled=True)


def group_options(
    problem: Problem,
    schedule: Schedule,
    tried: dict[int, Floats],
    periods: Sequence[int],
    response: Response,
) -> LoadOptions:
    """Options in which a few machines take any mix of `tried` and present loads, in `periods`."""
    data, plant, choices = problem.arrays, problem.plant, []
    lines = sorted({int(plant.line_of[m]) for m in tried})
    limits = np.maximum(repair_limits(problem), schedule.repair) if len(lines) == 1 else None
    for line, t in itertools.product(lines, periods):
        group, present = [m for m in tried if plant.line_of[m] == line], schedule.loads[:, t]
        lists = [
            np.union1d(tried[m], present[m]) if np.isnan(data.fixed_load[m, t]) else present[[m]]
            for m in group
        ]
        settings = np.array(list(itertools.product(*lists)))
        loads = np.tile(present, (len(settings), 1))
        loads[:, group] = settings
        gains = _gains(response, present, group, lists)
        fits = plant.repair_needs(loads).sum(axis=1) <= (np.inf if limits is None else limits[t])
        choices.append(Choice(line, group, [t], settings[fits], gains[fits, None]))
    return LoadOptions(schedule.loads, schedule.lines.throughput, choices)


def _gains(response: Response, loads: Floats, group: list[int], lists: list[Floats]) -> Floats:
    """What each combination adds to G, with the last machine's load varying fastest."""
    gains = response.gains(loads, group[0], lists[0])
    if len(group) == 1:
        return gains
    tried, further = loads.copy(), []
    for load, gain in zip(lists[0], gains, strict=True):
        tried[group[0]] = load
        further.append(gain + _gains(response, tried, group[1:], lists[1:]))
    return np.concatenate(further)
