"""A CSV file as a sheet, whatever its separator and encoding."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from mss_xl.workbook.cells import DenseRow, RowValues
from mss_xl.workbook.reading import limits
from mss_xl.workbook.reading.limits import check_bytes, check_cells, refusal
from mss_xl.workbook.reading.sheets import CsvSheet

_SEPARATORS = ["\t", ";", "|", ","]
_LINES_SAMPLED, _MOST_SAMPLED = 100, 30_000
_LINES_AT_ONCE = 4096


def parse_csv(
    data: bytes,
    file_name: str,
    sheet_name: str,
    report: Callable[[float], None] = lambda done: None,
) -> CsvSheet:
    """Findings about the sheet name the file and the line."""
    import chardet

    found = chardet.detect(
        data, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(data) + 1
    )
    encoding = found["encoding"] or "utf-8"
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\0")
    # Fixed-width exports pad their texts with NUL.
    text = re.sub(r'\0+(?=[\t;|,"\r\n])', "", text) if "\0" in text else text
    if "\0" in text or data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        remedy = "In Excel, choose File > Save As, and the type 'CSV UTF-8'."
        raise refusal(file_name, "This is not a text file.", remedy)
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    dialect = _dialect(text, [declared[1]] if declared else _SEPARATORS, file_name)
    values = RowValues()
    values.rows.update(_rows(text, dialect, file_name, report))
    return CsvSheet(
        sheet_name,
        values,
        file_name=file_name,
        decimal_mark="." * (dialect.delimiter == ","),
        encoding=encoding,
        widths={line: len(row) for line, row in values.rows.items()},
    )


def _dialect(text: str, separators: list[str], file_name: str) -> type[csv.Dialect]:
    """Told from the first lines, and the first of the others that have quotation marks."""
    import clevercsv

    lines = _lines(text, file_name)
    first = "".join(islice(lines, _LINES_SAMPLED))[:_MOST_SAMPLED]
    quoted = islice((line for line in lines if '"' in line), _LINES_SAMPLED) if '"' in text else ()
    sample = first + "".join(quoted)[:_MOST_SAMPLED]
    found = clevercsv.Detector().detect(sample, delimiters=separators)
    if not (found and found.delimiter):
        return csv.excel
    quoting = csv.QUOTE_MINIMAL if found.quotechar else csv.QUOTE_NONE
    parts = {"quotechar": found.quotechar or None, "escapechar": found.escapechar or None}
    return type("Found", (csv.excel,), {"delimiter": found.delimiter, "quoting": quoting, **parts})


def _rows(
    text: str, dialect: type[csv.Dialect], file_name: str, report: Callable[[float], None]
) -> Iterator[tuple[int, DenseRow]]:
    has_guards, line_count = '="' in text, text.count("\n") or text.count("\r")
    reader = csv.reader(_lines(text, file_name), dialect, skipinitialspace=True)
    line, cells, width = 1, 0, 0
    seen: dict[str, str | None] = {"": None}  # Equal texts share their memory.
    try:
        for count, fields in enumerate(reader, 1):
            width = max(width, len(fields))
            # A mark that is never closed swallows the lines that follow.
            if reader.line_num > line and any(_holds_rows(f, dialect, width) for f in fields):
                raise csv.Error
            if has_guards:
                fields = list(map(_without_guard, fields))
            if fields:
                yield line, list(map(seen.setdefault, fields, fields))
            check_cells(file_name, cells := cells + len(fields), limits.MAX_EXPORT_CELLS)
            line = reader.line_num + 1
            if count % _LINES_AT_ONCE == 0:
                seen = {"": None}
                report(min(line / line_count, 1))
    except csv.Error:
        raise refusal(
            f"{file_name}, line {line}",
            "A quotation mark opens a value here, but doesn't close it.",
            "Remove the mark, or export the file again.",
        ) from None


def _holds_rows(value: str, dialect: type[csv.Dialect], width: int) -> bool:
    return len(value.splitlines()) > 1 and value.count(dialect.delimiter) >= width - 1 > 1


def _lines(text: str, file_name: str) -> Iterator[str]:
    for line in io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=""):
        check_bytes(file_name, "A line of it", len(line), limits.MAX_CSV_LINE_BYTES)
        yield line


def _without_guard(value: str) -> str:
    """Exports write ="007" so that Excel keeps the zeros."""
    return value[2:-1] if value.startswith('="') and value.endswith('"') else value
