import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from mss_xl import InputError, NoPlanError, Plan, compare, solve, solve_all
from mss_xl.analysis.scenarios.case import Case
from mss_xl.analysis.scenarios.repair_curve import limits_to_try, never_worse, with_repair_limit
from mss_xl.analysis.scenarios.sharing import with_plans_shared
from mss_xl.model.findings import Finding
from tests.analysis.plants import small_problem, with_product
from tests.model.examples import price

IMPOSSIBLE = with_product(small_problem(demand=(900,)), backorders=False)


def priced(lots, bound, problem=None):
    problem = problem or small_problem(demand=(100, 100))
    schedule = price(problem, [lots], [[10, 10]] * 3)
    return Plan(
        problem=problem,
        schedule=schedule,
        lower_bound=bound,
        least_shortfall=True,
        ended_by="time limit",
        seconds=0,
    )


def test_scenarios_are_set_side_by_side_and_a_failure_does_not_stop_the_rest():
    base = small_problem(demand=(100, 100))
    scenarios = {
        "Impossible": IMPOSSIBLE,
        "Nonsense": with_product(base, setup_cost=-1),
        "Dearer": with_product(base, production_cost=3),
        "Too much": small_problem(demand=(100, 1100)),
    }
    comparison = compare(base, scenarios)
    table = comparison.scenarios

    assert table["status"].tolist()[:4] == ["optimal", "infeasible", "invalid", "optimal"]
    assert table.loc["Base", "total_cost"] == 2 * 200 + 2 * 20
    assert table.loc["Dearer", "difference"] == 200
    assert table.loc["Dearer", "verdict"].startswith("Expect 200 more in cost")
    assert table["rank"].dropna().tolist() == [1, 2, 3]
    too_much = table.loc["Too much"]
    assert too_much["late_units"] == too_much["unmet"] == comparison.plans["Too much"].unmet > 0
    assert too_much["on_time"] == pytest.approx(1 - too_much["unmet"] / 1200)
    assert "still owed" in too_much["verdict"]
    assert any(w.message.startswith("Impossible: ") for w in comparison.warnings)
    json.dumps(comparison.to_dict(), allow_nan=False)


def test_only_when_nothing_has_a_plan_is_the_error_raised():
    with ThreadPoolExecutor(2) as executor:
        rescued = compare(IMPOSSIBLE, {"Less": small_problem(demand=(9,))}, executor=executor)
    assert rescued.cases[1].verdict.startswith("Expect a cost of 38,")
    with pytest.raises(NoPlanError):
        compare(IMPOSSIBLE)


@pytest.mark.parametrize(
    ("lots", "bound", "base_bound", "resolved", "verdict"),
    [
        ([100, 100], 440, 440, True, "Costs the same."),
        ([100, 100], 430, 440, False, "from 10 less to nothing"),
        ([200, 0], 430, 400, False, "from 10 less to 120 more"),
        ([200, 0], 450, 400, True, "Costs 80 more (at least 10 is proven)."),
    ],
)
def test_a_difference_counts_only_if_the_bounds_prove_its_sign(
    lots, bound, base_bound, resolved, verdict
):
    case = Case("S", priced(lots, bound), priced([100, 100], base_bound))
    assert case.figures["resolved"] is resolved
    assert verdict in case.verdict


@pytest.mark.parametrize(("freedom", "ends"), [(0, (-10, 40)), (1, (-10, 0)), (-1, (0, 40))])
def test_a_looser_rule_cannot_make_the_best_plan_dearer(freedom, ends):
    difference = Case("S", priced([100, 100], 430), priced([100, 100], 400), freedom).difference
    assert (difference.low, difference.high) == ends


def test_the_repair_curve_falls_and_passes_through_today():
    problem = small_problem(demand=(500, 500), repair_limit=0.2)
    with ThreadPoolExecutor(2) as executor:
        comparison = compare(problem, repair_curve=True, executor=executor)
    curve = comparison.repair_curve

    assert curve.loc[0.2, "total_cost"] == comparison.plans["Base"].total_cost
    assert comparison.curve[0.2].difference is None
    assert [case.freedom for case in comparison.curve.values()] == [-1, -1, 0, 1, 1, 1, 1]
    assert curve["unmet"].is_monotonic_decreasing
    assert curve["unmet"].iloc[0] > curve["unmet"].iloc[-1] == 0
    for limit, case in comparison.curve.items():
        assert case.plan.schedule.repair.max() <= limit + 1e-9


@pytest.mark.parametrize("limit", [None, 0, 0.1, 0.123456, 99])
def test_limits_lie_between_what_minimum_and_peak_loads_need(limit):
    limits = limits_to_try(small_problem(repair_limit=limit))
    assert limit is None or limit in limits
    others = [each for each in limits if each != limit]
    assert len(others) >= 4
    assert 0.1 <= min(others) < max(others) <= 0.4 + 1e-9


def test_a_plan_from_a_lower_limit_replaces_a_poorer_one():
    problem = small_problem(demand=(100, 100))
    good = priced([100, 100], 400, with_repair_limit(problem, 0.1))
    poor = priced([200, 0], 390, with_repair_limit(problem, 0.2))
    mended = never_worse([good, RuntimeError(), poor])[2]
    assert (mended.total_cost, mended.lower_bound, mended.problem) == (440, 390, poor.problem)


def test_what_an_option_costs_is_part_of_its_rank():
    base = small_problem(demand=(100, 100))
    cheaper = with_product(base, production_cost=1)
    with ThreadPoolExecutor(2) as executor:
        options = {"Worth it": cheaper, "Too dear": cheaper}
        costs = {"Worth it": 150, "Too dear": 250}
        table = compare(base, options, costs=costs, executor=executor).scenarios
    assert table["rank"].tolist() == [2, 1, 3]
    assert table["expected_difference"].tolist()[1:] == pytest.approx([-50, 50])


def test_a_plan_that_one_search_missed_is_no_merit_of_a_scenario():
    problem = small_problem(demand=(100, 100), method="optimize")
    dearer = with_product(problem, production_cost=3)
    # Two lots cost 40 in setups. One costs 20, and 100 in stock.
    results = [priced([200, 0], 0, problem), priced([100, 100], 0, dearer), RuntimeError()]
    base, scenario, failed = with_plans_shared(results, has_last_plan=True)
    assert (base.total_cost, scenario.total_cost, failed) == (440, 640, results[2])
    swapped = [priced([100, 100], 0, problem), priced([200, 0], 0, dearer)]
    assert [plan.total_cost for plan in with_plans_shared(swapped, True)] == [440, 640]


def test_the_name_base_is_kept():
    with pytest.raises(InputError, match="another name"):
        compare(small_problem(), {"Base": small_problem()})


def test_a_plan_carries_each_warning_once():
    careless = small_problem(demand=(9,), gap_target=0.5)
    [found] = solve(careless).warnings
    noted = replace(careless, warnings=[Finding("From the reader."), found])
    assert solve(noted).warnings == tuple(noted.warnings)


@pytest.mark.slow
def test_a_dask_cluster_solves_many_problems():
    from distributed import Client, LocalCluster

    problems = [small_problem(demand=(10,)), IMPOSSIBLE, small_problem(demand=(30,))]
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard the scheduler serves a health page: keep that local too.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        first, failed, last = solve_all(problems, executor=client.get_executor())
    assert (first.total_cost, last.total_cost) == (40, 80)
    assert isinstance(failed, NoPlanError)
