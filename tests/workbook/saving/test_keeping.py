"""Nothing of the user's is lost."""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from mss_xl import InputError
from mss_xl.excel.macro_project import build_vba_project
from mss_xl.workbook.drawing import ResultSheet
from mss_xl.workbook.outcome import Edit, Outcome
from mss_xl.workbook.saving import Saver
from tests.workbook.saving.books import (
    chart_names,
    elements,
    marked_book,
    opened,
    outcome,
    parts,
    patch,
    repack,
    save,
    saved,
    users_book,
    users_chart,
    values,
)

LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def refusal(path, what=None):
    before = path.read_bytes()
    with pytest.raises(InputError) as caught:
        save(path, what or outcome(), path)
    assert path.read_bytes() == before
    return str(caught.value)


def test_only_the_lists_of_sheets_and_styles_change(tmp_path):
    path = users_book(tmp_path / "book.xlsm", BytesIO(build_vba_project(2)))
    before = parts(path)
    saved(path)
    after = parts(saved(path, outcome(5)))
    assert "xl/vbaProject.bin" in before
    was_open = "xl/worksheets/sheet1.xml"
    before[was_open] = before[was_open].replace(b' tabSelected="1"', b"")
    assert {name for name in before if before[name] != after[name]} == LISTS
    written = opened(path, data_only=True)
    assert written.sheetnames == ["My data", "Other", "Results", "Log"]
    assert (written["My data"]["B1"].value, written["My data"]["A1"].number_format) == (6, "0.000")
    assert written["Other"].defined_names["Local"].value == "Other!$A$1"


def test_other_parts_are_not_even_compressed_again(book):
    contents = parts(book)
    with ZipFile(book, "w", ZIP_DEFLATED, compresslevel=0) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    with ZipFile(saved(book)) as archive:
        sheet = archive.getinfo("xl/worksheets/sheet2.xml")
    assert sheet.compress_size > sheet.file_size


def test_the_users_work_beside_the_results_stays(path):
    def fill(book, sheet):
        sheet.write_formula("E3", "=B3*3", book.add_format({"bold": True}), 3)
        sheet.write("A20", "my note")
        sheet.set_row(19, 45)
        sheet.set_column("B:F", 33)
        sheet.merge_range("E6:F6", "merged", book.add_format())
        sheet.write_url("E7", "https://example.com/")
        sheet.write_url("A4", "https://example.com/covered")
        sheet.write_comment("B3", "Why so many?")
        sheet.insert_textbox("P1", "Mine")
        sheet.insert_chart("P20", users_chart(book, "=Results!$B$3:$B$5"))
        sheet.conditional_format("B3:B9", {"type": "data_bar", "data_bar_2010": True})

    before = parts(marked_book(path, fill))
    saved(path, outcome(8))
    saved(path, outcome(2))
    sheet = opened(path)["Results"]
    assert (sheet["E3"].value, values(path)["E3"], sheet["E3"].font.b) == ("=B3*3", 3, True)
    assert (sheet["A20"].value, sheet.row_dimensions[20].height) == ("my note", 45)
    assert (sheet["B3"].value, sheet["B3"].comment.text) == (10, "Why so many?")
    assert sorted(map(str, sheet.merged_cells)) == ["A1:C1", "E6:F6"]
    assert (sheet["E7"].hyperlink.target, sheet["A4"].hyperlink) == ("https://example.com/", None)
    widths = [(c.min, c.max, int(c.width)) for c in sheet.column_dimensions.values()]
    assert widths == [(1, 1, 20), (2, 2, 33), (3, 3, 14), (4, 6, 33)]
    assert chart_names(path) == ["Chart 1", "TextBox 2", "mss_xl chart 1", "mss_xl chart 2"]
    assert parts(path)["xl/charts/chart1.xml"] == before["xl/charts/chart1.xml"]
    assert len(elements(path, "worksheets/", "conditionalFormatting")) == 2


@pytest.mark.parametrize("content", ["mine", 0, '=""'])
def test_results_never_cover_a_cell_of_the_users(path, content):
    marked_book(path, lambda book, sheet: sheet.write("B7", content))
    saved(path, outcome(4))
    assert refusal(path, outcome(5)).startswith(
        "Results!B7: The new results need Results!A1:C7, which would cover your own cell B7. Move"
    )


def test_a_formatted_empty_cell_is_no_obstacle(path):
    marked_book(path, lambda book, sheet: sheet.write_blank("B7", None, book.add_format()))
    assert values(saved(path, outcome(5)))["B7"] == 50


@pytest.mark.parametrize(
    "mark", ["=Results!#REF!", "='My data'!$A$1:$C$5", "=Results!$A$3:$C$7", "=Results!$1:$5"]
)
def test_a_mark_that_moved_vouches_only_for_what_it_still_covers(path, mark):
    marked_book(path, lambda book, sheet: None, mark)
    assert "your own cells A2, B2, C2" in refusal(path)


@pytest.mark.parametrize("name", ["Results", "RESULTS"])
def test_the_users_sheet_of_the_same_name_is_refused_before_and_after_the_work(book, name):
    patch(book, "xl/workbook.xml", 'name="Other"', f'name="{name}"')
    assert f"the sheet {name} is your own. Rename it" in refusal(book)
    with pytest.raises(InputError, match="is your own"):
        Saver(book, book).check(["Results"])


