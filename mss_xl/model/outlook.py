"""What to expect of a plan when machines break at random."""

from dataclasses import dataclass

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Flags, or_else, ratio
from mss_xl.model.schedule import Schedule
from mss_xl.plant.failure import Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a plan does on average in replays with random breakdowns.

    A margin is ± at 95% confidence.
    """

    expected_cost: float
    on_time: Floats
    """By product: the share of its demand that is delivered by the day on which it is due."""
    cost_margin: float = 0.0
    on_time_margin: Floats | float = 0.0
    replays: int = 0
    order_on_time: Floats | None = None
    """For each of the plan's `deliveries`: the chance that all of it is on time."""
    on_the_mean: "Outlook | None" = None
    """For a plan that allows for breakdowns: the outlook of the plan on average capacity."""
    common_costs: Floats | None = None
    """Among plans that are compared on common random numbers: the cost of each replay."""


def can_fail(problem: Problem) -> bool:
    return any(machine.k > 0 for machine in problem.machines)


def plans_for_breakdowns(problem: Problem) -> bool:
    """Whether the aim is the least expected cost. An On-time target implies that."""
    is_asked = problem.settings.plan_for == "breakdowns" and can_fail(problem)
    return is_asked or bool(on_time_targets(problem).any())


def on_time_targets(problem: Problem) -> Floats:
    """By product: its On-time target, or 0 where it has no target or no demand."""
    own = [product.on_time_target for product in problem.products]
    return or_else(own, problem.settings.on_time_target, 0) * problem.arrays.demand.any(axis=1)


def missed_targets(problem: Problem, outlook: Outlook) -> Flags:
    """By product: whether it misses its On-time target by more than sampling error."""
    return outlook.on_time + outlook.on_time_margin < on_time_targets(problem) - 1e-9


def planned_late(problem: Problem, schedule: Schedule) -> Floats:
    """By product and period: the demand that misses its day, or is given up."""
    return np.minimum(schedule.late + schedule.decisions.lost, problem.arrays.demand)


def planned_on_time(problem: Problem, schedule: Schedule) -> Floats:
    """By product: the share of its demand that is on time, if all goes to plan."""
    return 1 - ratio(planned_late(problem, schedule).sum(axis=1), problem.arrays.demand.sum(axis=1))


def outlook_or_plan(problem: Problem, schedule: Schedule, outlook: Outlook | None) -> Outlook:
    """The outlook or, without one, that of everything going to plan."""
    return outlook or Outlook(schedule.costs.total, planned_on_time(problem, schedule))


def share_text(share: float, decimals: int = 1) -> str:
    """A share as a percentage, which is never 100% for what is less."""
    if share > 1 - 1e-12:
        return "100%"
    decimals = max(decimals, share > 0.985)
    return f"{min(share, 1 - 0.1 ** (decimals + 2)):.{decimals:d}%}"


def overall(problem: Problem, on_time: Floats) -> float:
    """The share of all units that is on time, from each product's."""
    demand = problem.arrays.demand.sum(axis=1)
    return float(1 - ratio((1 - on_time) @ demand, demand.sum()))
