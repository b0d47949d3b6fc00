import itertools

import numpy as np
import pytest

from benchmarks.instances import instance
from mss_xl import Machine, Period, Problem, Product, Settings
from mss_xl.planning import Parameters, greedy_loads, highest_rates, safe_ceilings
from mss_xl.planning.bounds.reach import rate_floors
from mss_xl.plant.knapsack import Options, pack
from tests.exhaustive import keeps_repair_limit, load_vectors, throughput
from tests.seeds import sweep
from tests.small_problems import small_problem

ROUNDING = 1e-9  # the product keeps ten decimals of a load, and the oracle all


def all_rates(problem, t):
    return [throughput(problem.machines, loads) for loads in load_vectors(problem, t)]


def staged_plant(seed):
    """Five machines in any layout, with loads that share no step."""
    random = np.random.default_rng(seed)
    machines = [
        Machine(
            f"M{number}",
            min_load=(low := random.uniform(0, 3)),
            max_load=low + 4.1,
            load_step=random.choice([1.0, 1.3]),
            k=random.uniform(0.01, 0.2),
            alpha=random.uniform(0.5, 3),
            repair_rate=2,
            line=str(random.integers(6) // 5),
            stage=str(random.integers(3)),
        )
        for number in range(5)
    ]
    least, most = (sum(m.repair_need(m.levels[end]) for m in machines) for end in (0, -1))
    limit = least + random.uniform(0.05, 0.6) * (most - least)
    settings = Settings(repair_limit=float(limit), loads_past_peak=bool(seed % 2))
    return Problem(machines, [Product("A", [1])], [Period("W1")], settings)


@pytest.mark.parametrize("seed", sweep(range(80)))
def test_every_rate_lies_between_floor_and_ceiling(seed):
    problem = small_problem(seed)
    rates = [all_rates(problem, t) for t in range(len(problem.periods))]
    if not all(rates):
        assert any(
            not keeps_repair_limit(problem, t, loads)
            for t, loads in enumerate(greedy_loads(problem).T)
        )
        return
    highest, lowest = np.array([max(row) for row in rates]), np.array([min(row) for row in rates])
    assert np.all(highest_rates(problem, 0.1).ceilings >= highest - ROUNDING)
    assert np.all(safe_ceilings(problem) >= highest - ROUNDING)
    assert np.all(rate_floors(problem) <= lowest + ROUNDING)


@pytest.mark.parametrize("seed", sweep(range(12)))
@pytest.mark.parametrize("coarse", [False, True])
def test_the_ceiling_of_a_line_holds_however_coarse(seed, coarse):
    problem, rough = staged_plant(seed), Parameters(most_grid_points=16, most_levels=2)
    found = highest_rates(problem, 1e-6, rough) if coarse else highest_rates(problem, 0.1)
    highest = max(all_rates(problem, 0))
    assert keeps_repair_limit(problem, 0, found.loads[:, 0])
    assert highest - ROUNDING <= found.ceilings[0] <= highest * (np.inf if coarse else 1.01)


@pytest.mark.parametrize("seed", sweep(range(20)))
@pytest.mark.parametrize("most_states", [1, 4000])
def test_packing_matches_enumeration(seed, most_states):
    random = np.random.default_rng(seed)
    parts = [Options(*np.sort(random.uniform(0, 1, (2, 4)))) for _ in range(5)]
    limit = sum(part.repair[0] for part in parts) + random.uniform(0, 2)
    totals = [np.sum(pick, axis=0) for pick in itertools.product(*map(np.transpose, parts))]
    best = max(rate for repair, rate in totals if repair <= limit)
    chosen, proven = pack(parts, limit, most_states)
    repair, rate = np.sum([np.array(part)[:, i] for part, i in zip(parts, chosen, strict=True)], 0)
    assert repair <= limit
    assert rate - 1e-12 <= best <= proven + 1e-12
    assert most_states == 1 or rate == pytest.approx(proven)


def test_the_first_phase_eases_machines_that_outrun_the_bottleneck():
    law = {"k": 1e-4, "alpha": 2, "repair_rate": 1}
    slow = Machine("Slow", min_load=10, max_load=10, stage="1", **law)
    fast = Machine("Fast", min_load=5, max_load=90, stage="2", **law)
    problem = Problem([slow, fast], [Product("A", [1])], [Period("W1")])
    assert greedy_loads(problem)[:, 0].tolist() == [10, 10]


def test_the_first_phase_takes_the_steps_that_the_paper_describes():
    problem = instance(3, 5, 1, tight=True)
    machines, loads = problem.machines, [m.peak for m in problem.machines]

    def loss_per_saving(m):
        machine, load = machines[m], loads[m]
        saved = machine.repair_need(load) - machine.repair_need(load - 1)
        return (machine.output(load) - machine.output(load - 1)) / saved

    while not keeps_repair_limit(problem, 0, loads):
        lowerable = (m for m in range(5) if loads[m] > machines[m].min_load)
        loads[min(lowerable, key=loss_per_saving)] -= 1
    assert greedy_loads(problem)[:, 0].tolist() == loads
