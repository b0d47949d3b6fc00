"""The Risk sheet."""

import numpy as np

from mss_xl.analysis.simulation import Simulation
from mss_xl.model.outlook import missed_targets, on_time_targets
from mss_xl.model.quantities import ratio
from mss_xl.workbook.drawing import Area, Chart, Formula, ResultSheet, Series, Style
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import PERCENT, money, number_format
from mss_xl.workbook.report.grids import Grids, periods_across
from mss_xl.workbook.report.page import Column, Page
from mss_xl.workbook.report.problems import list_warnings
from mss_xl.workbook.report.text_size import fitting_width
from mss_xl.workbook.risk.verdict import COMFORTABLE, look, risky_periods, sentences

RISK = "Risk"
EARLIER_PLAN = "OUT OF DATE: this sheet is about an earlier plan. Simulate again."
COST_BANDS = 12
DURATION = '#,##0.00;;"–"'
UP_TO_CERTAIN = '[<1.0001]0%;""'
"""A chart's axis may reach past 100%, but a chance doesn't."""


def risk_sheet(simulation: Simulation, is_same_plan: str) -> ResultSheet:
    """The sheet Risk. `is_same_plan` is a formula's test that the workbook still holds the plan."""
    problem = simulation.problem
    names = [*problem.routing.line_names, *(product.name for product in problem.products)]
    page = Page(RISK, periods_across(len(problem.periods)) + 1, fitting_width(names, 29, 36), 9.5)
    page.banner(
        "Breakdown risk",
        f"The plan that costs {money(simulation.cost['planned'])}, in {simulation.runs:,} "
        f"replays with random breakdowns (seed {simulation.seed}).",
    )
    alarm = Style(bold=True, size=13, colour=theme.RED, align="left")
    page.text(Formula(f'=IF({is_same_plan},"","{EARLIER_PLAN}")', ""), alarm)
    headline, *details = sentences(simulation)
    page.text(headline, look(simulation), padding=12)
    for sentence in details:
        page.text(sentence)
    left, right = page.frames(2)
    list_warnings(page, simulation.warnings)
    page.sheet.charts.append(_periods(page, simulation, left))
    if len(problem.routing.line_names) > 1:
        _lines(page, simulation)
    _products(page, simulation)
    _cost(page, simulation)
    page.sheet.charts.append(_cost_bands(page, simulation, right))
    return page.sheet


def _periods(page: Page, simulation: Simulation, frame: Area) -> Chart:
    figures = {name: values.tolist() for name, values in simulation.by_period.items()}
    names = [period.name for period in simulation.problem.periods]
    level = simulation.problem.settings.service_level
    has_several_lines = len(simulation.problem.routing.line_names) > 1
    units = number_format(figures["capacity_mean"], digits=3)
    page.heading(
        "Period by period",
        "Unfinished work is carried into the next period. ± is the sampling error: 19 times in "
        "20, endless replays would give a figure within that distance."
        + " A period finishes only if every line does."
        * has_several_lines,
        rows=len(names) + 3,
    )
    columns = [
        Column("Period", names, is_text=True),
        Column("Chance to finish its own work", figures["completion"], PERCENT, span=2),
        Column("±", figures["completion_margin"], PERCENT),
        Column("Chance to finish carried work too", figures["caught_up"], PERCENT, span=2),
        Column("±", figures["caught_up_margin"], PERCENT),
    ]
    if has_several_lines:
        weakest = simulation.by_line["completion"].argmin(axis=0).tolist()
        lines, chances = simulation.problem.routing.line_names, figures["completion"]
        named = [
            lines[n] if chance < 1 else "–" for n, chance in zip(weakest, chances, strict=True)
        ]
        columns.append(Column("Line most often behind", named, "General", span=3))
    else:
        margins = figures["capacity_mean_margin"]
        columns += [
            Column("Planned work", figures["work"], units),
            Column("Average capacity", figures["capacity_mean"], units),
            Column("±", margins, _margin(margins)),
            Column("Standard deviation", figures["capacity_std"], units),
            Column("Average work carried on", figures["carried_mean"], units, span=2),
        ]
    if level:
        columns.append(Column("Service level", [level] * len(names), PERCENT))
    body = page.table(columns)
    for row in body.top + np.flatnonzero(risky_periods(simulation)):
        page.restyle(int(row), 2, fill=theme.FULL)

    periods = body.column(1)
    series = [
        Series("Its own work", periods, body.column(2), "column", theme.BLUE),
        Series("Carried work too", periods, body.column(5), "column", theme.SILVER),
    ]
    if level:
        series.append(
            Series("Service level", periods, body.column(body.right), "line", theme.AMBER)
        )
    return Chart("Chance that a period finishes its work", frame, series, y_format=UP_TO_CERTAIN)


