import re
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd
import pytest

import mss_xl
from mss_xl import Component, Line, Machine, Period, Problem, Product, Route, Settings

MANUAL = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
PROMISED = {
    *("solve", "solve_all", "read_workbook", "from_frames", "simulate", "fit", "compare"),
    *("Problem", "Machine", "Product", "Period", "Settings", "Plan", "Monitor"),
    *("Route", "Line", "Component", "Changeover", "Maintenance", "Shift", "Order"),
    *("release", "promise", "PlanRow"),
    *("write_results", "InputError", "NoPlanError"),
}
PLANT = Problem(
    [Machine("Press", min_load=5, max_load=20, k=0.01, alpha=2, repair_rate=1)],
    [Product("Tray", [2, 8], holding_cost=1, backorder_cost=9)],
    [Period("W1"), Period("W2")],
    Settings(method="three-phase", time_limit=120),
)


def run_python(*arguments, folder=None):
    command = [sys.executable, "-X", "utf8", *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_promised_names_are_exported_typed_and_documented():
    assert set(mss_xl.__all__) == set(dir(mss_xl)) == PROMISED
    source = Path(mss_xl.__file__).read_text(encoding="utf-8")
    for name in PROMISED:
        assert getattr(mss_xl, name).__name__ == name
        assert f"import {name} as {name}\n" in source
        assert re.search(rf"[`.]{name}\b", MANUAL), name
    assert not hasattr(mss_xl, "price")


ROWS = [Route, Line, Component, mss_xl.Changeover, mss_xl.Maintenance, mss_xl.Shift, mss_xl.Order]


@pytest.mark.parametrize("kind", [Machine, Product, Period, Settings, *ROWS])
def test_every_field_is_documented(kind):
    [row] = (line for line in MANUAL.splitlines() if line.startswith(f"| `{kind.__name__}` |"))
    assert [field.name for field in fields(kind) if f"`{field.name}`" not in row] == []


def test_heavy_libraries_load_only_when_needed():
    script = (
        "import sys, mss_xl; print('numpy' in sys.modules); mss_xl.solve, mss_xl.read_workbook; "
        "print({'pandas', 'scipy', 'xlwings'} & set(sys.modules))"
    )
    assert run_python("-c", script).split() == ["False", "set()"]


def test_plain_objects_give_labelled_tables():
    plan = mss_xl.solve(PLANT)
    # The press gives at most 5 a week, at load 10.
    assert plan.lots.to_dict("index") == {"Tray": {"W1": 5, "W2": 5}}
    assert plan.inventory.loc["Tray"].tolist() == [3, 0]
    assert plan.backorders.loc["Tray"].tolist() == [0, 0]
    assert plan.loads.to_dict("index") == {"Press": {"W1": 10, "W2": 10}}
    assert (plan.total_cost, plan.costs.holding, plan.status) == (3, 3, "optimal")


def test_frames_give_the_same_plan_as_plain_objects():
    press = {"min_load": 5, "max_load": 20, "k": 0.01, "alpha": 2, "repair_rate": 1}
    problem = mss_xl.from_frames(
        machines=pd.DataFrame([press], index=["Press"]),
        demand=pd.DataFrame({"W1": [2], "W2": [8]}, index=["Tray"]),
        costs=pd.DataFrame([{"Product": "Tray", "Holding cost": 1, "Backorder cost": 9}]),
        settings=PLANT.settings,
    )
    pd.testing.assert_frame_equal(mss_xl.solve(problem).lots, mss_xl.solve(PLANT).lots)


def test_pandas_series_serve_as_demand_and_costs():
    weeks = ["W1", "W2"]
    by_week = {"demand": pd.Series([2, 8], weeks), "holding_cost": pd.Series([2, 1], weeks)}
    problem = replace(PLANT, products=[replace(PLANT.products[0], **by_week)])
    assert mss_xl.solve(problem).total_cost == 6


def test_a_workbook_reaches_its_known_optimum(cases):
    problem = mss_xl.read_workbook(cases / "wagner-whitin.xlsx")
    plan = mss_xl.solve(replace(problem, settings=replace(problem.settings, time_limit=120)))
    assert plan.total_cost == pytest.approx(864)


def test_bad_objects_get_every_error_at_once():
    machines = [replace(PLANT.machines[0], max_load=2)]
    with pytest.raises(mss_xl.InputError) as caught:
        mss_xl.solve(replace(PLANT, machines=machines, products=[Product("Tray", [1])]))
    assert len(caught.value.findings) == 2


@pytest.mark.slow
def test_the_manual_runs_once_as_a_script_without_a_guard(tmp_path):
    run_python("-m", "mss_xl", "new", "plan.xlsx", folder=tmp_path)
    examples = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL))
    # Proving the example plant optimal is not the point here: its first plan will do.
    hurry = (
        "import mss_xl; print('started'); solve = mss_xl.solve\n"
        "def hurried(problem):\n"
        "    monitor = mss_xl.Monitor(); monitor.stop.set(); mss_xl.solve = solve\n"
        "    return solve(problem, monitor)\n"
        "mss_xl.solve = hurried\n"
    )
    (tmp_path / "manual.py").write_text(hurry + examples, encoding="utf-8")
    output = run_python("manual.py", folder=tmp_path)
    assert output.count("started") == 1
    for words in ("Press 2", "Tray", "would give a plan", "Best plan so far"):
        assert words in output
