"""Files that other programs wrote, or saved between two solves."""

import re
from zipfile import ZIP_STORED, ZipFile, ZipInfo

import pytest

from mss_xl import InputError
from mss_xl.workbook.reading.files import load_cells
from tests.package_checks import own_faults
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
    users_chart,
    values,
)

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OWN_CHARTS = ["mss_xl chart 1", "mss_xl chart 2"]


@pytest.fixture
def solved(tmp_path):
    def fill(book, sheet):
        sheet.write("E3", "mine")
        book.get_worksheet_by_name("My data").write_formula("A1", "=Results!B3", None, 1)

    return marked_book(tmp_path / "book.xlsx", fill)


@pytest.mark.slow
def test_solves_and_libreoffice_take_turns(solved, convert):
    font_counts = []
    for count, factor in ((6, 7), (2, 8)):
        (resaved,) = convert([saved(solved, outcome(count, factor))], "xlsx", recalculate=True)
        resaved.replace(solved)
        assert values(solved, "My data") == {"A1": factor}
        saved(solved, outcome(3, 9))
        assert chart_names(solved) == OWN_CHARTS
        found = values(solved)
        assert (found["B5"], found["E3"], "B6" in found) == (27, "mine", False)
        font_counts.append(len(elements(solved, "styles", "font")))
    assert font_counts[0] == font_counts[1]


def test_a_script_saves_with_openpyxl_and_reorders_the_sheets(book):
    edited = opened(saved(book, outcome(6)))
    edited.move_sheet("Results", -2)
    edited.save(book)
    saved(book, outcome(2))
    assert opened(book).sheetnames == ["Results", "My data", "Other", "Log"]
    assert chart_names(book) == ["Chart 1", *OWN_CHARTS]
    assert max(values(book)) == "C4"
    assert values(book, "My data")["A3"] == 3


def test_excels_list_of_formulas_goes_and_a_calculation_is_asked_for(solved):
    patch(solved, "xl/workbook.xml", 'calcId="124519" fullCalcOnLoad="1"', 'calcMode="manual"')
    patch(solved, "xl/worksheets/sheet1.xml", '<c r="C5">', '<c r="C5"><f>1</f>')
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.calcChain+xml"
    entry = f'<Override PartName="/xl/calcChain.xml" ContentType="{kind}"/>'
    patch(solved, "[Content_Types].xml", "</Types>", f"{entry}</Types>")
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    entry = f'<Relationship Id="rId99" Type="{kind}" Target="calcChain.xml"/>'
    patch(solved, "xl/_rels/workbook.xml.rels", "</Relationships>", f"{entry}</Relationships>")
    chain = f'<calcChain xmlns="{MAIN}"><c r="C5" i="1"/></calcChain>'
    repack(solved, parts(solved) | {"xl/calcChain.xml": chain})
    calculation = opened(saved(solved, outcome(1))).calculation
    assert "xl/calcChain.xml" not in parts(solved)
    assert (calculation.fullCalcOnLoad, calculation.calcMode) == (True, "manual")


def test_a_formula_that_is_truly_zero_reads_the_same_after_a_solve(solved):
    patch(solved, "xl/workbook.xml", 'calcId="124519" fullCalcOnLoad="1"', "")
    patch(solved, "xl/worksheets/sheet2.xml", "<v>1</v>", "<v>0</v>")
    assert load_cells(saved(solved), ["My data"])["My data"].values == {(1, 1): 0}


def with_prefixes(contents):
    for name, data in contents.items():
        if f'xmlns="{MAIN}"'.encode() in data:
            data = re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", data)
            contents[name] = data.replace(b'xmlns="', b'xmlns:x="', 1)


def with_absolute_targets(contents):
    name = "xl/_rels/workbook.xml.rels"
    contents[name] = contents[name].replace(b'Target="', b'Target="/xl/')


def without_styles_or_windows(contents):
    del contents["xl/styles.xml"]
    for name in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml"):
        contents[name] = re.sub(
            rb"<[^<]*styles[^>]*>|<bookViews>.*</bookViews>", b"", contents[name]
        )


def without_cell_addresses(contents):
    name = "xl/worksheets/sheet1.xml"
    contents[name] = re.sub(rb'<c r="[ABC]\d"', b"<c", contents[name])
    contents[name] = re.sub(rb'<row r="[345]"', b"<row", contents[name])


def indented_in_utf16(contents):
    for name in ("xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"):
        text = contents[name].decode().replace("UTF-8", "UTF-16").replace("><", ">\n  <")
        contents[name] = text.encode("utf-16")


def with_excels_row_attributes(contents):
    name, space = "xl/worksheets/sheet1.xml", b"http://schemas.microsoft.com/office/spreadsheetml"
    declared = (
        b'<worksheet xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        b'mc:Ignorable="x14ac" xmlns:x14ac="' + space + b'/2009/9/ac" '
    )
    sheet = contents[name].replace(b"<worksheet ", declared)
    contents[name] = sheet.replace(b"<row ", b'<row x14ac:dyDescent="0.25" ')


