"""Planning for breakdowns beside three simpler ways to plan, as Markdown tables.

python -m benchmarks.breakdowns [--plants NAME ...] [--slower FACTOR] [--quick]

Every solve of a plant has the same Time limit. All its plans are then played against the same
breakdowns, which no search has seen, and priced with the plant's own costs.
"""

import argparse
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.factory_instances import made_up
from benchmarks.runs import table
from benchmarks.schedule_instances import with_families
from mss_xl import Monitor, Plan, Problem, solve
from mss_xl.analysis.simulation.forecast import forecast
from mss_xl.analysis.simulation.playback import play_in_batches
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.analysis.simulation.sampling_error import Z
from mss_xl.model.evaluate import evaluate
from mss_xl.model.outlook import overall
from mss_xl.workbook.template.example import example_problem

FIRST_SEED = 100
"""The seeds below this are for tuning."""
SHAPES = ((3, 1, 6, 1), (4, 2, 6, 2), (4, 2, 6, 1), (6, 3, 6, 3), (6, 2, 6, 2))
"""Products, lines, periods and levels of components."""
SERVICE_LEVELS = (0.7, 0.8, 0.9)
SAFETY_STOCKS = (0.03, 0.1, 0.25)
"""Of each product's mean demand in a period."""
SECONDS, EXAMPLE_SECONDS = 10, 20
RUNS, SEED = 4000, 2024
BASELINES = ("Average capacity", "Best Service level", "Best safety stock")


class Result(NamedTuple):
    label: str
    costs: np.ndarray
    on_time: np.ndarray
    gap: float


def factory(seed: int) -> Problem:
    """Every other one is rough: 10% more demand, and stops that are 3 times as long and as rare.

    Every third catches up with overtime.
    """
    problem = made_up(seed, *SHAPES[seed % len(SHAPES)])
    if seed % 2:
        machines = [replace(m, k=m.k / 3, repair_rate=m.repair_rate / 3) for m in problem.machines]
        products = [
            replace(p, demand=np.round(np.multiply(p.demand, 1.1)).tolist())
            for p in problem.products
        ]
        problem = replace(problem, machines=machines, products=products)
    return with_settings(problem, catch_up_with_overtime=seed % 3 == 0)


def with_orders() -> Problem:
    """Changeovers, shifts and 120 dated orders, on lines that stop for 4 hours every 60."""
    problem = with_families(FIRST_SEED, products=8, families=3, lines=2, weeks=4, orders=120)
    machines = [replace(m, k=1 / 60, alpha=1, repair_rate=1 / 4) for m in problem.machines]
    return replace(problem, machines=machines)


def with_settings(problem: Problem, **settings: object) -> Problem:
    return replace(problem, settings=replace(problem.settings, **settings))


def with_safety_stock(problem: Problem, share: float) -> Problem:
    """None is asked for in the last period, so that the plan makes nothing that nobody needs."""
    counts = np.arange(len(problem.periods)) < len(problem.periods) - 1
    products = [
        replace(
            p,
            safety_stock=round(share * float(np.mean(p.demand))),
            safety_stock_cost=(counts * p.backorder_cost / 2).tolist(),
        )
        for p in problem.products
    ]
    return replace(problem, products=products)


def played(problem: Problem, plan: Plan, label: str = "") -> Result:
    """A reserve and a safety stock are means to an end, so `problem` has neither."""
    sampler = Sampler(problem, evaluate(problem, plan.schedule.decisions), Purpose.COMPARE)
    simulation = play_in_batches(sampler, RUNS, SEED, Monitor(), step=1000)
    return Result(label, simulation.replay_costs, simulation.by_product["fill_rate"], plan.gap)


