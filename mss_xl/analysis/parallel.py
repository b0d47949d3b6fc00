"""Many jobs at once, on this computer's cores or on any `concurrent.futures.Executor`."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from mss_xl.model.findings import Finding, PlanningError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.processes import Parent, WorkerProcess, core_count

Job = TypeVar("Job")
Result = TypeVar("Result")

POLL_SECONDS = 0.2
GRACE_SECONDS = 10
"""How long a job gets to save its result once its caller has gone."""

thread_share: ContextVar[int | None] = ContextVar("thread_share", default=None)
"""How many threads the running job may use. None: it has the computer to itself."""


class StoppedError(PlanningError):
    """The work was stopped before it had anything to show."""

    @classmethod
    def before(cls, event: str) -> "StoppedError":
        return cls([Finding(f"Stopped on request, before {event}.")])


def run_all(
    work: Callable[[Job, Monitor], Result],
    jobs: Sequence[Job],
    monitor: Monitor | None = None,
    executor: Executor | None = None,
) -> list[Result | Exception]:
    """Call `work(job, monitor)` for all jobs in parallel, and return the results in order.

    A job that fails gives its exception. `work` must be a function at the top of a module, and jobs
    and results must pickle. A stop reaches running jobs too, except in the processes of an executor
    that was handed in.
    """
    monitor = monitor or Monitor()
    if executor is not None:
        stop = monitor.stop if isinstance(executor, ThreadPoolExecutor) else None
        submit = partial(executor.submit, partial(_run, work, 1, stop=stop))
        return _run_on(submit, jobs, monitor, len(jobs))

    cores = core_count()
    count = min(len(jobs), cores)
    if count <= 1:
        return _run_in_turn(work, jobs, monitor)

    return _run_in_workers(partial(_run_for_parent, work, cores // count), jobs, monitor, count)


def _run_in_workers(
    run: Callable[[Job, Parent], Result], jobs: Sequence[Job], monitor: Monitor, count: int
) -> list[Result | Exception]:
    """Each job gets an idle worker or a new one, so a crash ends no other job."""
    latest: dict[WorkerProcess, Future[Result]] = {}

    def submit(job: Job) -> Future[Result]:
        idle = (each for each, last in latest.items() if last.done() and each.exit_status is None)
        worker = next(idle, None) or stack.enter_context(WorkerProcess(grace=GRACE_SECONDS))
        latest[worker] = worker.call(run, job)
        return latest[worker]

    def report(progress: Progress) -> None:
        monitor.report(progress)
        if monitor.stop.is_set():
            for worker in latest:
                worker.ask_to_stop()

    with ExitStack() as stack:
        return _run_on(submit, jobs, Monitor(report, monitor.stop), count)


def _run_for_parent(
    work: Callable[[Job, Monitor], Result], threads: int, job: Job, parent: Parent
) -> Result:
    return _run(work, threads, job, parent.stop)


def _run(
    work: Callable[[Job, Monitor], Result],
    threads: int,
    job: Job,
    stop: threading.Event | None = None,
) -> Result:
    if stop and stop.is_set():
        raise _skipped()
    token = thread_share.set(threads)
    try:
        return work(job, Monitor(stop=stop or threading.Event()))
    finally:
        thread_share.reset(token)


def _run_in_turn(
    work: Callable[[Job, Monitor], Result], jobs: Sequence[Job], monitor: Monitor
) -> list[Result | Exception]:
    results: list[Result | Exception] = []

    def report(progress: Progress) -> None:
        text = f"{len(results) + 1} of {len(jobs)}: {progress.text}"
        monitor.report(Progress(text, (len(results) + progress.done) / len(jobs)))

    each = monitor if len(jobs) == 1 else Monitor(report, monitor.stop)
    for job in jobs:
        try:
            results.append(_skipped() if monitor.stop.is_set() else work(job, each))
        except Exception as error:
            results.append(error)
    return results


def _run_on(
    submit: Callable[[Job], Future[Result]], jobs: Sequence[Job], monitor: Monitor, at_once: int
) -> list[Result | Exception]:
    futures: list[Future[Result]] = []
    running: set[Future[Result]] = set()
    try:
        while True:
            while len(running) < at_once and len(futures) < len(jobs) and not monitor.stop.is_set():
                futures.append(_submit(submit, jobs[len(futures)]))
                running.add(futures[-1])
            if monitor.stop.is_set():
                running = {future for future in running if not future.cancel()}
            done = len(futures) - len(running)
            monitor.report(Progress(f"{done} of {len(jobs)} finished", done / max(1, len(jobs))))
            if not running:
                break
            running = wait(running, POLL_SECONDS, FIRST_COMPLETED).not_done
    finally:
        for future in running:
            future.cancel()
    return [*map(_result_of, futures), *(_skipped() for _ in jobs[len(futures) :])]


def _submit(submit: Callable[[Job], Future[Result]], job: Job) -> Future[Result]:
    try:
        return submit(job)
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _result_of(future: Future[Result]) -> Result | Exception:
    try:
        return _skipped() if future.cancelled() else future.result()
    except Exception as error:
        return error


def _skipped() -> StoppedError:
    return StoppedError.before("this one was solved")
