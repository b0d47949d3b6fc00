"""Simulates a whole plan many times, in batches."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from numbers import Integral

import numpy as np

from mss_xl.analysis.simulation.player import Player
from mss_xl.analysis.simulation.result import Simulation
from mss_xl.analysis.simulation.sampling import LineOutput, Purpose, Sampler
from mss_xl.analysis.simulation.tally import Tally
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.plan import Plan
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule
from mss_xl.processes import core_count

USUAL_REPLAYS = 10_000
FEWEST_REPLAYS = 2
MOST_REPLAYS = 1_000_000
MOST_AT_ONCE = 1000
FEWEST_AT_ONCE = 16
SAMPLED_AT_ONCE = 3_000_000
EFFORT_AT_ONCE = 1e7
STOCKS_AT_ONCE = 200_000
"""Few enough to stay in the processor's cache."""
MOST_THREADS = 4

USUAL_EFFORT = 3e8
"""Unless the number of replays is given, a large plant gets fewer, to stay within this."""
MOST_EFFORT = 3e10


def simulate(
    plan: Plan, runs: int | None = None, seed: int = 0, *, monitor: Monitor | None = None
) -> Simulation:
    """Play a plan against random breakdowns. The same arguments give the same result.

    `runs` is the number of replays: 10,000 by default, or fewer where breakdowns are very many.
    """
    return play(plan.problem, plan.schedule, runs, seed, monitor or Monitor())


def play(
    problem: Problem, schedule: Schedule, replays: int | None, seed: int, monitor: Monitor
) -> Simulation:
    """Play a schedule against random breakdowns. One without runs is played as period totals."""
    sampler = Sampler(problem, schedule, Purpose.SIMULATE)
    if replays is None:
        replays = int(np.clip(round(USUAL_EFFORT / sampler.effort, -2), 100, USUAL_REPLAYS))
    _check(replays, seed, min(MOST_REPLAYS, max(100, int(MOST_EFFORT / sampler.effort))))
    return play_in_batches(sampler, replays, int(seed), monitor)


def play_in_batches(
    sampler: Sampler, replays: int, seed: int, monitor: Monitor, step: int | None = None
) -> Simulation:
    """Play the sampler's schedule so many times, `step` replays at a time.

    Plans have common random numbers only if they are played with the same `step`.
    """
    problem, schedule = sampler.problem, sampler.schedule
    player = Player(problem, schedule)
    tally = Tally(problem, schedule, player.customers)
    part = max(FEWEST_AT_ONCE, STOCKS_AT_ONCE // (schedule.lots.size + len(problem.orders)))
    for outputs in batches(sampler, replays, seed, step):
        for played in player.play_in_parts(outputs, part):
            tally.add(played)
        monitor.report(
            Progress(f"Played {tally.count:,} of {replays:,} replays", tally.count / replays)
        )
        if monitor.stop.is_set():
            break
    return Simulation.of(problem, schedule, tally, replays, seed)


def batch_size(sampler: Sampler) -> int:
    """How many replays to play at once.

    They are few enough to take little memory, and for a stop to be heard in about a second.
    """
    fitting = min(SAMPLED_AT_ONCE / sampler.size, EFFORT_AT_ONCE / sampler.effort)
    return int(np.clip(fitting, FEWEST_AT_ONCE, MOST_AT_ONCE))


def _check(replays: int, seed: int, most_replays: int) -> None:
    errors = []
    if not isinstance(replays, Integral) or not FEWEST_REPLAYS <= replays <= most_replays:
        remedy = f"For this plan, ask for a whole number from {FEWEST_REPLAYS} to {most_replays:,}."
        errors.append(Finding(f"{replays} replays can't be simulated.", remedy))
    if not isinstance(seed, Integral) or seed < 0:
        errors.append(Finding(f"The seed is {seed}.", "It must be a whole number, 0 or more."))
    if errors:
        raise InputError(errors)


def batches(
    sampler: Sampler, replays: int, seed: int = 0, step: int | None = None
) -> Iterator[list[LineOutput]]:
    """Sample the lines' output, `step` replays at a time.

    Each has its own random numbers, whatever the cores.
    """
    step = step or batch_size(sampler)
    sizes = [min(step, replays - done) for done in range(0, replays, step)]
    threads = min(core_count(), MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(sizes), threads):
            batches = range(first, first + threads)
            yield from pool.map(partial(sampler.sample, seed), batches, sizes[first:][:threads])
