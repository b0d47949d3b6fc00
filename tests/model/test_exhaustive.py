"""The answers that other tests rely on are themselves checked, two ways."""

import csv
from dataclasses import replace

import pytest

from mss_xl import read_workbook
from tests import exhaustive
from tests.every_load_milp import cheapest_by_milp
from tests.seeds import sweep
from tests.small_problems import small_problem


@pytest.mark.parametrize(
    ("name", "search"),
    [
        *((name, exhaustive.cheapest) for name in ("tiny-100", "rules-101", "rules-103")),
        *((name, cheapest_by_milp) for name in ("tiny-105", "rules-102", "rules-105")),
    ],
)
def test_known_optima(cases, name, search):
    with (cases / "optima.csv").open(encoding="utf-8") as file:
        [row] = (row for row in csv.DictReader(file) if row["file"] == f"{name}.xlsx")
    best = search(read_workbook(cases / row["file"]))
    known = float(row["shortfall"]), float(row["optimal_cost"])
    assert (best.shortfall, best.cost) == pytest.approx(known, abs=1e-4)


@pytest.mark.parametrize("seed", sweep(range(16)))
@pytest.mark.parametrize("max_shortfall", [None, 9])
def test_the_search_and_the_milp_agree(seed, max_shortfall):
    problem = small_problem(seed)
    best, other = (find(problem, max_shortfall) for find in (exhaustive.cheapest, cheapest_by_milp))
    assert (best is None) == (other is None)
    if best:
        assert not exhaustive.broken_rules(problem, best.lots, best.loads)
        assert best.cost == pytest.approx(other.cost, abs=1e-5)
        assert best.cost == pytest.approx(exhaustive.cost(problem, best.lots, best.loads))


def test_lots_of_any_quantity_are_never_dearer_than_lots_in_halves():
    problem = small_problem(98)  # without its presolve, HiGHS 1.12 misses this optimum
    halves = [replace(p, lot_multiple=p.lot_multiple or 0.5) for p in problem.products]
    listed = exhaustive.cheapest(replace(problem, products=halves))
    assert exhaustive.cheapest(problem).cost <= listed.cost + 1e-5
