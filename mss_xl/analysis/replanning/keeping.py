"""When the plan that a solve started from is kept."""

import math
import time
from dataclasses import replace

import numpy as np

from mss_xl.analysis.replanning.start import Start
from mss_xl.analysis.simulation.forecast import forecast
from mss_xl.model.costs import lowest_conceivable_cost, unavoidable_cost
from mss_xl.model.evaluate import evaluate
from mss_xl.model.outlook import missed_targets
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.scheduling import dispatched

WORTH_A_NEW_PLAN = 0.005
"""Of the cost that a plan can influence: what a new plan for unchanged input must save."""
BEYOND_LUCK = 0.05
"""The share that a new plan must save if the Time limit and Gap target are unchanged too."""


def kept_unless_beaten(plan: Plan, problem: Problem, start: Start, seconds: float) -> Plan:
    """The plan that the solve started from, unless the new one is clearly better.

    `start` still holds, and `plan` is what the search found. With `seconds` for simulating them,
    the two are compared by their expected costs.
    """
    old = start.schedule
    if plan.problem.reserves != problem.reserves:  # a Service level has held capacity back
        slower = evaluate(plan.problem, dispatched(plan.problem, old.decisions))
        if not slower.violations and np.allclose(slower.decisions.lots, old.decisions.lots):
            old = slower
        else:
            plan = replace(plan, problem=problem, lower_bound=lowest_conceivable_cost(problem))
            plan = replace(plan, schedule=evaluate(problem, plan.schedule.decisions))
    share = BEYOND_LUCK if start.is_searched else WORTH_A_NEW_PLAN
    if start.is_released or not _is_worth_changing(plan, old, share, seconds):
        return _with_schedule(plan, old)
    return plan


def _is_worth_changing(plan: Plan, old: Schedule, share: float, seconds: float) -> bool:
    problem, new = plan.problem, plan.schedule
    saving = old.costs.total - new.costs.total
    deadline = time.monotonic() + seconds
    outlook = seconds and forecast(problem, new, seconds, on_the_mean=old, deadline=deadline)
    if outlook and (before := outlook.on_the_mean):
        if missed_targets(problem, outlook).sum() < missed_targets(problem, before).sum():
            return True
        noise = math.hypot(outlook.cost_margin, before.cost_margin)
        saving = before.expected_cost - outlook.expected_cost - noise
    elif abs(new.shortfall - old.shortfall) > shortfall_tolerance(old.shortfall):
        saving = math.copysign(math.inf, old.shortfall - new.shortfall)
    if not math.isclose(new.unkept, old.unkept):
        return new.unkept < old.unkept
    influenced = abs(old.costs.total - unavoidable_cost(problem, old.shortfall))
    least = share * influenced + 1e-9 * abs(old.costs.total)
    return saving + old.changes_cost - new.changes_cost > least


def _with_schedule(plan: Plan, old: Schedule) -> Plan:
    """What the search has proven holds for plans that fall short by no more than its own."""
    found = plan.schedule
    covers = old.shortfall <= found.shortfall + shortfall_tolerance(found.shortfall)
    bound = plan.lower_bound if covers else lowest_conceivable_cost(plan.problem)
    seen = plan.total_cost if plan.least_cost_seen is None else plan.least_cost_seen
    return replace(
        plan,
        schedule=old,
        lower_bound=min(bound, old.costs.total),
        least_shortfall=(plan.least_shortfall and covers) or not old.shortfall,
        least_cost_seen=min(seen, old.costs.total),
        is_kept=True,
    )
