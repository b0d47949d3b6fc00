"""The input sheets other than Machines and Settings."""

from dataclasses import replace
from itertools import zip_longest

from xlsxwriter.worksheet import Worksheet

from mss_xl.workbook import schema
from mss_xl.workbook.scenario_schema import SCENARIOS, SUGGESTED_CHANGES, SUGGESTED_FOR_FACTORIES
from mss_xl.workbook.schema.exports import STOP_LOG
from mss_xl.workbook.template import fields
from mss_xl.workbook.template.canvas import (
    BLUE,
    FIRST_ROW,
    GREEN,
    HEADER_ROW,
    INPUT,
    NAVY,
    OPTIONAL_HEADER,
    REQUIRED_HEADER,
    SOLVE,
    Canvas,
    Look,
)
from mss_xl.workbook.template.content import simulated_breakdowns
from mss_xl.workbook.template.table import LAST_VALIDATED_ROW, draw_table

SPARE_COLUMNS = 3

_FACTORY_SHEETS = (
    *(schema.CHANGEOVERS, schema.MAINTENANCE),
    *(schema.COMPONENTS, schema.LINES, schema.RECEIPTS),
)
_PLANT_SHEETS = (
    *(schema.OPENING_STOCK, schema.PRODUCTS),
    *(schema.PERIODS, schema.CALENDAR, schema.FIXED_LOTS),
)


def define_lists(canvas: Canvas) -> None:
    """Define the names that the drop-downs take their entries from.

    They hang on the header, so they outlive deleted example rows.
    """
    row = HEADER_ROW + 1
    for name, sheet in ("MachineList", schema.MACHINES.name), ("ProductList", _products(canvas)):
        count = f"MAX(1,COUNTA({sheet}!$A${row}:$A${LAST_VALIDATED_ROW + 1})-1)"
        canvas.book.define_name(name, f"=OFFSET({sheet}!$A${row},1,0,{count},1)")
    count = f"MAX(1,COUNTA(Demand!${row}:${row})-1)"
    canvas.book.define_name("PeriodList", f"=OFFSET(Demand!$A${row},0,1,1,{count})")


def _products(canvas: Canvas) -> str:
    """The sheet that lists every product. Components are not on Demand."""
    return (schema.COSTS if canvas.example.has_routes else schema.DEMAND).name


def _lists(canvas: Canvas) -> dict[str, fields.Validation]:
    lacking = f"This product is not on the {_products(canvas)} sheet."
    more = SUGGESTED_FOR_FACTORIES if canvas.example.has_routes else ()
    return {
        "machine": fields.drop_down("=MachineList", "This machine is not on the Machines sheet."),
        "period": fields.drop_down("=PeriodList", "This period is not on the Demand sheet."),
        "what": fields.drop_down([*SUGGESTED_CHANGES, *more]),
    } | dict.fromkeys(
        ("product", "component", "current_product"), fields.drop_down("=ProductList", lacking)
    )


def draw_demand(canvas: Canvas) -> None:
    """Draw Demand, as a grid with the products down and the periods across."""
    table, example = schema.DEMAND, canvas.example
    tip = (
        "Add, remove or rename periods and products. Or clear the table and paste a list of orders."
    )
    sheet = canvas.titled_sheet(table.name, NAVY, [table.help, tip], SOLVE)
    rows = [{"product": name} for name in example.demand]
    ready = draw_table(canvas, sheet, [table["product"]], rows, is_wide=True)

    quantity = replace(table["quantity"], header="Demand", range=schema.Range(), if_empty="0")
    last, look = len(example.periods), INPUT | {"num_format": "#,##0"}
    width = max(9.5, 1.2 * len(example.periods[0]))
    sheet.set_column(1, last, width)
    for column, period in enumerate(example.periods, start=1):
        canvas.header(sheet, column, period, REQUIRED_HEADER, fields.note(quantity))
    for row, demand in zip_longest(ready, example.demand.values(), fillvalue=[None] * last):
        sheet.write_row(row, 1, demand, canvas.format(look))
    _draw_spare_columns(canvas, sheet, last + 1, ready, look, width)
    grid = (FIRST_ROW, 1, LAST_VALIDATED_ROW, 260)
    sheet.data_validation(*grid, fields.validation(quantity))
    fraction = {"type": "formula", "criteria": f"=MOD(B{FIRST_ROW + 1},1)<>0"}
    decimals = canvas.book.add_format({"num_format": "#,##0.0###"})
    sheet.conditional_format(*grid, fraction | {"format": decimals})


