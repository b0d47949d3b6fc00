import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mss_xl import Machine
from mss_xl.plant import throughput
from mss_xl.plant.plant import Plant
from mss_xl.plant.response import Response
from tests import exhaustive

LOADS = st.one_of(
    st.integers(0, 6).map(float), st.integers(0, 9).map(lambda n: n / 10), st.floats(0.01, 90)
)
MACHINES = st.builds(
    Machine,
    st.just("M"),
    min_load=st.just(0),
    max_load=st.just(90),
    k=st.sampled_from([0, 1e-4, 0.02, 0.5]),
    alpha=st.floats(0, 3),
    repair_rate=st.floats(0.1, 10),
    line=st.sampled_from("AAAB"),
    stage=st.sampled_from("123"),
)
PLANTS = st.lists(st.tuples(MACHINES, LOADS), min_size=1, max_size=8).map(exhaustive.transposed)
HALF_UP = Machine("M", min_load=0, max_load=10, k=1, alpha=0, repair_rate=1)


@given(PLANTS)
def test_throughput_and_repair_need_match_state_enumeration(case):
    machines, loads = case
    for name in ("throughput", "repair_need"):
        listed = getattr(exhaustive, name)(machines, loads)
        assert getattr(Plant(machines), name)(np.array(loads)) == pytest.approx(listed, rel=1e-10)


@given(PLANTS, st.data())
def test_the_chance_of_a_rate_matches_state_enumeration(case, data):
    machines, loads = case
    plant, states = Plant(machines), list(exhaustive.states(machines, loads))
    rate = data.draw(st.sampled_from(states))[1] + data.draw(st.sampled_from([0, 0.003]))
    up = plant.availabilities(np.array(loads))
    listed = sum(chance for chance, output in states if output >= rate * (1 - 1e-12))
    chance = throughput.chance_of_rate(plant.layout, np.array(loads), up, rate)
    assert chance == pytest.approx(listed, abs=1e-12)


@given(PLANTS, LOADS)
def test_the_gain_from_one_load_matches_state_enumeration(case, other):
    machines, loads = case
    [gain] = Response(Plant(machines)).gains(np.array(loads), 0, np.array([other]))
    before, after = (exhaustive.throughput(machines, x) for x in (loads, [other, *loads[1:]]))
    assert gain == pytest.approx(after - before, abs=1e-9)


def test_five_machines(cases):
    with (cases / "five-machines.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    machines = [
        replace(
            HALF_UP,
            stage=row["Stage"],
            k=float(row["Failure rate"]) / float(row["Baseline load"]) ** float(row["Alpha"]),
            alpha=float(row["Alpha"]),
            repair_rate=float(row["Repair rate"]),
        )
        for row in rows
    ]
    loads, known = [float(row["Load"]) for row in rows], pytest.approx(90.02423936804433, rel=1e-13)
    assert Plant(machines).throughput(np.array(loads)) == known
    assert exhaustive.throughput(machines, loads) == known


@pytest.mark.parametrize(
    ("second", "rate"),
    [({}, 2 + 3), ({"stage": "2"}, 4 / 4), ({"line": "B", "stage": "2"}, 2 + 3)],
    ids=["one stage", "in series", "two lines"],
)
def test_two_machines_that_are_up_half_the_time(second, rate):
    assert Plant([HALF_UP, replace(HALF_UP, **second)]).throughput(np.array([4.0, 6.0])) == rate


def test_easing_a_machine_that_outruns_the_bottleneck_raises_throughput():
    fast = replace(HALF_UP, k=0.01, alpha=2)
    plant = Plant([fast, replace(HALF_UP, k=0, stage="2")])
    assert fast.peak == 10
    assert plant.throughputs(np.array([[10, 5, 10], [5.0, 5, 5]])) == pytest.approx([2.5, 4, 2.5])


def test_a_long_stage_of_decimal_loads_matches_the_binomial_law():
    plant = Plant([HALF_UP] * 60 + [replace(HALF_UP, k=0, stage="2")])
    # The last machine passes on one machine's output, unless all sixty are down.
    assert plant.throughput(np.full(61, 0.1)) == pytest.approx(0.1 * (1 - 0.5**60), rel=1e-12)
    stage = throughput.stage_distribution(np.full(60, 0.1), np.full(60, 0.5))
    assert stage.at_least(5.9) == pytest.approx(61 * 0.5**60, rel=1e-9, abs=0)


def test_too_many_states_are_refused():
    with pytest.raises(throughput.TooManyStatesError):
        throughput.stage_distribution(2.0 ** np.arange(21), np.full(21, 0.5))
