"""Puts the template's sheets together. The same source always gives the same bytes."""

from datetime import datetime
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from mss_xl.model.findings import Finding, InputError, PlanningError
from mss_xl.workbook.template import input_sheets
from mss_xl.workbook.template.canvas import Canvas, Macros
from mss_xl.workbook.template.example import PLANT
from mss_xl.workbook.template.factory_example import FACTORY
from mss_xl.workbook.template.functions_sheet import draw_functions
from mss_xl.workbook.template.machines_sheet import draw_machines
from mss_xl.workbook.template.parts import packed, unpacked
from mss_xl.workbook.template.settings_sheet import draw_settings
from mss_xl.workbook.template.start_sheet import draw_start
from mss_xl.workbook.template.starter_example import STARTER

EXAMPLES = {"plant": PLANT, "starter": STARTER, "factory": FACTORY}
FIXED_DATE = datetime(2026, 1, 1)


def template_bytes(macros: Macros | None = None, example: str = "plant") -> bytes:
    """The workbook with one of EXAMPLES: an .xlsm file with `macros`, else an .xlsx file."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Production and load plan", "created": FIXED_DATE})
        book.set_size(2400, 1400)
        book.set_tab_ratio(85)
        canvas = Canvas(book, macros, EXAMPLES[example])
        draw_start(canvas)
        draw_machines(canvas)
        if canvas.example.has_routes:
            input_sheets.draw_routes(canvas)
        input_sheets.draw_demand(canvas)
        input_sheets.draw_costs(canvas)
        if canvas.example.has_routes:
            input_sheets.draw_shifts(canvas)
        draw_settings(canvas)
        input_sheets.draw_optional_sheets(canvas)
        input_sheets.draw_breakdowns(canvas)
        input_sheets.draw_stop_log(canvas)
        input_sheets.draw_scenarios(canvas)
        input_sheets.define_lists(canvas)
        if macros:
            draw_functions(canvas)
            book.add_vba_project(BytesIO(macros.project(len(book.worksheets()))), is_stream=True)
    return packed(_with_buttons_pinned(unpacked(file.getvalue())))


def _with_buttons_pinned(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts with the buttons fixed in place, so that deleting a column leaves them.

    Despite their names, these two elements turn moving and sizing off.
    """
    button = b'<x:ClientData ObjectType="Button">'
    pinned = button + b"<x:MoveWithCells/><x:SizeWithCells/>"
    drawings = [name for name in parts if name.endswith(".vml")]
    return parts | {name: parts[name].replace(button, pinned) for name in drawings}


def write_template(path: Path, macros: Macros | None = None, example: str = "plant") -> None:
    """Write a new template file. It never overwrites, and leaves no part of a file behind."""
    content = template_bytes(macros, example)
    try:
        file = path.open("xb")
    except FileExistsError:
        raise _refusal(f"{path} already exists.", "Choose another name.") from None
    except OSError as error:
        remedy = "Choose a folder that exists and that you may write to."
        raise _refusal(f"{path} can't be created: {error.strerror}.", remedy) from None
    try:
        with file:
            file.write(content)
    except OSError as error:
        path.unlink()
        message = f"{path} could not be written: {error.strerror}."
        raise PlanningError([Finding(message, "Free some space, and try again.")]) from None


def _refusal(message: str, remedy: str) -> InputError:
    return InputError([Finding(message, remedy)])
