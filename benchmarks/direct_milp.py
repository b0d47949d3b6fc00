"""The whole model as one plain MILP, the way that a user of a spreadsheet solver would write it.

It covers the benchmark's one-stage instances only, and leaves the solvers at their defaults.
"""

import itertools
import warnings

import numpy as np
import pulp

from mss_xl import Problem
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.schedule import Schedule
from mss_xl.planning import rounded


def direct_milp(
    problem: Problem, solver: str, seconds: float, row_per_load: bool
) -> Schedule | None:
    """The best plan that the solver finds, priced by the product. None if it finds none.

    Changes are told by a row for each load, which suits small plants, or by big-M rows.
    """
    model = pulp.LpProblem("direct", pulp.LpMinimize)
    names = (f"x{number}" for number in itertools.count())

    def variable(kind: str = pulp.LpContinuous, most: float | None = None) -> pulp.LpVariable:
        return model.add_variable(next(names), 0, most, kind)

    data, periods, costs = problem.arrays, range(len(problem.periods)), []
    runs_at = [
        [[variable(pulp.LpInteger, 1) for _ in loads] for _ in periods]
        for loads in data.allowed_loads
    ]
    for machine, loads, by_period in zip(
        problem.machines, data.allowed_loads, runs_at, strict=True
    ):
        for choices in by_period:
            model += pulp.lpSum(choices) == 1
        for before, after in itertools.pairwise(by_period):
            changed = variable(pulp.LpInteger, 1)
            costs.append(machine.change_cost * changed)
            if row_per_load:
                for was, now in zip(before, after, strict=True):
                    model += changed >= now - was
            else:
                step = pulp.lpDot(loads.tolist(), after) - pulp.lpDot(loads.tolist(), before)
                model += step <= float(np.ptp(loads)) * changed
                model += -step <= float(np.ptp(loads)) * changed

    lots = [[variable(pulp.LpInteger) for _ in periods] for _ in problem.products]
    for p, product in enumerate(problem.products):
        balance, need = 0, sum(product.demand)
        model += pulp.lpSum(lots[p]) <= need
        for t in periods:
            setup, stock, owed = variable(pulp.LpInteger, 1), variable(), variable()
            model += lots[p][t] <= need * setup
            model += stock - owed == balance + lots[p][t] - product.demand[t]
            balance = stock - owed
            costs += [product.production_cost * lots[p][t], product.setup_cost * setup]
            costs += [product.holding_cost * stock, product.backorder_cost * owed]

    for t in periods:
        rate, repair = pulp.LpAffineExpression(), pulp.LpAffineExpression()
        for machine, loads, by_period in zip(
            problem.machines, data.allowed_loads, runs_at, strict=True
        ):
            rate += pulp.lpDot(machine.output(loads).tolist(), by_period[t])
            repair += pulp.lpDot(machine.repair_need(loads).tolist(), by_period[t])
        unused = rate - pulp.lpSum(row[t] for row in lots)
        model += unused >= 0
        model += repair <= problem.settings.repair_limit
        costs.append(problem.settings.unused_capacity_cost * unused)

    model.setObjective(pulp.lpSum(costs))
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        engine = {"cbc": pulp.PULP_CBC_CMD, "highs": pulp.HiGHS}[solver]
        model.solve(engine(msg=False, timeLimit=seconds, gapRel=problem.settings.gap_target))
    if model.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return None

    loads = np.array(
        [
            [allowed[np.argmax([choice.value() for choice in choices])] for choices in by_period]
            for allowed, by_period in zip(data.allowed_loads, runs_at, strict=True)
        ]
    )
    wished = np.array([[lot.value() for lot in row] for row in lots]).round()
    return evaluate(problem, rounded(problem, decide(problem, wished, loads)))
