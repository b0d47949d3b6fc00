import math
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mss_xl.analysis.explanation.lateness import Reason
from mss_xl.analysis.explanation.limits import Limit
from mss_xl.analysis.explanation.wording import REASONS, limit_text
from mss_xl.model.findings import Finding, Place
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.report.figures import amount, number_format, percent, rounded_up, spans
from mss_xl.workbook.report.problems import problems_sheet
from mss_xl.workbook.tasks.solve import outcome_of
from tests import exhaustive
from tests.package_checks import check_package
from tests.workbook.reading.books import OVEN, PRESS, book_with, cells_with
from tests.workbook.report.plans import (
    SHAPES,
    beside,
    outcome_for,
    plant_sheets,
    price,
    shaped_cells,
    simple_plan,
    texts,
)
from tests.workbook.saving.books import save

CELLS = cells_with(Settings=[["Setting", "Value"], ["Period length", 400]])
PROBLEM = read_problem(CELLS)
PLAN = simple_plan(PROBLEM)
LOADS = PLAN.schedule.loads
LATE = price(PROBLEM, [[1000, 200, 350], [80, 2500, 40]], LOADS)
SHORT = price(PROBLEM, [[1200, 0, 350], [80, 2400, 40]], LOADS)


def outcome(**changes):
    return outcome_of(replace(PLAN, **changes), CELLS)


def words(**changes):
    return " ".join(texts(outcome(**changes).sheets[0]))


def figures(sheet, area):
    rows = sheet.rows[area.top - 1 : area.bottom]
    return [content for row in rows for content in row[area.left - 1 : area.right]]


def test_production_and_loads_are_plain_tables():
    *_, production, loads, _ = outcome(schedule=LATE).sheets
    assert production.rows[:3] == [
        ["Product", "Period", "Demand", "Lot size", "Inventory", "Backorders"],
        ["Bolt", "W1", 1200, 1000, 0, 200],
        ["Bolt", "W2", 0, 200, 0, 0],
    ]
    headers = ["Machine", "Period", "Load", "Availability", "Expected output", "Repair need"]
    assert loads.rows[0] == [*headers, "Changed"]
    for row, machine in (1, PRESS), (6, OVEN):
        load = exhaustive.peak(machine)
        up, need = exhaustive.availability(machine, load), exhaustive.repair_need([machine], [load])
        assert loads.rows[row][2:] == pytest.approx([load, up, up * load, need, "No"])
    assert len(production.rows) == len(loads.rows) == 7


def test_the_costs_by_kind_add_up_and_keep_their_cells():
    for cells in cells_with(), shaped_cells("a year of weeks"):
        result = outcome_for(cells, warnings=[Finding("Look.")])
        column = [row[1] for row in result.sheets[0].rows[12:20]]
        assert column == [*list(result.data["costs"].values())[:7], result.data["total_cost"]]
        assert result.sheets[0].rows[13][10] == result.data["lower_bound"]


@pytest.mark.parametrize(
    ("share", "least_shortfall", "verdict", "status"),
    [
        (1, True, "is proven optimal", "Optimal"),
        (1 - 1.01e-5, True, "at most 0.0011% from optimal", "Optimal"),
        (1 - 0.01231, True, "at most 1.24% from optimal", "Feasible"),
        (1, False, "A plan that owes less may exist", "Feasible"),
        (0, True, "from optimal is not known", "Feasible"),
    ],
)
def test_the_verdict_claims_only_what_is_proven(share, least_shortfall, verdict, status):
    result = outcome(lower_bound=share * PLAN.total_cost, least_shortfall=least_shortfall)
    assert verdict in result.summary.splitlines()[0]
    assert beside(result.sheets[0], "Status") == status
    assert ("proven optimal" in result.summary) == ("proven optimal" in verdict)


@given(st.floats(1e-7, 1))
def test_a_gap_is_never_rounded_down(gap):
    shown = float(percent(rounded_up(gap)).removesuffix("%")) / 100
    assert gap <= shown * (1 + 1e-15) < 1.11 * gap