def _lines(page: Page, simulation: Simulation) -> None:
    problem, by_line = simulation.problem, simulation.by_line
    chance, unit = by_line["completion"], problem.settings.time_unit
    riskiest = [problem.periods[row.argmin()].name if row.min() < 1 else "–" for row in chance]
    behind = ratio(by_line["carried_mean"], simulation.schedule.lines.throughput)
    columns = [
        Column("Line", problem.routing.line_names, is_text=True),
        Column("Riskiest period", riskiest, is_text=True, span=2),
        Column("Chance to finish its own work then", chance.min(axis=1).tolist(), PERCENT, span=2),
        Column("In an average period", chance.mean(axis=1).tolist(), PERCENT, span=2),
        Column(f"Average {unit} behind", behind.mean(axis=1).tolist(), DURATION, span=2),
    ]
    if problem.settings.catch_up_with_overtime:
        overtime = by_line["catch_up_overtime"].sum(axis=1).tolist()
        columns.append(Column(f"Overtime {unit} to catch up", overtime, DURATION, span=2))
    hint = "A line is also behind at a period's end when it waits for components or another step."
    page.listing("Line by line", hint, columns)
    hint, names = f"Yellow is below {COMFORTABLE:.0%}.", list(problem.routing.line_names)
    grids = Grids(page, problem, "Chance that each line finishes its work", hint, "Line", names)
    lowest = Column("Lowest", chance.min(axis=1).tolist())
    grids.draw(chance, lowest, [(chance < COMFORTABLE, {"fill": theme.FULL})], style=PERCENT)


def _products(page: Page, simulation: Simulation) -> None:
    problem, targets = simulation.problem, on_time_targets(simulation.problem)
    is_sold = problem.arrays.demand.sum(axis=1) > 0
    shown = np.flatnonzero(is_sold | ~problem.requirements.is_component)
    shown = shown[np.argsort(simulation.by_product["fill_rate"][shown], kind="stable")]
    figures = {name: values[shown].tolist() for name, values in simulation.by_product.items()}
    columns = [
        Column("Product", [problem.products[p].name for p in shown.tolist()], is_text=True),
        Column("On time", figures["fill_rate"], "0.00%"),
        Column("±", figures["fill_rate_margin"], "0.00%"),
        Column("On time in the plan", figures["planned_fill_rate"], "0.00%", span=2),
        Column("Chance of ever being late", figures["ever_late"], PERCENT, span=2),
        Column("±", figures["ever_late_margin"], PERCENT),
    ]
    if targets.any():
        columns.append(
            Column("On-time target", [t or "–" for t in targets[shown].tolist()], "0.00%")
        )
    if any(figures["lost_mean"]):
        columns.append(Column("Average units given up", figures["lost_mean"], span=2))
    hint = "The worst come first. On time is the share of demand that is delivered by its day."
    rows = page.listing("Product by product", hint, columns)
    for row in np.flatnonzero(missed_targets(problem, simulation.outlook)[shown]).tolist():
        page.restyle(rows[row], 2, **theme.LATE)


def _cost(page: Page, simulation: Simulation) -> None:
    labels = {
        "planned": "In the plan",
        "mean": "On average",
        "p05": "1 replay in 20 costs less than",
        "p95": "1 replay in 20 costs more than",
    }
    cost = simulation.cost
    page.heading("Total cost", rows=len(labels) + 1)
    style = number_format([cost[key] for key in labels])
    page.table(
        [
            Column("", list(labels.values()), is_text=True),
            Column("Cost", [cost[key] for key in labels], style),
            Column("±", [cost.get(f"{key}_margin") for key in labels], style),
        ]
    )


def _cost_bands(page: Page, simulation: Simulation, frame: Area) -> Chart:
    """Draw how many replays fall into each band of cost, and return the chart of that.

    The first and the last band are open, so that one rare replay doesn't squeeze the rest.
    """
    costs = simulation.replay_costs
    edges = _round_edges(*np.quantile(costs, [0.005, 0.995]))
    shares = np.bincount(np.digitize(costs, edges), minlength=len(edges) + 1) / len(costs)
    labels = [money(float(costs.mean()))]
    if edges.size:
        decimals = number_format(edges, digits=12).partition(".")[2].count("0")
        texts = [f"{edge:,.{decimals}f}" for edge in edges]
        labels = [f"under {texts[0]}", *(f"from {text}" for text in texts)]
    page.heading("How the cost spreads", rows=len(labels) + 1)
    body = page.table(
        [Column("Total cost", labels, is_text=True), Column("Replays", shares.tolist(), PERCENT)]
    )
    series = Series("Share of replays", body.column(1), body.column(2), "column", theme.BLUE)
    return Chart("Total cost: share of replays", frame, [series], y_format=UP_TO_CERTAIN)


def _round_edges(low: float, high: float) -> np.ndarray:
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        return np.zeros(0)
    least = (high - low) / COST_BANDS
    power = 10.0 ** np.floor(np.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return step * np.arange(np.floor(low / step) + 1, np.floor(high / step) + 1)


def _margin(margins: list[float]) -> str:
    return number_format(max(margins), digits=2)
