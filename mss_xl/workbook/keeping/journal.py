"""A journal is a sheet to which dated rows are only ever added."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from mss_xl.workbook.cells import ErrorValue, Position, Sheet, Uncalculated
from mss_xl.workbook.drawing import Area, Content, Formula, Moment, ResultSheet, Style, serial_of
from mss_xl.workbook.keeping.written import filled
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import DAY, DAY_AND_TIME

_DATE_WIDTH = 22


def journal(
    name: str,
    date_header: str,
    widths: Mapping[str, float],
    rows: Iterable[Sequence[Content]],
    is_copy: bool = False,
) -> ResultSheet:
    """New rows, each after the time of now. `widths` are by the other columns' headers.

    A copy of another sheet has the time once, and its long texts run on to the right.
    """
    now = serial_of(datetime.now().replace(second=0, microsecond=0))
    table: list[list[Content]] = [[date_header, *widths]]
    table += ([None if is_copy and n else now, *row] for n, row in enumerate(rows))
    return ResultSheet(
        name,
        table,
        _styles(table, wrap=not is_copy),
        column_widths=dict(enumerate([_DATE_WIDTH, *widths.values()], 1)),
        frozen_rows=1,
        gridlines=True,
        may_be_renamed=True,
        is_journal=True,
    )


def continued(new: ResultSheet, old: Sheet, area: Area) -> ResultSheet:
    """The new rows below the earlier ones, which keep whatever the user has changed in them."""
    sheet = replace(new, rows=[list(new.rows[0])])
    for position, _ in filled(old, area):
        sheet.put(*position, [[content_at(old, position)]])
    sheet.rows += new.rows[1:]
    return replace(sheet, styles=_styles(sheet.rows, any(s.wrap for _, s in new.styles[1:])))


def content_at(sheet: Sheet, position: Position) -> Content:
    """What must be written into a cell so that it holds the same as this one."""
    value = sheet.values.get(position)
    if formula := sheet.formulas.get(position):
        return Formula(formula, value if isinstance(value, str | float) else "")
    if isinstance(value, bool):
        return Formula(f"={str(value).upper()}()", float(value))
    if isinstance(value, datetime):
        return serial_of(value)
    if isinstance(value, ErrorValue):
        return value.code
    return None if isinstance(value, Uncalculated) else value


def date_format(moment: float) -> str:
    return "hh:mm" if moment < 1 else DAY_AND_TIME if moment % 1 else DAY


def _styles(rows: Sequence[Sequence[Content]], wrap: bool) -> list[tuple[Area, Style]]:
    right = max(map(len, rows))
    dates = [
        (Area(row, column, row, column), replace(theme.TEXT, number_format=date_format(content)))
        for row, contents in enumerate(rows, 1)
        for column, content in enumerate(contents, 1)
        if isinstance(content, Moment)
    ]
    return [
        (Area(1, 1, 1, right), replace(theme.HEADER, align="left")),
        (Area(2, 1, len(rows), right), replace(theme.TEXT, wrap=wrap)),
        *dates,
    ]
