"""The code in docs/batch.md, run as it stands there."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from mss_xl.cli import main
from tests.workbook.reading.books import book_with

PAGE = (Path(__file__).parents[2] / "docs" / "batch.md").read_text(encoding="utf-8")
LATE_PY, SCRIPT = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def plant(demand):
    """Makes 10 a week."""
    return book_with(
        Machines=[["Machine", "Max load"], ["Press", 1]],
        Demand=[["Product", "W1", "W2"], ["Bolt", *demand]],
        Costs=[["Product", "Backorder cost"], ["Bolt", 1]],
        Settings=[
            ["Setting", "Value"],
            ["Period length", 10],
            ["Method", "Three-phase"],
            ["Format version", 2],
        ],
    )


@pytest.mark.slow
def test_the_ci_job_fails_on_lateness_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "plans", "solved":
        Path(folder).mkdir()
    plant([5, 15]).save("plans/early.xlsx")
    plant([15, 5]).save("plans/late.xlsx")
    command, pattern, *options = shlex.split(re.search(r"mss-xl (solve plans.*) >", PAGE)[1])
    result = CliRunner().invoke(main, [command, *sorted(map(str, Path().glob(pattern))), *options])
    assert (result.exit_code, len(list(Path("solved").iterdir()))) == (0, 2)
    early, late = (
        subprocess.run([sys.executable, "-c", LATE_PY], input=lines, capture_output=True, text=True)
        for lines in (result.stdout.splitlines()[0], result.stdout)
    )
    assert (early.returncode, late.returncode) == (0, 1)
    assert late.stderr.strip() == f"{Path('plans/late.xlsx')}: Bolt is late in W1"


def test_the_script_plans_the_changed_workbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    book = plant([0, 0])
    book["Settings"]["B2"] = 2000
    book.save("plan.xlsx")
    exec(SCRIPT, {})
    lots = [row[3] for row in openpyxl.load_workbook("rush order.xlsx")["Production"].values]
    assert sum(lots[1:]) == 1200
