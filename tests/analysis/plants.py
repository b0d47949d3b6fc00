"""Small problems that solve in a moment."""

from dataclasses import fields, replace
from datetime import time, timedelta

from mss_xl import (
    Changeover,
    Component,
    Machine,
    Maintenance,
    Order,
    Period,
    Plan,
    Problem,
    Product,
    Route,
    Settings,
    Shift,
)
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.workbook.cells import Sheet
from tests.factories.enumeration import cheapest
from tests.scheduling.factories import MONDAY, WEEKDAYS, weeks


def small_problem(stages="aaa", demand=(300, 520, 560, 300), **settings):
    machines = tuple(
        Machine(
            f"M{i + 1}",
            min_load=10,
            max_load=20,
            load_step=2,
            k=0.0005 * (i + 1),
            alpha=2,
            repair_rate=3,
            stage=stage,
            change_cost=5,
        )
        for i, stage in enumerate(stages)
    )
    product = Product(
        "A", demand, production_cost=2, setup_cost=20, holding_cost=1, backorder_cost=6
    )
    periods = tuple(Period(f"W{t + 1}") for t in range(len(demand)))
    usual = {"period_length": 10, "method": "three-phase", "time_limit": 60}
    return Problem(machines, (product,), periods, Settings(**usual | settings))


def with_product(problem, **changes):
    return replace(problem, products=(replace(problem.products[0], **changes),))


def factory(*products, machines=None, routes=None, **rules):
    """Press and Oven each make 4 units a period. Products are made on Press, unless routed."""
    settings = {f.name: rules.pop(f.name) for f in fields(Settings) if f.name in rules}
    return Problem(
        machines or [Machine("Press", max_load=4), Machine("Oven", max_load=4)],
        products,
        [Period(f"T{t + 1}") for t in range(len(products[0].demand))],
        Settings(**{"time_limit": 3600} | settings),
        routes=routes or [Route(product.name, "Press") for product in products],
        **rules,
    )


def best_factory_plan(problem):
    """The optimum that enumeration finds, as a proven Plan; None where there is none."""
    if (best := cheapest(problem)) is None:
        return None
    routing, names = problem.routing, [product.name for product in problem.products]
    setups = list(zip(routing.setup_line, routing.setup_product, strict=True))
    decisions = decide(
        problem,
        [
            best.plan["routes"][names[p]][r]
            for p, r in zip(routing.product, routing.names, strict=True)
        ],
        [best.plan["loads"][machine.name] for machine in problem.machines],
        [best.plan["lost"][name] for name in names],
        [
            [
                setups.index((number, names.index(run[-1]))) if run else -1
                for run in best.plan["lines"][line]["sequence"]
            ]
            for number, line in enumerate(routing.line_names)
        ],
    )
    return as_plan(problem, decisions)


def as_plan(problem, decisions, is_valid=True):
    """As if a solve had proven it."""
    schedule = evaluate(problem, decisions)
    assert not (is_valid and schedule.violations), schedule.violations
    return Plan(
        problem=problem,
        schedule=schedule,
        lower_bound=schedule.costs.total,
        least_shortfall=True,
        ended_by="gap target",
        seconds=0,
    )


DAYS = Shift(WEEKDAYS, time(8), time(16))


def day(number):
    return MONDAY + timedelta(number)


def machine(name, fails=0.0, mends=0.5):
    return Machine(name, k=fails, alpha=1, repair_rate=mends)


def shop(products, machines, routes=None, shifts=(DAYS,), settings=None, **rules):
    """Its lines work from 8 to 16 on weekdays, and make a unit an hour while they are up."""
    return Problem(
        machines,
        products,
        weeks(len(products[0].demand)),
        Settings(whole_units=False, **settings or {}),
        routes=routes or [Route(product.name, machines[0].name) for product in products],
        shifts=shifts,
        **rules,
    )


def joinery(**settings):
    """Chairs take frames from the saw. Tables go from the bench to the late shift's paint shop."""
    costs = {"holding_cost": 1, "backorder_cost": 6, "setup_time": 1}
    orders = [
        Order("Chair", 10, day(2)),
        Order("Chair", 8, day(4)),
        Order("Table", 9, day(4)),
        Order("Shelf", 11, day(4)),
        Order("Chair", 9, day(9)),
        Order("Table", 12, day(11)),
        Order("Shelf", 8, day(10)),
    ]
    demand = {"Chair": [18, 9], "Table": [9, 12], "Shelf": [11, 8], "Frame": [0, 0]}
    return shop(
        [Product(name, own, **costs) for name, own in demand.items()],
        [machine("Saw", 0.06), machine("Bench", 0.04, 0.3), machine("Paint", 0.05)],
        [
            Route("Chair", "Bench", capacity_per_unit=0.9),
            Route("Table", "Bench", name="Own", capacity_per_unit=1),
            Route("Table", "Paint", name="Own", capacity_per_unit=0.8),
            Route("Shelf", "Saw", capacity_per_unit=1),
            Route("Frame", "Saw", capacity_per_unit=0.5),
        ],
        shifts=[DAYS, Shift(WEEKDAYS, time(13), time(21), line="Paint")],
        components=[Component("Chair", "Frame", 2)],
        changeovers=[Changeover("Frame", "Shelf", time=3)],
        maintenance=[Maintenance("Saw", 5, from_="W2")],
        orders=orders,
        settings=settings,
    )


SHEETS = {
    "Machines": [
        ["Machine", "Min load", "Max load", "Baseline load", "Failure rate", "Alpha", "MTTR"],
        ["Press", 10, 20, 10, 0.05, 2, 0.5],
        ["Lathe", 10, 20, 20, 0.4, 3, 0.25],
    ],
    "Demand": [["Product", "Jan", "Feb", "Mar"], ["A", 200, 350, 300], ["B", 3, 3, 4]],
    "Costs": [
        ["Product", "Production cost", "Setup cost", "Holding cost", "Backorder cost"],
        ["A", 2, 20, 1, 6],
        ["B", 4, 10, 1, 8],
    ],
    "Settings": [
        ["Setting", "Value"],
        ["Period length", 10],
        ["Repair limit", 0.15],
        ["Method", "Three-phase"],
        ["Time limit", 60],
    ],
}


def small_cells(**sheets):
    """A small workbook, with these sheets added or replaced. A tuple is a formula and its value."""
    cells = {}
    for name, rows in (SHEETS | sheets).items():
        sheet = cells[name] = Sheet(name)
        for top, row in enumerate(rows, 1):
            for left, value in enumerate(row, 1):
                if isinstance(value, tuple):
                    sheet.formulas[top, left], value = value
                if value is not None:
                    sheet.values[top, left] = float(value) if type(value) is int else value
    return cells


def scenarios_sheet(*rows):
    return [["Scenario", "What", "Machine or product", "Period", "Set to", "Change by"], *rows]
