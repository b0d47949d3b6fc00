"""What a specialist would try on a factory: the direct MILP, and fix-and-optimize on it."""

import itertools
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.factory_milp import DirectMilp
from mss_xl import Problem
from tests.factories.checker import Audit

SHORTFALL_PENALTY = 100
"""Under Meet all demand, how many times its weight each unit of shortfall adds to the objective."""

SUBPROBLEM_SECONDS = 3


@dataclass(frozen=True)
class Result:
    """A plan as the independent checker prices it. `broken` names the rules that it breaks."""

    cost: float
    shortfall: float
    broken: frozenset[str]
    bound: float | None = None


def checked(problem: Problem, plan: dict, bound: float | None = None) -> Result:
    audit = Audit(problem, plan, tolerance=1e-4)
    return Result(audit.cost, audit.shortfall, frozenset(audit.broken), bound)


def direct(problem: Problem, seconds: float) -> Result | None:
    """The best plan that HiGHS finds in this time, on one core. None if it finds none."""
    model = _model(problem)
    if (values := _run(model, seconds)) is None:
        return None
    bound = model.highs.getInfo().mip_dual_bound
    result = checked(problem, model.plan(model.polished(values)))
    # With a shortfall, the solver's bound includes the penalty.
    return replace(result, bound=None if result.shortfall > 1e-6 else bound)


def fix_and_optimize(problem: Problem, seconds: float, seed: int = 0) -> Result | None:
    """From the direct MILP's early plan, frees a few periods, lines or products at a time.

    Lots need not be whole units, which makes it faster and its plans slightly too cheap.
    """
    problem = replace(problem, settings=replace(problem.settings, whole_units=False))
    model = _model(problem)
    deadline, highs = time.monotonic() + seconds, model.highs
    best = _run(model, seconds / 20)
    if best is None:
        highs.setOptionValue("mip_max_improving_sols", 1)
        best = _run(model, deadline - time.monotonic())
        highs.setOptionValue("mip_max_improving_sols", 2**31 - 1)
    if best is None:
        return None
    lowest, everything = highs.getInfo().objective_function_value, np.arange(len(best))
    for free in _neighbourhoods(model, random.Random(seed)):
        if (left := deadline - time.monotonic()) <= 0:
            break
        model.fix_integers(best, free)
        highs.setSolution(len(best), everything, best)
        values = _run(model, min(left, SUBPROBLEM_SECONDS))
        if values is not None and (objective := highs.getInfo().objective_function_value) < lowest:
            best, lowest = values, objective
    return checked(problem, model.plan(model.polished(best)))


def _model(problem: Problem) -> DirectMilp:
    model = DirectMilp(problem)
    model.aim_at(cost=1, shortfall=SHORTFALL_PENALTY)
    return model


def _run(model: DirectMilp, seconds: float) -> np.ndarray | None:
    model.highs.setOptionValue("time_limit", max(seconds, 0.01))
    model.highs.run()
    return model.solution()


def _neighbourhoods(model: DirectMilp, dice: random.Random) -> Iterator[list[int]]:
    """The integer columns to free, in endless rounds. Every other round frees more at a time."""
    layout, owners = model.layout, model.owners.items()
    for width in itertools.cycle((2, 3)):
        for first in range(max(len(layout.periods) - width, 0) + 1):
            yield [c for c, owner in owners if owner.period in range(first, first + width)]
        for lines in _groups(dice, layout.lines, width - 1):
            yield [c for c, owner in owners if not lines.isdisjoint(owner.lines)]
        for names in _groups(dice, list(layout.products), 2 * width):
            yield [c for c, owner in owners if owner.product in names]


def _groups(dice: random.Random, names: list[str], size: int) -> list[set[str]]:
    shuffled = dice.sample(names, len(names))
    return [set(shuffled[first : first + size]) for first in range(0, len(names), size)]
