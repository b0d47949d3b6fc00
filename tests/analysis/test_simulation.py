import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

from mss_xl import InputError, Machine, Monitor, Period, Problem, Product, Settings
from mss_xl.analysis.simulation import play, playback
from mss_xl.analysis.simulation.output import Stretch
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.plant.plant import Plant


def machine(name="M", k=0.02, mu=1.0, **more):
    return Machine(name, min_load=1, max_load=30, k=k, alpha=1, repair_rate=mu, **more)


def simulated(machines, products, lots, loads, runs=20_000, seed=1, monitor=None, **settings):
    periods = [Period(f"W{t + 1}") for t in range(len(lots[0]))]
    problem = Problem(machines, products, periods, Settings(**settings))
    return play(
        problem, evaluate(problem, decide(problem, lots, loads)), runs, seed, monitor or Monitor()
    )


def exact_mean_and_std(machines, loads, length):
    """From the Markov chain over all states of the plant, by one matrix exponential."""
    states = np.array(list(itertools.product([0, 1], repeat=len(machines))))
    generator, chances = np.zeros((1, 1)), np.ones(1)
    for m, load in zip(machines, loads, strict=True):
        fails, mends = m.k * load, m.repair_rate
        own = np.array([[-mends, mends], [fails, -fails]])
        generator = np.kron(generator, np.eye(2)) + np.kron(np.eye(len(generator)), own)
        chances = np.kron(chances, np.array([fails, mends]) / (fails + mends))
    lines = {}
    for index, m in enumerate(machines):
        stages = lines.setdefault(m.line, {})
        stages[m.stage] = stages.get(m.stage, 0) + states[:, index] * loads[index]
    rates = np.diag(sum(np.min(list(stages.values()), axis=0) for stages in lines.values()))
    blocks = np.kron(np.eye(3), generator) + np.kron(np.eye(3, k=1), rates)
    moments = (chances @ linalg.expm(blocks * length)[: len(states)]).reshape(3, -1).sum(axis=1)
    return moments[1], np.sqrt(2 * moments[2] - moments[1] ** 2)


LAYOUTS = {
    "one stage": ["Aa", "Aa", "Aa", "Aa", "Aa"],
    "three stages": ["Aa", "Aa", "Ab", "Ab", "Ac"],
    "two lines": ["Aa", "Ba", "Ab", "Ab", "Ba"],
}


@pytest.mark.parametrize("length", [0.3, 12])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_mean_and_spread_match_the_exact_chain(layout, length):
    machines = [
        machine(f"M{i}", k=0.01 * i, mu=0.7 + i / 3, line=line, stage=stage)
        for i, (line, stage) in enumerate(LAYOUTS[layout])
    ]
    loads = [10, 12.5, 14, 9, 20]
    by_period = simulated(
        machines,
        [Product("A", [0, 0])],
        [[0, 0]],
        np.transpose([loads, loads]),
        period_length=length,
    ).by_period

    mean, std = exact_mean_and_std(machines, loads, length)
    assert mean == pytest.approx(length * Plant(machines).throughput(np.array(loads)))
    assert by_period["capacity_mean"] == pytest.approx(mean, abs=4 * std / np.sqrt(20_000))
    assert by_period["capacity_std"] == pytest.approx(std, rel=0.03)


def test_one_machine_has_the_textbook_variance():
    result = simulated([machine()], [Product("A", [0])], [[0]], [[20]], 100_000, period_length=5)
    rho, up = 1.4, 1 / 1.4
    variance = 2 * 20**2 * up * (1 - up) / rho * (5 - (1 - np.exp(-rho * 5)) / rho)
    assert result.by_period["capacity_std"] ** 2 == pytest.approx(variance, rel=0.02)


def test_both_ways_of_sampling_give_one_distribution():
    alone = Plant([machine()])
    in_series = Plant([machine(stage="a"), machine("Never fails", k=0, stage="b")])
    outputs = []
    for plant, loads in ((alone, [20.0]), (in_series, [20.0, 25.0])):
        up = np.ones((20_000, len(loads)), dtype=bool)
        stretch = Stretch(plant, np.array(loads), np.array([2.0, 8.0]))
        assert (stretch.events > 0) == (plant is in_series)
        early, whole = stretch.play(up, np.random.default_rng(len(loads)))
        outputs.append(np.round(early + whole + 300 * up[:, 0], 4))
    assert stats.ks_2samp(*outputs).pvalue > 0.001


@pytest.mark.parametrize("stage", ["", "second"])
def test_machines_keep_their_state_from_period_to_period(stage):
    machines = [machine(), machine("Never fails", k=0, stage=stage)]
    other = 30 if stage else 0
    loads = [[30, 5, 0, 30], [other] * 4]
    result = simulated(machines, [Product("A", [0] * 4)], [[0] * 4], loads, 50_000)

    expected, up = [], 1 / 1.6
    for load in loads[0]:
        rho = 1 + 0.02 * load
        expected.append(load * (1 / rho + (up - 1 / rho) * (1 - np.exp(-rho)) / rho))
        up = 1 / rho + (up - 1 / rho) * np.exp(-rho)
    margin = 2 * result.by_period["capacity_mean_margin"] + 1e-9
    assert np.all(np.abs(result.by_period["capacity_mean"] - expected) <= margin)


