"""`evaluate` is held against the independent checker, on valid plans and on broken ones."""

import copy
import itertools
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest

from mss_xl import Plan
from mss_xl.model.costs import lowest_conceivable_cost
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.validation import validate
from tests import exhaustive
from tests.factories.checker import Audit
from tests.factories.enumeration import cheapest
from tests.factories.layout import Layout
from tests.factories.tiny import tiny_factory, varied_factory
from tests.seeds import sweep
from tests.small_problems import Dice

SEEDS = range(100, 150)
RULES = {  # the engine's words, and the checker's
    "more capacity than there is": "capacity",
    "repair need is over": "repair limit",
    "not the fixed one": "fixed lot",
    "below the minimum": "lot size",
    "not a whole multiple": "lot size",
    "arrive after the last period": "arrives too late",
    "may never be": "never late",
    "not done once": "maintenance",
    "Max stock": "max stock",
    "can't be given up": "lost sale",
    "more is made than anybody needs": "needless stock",
    "load is not allowed": "load",
}


def changed(dice, layout, plan):
    """The plan with one other lot, load, lost sale or stop, and with its sequences drawn anew."""
    plan, t = copy.deepcopy(plan), dice.choice(layout.periods)
    way, machine = dice.choice(layout.all_ways), dice.choice(layout.problem.machines)
    if plan["runs"] and dice.chance(0.15):
        dice.choice(plan["runs"])["period"] = layout.problem.periods[t].name
    elif dice.chance(0.6):
        smallest = way.smallest or 0.75
        lots = (0, smallest, smallest, smallest + way.step, 0.5, 3)
        plan["routes"][way.product][way.name][t] = dice.choice(lots)
    elif dice.chance(0.5):
        loads = exhaustive.allowed_loads(layout.problem, machine, t)
        plan["loads"][machine.name][t] = dice.rarely(0.9, loads, machine.max_load + 0.25)
    else:
        demand = layout.products[way.product].demand[t]
        plan["lost"][way.product][t] = demand * dice.choice((0, 0.3, 1, 1, 1.5))
    for line, t in itertools.product(layout.lines, layout.periods):
        plan["lines"][line]["sequence"][t] = any_sequence(dice, layout, plan, line, t)
    return plan


def any_sequence(dice, layout, plan, line, t):
    """It has no needless setup, except perhaps a last one that is made ahead."""
    earlier = itertools.chain([layout.current_product[line]], *plan["lines"][line]["sequence"][:t])
    *_, before = earlier
    ways = [way for way in layout.all_ways if line in way.uses]
    made = sorted({way.product for way in ways if plan["routes"][way.product][way.name][t]})
    dice.shuffle(made)
    if not layout.problem.carries_setups:
        return made
    last = dice.rarely(0.3, [[way.product] for way in ways] or [[]], [])
    first = [name for name in made if name == before]
    return first + [name for name in made if name not in first + last] + last


def by_the_engine(problem, plan):
    routing, products = problem.routing, [product.name for product in problem.products]
    routes = zip(routing.product, routing.names, strict=True)
    setups = zip(routing.setup_line, routing.setup_product, strict=True)
    numbers = {(line, products[p]): number for number, (line, p) in enumerate(setups)}
    periods = [period.name for period in problem.periods]
    decisions = decide(
        problem,
        lots=[plan["routes"][products[p]][name] for p, name in routes],
        loads=[plan["loads"][machine.name] for machine in problem.machines],
        lost=[plan["lost"][name] for name in products],
        closing=[
            [numbers[n, names[-1]] if names else -1 for names in plan["lines"][line]["sequence"]]
            for n, line in enumerate(routing.line_names)
        ],
        maintenance=[periods.index(run["period"]) for run in plan["runs"]],
    )
    return Plan(
        problem=problem,
        schedule=evaluate(problem, decisions),
        lower_bound=0,
        least_shortfall=False,
        ended_by="request",
        seconds=0,
    )


@cache
def audited_plans(seed):
    """The best plan, and random steps from it or from the last valid plan on the way."""
    draw, dice = varied_factory if seed % 2 else tiny_factory, Dice(seed)
    factories = map(draw, itertools.count(seed, 1000))
    problem, best = next((problem, best) for problem in factories if (best := cheapest(problem)))
    layout, plan, audits = Layout(problem), best.plan, [Audit(problem, best.plan)]
    for _ in range(30):
        audits.append(audit := Audit(problem, changed(dice, layout, plan)))
        plan = plan if audit.broken else audit.plan
    return problem, audits


def test_tiny_factories_are_valid_input():
    for seed in SEEDS:
        validate(tiny_factory(seed))
        validate(varied_factory(seed))


@pytest.mark.parametrize("seed", sweep(SEEDS))
def test_evaluate_agrees_with_the_checker(seed):
    problem, audits = audited_plans(seed)
    for audit in audits:
        plan = by_the_engine(problem, audit.plan)
        schedule, printed = plan.schedule, plan.to_dict()
        said = " ".join(schedule.violations)
        assert {rule for words, rule in RULES.items() if words in said} == audit.broken
        assert bool(schedule.violations) == bool(audit.broken)
        assert schedule.shortfall == pytest.approx(audit.shortfall)
        stock = np.array(list(audit.stock.values()))
        assert np.allclose(schedule.inventory - schedule.backorders, stock)
        if "capacity" not in audit.broken:
            assert asdict(plan.costs) == pytest.approx(dict(audit.costs), abs=1e-7)
            for line, overtime in audit.overtime.items():
                assert np.allclose(printed["lines"][line]["overtime"], overtime)
        if not audit.broken:
            as_printed = Audit(problem, printed)
            assert not as_printed.broken
            assert as_printed.cost == pytest.approx(audit.cost)
            assert plan.unavoidable_cost <= max(audit.costs["production"], 0) + 1e-9
            assert lowest_conceivable_cost(problem) <= audit.cost + 1e-9


@pytest.mark.slow
def test_the_random_plans_break_every_rule_and_pay_every_cost():
    audits = [audit for seed in SEEDS for audit in audited_plans(seed)[1]]
    assert {rule for audit in audits for rule in audit.broken} == set(RULES.values())
    valid = [audit for audit in audits if not audit.broken]
    assert len(valid) > len(audits) / 5
    for kind in valid[0].costs:
        assert any(audit.costs[kind] > 0 for audit in valid)
