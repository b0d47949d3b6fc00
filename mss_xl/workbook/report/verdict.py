"""What a plan comes to, as answers to a manager's questions."""

from typing import NamedTuple

import numpy as np

from mss_xl.analysis.explanation import Delay, Explanation
from mss_xl.analysis.explanation.wording import bottleneck_text, limit_text, reason_text
from mss_xl.analysis.wording import counted
from mss_xl.model.deliveries import NEVER
from mss_xl.model.orders import UNNAMED
from mss_xl.model.outlook import plans_for_breakdowns
from mss_xl.model.plan import Plan
from mss_xl.workbook.drawing import Style
from mss_xl.workbook.report import outlook, proof
from mss_xl.workbook.report.advice import what_would_help
from mss_xl.workbook.report.as_read import never_failing
from mss_xl.workbook.report.figures import amount, listed, money
from mss_xl.workbook.report.line_plan import NOT_A_SCHEDULE
from mss_xl.workbook.report.orders import chances, is_at_risk, worst_first

_MOST_NAMED = 4


class Verdict(NamedTuple):
    """The words on Results."""

    headline: str
    look: Style
    answers: dict[str, str]
    """For the first page, by their topic."""
    details: dict[str, str]
    """For further down."""
    summary: str
    """For a terminal or a message box."""


def verdict(plan: Plan, explanation: Explanation, changes: str = "", remark: str = "") -> Verdict:
    """The verdict on a plan.

    `changes` says how the plan differs from the one before. `remark` is about its demand.
    """
    problem, delays = plan.problem, _main_delays(plan, explanation)
    causes, delivery = list(map(_cause, delays)), _delivery(plan, explanation)
    rough_cut, expectation = NOT_A_SCHEDULE * problem.settings.rough_cut, outlook.expectation(plan)
    cost, shortages = f"Total cost {money(plan.total_cost)}.", _shortages(plan, explanation)
    limit, helps = bottleneck_text(explanation.bottleneck), what_would_help(plan, explanation)
    answers = {
        "Orders": _paragraphs(
            remark, shortages or _all_on_time(plan), *causes[:1], _least_safe(plan)
        ),
        "The limit": limit if problem.routes else _plant_limit(explanation),
        "Cost": f"{cost} {proof.proof(plan)}",
        "What changed": changes or "There is no earlier plan to compare with.",
        "What would help": _paragraphs(*helps) or "Nothing stands out.",
    }
    search, saving, safety = proof.search(plan), proof.saving_text(plan), proof.safety(plan)
    details = {
        "Search": search,
        "Saving": saving,
        "Breakdowns": _paragraphs(safety, never_failing(problem)),
    }
    is_for_breakdowns = plans_for_breakdowns(problem)
    summary = _paragraphs(
        f"{cost} {delivery} {proof.proof(plan)}",
        rough_cut,
        remark,
        *causes[:1],
        expectation,
        limit if problem.routes else "",
        shortages,
        *causes[1:],
        changes,
        *(helps if delays else [outlook.advice(plan)]),
        search,
        saving if plan.three_phase and not is_for_breakdowns else "",
        safety if plan.on_the_mean or is_for_breakdowns else "",
    )
    headline = _paragraphs(delivery, expectation, rough_cut)
    look = outlook.look(problem, plan.timed, plan.outlook)
    return Verdict(headline, look, answers, details, summary)


