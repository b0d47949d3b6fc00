"""The tutorial's commands are run, and must print what it quotes."""

import re

import pandas as pd
import pytest
from openpyxl import load_workbook

import mss_xl
from mss_xl.workbook.template.book import write_template
from tests.tutorial import BOOK, DOCS, enter, follow

NUMBER = r"(\d[\d,.]*\d|\d)"
SEARCHED = 0.25
"""How far a figure may be off that comes from replays, or from a search on a busy computer."""


def numbers(texts):
    return [float(text.replace(",", "")) for text in texts]


@pytest.mark.slow
def test_each_command_prints_what_is_quoted(tmp_path):
    quoted = set()
    for kind, text, command, output in follow(tmp_path):
        if kind == "picture":
            assert (DOCS / text).is_file()
            continue
        parts = re.split(NUMBER, text)
        found = re.search(NUMBER.join(map(re.escape, parts[::2])), output)
        assert found, f"{text}\nis not in\n{output}"
        tolerance = SEARCHED if command in ("solve", "simulate") else 0
        assert numbers(found.groups()) == pytest.approx(numbers(parts[1::2]), rel=tolerance), output
        quoted.add(command)
    assert quoted == {"check", "solve", "fit", "simulate", "release", "promise"}


@pytest.mark.slow
def test_the_files_can_be_pasted_in_instead(tmp_path):
    write_template(path := tmp_path / BOOK, example="starter")
    orders = pd.read_csv(DOCS / "tutorial" / "orders.csv", parse_dates=["Due date"])
    stops = pd.read_csv(DOCS / "tutorial" / "stops.csv", parse_dates=["Start", "End"])
    book = load_workbook(path)
    for name, table in {"Demand": orders, "Stop log": stops}.items():
        book[name].delete_rows(4, 30)
        for row in (table.columns, *table.itertuples(index=False)):
            book[name].append(list(row))
    book.save(path)
    enter(path, {"Group demand by": "Week", "Demand filter": "Status <> Cancelled"})
    enter(path, {"Plan from": "2027-03-01"})
    enter(path, {"Failure filter": "Reason = Breakdown", "Scheduled hours per week": "80"})

    problem, wanted = mss_xl.read_workbook(path), orders[orders["Status"] == "Open"]
    weeks = wanted["Due date"].dt.isocalendar().week
    by_week = wanted.pivot_table("Open qty", "Material", weeks, aggfunc="sum")
    assert {p.name: list(p.demand) for p in problem.products} == by_week.T.to_dict("list")
    assert not problem.warnings
    filler = mss_xl.fit(path).machines.loc["Filler 1"]
    assert (round(1 / filler["failure_rate"]), round(1 / filler["repair_rate"], 1)) == (32, 3.7)
