import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from mss_xl import Monitor
from mss_xl.analysis import parallel
from mss_xl.analysis.parallel import StoppedError, run_all, thread_share
from mss_xl.model.monitor import Progress
from tests.waiting import eventually, have_ended

ROOT = Path(__file__).parents[2]


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 2)


def invert(number, monitor):
    if number == "crash":
        os._exit(9)
    monitor.report(Progress("Halfway", 0.5))
    return 1 / number


def threads_allowed(job, monitor):
    return thread_share.get()


def wait_for_stop(marker, monitor):
    Path(marker).write_text(str(os.getpid()), encoding="utf-8")
    return monitor.stop.wait(60)


def test_neither_an_error_nor_a_crash_stops_the_rest(two_cores):
    seen = []
    results = run_all(invert, [2, "crash", 0, 4, 5], Monitor(seen.append))

    assert [results[0], *results[3:]] == [0.5, 0.25, 0.2]
    assert isinstance(results[1], Exception)
    assert isinstance(results[2], ZeroDivisionError)
    done = [progress.done for progress in seen]
    assert done == sorted(done)
    assert done[-1] == 1


def test_one_core_runs_jobs_in_turn_and_shows_their_progress(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 1)
    seen = []
    failed, result = run_all(invert, [0, 2], Monitor(seen.append))

    assert isinstance(failed, ZeroDivisionError)
    assert result == 0.5
    assert seen == [Progress("1 of 2: Halfway", 0.25), Progress("2 of 2: Halfway", 0.75)]


def test_jobs_share_the_cores(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 7)
    assert run_all(threads_allowed, ["a", "b"]) == [3, 3]
    assert run_all(threads_allowed, ["a"]) == [None]


@pytest.mark.parametrize("threads", [False, True])
def test_a_stop_reaches_running_jobs_and_skips_the_rest(two_cores, tmp_path, threads):
    markers = [tmp_path / name for name in "abc"]

    def stop_once_two_run(progress):
        if markers[0].exists() and markers[1].exists():
            monitor.stop.set()

    monitor = Monitor(stop_once_two_run)
    if threads:
        with ThreadPoolExecutor(2) as executor:
            results = run_all(wait_for_stop, markers, monitor, executor)
    else:
        results = run_all(wait_for_stop, markers, monitor)

    assert results[:2] == [True, True]
    assert isinstance(results[2], StoppedError)


def test_a_closed_executor_fails_each_job():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    assert [type(r) for r in run_all(invert, [1, 2], executor=executor)] == [RuntimeError] * 2


def test_a_script_needs_no_main_guard_and_its_workers_die_with_it(tmp_path):
    markers = [tmp_path / "a", tmp_path / "b"]
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "from mss_xl.analysis import parallel\n"
        "from tests.analysis.test_parallel import wait_for_stop\n"
        "print('started', flush=True)\n"
        "parallel.core_count = lambda: 2\n"
        "parallel.run_all(wait_for_stop, sys.argv[1:])\n",
        encoding="utf-8",
    )
    with subprocess.Popen(
        [sys.executable, script, *markers],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as parent:
        while parent.poll() is None and not all(m.exists() and m.stat().st_size for m in markers):
            time.sleep(0.05)
        workers = [psutil.Process(int(marker.read_text("utf-8"))) for marker in markers]
        parent.kill()
        eventually(lambda: have_ended(workers))
        assert parent.communicate(timeout=30)[0].split() == [b"started"]
    assert len({worker.pid for worker in workers} | {parent.pid}) == 3
