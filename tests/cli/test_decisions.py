"""simulate, fit and compare, from file to file on the template's example."""

import json
import shutil

import openpyxl
import pytest
from click.testing import CliRunner

import mss_xl
from mss_xl.cli import main
from mss_xl.workbook.scenario_schema import EXAMPLE_SCENARIOS
from mss_xl.workbook.template.example import example_problem
from tests.package_checks import check_package


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result


def data(*arguments, status=0):
    return json.loads(run(*arguments, "--json", status=status).stdout)


def chart_count(path, sheet):
    return len(openpyxl.load_workbook(path)[sheet]._charts)


@pytest.fixture(scope="module")
def solved_example(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "plan.xlsx"
    run("new", path)
    run("solve", path, "--method", "three-phase", "--time-limit", 1)
    return path


@pytest.fixture
def book(solved_example, tmp_path):
    return shutil.copy(solved_example, tmp_path / "plan é.xlsx")


@pytest.mark.slow
def test_simulate_is_seeded_and_writes_the_risk_sheet(book):
    first, again, other = (data("simulate", book, "--runs", 200, "--seed", s) for s in (1, 1, 2))
    assert first == again != other
    for key in ("periods", "capacity_mean", "capacity_std", "completion"):
        assert len(first[key]) == 12
    assert list(first["fill_rate"]) == [product.name for product in example_problem().products]
    assert chart_count(book, "Risk") == 2


def test_fit_finds_the_examples_laws_and_changes_machines_only_when_asked(book):
    truth, before = example_problem().machines, mss_xl.read_workbook(book)
    fitted = data("fit", book)["machines"]
    intervals = [fitted[machine.name]["alpha_interval"] for machine in truth]
    assert sum(low < m.alpha < high for m, (low, high) in zip(truth, intervals, strict=True)) >= 7
    assert mss_xl.read_workbook(book) == before
    assert chart_count(book, "Fit") == len(truth)

    run("fit", book, "--apply")
    for machine in mss_xl.read_workbook(book).machines:
        law = [fitted[machine.name][key] for key in ("k", "alpha", "repair_rate")]
        assert [machine.k, machine.alpha, machine.repair_rate] == pytest.approx(law, rel=1e-3)

    content = book.read_bytes()
    refusal = data("simulate", book, status=2)
    assert refusal["status"] == "invalid"
    assert "inputs have changed" in refusal["errors"][0]
    assert book.read_bytes() == content


def test_fit_reads_nelsons_fluid_from_a_csv_file_and_writes_nothing(cases, tmp_path):
    log = shutil.copy(cases / "nelson-fluid.csv", tmp_path)
    fluid = data("fit", log)["machines"]["Fluid"]
    assert (fluid["alpha"], fluid["k"]) == pytest.approx((17.7039, 6.4466e-29), rel=1e-4, abs=0)
    assert fluid["alpha_interval"][0] < fluid["alpha"] < fluid["alpha_interval"][1]
    assert "Alpha 17.7 (" in run("fit", log).stdout
    assert [path.name for path in tmp_path.iterdir()] == ["nelson-fluid.csv"]


def test_a_csv_log_goes_into_a_workbook_with_its_option(book, tmp_path):
    log = tmp_path / "log.csv"
    rows = ["Machine;Load;Run time (days);Failures", "Press 1;10;2,5;6", "Press 1;20;2,5;24"]
    log.write_text("\n".join(rows), encoding="utf-16")
    assert "--breakdowns" in run("fit", log, "--apply", status=2).stderr

    result = data("fit", book, "--breakdowns", log)
    [press] = result["machines"].values()
    assert (press["k"], press["alpha"]) == pytest.approx((0.001, 2))
    assert "covers only loads 10 to 20" in result["warnings"][-1]


@pytest.mark.slow
def test_the_examples_scenarios_are_compared_and_all_sheets_make_a_sound_file(book):
    workbook = openpyxl.load_workbook(book)
    for row in workbook["Settings"].iter_rows():
        row[1].value = {"Method": "Three-phase", "Time limit": 2}.get(row[0].value, row[1].value)
    workbook.save(quick := book.with_name("quick.xlsx"))

    scenarios = data("compare", quick)["scenarios"]
    names = ["Base", *dict.fromkeys(row["scenario"] for row in EXAMPLE_SCENARIOS)]
    assert [scenario["name"] for scenario in scenarios] == names
    assert all(scenario["plan"] for scenario in scenarios)
    assert scenarios[1]["difference"] > 0
    # One scenario has an On-time target, so all are ranked, and reliability is charted.
    assert all(scenario["rank"] for scenario in scenarios)
    assert chart_count(quick, "Comparison") == 2

    run("fit", quick)
    run("simulate", quick, "--runs", 50)
    check_package(quick)
