"""Demand as an ERP gives it: its own headers, more columns than needed, rows that aren't demand."""

import re

import openpyxl
import pytest

from mss_xl import Monitor, read_workbook
from mss_xl.workbook.reading import limits
from mss_xl.workbook.reading.files import load_export
from tests.workbook.reading.books import book_with, changed, read, refusal, says, with_column

MONDAYS = ["04.01.2027", "11.01.2027", "18.01.2027"]
WANTED = {"Bolt": [120, 7, 35], "Nut": [80, 250, 40]}
ORDERS = [[name, MONDAYS[t], WANTED[name][t]] for t in range(3) for name in WANTED]
FOR_ALL = [["Product", "Backorder cost"], ["*", 5]]


def plan(rows, costs=None, more=None, **settings):
    """Demand_filter stands for the setting Demand filter."""
    settings = {"Period_length": 8} | settings
    values = [[name.replace("_", " "), value] for name, value in settings.items()]
    sheets = {"Settings": [["Setting", "Value"], *values], **(more or {})}
    return read(Demand=rows, **sheets, **({"Costs": costs} if costs else {}))


def demand(rows, costs=None, **settings):
    return {p.name: list(p.demand) for p in plan(rows, costs, **settings).products}


def warnings(rows, costs=None, **settings):
    found = plan(rows, costs, **settings).warnings
    return [str(warning) for warning in found if warning.place and warning.place.sheet == "Demand"]


def with_other_kind(header, kept, other):
    rows = [[*row, kept] for row in ORDERS] + [[*row[:2], 999, other] for row in ORDERS[::2]]
    return [["Product", "Period", "Quantity", header], *rows]


@pytest.mark.parametrize("costs", [None, FOR_ALL], ids=["known names", "any names"])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
@pytest.mark.parametrize(
    "header",
    [
        ["Référence", "Date de livraison", "Qté"],
        ["Nimike", "Toimituspäivä", "Kpl"],
        ["Prekė", "Terminas", "Kiekis"],
        ["品番", "納期", "数量"],
        ["MATNR", "EDATU", "WMENG"],
        ["item_id", "shipDate", "parts_required"],
        ["Werkstück", "Geplanter Termin", "Geplante Menge"],
    ],
    ids=lambda header: header[2],
)
def test_roles_are_found_in_any_language_and_order(header, order, costs):
    rows = [[row[i] for i in order] for row in [header, *ORDERS]]
    assert demand(rows, costs) == WANTED
    assert not warnings(rows, costs)


def test_numbers_prices_and_customers_get_no_role_and_no_warning():
    header = ["Order no", "Customer", "Material", "Due date", "Open qty", "Unit price", "Net value"]
    rows = [
        [f"SO-{n // 2}{n % 4 == 0:d}", "AB"[n % 4 > 0], *row, 2.5, 2.5 * row[2]]
        for n, row in enumerate(ORDERS)
    ]
    assert demand([header, *rows]) == WANTED
    assert not warnings([header, *rows])


def test_every_role_in_doubt_is_named_at_once_and_the_settings_decide():
    header = ["Artikel", "Lieferung", "Offene Menge", "Angelegt", "Bestellmenge"]
    rows = [header, *([*row, "15.12.2026", 500] for row in ORDERS)]
    period, quantity = refusal(plan, rows)
    assert says([period], "Demand!B1", "'Lieferung' and 'Angelegt'", "Demand period column")
    assert says([quantity], "Demand!C1", "'Bestellmenge'", "Demand quantity column")
    chosen = {"Demand_period_column": "lieferung", "Demand_quantity_column": "Offene Menge"}
    assert demand(rows, **chosen) == WANTED


def test_a_text_under_a_quantitys_word_is_not_the_quantity():
    header = ["product_code", "period", "plan_kg", "demand_planner", "last_kg"]
    rows = [header, *([*row, "North desk", 3.5] for row in ORDERS)]
    (error,) = refusal(plan, rows)
    assert "'plan_kg' and 'last_kg' could each hold the quantities" in error


def test_a_stock_or_a_weight_is_not_taken_as_the_quantity_in_silence():
    assert says(refusal(plan, [["Item", "Date", "Stock"], *ORDERS]), "Demand!A1", "the quantities")


def test_order_heads_are_refused_for_what_they_lack():
    rows = [["order_id", "client_id", "date", "total_eur", "status"]]
    rows += [[500 + n, 7 * n, f"2027-01-04 0{n}:00", 20.5, "Open"] for n in range(5)]
    quantities, products = refusal(plan, rows, FOR_ALL)
    assert "No column seems to hold the quantities" in quantities
    assert "No column seems to hold the products" in products


