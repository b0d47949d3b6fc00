"""Moves typed cells out of the way of new results, to a sheet of their own."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from mss_xl.analysis.wording import counted
from mss_xl.workbook.cells import DAYS_TO_1904, Cells, Position, Sheet, address, column_letters
from mss_xl.workbook.drawing import Area, Content, Formula, Moment, ResultSheet
from mss_xl.workbook.keeping.beside import Moves, moved_formula, moves_beside
from mss_xl.workbook.keeping.journal import content_at, continued, date_format, journal
from mss_xl.workbook.keeping.strays import copied_rows, stray_cells
from mss_xl.workbook.keeping.written import (
    WRITTEN,
    hashes_of,
    read_written,
    typed_cells,
    written_sheet,
)
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.checksum import DATE_SHIFT, DATE_SHIFT_FROM_1904
from mss_xl.workbook.report.placing import home_of

NOTES = "Your notes"
EARLIER = "Earlier results"
_HEADERS = {"Sheet": 16, "Cell": 8, "What you typed": 50, "Its row said": 70}
_LONGEST_CONTEXT = 200


@dataclass(frozen=True)
class Found:
    """A workbook, as it is just before results are written into it."""

    sheets: Cells
    """At least those that `sheets_to_see` names."""
    areas: Mapping[str, Area | None]
    """For each sheet that may be written again: the area that the old results take."""
    names: Collection[str]
    """Of all sheets."""
    is_1904: bool = False
    is_cramped: bool = False
    """Whether its macros can write so little that only earlier plain tables are copied."""

    def results_on(self, name: str) -> tuple[Sheet, Area] | None:
        """A sheet's cells and the area of its results, if there are any."""
        for title, area in self.areas.items():
            if title.lower() == name.lower() and area:
                return self.sheets.get(title, Sheet(title)), area
        return None


def sheets_to_see(outcome: Outcome, own: Collection[str]) -> list[str]:
    """Those of the product's `own` sheets whose cells `with_typing_kept` needs."""
    wanted = {WRITTEN, *(sheet.name.lower() for sheet in outcome.sheets if not sheet.hidden)}
    journals = NOTES.lower(), EARLIER.lower()
    return [name for name in own if name.lower() in wanted or name.lower().startswith(journals)]


def with_typing_kept(outcome: Outcome, found: Found) -> Outcome:
    """An outcome that has been placed, with all that it takes to lose nothing of the user's."""
    if not outcome.sheets:
        return outcome
    record = found.results_on(WRITTEN)
    written = read_written(record and record[0])
    sheets, notes, copies = [], list[list[Content]](), list[list[Content]]()
    for sheet in outcome.sheets:
        if (results := found.results_on(sheet.name)) and sheet.is_journal:
            sheet = continued(sheet, *results)
        elif results and not sheet.hidden:
            old, area = results
            hashes, moves = written.get(sheet.name.lower()), moves_beside(sheet, old, area)
            typed = stray_cells(old, area) if hashes is None else typed_cells(old, area, hashes)
            notes += _note_rows(old, area, sorted([*typed, *moves.homeless]))
            if hashes is None and (sheet.key_headers or not found.is_cramped):
                copies += copied_rows(old, area)
            sheet = _with_moves(sheet, old, moves)
        sheets.append(sheet)
    remarks, journals = {}, []
    if notes:
        name, verb = home_of(NOTES, found.names, found.areas), "was" if len(notes) == 1 else "were"
        cells = counted(len(notes), "cell")
        remarks[name] = f"{cells} that you typed {verb} moved to the sheet {name}."
        journals.append(journal(name, "Moved on", _HEADERS, notes))
    if copies:
        name = home_of(EARLIER, found.names, found.areas)
        remarks[name] = f"The old results, with any figure that you typed, are on the sheet {name}."
        letters = map(column_letters, range(2, max(map(len, copies)) - 1))
        widths = {"Sheet": 16, "Row": 6, "A": 30} | dict.fromkeys(letters, 14)
        journals.append(journal(name, "Copied on", widths, copies, is_copy=True))
    if remarks:
        sheets[0] = _with_remark(sheets[0], " ".join(remarks.values()), next(iter(remarks)))
    summary = "\n".join([outcome.summary, *remarks.values()])
    written |= {sheet.name.lower(): hashes_of(sheet) for sheet in sheets if not sheet.hidden}
    for kept in journals:
        earlier = found.results_on(kept.name)
        sheets.append(continued(kept, *earlier) if earlier else kept)
    sheets.append(written_sheet(written))
    if found.is_1904:
        sheets = list(map(_counted_from_1904, sheets))
    return replace(outcome, summary=summary, sheets=sheets)


def _note_rows(sheet: Sheet, area: Area, cells: Sequence[Position]) -> Iterator[list[Content]]:
    """A formula is kept as text: on another sheet it would mean something else."""
    typed = set(cells)
    for row, column in cells:
        others = ((row, other) for other in range(area.left, area.right + 1))
        said = (
            sheet.values.get(at) for at in others if at not in typed and at not in sheet.repeated
        )
        context = ", ".join(_text(value) for value in said if value is not None)
        content = content_at(sheet, (row, column))
        kept = content.text if isinstance(content, Formula) else content
        yield [sheet.name, address(row, column), kept, context[:_LONGEST_CONTEXT]]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _with_moves(sheet: ResultSheet, old: Sheet, moves: Moves) -> ResultSheet:
    beside: dict[Position, Content] = dict.fromkeys(moves.sources)
    for target, source in moves.sources.items():
        if source and isinstance(content := content_at(old, source), Formula):
            beside[target] = replace(
                content, text=moved_formula(content.text, source[0], target[0])
            )
        elif source:
            beside[target] = content
    formats = {at: date_format(each) for at, each in beside.items() if isinstance(each, Moment)}
    # A number that lands where a date was would be shown as a date.
    dates = (at for at in beside if isinstance(old.values.get(at), datetime))
    return replace(sheet, beside=beside, beside_formats=dict.fromkeys(dates, "General") | formats)


def _with_remark(sheet: ResultSheet, remark: str, notes: str) -> ResultSheet:
    if not (row := sheet.remark_row):
        return sheet
    sheet = replace(sheet, rows=[*map(list, sheet.rows)], styles=[*sheet.styles])
    sheet.put(row, 1, [[remark]], theme.REMARK)
    heights, links = sheet.row_heights | {row: 20}, sheet.links | {(row, 1): (notes, "A1")}
    return replace(sheet, row_heights=heights, links=links)


def _counted_from_1904(sheet: ResultSheet) -> ResultSheet:
    def shifted(content: Content) -> Content:
        if isinstance(content, Formula) and sheet.hidden:
            return replace(content, text=content.text.replace(DATE_SHIFT, DATE_SHIFT_FROM_1904))
        is_date = isinstance(content, Moment) and content >= DAYS_TO_1904
        return content - DAYS_TO_1904 if isinstance(content, Moment) and is_date else content

    rows = [list(map(shifted, row)) for row in sheet.rows]
    return replace(sheet, rows=rows, beside={at: shifted(c) for at, c in sheet.beside.items()})
