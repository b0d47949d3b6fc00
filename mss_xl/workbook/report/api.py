"""The Python function that writes a plan's result sheets."""

import io
from dataclasses import replace
from os import PathLike
from pathlib import Path

from openpyxl import Workbook

from mss_xl.model.findings import InputError
from mss_xl.model.plan import Plan
from mss_xl.workbook.cells import Cells
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.reading.limits import refusal
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.report import fingerprint
from mss_xl.workbook.saving import Saver
from mss_xl.workbook.saving.disk import replace_file
from mss_xl.workbook.saving.openpyxl_book import write_into
from mss_xl.workbook.tasks.solve import WRITES, outcome_of


def write_results(plan: Plan, target: Workbook | str | PathLike[str]) -> None:
    """Write a plan's result sheets, with charts, into an openpyxl Workbook or a workbook file.

    A file that doesn't exist is made. Raises InputError, and changes nothing, where the results
    would cover something of the user's.
    """
    if not isinstance(target, str | PathLike):
        if target.read_only or target.write_only:
            raise refusal(
                "Workbook",
                "Results can't be written into a read-only or write-only Workbook.",
                "Open it without that option, or give the path of its file.",
            )
        write_into(target, _outcome(plan, load_cells(target)))
    elif (path := Path(target)).exists():
        saver = Saver(path, path)
        cells = load_cells(path)
        saver.check(WRITES)
        saver.save(saver.place(_outcome(plan, cells)))
    else:
        _write_new_file(plan, path)


def _outcome(plan: Plan, cells: Cells) -> Outcome:
    """The plan's result sheets, for a workbook with these cells.

    Results may only call itself up to date if these cells are what the plan was made from.
    """
    try:
        problem = read_problem(cells)
    except InputError:
        return outcome_of(plan, None)
    if fingerprint.of_problem(problem) != fingerprint.of_problem(plan.problem):
        return outcome_of(plan, None)
    return outcome_of(replace(plan, problem=replace(plan.problem, places=problem.places)), cells)


def _write_new_file(plan: Plan, path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise refusal(str(path), "A new workbook must end in .xlsx.", f"Call it {path.stem}.xlsx.")
    workbook, file = Workbook(), io.BytesIO()
    workbook.remove(workbook.worksheets[0])
    write_into(workbook, outcome_of(plan, None))
    workbook.save(file)
    replace_file(path, [file.getvalue()], lambda: None)