def test_the_verdict_says_what_is_late_and_what_is_never_made():
    assert "All demand is met on time" in words()
    assert "Late, but delivered in the end: Bolt (in W1)" in words(schedule=LATE)
    unproven = words(schedule=SHORT, least_shortfall=False)
    assert "Still owed at the end: 100 of Nut (behind since W2)" in unproven
    assert "Not all demand is met" in unproven
    assert "Not all demand can be met" in words(schedule=SHORT, least_shortfall=True)


def test_the_verdict_gives_the_cause_of_what_is_never_made_before_that_of_a_larger_delay():
    schedule = price(PROBLEM, [[1000, 200, 350], [80, 2400, 40]], LOADS)
    results = outcome(schedule=schedule, least_shortfall=False).sheets[0]
    assert "Nut is late from W2 to W3. There was room" in beside(results, "Orders")
    assert "Late, but delivered in the end: Bolt (in W1)" in beside(results, "Orders")


@pytest.mark.parametrize(
    ("chosen", "text"),
    [
        ("xxx.xx", "1 to 3, 5 and 6"),
        (".x", "2"),
        ("xx", "every period"),
        ("x." * 7, "7 of 14 periods"),
    ],
)
def test_periods_in_words(chosen, text):
    assert spans([str(t + 1) for t in range(len(chosen))], [c == "x" for c in chosen]) == text


@pytest.mark.parametrize(
    ("ending", "said"),
    [("time limit", "Time limit of 10 s"), ("gap target", "0.01%"), ("request", "on request")],
)
def test_the_verdict_says_why_the_search_stopped(ending, said):
    assert said in outcome(ended_by=ending).summary


def test_the_saving_is_in_money_and_shortfall_comes_first():
    result = outcome(three_phase=LATE)
    assert beside(result.sheets[0], "Saving over the three-phase plan") == 1500 + 200 * 4
    assert "costs 2,300 less than the three-phase plan" in result.summary
    idle = price(PROBLEM, np.zeros((2, 3)), LOADS)
    idle = replace(idle, costs=replace(idle.costs, backorder=PLAN.total_cost - 50))
    assert "owes 4,170 units at the end, and this plan 0" in words(three_phase=idle)
    assert "This plan costs 50 more" in words(three_phase=idle)


def test_a_service_level_is_priced_and_its_bound_qualified():
    settings = replace(PROBLEM.settings, service_level=0.95)
    periods = [replace(period, reserve=0.02) for period in PROBLEM.periods]
    problem = replace(PROBLEM, settings=settings, periods=periods)
    safe = {"problem": problem, "schedule": LATE, "lower_bound": LATE.costs.total}
    result = outcome(**safe, on_the_mean=PLAN.schedule)
    assert "proven optimal for its safety margin" in result.summary
    assert "95% costs 2,300 more" in result.summary
    assert "doesn't prove that there is no cheaper way" in result.summary
    assert "Held back" in texts(result.sheets[0])


def test_every_reason_has_its_words():
    assert set(REASONS) == set(Reason) - {Reason.ITS_DAY}
    assert REASONS[Reason.UNPROVEN] in words(schedule=LATE)


@pytest.mark.parametrize(
    ("causes", "text"),
    [
        ({"stages": (("", "Bake"),)}, "Stage Bake."),
        ({"repair_limit": True, "setups": 0.2}, "The repair limit. Setups take 20% of the time."),
        (
            {"down": ("Oven",), "repair_limit": True, "stages": (("North", "Bake"),)},
            "Downtime of Oven; the repair limit. Tightest stage: Bake (North).",
        ),
    ],
)
def test_a_limit_in_words(causes, text):
    assert limit_text(Limit(is_full=True, spare=0, **causes)) == text


