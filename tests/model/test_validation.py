"""Problems built from plain objects."""

import math
from dataclasses import fields, replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mss_xl import InputError, Machine, Period, Problem, Product, Settings
from mss_xl.model.ranges import RANGES
from mss_xl.model.validation import limits, validate

MACHINE = Machine("Press", min_load=10, max_load=40, k=1e-4, alpha=2, repair_rate=1)
PRODUCT = Product("Bolt", [20, 30], backorder_cost=4)
PROBLEM = Problem([MACHINE], [PRODUCT], [Period("W1"), Period("W2")])


def machine(**changes):
    return replace(PROBLEM, machines=[replace(MACHINE, **changes)])


def product(**changes):
    return replace(PROBLEM, products=[replace(PRODUCT, **changes)])


def period(**changes):
    return replace(PROBLEM, periods=[Period("W1", **changes), Period("W2")])


def settings(**changes):
    return replace(PROBLEM, settings=Settings(**changes))


def errors(problem):
    with pytest.raises(InputError) as caught:
        validate(problem)
    assert all(finding.remedy for finding in caught.value.findings)
    return [str(finding) for finding in caught.value.findings]


@pytest.mark.parametrize(
    "problem",
    [
        PROBLEM,
        machine(k=0, alpha=0),
        machine(min_load=0),
        machine(min_load=40),
        machine(max_load=np.int64(40), stage=1),
        product(demand=(0, 0), backorder_cost=0),
        product(demand=np.array([1, 2]), holding_cost=[1.5, 2]),
        product(demand=pd.Series([1, 2], index=["W1", "W2"])),
        product(initial_stock=-5),
        product(backorder_cost=0, backorders=False),
        product(safety_stock=5, backorder_cost=0, safety_stock_cost=1, backorders=False),
        replace(PROBLEM, fixed_loads={("Press", "W1"): 0}, fixed_lots={("Bolt", "W2"): 2.5}),
    ],
)
def test_ordinary_problems_pass_without_a_word(problem):
    assert validate(problem) == []


NUMBERS = [
    (vary, field.name)
    for vary, kind in (
        (machine, Machine),
        (product, Product),
        (period, Period),
        (settings, Settings),
    )
    for field in fields(kind)
    if field.name in RANGES
]


@pytest.mark.parametrize(("vary", "attribute"), NUMBERS, ids=[name for _, name in NUMBERS])
def test_every_number_is_checked(vary, attribute):
    for value in (math.nan, math.inf, -1e13, "5", True, Decimal(1), [1, 2, 3]):
        [message] = errors(vary(**{attribute: value}))
        assert attribute.replace("_", " ") in message.lower()


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (machine(max_load=5), "Max load (5) is below Min load (10) for Press"),
        (machine(repair_rate=0), "above 0"),
        (machine(max_load=1e9, load_step=1e8, alpha=90), "too large to compute"),
        (machine(load_step=1e-4), "load levels"),
        (machine(name=["Press"]), "as text"),
        (machine(stage=None), "as text"),
        (product(name=" "), "as text"),
        (product(demand=[20, -1]), "Demand for Bolt in W2 is -1"),
        (product(demand={"W1": 1, "W2": 2}), "each of the 2 periods"),
        (product(backorders="No"), "True or False"),
        (product(safety_stock=5, backorder_cost=[4, 0]), "Safety stock cost"),
        (settings(method="fast"), "optimize, three-phase"),
        (settings(service_level=95), "below 100%"),
        (replace(PROBLEM, machines=[]), "no machine"),
        (replace(PROBLEM, machines=MACHINE), "a list of Machine"),
        (replace(PROBLEM, machines=[MACHINE, MACHINE]), "2 machines are named 'Press'"),
        (replace(PROBLEM, periods=["W1", Period("W2")]), "not a Period"),
        (replace(PROBLEM, settings={}), "Use Settings"),
        (replace(PROBLEM, fixed_lots=[]), "dict"),
        (replace(PROBLEM, fixed_lots={("Bolt", "W9"): 1}), "unknown key"),
        (replace(PROBLEM, fixed_loads={"Press": 1}), "unknown key"),
        (replace(PROBLEM, fixed_loads={("Press", "W1"): -1}), "Fixed load for Press in W1"),
        (replace(PROBLEM, machines=[MACHINE] * (limits.MAX_MACHINES + 1)), "the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors(problem, words):
    [message] = errors(problem)
    assert words in message


def test_all_errors_come_at_once():
    problem = replace(machine(k=-1, max_load=5), products=product(min_lot=-1).products)
    assert len(errors(problem)) == 3


def test_a_stage_whose_loads_add_up_in_too_many_ways():
    def plant(fraction):
        loads = (10 + n * fraction for n in range(40))
        first = [replace(MACHINE, name=f"M{x}", stage="A", min_load=x, max_load=99) for x in loads]
        return replace(PROBLEM, machines=[*first, replace(MACHINE, stage="B")])

    assert validate(plant(0.5)) == []
    assert "ways, the limit" in errors(plant(0.1234567))[0]


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (product(setup_time=1), "fills a whole period"),
        (product(min_lot=41), "Min lot (41)"),
        (product(demand=[2000, 3000]), "Check the working time"),
        (machine(current_load=50), "outside its range"),
        (machine(load_step=35), "can't run faster than 10"),
        (machine(k=1), "up only 1%"),
        (settings(service_level=0.05), "only 5%"),
        (settings(gap_target=0.5), "percent sign"),
        (replace(PROBLEM, fixed_loads={("Press", "W1"): 45}), "above its Max load"),
        (replace(PROBLEM, machines=[MACHINE, replace(MACHINE, name="Saw", stage="A")]), "no Stage"),
        (
            replace(product(production_cost=9), settings=Settings(meet_all_demand=False)),
            "never be made",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_legal_but_surely_unintended(problem, words):
    [warning] = validate(problem)
    assert words in str(warning)
