"""The Settings sheet: the settings in groups, each with its unit and what it does."""

from dataclasses import asdict, replace

from xlsxwriter.worksheet import Worksheet

from mss_xl.workbook import schema
from mss_xl.workbook.report.text_size import line_count
from mss_xl.workbook.schema.examples import marked
from mss_xl.workbook.schema.exports import DEMAND_SETTINGS, STOP_SETTINGS
from mss_xl.workbook.schema.released import REPLANNING_SETTINGS
from mss_xl.workbook.template import fields
from mss_xl.workbook.template.canvas import (
    COMPUTED_HEADER,
    FIRST_ROW,
    HEADING,
    HINT,
    NAVY,
    PLAIN,
    REQUIRED_HEADER,
    SOLVE,
    Canvas,
)

_TIME_UNIT = f"B{FIRST_ROW + 1}"  # the first setting
_WIDTHS = (26, 22, 20, 26, 66)
"""Together they fit a small laptop's screen."""
_HEADINGS = {
    "plan_for": "When machines break down",
    "carry_over_setups": "Setups and overtime",
    "method": "The search",
    REPLANNING_SETTINGS[0].key: "Planning again",
    DEMAND_SETTINGS[0].key: "Only for an order export",
    "ignore": "Tables that you paste in",
    STOP_SETTINGS[0].key: "Only for a stop log",
    "format_version": "This workbook",
}
"""By the first setting under each."""
_OF_ONE_PLANT = ("period_length", "repair_limit", "unused_capacity_cost", "overtime_cost")
_FILTERED = (schema.OPENING_STOCK, schema.COMPONENTS, schema.RECEIPTS)


def draw_settings(canvas: Canvas) -> None:
    """Draw every setting but those for a stop log's columns, which a message names if needed."""
    table = schema.SETTINGS
    tip = "Without Shifts, a first plan needs the Period length. The rest can wait."
    sheet = canvas.titled_sheet(table.name, NAVY, [table.help, tip], SOLVE)
    for column, field in enumerate(table.columns):
        canvas.header(sheet, column, field.header, REQUIRED_HEADER, field.help)
    explanations = {
        "Unit": "The unit of the value.",
        "If empty": "What an empty value stands for.",
        "What it does": "These three columns only explain; they are not read.",
    }
    for column, (header, note) in enumerate(explanations.items(), start=2):
        canvas.header(sheet, column, header, COMPUTED_HEADER, note)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)

    *usual, version = schema.PLAN_SETTINGS
    row = FIRST_ROW
    reading = (*DEMAND_SETTINGS, *_filters(canvas), *STOP_SETTINGS)
    for field in (*usual, *REPLANNING_SETTINGS, *reading, version):
        if field.key in _HEADINGS:
            sheet.set_row(row, 27)
            look = canvas.format(HEADING, font_size=11, valign="bottom")
            sheet.write_string(row, 0, _HEADINGS[field.key], look)
            row += 1
        _draw_setting(canvas, sheet, row, field)
        row += 1
    sheet.ignore_errors({"number_stored_as_text": "D1:D99"})
    sheet.freeze_panes(FIRST_ROW, 0)


def _filters(canvas: Canvas) -> list[schema.Field]:
    """The filter settings of the sheets that exports are most often pasted on."""
    sheets = _FILTERED if canvas.example.has_routes else _FILTERED[:1]
    like = next(field for field in DEMAND_SETTINGS if field.key == schema.DEMAND.filter_setting)
    return [replace(like, key=s.filter_setting, header=s.filter_setting) for s in sheets]


def _draw_setting(canvas: Canvas, sheet: Worksheet, row: int, field: schema.Field) -> None:
    values = {**asdict(canvas.example.settings), "format_version": schema.FORMAT_VERSION}
    value = values.get(field.key)
    if field.key in _OF_ONE_PLANT:
        value = marked(value) if value and value != field.default else None
    shown = next((text for text, meaning in field.choices.items() if meaning == value), value)
    texts = field.unit, field.default_text, field.help
    sheet.set_row(row, 7 + 14 * max(map(line_count, texts, _WIDTHS[2:])))
    sheet.write_string(row, 0, field.header, canvas.format(PLAIN, bold=True))
    look = canvas.format(fields.input_look(field), align="center", indent=0)
    sheet.write(row, 1, shown, look)
    if rule := fields.validation(field):
        sheet.data_validation(row, 1, row, 1, rule)
    sheet.write_row(row, 2, texts, canvas.format(PLAIN | HINT))
    if field.unit == "time units":
        time_unit = f'=IF({_TIME_UNIT}="","hours",{_TIME_UNIT})'
        sheet.write_formula(row, 2, time_unit, canvas.format(PLAIN | HINT), values["time_unit"])
