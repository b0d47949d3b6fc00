"""The Repair curve sheet: what more repair capacity is worth."""

from collections.abc import Mapping

from mss_xl.analysis.scenarios import BASE, Comparison
from mss_xl.analysis.scenarios.case import Case
from mss_xl.workbook.drawing import Area, Chart, ResultSheet, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import amount, axis_format, money
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.problems import list_warnings
from mss_xl.workbook.what_if.reliability import expected_figures
from mss_xl.workbook.what_if.side_by_side import FIGURES_ACROSS, largest, side_by_side

REPAIR_CURVE = "Repair curve"


def curve_sheet(comparison: Comparison) -> ResultSheet:
    page, curve = Page(REPAIR_CURVE, FIGURES_ACROSS, 18), comparison.curve
    page.banner(
        "What repair capacity is worth",
        "The whole plan, solved at several repair limits. The limit is repair time per unit of "
        "running time, summed over the machines: it is not a headcount.",
    )
    page.gap()
    is_clear = any(map(_gain, curve.values()))
    page.text(curve_headline(comparison), theme.GOOD if is_clear else theme.CAUTION, padding=12)
    solved = {limit: case for limit, case in curve.items() if case.plan}
    if solved:
        page.text("What the repair capacity itself costs is not included: set that against it.")
        frames = page.frames(2)
    if curve:
        labels = [f"{t:g}{' (Base)' if case.name == BASE else ''}" for t, case in curve.items()]
        limits = Column("Repair limit", labels, is_text=True)
        if any(case.rank for case in curve.values()):
            hint = "All plans met the same breakdowns; ± is the sampling error."
            page.heading("With breakdowns", hint, rows=len(curve) + 2)
            expected_figures(page, "Repair limit", list(curve.values()), labels)
        side_by_side(page, limits, list(curve.values()))
        page.heading("Limit by limit", "Each against Base.", rows=len(curve) + 2)
        verdicts = [case.verdict for case in curve.values()]
        page.table([limits, Column("Result", verdicts, is_text=True)])
    if solved:
        page.sheet.charts += _charts(page, solved, *frames)
    if len(comparison.cases) == 1:  # else the Comparison sheet lists them
        list_warnings(page, comparison.warnings)
    return page.sheet


def curve_headline(comparison: Comparison) -> str:
    solved = {limit: case for limit, case in comparison.curve.items() if case.plan}
    if not comparison.curve:
        return "No machine ever fails, so repair capacity is worth nothing."
    if not solved:
        return "None of the repair limits that were tried gave a plan."
    if not comparison.cases[0].plan:
        return f"Base has no plan. The lowest repair limit tried that has one is {min(solved):g}."
    # The lowest limit for each gain, since a higher one with the same gain adds nothing.
    gains = {gain: limit for limit in reversed(solved) if (gain := _gain(solved[limit]))}
    if gains:
        first, *rest = (f"A repair limit of {gains[gain]:g} {gain}." for gain in reversed(gains))
        return " ".join([first, *rest[-1:]])
    verdict = f"No repair limit up to {max(solved):g} is shown to do better than Base."
    highest = solved[max(solved)]
    if not highest.rank and (most := highest.difference) and most.low < -most.noise:
        return f"{verdict} The gaps leave room for a saving of {money(-most.low)} at most."
    return verdict


def _gain(case: Case) -> str:
    """What a higher limit gains, in words; empty if it neither delivers more nor costs less."""
    plan, base, difference = case.plan, case.base, case.difference
    if not (plan and base and difference):
        return ""
    met, expected = base.unmet - plan.unmet, case.expected_difference
    if case.rank and expected and abs(met) <= 1e-6:
        saves = expected.is_resolved and expected.amount < 0
        return f"saves {money(-expected.amount)} in expected cost against Base" * saves
    if not plan.schedule.beats(base.schedule):
        return ""
    if met > 1e-6:
        change = f"{money(abs(difference.amount))} {'more' if difference.amount > 0 else 'less'}"
        return f"delivers {amount(met)} more units than Base by the end, and costs {change}"
    return f"saves {money(-difference.amount)} against Base" * (difference.high < -difference.noise)


def _charts(page: Page, solved: Mapping[float, Case], left: Area, right: Area) -> list[Chart]:
    rows = [case.figures for case in solved.values()]
    is_ranked = all(case.rank for case in solved.values())
    title, key = ("Expected cost", "expected_cost") if is_ranked else ("Total cost", "total_cost")
    # Base has a dot of its own, which another would hide.
    unmet_at = [
        row[key] if row["unmet"] and case.name != BASE else None
        for row, case in zip(rows, solved.values(), strict=True)
    ]
    page.heading("Figures behind the charts", rows=len(rows) + 3)
    body = page.table(
        [
            Column("Repair limit", list(solved)),
            Column(title, [row[key] for row in rows]),
            Column("Marked as unmet", unmet_at),
            Column("Units late", [row["late_units"] for row in rows]),
            Column("Owed at the end", [row["unmet"] for row in rows]),
        ]
    )
    limits, cost, cost_unmet, late, unmet = (body.column(column) for column in range(1, 6))
    costs = [Series(title, limits, cost, "curve", theme.BLUE)]
    if any(cost is not None for cost in unmet_at):
        costs.append(Series("Demand is left unmet", limits, cost_unmet, "points", theme.RED))
    for row, case in enumerate(solved.values(), body.top):
        if case.name == BASE:
            name = f"{BASE}, with demand unmet" if case.figures["unmet"] else BASE
            x, y = Area(row, 1, row, 1), Area(row, 2, row, 2)
            costs.append(Series(name, x, y, "points", theme.NAVY))
    lateness = [
        Series("Units late", limits, late, "curve", theme.AMBER),
        Series("Still owed at the end", limits, unmet, "curve", theme.RED),
    ]
    scale, units = (axis_format(largest(solved.values(), each)) for each in (key, "late_units"))
    return [
        Chart(f"{title} against the repair limit", left, costs, "Repair limit", y_format=scale),
        Chart("Late deliveries", right, lateness, "Repair limit", "Units", units),
    ]
