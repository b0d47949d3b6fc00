import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import mss_xl
from mss_xl import InputError, Monitor
from mss_xl.cli import main
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.tasks import fit, solve
from mss_xl.workbook.template.book import template_bytes
from tests.analysis.plants import small_cells
from tests.analysis.sheets import plotted, text_on, with_results

_ = None
HEADER = ["Machine", "Load", "Run time", "Failures", "Repair time"]
# Rates of 0.01 and 0.08: k = 1e-5 and α = 3. Each repair takes 2 hours.
PRESS = [["press", 10, 600, 10, 20], ["Press", 10, 400, 0, _], ["Press", 20, 500, 40, 80]]
LATHE = [["Lathe", 10, 100, 8, _]]


def run(rows=PRESS, apply=False, **sheets):
    cells = small_cells(Breakdowns=[HEADER, *rows], **sheets)
    return cells, fit.run(cells, Monitor(), apply=apply)


def machines(columns, values):
    return [["Machine", "Min load", "Max load", *columns], ["Press", 10, 20, *values]]


def test_the_charts_show_observed_and_fitted_rates_and_invent_no_curve():
    _, outcome = run([*PRESS, *LATHE])
    [sheet] = outcome.sheets

    press = plotted(sheet, "Press")
    assert press["Observed"] == ([10, 20], [0.01, 0.08])
    loads, rates = press["Fitted"]
    assert (loads[0], loads[-1]) == (10, 20)
    assert rates == pytest.approx([1e-5 * load**3 for load in loads])
    assert plotted(sheet, "Lathe") == {"Observed": ([10], [0.08])}
    assert "It ran at load 10 only" in text_on(sheet)
    assert "It can't for Lathe" in outcome.summary
    assert outcome.data["machines"]["Lathe"]["alpha"] is None


def test_running_times_without_loads_give_the_average_rates():
    log = pd.DataFrame(PRESS, columns=HEADER).drop(columns="Load")
    [press] = mss_xl.fit(log).to_dict()["machines"].values()
    assert press["alpha"] is None
    assert (press["failure_rate"], press["repair_rate"]) == pytest.approx((50 / 1500, 0.5))


def test_a_machine_has_a_load_in_all_of_its_rows_or_in_none():
    unknown = ["Lathe", _, 100, 8, _]
    assert run([*PRESS, unknown])[1].data["machines"]["Press"]["alpha"] == pytest.approx(3)
    with pytest.raises(InputError, match=r"B6.*other rows of Lathe have one"):
        run([*PRESS, *LATHE, unknown])


def test_the_machines_sheet_changes_only_when_asked():
    _, looked = run()
    _, applied = run(apply=True)
    assert not looked.edits
    assert "Machines sheet is unchanged" in looked.summary
    assert looked.data["changes"] == applied.data["changes"]
    assert [edit.value for edit in applied.edits] == [c["new"] for c in looked.data["changes"]]


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        (["Baseline load", "Failure rate", "Alpha", "Repair rate"], [15, 0.5, 2, 9]),
        (["Baseline load", "MTBF (days)", "Alpha", "MTTR (minutes)"], [15, 7, 2, 9]),
        (["k", "Alpha", "Repair rate", "MTTR"], [0.001, 2, 4, 0.25]),
        (["Baseline load", "Failure rate", "k", "Alpha", "MTTR"], [10, 0.1, 0.001, 2, 1]),
        (["Baseline load", "Failure rate", "MTBF", "Alpha", "Repair rate"], [_, _, _, _, _]),
        (["Baseline load", "MTBF", "Alpha", "MTTR"], [12, _, "?", _]),
        (["k", "Alpha", "MTTR"], [_, _, _]),
    ],
)
def test_an_applied_fit_reads_back_in_every_spelling_and_fills_empty_cells(columns, values):
    cells, outcome = run(apply=True, Machines=machines(columns, values))
    [press] = read_problem(with_results(cells, outcome)).machines
    assert (press.k, press.alpha, press.repair_rate) == pytest.approx((1e-5, 3, 0.5), rel=1e-5)
    assert not fit.run(cells, Monitor(), apply=True).edits


def test_with_one_load_the_sheets_alpha_is_kept_and_only_the_rate_is_fitted():
    cells, outcome = run(LATHE, apply=True)
    lathe = read_problem(with_results(cells, outcome)).machines[1]
    assert (lathe.alpha, lathe.repair_rate) == (3, 4)
    assert lathe.failure_rate(10) == pytest.approx(0.08)


