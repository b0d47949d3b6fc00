"""The Comparison sheet."""

from collections.abc import Sequence
from dataclasses import MISSING, fields

from mss_xl.analysis.scenarios import Comparison
from mss_xl.analysis.scenarios.case import Case, amount
from mss_xl.analysis.wording import counted
from mss_xl.model.quantities import ratio
from mss_xl.model.schedule import Costs
from mss_xl.workbook.drawing import Area, Chart, ResultSheet, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import axis_format, listed, number_format, shortened
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.problems import list_warnings
from mss_xl.workbook.report.text_size import fitting_width
from mss_xl.workbook.what_if.reliability import colours_of, draw_reliability
from mss_xl.workbook.what_if.side_by_side import (
    DIFFERENCE,
    FIGURES_ACROSS,
    LATE_UNITS,
    TOTAL_COST,
    UNMET,
    has_several_lines,
    is_for_breakdowns,
    largest,
    side_by_side,
)

COMPARISON = "Comparison"


def comparison_sheet(comparison: Comparison, descriptions: Sequence[str]) -> ResultSheet:
    """The sheet for a comparison. `descriptions` say what each scenario changes."""
    cases = comparison.cases
    page = Page(COMPARISON, FIGURES_ACROSS, fitting_width([case.name for case in cases], 20, 32))
    names = Column("Scenario", [case.name for case in cases], is_text=True)
    page.banner(
        "Scenarios compared",
        "Base is the workbook as it was when you compared, and each scenario starts from its last "
        "plan. Your inputs and your plan are unchanged.",
    )
    page.gap()
    doubts = _doubts(cases)
    headline = f"{ranking(cases)} {doubts}".strip() or "No expected costs could be worked out."
    page.text(headline, theme.CAUTION if doubts or _falls_short(cases) else theme.GOOD, padding=12)
    page.gap()
    page.table(
        [
            names,
            Column("What changes", ["Nothing", *descriptions], is_text=True, span=3),
            Column("Result", [case.verdict for case in cases], is_text=True),
        ]
    )
    draw_reliability(page, cases)
    if is_for_breakdowns(cases):
        side_by_side(page, names, cases)
    else:
        frames = page.frames(2)
        page.sheet.charts += _charts(side_by_side(page, names, cases), cases, *frames)
    _costs(page, names, cases)
    (_line_use if has_several_lines(cases) else _capacity)(page, cases)
    list_warnings(page, comparison.warnings)
    return page.sheet


def ranking(cases: Sequence[Case]) -> str:
    """The best option first: by expected cost where machines can fail, and else by cost."""
    known = [case for case in cases if case.whole_cost is not None]
    ranked = sorted(known, key=lambda case: case.whole_cost or 0)
    if len(ranked) < 2:
        return ""
    best, measure = ranked[0], "expected cost" if ranked[0].rank else "cost"
    saving = (cases[0].whole_cost or 0) - (best.whole_cost or 0)
    against = f", {amount(saving)} less than {cases[0].name}" if saving > 0 else ""
    others = listed([case.name for case in ranked[1:]], 6)
    text = f"{best.name} has the lowest {measure}{against}. Then: {others}."
    fullest = min(ranked, key=lambda case: round(case.figures["unmet"], 6))
    if fullest is not best:
        more = amount(best.figures["unmet"] - fullest.figures["unmet"])
        text += f" But {best.name} leaves {more} more units undelivered than {fullest.name}."
    return text


def _falls_short(cases: Sequence[Case]) -> bool:
    """Whether the option that the banner names first leaves something late."""
    known = [case for case in cases if case.whole_cost is not None]
    return not known or min(known, key=lambda case: case.whole_cost or 0).figures["late_units"] > 0


def _is_close(case: Case) -> bool:
    difference = case.expected_difference if case.rank else case.difference
    return difference is not None and not difference.is_resolved


def _doubts(cases: Sequence[Case]) -> str:
    failed = [case.name for case in cases if not case.plan]
    close = [case.name for case in cases if _is_close(case)]
    sentences = []
    if failed:
        sentences.append(f"No plan for {listed(failed)}.")
    if close:
        total = counted(len(cases) - 1, "scenario")
        sentences.append(f"Too close to Base to call, in {len(close)} of {total}: {listed(close)}.")
    return " ".join(sentences)


