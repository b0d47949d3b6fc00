"""Estimates failure and repair figures from the breakdown log."""

from dataclasses import replace

from mss_xl.model.findings import Finding, InputError
from mss_xl.model.monitor import Monitor
from mss_xl.workbook.cells import Cells
from mss_xl.workbook.fitting.api import Given, fit_cells
from mss_xl.workbook.fitting.breakdowns import SIMULATED, unobserved_load_warnings
from mss_xl.workbook.fitting.sheet import FIT, fit_sheet, replaced_sheet
from mss_xl.workbook.fitting.updates import updates_for
from mss_xl.workbook.fitting.verdict import about_changes, about_machines, headline
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.report import stored

ALSO_READS = stored.SHEETS
WRITES = (FIT,)


def run(
    cells: Cells,
    monitor: Monitor,
    *,
    apply: bool = False,
    settings: Given | None = None,
    may_add_columns: bool = False,
) -> Outcome:
    """Fit the log, and give the Fit sheet. The Machines sheet changes only with `apply`."""
    fit, machines = fit_cells(cells, settings)
    updates, headers, obstacles = updates_for(machines, fit.fits, may_add_columns)
    fit = replace(fit, warnings=(*fit.warnings, *dict.fromkeys(obstacles), *_about_the_plan(cells)))
    changes = about_changes(updates, apply) if machines.rows or apply else ""
    reading = fit.reading.replace(SIMULATED, "").strip()
    listed = [
        {"cell": str(u.place), "machine": u.machine, "column": u.header, "old": u.old}
        | {"new": u.edit.value}
        for u in updates
    ]
    return Outcome(
        "\n".join(filter(None, [headline(fit), *about_machines(fit), changes, reading])),
        fit.to_dict() | {"changes": listed, "applied": apply},
        [fit_sheet(fit, updates, apply), *([replaced_sheet(updates)] if apply and updates else [])],
        edits=[*headers, *(update.edit for update in updates)] if apply else [],
        warnings=fit.warnings,
    )


def _about_the_plan(cells: Cells) -> list[Finding]:
    """Warnings about the loads of the workbook's plan.

    A fit needs no plan, so one that is missing or out of date is passed over.
    """
    try:
        problem = stored.solved_problem(cells)
        schedule = stored.read_schedule(cells, problem)
    except InputError:
        return []
    return unobserved_load_warnings(cells, problem, schedule.loads)