def test_setups_and_capacity_per_unit_take_their_share():
    # The lot fits only if the machine is up for all of the 2 hours that the setup leaves.
    product = Product("A", [10], capacity_per_unit=2, setup_time=3)
    result = simulated([machine()], [product], [[10]], [[10]], period_length=5)
    assert result.by_period["completion"] == pytest.approx(np.exp(-0.2 * 2) / 1.2, abs=0.012)
    assert result.by_period["capacity_mean"] == pytest.approx(5 * 10 / 1.2, rel=0.01)


def costly(name, demand, **more):
    costs = {"setup_cost": 7, "holding_cost": 1, "backorder_cost": 4, "safety_stock": 2}
    return Product(name, demand, production_cost=[3, 5, 2, 4], **costs, **more)


def test_a_plant_that_never_fails_repeats_the_plan():
    products = [costly("A", [5, 30, 0, 2]), costly("B", [0, 0, 0, 0], setup_time=0.1)]
    result = simulated(
        [machine(k=0, change_cost=9)],
        products,
        [[10, 20, 7, 0], [0, 0, 1, 0]],
        [[10, 20, 9, 9]],
        unused_capacity_cost=0.5,
    )
    assert result.replay_costs == pytest.approx(result.schedule.costs.total)
    assert result.by_period["completion"].tolist() == [1] * 4
    assert result.by_product["fill_rate"] == pytest.approx([32 / 37, 1])
    assert result.by_product["planned_fill_rate"] == pytest.approx([32 / 37, 1])


def test_unfinished_work_is_carried_forward_oldest_first():
    products = [costly("A", [12, 0, 6, 0]), costly("B", [0, 4, 0, 5], capacity_per_unit=2)]
    loads = [[10, 5, 11, 3]]
    lots = [[12, 0, 6, 0], [4, 0, 0, 5]]
    result = simulated([machine(k=0)], products, lots, loads, unused_capacity_cost=0.5)

    made = evaluate(
        result.problem, decide(result.problem, [[6, 3, 3 + 6, 0], [2, 1, 1, 1.5]], loads)
    )
    planned = result.schedule.costs
    as_planned = replace(made.costs, setup=planned.setup, production=planned.production)
    assert result.cost["mean"] == pytest.approx(as_planned.total)
    assert result.by_period["carried_mean"] == pytest.approx([10, 5, 0, 7])
    assert result.by_period["completion"].tolist() == [0, 1, 1, 0]
    assert result.by_period["caught_up"].tolist() == [0, 0, 1, 0]
    assert result.by_product["fill_rate"] == pytest.approx([12 / 18, 4.5 / 9])
    assert result.unmet_mean == pytest.approx(3.5)


def risky(**options):
    product = Product("A", [40, 40], backorder_cost=3, holding_cost=1, backorders=False)
    return simulated([machine()], [product], [[41, 39]], [[10, 10]], period_length=5, **options)


def test_the_seed_decides_the_result():
    first = json.dumps(risky(seed=3, runs=1500).to_dict(), allow_nan=False)
    assert first == json.dumps(risky(seed=3, runs=1500).to_dict())
    assert risky(seed=3, runs=1500).cost != risky(seed=4, runs=1500).cost


def test_the_number_of_cores_changes_no_result(monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(playback, "core_count", lambda cores=cores: cores)
        results.append(risky(runs=4500).to_dict())
    assert results[0] == results[1]


@pytest.mark.slow
def test_margins_cover_the_truth_nineteen_times_in_twenty():
    def figures(result, suffix=""):
        tables = {**result.by_period, **result.by_product, **result.cost}
        keys = ("completion", "fill_rate", "mean", "p95")
        return np.array([np.ravel(tables[key + suffix])[0] for key in keys])

    truth = figures(risky(runs=400_000, seed=999))
    samples = [risky(runs=500, seed=seed) for seed in range(200)]
    covered = np.mean([np.abs(figures(s) - truth) <= figures(s, "_margin") for s in samples], 0)
    assert np.all((covered > 0.9) & (covered < 0.995))


def test_tables_and_the_warning_about_a_product_that_may_never_be_late():
    result = risky()
    assert result.periods.loc["W2", "completion"] == result.to_dict()["completion"][1]
    assert result.products.loc["A", "fill_rate"] == result.to_dict()["fill_rate"]["A"]
    assert "A may never be late" in str(result.warnings[0])


def test_a_stop_keeps_the_runs_so_far():
    monitor = Monitor(lambda progress: monitor.stop.set())
    result = risky(monitor=monitor)
    assert 0 < result.runs < 20_000
    assert "Stopped on request" in str(result.warnings[-1])


@pytest.mark.parametrize(("runs", "seed"), [(0, 0), (1, 0), (2.5, 0), (10**9, 0), (100, -1)])
def test_impossible_runs_and_seeds_are_refused(runs, seed):
    with pytest.raises(InputError, match="whole number"):
        risky(runs=runs, seed=seed)


def test_countless_breakdowns_are_refused_in_series_and_cost_nothing_in_parallel():
    machines = [machine(k=1e6, mu=1e8), machine("N", k=1e6, mu=1e8)]
    arguments = [Product("A", [1])], [[1]], [[10], [10]]
    result = simulated(machines, *arguments)
    assert result.by_period["capacity_mean"] == pytest.approx(20 / 1.1, rel=1e-5)
    with pytest.raises(InputError, match="too often to simulate"):
        simulated([machines[0], replace(machines[1], stage="b")], *arguments)