def _charts(body: Area, cases: Sequence[Case], left: Area, right: Area) -> list[Chart]:
    title, key, rows, column = "Total cost", "total_cost", body, TOTAL_COST
    if cases[0].plan:
        title, key, column = "Cost against Base", "difference", DIFFERENCE
        rows = body._replace(top=body.top + 1)
    cost = Series(title, rows.column(1), rows.column(column), "column", theme.BLUE)
    lateness = [
        Series("Units late", body.column(1), body.column(LATE_UNITS), "column", theme.AMBER),
        Series("Still owed at the end", body.column(1), body.column(UNMET), "column", theme.RED),
    ]
    most_late = largest(cases, "late_units")
    late_title = "Late deliveries" + ("" if most_late else ": none")
    return [
        Chart(title, left, [cost], y_format=axis_format(largest(cases, key))),
        Chart(late_title, right, lateness, y_title="Units", y_format=axis_format(most_late)),
    ]


def _costs(page: Page, names: Column, cases: Sequence[Case]) -> None:
    plans = [case.plan for case in cases if case.plan]
    style = number_format([plan.total_cost for plan in plans], zero="–")
    kinds = [
        Column(
            kind.name.replace("_", " ").capitalize(),
            [getattr(case.plan.costs, kind.name) if case.plan else None for case in cases],
            style,
        )
        for kind in fields(Costs)
        if kind.default is MISSING or any(getattr(plan.costs, kind.name) for plan in plans)
    ]
    if any(case.option_cost for case in cases):
        kinds.append(Column("The option itself", [case.option_cost for case in cases], style))
    page.listing("Costs by kind", "", [names, *kinds])


def _line_use(page: Page, cases: Sequence[Case]) -> None:
    """Draw how busy each line is in each plan."""
    shares: dict[str, dict[str, float]] = {}
    for name, plan in ((case.name, case.plan) for case in cases if case.plan):
        use = plan.timed.lines
        busy = ratio((use.running_time + use.stopped_time).sum(axis=1), use.length.sum(axis=1))
        shares[name] = dict(zip(plan.problem.routing.line_names, busy.tolist(), strict=True))
    lines = list(dict.fromkeys(line for by_line in shares.values() for line in by_line))
    columns = [
        Column(shortened(name), [by_line.get(line) for line in lines], "0%")
        for name, by_line in list(shares.items())[:FIGURES_ACROSS]
    ]
    hint = "Share of regular working time, at the planned loads. Above 100% is overtime."
    hint += f" For {len(columns)} of the {len(shares)} plans." * (len(columns) < len(shares))
    page.listing("How busy each line is", hint, [Column("Line", lines, is_text=True), *columns])


def _capacity(page: Page, cases: Sequence[Case]) -> None:
    """Draw the capacity by period of each plan that has the same periods as the first."""
    plans = {case.name: case.plan for case in cases if case.plan}
    periods = {name: [t.name for t in plan.problem.periods] for name, plan in plans.items()}
    labels = next(iter(periods.values()), None)
    colours = colours_of(cases)
    shown = [name for name in plans if periods[name] == labels and name in colours]
    if not (labels and shown):
        return
    hint = "" if len(shown) == len(plans) else f"For {len(shown)} of the {len(plans)} plans."
    page.heading("Capacity by period", hint, rows=14)
    [frame] = page.frames(1)
    page.gap()
    page.keep_together(len(labels) + 3)
    columns = [Column(shortened(name), plans[name].schedule.capacity.tolist()) for name in shown]
    body = page.table([Column("Period", labels, is_text=True), *columns])
    series = [
        Series(shortened(name), body.column(1), body.column(column), "line", colours[name])
        for column, name in enumerate(shown, 2)
    ]
    scale = axis_format(max(plan.schedule.capacity.max() for plan in plans.values()))
    page.sheet.charts.append(Chart("Capacity at the planned loads", frame, series, y_format=scale))
