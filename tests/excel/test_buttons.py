"""The macro template's buttons with the real engine, against what the batch mode gives."""

from datetime import datetime
from io import BytesIO

import openpyxl
import pytest
from xlsxwriter import Workbook

from mss_xl.excel.macro_project import build_vba_project
from mss_xl.workbook.cells import address
from tests.excel.hosts import start_libreoffice
from tests.excel.saved_books import batch, chart_names, chart_series

MONTHS = 12
PRODUCTS = 4


def table(rows, *headers):
    """The given columns of the rows below their header."""
    top = next(number for number, row in enumerate(rows) if set(headers) <= set(row))
    columns = [rows[top].index(header) for header in headers]
    return [tuple(row[column] for column in columns) for row in rows[top + 1 :] if any(row)]


def by_name(host, sheet, name, figure):
    found = {}
    for key, value in table(host.values(sheet), name, figure):
        found.setdefault(key, []).append(value)
    return found


def assert_shows(host, plan):
    assert by_name(host, "Production", "Product", "Lot size") == plan["lots"]
    assert by_name(host, "Production", "Product", "Inventory") == plan["inventory"]
    assert by_name(host, "Loads", "Machine", "Load") == plan["loads"]
    assert pytest.approx(plan["total_cost"]) in contents(host, "Results")


def contents(host, sheet):
    return [value for row in host.values(sheet) for value in row if value != ""]


def is_out_of_date(host):
    host.calculate()
    return any(str(value).startswith("OUT OF DATE") for value in contents(host, "Results"))


@pytest.mark.slow
def test_the_button_gives_the_batch_modes_plan_for_an_unsaved_edit(
    host, template, planner, tmp_path
):
    planner.open(template)
    planner.set("Demand", "Mower deck", "Mar", 15321)
    before = host.settings()
    assert host.press("MssSolve") == ""
    assert (host.active_sheet(), host.settings()) == ("Results", before)
    assert ("Mower deck", "Mar", 15321) in table(
        host.values("Production"), "Product", "Period", "Demand"
    )

    # The batch mode takes over the sheets that the button wrote.
    pressed, solved = tmp_path / "pressed.xlsm", tmp_path / "solved.xlsm"
    host.save(pressed)
    assert_shows(host, batch("solve", pressed, "-o", solved))
    assert chart_series(pressed) == chart_series(solved) != []
    assert chart_names(pressed) == chart_names(solved)

    assert not is_out_of_date(host)
    planner.set("Demand", "Mower deck", "Mar", 15322)
    assert is_out_of_date(host)


@pytest.mark.slow
def test_results_follow_more_periods_and_fewer(host, solved_template, planner, tmp_path):
    """The first results are the batch mode's, and the button takes them over."""
    first_charts = chart_names(solved_template)
    planner.open(solved_template)
    row = next(n for n, cells in enumerate(host.values("Production"), 1) if "Lot size" in cells)
    host.add_sheet("Mine")
    host.type_formula("Mine", "A1", f"=SUM(Production!C{row + 1}:C999)")

    def solve_with(periods, demand):
        blanks = [None] * (MONTHS + 2 - periods)
        header = [f"P{number}" for number in range(periods)]
        rows = [header + blanks] + [[demand] * periods + blanks] * PRODUCTS
        host.put("Demand", f"B4:{address(4 + PRODUCTS, MONTHS + 3)}", rows)
        assert host.press("MssSolve") == ""
        assert by_name(host, "Production", "Product", "Period")["Mower deck"] == header
        assert len(table(host.values("Production"), "Product", "Period")) == PRODUCTS * periods
        assert host.values("Mine") == [[PRODUCTS * periods * demand]]
        assert not is_out_of_date(host)
        host.save(tmp_path / "saved.xlsm")
        assert chart_names(tmp_path / "saved.xlsm") == first_charts
        book = openpyxl.load_workbook(tmp_path / "saved.xlsm", data_only=True)
        for _, x, _ in chart_series(tmp_path / "saved.xlsm"):
            sheet, cells = x.split("!")
            assert [cell.value for line in book[sheet][cells] for cell in line] == header

    solve_with(MONTHS + 2, 5000)
    solve_with(3, 4000)
    for sheet in ("Results", "Production", "Loads"):
        assert not {"P3", "P13", "Dec"} & set(contents(host, sheet))


@pytest.mark.slow
def test_bad_input_is_listed_with_links_and_the_old_results_stay(host, template, planner, tmp_path):
    planner.open(template)
    planner.shorten()
    assert host.press("MssSolve") == ""
    results = host.values("Production")
    demand = planner.set("Demand", "Barrow tray", "Feb", "lots")
    alpha = planner.set("Machines", "Press 1", "Alpha", -1)
    assert host.press("MssSolve") == ""
    assert (host.active_sheet(), host.values("Production")) == ("Problems", results)
    places = [f"Machines!{alpha}", f"Demand!{demand}"]
    listed = dict(table(host.values("Problems"), "Where", "What"))
    assert sorted(listed) == sorted(places)
    assert "lots" in listed[places[1]]
    host.save(tmp_path / "saved.xlsm")
    page = openpyxl.load_workbook(tmp_path / "saved.xlsm")["Problems"]
    links = {c.value: c.hyperlink.location.replace("'", "") for c in page["A"] if c.hyperlink}
    assert links == dict(zip(places, places, strict=True))

    planner.set("Demand", "Barrow tray", "Feb", 9000)
    planner.set("Machines", "Press 1", "Alpha", 2.6)
    assert host.press("MssCheck") == ""
    assert "No problems found." in contents(host, "Problems")
    assert not set(places) & set(contents(host, "Problems"))


