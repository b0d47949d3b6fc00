"""The engine's side of the exchange, spoken to as the macros of version 2 speak."""

import re
import subprocess
import sys
from itertools import dropwhile, takewhile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mss_xl.excel.actions import ACTIONS
from mss_xl.excel.bridge.wire import Folder
from mss_xl.excel.macro_project import SOURCES
from tests.excel.engines import engine_tree, signal_all, supervisors
from tests.excel.version_2 import OPENING, Macros, is_understood
from tests.waiting import eventually, have_ended

PRODUCT = r"t\88FD\54C1 \D83D\DE00"


@pytest.fixture
def start(tmp_path):
    """Takes changes to the opening lines. The engine must leave nothing behind."""
    started = []

    def start(*changes):
        opening = OPENING
        for old, new in changes:
            opening = opening.replace(old, new)
        started.append(Macros(tmp_path, opening))
        return started[0]

    yield start
    tree = [p for each in supervisors(started[0].folder) for p in each.children(recursive=True)]
    started[0].leave()
    eventually(lambda: have_ended(tree))
    assert list(tmp_path.iterdir()) == []


def values_on(lines, sheet):
    own = list(dropwhile(lambda line: line != f"sheet\t{sheet}", lines))[1:]
    blocks = takewhile(lambda line: not line.startswith("sheet"), own)
    return [token for line in blocks if line.startswith("values") for token in line.split("\t")[2:]]


def test_version_2_gets_its_plan(start):
    """Ten a month can be made, so of the 13 wanted in February, three are made in January."""
    lines = start().converse()
    production = values_on(lines, "Production")
    rows = [production[i + 1 : i + 6] for i, token in enumerate(production) if token == PRODUCT]
    assert [row[1:] for row in rows] == [["n6", "n9", "n3", "n0"], ["n13", "n10", "n0", "n0"]]
    assert all("2025" in row[0] for row in rows)
    numbers = [float(token[1:]) for token in values_on(lines, "Results") if token[:1] == "n"]
    assert pytest.approx(19 * 1.5 + 3 * 0.1, rel=1e-14) in numbers
    assert lines[-1] == "show\tResults"


def test_every_task_of_version_2_is_still_known():
    tasks = {"solve", "check", "simulate", "fit", "apply-fit", "compare", "repair-curve"}
    assert {*tasks, "self-test"} <= ACTIONS.keys()


def test_the_check_of_an_answer_can_fail():
    assert is_understood("merge\tA1:B2")
    for line in ("sparkline\tA1", "merge\tA1:B2\t1", "values\tA1\tn1,5", "tell\té"):
        assert not is_understood(line)


@pytest.mark.parametrize("change", [("mss_xl\t2", "mss_xl\t999\tmore"), ("solve", "prophesy")])
def test_a_newer_workbook_asks_for_an_update(start, change):
    [line] = start(change).converse()
    assert re.match("tell\t.*newer version.*Update mss_xl", line)


def test_the_first_releases_macros_are_told_what_to_use_instead(start):
    [line] = start(("mss_xl\t2", "mss_xl\t1")).converse()
    assert re.match("tell\t.*no longer work.*add-in.*mss-xl solve", line)


def test_settings_for_another_python_keep_neither_the_engine_nor_its_workers_from_starting(
    tmp_path, monkeypatch
):
    """With the switches of today's macros."""
    (tmp_path / "numpy.py").write_text("raise ImportError('made for another Python')")
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    switches = re.search(r'""" (-.*?) """', (SOURCES / "MssSystem.bas").read_text("ascii"))[1]
    macros = Macros(tmp_path, command=[sys.executable, *switches.split()])
    try:
        assert macros.converse()[-1] == "show\tResults"
    finally:
        macros.leave()


def test_a_protected_structure_is_refused(start):
    [line] = start(("excel\t1\t0", "excel\t1\t1")).converse()
    assert re.match("tell\t.*structure is protected", line)


@pytest.mark.slow
def test_a_hanging_worker_is_ended(start):
    macros = start(("patience\t15", "patience\t0.5"))
    worker = engine_tree(macros.folder)[1:]
    signal_all(worker, "suspend")
    [line] = macros.converse()
    assert "stopped responding, and was ended" in line
    eventually(lambda: have_ended(worker))


def test_a_folder_that_the_macros_did_not_make_is_left_alone(tmp_path):
    (tmp_path / "mss_xl-mine").mkdir()
    (tmp_path / "mss_xl-mine" / "plan.xlsx").touch()
    command = [sys.executable, "-m", "mss_xl.excel.bridge", tmp_path / "mss_xl-mine"]
    assert "use mss-xl solve" in subprocess.run(command, capture_output=True, text=True).stderr
    assert [path.name for path in (tmp_path / "mss_xl-mine").iterdir()] == ["plan.xlsx"]


def test_the_supervisor_loads_nothing_slow():
    code = "import sys, mss_xl.excel.bridge.supervisor; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@given(st.lists(st.lists(st.text(), min_size=1, max_size=3), max_size=3))
def test_any_text_survives_a_message(tmp_path_factory, lines):
    folder = Folder(tmp_path_factory.getbasetemp())
    folder.write("message", lines)
    assert folder.read("message") == lines