def test_renamed_results_are_the_users_to_keep(book):
    patch(saved(book), "xl/workbook.xml", 'name="Results"', 'name="March"')
    patch(book, "xl/workbook.xml", "'Results'!", "March!")
    saved(book, outcome(factor=7))
    assert (values(book, "March")["B3"], values(book)["B3"]) == (10, 7)


def test_protected_structure_refuses_only_new_sheets(book):
    patch(saved(book), "xl/workbook.xml", "<bookV", '<workbookProtection lockStructure="1"/><bookV')
    assert values(saved(book, outcome(factor=7)))["B3"] == 7
    assert "Protect Workbook" in refusal(book, Outcome("", sheets=[ResultSheet("New")]))


def test_a_protected_sheet_is_refused(path):
    marked_book(path, lambda book, sheet: sheet.protect())
    assert "The sheet Results is protected" in refusal(path)
    assert "is protected" in refusal(path, Outcome("", edits=[Edit("Results", 9, 9, 1)]))


def test_a_filter_hides_none_of_the_new_results(path):
    def fill(book, sheet):
        sheet.autofilter("A2:C5")
        sheet.filter_column("B", "x > 5")
        sheet.set_row(2, options={"hidden": True})

    sheet = opened(saved(marked_book(path, fill)))["Results"]
    assert (sheet.auto_filter.ref, sheet.auto_filter.filterColumn) == ("A2:C5", [])
    assert not sheet.row_dimensions[3].hidden


def test_the_users_table_stays_while_its_headings_do(path):
    columns = [{"header": header} for header in ("Period", "Lot", "Cost", "Mine")]
    marked_book(path, lambda book, sheet: sheet.add_table("A2:D5", {"columns": columns}))
    assert list(opened(saved(path))["Results"].tables) == ["Table1"]
    moved = outcome()
    moved.sheets[0].rows[1][1] = "Lot size"
    assert "Results!A2: The new results don't fit your table Table1" in refusal(path, moved)


def test_a_formula_filled_out_of_the_results_keeps_its_text(path):
    def fill(book, sheet):
        sheet.write_row("C3", ["=B3+$A$9", "=second"])

    sheet = "xl/worksheets/sheet1.xml"
    patch(marked_book(path, fill), sheet, "<f>B3", '<f t="shared" ref="C3:D3" si="0">B3')
    patch(path, sheet, "<f>second</f>", '<f t="shared" si="0"/>')
    assert values(saved(path), data_only=False)["D3"] == "=C3+$A$9"


def test_edits_change_their_cells_and_keep_the_format(book):
    before = parts(book)
    cells = [(1, 1, 1.5), (2, 1, None), (1, 2, 7), (9, 6, 4)]
    saved(book, Outcome("", edits=[Edit("My data", *cell) for cell in cells]))
    expected = {"A1": 1.5, "A3": 3, "B1": 7, "C1": "plain slanted", "F9": 4}
    assert values(book, "My data", data_only=False) == expected
    assert opened(book)["My data"]["A1"].number_format == "0.000"
    old, new = (found["xl/worksheets/sheet1.xml"] for found in (before, parts(book)))
    assert old.partition(b"</sheetData>")[2] == new.partition(b"</sheetData>")[2]


def test_an_edit_never_breaks_an_array_formula(path):
    marked_book(path, lambda book, sheet: sheet.write_array_formula("F1:F2", "{=B3:B4}"))
    assert "Results!F2: This cell is part of an array" in refusal(
        path, Outcome("", edits=[Edit("Results", 2, 6, 1)])
    )


def test_a_formula_that_was_filled_down_and_has_no_value_yet_is_not_covered(path):
    marked_book(path, lambda book, sheet: sheet.write_column("B7", ["=second", "=A8"]))
    sheet = "xl/worksheets/sheet1.xml"
    patch(path, sheet, "<f>second</f><v>0</v>", '<f t="shared" si="0"/>')
    assert "your own cell B7" in refusal(path, outcome(5))


def test_an_edit_of_an_empty_cell_takes_the_format_of_its_row_or_column(path):
    def fill(book, sheet):
        sheet.set_column("F:F", 9, book.add_format({"num_format": "0.0"}))
        sheet.set_row(9, 20, book.add_format({"num_format": "0.000"}))

    edits = [Edit("Results", row, 6, 1) for row in (9, 10)]
    sheet = opened(saved(marked_book(path, fill), Outcome("", edits=edits)))["Results"]
    assert [sheet[cell].number_format for cell in ("F9", "F10")] == ["0.0", "0.000"]


def test_readers_that_trust_a_sheets_stated_extent_see_all_of_it(path):
    saved(marked_book(path, lambda book, sheet: sheet.write("F3", "mine")), outcome(9))
    assert elements(path, "worksheets/sheet1", "dimension")[0].get("ref") == "A1:F11"


def test_a_part_that_an_old_chart_shares_with_the_user_stays(book):
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/themeOverride"
    link = f'<Relationship Id="rId1" Type="{kind}" Target="../theme/theme1.xml"/>'
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    links = f'<Relationships xmlns="{namespace}">{link}</Relationships>'
    repack(book, parts(saved(book)) | {"xl/charts/_rels/chart2.xml.rels": links})
    assert "xl/theme/theme1.xml" in parts(saved(book))