def test_orders_are_not_taken_for_products_in_silence():
    rows = [["Order no", "Date", "Qty", "Status"], *([f"S{n}", n, 5, "Open"] for n in (1, 2, 3))]
    assert says(refusal(plan, rows, FOR_ALL), "Demand!A1", "Demand product column")


def test_a_second_quantity_is_refused_even_beside_the_templates_header():
    rows = with_other_kind("Open qty", 3, 4)
    assert says(refusal(plan, rows), "Demand!D1", "'Open qty'", "Demand quantity column")


@pytest.mark.parametrize("word", ["Razem", "Gesamtergebnis", "Iš viso"])
def test_totals_in_any_language_are_not_planned(word):
    grid = [["Item", *MONDAYS], *([name, *WANTED[name]] for name in WANTED), [word, 200, 257, 75]]
    assert demand(grid, FOR_ALL) == WANTED
    assert demand([["Item", "Date", "Qty"], *ORDERS, [word, None, 532]], FOR_ALL) == WANTED


def test_a_misspelt_header_in_a_setting_gets_a_hint():
    found = refusal(plan, [["Item", "Date", "Menge"], *ORDERS], Demand_quantity_column="Mengge")
    assert says(found, "Settings!B3", "Did you mean 'Menge'?")


def test_columns_are_joined_by_plus():
    rows = [["Material", "Size", "Year", "Week", "Firm", "Likely"]]
    rows += [["Bolt", "M6", 2026, 53, 1, 2], ["Bolt", "M8", 2027, 1, 4, None]]
    chosen = {
        "Demand_product_column": "Material + Size",
        "Demand_period_column": "Year + Week",
        "Demand_quantity_column": "Firm + Likely",
    }
    assert demand(rows, FOR_ALL, **chosen) == {"Bolt M6": [3, 0], "Bolt M8": [0, 4]}


@pytest.mark.parametrize(
    ("header", "kept", "other"),
    [
        ("Estado", "Abierto", "Anulado"),
        ("Būsena", "Atviras", "Atšauktas"),
        ("Kennzahl", "Bedarf", "Bestand"),
        ("Werk", 1000, 2000),
        ("Gamykla", 10, 20),
        ("Flag", True, False),
        ("Reason for rejection", None, "Too late"),
    ],
)
def test_rows_of_several_kinds_are_refused_and_can_be_filtered(header, kept, other):
    rows = with_other_kind(header, kept, other)
    shown = str(other).upper() if other is False else str(other)
    assert says(refusal(plan, rows), "Demand!D1", header, shown, "Demand filter")
    assert demand(rows, Demand_filter=f"{header} <> {other}") == WANTED
    assert not warnings(rows, Demand_filter=f"{header} <> {other}")


def test_kinds_that_a_filter_leaves_are_named_until_it_names_them():
    rows = changed(with_other_kind("Status", "Open", "Cancelled"), D2="Shipped")
    assert says(warnings(rows, Demand_filter="Status <> Cancelled"), "Demand!D1", "Shipped")
    assert not warnings(rows, Demand_filter="Status = Open or Shipped")


@pytest.mark.parametrize(
    ("condition", "units"),
    [
        ("status = OPEN", 532),
        ("Status = Open or Cancelled", 532 + 2997),
        ("Status <> Open or Held", 2997),
        ("Quantity < 80", 82),
        ("Quantity <= 80; Product = Nut", 120),
        ("Quantity > 250; Status <> Open", 2997),
        ("Period >= 2027-01-11; Status = Open", 332),
        ("Period < 11.01.2027; Status = Open", 200),
    ],
)
def test_conditions(condition, units):
    found = demand(with_other_kind("Status", "Open", "Cancelled"), FOR_ALL, Demand_filter=condition)
    assert sum(map(sum, found.values())) == units


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("Status Open", "no condition"),
        ("Staus = Open", "Did you mean 'Status'?"),
        ("Status = Closed", "leaves no row"),
        ("Status > Open", "can't be compared"),
    ],
)
def test_a_faulty_filter_is_refused_at_its_cell(condition, words):
    rows = with_other_kind("Status", "Open", "Cancelled")
    assert says(refusal(plan, rows, Demand_filter=condition), "Settings!B3", words)


def test_a_misspelt_value_in_a_filter_is_not_passed_over():
    rows = with_other_kind("Status", "Open", "Cancelled")
    found = refusal(plan, rows, Demand_filter="Status <> Canceled")
    assert says(found, "Settings!B3", "nowhere", "Did you mean 'Cancelled'?")
    found = refusal(plan, changed(rows, D8="Cancelled."), Demand_filter="Status <> Cancelled")
    assert says(found, "Settings!B3", "also holds 'Cancelled.'")


def test_texts_that_are_padded_with_nul(tmp_path):
    (path := tmp_path / "orders.csv").write_bytes(b"Item\0,Date,Qty\nBolt\0\0,1,5\nNut\0,1,7\n")
    assert [p.demand[0] for p in read_workbook(book_with(), path).products] == [5, 7]


