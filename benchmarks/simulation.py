"""The simulation's time and memory, the fit's interval coverage, and the service level's truth.

python -m benchmarks.simulation [speed] [size] [fit] [service] [--quick]
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import mss_xl
from benchmarks.factory_instances import made_up
from benchmarks.instances import instance
from benchmarks.runs import command
from mss_xl.analysis.fitting.history import History
from mss_xl.analysis.fitting.machine_fit import fit_machine
from mss_xl.workbook.template.example import example_problem

RUNS = 10_000
LOADS = np.array([30.0, 40.0, 50.0])
TRUTH = {"k": 1e-6, "alpha": 2.5, "repair_rate": 0.4}


def speed(repeats):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.xlsx")
        command("new", path)
        command("solve", path, "--time-limit", 3)
        figures = [command("simulate", path, "--runs", RUNS, "--seed", s) for s in range(repeats)]
    seconds, megabytes = np.transpose(figures)
    print("| Simulation, file to file | Median (s) | Worst (s) | Peak (MB) |\n|---|---|---|---|")
    times = f"{np.median(seconds):.2f} | {seconds.max():.2f}"
    print(f"| {RUNS:,} replays of the example | {times} | {megabytes.max():.0f} |", flush=True)


def sizes():
    """Any valid plan will do, so each solve is stopped at its first."""
    print("\n| 1,000 replays, 4 lines, 26 weeks | 12 products | 120 | 1,200 |\n|---|---|---|---|")
    for title, levels in ("No components", 1), ("Three levels of components", 3):
        cells = []
        for products in 12, 120, 1200:
            monitor = mss_xl.Monitor()
            monitor.stop.set()
            plan = mss_xl.solve(made_up(0, products, 4, 26, levels), monitor)
            began = time.perf_counter()
            mss_xl.simulate(plan, 1000)
            runs = len(plan.schedule.decisions.runs)
            cells.append(f"{time.perf_counter() - began:.2f} s for {runs:,} lots")
        print(f"| {title} | {' | '.join(cells)} |", flush=True)


def coverage(logs):
    """Among the logs that give an interval: a thin log may be refused instead."""
    print(f"\n| Failures in a log, on average | Logs of {logs} with an α | k | α | μ |")
    print("|---|---|---|---|---|")
    random, rates = np.random.default_rng(2024), TRUTH["k"] * LOADS ** TRUTH["alpha"]
    for expected in (10, 30, 100, 1000):
        run_times = np.full(len(LOADS), expected / rates.sum())
        covered = {name: [] for name in TRUTH}
        for _ in range(logs):
            failures = random.poisson(run_times * rates)
            repair_times = random.gamma(failures) / TRUTH["repair_rate"]
            fit = fit_machine(History(LOADS, run_times, failures, repair_times))
            for name, truth in TRUTH.items():
                if estimate := getattr(fit, name):
                    covered[name].append(estimate.low <= truth <= estimate.high)
        shares = " | ".join(f"{np.mean(hits):.1%}" for hits in covered.values())
        print(f"| {expected} | {len(covered['alpha'])} | {shares} |", flush=True)


def service_levels(is_quick):
    plants = {
        "The template's example": example_problem(),
        "10 machines, one stage": instance(0, 10, 10, tight=True),
        "12 machines, 3 stages": instance(0, 12, 10, tight=True, stages=3),
    }
    levels = (0.95,) if is_quick else (0.8, 0.9, 0.95, 0.99)
    print("\n| Service level |", *(f"{level:.0%} |" for level in levels))
    print("|---" * (len(levels) + 1) + "|")
    for name, problem in plants.items():
        cells = []
        for level in levels:
            settings = replace(problem.settings, service_level=level)
            plan = mss_xl.solve(replace(problem, settings=settings))
            worst = mss_xl.simulate(plan, RUNS, seed=2024).periods["completion"].min()
            cells.append(f"{worst:.1%}, {plan.total_cost / plan.on_the_mean.costs.total - 1:+.1%}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="by default all four")
    parser.add_argument("--quick", action="store_true", help="fewer repeats, logs and levels")
    options = parser.parse_args()
    parts = {
        "speed": lambda: speed(1 if options.quick else 5),
        "size": sizes,
        "fit": lambda: coverage(100 if options.quick else 1000),
        "service": lambda: service_levels(options.quick),
    }
    for name in options.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
