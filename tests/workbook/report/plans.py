"""Plans of any size and shape, made without a solver, and ways to read their sheets."""

from dataclasses import replace

import numpy as np

from mss_xl import Plan
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.workbook.cells import Sheet
from mss_xl.workbook.drawing import Formula
from mss_xl.workbook.reading.problem import read_problem
from mss_xl.workbook.tasks.solve import outcome_of
from tests.workbook.reading.books import MACHINES, cells_with


def price(problem, *decisions):
    return evaluate(problem, decide(problem, *decisions))


def simple_plan(problem, **changes):
    """Every machine at its peak, and as much of each period's demand as fits."""
    data = problem.arrays
    peaks = np.array([[machine.peak] for machine in problem.machines])
    loads = np.where(np.isnan(data.fixed_load), peaks, data.fixed_load)
    room = problem.capacity.period_length * problem.plant.throughputs(loads)
    lots = data.demand * np.minimum(1, room / data.demand.sum(axis=0).clip(1e-300))
    schedule = price(problem, np.floor(lots) if problem.settings.whole_units else lots, loads)
    fields = {"lower_bound": 0.9 * schedule.costs.total, "least_shortfall": not schedule.shortfall}
    plan = Plan(problem=problem, schedule=schedule, ended_by="time limit", seconds=1, **fields)
    return replace(plan, **changes)


def outcome_for(cells, **changes):
    return outcome_of(simple_plan(read_problem(cells), **changes), cells)


def plant_sheets(products=2, machines=2, periods=3, scale=1, name="{} {}"):
    """Demand swings around capacity. `scale` multiplies quantities and costs."""
    random = np.random.default_rng(0)
    names = [name.format("Part", p) for p in range(products)]
    demand = random.uniform(0.3, 1.6, (products, periods)) * 2500 * machines / products * scale
    demand = demand.round() if scale >= 1 else demand
    return {
        "Machines": [
            MACHINES[0],
            *(
                [name.format("Mill", m), None, 10, 25 + m % 9, 16, 0.05, 2, 0.5]
                for m in range(machines)
            ),
        ],
        "Demand": [
            ["Product", *(name.format("Week", t + 1) for t in range(periods))],
            *([product, *row] for product, row in zip(names, demand.tolist(), strict=True)),
        ],
        "Costs": [
            ["Product", "Production cost", "Setup cost", "Backorder cost"],
            *([product, 3.5 * scale**0.5, 20 * scale, 9 * scale**0.5] for product in names),
        ],
        "Settings": [
            ["Setting", "Value"],
            ["Period length", 120 * scale],
            ["Whole units", "Yes" if scale >= 1 else "No"],
        ],
    }


SHAPES = {
    "one period": {"products": 1, "machines": 1, "periods": 1},
    "a year of weeks": {"products": 3, "machines": 4, "periods": 52},
    "many machines": {"machines": 100, "periods": 5},
    "long names": {"name": "{} of the northern plant, galvanised, with a very long name 計画 {}"},
    "huge": {"scale": 10**7, "periods": 12},
    "tiny": {"scale": 1e-7},
}


def shaped_cells(shape):
    return cells_with(**plant_sheets(**SHAPES[shape]))


def drawn(outcome):
    """The cells of its sheets, as a reader would get them."""
    return {
        sheet.name: Sheet(
            sheet.name,
            {
                (r, c): content.value if isinstance(content, Formula) else content
                for r, row in enumerate(sheet.rows, 1)
                for c, content in enumerate(row, 1)
                if content is not None
            },
        )
        for sheet in outcome.sheets
    }


def texts(sheet):
    contents = (content for row in sheet.rows for content in row)
    shown = (content.value if isinstance(content, Formula) else content for content in contents)
    return [text for text in shown if isinstance(text, str) and text]


def beside(sheet, label):
    """The next filled cell to the right of the first cell with that label."""
    row = next(row for row in sheet.rows if label in row)
    return next(content for content in row[row.index(label) + 1 :] if content is not None)
