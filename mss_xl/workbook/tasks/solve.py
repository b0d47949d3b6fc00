"""Plans, and draws the plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mss_xl.analysis.explanation import Explanation, explain
from mss_xl.analysis.explanation.wording import reason_text
from mss_xl.analysis.planner import solve
from mss_xl.model.monitor import Monitor
from mss_xl.model.plan import Plan
from mss_xl.workbook.cells import Cells, Sheet
from mss_xl.workbook.drawing import Area, ResultSheet
from mss_xl.workbook.fitting.breakdowns import unobserved_load_warnings
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.reading.limits import collector_paused
from mss_xl.workbook.reading.problem import read_input
from mss_xl.workbook.replanning.changes_sheet import blank_changes, changes_sheet, changes_text
from mss_xl.workbook.report import stored, theme
from mss_xl.workbook.report.freshness import add_checks
from mss_xl.workbook.report.gantt import GANTT, gantt_sheet
from mss_xl.workbook.report.last_demand import DemandSource
from mss_xl.workbook.report.line_plan import (
    LINE_PLAN,
    NOT_A_SCHEDULE,
    line_plan_sheet,
    needs_line_plan,
)
from mss_xl.workbook.report.orders import orders_sheet
from mss_xl.workbook.report.record import RECORD
from mss_xl.workbook.report.results import RESULTS, results_sheet
from mss_xl.workbook.report.schedule import SCHEDULE, schedule_sheet
from mss_xl.workbook.report.tables import (
    loads_sheet,
    production_sheet,
    purchases_sheet,
    purchases_table,
)
from mss_xl.workbook.report.timetable import timetable
from mss_xl.workbook.report.verdict import verdict
from mss_xl.workbook.report.watched import checks
from mss_xl.workbook.tasks.check import NO_OVERRIDES, checked_problem

ALSO_READS = (RECORD,)
WRITES = (RESULTS, *stored.SHEETS)
"""Always. A factory's further sheets take other names if the user has sheets of theirs."""


def run(
    cells: Cells,
    monitor: Monitor,
    *,
    overrides: Mapping[str, Any] = NO_OVERRIDES,
    demand: Sheet | None = None,
) -> Outcome:
    """Read, check and solve, and give the result sheets."""
    monitor = replace(monitor, began=monitor.start_time())
    problem, source = checked_problem(cells, overrides, demand)
    plan = solve(problem, monitor, initial=stored.last_plan(cells))
    unobserved = unobserved_load_warnings(cells, problem, plan.schedule.loads)
    plan = replace(plan, warnings=(*plan.warnings, *unobserved))
    return outcome_of(plan, cells, source, stored.last_cost(cells, problem))


@collector_paused()
def outcome_of(
    plan: Plan,
    cells: Cells | None,
    source: DemandSource | None = None,
    last_cost: float | None = None,
) -> Outcome:
    """The result sheets of a plan. `last_cost` is that of the plan before it.

    `cells` are what it was made from, or None for a workbook that doesn't hold its inputs.
    """
    source = source or DemandSource()
    record = stored.plan_record(plan, source)
    is_unchanged = None
    if cells is not None:
        readings = source.readings or read_input(source.put_into(cells)).readings
        is_unchanged = add_checks(record, checks(cells, readings))
    explanation = explain(plan)
    words, entries, problem = (
        verdict(plan, explanation, changes_text(plan, last_cost), source.remark),
        timetable(plan),
        plan.problem,
    )
    sheets = [changes_sheet(plan)] if problem.stability.applies else []
    sheets.append(orders_sheet(plan, explanation))
    if not problem.settings.rough_cut:
        sheets += gantt_sheet(plan, entries, is_unchanged), schedule_sheet(plan, entries)
    line_rows: dict[str, int] = {}
    if needs_line_plan(problem):
        line_plan, line_rows = line_plan_sheet(plan, entries, is_unchanged)
        sheets.append(line_plan)
    if problem.routing.is_bought.any():
        sheets.append(purchases_sheet(plan))
    results = results_sheet(plan, explanation, words, is_unchanged, source.title, line_rows)
    blanks = [_blank(name, NOT_A_SCHEDULE) for name in (GANTT, SCHEDULE)]
    blanks.append(_blank(LINE_PLAN, "The latest plan has no routes, so it needs no Line plan."))
    return Outcome(
        words.summary,
        plan.to_dict() | _explained(explanation),
        [results, *sheets, production_sheet(plan), loads_sheet(plan), record],
        warnings=plan.warnings,
        blanks=[*blanks, purchases_table(), blank_changes()],
    )


def _blank(name: str, reason: str) -> ResultSheet:
    """An empty sheet to replace an earlier plan's, so that nobody works to that."""
    return ResultSheet(name, [[reason]], [(Area(1, 1, 1, 1), theme.HEADING)], may_be_renamed=True)


def _explained(explanation: Explanation) -> dict[str, Any]:
    """What --json says of the bottleneck, and of why demand is late or given up."""
    causes = [
        {
            "product": delay.product,
            "from": delay.first,
            "to": delay.last,
            "units": delay.most,
            "given_up": delay.is_given_up,
            "reason": reason_text(delay),
        }
        for delay in (*explanation.delays, *explanation.given_up)
    ]
    return {"bottleneck": explanation.bottleneck.line, "causes": causes}
