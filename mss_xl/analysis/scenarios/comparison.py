"""Solves a problem and its variants together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from mss_xl.analysis.parallel import run_all
from mss_xl.analysis.planner import solve
from mss_xl.analysis.scenarios.case import FIGURES, Case
from mss_xl.analysis.scenarios.common_replays import with_common_outlooks
from mss_xl.analysis.scenarios.repair_curve import (
    freedom_at,
    limits_to_try,
    never_worse,
    todays_limit,
    with_repair_limit,
)
from mss_xl.analysis.scenarios.sharing import with_plans_shared
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.monitor import Monitor
from mss_xl.model.named import NamedPlan, named
from mss_xl.model.outlook import can_fail, plans_for_breakdowns
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.validation import validate

if TYPE_CHECKING:
    import pandas as pd

BASE = "Base"


@dataclass(frozen=True, eq=False)
class Comparison:
    """A problem and its scenarios, solved side by side.

    `cases` starts with the base, and `curve` is by repair limit.
    """

    cases: tuple[Case, ...]
    curve: Mapping[float, Case]
    warnings: tuple[Finding, ...]

    @property
    def plans(self) -> dict[str, Plan]:
        """The plans by name, for the scenarios that have one."""
        return {case.name: case.plan for case in self.cases if case.plan}

    @property
    def scenarios(self) -> pd.DataFrame:
        """The figures as a DataFrame, with a row for each scenario.

        `resolved` is False where the gaps hide which is cheaper.
        """
        return _table("Scenario", {case.name: case for case in self.cases})

    @property
    def repair_curve(self) -> pd.DataFrame:
        return _table("Repair limit", self.curve)

    def to_dict(self) -> dict[str, Any]:
        """What `mss-xl compare --json` prints."""
        return {
            "scenarios": [{"name": case.name, **case.to_dict()} for case in self.cases],
            "repair_curve": [
                {"repair_limit": limit, "status": case.status, **case.figures}
                for limit, case in self.curve.items()
            ],
            "warnings": [str(warning) for warning in self.warnings],
        }


def compare(
    problem: Problem,
    scenarios: Mapping[str, Problem] | None = None,
    *,
    costs: Mapping[str, float] | None = None,
    initial: Plan | NamedPlan | None = None,
    repair_curve: bool = False,
    executor: Executor | None = None,
    monitor: Monitor | None = None,
) -> Comparison:
    """Solve a problem, called "Base", and its named variants in parallel, each in its own time.

    `costs` are those of the options themselves, by name. Each solve starts from `initial`.
    Where machines can fail, the plans are ranked by expected cost on common random numbers.
    One that fails is reported and doesn't stop the rest; only if all fail is an error raised.
    """
    scenarios, costs = scenarios or {}, costs or {}
    if unknown := set(costs) - set(scenarios):
        message = f"There is a cost for '{min(unknown)}', but no such scenario."
        raise InputError([Finding(message, "Use the scenarios' names.")])
    if BASE in scenarios:
        message = f"The name {BASE} is kept for the problem as it is."
        raise InputError([Finding(message, "Give the scenario another name.")])
    warnings = list(dict.fromkeys([*problem.warnings, *validate(problem)]))
    limits = limits_to_try(problem) if repair_curve else []
    if repair_curve and not limits:
        warnings.append(Finding("No machine ever fails, so a repair limit makes no difference."))

    variants = [*scenarios.values(), *(with_repair_limit(problem, limit) for limit in limits)]
    problems = [problem, *variants]
    is_for_breakdowns = any(map(plans_for_breakdowns, problems))
    is_ranked = is_for_breakdowns or (bool(scenarios) and any(map(can_fail, problems)))
    start = named(initial) if isinstance(initial, Plan) else initial
    first, *results = _solve_once_each(problems, start, is_ranked, executor, monitor or Monitor())
    points = dict(zip(limits, never_worse(results[len(scenarios) :]), strict=True))
    today = todays_limit(problem)
    first = first if today is None else points.get(today, first)
    base = first if isinstance(first, Plan) else None
    if isinstance(first, Exception) and not any(isinstance(result, Plan) for result in results):
        raise first

    options = [
        Case(name, result, base, option_cost=costs.get(name, 0.0))
        for name, result in zip(scenarios, results, strict=False)
    ]
    cases = (Case(BASE, first), *options)
    curve = {
        limit: Case(f"Repair limit {limit:g}", result, base, freedom_at(problem, limit))
        if limit != today
        else cases[0]
        for limit, result in points.items()
    }
    if is_ranked:
        cases = tuple(_ranked(cases))
    if is_for_breakdowns:
        curve = dict(zip(curve, _ranked(list(curve.values())), strict=True))
    warnings += _new_warnings(cases, set(warnings))
    return Comparison(cases, curve, tuple(warnings))


def _solve_once_each(
    problems: list[Problem],
    start: NamedPlan | None,
    is_ranked: bool,
    executor: Executor | None,
    monitor: Monitor,
) -> list[Plan | Exception]:
    distinct = {id(problem): problem for problem in problems}
    results = run_all(partial(solve, initial=start), list(distinct.values()), monitor, executor)
    if is_ranked or not any(map(can_fail, problems)):  # else the outlooks would not be made anew
        results = with_plans_shared(results, start is not None)
    plans = [result for result in results if isinstance(result, Plan)]
    if is_ranked or any(plan.on_the_mean for plan in plans):
        replayed = iter(with_common_outlooks(plans, monitor))
        results = [next(replayed) if isinstance(each, Plan) else each for each in results]
    by_identity = dict(zip(distinct, results, strict=True))
    return [by_identity[id(problem)] for problem in problems]


def _ranked(cases: Sequence[Case]) -> Iterator[Case]:
    costs = [case.whole_cost for case in cases]
    known = sorted(cost for cost in costs if cost is not None)
    for case, cost in zip(cases, costs, strict=True):
        yield case if cost is None else replace(case, rank=1 + known.index(cost))


def _new_warnings(cases: tuple[Case, ...], known: set[Finding]) -> Iterator[Finding]:
    for case in cases:
        for finding in case.plan.warnings if case.plan else case.errors:
            if finding not in known:
                yield replace(finding, message=f"{case.name}: {finding.message}")
        if case.plan and case.name == BASE:
            known = known | set(case.plan.warnings)


def _table(title: str, cases: Mapping[Any, Case]) -> pd.DataFrame:
    import pandas as pd

    rows = [[case.status, *case.figures.values(), case.verdict] for case in cases.values()]
    index = pd.Index(list(cases), name=title)
    return pd.DataFrame(rows, index=index, columns=["status", *FIGURES, "verdict"])