def test_too_few_failures_change_nothing():
    _, outcome = run([["Press", 10, 100, 1, 2], ["Press", 20, 100, 2, 3]], apply=True)
    assert not outcome.edits


def test_a_formula_is_never_replaced_nor_left_to_disagree():
    sheet = machines(["k", "Alpha", "MTTR"], [("=1/1000", 0.001), 2, 1])
    _, outcome = run(apply=True, Machines=sheet)
    assert [(edit.column, edit.value) for edit in outcome.edits] == [(6, 2)]
    assert "k for Press is a formula" in str(outcome.warnings[0])


def test_solve_and_fit_both_warn_of_loads_outside_the_log():
    rows = [["Press", 4, 1000, 10, _], ["Press", 8, 1000, 40, _]]
    cells, before = run(rows)
    solved = solve.run(cells, Monitor())
    after = fit.run(with_results(cells, solved), Monitor())
    assert not before.warnings
    for outcome in solved, after:
        assert "covers only loads 4 to 8" in outcome.data["warnings"][-1]


def test_that_warning_costs_a_solve_no_scipy():
    code = "import sys, mss_xl.workbook.fitting.breakdowns; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_every_bad_cell_is_listed():
    with pytest.raises(InputError) as caught:
        run([["Press", 0, 10, 1], ["Press", 5, -1, 1], ["Press", 5, 10, 1.5], ["Press", 5, 10]])
    assert [finding.place.cell for finding in caught.value.findings] == ["B2", "C3", "D4", "D5"]


def test_a_misspelt_machine_is_pointed_out():
    _, outcome = run([["Pres", 10, 100, 8]])
    assert "Did you mean 'Press'" in str(outcome.warnings[0])


def test_a_data_frame_is_fitted_too():
    table = mss_xl.fit(pd.DataFrame(PRESS, columns=HEADER)).machines
    assert table.loc["press", ["alpha", "repair_rate"]].tolist() == pytest.approx([3, 0.5])


def test_a_machine_that_is_only_a_name_gets_its_figures_in_new_columns():
    stops = [["Press", f"2027-03-{day} 08:00", f"2027-03-{day} 10:00"] for day in range(13, 20)]
    cells = small_cells(
        Machines=[["Machine"], ["Press"]],
        Routes=[["Product", "Press"], ["A", 50], ["B", 50]],
        Settings=[
            ["Setting", "Value"],
            ["Format version", 2],
            ["Period length", 10],
            ["Scheduled hours per week", 168],
        ],
        Breakdowns=[["Machine", "Start", "End"], *stops],
    )
    assert not fit.run(cells, Monitor(), apply=True).edits
    outcome = fit.run(cells, Monitor(), apply=True, may_add_columns=True)
    [press] = read_problem(with_results(cells, outcome)).machines
    assert (press.k, press.repair_rate) == pytest.approx((1 / 22, 1 / 2), rel=1e-5)


@pytest.fixture
def template(tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(template_bytes())
    return path


def test_replaced_figures_can_be_found_after_later_fits(template):
    def fitted(*options):
        result = CliRunner().invoke(main, ["fit", str(template), "--json", *options])
        return [(each["cell"], each["old"]) for each in json.loads(result.stdout)["changes"]]

    first = fitted("--apply")
    book = openpyxl.load_workbook(template)
    book["Breakdowns"]["D5"] = 30
    book.save(template)
    second = fitted("--apply")
    assert first and second and not fitted()
    rows = list(openpyxl.load_workbook(template)["Replaced figures"].values)
    assert [row[3:5] for row in rows] == [("Cell", "Before"), *first, *second]


def test_the_examples_log_is_not_fitted_to_a_plant_of_the_users(template):
    assert fit.run(load_cells(template), Monitor()).summary.startswith("This log is the template's")
    cells = load_cells(template)
    cells["Machines"].values[6, 1] = "Our own saw"
    with pytest.raises(InputError, match="the template's simulated example"):
        fit.run(cells, Monitor(), apply=True)


def test_the_sheet_and_the_summary_lead_with_mtbf_and_mttr():
    _, outcome = run([["Press", None, 600, 10, 20]])
    assert outcome.summary.startswith("Press runs 60 hours between failures (MTBF), and takes 2 ")
    header = next(row for row in outcome.sheets[0].rows if row[:1] == ["Machine"])
    assert (header[1], header[4]) == ("MTBF", "MTTR")