def contenders(problem: Problem, is_quick: bool) -> list[Result]:
    """The three baselines, each at its best on these very runs, and then Breakdowns."""
    levels, shares = (each[1:2] if is_quick else each for each in (SERVICE_LEVELS, SAFETY_STOCKS))
    families = (
        {"": problem},
        {f"{level:.0%}": with_settings(problem, service_level=level) for level in levels},
        {f"{share:.0%}": with_safety_stock(problem, share) for share in shares},
        {"": with_settings(problem, plan_for="breakdowns")},
    )
    return [
        min(
            (played(problem, solve(variant), label) for label, variant in family.items()),
            key=lambda result: result.costs.mean(),
        )
        for family in families
    ]


def comparison(plants: dict[str, Problem], is_quick: bool) -> None:
    print(table(["Plant", *BASELINES, "Breakdowns", "Against the best of the three"], []), end="")
    savings, shares, gaps, losses = [], [], [], 0
    for name, problem in plants.items():
        *others, own = results = contenders(problem, is_quick)
        differences = [own.costs - other.costs for other in others]
        margins = [Z * each.std() / np.sqrt(RUNS) for each in differences]
        means = [each.mean() for each in differences]
        losses += sum(np.greater(means, np.add(margins, 1e-6)))
        savings.append([1 - own.costs.mean() / other.costs.mean() for other in others])
        shares.append([overall(problem, result.on_time) for result in results])
        gaps.append(others[0].gap)
        cells = [
            f"{result.costs.mean():,.0f}, {share:.1%}" + f" ({result.label})" * bool(result.label)
            for result, share in zip(results, shares[-1], strict=True)
        ]
        against = f"{max(means):+,.0f} ± {margins[np.argmax(means)]:,.0f}"
        print(f"| {' | '.join([name, *cells, against])} |", flush=True)
    print("| Mean on time |", " | ".join(f"{x:.1%}" for x in np.mean(shares, axis=0)), "| |")
    print(
        "| Breakdowns saves, on average |", *(f"{x:.2%} |" for x in np.mean(savings, axis=0)), "| |"
    )
    print(f"\nLosses beyond sampling error: {losses} of {len(BASELINES) * len(plants)}.")
    print(
        f"Gap of the plans on average capacity: median {np.median(gaps):.2%}, most {max(gaps):.2%}."
    )


def example_in_full(seconds: float) -> None:
    problem, rows = with_settings(example_problem(), time_limit=seconds), []
    for target in (None, 0.999):
        plan = solve(with_settings(problem, plan_for="breakdowns", on_time_target=target))
        result = played(problem, plan)
        cost = f"{result.costs.mean():,.0f} ± {Z * result.costs.std() / np.sqrt(RUNS):,.0f}"
        aim = f"On-time target {target:.1%}" if target else "Breakdowns"
        rows.append([aim, cost, f"{result.on_time.min():.2%}", f"{plan.seconds:.1f}"])
    print("\n" + table(["The example", "Expected cost", "Worst product on time", "Seconds"], rows))

    plan = solve(with_settings(problem, method="three-phase"))
    began, cpu = time.perf_counter(), time.process_time()
    forecast(problem, plan.schedule, 0.4)
    wall, cpu = time.perf_counter() - began, time.process_time() - cpu
    print(f"The outlook adds {wall:.2f} s ({cpu:.2f} s of CPU) to a three-phase solve.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", help="example, orders, or seeds; by default all")
    parser.add_argument("--slower", type=float, default=1, help="multiplies every Time limit")
    parser.add_argument("--quick", action="store_true", help="one level and one safety stock")
    options = parser.parse_args()
    names = options.plants or ["example", "orders", *range(FIRST_SEED, FIRST_SEED + 10)]
    plants = {}
    for name in names:
        if name == "example":
            title, problem, seconds = "The example", example_problem(), EXAMPLE_SECONDS
        elif name == "orders":
            title, problem, seconds = "Changeovers and orders", with_orders(), SECONDS
        else:
            title, problem, seconds = f"Factory {name}", factory(int(name)), SECONDS
        plants[title] = with_settings(problem, time_limit=options.slower * seconds)
    comparison(plants, options.quick)
    if "example" in names and not options.quick:
        example_in_full(options.slower * EXAMPLE_SECONDS)


if __name__ == "__main__":
    main()
