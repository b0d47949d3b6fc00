"""`solve` and `check`, from arguments to saved files."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
from importlib.metadata import version

import psutil
import pytest
import xlsxwriter
from click.testing import CliRunner

from mss_xl import NoPlanError
from mss_xl.cli import MODULES, main, progress
from mss_xl.model import validation
from mss_xl.model.findings import Finding
from mss_xl.model.monitor import Progress
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.report.problems import problems_sheet
from mss_xl.workbook.tasks import check as check_task
from mss_xl.workbook.tasks import solve as solve_task
from tests.package_checks import check_package
from tests.workbook.saving.books import make_read_only, opened, outcome, parts, patch, save, values

PRODUCT = "=計画+1"
COST = 2 * 12 + 5 + 1 * 2
"""One lot of 12 is cheaper than two: production, a setup, and two units held for a period."""


def write_plan(path, **changes):
    sheets = {
        "Machines": [
            ["Machine", "Min load", "Max load", "k", "Alpha", "Repair rate"],
            ["Press", 20, 20, 0, 2, 1],
        ],
        "Demand": [["Product", "W1", "W2"], [PRODUCT, 10]],
        "Costs": [
            ["Product", "Production cost", "Setup cost", "Holding cost", "Backorder cost"],
            [PRODUCT, 2, 5, 1, 50],
        ],
        "Settings": [["Setting", "Value"], ["Method", "Three-phase"], ["Period length", 1]],
    }
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in (sheets | changes).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("Demand").write_formula("C2", "=B2/5", None, 2)
    return path


BAD_INPUT = {
    "Demand": [["Product", "W1", "W2"], [PRODUCT, "lots"]],
    "Settings": [["Setting", "Value"], ["Method", "Magic"], ["Period length", 1]],
}
NO_PLAN = {"Demand": [["Product", "W1", "W2"], [PRODUCT, 99]]} | {
    "Products": [["Product", "Backorders"], [PRODUCT, "No"]]
}


@pytest.fixture
def plan(tmp_path):
    return write_plan(tmp_path / "my plan é.xlsx")


@pytest.fixture
def instead_of_solving(monkeypatch):
    """Takes a function of the monitor, which returns the outcome."""

    def install(work):
        monkeypatch.setattr(solve_task, "run", lambda cells, monitor, **_: work(monitor))

    return install


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def start(*arguments, python=(), **environment):
    command = [sys.executable, *python, "-m", "mss_xl", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "latin-1"}
    return subprocess.Popen(command, env=os.environ | environment, **pipes)


def test_help_lists_every_command_and_version_is_the_packages():
    listed = run("--help").stdout.partition("Commands:")[2]
    assert [line.split()[0] for line in listed.strip().splitlines()] == list(MODULES)
    assert run("--version").stdout == f"mss-xl {version('mss_xl')}\n"
    assert run("slove").exit_code == 2


def test_a_solve_reads_and_validates_its_input_once(plan, monkeypatch):
    calls = []
    for module, name in (check_task, "read_input"), (validation, "find_errors"):

        def counted(*arguments, function=getattr(module, name), **options):  # noqa: B008
            calls.append(function.__name__)
            return function(*arguments, **options)

        monkeypatch.setattr(module, name, counted)
    [record] = records(run("solve", plan, "--json"))
    assert calls == ["read_input", "find_errors"]
    assert record["reading"] == records(run("check", plan, "--json"))[0]["reading"]
    assert "1 product, 2 weeks, 12 units." in record["reading"]


def test_a_second_solve_reads_the_same_input(plan):
    before = parts(plan)
    first, second = run("solve", plan), run("solve", plan, "--json")
    assert (first.exit_code, second.exit_code) == (0, 0)
    assert f"The results are in {plan}" in first.stdout
    [record] = records(second)
    assert (record["total_cost"], record["lots"]) == (COST, {PRODUCT: [12, 0]})
    assert record["file"] == record["saved_to"] == str(plan)
    assert PRODUCT in values(plan, "Production").values()
    before = {name: data.replace(b' tabSelected="1"', b"") for name, data in before.items()}
    assert all(parts(plan)[name] == data for name, data in before.items() if "sheets/" in name)
    check_package(plan)


def test_a_copy_with_other_settings_and_exported_demand(plan, tmp_path):
    export, copy = tmp_path / "export.csv", tmp_path / "copy.xlsx"
    export.write_text(f"Product;Period;Quantity\n{PRODUCT};W1;7\n{PRODUCT};W2;9\n", "utf-16")
    before = plan.read_bytes()
    flags = ["--method", "Optimize", "--solver", "highs", "--time-limit", "300", "--gap", "0.1%"]
    [record] = records(run("solve", plan, "-o", copy, "--demand", export, *flags, "--json"))
    assert (record["method"], record["lots"]) == ("optimize", {PRODUCT: [7, 9]})
    assert (plan.read_bytes(), "Results" in opened(copy)) == (before, True)


@pytest.mark.parametrize(("name", "optimum"), [("late-demand", 131), ("wagner-whitin", 864)])
def test_published_optima(cases, tmp_path, name, optimum):
    file = shutil.copyfile(cases / f"{name}.xlsx", tmp_path / "case.xlsx")
    [record] = records(run("solve", file, "--method", "three-phase", "--time-limit", 300, "--json"))
    assert record["total_cost"] == pytest.approx(optimum)
    check_package(file)


@pytest.mark.parametrize("command", ["solve", "check"])
def test_every_problem_is_listed_at_once_and_the_file_is_untouched(plan, command):
    before = write_plan(plan, results=[["mine"]], **BAD_INPUT).read_bytes()
    result = run(command, plan, "--json")
    [record] = records(result)
    assert (result.exit_code, record["status"], len(record["errors"])) == (2, "invalid", 3)
    for words in ("Demand!B2", "Settings!B2", "the sheet results is your own"):
        assert words in result.stderr
    assert plan.read_bytes() == before


def test_check_changes_nothing(plan):
    before = plan.read_bytes()
    result = run("check", plan)
    assert (result.exit_code, result.stderr, plan.read_bytes()) == (0, "", before)


@pytest.mark.slow
def test_one_failure_among_several_files_stops_none(plan, tmp_path):
    hopeless = write_plan(tmp_path / "hopeless.xlsx", **NO_PLAN)
    (out := tmp_path / "out").mkdir()
    result = run("solve", hopeless, tmp_path / "missing.xlsx", plan, plan, "-o", out, "--json")
    first, second, third = records(result)
    assert (first["status"], second["status"]) == ("infeasible", "invalid")
    assert first["errors"] and second["errors"]
    assert (third["total_cost"], result.exit_code) == (COST, 3)
    assert f"Error: {hopeless}: " in result.stderr
    assert [file.name for file in out.iterdir()] == [plan.name]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--time-limit", "0"], "above 0"),
        (["--time-limit", "nan"], "above 0"),
        (["--gap", "5"], "write 0.01 or 1%"),
        (["--gap", "0,01"], "write 0.01 or 1%"),
        (["--solver", "gurobi"], "highs"),
        (["--demand", "missing.csv"], "no such file"),
        (["other.xlsx", "-o", "copy.xlsx"], "must name a folder"),
        (["a/same.xlsx", "b/Same.xlsx", "-o", "."], "can't share a folder"),
    ],
)
def test_bad_usage(plan, flags, words):
    result = run("solve", plan, *flags)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_file_that_cant_be_saved_is_refused_before_the_solve(
    plan, instead_of_solving, monkeypatch
):
    instead_of_solving(lambda monitor: pytest.fail("it was solved"))
    make_read_only(plan, monkeypatch)
    result = run("solve", plan, "--json")
    assert (result.exit_code, records(result)[0]["status"]) == (1, "failed")
    assert "read-only" in result.stderr


def test_a_plan_that_cant_be_saved_is_not_thrown_away(plan, instead_of_solving):
    def work(monitor):
        patch(plan, "xl/worksheets/sheet2.xml", "B2/5", "B2/500")
        return Outcome("", {"status": "optimal", "gap": math.inf}, outcome().sheets)

    instead_of_solving(work)
    result = run("solve", plan, "--json")
    [record] = records(result)
    assert (result.exit_code, record["status"], record["gap"]) == (1, "optimal", None)
    assert record["saved_to"] in result.stderr
    assert values(record["saved_to"])["B3"] == 10
    assert "Results" not in opened(plan)


def test_results_that_would_cover_the_users_cell_go_into_a_copy(plan, instead_of_solving):
    save(plan, outcome(1), plan)
    edited = opened(plan)
    edited["Results"]["B5"], edited["Demand"]["C2"] = "mine", 2
    edited.save(plan)
    instead_of_solving(lambda monitor: outcome(5))
    result = run("solve", plan, "--json")
    assert (result.exit_code, values(plan)["B5"]) == (2, "mine")
    assert values(records(result)[0]["saved_to"])["B5"] == 30


def test_a_buttons_old_list_of_problems_is_renewed(plan, instead_of_solving):
    old = problems_sheet((), ())
    old.put(30, 1, [["Mended since"]])
    save(plan, Outcome("", sheets=[old]), plan)
    instead_of_solving(lambda monitor: outcome())
    assert run("solve", plan).exit_code == 0
    assert "Mended since" not in values(plan, old.name).values()


def test_an_unforeseen_fault_shows_no_traceback_unless_asked(plan, instead_of_solving, monkeypatch):
    instead_of_solving(lambda monitor: 1 / 0)
    result = run("solve", plan)
    assert result.exit_code == 1
    assert "ZeroDivisionError" in result.stderr and "Traceback" not in result.stderr
    monkeypatch.setenv("MSS_XL_DEBUG", "1")
    assert "Traceback" in run("solve", plan).stderr


def test_progress_goes_to_standard_error_and_ctrl_c_asks_to_stop(
    plan, instead_of_solving, monkeypatch
):
    def work(monitor):
        monitor.report(Progress("Half \x1b[way]", 0.5))
        signal.raise_signal(signal.SIGINT)
        assert monitor.stop.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return outcome()

    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    instead_of_solving(work)
    result = run("solve", plan, "--json")
    assert (result.exit_code, result.stderr) == (0, " 50% Half \\x1b[way]\n")
    assert len(records(result)) == 1
    assert values(plan)["B3"] == 10


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress.console_monitor() as monitor:
        monitor.report(Progress("Half [/way]", 0.5))
    shown = capsys.readouterr()
    assert (shown.out, "Half [/way]" in shown.err, "━" in shown.err) == ("", True, True)


def test_a_lean_start_an_old_console_and_an_odd_temporary_folder(tmp_path):
    (temporary := tmp_path / "temp é").mkdir()
    plan = write_plan(tmp_path / "計画.xlsx")
    odd = {"PYTHONIOENCODING": "cp437", "TMPDIR": str(temporary), "TEMP": str(temporary)}
    process = start("solve", plan, python=["-X", "importtime"], **odd)
    printed, imports = process.communicate()
    assert process.returncode == 0
    assert "\\u8a08\\u753b.xlsx" in printed
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "lxml" in loaded
    assert not loaded & {"pandas", "scipy", "xlwings", "openpyxl", "rich"}


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests too")
def test_ctrl_c_saves_the_best_plan_and_leaves_no_solver(cases, tmp_path):
    file = shutil.copyfile(cases / "tr6-30.xlsx", tmp_path / "hard.xlsx")
    with start("solve", file, "--time-limit", 600, "--gap", 0, "--json") as process:
        next(line for line in process.stderr if "Best plan" in line)
        solvers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        printed, complaints = process.communicate()
    assert (process.returncode, json.loads(printed)["status"]) == (0, "feasible")
    assert "Traceback" not in complaints
    _, left = psutil.wait_procs(solvers, timeout=0)
    assert solvers and all(solver.status() == psutil.STATUS_ZOMBIE for solver in left)
    assert {"Results", "Production", "Loads"} <= set(opened(file).sheetnames)


def test_advice_is_not_called_an_error(plan, instead_of_solving):
    def no_plan(monitor):
        raise NoPlanError([Finding("W1 is short."), Finding("Allow backorders.", is_advice=True)])

    instead_of_solving(no_plan)
    result = run("solve", plan, "--json")
    assert result.stderr.splitlines() == ["Error: W1 is short.", "Advice: Allow backorders."]
    assert records(result)[0]["errors"] == ["W1 is short.", "Allow backorders."]
