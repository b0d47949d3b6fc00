import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from mss_xl import InputError, Monitor, NoPlanError
from mss_xl.cli import main
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.tasks import check, solve
from tests.workbook.reading.books import COSTS, SETTINGS, book_with, cells_with

QUICK = {"method": "three-phase"}
LOG_HEADER = ["Machine", "Load", "Run time", "Failures"]


def solved(**sheets):
    return solve.run(cells_with(**sheets), Monitor(), overrides=QUICK)


def test_solve_draws_the_sheets_that_it_announces():
    outcome = solved()
    assert {sheet.name for sheet in outcome.sheets if not sheet.may_be_renamed} == set(solve.WRITES)
    assert outcome.sheets[0].name == "Results"
    assert json.loads(json.dumps(outcome.data))["method"] == "three-phase"


def test_loads_outside_the_breakdown_log_are_warned_of():
    outcome = solved(Breakdowns=[LOG_HEADER, ["Press", 2, 100, 1], ["Press", 5, 100, 4]])
    [warning] = outcome.warnings
    assert "covers only loads 2 to 5" in warning.message
    assert outcome.data["warnings"] == [str(warning)]
    assert any(warning.message in row for row in outcome.sheets[0].rows)


@pytest.mark.parametrize(
    "log", [[["anything"]], [LOG_HEADER], [LOG_HEADER, ["Press", "fast", -1, "=A1"]]]
)
def test_a_bad_breakdown_log_blocks_no_solve(log):
    assert solved(Breakdowns=log).data["unmet"] == 0


def test_check_lists_warnings_and_ignores_result_sheets():
    own = {name: [["x"]] for name in (*solve.WRITES, *check.WRITES)}
    assert check.run(cells_with(**own), Monitor()).summary.endswith("\nNo problems found.")
    outcome = check.run(cells_with(Costs=[*COSTS, ["Washer", 1]]), Monitor())
    assert outcome.summary.endswith("\nNo errors, 1 warning.")
    assert list(outcome.sheets[0].links.values()) == [("Costs", "A4")]


def test_check_finds_rules_that_conflict():
    with pytest.raises(NoPlanError, match="Repair limit"):
        check.run(cells_with(Settings=[*SETTINGS, ["Repair limit", 0.001]]), Monitor())


def test_a_bad_override_is_not_blamed_on_a_cell():
    cells = cells_with(Settings=[*SETTINGS, ["Time limit", 5]])
    with pytest.raises(InputError) as caught:
        check.run(cells, Monitor(), overrides={"time_limit": -1})
    assert [finding.place for finding in caught.value.findings] == [None]


def test_the_solve_task_loads_no_heavy_library():
    code = "import sys, mss_xl.workbook.tasks.solve; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {"scipy", "pandas", "xlwings"} & set(loaded.decode().split())


def test_the_flag_rough_cut_stands_in_for_the_setting(tmp_path, searches_in_threads):
    book_with().save(path := tmp_path / "plan.xlsx")
    options = ["--rough-cut", "--method", "three-phase"]
    assert "not a schedule" in CliRunner().invoke(main, ["solve", str(path), *options]).stdout
    assert "Gantt" not in load_cells(path)
    assert CliRunner().invoke(main, ["simulate", str(path), "--runs", "50"]).exit_code == 0
