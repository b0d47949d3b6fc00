"""Loads annealing, and has its kernel compiled before its first use."""

import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from mss_xl.annealing.sources import digest
from mss_xl.model.decisions import decide
from mss_xl.model.inputs import Period
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.problem import Problem
from mss_xl.model.product import Product
from mss_xl.plant.machine import Machine
from mss_xl.processes import Parent, WorkerProcess
from mss_xl.timing.worklist import worklist_of

if TYPE_CHECKING:
    from mss_xl.annealing.annealing import Annealing

KERNEL = Path(__file__).with_name("kernel")
USUAL_SECONDS = 50


@cache
def annealer() -> Callable[..., "Annealing"] | None:
    """The class that anneals runs, or None where Numba is missing or can't keep compiled code."""
    try:
        from mss_xl.annealing.annealing import Annealing
    except (ImportError, OSError, RuntimeError):
        return None
    return Annealing


def is_compiled() -> bool:
    stamp = digest(KERNEL).encode()
    return any(stamp in index.read_bytes() for index in KERNEL.glob("*/metropolis.sweep-*.nbi"))


def prepare(monitor: Monitor) -> float:
    """Compile the kernel, unless that has been done. Gives the seconds that it took.

    No usual Time limit would leave enough time for it, so it is done before the limit runs.
    """
    began = time.monotonic()
    if is_compiled():
        return 0.0
    # Whatever goes wrong here, the search meets again and reports.
    with suppress(OSError), WorkerProcess() as worker:
        compiling = worker.call(compile_kernel)
        while not (wait([compiling], 0.25).done or monitor.stop.is_set()):
            done = min((time.monotonic() - began) / USUAL_SECONDS, 0.99)
            monitor.report(Progress("Preparing the search for this computer, only once", done))
    return time.monotonic() - began


def compile_kernel(parent: Parent | None = None) -> None:
    """Anneal the smallest plan there is. Every problem has the same types."""
    problem = Problem([Machine("M")], [Product("P", [1.0])], [Period("1")])
    start = decide(problem, problem.arrays.demand, problem.arrays.allowed_loads[0][:, None])
    if make := annealer():
        make(problem, worklist_of(problem, start), 0).sweep(1, 1.0, 0.0)
