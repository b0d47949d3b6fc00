"""How a plan was found, and what is proven about it. Nothing here claims more than that."""

import numpy as np

from mss_xl.analysis.service_level import is_reached
from mss_xl.model.outlook import can_fail, plans_for_breakdowns
from mss_xl.model.plan import GAP_NOISE, Plan
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.workbook.report import outlook
from mss_xl.workbook.report.figures import amount, money, percent, rounded_up


def search(plan: Plan) -> str:
    """What another plan could save, how much of that is timing, and why the search ended."""
    return " ".join(filter(None, [_bound(plan), _timing(plan), _ending(plan)]))


def shown_gap(plan: Plan) -> float:
    """The gap as it is shown: rounded up, and 0 where it is only the solver's tolerance."""
    return rounded_up(plan.gap) if plan.gap > GAP_NOISE else 0.0


def gap_in_money(plan: Plan) -> float:
    """The most that another plan could save, rounded up."""
    if not shown_gap(plan):
        return 0.0
    gap = plan.total_cost - plan.lower_bound
    return float(np.ceil(gap)) if gap >= 100 else rounded_up(gap / 100) * 100


def gap_of_avoidable(plan: Plan) -> float:
    """The gap as a share of the cost that a plan can influence."""
    avoidable = abs(plan.total_cost - plan.unavoidable_cost)
    if not shown_gap(plan) or not avoidable:
        return 0.0
    return rounded_up((plan.total_cost - plan.lower_bound) / avoidable)


def proof(plan: Plan) -> str:
    gap = shown_gap(plan)
    among = " for its safety margin" if has_reserves(plan) else ""
    if plans_for_breakdowns(plan.problem) and plan.is_kept:
        return "It is the earlier plan, kept as it was."
    if plans_for_breakdowns(plan.problem):
        aim = "breakdowns" if can_fail(plan.problem) else "the On-time target"
        return f"It is the best plan found for {aim}."
    if plan.status == "optimal" and not gap:
        return f"The plan is proven optimal{among}."
    if not plan.least_shortfall:
        return "A plan that owes less may exist."
    if gap >= 1:
        return "How far the plan is from optimal is not known."
    return f"The plan is at most {percent(gap)} from optimal{among}."


def _ending(plan: Plan) -> str:
    settings = plan.problem.settings
    if plan.ended_by == "gap target":
        return f"The search stopped on reaching the Gap target of {percent(settings.gap_target)}."
    if plan.ended_by == "request":
        return "The search was stopped on request, with the best plan so far."
    is_open = plan.status != "optimal" and not plans_for_breakdowns(plan.problem)
    if plan.ended_by == "time limit":
        advice = " More time may find a better plan, or a closer bound." * is_open
        return f"The search stopped at the Time limit of {settings.time_limit:g} s.{advice}"
    if plan.method == "three-phase":
        return "The three-phase method ran to its end."
    return "The search ran to its end."


def _bound(plan: Plan) -> str:
    if plan.lower_bound <= 0 < plan.total_cost:
        return "No lower bound on the cost is proven."
    conditions = []
    if plan.problem.settings.meet_all_demand:
        owes_nothing = (
            "owes nothing at the end"
            if plan.problem.arrays.may_give_up.any()
            else "meets all demand"
        )
        conditions.append("owes no more at the end" if plan.unmet else owes_nothing)
    if has_reserves(plan):
        conditions.append("keeps the same margin")
    plans = f"No plan that {' and '.join(conditions)}" if conditions else "No plan"
    if not shown_gap(plan):
        return f"{plans} costs less."
    text = f"{plans} can be more than {money(gap_in_money(plan))} cheaper."
    if plan.unavoidable_cost:
        share = percent(gap_of_avoidable(plan))
        text += f" That is {share} of the cost that a plan can influence."
    return text


def saving_text(plan: Plan) -> str:
    if plans_for_breakdowns(plan.problem):
        return "The aim is not the least planned cost, so the three-phase plan is no measure."
    if plan.is_kept or plan.problem.stability.applies:
        return "The plan follows an earlier one, so the three-phase plan is no measure."
    if plan.method == "three-phase":
        advice = " Optimize would look for a better plan." * (plan.status != "optimal")
        return f"Method is Three-phase, so there is nothing to compare with.{advice}"
    if (start := plan.three_phase) is None:
        return "When the search ended, the three-phase method had no plan to compare with."
    saving = start.costs.total - plan.total_cost
    if _owes_more(start, plan.schedule):
        cost = f"costs {money(abs(saving))} {'less' if saving >= 0 else 'more'}"
        return (
            f"The three-phase plan has a larger shortfall: it owes {_owed(start)} units at the "
            f"end, and this plan {_owed(plan.schedule)}. That comes first. This plan {cost}."
        )
    if saving <= GAP_NOISE * plan.total_cost:
        return "Optimize found nothing cheaper than the three-phase plan."
    return f"It costs {money(saving)} less than the three-phase plan ({money(start.costs.total)})."


def safety(plan: Plan) -> str:
    problem, level, mean = plan.problem, plan.problem.settings.service_level, plan.on_the_mean
    if not can_fail(problem):
        return "The capacity is certain."
    if level is not None and mean is not None:
        return f"{_service_level(plan, level, mean)} {outlook.basis(plan)}"
    if plans_for_breakdowns(problem):
        return f"The plan allows for breakdowns. {outlook.basis(plan)}"
    return (
        "The plan counts on average capacity, so a full period falls short up to about half the "
        f"time. {outlook.basis(plan)}"
    )


def _service_level(plan: Plan, level: float, mean: Schedule) -> str:
    aim = f"The Service level of {percent(level)}"
    if not is_reached(plan):
        aim += " is not reached in every period: see the warnings. The attempt"
    elif not has_reserves(plan):
        return f"{aim} is reached without holding capacity back, so it costs nothing."
    extra = plan.total_cost - mean.costs.total
    difference = f"{money(abs(extra))} {'more' if extra >= 0 else 'less'}" if extra else "no more"
    text = f"{aim} costs {difference} than the best plan found on mean capacity"
    if _owes_more(plan.schedule, mean):
        text += f", and leaves {_owed(plan.schedule)} units owed at the end, not {_owed(mean)}"
    if plan.ended_by in ("time limit", "request"):
        text += "; a longer search may find the difference larger or smaller"
    return (
        f"{text}. The bound covers the plans that hold back the same share of each period's "
        "capacity. It doesn't prove that there is no cheaper way to be this safe."
    )


def has_reserves(plan: Plan) -> bool:
    return bool((plan.problem.capacity.usable_share < 1).any())


def _owes_more(first: Schedule, second: Schedule) -> bool:
    return first.shortfall > second.shortfall + shortfall_tolerance(second.shortfall)


def _owed(schedule: Schedule) -> str:
    return amount(float(schedule.backorders[:, -1].sum()))


def _timing(plan: Plan) -> str:
    """A sentence on how much of the gap is the cost of timing the period totals."""
    if plan.rough_cut_cost is None or not shown_gap(plan):
        return ""
    timing = min(plan.total_cost - plan.rough_cut_cost, gap_in_money(plan))
    if timing <= GAP_NOISE * plan.total_cost:
        return "None of that gap is timing: no cheaper totals by period were found."
    return (
        f"Of that gap, {money(timing)} is timing: totals by period that ignore the clock and the "
        f"order of runs cost {money(plan.rough_cut_cost)}, but a line may not be able to run them."
    )
