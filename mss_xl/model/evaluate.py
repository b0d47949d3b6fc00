"""The one function that checks every rule and prices a plan. It knows no solver."""

from collections import Counter
from dataclasses import replace

from mss_xl.model.decisions import Decisions
from mss_xl.model.problem import Problem
from mss_xl.model.rules import (
    capacity,
    changeovers,
    loads,
    lots,
    maintenance,
    stability,
    stock,
    timing,
)
from mss_xl.model.schedule import Costs, Schedule

RULES = (capacity, loads, lots, stock, changeovers, maintenance, timing)
"""Each has `costs`, by kind, and `faults`, which names every place where it is broken."""


def evaluate(problem: Problem, decisions: Decisions) -> Schedule:
    """Check and price decisions: their stock, use of lines, costs and broken rules.

    Decisions without runs are judged as period totals: by no order of lots, and by no clock.
    """
    balance, setups = stock.balance(problem, decisions), changeovers.setups(problem, decisions)
    lines = problem.capacity.use(
        decisions.lots,
        setups.time,
        problem.plant.line_throughputs(decisions.loads),
        decisions.maintenance,
        timing.overtime(problem, decisions, setups.run_time),
    )
    schedule = Schedule(
        decisions=decisions,
        lots=problem.routing.by_product(decisions.lots),
        setups=setups.done,
        run_setup_time=setups.run_time,
        run_setup_cost=setups.run_cost,
        changed=loads.changes(problem, decisions.loads),
        lines=lines,
        repair=problem.plant.repair_needs(decisions.loads.T).sum(axis=1),
        changes_cost=stability.changes_cost(problem, decisions, balance),
        unkept=stability.unkept(problem, decisions),
        **balance._asdict(),
    )
    costs: Counter[str] = Counter()
    for rule in RULES:
        costs.update(rule.costs(problem, schedule))
    return replace(
        schedule,
        costs=Costs(**{kind: float(cost) for kind, cost in costs.items()}),
        violations=tuple(fault for rule in RULES for fault in rule.faults(problem, schedule)),
    )
