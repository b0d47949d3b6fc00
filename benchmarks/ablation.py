"""What each search and move adds: every family of plants, with each of them left out in turn.

python -m benchmarks.ablation [--effort N] [--seeds N] [--only TEXT] [--without NAME ...]

Optimize's two searches run one after the other, on a clock that counts effort and not seconds. So
the figures are the same on a busy computer. Each says by how much the cost beyond the unavoidable
production rises without that part; "short" stands for a larger shortfall, and an empty cell for a
part that the plant doesn't use.
"""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from statistics import fmean

from benchmarks.factory_instances import made_up, mixed, overloaded, trigeiro
from benchmarks.instances import instance
from benchmarks.runs import table
from mss_xl import Problem
from mss_xl.mip.program import Program
from mss_xl.mip.request import Answer, Request
from mss_xl.model.costs import unavoidable_cost
from mss_xl.model.schedule import Schedule
from mss_xl.planning import Parameters, Update, Worker, improve_on_three_phases, prove
from mss_xl.planning.portfolio.incumbent import Incumbent

FIRST_SEED = 100
FAMILIES: dict[str, Callable[[int], Problem]] = {
    "Paper": lambda seed: instance(seed, 15, 10, tight=True),
    "Stages": lambda seed: instance(seed, 9, 8, tight=True, stages=3),
    "Setup times": lambda seed: trigeiro(seed, 8, 15, 1.05),
    "Carried": lambda seed: made_up(seed, 12, 3, 8),
    "Levels": lambda seed: made_up(seed, 12, 3, 8, levels=3),
    "Overloaded": lambda seed: overloaded(seed, 24, 3, 10),
    "Mixed": lambda seed: mixed(seed, products=14),
}


class Proven(Exception):
    """Ends a search whose plan is within the Gap target."""


@dataclass(frozen=True, kw_only=True)
class Watched(Parameters):
    """Parameters that remember which parts a search has asked for."""

    asked: set[str] = field(default_factory=set)

    def uses(self, name: str) -> bool:
        self.asked.add(name)
        return super().uses(name)


class OnEffort(Worker):
    """A worker whose time limit is one on its effort."""

    def now(self) -> float:
        return self.effort

    def run_solver(self, program: Program, request: Request) -> Answer:
        limits = {"seconds": 3600, "effort": min(request.effort, request.seconds)}
        return super().run_solver(program, replace(request, **limits))


def searched(
    problem: Problem, search: Callable[[Worker], None], parameters: Parameters
) -> Schedule | None:
    incumbent = Incumbent(three_phase_done=True)

    def hear(update: Update) -> None:
        incumbent.add(update)
        if incumbent.is_within(problem.settings.gap_target):
            raise Proven

    with suppress(Proven):
        search(OnEffort(problem, problem.settings.time_limit, hear, parameters))
    return incumbent.best


def best_of(plans: list[Schedule | None]) -> Schedule:
    return min(filter(None, plans), key=lambda plan: (plan.shortfall, plan.costs.total))


def losses(problem: Problem, names: list[str] | None) -> dict[str, float | None]:
    """By part: the share by which the cost rises without it. None if the shortfall does."""
    searches, watched = (improve_on_three_phases, prove), (Watched(), Watched())
    plans = list(map(searched, [problem] * 2, searches, watched))
    best, found = best_of(plans), {}
    beyond = best.costs.total - unavoidable_cost(problem, best.shortfall)
    asked = watched[0].asked | watched[1].asked
    for name in sorted(asked & set(names or asked)):
        without = Parameters(left_out=frozenset({name}))
        other = best_of(
            [
                searched(problem, search, without) if name in usual.asked else plan
                for search, usual, plan in zip(searches, watched, plans, strict=True)
            ]
        )
        is_short = other.shortfall > best.shortfall * (1 + 1e-6)
        found[name] = None if is_short else (other.costs.total - best.costs.total) / beyond
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--effort", type=float, default=10, help="for each search, in rough seconds"
    )
    parser.add_argument("--seeds", type=int, default=3, help="plants of each family")
    parser.add_argument("--only", default="", help="only the families whose name contains this")
    parser.add_argument("--without", nargs="+", metavar="NAME", help="only these parts")
    options, cells = parser.parse_args(), {}
    families = [family for family in FAMILIES if options.only in family]
    for family in families:
        plants = map(FAMILIES[family], range(FIRST_SEED, FIRST_SEED + options.seeds))
        limit = {"time_limit": options.effort}
        runs = [
            losses(replace(p, settings=replace(p.settings, **limit)), options.without)
            for p in plants
        ]
        for name in sorted({name for run in runs for name in run}):
            own = [run[name] for run in runs if name in run]
            cells[name, family] = "short" if None in own else f"{fmean(own):+.2%}"
        print(family, {name: cell for (name, f), cell in cells.items() if f == family}, flush=True)
    names = sorted({name for name, _ in cells})
    rows = [[name, *(cells.get((name, family), "") for family in families)] for name in names]
    print("", table(["Without", *families], rows), sep="\n")


if __name__ == "__main__":
    main()
