import math
import tempfile
from contextlib import suppress

import numpy as np
import psutil
import pulp
import pytest

from benchmarks.instances import instance
from mss_xl import Monitor
from mss_xl.mip.request import SolverError
from mss_xl.planning import LotSearch, Update, Worker, greedy_loads, solve, three_phase_method
from mss_xl.planning.portfolio.incumbent import Incumbent, Replay
from mss_xl.processes import start_ahead
from tests.exhaustive import broken_rules

HARD = instance(0, 15, 20, tight=True, products=6)


@pytest.fixture
def no_process_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize("name", ["cbc", "highs"])
@pytest.mark.parametrize("by_keyboard", [False, True])
def test_a_stop_keeps_the_best_plan_and_ends_every_solver(name, by_keyboard, settled):
    seen, family = [], set()
    others = set(psutil.Process().children(recursive=True))

    def stop_once_bounded(progress):
        family.update(set(psutil.Process().children(recursive=True)) - others)
        if progress.lower_bound:
            seen.append(progress.cost)
            if by_keyboard:
                raise KeyboardInterrupt
            monitor.stop.set()

    monitor = Monitor(stop_once_bounded)
    plan = solve(settled(HARD, solver=name, time_limit=300, gap_target=0), monitor)
    assert (plan.ended_by, plan.status) == ("request", "feasible")
    assert 0 < plan.lower_bound < plan.total_cost <= seen[0]
    _, alive = psutil.wait_procs(family, timeout=20)
    assert family
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.parametrize("method", ["optimize", "three-phase"])
def test_the_shortest_time_limit_still_gives_a_valid_plan(method, settled, no_process_left):
    problem = instance(0, 5, 5, tight=True)
    plan = solve(settled(problem, method=method, time_limit=1e-3))
    assert (plan.ended_by, plan.status) == ("time limit", "feasible")
    assert not broken_rules(problem, plan.schedule.lots, plan.schedule.loads)


@pytest.mark.slow
def test_a_stop_on_the_gap_target_gives_one_plan_on_any_number_of_cores(settled, no_process_left):
    problem = settled(instance(0, 5, 5, tight=True), gap_target=1e-3, time_limit=300)
    first, *others = (solve(problem, threads=cores) for cores in (1, 2, 3))
    assert (first.ended_by, first.status) == ("gap target", "optimal")
    assert first.schedule.beats(first.three_phase)
    for plan in others:
        assert np.array_equal(plan.schedule.loads, first.schedule.loads)
        assert np.array_equal(plan.schedule.lots, first.schedule.lots)
        assert plan.lower_bound == first.lower_bound


def test_a_worker_started_ahead_does_the_next_solve(settled, no_process_left):
    start_ahead("mss_xl.planning")
    plan = solve(settled(instance(0, 5, 5, tight=True), method="three-phase"))
    assert plan.lower_bound > 0


def test_the_temporary_folder_may_have_spaces_and_accents(tmp_path, monkeypatch, settled):
    folder = tmp_path / "Mes données 計画"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    problem = instance(0, 5, 5, tight=True)
    plan = solve(settled(problem, method="three-phase", solver="cbc", time_limit=300))
    assert plan.lower_bound > 0
    assert not plan.warnings
    assert not list(folder.iterdir())


def test_auto_turns_to_the_other_solver_when_one_cannot_start(monkeypatch, searched, settled):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", "no-such-program")
    problem = instance(0, 5, 5, tight=True)
    worker, update = searched(three_phase_method, problem)
    assert worker.bound > 0
    assert "CBC could not be used, so HiGHS took over." in [item.warning for item in update]
    with pytest.raises(SolverError, match="CBC failed"):
        searched(three_phase_method, settled(problem, solver="cbc"))


@pytest.mark.slow
def test_many_setups_are_decided_well_with_little_effort(settled):
    problem = settled(instance(0, 10, 30, tight=True, products=14), unused_capacity_cost=0.0)
    lots = LotSearch(Worker(problem, 600, lambda update: None), problem, greedy_loads(problem))
    bound = lots.reduce_cost(effort=1.0, gap=0.0)
    assert lots.best.costs.total <= 1.005 * bound


@pytest.fixture
def schedules(searched):
    """A dearer and a cheaper plan."""
    _, update = searched(three_phase_method, instance(0, 5, 5, tight=False))
    told = [item.schedule for item in update if item.schedule]
    return told[0], told[-1]


def test_a_bound_above_a_valid_plan_is_not_believed(schedules):
    incumbent, cost = Incumbent(), schedules[1].costs.total
    incumbent.add(Update(0, cost_bound=cost * 1.01))
    assert incumbent.bound_for(schedules[1]) == 0


def test_news_counts_in_order_of_effort_whatever_order_it_arrives_in(schedules):
    dear, cheap = schedules
    first = [(0, Update(1, dear, is_three_phase=True)), (0, Update(3, cheap)), (0, Update(9))]
    second = [(1, Update(2, cost_bound=cheap.costs.total)), (1, Update(8)), (1, Update(math.inf))]
    for arrivals in (first + second, second + first):
        replay = Replay(2, target=0.5)
        for worker, update in arrivals:
            replay.add(worker, update)
        assert replay.meets_target()
        assert replay.incumbent.best is dear


@pytest.mark.parametrize("name", ["cbc", "highs"])
def test_a_solve_with_a_vast_time_limit_ends_once_it_is_proven(name, settled):
    problem = settled(instance(0, 1, 2, tight=False), solver=name, time_limit=1e11)
    plan = solve(problem, threads=2)
    assert (plan.ended_by, plan.status, plan.warnings) == ("gap target", "optimal", [])


def test_a_solve_whose_workers_are_all_killed_keeps_its_first_plan(settled, no_process_left):
    others = set(psutil.Process().children())

    def kill_the_workers(progress):
        for worker in set(psutil.Process().children()) - others:
            with suppress(psutil.NoSuchProcess):
                worker.kill()

    problem = settled(instance(0, 5, 5, tight=True), time_limit=300)
    plan = solve(problem, Monitor(kill_the_workers))
    assert not broken_rules(problem, plan.schedule.lots, plan.schedule.loads)
    assert plan.status == "feasible"
    assert "broke down" in plan.warnings[0].message


def test_a_proof_does_not_wait_for_a_search_that_has_broken_down(schedules):
    replay, best = Replay(2, target=0), schedules[1]
    replay.add(1, Update(1, best, cost_bound=best.costs.total))
    replay.add(1, Update(2))
    assert not replay.meets_target()
    replay.add(0, Update(math.inf, failure="It was killed.", is_last=True))
    assert replay.meets_target()