def test_findings_lead_to_their_cells():
    errors = [Finding("Too low.", "Raise it.", Place("Machines", "E4")), Finding("No place.")]
    warnings = [
        Finding("Odd.", place=Place("export.csv, line 2")),
        Finding("Hm.", "", Place("Costs", "B2")),
    ]
    sheet = problems_sheet(errors, warnings)
    linked = {sheet.rows[row - 1][column - 1]: to for (row, column), to in sheet.links.items()}
    assert linked == {"Machines!E4": ("Machines", "E4"), "Costs!B2": ("Costs", "B2")}
    assert {"2 errors, 2 warnings.", "Raise it.", "No place.", "Odd."} <= set(texts(sheet))
    assert "No problems found." in texts(problems_sheet([], []))
    assert list(outcome(warnings=warnings).sheets[0].links.values())[1:] == [("Costs", "B2")]


def test_advice_is_not_called_an_error():
    advice = Finding("A Repair limit of 2 would do.", is_advice=True)
    shown = texts(problems_sheet([Finding("W2 can't be met."), advice], []))
    assert "1 error." in shown
    assert shown.index("What would make a plan possible") < shown.index(advice.message)
    assert "Errors" not in texts(problems_sheet([advice], []))


@pytest.mark.parametrize("shape", SHAPES)
def test_charts_show_the_plan(shape):
    result = outcome_for(shaped_cells(shape))
    sheet, data = result.sheets[0], result.data
    shown = {s.name: figures(sheet, s.y) for chart in sheet.charts for s in chart.series}
    assert shown["Capacity"] == data["capacity"]
    assert shown["Production"] == pytest.approx(np.sum(list(data["lots"].values()), axis=0))
    assert shown["Backorders"] == pytest.approx(np.sum(list(data["backorders"].values()), axis=0))
    if len(data["loads"]) < 10:
        assert [figures(sheet, s.y) for s in sheet.charts[2].series] == list(data["loads"].values())
    for chart in sheet.charts:
        assert all(figures(sheet, series.x) == data["periods"] for series in chart.series)
        assert not any(figures(sheet, chart.over))
        assert not any(chart.over.top < row <= chart.over.bottom for row in sheet.page_breaks)


def test_a_capacity_that_would_flatten_the_chart_is_left_out_of_it():
    cells = cells_with(Settings=[["Setting", "Value"], ["Period length", 10**6]])
    chart = outcome_for(cells).sheets[0].charts[0]
    assert [series.name for series in chart.series] == ["Demand", "Production"]
    assert "capacity is far higher" in chart.title


def test_a_long_horizon_is_cut_into_bands_that_lose_nothing():
    result = outcome_for(shaped_cells("a year of weeks"))
    sheet = result.sheets[0]
    top = next(index for index, row in enumerate(sheet.rows) if row[:1] == ["Lot sizes"])
    bands = [row[1:] for row in sheet.rows[top:] if row[:1] == ["Part 1"]][:4]
    lots = result.data["lots"]["Part 1"]
    assert [lot for band in bands for lot in band] == [*lots, sum(lots)]
    assert sheet.area.right == 15


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 12000.4], "#,##0"),
        ([2.5, 10], "#,##0.0"),
        ([0.004, 9000], "#,##0.000"),
        ([3e-7], "0.00E+00"),
        ([math.inf, 0.25], "#,##0.00"),
    ],
)
def test_formats_show_every_value_and_no_needless_decimals(values, expected):
    assert number_format(values) == expected


def test_no_amount_is_told_as_zero():
    assert [amount(value) for value in (0.00123, 2e-9, 1234567.8)] == [
        "0.00123",
        "2e-09",
        "1,234,568",
    ]


@pytest.mark.slow
def test_extreme_numbers_and_names_print_whole(tmp_path, convert):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    paths = [tmp_path / f"{shape}.xlsx" for shape in ("huge", "tiny", "long names")]
    for path in paths:
        book_with(**plant_sheets(**SHAPES[path.stem])).save(path)
        save(path, outcome_for(load_cells(path)), path)
    check_package(paths[0])
    for printed in convert(paths, "pdf"):
        text = subprocess.run(["pdftotext", printed, "-"], capture_output=True).stdout.decode()
        results = text[text.index("Production and load plan") :]
        assert "##" not in results
        assert "Demand, production and capacity" in results
