"""What to expect of a plan when machines break at random: its sentences, and its table."""

import numpy as np

from mss_xl.analysis.wording import counted
from mss_xl.model.outlook import (
    Outlook,
    can_fail,
    missed_targets,
    on_time_targets,
    outlook_or_plan,
    overall,
    planned_on_time,
    plans_for_breakdowns,
    share_text,
)
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.workbook.drawing import Style
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, about, listed
from mss_xl.workbook.report.page import Column, Page

_WORRYING = 0.95
"""An expected on-time share below this turns the verdict yellow."""
_NOTABLE = 0.0005
"""Of demand, or of the cost. Less is not worth planning for."""
_ROUGH_MARGIN = 0.002


def expectation(plan: Plan) -> str:
    """What to expect when machines break, in words for the verdict.

    Empty where no machine can fail, and there is no On-time target.
    """
    problem, outlook = plan.problem, plan.outlook
    if outlook is None:
        unknown = "These figures leave out breakdowns: there are too many to simulate in time."
        return unknown if can_fail(problem) else _targets(plan)
    extra = outlook.expected_cost - plan.total_cost
    cost = "about the planned cost"
    if abs(extra) > outlook.cost_margin + 1e-9 * abs(plan.total_cost):
        more = "more" if extra > 0 else "less"
        cost = f"about {about(abs(extra), outlook.cost_margin)} {more} in cost"
    text = f"With the usual breakdowns, expect {_on_time(plan, outlook)} on time, and {cost}."
    return f"{text} {_targets(plan)}".rstrip()


def advice(plan: Plan) -> str:
    """The setting that would guard against breakdowns, where they cost or delay enough."""
    problem, outlook = plan.problem, plan.outlook
    if outlook is None or on_time_targets(problem).any():
        return ""
    extra = outlook.expected_cost - plan.total_cost - outlook.cost_margin
    if extra > _NOTABLE * abs(plan.total_cost) and not plans_for_breakdowns(problem):
        return 'Set "Plan for" to Breakdowns, for a plan that holds stock and slack against them.'
    planned = overall(problem, planned_on_time(problem, plan.schedule))
    is_later = planned - overall(problem, outlook.on_time) > _NOTABLE
    return "Set an On-time target, to deliver more on time despite breakdowns." * is_later


def look(problem: Problem, schedule: Schedule, outlook: Outlook | None) -> Style:
    """The colour of a verdict, on every sheet alike."""
    if schedule.backorders[:, -1].any():
        return theme.BAD
    expected = outlook_or_plan(problem, schedule, outlook)
    is_worrying = overall(problem, expected.on_time) < _WORRYING
    if on_time_targets(problem).any():
        is_worrying = bool(missed_targets(problem, expected).any())
    is_overdue = any(
        map(problem.order_book.is_overdue, {o.due: o for o in problem.orders}.values())
    )
    falls_short = is_overdue or schedule.late.any() or schedule.decisions.lost.any()
    return theme.CAUTION if is_worrying or falls_short else theme.GOOD


def basis(plan: Plan) -> str:
    """What the expected figures rest on, and what planning for breakdowns has gained."""
    problem, outlook = plan.problem, plan.outlook
    if outlook is None:
        return "Simulate shows what to expect, or a longer Time limit does."
    means = f"Expected figures are means of {counted(outlook.replays, 'replay')} of the plan."
    if not plans_for_breakdowns(problem):
        return means
    text = f"Expect a cost of about {about(outlook.expected_cost, outlook.cost_margin)} in all."
    if (mean := outlook.on_the_mean) and mean.expected_cost == outlook.expected_cost:
        text += " No plan was found that does better than the one on average capacity."
    elif mean:
        text += (
            f" The plan on average capacity would come to about "
            f"{about(mean.expected_cost, mean.cost_margin)}, with "
            f"{_on_time(plan, mean)} on time."
        )
    return (
        f"{text} {means} Expected cost is searched, not proven. The bound and the gap are about "
        "the planned cost, which a plan for breakdowns raises on purpose."
    )


def draw_on_time(page: Page, plan: Plan) -> None:
    """Draw each product's share on time, the worst first."""
    problem, outlook = plan.problem, _outlook(plan)
    targets = on_time_targets(problem)
    order = np.argsort(outlook.on_time, kind="stable")
    order = order[problem.arrays.demand.sum(axis=1)[order] > 0]
    if not (order.size and (plan.outlook or targets.any())):
        return
    shares = {"As planned": planned_on_time(problem, plan.schedule), "Expected": outlook.on_time}
    margins = np.broadcast_to(outlook.on_time_margin, targets.shape)
    columns = [
        Column("Product", [problem.products[p].name for p in order], is_text=True),
        *(Column(header, row[order].tolist(), PERCENT) for header, row in shares.items()),
        Column("±", margins[order].tolist(), PERCENT),
    ]
    if targets.any():
        columns.append(Column("Target", [t or "–" for t in targets[order].tolist()], PERCENT))
    hint = "The share of each product's demand that is delivered on time. ± is the sampling error."
    rows = page.listing("On time, with breakdowns", hint, columns)
    for row in np.flatnonzero(missed_targets(problem, outlook)[order]).tolist():
        page.restyle(rows[row], 3, **theme.LATE)


def _outlook(plan: Plan) -> Outlook:
    return outlook_or_plan(plan.problem, plan.schedule, plan.outlook)


def _on_time(plan: Plan, outlook: Outlook) -> str:
    """The share on time as text, with a decimal only where the replays can tell it."""
    is_rough = np.max(outlook.on_time_margin) > _ROUGH_MARGIN
    return share_text(overall(plan.problem, outlook.on_time), decimals=0 if is_rough else 1)


def _targets(plan: Plan) -> str:
    problem, outlook = plan.problem, _outlook(plan)
    shares, targets = outlook.on_time, on_time_targets(problem)
    if not targets.any():
        return ""
    missed = np.flatnonzero(missed_targets(problem, outlook)).tolist()
    if names := [f"{problem.products[p].name} ({share_text(shares[p])})" for p in missed]:
        return f"The On-time target is not reached for {listed(names)}: see the warnings."
    is_close = bool((shares < targets - 1e-9).any())
    return f"Every On-time target is met{', within sampling error' * is_close}."
