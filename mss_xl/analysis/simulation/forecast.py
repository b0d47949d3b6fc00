"""A plan's outlook, from as many replays as a solve has time for."""

import math
import time
from dataclasses import replace

import numpy as np

from mss_xl.analysis.simulation.playback import batch_size, play_in_batches
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.model.findings import InputError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.outlook import Outlook, can_fail
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule

EFFORT_PER_SECOND = 6e6
"""Counting effort, and not time, makes the figures repeatable."""
FEWEST_REPLAYS = 30
USUAL_REPLAYS = 600
LONGEST_OVERRUN = 1.0
"""Seconds. A plant whose fewest replays would pass their time by more gets no outlook."""
BATCH_SECONDS = 0.08


def forecast(
    problem: Problem,
    schedule: Schedule,
    seconds: float,
    most_replays: int = USUAL_REPLAYS,
    on_the_mean: Schedule | None = None,
    deadline: float = math.inf,
) -> Outlook | None:
    """A plan's expected cost and share on time, by simulation.

    None where no machine can fail, or even a few replays would take too long. A computer that is
    slower than `seconds` allows for stops at `deadline`, on `time.monotonic`.
    """
    if on_the_mean is None or on_the_mean is schedule:
        outlook = _outlook(problem, schedule, seconds, most_replays, deadline)
        return replace(outlook, on_the_mean=outlook) if outlook and on_the_mean else outlook
    its_deadline = (
        deadline - 0.7 * (deadline - time.monotonic()) if deadline < math.inf else deadline
    )
    other = _outlook(problem, on_the_mean, 0.3 * seconds, most_replays, its_deadline)
    outlook = _outlook(problem, schedule, 0.7 * seconds, most_replays, deadline)
    return outlook and replace(outlook, on_the_mean=other)


def _outlook(
    problem: Problem, schedule: Schedule, seconds: float, most_replays: int, deadline: float
) -> Outlook | None:
    if not can_fail(problem):
        return None
    try:
        sampler = Sampler(problem, schedule, Purpose.OUTLOOK)
    except InputError:
        return None
    replay_time = sampler.effort / EFFORT_PER_SECOND
    if FEWEST_REPLAYS * replay_time > seconds + LONGEST_OVERRUN:
        return None

    def stop_at_deadline(_: Progress) -> None:
        heard.append(time.monotonic())
        if heard[-1] + np.diff(heard).max() > deadline:  # the next batch would pass it
            monitor.stop.set()

    heard = [time.monotonic()]
    monitor = Monitor(stop_at_deadline)
    replays = int(np.clip(seconds / replay_time, FEWEST_REPLAYS, most_replays))
    step = int(
        np.clip(
            BATCH_SECONDS / replay_time, FEWEST_REPLAYS, max(FEWEST_REPLAYS, batch_size(sampler))
        )
    )
    return play_in_batches(sampler, replays, 0, monitor, step).outlook
