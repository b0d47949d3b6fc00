"""The inputs that each stand for a kind of fault, and the plants that must still be read."""

import pytest

from mss_xl import read_workbook
from mss_xl.workbook.template.book import write_template
from tests.workbook.reading.books import refusal, says

CAUSES = {
    "cancelled-orders": ("Demand!D1", "Status <> Cancelled"),
    "stock-rows": ("Demand!B1", "Key figure = Forecast"),
    "filtered-rows": ("Demand!A3", "A filter hides"),
    "only-a-weight": ("Demand!A1", "Demand quantity column"),
    "each-date-a-period": ("Settings!B2", "only 24"),
    "bom-two-versions": ("Components!E1", "Is active = Yes"),
    "bom-units": ("Components!D1", "kg, g"),
    "retired-machine": ("Machines!H1", "Active = Yes"),
    "step-column": ("Routes!B1", "Route"),
    "stock-two-locations": ("Products!A3", "Opening stock"),
    "star-hides-typo": ("Costs!A3", "Did you mean 'Bolt M8'?"),
    "downtime-sheet": ("Downtime", "Calendar"),
    "routing-list-as-grid": ("Routes!A1", "Routes line column"),
    "machine-after-gap": ("Machines!A4", "Max load"),
}


def units(problem):
    return sum(sum(product.demand) for product in problem.products)


@pytest.mark.parametrize("name", CAUSES)
def test_a_refusal_names_its_one_cause(faults, name):
    found = refusal(read_workbook, faults / f"{name}.xlsx")
    assert len(found) == 1
    assert says(found, *CAUSES[name])


def test_an_old_templates_example_steers_no_other_plant(faults):
    found = refusal(read_workbook, faults / "example-settings.xlsx")
    assert [text.partition(" is ")[0] for text in found] == [
        "Settings!B7: Repair limit",
        "Settings!B8: Unused capacity cost",
    ]


def test_a_row_of_figures_is_no_header(faults):
    big = read_workbook(faults / "big-quantities-as-header.xlsx")
    assert (len(big.products), units(big)) == (4, 139_890)
    name = "periods-down-decimals"
    turned = read_workbook(faults / f"{name}.xlsx", faults / f"{name}.csv")
    assert (len(turned.products), len(turned.periods)) == (6, 12)
    assert units(turned) == pytest.approx(2220.5, abs=0.05)


def test_a_code_is_one_component_with_or_without_its_zeros(faults):
    problem = read_workbook(faults / "component-leading-zeros.xlsx")
    assert len({row.component for row in problem.components}) == 1


@pytest.mark.parametrize("name", ["stray-quote.txt", "quoted-word.txt"])
def test_a_quotation_mark_swallows_no_row(faults, tmp_path, name):
    write_template(path := tmp_path / "plan.xlsx", example="starter")
    problem = read_workbook(path, faults / name)
    assert "5 rows" in problem.reading
    assert units(problem) == 3100


@pytest.mark.slow
def test_every_plant_with_a_schedule_is_read(schedules_folder):
    assert [read_workbook(path) for path in schedules_folder.glob("*.xlsx")]
