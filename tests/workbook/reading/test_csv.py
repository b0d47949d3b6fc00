"""Demand from an ERP export."""

import pytest

from mss_xl import read_workbook
from mss_xl.workbook.reading import limits
from tests.workbook.reading.books import (
    COSTS,
    DEMAND,
    PROBLEM,
    as_list,
    book_with,
    changed,
    refusal,
    saved,
    says,
    transposed,
)

LIST = as_list(DEMAND)


def text(rows, separator=",", end="\r\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


@pytest.fixture
def read_export(tmp_path):
    def read(content, **changes):
        export = tmp_path / "export.csv"
        export.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_workbook(saved(book_with(**changes), tmp_path), demand=export)

    return read


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("rows", [DEMAND, transposed(DEMAND), LIST], ids=["across", "down", "list"])
def test_separators(read_export, rows, separator):
    assert read_export(text(rows, separator), Demand=None) == PROBLEM


@pytest.mark.parametrize(
    "content",
    [
        text(LIST, end="\n"),
        text(LIST, end="\r"),
        text(LIST, end=",\r\n"),
        text(LIST).rstrip(),
        "sep=;\r\n" + text(LIST, ";"),
        "Open orders, by week\r\n\r\n" + text(LIST, ";") + "\r\nEnd of report\r\n",
        text([[f'"{value}"' for value in row] for row in changed(LIST, C2="1,200")]),
        text(changed(LIST, C2="1.200,00", C6="2.500"), ";"),
        text([[*row, '"two\nlines, and ""quotes"""'] for row in LIST]),
        text(changed(LIST, A2='="Bolt"')),
    ],
)
def test_dialects(read_export, content):
    assert read_export(content, Demand=changed(DEMAND, B2="broken")) == PROBLEM


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Écrou", e) for e in ("utf-8", "utf-8-sig", "cp1252")),
        *(("Écrou", e) for e in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Nakrętka", "cp1250"),
        ("Гайка", "cp1251"),
        ("ナット", "cp932"),
        ("螺母", "gbk"),
    ],
)
def test_encodings(read_export, name, encoding):
    content = text(as_list(changed(DEMAND, A3=name)), ";").encode(encoding)
    product = read_export(content, Costs=changed(COSTS, A3=name)).products[1]
    assert (product.name, product.demand) == (name, [80, 2500, 40])


def test_letters_that_come_out_wrong_are_not_planned_as_another_product(read_export):
    content = text(changed(DEMAND, A3="Écrou")).encode("mac-roman")
    costs = [*changed(COSTS, A3="Écrou")]
    assert "Did you mean 'Écrou'?" in refusal(read_export, content, Costs=costs)[0]


@pytest.mark.parametrize("customers", [('"Big Al', 'Pipes 6"'), ('"Big" Al', "Pipes 6")])
def test_a_stray_quotation_mark_swallows_no_row(read_export, customers):
    names = ["Customer", "Acme", customers[0], "Acme", customers[1], "Acme", "Acme"]
    rows = [[name, *row] for name, row in zip(names, LIST, strict=True)]
    assert read_export(text(rows, "\t")).products == PROBLEM.products


def test_quotation_marks_that_first_appear_far_down(read_export):
    rows = [
        [*LIST[0], "Note"],
        *[["Bolt", "W1", 0, "a"]] * 500,
        *([*r, '"b, c"'] for r in LIST[1:]),
    ]
    assert read_export(text(rows)) == PROBLEM


@pytest.mark.parametrize(
    ("content", "place", "word"),
    [
        (text(changed(LIST, C2="1,200")), "export.csv, line 2, column 4", "more values"),
        (text(changed(DEMAND, B2="1,200")), "export.csv, line 2, column 5", "more values"),
        (text(changed(LIST, C3="n/a")), "export.csv, line 3, column 3", "'n/a'"),
        (text(changed(LIST, A3='"Bolt')), "export.csv, line 3, column 1", "'\"Bolt'"),
        (text(LIST[1:]), "export.csv", "header"),
        ("", "export.csv", "nothing"),
        (b"PK\3\4\0\0", "export.csv", "not a text file"),
    ],
)
def test_refusals(read_export, content, place, word):
    assert says(refusal(read_export, content), place, word)


def test_limits(read_export, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPORT_CELLS", 10_000)
    monkeypatch.setattr(limits, "MAX_CSV_BYTES", 3 * limits.MB)
    wide = "1," * 1000 + "\n"
    assert "cells" in refusal(read_export, wide * (limits.MAX_EXPORT_CELLS // 1000 + 1))[0]
    assert "A line" in refusal(read_export, "1," * limits.MAX_CSV_LINE_BYTES)[0]
    assert "The file" in refusal(read_export, b" " * (limits.MAX_CSV_BYTES + 1))[0]
