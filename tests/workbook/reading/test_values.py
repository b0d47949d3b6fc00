"""Single cells: numbers as text, settings, and cells that can't be read."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mss_xl import InputError, Settings
from mss_xl.workbook.cells import ErrorValue
from tests.workbook.reading.books import (
    CLEAN,
    COSTS,
    DEMAND,
    MACHINES,
    PROBLEM,
    SETTINGS,
    as_list,
    changed,
    errors,
    read,
    says,
)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((t, 1500) for t in (" 1500 ", "1 500", "1\u00a0500", "1'500", "1.5e3", "1.500,-")),
        *((t, 1500) for t in ("$1,500", "1.500 €", "EUR 1500", "1500 kr", "１５００")),
        *((t, 1500.5) for t in ("1500,5", "1,500.50", "1.500,50 €", "£ 1500.5", "CHF 1'500.50")),
        *((t, 0) for t in ("-", "–", " $ -   ", "- €")),
        ("0,125", 0.125),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
    ],
)
def test_numbers_as_text(text, number):
    assert read(Costs=changed(COSTS, C2=text)).products[0].setup_cost == number


@given(st.integers(0, 10**9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_amounts_in_any_countrys_format(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read(Costs=changed(COSTS, C2=text)).products[0].setup_cost == cents / 100


@pytest.mark.parametrize("text", ["-40", "−40", "(40)", "40-"])
def test_negative_numbers(text):
    rules = [["Product", "Initial stock"], ["Bolt", text]]
    assert read(Products=rules).products[0].initial_stock == -40


@pytest.mark.parametrize(("peer", "number"), [("2,5", 1.5), ("2.5", 1500)])
def test_other_numbers_tell_what_a_comma_is(peer, number):
    assert read(Costs=changed(COSTS, B2=peer, C2="1,500")).products[0].setup_cost == number


@pytest.mark.parametrize("mark", ",.")
def test_whole_units_tell_a_thousands_separator(mark):
    problem = read(Demand=changed(DEMAND, B2=f"1{mark}200", C3=f"2{mark}500"))
    assert problem == PROBLEM
    assert says(problem.warnings, "Demand!B2", "read as 1200")


def test_a_number_that_stays_ambiguous_is_refused():
    assert says(errors(Costs=changed(COSTS, C2="1,500")), "Costs!C2", "1500 or 1.5")
    fractions = [*SETTINGS, ["Whole units", "No"]]
    assert says(errors(Demand=changed(DEMAND, B2="1.200"), Settings=fractions), "Demand!B2")


def test_three_zero_decimals_everywhere_are_not_taken_for_thousands():
    demand = as_list([DEMAND[0], ["Bolt", "120,000", "0,000", "80,000"]])
    assert read(Demand=demand).products[0].demand == [120, 0, 80]
    assert says(errors(Demand=demand[:2]), "Demand!C2", "120000 or 120")


@pytest.mark.parametrize(
    ("value", "word"),
    [
        *((text, text) for text in ("n/a", "10-20", "5k", "5%", "1,23,4", "nan", "inf", "<5")),
        (True, "TRUE"),
        (date(2025, 1, 2), "2025-01-02"),
        (-1, "-1"),
        (1e13, "at most"),
    ],
)
def test_what_is_no_cost_is_refused(value, word):
    assert says(errors(Costs=changed(COSTS, C2=value)), "Costs!C2", word)


def test_a_dash_is_refused_where_zero_and_empty_differ():
    calendar = [["Machine", "Period", "Fixed load"], ["Press", "W1", "-"]]
    assert says(errors(Calendar=calendar), "Calendar!C2", "dash")


@pytest.mark.parametrize("value", ["=X1*2", ErrorValue("#REF!")], ids=["formula", "error"])
@pytest.mark.parametrize("sheet", CLEAN)
def test_no_cell_without_a_value_is_passed_over(sheet, value):
    for r, row in enumerate(CLEAN[sheet][1:], 2):
        for letter in "ABCDEFGH"[: len(row)]:
            found = errors(**{sheet: changed(CLEAN[sheet], **{f"{letter}{r}": value})})
            assert says(found, f"{sheet}!{letter}{r}", "=X1*2" if value == "=X1*2" else "#REF!")


def test_every_problem_is_listed_at_once():
    found = errors(
        Machines=changed(MACHINES, D2=5, G3="steep"),
        Demand=changed(DEMAND, C3=ErrorValue("#N/A")),
        Costs=changed(COSTS, B2=-1, E3=0),
        Settings=[*SETTINGS, ["Method", "Optimal"]],
        Products=[["Product", "Safety stock", "Backorders"], ["Nut", 5, "maybe"]],
        Calendar=[["Machine", "Period", "Fixed load"], ["Prss", "W9", 0]],
    )
    assert sorted(text.split(": ")[0] for text in found) == [
        *("Calendar!A2", "Calendar!B2", "Costs!B2", "Demand!C3", "Machines!D2", "Machines!G3"),
        *("Products!B2", "Products!C2", "Settings!B3"),
    ]
    assert says(found, "Machines!D2", "Max load (5) is below Min load (10) for Press.")


def test_missing_sheets_and_columns():
    found = errors(Machines=[row[:-1] for row in MACHINES], Demand=None, Costs=None, Cost=COSTS)
    assert says(found, "Machines!A2", "Repair rate or MTTR")
    assert says(found, "Demand", "no sheet")
    assert says(found, "Cost", "Did you mean 'Costs'?")


ANY_CELL = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(allow_nan=False, allow_infinity=False),
    st.datetimes(),
    st.text(max_size=8),
    st.sampled_from(["Product", "Period", "Year", "Total", "W1", "Bolt", "-", "=A1", "Jan", 2024]),
)


@given(
    st.sampled_from([*CLEAN.items(), ("Demand", as_list(DEMAND))]),
    st.dictionaries(st.from_regex(r"[A-E][1-4]", fullmatch=True), ANY_CELL, min_size=1),
)
def test_any_cells_give_a_sound_problem_or_findings(sheet, cells):
    try:
        problem = read(**{sheet[0]: changed(sheet[1], **cells)})
    except InputError as error:
        assert all(finding.message and finding.remedy for finding in error.findings)
    else:
        assert (problem.arrays.demand >= 0).all()


def test_without_settings_every_one_takes_its_default():
    assert read(Demand=changed(DEMAND, B1=1, C1=2, D1=3), Settings=None).settings == Settings()


def test_every_setting():
    rows = {
        "time unit": "Day",
        "Period length:": 20,
        "REPAIR LIMIT": "0,5",
        "Unused capacity cost (€)": 3,
        "Meet all demand": " no ",
        "Whole units": False,
        "Loads past peak": "Y",
        "Service level": "95 %",
        "Method": "three phase",
        "Solver": "highs",
        "Time limit": "2 min",
        "Gap target": 0.005,
        "Format version": 1,
    }
    assert read(Settings=[SETTINGS[0], *map(list, rows.items())]).settings == Settings(
        time_unit="days",
        period_length=20,
        repair_limit=0.5,
        unused_capacity_cost=3,
        meet_all_demand=False,
        whole_units=False,
        loads_past_peak=True,
        service_level=0.95,
        method="three-phase",
        solver="highs",
        time_limit=120,
        gap_target=0.005,
    )


@pytest.mark.parametrize(("header", "length"), [("Unit", 2), (None, 2), ("Note", 120)])
def test_a_unit_beside_a_setting_counts_but_a_note_doesnt(header, length):
    settings = [["Setting", "Value", header], ["Period length", 120, "minutes"]]
    assert read(Settings=settings).settings.period_length == length


@pytest.mark.parametrize(
    ("row", "word"),
    [
        (["Service level", 95], "percent sign"),
        (["Gap target (%)", 0.5], "could mean"),
        (["Solver", "HIGS"], "Did you mean 'HiGHS'?"),
        (["Period length", 40], "Settings!B2"),
        (["Time unit", "months"], "weeks"),
    ],
)
def test_bad_settings(row, word):
    assert says(errors(Settings=[*SETTINGS, row]), "Settings!B3", word)


@pytest.mark.parametrize("version", [4, "5"])
def test_a_newer_format_is_the_only_message(version):
    [message] = errors(Settings=[*SETTINGS, ["Format version", version]], Machines=None)
    assert says([message], "Settings!B3", "newer mss_xl", "Update")
