"""The sheet Changes, and the words on Results about how a plan differs from the one before."""

from collections.abc import Sequence

import numpy as np

from mss_xl.analysis.replanning.changes import Lateness, lateness_changes, released_rows
from mss_xl.analysis.replanning.keeping import WORTH_A_NEW_PLAN
from mss_xl.analysis.wording import counted
from mss_xl.model.outlook import plans_for_breakdowns
from mss_xl.model.past import Balance
from mss_xl.model.plan import Plan
from mss_xl.workbook.drawing import ResultSheet
from mss_xl.workbook.report.figures import money
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.text_size import fitting_width

CHANGES = "Changes"


def changes_text(plan: Plan, last_cost: float | None) -> str:
    """How a plan differs from the one before, in words.

    Empty where there is nothing to compare the plan with.
    """
    if plan.problem.stability.applies:
        return " ".join(
            filter(None, [_since_release(plan, f": see {CHANGES}"), _cost(plan, last_cost)])
        )
    if plan.is_kept:
        kept = "The input is the same, so the last plan is kept."
        # A plan that allows for breakdowns is dearer than the cheapest one on purpose.
        is_by_cost = not (plan.on_the_mean or plans_for_breakdowns(plan.problem))
        saving = plan.cost_of_staying_close * is_by_cost
        if saving <= WORTH_A_NEW_PLAN * abs(plan.total_cost - plan.unavoidable_cost):
            return kept
        return f"{kept} A plan for {money(saving)} less was seen: raise the Time limit to get one."
    return _cost(plan, last_cost)


def _cost(plan: Plan, last_cost: float | None) -> str:
    if last_cost is None:
        return ""
    if not (more := round(plan.total_cost - last_cost, 2)):
        return "It costs the same as the last plan."
    return f"It costs {money(abs(more))} {'more' if more > 0 else 'less'} than the last plan."


def _since_release(plan: Plan, where: str = "") -> str:
    count, later = len(plan.changes), sum(each.now > each.was for each in _lateness(plan))
    words = ["No lot differs from the released plan."]
    if count:
        words = [f"{counted(count, 'lot')} changed from the released plan{where}."]
    if later:
        words.append(f"{counted(later, 'order')} got later.")
    if extra := round(plan.cost_of_staying_close, 2):
        words.append(f"Staying close costs {money(extra)} more than the best plan seen.")
    else:
        words.append("Staying close costs nothing against the best plan seen.")
    stability = plan.problem.stability
    lot, delay = stability.replanning_cost, stability.delay_cost
    dates = f", and a later order {delay:,.10g} (Delay cost)" * bool(delay)
    words.append(f"A changed lot must save {lot:,.10g} (Replanning cost){dates}.")
    if len(eased := np.flatnonzero(stability.change_prices < lot)):
        first = plan.problem.periods[eased[0]].name
        words.append(f"Lots from {first} on change more easily, as new periods now follow them.")
    return " ".join(words)


def changes_sheet(plan: Plan) -> ResultSheet:
    names = [product.name for product in plan.problem.products]
    page = _page(_since_release(plan), fitting_width(names, 18, 40))
    if changes := plan.changes:
        page.heading("Changed lots")
        page.table(
            [
                *(
                    _texts(key.title(), [c[key] for c in changes])
                    for key in ("product", "route", "period")
                ),
                Column("Was", [change["was"] for change in changes]),
                Column("Now", [change["now"] for change in changes]),
            ]
        )
    if orders := _lateness(plan):
        page.heading("Orders whose lateness has changed", "In days late.")
        page.table(
            [
                _texts("Product", [each.product for each in orders]),
                _texts("Order", [each.order or "" for each in orders]),
                _texts("Due", [str(each.due) for each in orders]),
                Column("Was", [each.was for each in orders]),
                Column("Now", [each.now for each in orders]),
            ]
        )
    if balances := plan.problem.past.balances:
        page.heading("Stock at Plan from", "From the count, by what was released and made since.")
        page.table([_texts("Product", names), *_balance_columns(balances)])
    return page.sheet


def blank_changes() -> ResultSheet:
    """An empty Changes sheet, to take the place of an earlier plan's."""
    return _page("No released plan covers these periods.", 18).sheet


def _page(subtitle: str, name_width: float) -> Page:
    page = Page(CHANGES, columns=9, name_width=name_width, width=13)
    page.sheet.may_be_renamed = True
    page.banner("Changes since the release", subtitle)
    return page


def _lateness(plan: Plan) -> list[Lateness]:
    changes = lateness_changes(plan.deliveries, released_rows(plan.problem))
    return sorted(changes, key=lambda each: each.was - each.now)


def _texts(header: str, values: Sequence[str]) -> Column:
    return Column(header, values, is_text=True)


def _balance_columns(balances: Sequence[Balance]) -> list[Column]:
    return [
        Column(field.replace("_", " ").capitalize(), [getattr(each, field) for each in balances])
        for field in Balance._fields[1:]
    ]
