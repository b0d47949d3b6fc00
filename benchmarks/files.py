"""Time and memory from file to file, and of saving alone.

python -m benchmarks.files [--runs N]

Memory is the peak of the sum over the command and every process that it starts.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from xlsxwriter import Workbook

from benchmarks.instances import instance
from benchmarks.runs import command
from mss_xl import Monitor
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.saving import Saver
from mss_xl.workbook.tasks import solve

MACHINE_COLUMNS = ("Min load", "Max load", "Load step", "k", "Alpha", "Repair rate", "Change cost")
COST_COLUMNS = ("Production cost", "Setup cost", "Holding cost", "Backorder cost")
SETTINGS = ("Period length", "Repair limit", "Unused capacity cost", "Meet all demand")


def field(item, header):
    return getattr(item, header.lower().replace(" ", "_"))


def table(kind, items, headers):
    return [[kind, *headers], *([i.name, *(field(i, h) for h in headers)] for i in items)]


def write_input(path, problem, other_rows=0):
    periods = [f"W{number + 1}" for number in range(len(problem.periods))]
    sheets = {
        "Machines": table("Machine", problem.machines, MACHINE_COLUMNS),
        "Demand": [["Product", *periods], *([p.name, *p.demand] for p in problem.products)],
        "Costs": table("Product", problem.products, COST_COLUMNS),
        "Settings": [["Setting", "Value"], *([s, field(problem.settings, s)] for s in SETTINGS)],
        "Orders": ([f"Order {n}", n, n % 31, n / 7] for n in range(other_rows)),
    }
    with Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def saving(path):
    """Seconds for a first save, and for one that replaces those results."""
    overrides = {"method": "three-phase", "time_limit": 1}
    outcome = solve.run(load_cells(path), Monitor(), overrides=overrides)
    for _ in range(2):
        start = time.perf_counter()
        saver = Saver(path, path)
        saver.check(solve.WRITES)
        saver.save(saver.place(outcome))
        yield time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="instances of each kind")
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.xlsx")
        print("| Three-phase, 25 machines × 10 periods | Median (s) | Worst (s) | Peak (MB) |")
        print("|---|---|---|---|")
        for name, is_tight in (("Loose repair limit", False), ("Tight repair limit", True)):
            figures = []
            for seed in range(runs):
                write_input(path, instance(seed, 25, 10, tight=is_tight))
                figures.append(command("solve", path, "--method", "three-phase"))
            seconds, megabytes = zip(*figures, strict=True)
            times = f"{statistics.median(seconds):.2f} | {max(seconds):.2f}"
            print(f"| {name} | {times} | {max(megabytes):.0f} |", flush=True)

        print("\n| Saving 52 periods | First time (s) | Over old results (s) |\n|---|---|---|")
        for products, other_rows in ((50, 0), (500, 0), (50, 100_000)):
            write_input(path, instance(0, 25, 52, tight=False, products=products), other_rows)
            beside = f", beside {other_rows:,} other rows" if other_rows else ""
            first, again = saving(path)
            print(f"| {products} products{beside} | {first:.2f} | {again:.2f} |", flush=True)


if __name__ == "__main__":
    main()
