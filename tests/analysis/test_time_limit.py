"""The Time limit covers reading and the outlook. No test waits for it."""

import itertools
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from mss_xl import Monitor, solve
from mss_xl.analysis import planner
from mss_xl.analysis.simulation import forecast
from mss_xl.cli.jobs import Job, perform
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.template.example import example_problem

EXAMPLE = Path(__file__).parents[2] / "templates" / "plan.xlsx"
LIMIT = 10_000


def first_share_done(work, **fields):
    shares = []

    def stop_at_once(progress):
        if progress.cost is not None:
            shares.append(progress.done)
            monitor.stop.set()

    monitor = Monitor(stop_at_once, **fields)
    work(monitor)
    return shares[0]


@pytest.mark.parametrize("settings", [{}, {"service_level": 0.9}, {"plan_for": "breakdowns"}])
@pytest.mark.parametrize(("read_for", "counted"), [(0, 0), (0.3, 0.3), (5, 0.5)])
def test_reading_takes_up_to_half_of_the_limit(read_for, counted, settings):
    problem = example_problem()
    problem = replace(problem, settings=replace(problem.settings, time_limit=LIMIT, **settings))
    began = time.monotonic() - read_for * LIMIT
    done = first_share_done(lambda monitor: solve(problem, monitor), began=began)
    assert done == pytest.approx(counted, abs=0.02)


def test_the_command_line_starts_the_clock_before_it_opens_the_file():
    opened = []

    def load(path, also, monitor):
        opened.append((monitor.began, time.monotonic()))
        return load_cells(path, also, monitor)

    job = Job("solve", EXAMPLE, None, load=load)
    first_share_done(lambda monitor: perform(job, monitor))
    [(began, at)] = opened
    assert began <= at


@pytest.mark.parametrize(("deadline", "batches"), [(15, 1), (35, 3)])
def test_the_outlook_starts_no_batch_that_would_pass_the_limit(monkeypatch, deadline, batches):
    problem = example_problem()
    problem = replace(problem, settings=replace(problem.settings, time_limit=1e-3))
    schedule = solve(problem).schedule
    # Batches of the fewest runs, which end after 10, 20, 30 seconds and so on.
    monkeypatch.setattr(forecast, "BATCH_SECONDS", 0)
    monkeypatch.setattr(
        forecast, "time", SimpleNamespace(monotonic=itertools.count(0, 10).__next__)
    )
    outlook = forecast.forecast(problem, schedule, seconds=100, deadline=deadline)
    assert outlook.replays == batches * forecast.FEWEST_REPLAYS


def test_after_a_stop_the_outlook_does_not_take_its_share_of_a_long_limit(monkeypatch):
    allowed, monitor = [], Monitor()
    monitor.stop.set()
    monkeypatch.setattr(
        planner, "forecast", lambda *arguments: allowed.append(arguments[-1] - time.monotonic())
    )
    problem = example_problem()
    solve(replace(problem, settings=replace(problem.settings, time_limit=3600)), monitor)
    assert allowed[0] <= planner.OUTLOOK_AFTER_STOP