@pytest.mark.slow
def test_a_users_own_results_sheet_is_left_alone(host, template, planner):
    planner.open(template)
    host.add_sheet("results")
    host.put("results", "A1", [["mine"]])
    sheets = host.sheets()
    assert "results is your own" in host.press("MssSolve")
    assert (host.sheets(), host.values("results")) == (sheets, [["mine"]])


@pytest.fixture
def german_host(host, tmp_path_factory):
    """A LibreOffice of its own: one that changes its locale while it runs misreads formulas."""
    own = host
    if host.name == "libreoffice":
        own = start_libreoffice(tmp_path_factory.mktemp("office"))
        own.engine_file.parent.mkdir(parents=True, exist_ok=True)
        own.engine_file.write_bytes(host.engine_file.read_bytes())
    own.use_decimal_comma(True)
    yield own
    own.use_decimal_comma(False)
    if own is not host:
        own.quit()


@pytest.mark.slow
def test_any_script_a_decimal_comma_and_dates_from_1904(german_host, tmp_path):
    host, path, product, machine = german_host, tmp_path / "計画.xlsm", "製品 😀 Ж", "=מכונה é"
    with Workbook(path, {"date_1904": True, "default_date_format": "dd/mm/yyyy"}) as book:
        book.add_vba_project(BytesIO(build_vba_project(4)), is_stream=True)
        sheets = {
            "Machines": [
                ["Machine", "Min load", "Max load", "Load step", "k", "Alpha", "Repair rate"],
                [machine, 10.5, 30.5, 2.5, 1.5e-5, 2.25, 0.75],
            ],
            "Demand": [
                ["Product", datetime(2025, 2, 1), datetime(2025, 3, 1)],
                [product, 1234.5, 4000.25],
                ["007", 0.5, 10],
            ],
            "Costs": [
                ["Product", "Production cost", "Holding cost", "Backorder cost"],
                [product, 1.125, 0.1, 2.5],
                ["007", 2, 0.2, 3.5],
            ],
            "Settings": [
                ["Setting", "Value"],
                ["Period length", 100.5],
                ["Whole units", "No"],
                ["Method", "Three-phase"],
            ],
        }
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            page.add_write_handler(str, type(page).write_string)
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
    plan = batch("solve", path, "-o", tmp_path / "solved.xlsm")
    host.open(path)
    assert host.shown("Machines", "B2") == "10,5"
    host.run("MssButtons", "MssSolve")
    assert_shows(host, plan)
    assert by_name(host, "Production", "Product", "Period")["007"] == plan["periods"]
    assert "2025" in plan["periods"][0]
    assert not is_out_of_date(host)


@pytest.mark.slow
def test_simulate_plays_the_plan_that_the_button_stored(host, template, planner, tmp_path):
    planner.open(template)
    planner.shorten()
    assert host.press("MssSolve") == host.press("MssSimulate") == ""
    assert host.active_sheet() == "Risk"
    host.save(tmp_path / "saved.xlsm")
    risk, shown = batch("simulate", tmp_path / "saved.xlsm"), contents(host, "Risk")
    assert all(pytest.approx(chance) in shown for chance in risk["completion"])
    assert all(pytest.approx(mean) in shown for mean in risk["capacity_mean"])


@pytest.mark.slow
def test_fit_changes_the_machines_only_when_asked(host, template, tmp_path):
    host.open(template)
    fits = batch("fit", template, "-o", tmp_path / "fitted.xlsm")["machines"]
    name, alpha = next((name, fit["alpha"]) for name, fit in fits.items() if fit["alpha"])
    host.calculate()
    machines = host.values("Machines")
    assert host.press("MssFit") == ""
    assert (host.active_sheet(), host.values("Machines")) == ("Fit", machines)
    assert pytest.approx(alpha) in contents(host, "Fit")
    assert host.press("MssApplyFit") == ""
    alphas = dict(table(host.values("Machines"), "Machine", "Alpha"))
    assert alphas[name] == pytest.approx(alpha, rel=1e-3)


@pytest.mark.slow
def test_compare_and_the_repair_curve(host, template, planner, tmp_path):
    planner.open(template)
    planner.shorten()
    host.put("Scenarios", "A6:F8", [[None] * 6] * 3)
    assert host.press("MssCompare") == ""
    assert (host.active_sheet(), "Repair curve" in host.sheets()) == ("Comparison", False)
    assert "Demand up 15%" in contents(host, "Comparison")
    assert host.press("MssRepairCurve") == ""
    host.save(tmp_path / "saved.xlsm")
    charted = {y.split("!")[0] for _, _, y in chart_series(tmp_path / "saved.xlsm")}
    assert charted == {"Comparison", "Repair curve"}


@pytest.mark.slow
def test_the_self_test_passes_and_touches_no_other_sheet(host, template):
    host.open(template)
    host.put("Demand", "B5", [["not a number"]])
    host.calculate()
    before = {name: host.values(name) for name in host.sheets()}
    assert host.press("MssSelfTest") == ""
    assert list(host.sheets()) == [*before, "Self-test", "mss_xl written"]
    assert {name: host.values(name) for name in before} == before
    shown = contents(host, "Self-test")
    assert shown.count("Passed") == 7 and "Everything works." in shown

    # Its verdicts are formulas, which notice a mangled cell.
    row = next(n for n, cells in enumerate(host.values("Self-test"), 1) if cells[0] == "007")
    host.put("Self-test", f"A{row}", [[7]])
    assert dict(table(host.values("Self-test"), "Part", "Result"))["Writing cells"] == "FAILED"
