"""Fitted figures as new values for the Machines sheet, in its own spelling and units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mss_xl.analysis.fitting.machine_fit import FEWEST_FAILURES, MachineFit, k_given_alpha
from mss_xl.model.findings import Finding, Place
from mss_xl.plant.failure import failure_rate
from mss_xl.workbook.outcome import Edit
from mss_xl.workbook.reading.columns import Column
from mss_xl.workbook.reading.names import text_of
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.tables import Row, Table


@dataclass(frozen=True)
class Update:
    """One cell of Machines that the fit changes. `old` is the cell as it was typed."""

    machine: str
    header: str
    place: Place
    old: str | float | None
    edit: Edit


_ADDABLE = ("baseline_load", "failure_rate", "alpha", "repair_rate")


def updates_for(
    machines: Table, fits: Mapping[str, MachineFit], may_add_columns: bool = False
) -> tuple[list[Update], list[Edit], list[Finding]]:
    """The changes, the headers of their new columns, and why other changes can't be made."""
    changes, obstacles = [], []
    for row in machines.rows:
        if fit := fits.get(row["machine"]):
            # Each group is one quantity: changing a part of it would make the row wrong.
            for group in (_failure_law(row, fit), _repair(row, fit)):
                changed = {
                    k: v for k, v in group.items() if not np.isclose(v, _now(row, k), 1e-5, 0)
                }
                if blocked := list(_obstacles(row, changed, may_add_columns)):
                    obstacles.append(blocked[0])
                else:
                    changes += [(row, key, value) for key, value in changed.items()]
    needed = {key for _, key, _ in changes} - machines.columns.keys()
    headers = [_add_column(machines, key) for key in _ADDABLE if key in needed]
    return [_update(*change) for change in changes], headers, obstacles


def _failure_law(row: Row, fit: MachineFit) -> dict[str, float]:
    """The machine's fitted failure figures.

    Where the log can't tell α, the sheet's stays, and only the rate is fitted.
    """
    history, baseline, highest = fit.history, _now(row, "baseline_load"), _now(row, "max_load")
    has_one_load = not _now(row, "min_load") < highest
    rates = _spellings(row, "failure_rate", "mtbf", "k")
    alpha = round(fit.alpha.value, 4) if fit.alpha and fit.is_alpha_usable else _now(row, "alpha")
    if history.failure_count < FEWEST_FAILURES:
        return {}
    if has_one_load and np.isnan(baseline) and "k" not in rates and np.isnan(alpha + highest):
        average = history.failure_count / float(history.run_times.sum())
        return {key: 1 / average if key == "mtbf" else average for key in rates}
    if not history.has_loads:
        usual = highest if has_one_load else baseline
        history = replace(history, loads=np.full_like(history.loads, usual))
    if np.isnan(baseline):
        baseline = float(f"{history.mean_load:.3g}")
    if np.isnan(alpha) or not history.has_loads:
        return {}
    k = k_given_alpha(history, alpha)
    with np.errstate(all="ignore"):
        rate = failure_rate(k, alpha, baseline)
        values = {"k": k, "failure_rate": float(rate), "mtbf": float(1 / rate)}
    law = {"alpha": alpha} | ({} if rates == ["k"] else {"baseline_load": baseline})
    return law | {key: values[key] for key in rates}


def _repair(row: Row, fit: MachineFit) -> dict[str, float]:
    if not fit.repair_rate or fit.repair_count < FEWEST_FAILURES:
        return {}
    values = {"repair_rate": fit.repair_rate.value, "mttr": 1 / fit.repair_rate.value}
    return {key: values[key] for key in _spellings(row, *values)}


def _spellings(row: Row, *keys: str) -> list[str]:
    """The columns to write a figure in: all that the row fills, or else the first there is."""
    columns = [key for key in keys if key in row.table.columns]
    return [key for key in columns if np.isfinite(_now(row, key))] or columns[:1] or [keys[0]]


def _now(row: Row, key: str) -> float:
    """The number in a cell, or NaN if it is empty or can't be read."""
    return row.values.get(key, np.nan)


def _obstacles(row: Row, values: dict[str, float], may_add_columns: bool) -> Iterator[Finding]:
    table, name = row.table, row["machine"]
    for key, value in values.items():
        field, column = table.schema[key], table.columns.get(key)
        if not column and not may_add_columns:
            lacking = " and ".join(table.schema[k].header for k in values if k not in table.columns)
            yield Finding(
                f"The Machines sheet has no column for the fitted {lacking}.",
                "Add it, with that header, and press Apply fit.",
                table.columns["machine"].place,
            )
        elif column and (row.number, column.index) in table.sheet.formulas:
            yield Finding(
                f"{field.header} for {name} is a formula, so it is left as it is, and so are the "
                "cells that must agree with it.",
                f"To use the fit, replace the formula with {value / column.scale:.6g}.",
                row.place(key),
            )
        elif not np.isfinite(value) or value not in field.allowed:
            yield Finding(
                f"The fitted {field.header} for {name} ({value:.3g}) is out of range.",
                "Check that the log and the Baseline load are in the same units.",
                row.place(key),
            )


def _add_column(table: Table, key: str) -> Edit:
    """Add a column to the right of everything on the sheet."""
    sheet, field = table.sheet, table.schema[key]
    taken = [
        *(c for _, c in (*sheet.values, *sheet.formulas)),
        *(c.index for c in table.columns.values()),
    ]
    row, index = table.listing.header_row if table.listing else 1, max(taken) + 1
    table.columns[key] = Column(field, index, place_of(sheet, row, index))
    return Edit(sheet.name, row, index, field.header)


def _update(row: Row, key: str, value: float) -> Update:
    sheet, column = row.table.sheet, row.table.columns[key]
    old = sheet.values.get((row.number, column.index))
    header = column.field.header + (f" ({column.unit})" if column.unit else "")
    edit = Edit(sheet.name, row.number, column.index, float(f"{value / column.scale:.6g}"))
    typed = old if old is None or isinstance(old, float) else text_of(old)
    return Update(row["machine"], header, row.place(key), typed, edit)
