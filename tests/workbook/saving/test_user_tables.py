"""A table or a filter that the user made on the results follows their rows."""

import pytest

from mss_xl import InputError
from tests.workbook.saving.books import elements, marked_book, opened, outcome, patch, saved, values

RESULT_COLUMNS = [{"header": header} for header in ("Period", "Lot", "Cost")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def with_table(path, own_column, typed=(), **options):
    def fill(book, sheet):
        columns = [RESULT_COLUMNS[0], RESULT_COLUMNS[1] | {"total_function": "=SUM(Table1[Lot])"}]
        columns += [RESULT_COLUMNS[2], {"header": "Mine", **own_column}]
        if not options.get("total_row"):
            columns[1] = RESULT_COLUMNS[1]
        sheet.add_table(1, 0, 4 + options.get("total_row", 0), 3, {"columns": columns, **options})
        for cell, content in typed:
            sheet.write(cell, content)
        sums = ["=SUM(Table1[Lot])", "=SUM(Table1[Mine])"]
        book.get_worksheet_by_name("My data").write_row("A1", sums)

    return marked_book(path, fill)


def ranges(path):
    table = opened(path)["Results"].tables["Table1"]
    return table.ref, table.autoFilter.ref


@pytest.mark.slow
def test_sums_over_a_table_stay_true_as_it_grows_and_shrinks(path, convert):
    with_table(path, {"formula": "=Table1[[#This Row],[Lot]]*3"}, total_row=True)
    copies = []
    for count in (7, 2):
        saved(path, outcome(count))
        assert ranges(path) == (f"A2:D{count + 3}", f"A2:D{count + 2}")
        copies.append(path.with_name(f"{count}.xlsx"))
        copies[-1].write_bytes(path.read_bytes())
    longer, shorter = convert(copies, "xlsx", recalculate=True)
    assert (values(longer, "My data"), values(longer)["B10"]) == ({"A1": 280, "B1": 840}, 280)
    assert (values(shorter, "My data"), values(shorter)["B5"]) == ({"A1": 30, "B1": 90}, 30)
    assert max(int(cell[1:]) for cell in values(shorter)) == 5


def test_a_column_of_formulas_is_filled_down_and_typed_cells_are_never_lost(path):
    typed = [("D3", "=B3*3"), ("D4", "=B4*3"), ("D5", "=B5+1")]
    saved(with_table(path, {"formula": "=B3*3"}, typed), outcome(5))
    assert values(path, data_only=False)["D7"] == "=B7*3"
    found = values(saved(path, outcome(1)), data_only=False)
    assert {cell: found[cell] for cell in found if cell > "D2"} == {"D3": "=B3*3", "D5": "=B5+1"}


def test_notes_leave_the_table_and_join_it_again(path):
    saved(with_table(path, {}, [("D5", "call them")]), outcome(1))
    assert (ranges(path)[0], values(path)["D5"]) == ("A2:D3", "call them")
    assert (ranges(saved(path, outcome(4)))[0], values(path)["D5"]) == ("A2:D6", "call them")


@pytest.mark.parametrize(
    ("column", "typed", "count", "options"),
    [
        ({}, ("D7", "=SUM(Table1[Mine])"), 5, {}),
        ({"formula": "=[@Lot]"}, ("D7", "mine"), 5, {}),
        ({}, ("B8", "mine"), 5, {"total_row": True}),
        ({}, ("D5", "mine"), 2, {"total_row": True}),
    ],
)
def test_a_table_never_moves_onto_a_cell_of_the_users(path, column, typed, count, options):
    before = with_table(path, column, [typed], **options).read_bytes()
    with pytest.raises(InputError, match=f"your own cell {typed[0]}"):
        saved(path, outcome(count))
    assert path.read_bytes() == before


def test_a_table_that_is_left_without_rows_keeps_an_empty_one(path):
    empty = outcome()
    del empty.sheets[0].rows[2:]
    assert ranges(saved(with_table(path, {}), empty)) == ("A2:D3", "A2:D3")


@pytest.mark.parametrize("count", [1, 9])
def test_a_filter_follows_the_rows(path, count):
    marked_book(path, lambda book, sheet: sheet.autofilter("A2:C5"))
    assert opened(saved(path, outcome(count)))["Results"].auto_filter.ref == f"A2:C{count + 2}"
    assert f"$A$2:$C${count + 2}" in elements(path, "workbook", "definedName")[0].text


def test_a_table_and_a_filter_beside_the_results_stay_as_they_are(path):
    def fill(book, sheet):
        sheet.add_table("P2:Q4")
        sheet.autofilter("S2:T4")

    sheet = opened(saved(marked_book(path, fill), outcome(9)))["Results"]
    assert (sheet.tables["Table1"].ref, sheet.auto_filter.ref) == ("P2:Q4", "S2:T4")


def test_a_table_is_neither_filtered_nor_sorted_after_a_solve(path):
    chosen = '<filterColumn colId="0"><filters><filter val="old"/></filters></filterColumn>'
    order = '<sortState ref="A3:D5"><sortCondition ref="B3:B5"/></sortState>'
    used = f'<autoFilter ref="A2:D5">{chosen}</autoFilter>{order}'
    patch(with_table(path, {}), "xl/tables/table1.xml", '<autoFilter ref="A2:D5"/>', used)
    table = opened(saved(path, outcome(1)))["Results"].tables["Table1"]
    assert (table.autoFilter.filterColumn, table.sortState) == ([], None)


def test_a_table_never_grows_into_another(path):
    def fill(book, sheet):
        sheet.add_table("A2:D5", {"columns": [*RESULT_COLUMNS, {"header": "Mine"}]})
        sheet.add_table("D7:E9")

    with pytest.raises(InputError, match="don't fit your table Table1"):
        saved(marked_book(path, fill), outcome(6))