def _paragraphs(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def _main_delays(plan: Plan, explanation: Explanation) -> list[Delay]:
    """The largest of what is owed at the end, of what is given up, and of all that is late."""
    last = plan.problem.periods[-1].name
    never_made = [
        delay for delay in explanation.delays if delay.last == last and not delay.is_within_period
    ]
    groups = filter(None, [never_made, explanation.given_up, explanation.delays])
    return list(dict.fromkeys(max(group, key=lambda delay: delay.most) for group in groups))


def _cause(delay: Delay) -> str:
    when = (
        f"in {delay.first}" if delay.first == delay.last else f"from {delay.first} to {delay.last}"
    )
    if delay.is_given_up:
        return f"Demand for {delay.product} is given up {when}. {reason_text(delay)}"
    return f"{delay.product} is late {when}. {reason_text(delay)}"


def _delivery(plan: Plan, explanation: Explanation) -> str:
    orders, late = plan.deliveries, int(plan.deliveries.is_late.sum())
    on_time = "by the end of its period" if plan.problem.settings.rough_cut else "on time"
    count = ""
    if late and plan.problem.orders:
        count = (
            f": {late:,} of {counted(len(orders.late), 'order')} {'are' if late > 1 else 'is'} late"
        )
    if explanation.unmet:
        margin = " with this safety margin" if proof.has_reserves(plan) else ""
        verb = f"can be met{margin}" if explanation.is_unavoidable else "is met"
        return f"Not all demand {verb}{count}."
    if lost := float(plan.schedule.decisions.lost.sum()):
        rest = f"some of the rest is late{count}" if late else f"the rest is met {on_time}"
        return f"Demand for {amount(lost)} unit{'s' * (lost != 1)} is given up, and {rest}."
    if late:
        days = counted(int(orders.days_late.max()), "day")
        by = f", by {'up to ' * (late > 1)}{days}" if count and plan.problem.is_dated else ""
        return f"All demand is met, but some of it late{count}{by}."
    return f"All demand is met {on_time}."


def _all_on_time(plan: Plan) -> str:
    if plan.problem.orders and plan.problem.is_dated and not plan.problem.settings.rough_cut:
        return f"Every order is ready by the end of its day: {len(plan.deliveries.late):,} in all."
    return "Every product is ready by the end of the period in which it is due."


def _shortages(plan: Plan, explanation: Explanation) -> str:
    """What is never delivered, what is given up, and what is late."""
    problem, sentences = plan.problem, []
    if unmet := explanation.unmet:
        parts = [f"{amount(u.units)} of {u.product} (behind since {u.since})" for u in unmet]
        sentences.append(f"Still owed at the end: {listed(parts, _MOST_NAMED)}.")
        if not problem.settings.meet_all_demand:
            sentences.append("Meet all demand is No, so that only pays its backorder cost.")
        elif plan.least_shortfall:
            sentences.append("No plan owes less, counting each unit by its backorder cost.")
        else:
            sentences.append("It is not proven that no plan owes less.")
    if explanation.given_up:
        lost = plan.schedule.decisions.lost.sum(axis=1)
        largest = np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)]
        parts = [f"{amount(lost[p])} of {problem.products[p].name}" for p in largest]
        price = money(plan.costs.lost_sales)
        sentences.append(f"Given up, at a cost of {price}: {listed(parts, _MOST_NAMED)}.")
    orders, worst = plan.deliveries, worst_first(plan)
    late = worst[(orders.is_late & (orders.ready_period != NEVER))[worst]].tolist()
    if late and problem.orders:
        named = [f"{_order(plan, n)}{_days_late(plan, n)}" for n in late[: _MOST_NAMED + 1]]
        parts = [*named, *[""] * (len(late) - len(named))]
    else:
        periods: dict[int, list[str]] = {}
        for n in sorted(late):
            own = periods.setdefault(int(orders.queue.product[n]), [])
            own.append(problem.periods[orders.queue.period[n]].name)
        parts = [
            f"{problem.products[p].name} (in {listed(list(dict.fromkeys(names)))})"
            for p, names in periods.items()
        ]
    if parts:
        sentences.append(f"Late, but delivered in the end: {listed(parts, _MOST_NAMED)}.")
    if overdue := int(orders.is_overdue.sum()):
        verb = "was" if overdue == 1 else "were"
        sentences.append(f"{counted(overdue, 'order')} {verb} overdue before the plan begins.")
    return " ".join(sentences)


def _order(plan: Plan, n: int) -> str:
    """An order's name, such as "SO-12 for Acme", or for demand without one, "Bolt in W3"."""
    problem, orders = plan.problem, plan.deliveries
    product = problem.products[orders.queue.product[n]].name
    order = None if orders.order[n] == UNNAMED else problem.orders[orders.order[n]]
    if order and (order.name or order.customer):
        return f"{order.name or product}{f' for {order.customer}' if order.customer else ''}"
    if order and order.due:
        return f"{product} due on {order.due.day} {order.due:%b}"
    return f"{product} in {problem.periods[orders.queue.period[n]].name}"


def _days_late(plan: Plan, n: int) -> str:
    return f" ({counted(int(plan.deliveries.days_late[n]), 'day')})" * plan.problem.is_dated


def _least_safe(plan: Plan) -> str:
    """A sentence that names the orders at risk, the least safe first."""
    if (shares := chances(plan)) is None:
        return ""
    risky = np.flatnonzero(is_at_risk(plan))
    risky = risky[np.argsort(shares[risky], kind="stable")].tolist()
    named = [f"{_order(plan, n)} ({shares[n]:.0%})" for n in risky[: _MOST_NAMED + 1]]
    parts = listed([*named, *[""] * (len(risky) - len(named))], _MOST_NAMED)
    return f"At risk from breakdowns, with the chance of being on time: {parts}." if risky else ""


def _plant_limit(explanation: Explanation) -> str:
    """What limits a plant without routes, which is one line."""
    limits, full = explanation.limits, explanation.bottleneck.full_periods
    if not full:
        spare = min((limit.spare for limit in limits if not limit.is_closed), default=1)
        return f"The plant is never full: at least {spare:.0%} is spare in every period."
    cause = limit_text(next(each for each in limits if each.is_full and not each.is_closed))
    return f"The plant is full in {listed(full, _MOST_NAMED)}. What limits it in {full[0]}: {cause}"
