"""Workbooks as earlier releases left them, which every later one must go on serving.

Never regenerate or edit these files. For a new format, add new ones beside them.
format-1.xlsx uses every input sheet, has every result sheet, and a sheet of the user's own.
format-1.xlsm is the macro template, cut down to a small plant and solved.
format-2.xlsx and format-2.xlsm are the same for a factory, with routes, lines and components.
format-3.xlsx and format-3.xlsm are the factory template, solved and released.
"""

import json
import shutil
from io import BytesIO
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from mss_xl import read_workbook
from mss_xl.cli import main
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.report import stored
from mss_xl.workbook.template.parts import unpacked
from tests.package_checks import check_package

FROZEN = sorted(Path(__file__).parent.glob("format-*.xls?"))
BEFORE_RUNS, WITH_RUNS = FROZEN[:4], FROZEN[4:]


@pytest.fixture(params=FROZEN, ids=lambda path: path.name)
def book(request, tmp_path):
    return Path(shutil.copy(request.param, tmp_path))


def run(command, path, *options):
    result = CliRunner().invoke(main, [command, str(path), "--json", *options])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def saved_plan(path):
    cells = load_cells(path, stored.SHEETS)
    return stored.read_schedule(cells, stored.solved_problem(cells))


def opened(path, **options):
    """The workbook, whose sheets are only parsed if they are asked for."""
    return load_workbook(BytesIO(path.read_bytes()), read_only=True, **options)


def not_results(path):
    """The sheets' names, the macros, and each cell and saved value that is not a result."""
    formulas, values = (opened(path, data_only=only) for only in (False, True))
    cells = {
        sheet.title: (list(sheet.values), list(values[sheet.title].values))
        for sheet in formulas
        if "mss_xl_result" not in sheet.defined_names
    }
    assert "Demand" in cells and "Results" not in cells
    return list(cells), unpacked(path.read_bytes()).get("xl/vbaProject.bin"), cells


def test_its_saved_plan_is_still_recognised_and_costs_what_it_says(book):
    shown = [value for row in opened(book)["Results"].values for value in row]
    assert pytest.approx(saved_plan(book).costs.total) in shown
    assert run("check", book)["warnings"] == []


@pytest.mark.parametrize(
    "book",
    [pytest.param(p, marks=[pytest.mark.slow] * (p.stem == "format-2")) for p in BEFORE_RUNS],
    indirect=True,
    ids=lambda path: path.name,
)
def test_it_solves_again_to_the_same_optimum_and_stays_whole(book):
    optimum, before = saved_plan(book).costs.total, not_results(book)
    # Before format 3, an optimum was one of period totals.
    plan = run("solve", book, *["--rough-cut"] * (book.stem == "format-2"))
    assert (plan["status"], plan["total_cost"]) == ("optimal", pytest.approx(optimum))
    assert "Your notes" not in opened(book).sheetnames
    assert not_results(book) == before
    check_package(book)


@pytest.mark.parametrize("book", WITH_RUNS, indirect=True, ids=lambda path: path.name)
def test_its_schedule_and_its_released_plan_are_read(book):
    problem = read_workbook(book)
    assert all([problem.shifts, problem.changeovers, problem.maintenance, problem.released])
    assert len(saved_plan(book).decisions.runs) > len(problem.periods)


@pytest.mark.parametrize("book", WITH_RUNS, indirect=True, ids=lambda path: path.name)
@pytest.mark.slow
def test_a_released_plan_is_solved_again_and_stays_whole(book):
    before = not_results(book)
    assert run("solve", book, "--time-limit", "5")["unmet"] == 0
    assert "Your notes" not in opened(book).sheetnames
    assert not_results(book) == before
    check_package(book)


def test_a_sheet_of_its_own_with_a_newer_name_is_left_alone(tmp_path):
    frozen = Path(__file__).with_name("format-1.xlsx")
    book = load_workbook(frozen, data_only=True)
    book.create_sheet("Routes").append(["Product", "Line", "Driver"])
    book["Routes"].append(["Parcels", "North", "Van 1"])
    book.save(path := tmp_path / "plan.xlsx")
    before = not_results(path)
    plan = run("solve", path)
    assert plan["total_cost"] == pytest.approx(saved_plan(frozen).costs.total)
    assert not_results(path) == before


@pytest.mark.parametrize("book", [p for p in BEFORE_RUNS if p.suffix == ".xlsx"], indirect=True)
@pytest.mark.slow
def test_the_other_commands_take_over_their_old_sheets(book):
    before = not_results(book)
    run("simulate", book, "--runs", "200")
    run("fit", book)
    run("compare", book)
    assert "Your notes" not in opened(book).sheetnames
    assert not_results(book) == before
    check_package(book)
