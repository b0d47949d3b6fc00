"""One solve, watched from outside: its cost, its gap over time and its memory."""

import contextlib
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import psutil

from mss_xl import Monitor, Plan, Problem, solve
from mss_xl.model.monitor import Progress
from mss_xl.model.plan import gap_between


@dataclass(frozen=True)
class Run:
    plan: Plan
    gaps: list[tuple[float, float]]
    """Seconds, and the proven gap at that time."""
    megabytes: float

    def gap_at(self, seconds: float) -> float:
        return min((gap for when, gap in self.gaps if when <= seconds), default=1.0)


def run(problem: Problem, **settings: Any) -> Run:
    gaps, memory, began = [], [0.0], time.monotonic()

    def note(progress: Progress) -> None:
        memory.append(megabytes_with_children(psutil.Process()))
        if progress.cost is not None:
            gap = gap_between(progress.cost, progress.lower_bound or 0.0)
            gaps.append((time.monotonic() - began, gap))

    plan = solve(replace(problem, settings=replace(problem.settings, **settings)), Monitor(note))
    gaps.append((min(plan.seconds, plan.problem.settings.time_limit), plan.gap))
    return Run(plan, gaps, max(memory))


def command(*arguments: object) -> tuple[float, float]:
    """The seconds that `mss-xl` takes, and the peak megabytes of all its processes."""
    start, peak = time.perf_counter(), 0.0
    process = psutil.Popen(
        [sys.executable, "-m", "mss_xl", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        peak = max(peak, megabytes_with_children(process))
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"mss-xl {arguments[0]} ended with exit status {process.returncode}.")
    return time.perf_counter() - start, peak


def megabytes_with_children(process: psutil.Process) -> float:
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6


@contextmanager
def one_core() -> Iterator[None]:
    """The workers inherit it. A Mac has no way to ask for that."""
    process = psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else None
    if cores:
        process.cpu_affinity(cores[:1])
    yield
    if cores:
        process.cpu_affinity(cores)


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
