"""A problem from DataFrames."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from mss_xl import Settings, from_frames, read_workbook
from tests.workbook.reading.books import (
    COSTS,
    DEMAND,
    MACHINES,
    PROBLEM,
    as_list,
    changed,
    is_clean,
    refusal,
    says,
)


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def build(**changes):
    frames = {"machines": frame(MACHINES), "demand": frame(DEMAND), "costs": frame(COSTS)}
    return from_frames(**frames | {"settings": {"Period length": 160}} | changes)


GRID = frame(DEMAND).set_index("Product")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"machines": frame(MACHINES).rename(columns=lambda c: c.lower().replace(" ", "_"))},
        {"machines": frame(MACHINES).set_index("Machine").rename_axis(None)},
        {"machines": frame(MACHINES).convert_dtypes().assign(Line=pd.NA)},
        {"costs": frame(changed(COSTS, D3=np.nan, B2=Decimal("2.5"))).set_axis([7, 3])},
        {"demand": GRID},
        {"demand": GRID.rename_axis(None)},
        {"demand": GRID.T},
        {"demand": frame(as_list(DEMAND))},
        {"demand": frame(as_list(DEMAND)).groupby(["Product", "Period"])["Quantity"].sum()},
        {"settings": Settings(period_length=160)},
        {"settings": {"period_length": pd.Timedelta(hours=160)}},
        {"settings": frame([["Setting", "Value"], ["Period length", 160]])},
        {"products": pd.DataFrame(), "calendar": pd.DataFrame(columns=["Machine", "Period"])},
    ],
)
def test_frames_give_the_same_problem_as_sheets(changes):
    problem = build(**changes)
    assert problem == PROBLEM
    assert not problem.warnings


@pytest.mark.parametrize(
    "labels",
    [
        pd.date_range("2025-01-01", periods=3, freq="MS", tz="Asia/Tokyo"),
        pd.period_range("2024-12", periods=3, freq="M"),
        pd.period_range("2024-12-23", periods=3, freq="W"),
        pd.RangeIndex(3),
    ],
)
def test_period_labels_of_pandas(labels):
    grid = GRID.set_axis(labels, axis=1)
    assert is_clean(build(demand=grid))
    assert is_clean(build(demand=grid.T))


def test_what_pandas_reads_from_a_workbook(cases):
    sheets = pd.read_excel(cases / "rules-100.xlsx", sheet_name=None)
    frames = {name.lower().replace(" ", "_"): sheet for name, sheet in sheets.items()}
    assert from_frames(**frames) == read_workbook(cases / "rules-100.xlsx")


def test_errors_name_the_row_and_column():
    found = refusal(build, costs=frame(changed(COSTS, C3=np.inf)))
    assert says(found, "Costs, row 1, column 'Setup cost'", "Nut")


def test_something_that_is_no_table():
    assert says(refusal(build, demand="demand.csv"), "Demand", "DataFrame")
