"""The highest rate of each period: the best loads found, and a ceiling that none can pass."""

from typing import NamedTuple

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.planning.parameters import DEFAULTS, Parameters
from mss_xl.planning.rates.ceiling import line_ceiling
from mss_xl.planning.rates.greedy import gains_of, greedy_loads, outputs_of
from mss_xl.planning.rates.periods import PeriodKind, period_kinds
from mss_xl.planning.rates.safe_ceiling import safe_ceilings
from mss_xl.plant.failure import Floats
from mss_xl.plant.knapsack import Options, pack
from mss_xl.plant.plant import Plant
from mss_xl.plant.response import Response

QUICK = 0.1
"""An effort that gives exact ceilings for a small plant."""


class HighestRates(NamedTuple):
    loads: Floats
    ceilings: Floats


def highest_rates(
    problem: Problem, effort: float, parameters: Parameters = DEFAULTS
) -> HighestRates:
    """The best loads found, and ceilings by line and period, each with all spare repairs.

    `effort` goes into the ceilings of lines with stages in series; 0 leaves them rough.
    """
    plant, kinds = problem.plant, period_kinds(problem)
    loads, ceilings = greedy_loads(problem), safe_ceilings(problem)
    for line in range(len(ceilings)):
        machines = np.flatnonzero(plant.line_of == line).tolist()
        part = Plant([plant.machines[m] for m in machines])
        if all(len(problem.arrays.allowed_loads[m]) == 1 for m in machines):
            ceilings[line] = part.throughputs(loads[machines])
            continue
        for kind in kinds:
            own, start = kind.for_machines(machines), loads[machines, kind.periods[0]]
            levels, ceiling = _highest(
                part, own, start, effort, len(kinds) * len(ceilings), parameters
            )
            ceilings[line, kind.periods] = np.minimum(ceilings[line, kind.periods], ceiling)
            if len(ceilings) == 1:
                loads[:, kind.periods] = own.loads(levels)[:, None]
    return HighestRates(loads, np.maximum(ceilings, plant.line_throughputs(loads)))


def _highest(
    plant: Plant,
    kind: PeriodKind,
    start: Floats,
    effort: float,
    searches: int,
    parameters: Parameters,
) -> tuple[np.ndarray, float]:
    """The best levels found and a ceiling, in one of this many `searches` that share the effort."""
    if plant.is_parallel:
        parts = list(map(Options, kind.repair, outputs_of(plant, kind)))
        return pack(parts, kind.limit, most_states=max(100, 4000 // searches))
    levels = np.array(list(map(np.searchsorted, kind.options, start)))
    levels, ceiling = _climb(plant, kind, levels, rounds=3 + 40 // searches), np.inf
    if effort:
        known = plant.throughput(kind.loads(levels))
        ceiling, hint = line_ceiling(plant, kind, known, effort / searches, parameters)
        if kind.need(hint) <= kind.limit:
            hint = _climb(plant, kind, hint, rounds=40 // searches)
            levels = hint if plant.throughput(kind.loads(hint)) > known else levels
    return levels, ceiling


def _climb(plant: Plant, kind: PeriodKind, levels: np.ndarray, rounds: int) -> np.ndarray:
    """Share out the repair limit as if machines' effects added up, in ever shorter steps."""
    response = Response(plant)
    rate, reach = plant.throughput(kind.loads(levels)), max(map(len, kind.options)) // 4 + 1
    gains = gains_of(response, kind, levels)
    for _ in range(rounds):
        lowest = (levels - reach).clip(0)
        windows = [slice(low, level + reach + 1) for low, level in zip(lowest, levels, strict=True)]
        parts = [
            Options(r[near], g[near])
            for r, g, near in zip(kind.repair, gains, windows, strict=True)
        ]
        tried = lowest + pack(parts, kind.limit, most_states=200).chosen
        tried_rate = plant.throughput(kind.loads(tried))
        if tried_rate > rate * (1 + 1e-12) and kind.need(tried) <= kind.limit:
            levels, rate, gains = tried, tried_rate, gains_of(response, kind, tried)
        elif not (reach := reach // 2):
            break
    return levels