@pytest.mark.parametrize(
    "change",
    [
        with_prefixes,
        with_absolute_targets,
        without_styles_or_windows,
        without_cell_addresses,
        indented_in_utf16,
        with_excels_row_attributes,
    ],
)
def test_unusual_packages(solved, change):
    contents = parts(solved)
    change(contents)
    assert contents != parts(solved)
    repack(solved, contents)
    found = values(saved(saved(solved, outcome(6)), outcome(2)))
    assert (found["B4"], found["E3"], "B5" in found) == (20, "mine", False)
    assert opened(solved)["Results"]["A2"].font.b


def test_backslashes_in_the_names_of_parts_become_slashes(solved):
    contents = parts(solved)
    with ZipFile(solved, "w") as archive:
        for name, data in contents.items():
            entry = ZipInfo()
            entry.filename = name.replace("/", "\\")
            archive.writestr(entry, data)
    assert values(saved(solved))["B3"] == 10
    assert not re.search(rb"xl\\w", solved.read_bytes())


@pytest.mark.parametrize(
    "missing",
    [
        "xl/drawings/drawing1.xml",
        "xl/drawings/drawing2.xml",
        "xl/charts/chart1.xml",
        "xl/charts/chart2.xml",
        "xl/tables/table1.xml",
        "xl/styles.xml",
        "xl/theme/theme1.xml",
        "xl/worksheets/sheet3.xml",
    ],
)
def test_a_link_to_a_missing_part_is_left_no_worse(tmp_path, missing):
    def fill(book, sheet):
        for page in book.worksheets():
            page.insert_chart("P1", users_chart(book, "=Results!$B$3:$B$5"))
        sheet.add_table("P20:Q22")
        book.add_worksheet("Third")

    path = marked_book(tmp_path / "book.xlsx", fill)
    contents = parts(path)
    del contents[missing]
    before = own_faults(repack(path, contents))
    for count in (6, 2):
        save(path, outcome(count), path)
    assert set(own_faults(path)) <= set(before)
    assert load_cells(path, ["Results"])["Results"].values[4, 2] == 20
    assert set(OWN_CHARTS) <= set(chart_names(path))
    # Only what the results themselves need is made anew, or the link would lead to their part.
    assert (missing in parts(path)) == (missing in ("xl/drawings/drawing1.xml", "xl/styles.xml"))


@pytest.mark.parametrize("change", [dict, with_prefixes, indented_in_utf16])
def test_a_solved_file_opens_on_its_first_result_alone(book, change):
    contents = parts(book)
    change(contents)
    written = opened(saved(repack(book, contents)))
    assert written.active.title == "Results"
    assert [sheet.title for sheet in written if sheet.sheet_view.tabSelected] == ["Results"]


def test_results_that_the_user_hid_stay_out_of_sight(book):
    edited = opened(saved(book))
    edited.active, edited["Results"].sheet_state = 0, "hidden"
    edited.save(book)
    assert opened(saved(book)).active.title == "My data"


def test_a_strict_workbook_stays_strict(solved):
    def strict(data):
        usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|drawingml|officeDocument)/2006/"
        return re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", data)

    repack(solved, {name: strict(data) for name, data in parts(solved).items()})
    for count in (6, 2):
        save(solved, outcome(count), solved)
    assert all(strict(data) == data for data in parts(solved).values())
    assert own_faults(solved) == []
    assert chart_names(solved) == OWN_CHARTS
    assert load_cells(solved, ["Results"])["Results"].values[4, 2] == 20


def test_a_zip_written_as_a_stream_without_compression(solved):
    class Stream:
        def __init__(self, file):
            self.write, self.flush = file.write, file.flush

    contents = parts(solved)
    with solved.open("wb") as file, ZipFile(Stream(file), "w", ZIP_STORED) as archive:
        archive.mkdir("xl")
        for name, data in contents.items():
            with archive.open(name, "w", force_zip64=True) as entry:
                entry.write(data)
    assert parts(saved(solved))["xl/worksheets/sheet2.xml"] == contents["xl/worksheets/sheet2.xml"]


def test_a_damaged_workbook_is_refused_untouched(solved):
    before = patch(solved, "xl/worksheets/sheet1.xml", "</sheetData>", "").read_bytes()
    with pytest.raises(InputError, match="damaged"):
        save(solved, outcome(), solved)
    assert solved.read_bytes() == before


def test_damage_that_leaves_good_xml_is_not_saved_as_if_it_were_whole(solved):
    contents = parts(solved)
    with ZipFile(solved, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    solved.write_bytes(solved.read_bytes().replace(b'<sz val="11"/>', b'<sz val="71"/>', 1))
    with pytest.raises(InputError, match="damaged"):
        save(solved, outcome(), solved)


def test_the_tab_of_the_results_is_scrolled_into_view(solved):
    patch(solved, "xl/workbook.xml", "<workbookView ", '<workbookView firstSheet="1" ')
    assert opened(saved(solved)).views[0].firstSheet == 0


def test_a_copy_of_a_chart_of_the_results_is_the_users(book):
    edited = opened(saved(book))
    copy = opened(book)["Results"]._charts[0]
    edited["Results"].add_chart(copy, "Z40")
    edited.save(book)
    assert chart_names(saved(book)) == ["Chart 1", "Chart 3", *OWN_CHARTS]
