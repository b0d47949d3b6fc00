"""The Machines sheet, whose plain formulas show what each machine's figures amount to."""

from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from mss_xl.workbook import schema
from mss_xl.workbook.template.canvas import (
    COMPUTED,
    COMPUTED_HEADER,
    HEADER_ROW,
    HINT,
    NAVY,
    RULE,
    SOLVE,
    Canvas,
    saved_value,
)
from mss_xl.workbook.template.content import Row, machine_of
from mss_xl.workbook.template.table import draw_table

NO_VALUE = "–"
_NAME_IS_ENOUGH = "One row per machine. A name is enough: all other columns can come later."


class Computed(NamedTuple):
    """A column of formulas on Machines. `formula` names the cells of its row by key."""

    key: str
    header: str
    note: str
    number_format: str
    formula: str


_MAX_LOAD = 'IF({max_load}="",1,{max_load})'
_HAS_ONE_LOAD = 'OR({min_load}="",{min_load}={max_load})'
_BASELINE = f'IF({{baseline_load}}="",IF({_HAS_ONE_LOAD},{_MAX_LOAD},NA()),{{baseline_load}})'
_ALPHA = f'IF({{alpha}}="",IF(AND({_HAS_ONE_LOAD},{_BASELINE}={_MAX_LOAD}),0,NA()),{{alpha}})'


def _availability(load: str) -> str:
    mean_repair = 'IF({repair_rate}="",IF({mttr}="",NA(),{mttr}),1/{repair_rate})'
    return f"1/(1+{{k}}*{load}^{{alpha}}*{mean_repair})"


_COMPUTED = (
    Computed(
        "k",
        "Computed k",
        "Failure rate / Baseline load ^ Alpha.\nUnit: failures per time unit, at load 1.",
        "0.00E+00",
        f'IF({{failure_rate}}="",1/{{mtbf}},{{failure_rate}})/{_BASELINE}^{_ALPHA}',
    ),
    Computed(
        "usual_availability",
        "Availability at baseline",
        "The share of time that the machine is up at its Baseline load.\nUnit: percent.",
        "0.0%",
        _availability(_BASELINE),
    ),
    Computed(
        "least_availability",
        "Availability at max",
        "The share of time that the machine is up at its Max load.\nUnit: percent.",
        "0.0%",
        _availability(_MAX_LOAD),
    ),
    Computed(
        "output",
        "Output at max",
        "What the machine delivers at its Max load, after breakdowns.\nUnit: units per time unit.",
        "#,##0.0",
        f"{_MAX_LOAD}*{{least_availability}}",
    ),
)

_GROUPS = {
    "Place in the plant": ("line", "stage"),
    "Speed": ("min_load", "load_step"),
    "Failures and repairs": ("baseline_load", "repair_rate"),
    "Changing speed": ("change_cost", "current_load"),
    "Instead of rates": ("mtbf", "mttr"),
    "Worked out for you": ("k", "output"),
}


def draw_machines(canvas: Canvas) -> None:
    """Draw Machines: the input columns in groups, and beside them the computed ones."""
    table = schema.MACHINES
    purpose = _NAME_IS_ENOUGH if canvas.example.has_routes else table.help
    line = f"{purpose} Loads and rates are per hour, or the Time unit that you set in Settings."
    sheet = canvas.titled_sheet(table.name, NAVY, [line], SOLVE)
    columns = [_explained(field) for field in table.columns if field.key != "k"]
    rows = canvas.example.rows[table.name]
    widths = {column.key: 8.3 for column in columns} | {"machine": 16, "line": 11, "stage": 11}
    ready = draw_table(canvas, sheet, columns, rows, widths=widths, is_wide=True)

    keys = [*widths, *(computed.key for computed in _COMPUTED)]
    place = {key: number for number, key in enumerate(keys)}
    _draw_groups(canvas, sheet, place)
    for computed in _COMPUTED:
        column = place[computed.key]
        sheet.set_column(column, column, 10.6)
        canvas.header(sheet, column, computed.header, COMPUTED_HEADER, computed.note)
        look = canvas.format(COMPUTED, num_format=computed.number_format)
        for row, machine in zip_longest(ready, rows):
            cells = {key: xl_rowcol_to_cell(row, number) for key, number in place.items()}
            formula = f'=IFERROR({computed.formula.format(**cells)},"{NO_VALUE}")'
            figures = _figures(machine) if machine and "max_load" in machine else {}
            sheet.write_formula(row, column, formula, look, figures.get(computed.key, NO_VALUE))


def _explained(field: schema.Field) -> schema.Field:
    if not field.stands_for:
        return field
    return replace(field, if_empty=f"{schema.MACHINES[field.stands_for[0]].header} is used")


def _draw_groups(canvas: Canvas, sheet: Worksheet, place: dict[str, int]) -> None:
    look = canvas.format(HINT, font_size=10, align="center", left=1, right=1, border_color=RULE)
    row = HEADER_ROW - 1
    for text, (first, last) in _GROUPS.items():
        sheet.merge_range(row, place[first], row, place[last], text, look)


def _figures(row: Row) -> dict[str, float]:
    machine = machine_of(row)
    figures = {
        "k": machine.k,
        "usual_availability": machine.availability(row.get("baseline_load", machine.max_load)),
        "least_availability": machine.availability(machine.max_load),
        "output": machine.output(machine.max_load),
    }
    return {key: saved_value(figure) for key, figure in figures.items()}