def test_a_grid_with_a_row_for_each_measure():
    rows = [["Código", "Indicador", *MONDAYS]]
    for name, amounts in WANTED.items():
        rows += [[name, "Previsión", *amounts], [name, "Existencias", 9, 9, 9]]
    assert says(refusal(plan, rows), "Demand!B1", "Indicador", "Existencias", "Demand filter")
    assert demand(rows, Demand_filter="Indicador = Previsión") == WANTED


@pytest.mark.parametrize("is_above", [False, True])
def test_a_second_header_row(is_above):
    heads = [["Product", *(day for day in MONDAYS for _ in "12")], [None, *["Ist", "Soll"] * 3]]
    rows = heads[::-1] if is_above else heads
    rows += [[name, *(x for amount in WANTED[name] for x in (9, amount))] for name in WANTED]
    assert any("Ist, Soll" in text and "Header =" in text for text in refusal(plan, rows))
    assert demand(rows, Demand_filter="Header = Soll") == WANTED


def test_one_cause_is_told_once():
    rows = [["Product", "Period", "Quantity"], *(["Bolt", n, f"some{n}"] for n in range(1, 40))]
    (error,) = refusal(plan, rows, FOR_ALL)
    assert "38 more like it" in error


def test_the_reading():
    rows = with_other_kind("Status", "Open", "Cancelled")
    rows = with_column(changed(rows, A1="Material"), "Unit price", *[2] * 9)
    problem = plan(rows, Demand_filter="Status <> Cancelled")
    assert problem.reading.splitlines() == [
        "Demand: 9 rows. Product from Material, Period, Quantity. Not used: Unit price. 3 rows "
        "left out by Status <> Cancelled. 2 products, 3 weeks, 532 units. The plan runs from "
        "04.01.2027 to 18.01.2027.",
        "Machines: 2 rows. Machine, Stage, Min load, Max load, Baseline load, Failure rate, Alpha, "
        "Repair rate.",
        "Costs: 2 rows. Product, Production cost, Setup cost, Holding cost, Backorder cost.",
    ]


def test_a_star_fills_what_a_product_leaves_empty():
    costs = [["Product", "Setup cost", "Backorder cost"], ["*", 10, 5], ["Bolt", 30, None]]
    products = plan([["Item", "Date", "Qty"], *ORDERS], costs).products
    assert [(p.setup_cost, p.backorder_cost) for p in products] == [(30, 5), (10, 5)]


def test_the_sheet_of_another_workbook(tmp_path):
    def export(*names):
        book = openpyxl.Workbook()
        for factor, name in enumerate(names, 1):
            sheet = book.create_sheet(name)
            for row in ["Item", "Date", "Qty"], ["Bolt", 1, factor], ["Nut", 1, 0]:
                sheet.append(row)
        book.save(path := tmp_path / "orders.xlsx")
        return path

    def bolts(path, sheet=None):
        return read_workbook(book_with(), path, sheet).products[0].demand[0]

    assert bolts(export("Export")) == 1
    assert bolts(export("Old", "demand")) == 2
    assert bolts(export("Demand", "North", "South"), "south") == 3
    assert says(refusal(bolts, export("North", "South")), "orders.xlsx", "--demand-sheet")
    assert says(refusal(bolts, export("North"), "Nort"), "orders.xlsx", "Did you mean 'North'?")


@pytest.mark.parametrize(
    ("page", "name"), [("cp1250", "Łożysko"), ("cp1251", "Втулка"), ("cp932", "歯車")]
)
def test_the_reading_names_the_encoding(tmp_path, page, name):
    (path := tmp_path / "orders.csv").write_text(f"Item;Date;Qty\n{name};1;5\n", encoding=page)
    problem = read_workbook(book_with(Costs=FOR_ALL), path)
    assert problem.products[0].name == name
    assert re.search(f"The file is in (Windows-|CP){page[2:]}", problem.reading)


def test_a_long_export_reports_progress(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MB", 1000)
    (path := tmp_path / "orders.csv").write_text("Bolt,1,5\n" * 10_000, encoding="ascii")
    seen = []
    load_export(path, "Demand", monitor=Monitor(seen.append))
    assert [progress.text for progress in seen] == [
        "Reading orders.csv: 41%",
        "Reading orders.csv: 82%",
    ]


def test_columns_that_only_say_another_again_need_no_setting():
    rows = [
        [name, f"{name} M8", day, f"2027-W0{1 + MONDAYS.index(day)}", amount]
        for name, day, amount in ORDERS
    ]
    assert demand([["Kodas", "Vardas", "Diena", "Savaitė", "Kiekis"], *rows], FOR_ALL) == WANTED
