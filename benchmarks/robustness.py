"""The search on plants that it was not tuned on, under Rough cut, as Markdown tables.

python -m benchmarks.robustness [furniture] [mixed] [tablets] [wide] [--seeds N] [--long S]

`furniture` and `mixed` run on one core, where the system allows that. `furniture` needs
MSS_XL_FAULTS, and `tablets` MSS_XL_FACTORIES. With `--long`, each plan of `mixed` and `tablets` is
compared with that of a solve of so many seconds, on all the cores that it is given.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.factory_instances import grown, mixed, wide
from benchmarks.files import write_input
from benchmarks.runs import command, one_core, table
from mss_xl import Monitor, Plan, Problem, read_workbook, solve
from mss_xl.annealing.preparing import prepare
from tests.factories.checker import Audit

FIRST_SEED = 100
FURNITURE_BEST_KNOWN = 135_843
HEADER = ["Plant", "Cost", "Owed at the end", "Bound", "Proven gap", "Time", "Over the long solve"]


def planned(problem: Problem, seconds: float = 10) -> Plan:
    settings = replace(problem.settings, rough_cut=True, time_limit=seconds)
    plan = solve(problem := replace(problem, settings=settings))
    if broken := Audit(problem, plan.to_dict(), tolerance=1e-4).broken:
        raise SystemExit(f"A plan breaks these rules: {', '.join(broken)}")
    return plan


def row(name: str, plan: Plan, long: float = 0) -> list[str]:
    """The last cell counts only the cost beyond the production that no plan can avoid."""
    over = ""
    if long:
        best = planned(plan.problem, long)
        over = (
            f"{(plan.total_cost - best.total_cost) / (best.total_cost - best.unavoidable_cost):.1%}"
        )
        over += ", with more shortfall" * (plan.schedule.shortfall > best.schedule.shortfall + 1e-6)
    figures = (f"{figure:,.0f}" for figure in (plan.total_cost, plan.unmet, plan.lower_bound))
    return [name, *figures, f"{plan.gap:.1%}", f"{plan.seconds:.1f} s", over]


def furniture(options: argparse.Namespace) -> str:
    with one_core():
        plan = planned(read_workbook(Path(os.environ["MSS_XL_FAULTS"], "furniture.xlsx")))
    cells = [*row("Furniture", plan)[:-1], f"{plan.total_cost / FURNITURE_BEST_KNOWN - 1:+.2%}"]
    return table([*HEADER[:-1], f"Over {FURNITURE_BEST_KNOWN:,}"], [cells])


def mixed_factories(options: argparse.Namespace) -> str:
    rows = []
    for seed in range(options.first, options.first + options.seeds):
        with one_core():
            plan = planned(problem := mixed(seed))
        rows.append(row(f"Seed {seed}, {len(problem.products)} products", plan, options.long))
        print(*rows[-1], sep="; ", file=sys.stderr)
    return table(HEADER, rows)


def tablets(options: argparse.Namespace) -> str:
    plant = read_workbook(Path(os.environ["MSS_XL_FACTORIES"], "tablets-set1.xlsx"))
    return table(HEADER, [row("Tablets, 15 products", planned(grown(plant, 15)), options.long)])


def wide_plants(options: argparse.Namespace) -> str:
    rows = []
    for products, periods, limit in (1000, 52, 10), (2000, 100, 3):
        problem = wide(FIRST_SEED, products, periods)
        with tempfile.TemporaryDirectory() as folder:
            write_input(path := Path(folder, "plan.xlsx"), problem)
            seconds, megabytes = command("solve", path, "--time-limit", limit)
        plan = solve(replace(problem, settings=replace(problem.settings, time_limit=limit)))
        figures = (
            f"{plan.seconds:.1f} s",
            f"{plan.gap:.2%}",
            f"{seconds:.1f} s",
            f"{megabytes:,.0f} MB",
        )
        rows.append([f"{products:,} × {periods}", f"{limit} s", *figures])
    header = ["Products × weeks", "Time limit", "Solve", "Proven gap", "File to file", "Memory"]
    return table(header, rows)


PARTS = {"furniture": furniture, "mixed": mixed_factories, "tablets": tablets, "wide": wide_plants}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--seeds", type=int, default=10, help="how many mixed factories")
    parser.add_argument("--first", type=int, default=FIRST_SEED, help="the first of their seeds")
    parser.add_argument("--long", type=float, default=0, metavar="S", help="the long solve's limit")
    options = parser.parse_args()
    prepare(Monitor())
    for part in options.parts or PARTS:
        print(PARTS[part](options), flush=True)


if __name__ == "__main__":
    main()
