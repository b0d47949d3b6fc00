"""Period totals side by side with another checkout, such as the last release, as a Markdown table.

python -m benchmarks.against CHECKOUT [--seconds 10] [--only TEXT]

Both solve each plant in turn, with this Python and its libraries. MSS_XL_FACTORIES and MSS_XL_CASES
name the folders of workbooks. Compile both checkouts' searches first, with `mss-xl doctor`.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from benchmarks.factory_instances import made_up, overloaded, trigeiro
from benchmarks.instances import instance
from benchmarks.runs import table
from mss_xl import Problem, read_workbook, solve

SEED = 100


def workbook(folder: str, name: str) -> Problem:
    return read_workbook(Path(os.environ[f"MSS_XL_{folder}"], f"{name}.xlsx"))


PLANTS: dict[str, Callable[[], Problem]] = {
    "Car seats": partial(workbook, "FACTORIES", "car-seats-10"),
    "Tablets": partial(workbook, "FACTORIES", "tablets-set1"),
    "Balloons": partial(workbook, "FACTORIES", "balloons"),
    "Made up, 20 × 4 × 12": partial(made_up, SEED, 20, 4, 12),
    "Three levels, 30 × 6 × 12": partial(made_up, SEED, 30, 6, 12, 3),
    "Overloaded, 100 × 7 × 12": partial(overloaded, SEED),
    "Three levels, 500 × 21 × 26": partial(made_up, SEED, 500, 21, 26, 3),
    "tr6-15": partial(workbook, "CASES", "tr6-15"),
    "tr6-30": partial(workbook, "CASES", "tr6-30"),
    "Setup times, 12 × 30, 100%": partial(trigeiro, SEED, 12, 30, 1.0),
    "Setup times, 30 × 20, 110%": partial(trigeiro, SEED, 30, 20, 1.1),
    "Paper, 10 machines × 10, loose": partial(instance, SEED, 10, 10, tight=False),
    "Paper, 25 machines × 10, tight": partial(instance, SEED, 25, 10, tight=True),
    "12 machines in 3 stages": partial(instance, SEED, 12, 10, tight=True, stages=3),
    "100 machines × 52 × 50": partial(instance, SEED, 100, 52, tight=True, products=50),
}


def solved_here(name: str, seconds: float) -> list[float]:
    problem = PLANTS[name]()
    known = {field.name for field in fields(problem.settings)}
    wanted = {"time_limit": seconds, "rough_cut": True}
    settings = replace(problem.settings, **{key: wanted[key] for key in known & set(wanted)})
    plan = solve(replace(problem, settings=settings))
    return [plan.total_cost, plan.gap, plan.unmet]


def solved_in(checkout: Path, name: str, seconds: float) -> list[float]:
    """This file runs with the checkout's package, and its recipes for the plants."""
    command = [sys.executable, "-P", __file__, "--here", "--only", name, "--seconds", str(seconds)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return json.loads(subprocess.check_output([*command, "."], env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--only", default="", help="only the plants whose name contains this")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.here:
        print(json.dumps(solved_here(given.only, given.seconds)))
        return
    rows = []
    for name in (name for name in PLANTS if given.only in name):
        both = [
            solved_in(c, name, given.seconds) for c in (Path(__file__).parents[1], given.checkout)
        ]
        costs = [f"{cost:,.0f}" + f", {owed:,.0f} owed" * (owed > 0.5) for cost, _, owed in both]
        gaps = [f"{gap:.2%}" for _, gap, _ in both]
        rows.append([name, *costs, f"{both[0][0] / both[1][0] - 1:+.2%}", *gaps])
    print(table(["Plant", "This", "The other", "Difference", "Gap, this", "Gap, the other"], rows))


if __name__ == "__main__":
    main()
