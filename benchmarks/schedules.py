"""Plans of runs, on plants with changeovers, components and orders by the day, as Markdown tables.

python -m benchmarks.schedules FOLDER [care] [optima] [families] [workshops] [paint] [orders]
python -m benchmarks.schedules FOLDER timing    (with the folder of the larger factories)

Every plan is checked and priced by the tests' independent checker.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.changeover_milp import fix_and_optimize
from benchmarks.factories import BEST_KNOWN, FIRST_SEED, fresh_processes
from benchmarks.runs import command, one_core, run, table
from benchmarks.schedule_instances import MONDAY, with_families
from mss_xl import Monitor, Plan, Problem, read_workbook, scheduling
from mss_xl.annealing.preparing import prepare
from mss_xl.planning import DEFAULTS
from tests.scheduling.checker import TimedAudit

PUBLISHED = {
    "personal-care-1": (1_069_419, 634_373, 195_000),
    "personal-care-2": (64_706, 20_671, 51_000),
    "personal-care-5": (51_740, 18_343, 25_000),
    "personal-care-8": (2_301_544, 1_543_030, 330_000),
}
"""The firm's own cost, the best published one, and the published model's limit on stock."""
MOST_RUNS = 7
"""Of a line in a week, in the published model."""
OPTIMA = {
    "pigment15a": (1195, 10),
    "pigment20b": (2101, 10),
    "psp-100-1": (10_088, 20),
    "psp-200-2": (16_127, 20),
    "machine-shop-maintenance": (7775, 10),
    "parent-first": (85, 10),
}
"""With the seconds that each gets."""
PAINT_SHOPS = {"paint-shop-1": 6420, "paint-shop-2": 6240}


def cost(problem: Problem, plan: dict, against: float = 0) -> str:
    audit = TimedAudit(problem, plan)
    notes = [f"{audit.cost / against - 1:+.1%}"] if against else []
    notes += [f"shortfall {audit.shortfall:,.0f}"] * int(audit.shortfall > 1e-6)
    notes += [f"**breaks: {', '.join(sorted(audit.broken))}**"] * bool(audit.broken)
    return f"{audit.cost:,.0f}" + (f" ({', '.join(notes)})" if notes else "")


def priced(plan: Plan, against: float = 0) -> str:
    return cost(plan.problem, plan.to_dict(), against)


def care(folder: Path, options: argparse.Namespace) -> str:
    problems = {name: read_workbook(folder / f"{name}.xlsx") for name in PUBLISHED}
    with fresh_processes(2) as pool:
        baselines = [
            pool.submit(fix_and_optimize, each, options.long) for each in problems.values()
        ]
    rows = []
    for (name, problem), baseline in zip(problems.items(), baselines, strict=True):
        own, best, most_stock = PUBLISHED[name]
        short = [priced(run(problem, time_limit=seconds).plan, best) for seconds in (2, 10)]
        with one_core():
            short.append(priced(run(problem, time_limit=10).plan, best))
        timed = replace(problem, settings=replace(problem.settings, time_limit=options.long))
        long = [
            scheduling.solve(timed, parameters=replace(DEFAULTS, seed=FIRST_SEED + seed))
            for seed in range(options.seeds)
        ]
        in_a_week = (Counter((r["line"], r["period"]) for r in plan.runs) for plan in long)
        runs = max(max(counts.values()) for counts in in_a_week)
        stock = max(plan.inventory.sum().max() for plan in long)
        beyond = [f"{runs} runs"] * (runs > MOST_RUNS) + ["stock"] * bool(stock > most_stock)
        figures = "; ".join(priced(plan, best) for plan in long), f"{max(p.gap for p in long):.1%}"
        milp = cost(problem, baseline.result(), best)
        rows.append(
            [name, f"{own:,}", f"{best:,}", milp, *short, *figures, ", ".join(beyond) or "No"]
        )
    header = ["Plant", "The firm's", "Best published", f"Fix-and-optimize, {options.long:g} s"]
    header += ["2 s", "10 s", "10 s, one core", f"{options.long:g} s, by seed", "Proven gap"]
    header += ["Beyond their limits"]
    return table(header, rows)


def optima(folder: Path, options: argparse.Namespace) -> str:
    rows = []
    for name, (optimum, seconds) in OPTIMA.items():
        problem, is_rough = read_workbook(folder / f"{name}.xlsx"), "maintenance" in name
        plan = run(problem, time_limit=seconds, rough_cut=is_rough).plan
        figures = priced(plan, optimum), f"{plan.gap:.1%}", f"{plan.seconds:.1f} of {seconds}"
        rows.append([name, f"{optimum:,}", *figures])
    return table(["Instance", "Optimum", "Cost", "Proven gap", "Seconds"], rows)


def families(folder: Path, options: argparse.Namespace) -> str:
    done = run(with_families(FIRST_SEED, 200, 12, 8, 26), time_limit=options.long)
    plan, late = done.plan, done.plan.backorders.sum().sum()
    row = [priced(plan), f"{plan.unmet:,.0f}", f"{late:,.0f}", f"{plan.gap:.1%}"]
    row += [f"{plan.seconds:.1f}", f"{done.megabytes:,.0f}"]
    return table(
        ["Cost", "Owed at the end", "Unit-weeks late", "Proven gap", "Seconds", "MB"], [row]
    )


def _timing_costs(paths: list[Path]) -> str:
    rows, shares = [], []
    for path in paths:
        problem = read_workbook(path)
        rough, timed = (run(problem, time_limit=10, rough_cut=each).plan for each in (True, False))
        shares.append(
            (timed.total_cost - rough.total_cost) / (rough.total_cost - rough.unavoidable_cost)
        )
        figures = (
            f"{rough.total_cost:,.0f}",
            priced(timed),
            f"{shares[-1]:+.1%}",
            f"{timed.gap:.1%}",
        )
        rows.append([path.stem, *figures])
    rows.append(["Mean", "", "", f"{sum(shares) / len(shares):+.1%}", ""])
    return table(
        ["Factory", "Rough cut", "Timed", "Of the cost beyond production", "Proven gap"], rows
    )


def workshops(folder: Path, options: argparse.Namespace) -> str:
    return _timing_costs(sorted(folder.glob("workshop-*.xlsx")))


def timing(folder: Path, options: argparse.Namespace) -> str:
    return _timing_costs([folder / f"{name}.xlsx" for name in BEST_KNOWN])


def paint(folder: Path, options: argparse.Namespace) -> str:
    rows = []
    for name, known in PAINT_SHOPS.items():
        plan = run(read_workbook(folder / f"{name}.xlsx"), time_limit=10).plan
        late = f"{plan.deliveries.is_late.sum()} of {len(plan.problem.orders)}"
        rows.append([name, f"{known:,}", priced(plan, known), late, f"{plan.gap:.1%}"])
    return table(["Plant", "Known plan", "Cost", "Orders late", "Proven gap"], rows)


def orders(folder: Path, options: argparse.Namespace) -> str:
    rows = []
    for count in 5000, 50_000:
        with tempfile.TemporaryDirectory() as scratch:
            _write(with_families(FIRST_SEED, 50, 6, 5, 13, count), path := Path(scratch, "p.xlsx"))
            seconds, megabytes = command("solve", path)
        rows.append([f"{count:,}", f"{seconds:.1f}", f"{megabytes:,.0f}"])
    return table(["Orders", "Seconds from command to saved file", "MB"], rows)


def _write(problem: Problem, path: Path) -> None:
    goods, settings = problem.products, {"Group demand by": "Week", "Plan from": MONDAY}
    sheets = {
        "Machines": (["Machine"], [[machine.name] for machine in problem.machines]),
        "Demand": (
            ["Order", "Product", "Due date", "Quantity"],
            [[order.name, order.product, order.due, order.quantity] for order in problem.orders],
        ),
        "Costs": (
            ["Product", "Setup cost", "Holding cost", "Backorder cost"],
            [[p.name, p.setup_cost, p.holding_cost, p.backorder_cost] for p in goods],
        ),
        "Products": (
            ["Product", "Family", "Initial stock", "Setup time"],
            [[p.name, p.family, p.initial_stock, p.setup_time] for p in goods],
        ),
        "Routes": (
            ["Product", "Line", "Rate"],
            [[r.product, r.line, r.rate] for r in problem.routes],
        ),
        "Changeovers": (
            ["From", "To", "Time", "Cost"],
            [[row.from_, row.to, row.time, row.cost] for row in problem.changeovers],
        ),
        "Shifts": (["Days", "From", "To"], [["Mon-Fri", "06:00", "22:00"]]),
        "Settings": (["Setting", "Value"], list(settings.items())),
    }
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for name, (columns, rows) in sheets.items():
            pd.DataFrame(rows, columns=columns).to_excel(book, sheet_name=name, index=False)


TABLES = {
    each.__name__: each for each in (care, optima, families, workshops, paint, orders, timing)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--long", type=float, default=60, help="seconds for the long runs")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    prepare(Monitor())
    for name in options.tables:
        print(TABLES[name](options.folder, options), flush=True)


if __name__ == "__main__":
    main()