def draw_routes(canvas: Canvas) -> None:
    """Draw Routes, as a list of steps or as a grid of rates with a column for each machine."""
    table, example = schema.ROUTES, canvas.example
    if not example.has_rate_grid:
        _draw_filled(canvas, table, NAVY, table.help)
        return
    purpose = "What each machine makes in an hour, or in the Time unit that you set in Settings."
    tip = "Head a column with each machine's name. Leave a cell empty where it can't make that."
    sheet = canvas.titled_sheet(table.name, NAVY, [purpose, tip], SOLVE)
    rate = replace(table["rate"], range=schema.Range(), if_empty="it can't be made there")
    names = [row["machine"] for row in example.rows[schema.MACHINES.name]]
    columns = [table["product"], table["setup_time"]]
    columns += [replace(rate, key=name, header=name, required=True) for name in names]
    rows: dict[str, dict[str, object]] = {}
    for step in example.rows[table.name]:
        rows.setdefault(step["product"], dict(step))[step["line"]] = step["rate"]
    ready = draw_table(canvas, sheet, columns, list(rows.values()), _lists(canvas), is_wide=True)
    _draw_spare_columns(canvas, sheet, len(columns), ready, INPUT, width=16)


def _draw_spare_columns(
    canvas: Canvas, sheet: Worksheet, first: int, rows: range, look: Look, width: float
) -> None:
    sheet.set_column(first, first + SPARE_COLUMNS - 1, width)
    sheet.write_row(HEADER_ROW, first, [None] * SPARE_COLUMNS, canvas.format(OPTIONAL_HEADER))
    for row in rows:
        sheet.write_row(row, first, [None] * SPARE_COLUMNS, canvas.format(look))


def draw_costs(canvas: Canvas) -> None:
    """Draw Costs.

    In a factory, this sheet lists the products, so its own names have no drop-down.
    """
    table, lists = schema.COSTS, _lists(canvas)
    tip = "Use one currency throughout. A row whose Product is * fills what the others leave empty."
    sheet = canvas.titled_sheet(table.name, NAVY, [table.help, tip], SOLVE)
    if canvas.example.has_routes:
        del lists["product"]
    draw_table(canvas, sheet, table.columns, canvas.example.rows[table.name], lists)


def draw_shifts(canvas: Canvas) -> None:
    _draw_filled(canvas, schema.SHIFTS, NAVY, schema.SHIFTS.help)


def draw_optional_sheets(canvas: Canvas) -> None:
    """Draw the sheets that a plan reads, and can do without."""
    for table in (*(_FACTORY_SHEETS if canvas.example.has_routes else ()), *_PLANT_SHEETS):
        _draw_filled(canvas, table, BLUE, f"Optional. {table.help}")


def _draw_filled(canvas: Canvas, table: schema.SheetSchema, colour: str, purpose: str) -> None:
    example = canvas.example
    sheet = canvas.titled_sheet(table.name, colour, [purpose, example.tips[table.name]], SOLVE)
    widths = {c.key: 10.5 for c in table.columns if c.kind is schema.Kind.NUMBER}
    is_wide = len(table.columns) > 8
    rows = example.rows.get(table.name, ())
    columns = [column for column in table.columns if column.is_in_template]
    draw_table(canvas, sheet, columns, rows, _lists(canvas), widths if is_wide else None)


def draw_breakdowns(canvas: Canvas) -> None:
    """Draw Breakdowns, with a simulated log for the machines that have several loads."""
    table = schema.BREAKDOWNS
    sheet = canvas.titled_sheet(table.name, GREEN, [table.help], ["Fit", "Apply fit"])
    caution = "The example log is simulated, not measured. Replace it with your own before you fit."
    look = canvas.format({"font_color": "#B45309", "bold": True, "valign": "top"})
    if rows := list(simulated_breakdowns(canvas.example.rows[schema.MACHINES.name])):
        sheet.write_string(2, 0, caution, look)
    draw_table(canvas, sheet, table.columns, rows, _lists(canvas))


def draw_stop_log(canvas: Canvas) -> None:
    """Draw Stop log, which is empty, since any row would be read in place of Breakdowns."""
    lines = [STOP_LOG.help, "Once it has rows, Fit reads it in place of Breakdowns."]
    sheet = canvas.titled_sheet(STOP_LOG.name, GREEN, lines, ["Fit", "Apply fit"])
    columns = [
        replace(column, if_empty=column.if_empty or "not known") if not column.required else column
        for column in STOP_LOG.columns
    ]
    widths = {"start": 18, "end": 18, "reason": 28}
    draw_table(canvas, sheet, columns, lists=_lists(canvas), widths=widths)


def draw_scenarios(canvas: Canvas) -> None:
    """Draw Scenarios, with the example's what-if questions."""
    first, _, rest = SCENARIOS.help.rpartition(". ")
    buttons = ["Compare", "Repair curve"]
    sheet = canvas.titled_sheet(SCENARIOS.name, GREEN, [f"{first}.", rest], buttons)
    rows, widths = canvas.example.rows[SCENARIOS.name], {"what": 22, "owner": 26}
    draw_table(canvas, sheet, SCENARIOS.columns, rows, _lists(canvas), widths)
