import csv

import pytest

from mss_xl import Monitor, read_workbook, solve

SMALL = [f"{kind}-{number}" for kind in ("tiny", "rules") for number in range(100, 106)]


@pytest.fixture
def known(cases, settled):
    """A case's problem with these settings, its optimal cost and its shortfall."""
    rows = csv.DictReader((cases / "optima.csv").read_text(encoding="utf-8").splitlines())
    optima = {row["file"]: (float(row["optimal_cost"]), float(row["shortfall"])) for row in rows}

    def load(name, **settings):
        problem = settled(read_workbook(cases / f"{name}.xlsx"), time_limit=300, **settings)
        return problem, *optima[f"{name}.xlsx"]

    return load


@pytest.mark.parametrize("name", [*SMALL, "wagner-whitin", "late-demand"])
def test_optimize_proves_the_optimum(name, known, searches_in_threads):
    problem, cost, shortfall = known(name, method="optimize", gap_target=0)
    plan = solve(problem)
    assert plan.status == "optimal"
    assert (plan.total_cost, plan.schedule.shortfall) == pytest.approx((cost, shortfall), abs=1e-3)


@pytest.mark.parametrize("name", SMALL)
def test_three_phases_lie_on_either_side_of_the_optimum(name, known, searches_in_threads):
    problem, cost, shortfall = known(name, method="three-phase")
    plan = solve(problem)
    assert plan.lower_bound <= cost + 1e-3
    assert (round(plan.schedule.shortfall, 6), plan.total_cost) >= (shortfall, cost - 1e-3)


@pytest.mark.parametrize("name", ["pp08a", "tr6-15"])
@pytest.mark.slow
def test_optimize_reaches_the_published_optimum(name, known):
    problem, cost, _ = known(name, method="optimize", gap_target=0)

    def stop_there(progress):
        if progress.cost is not None and abs(progress.cost - cost) < 1e-3:
            monitor.stop.set()

    monitor = Monitor(stop_there)
    plan = solve(problem, monitor)
    assert plan.total_cost == pytest.approx(cost)
    assert plan.lower_bound <= cost
