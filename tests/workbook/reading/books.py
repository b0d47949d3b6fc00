"""A small clean workbook, the problem that it states, and ways to vary it."""

from copy import deepcopy
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from mss_xl import InputError, Machine, Period, Problem, Product, Settings
from mss_xl.workbook.cells import Sheet, Uncalculated
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.schema import is_input_sheet

MACHINES = [
    [
        *("Machine", "Stage", "Min load", "Max load", "Baseline load"),
        *("Failure rate", "Alpha", "Repair rate"),
    ],
    ["Press", "Cut", 10, 40, 16, 0.125, 2, 0.5],
    ["Oven", "Bake", 20, 60, 32, 0.0625, 3, 0.25],
]
DEMAND = [
    ["Product", "W1", "W2", "W3"],
    ["Bolt", 1200, 0, 350],
    ["Nut", 80, 2500, 40],
]
COSTS = [
    ["Product", "Production cost", "Setup cost", "Holding cost", "Backorder cost"],
    ["Bolt", 2.5, 1500, 0.25, 4],
    ["Nut", 3, 200, 0, 6],
]
SETTINGS = [["Setting", "Value"], ["Period length", 160]]
CLEAN = {"Machines": MACHINES, "Demand": DEMAND, "Costs": COSTS, "Settings": SETTINGS}
LIST_HEADER = ["Product", "Period", "Quantity"]

PRESS = Machine("Press", stage="Cut", min_load=10, max_load=40, k=2**-11, alpha=2, repair_rate=0.5)
OVEN = Machine("Oven", stage="Bake", min_load=20, max_load=60, k=2**-19, alpha=3, repair_rate=0.25)
BOLT = Product(
    "Bolt",
    [1200, 0, 350],
    production_cost=2.5,
    setup_cost=1500,
    holding_cost=0.25,
    backorder_cost=4,
)
NUT = Product("Nut", [80, 2500, 40], production_cost=3, setup_cost=200, backorder_cost=6)
PROBLEM = Problem(
    [PRESS, OVEN], [BOLT, NUT], [Period(w) for w in DEMAND[0][1:]], Settings(period_length=160)
)


def sheets_with(**changes):
    """The clean sheets with some replaced, or with None, left out. Fixed_lots is 'Fixed lots'."""
    sheets = CLEAN | {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows for name, rows in sheets.items() if rows is not None}


def cells_with(**changes):
    """A text that starts with = is a formula without a value; a pair is one with its value."""
    cells = {}
    for name, rows in sheets_with(**changes).items():
        sheet = cells[name] = Sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if isinstance(value, str) and value.startswith("="):
                    value = value, Uncalculated()
                if isinstance(value, tuple):
                    sheet.formulas[r, c], value = value
                if type(value) is date:
                    value = datetime(value.year, value.month, value.day)
                if value is not None:
                    sheet.values[r, c] = float(value) if type(value) is int else value
        if not is_input_sheet(name):
            sheet.top = dict(sheet.values)
    return cells


def read(**changes):
    return read_problem(cells_with(**changes))


def errors(**changes):
    return refusal(read, **changes)


def refusal(action, *arguments, **options):
    """The errors as a user reads them."""
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    assert all(finding.place and finding.remedy for finding in caught.value.findings)
    return [str(finding) for finding in caught.value.findings]


def says(findings, place, *words):
    """Whether a finding at that place has all the words."""
    texts = map(str, findings)
    return any(t.startswith(f"{place}: ") and all(word in t for word in words) for t in texts)


def book_with(**changes):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets_with(**changes).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, folder):
    book.save(path := folder / "plan.xlsx")
    return path


def changed(rows, **cells):
    """The rows with other values in some cells, as in changed(rows, B2=5)."""
    rows = deepcopy(rows)
    for cell, value in cells.items():
        row, column = openpyxl.utils.coordinate_to_tuple(cell)
        rows += [[] for _ in range(row - len(rows))]
        rows[row - 1] += [None] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = value
    return rows


def with_column(rows, *column, at=99):
    return [[*row[:at], value, *row[at:]] for row, value in zip(rows, column, strict=True)]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def headed(*periods):
    return [["Product", *periods], *DEMAND[1:]]


def as_list(grid):
    rows = ([row[0], *pair] for row in grid[1:] for pair in zip(grid[0][1:], row[1:], strict=True))
    return [LIST_HEADER, *rows]


def period_names(problem):
    return [period.name for period in problem.periods]


def is_clean(problem):
    """Whether it is the clean problem, whatever its periods are called."""
    undated = (replace(period, first_day=None, last_day=None) for period in problem.periods)
    periods = [replace(period, name=f"W{t}") for t, period in enumerate(undated, 1)]
    return replace(problem, periods=periods) == PROBLEM
