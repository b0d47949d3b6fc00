"""Changeovers, Maintenance, Shifts and orders, as people type them."""

from datetime import date, datetime, time

import pandas as pd
import pytest

from mss_xl import Changeover, Maintenance, Shift, from_frames
from tests.workbook.reading import shop
from tests.workbook.reading.books import says, with_column
from tests.workbook.reading.shop import BILL, W1, W2, W3, errors, read

NO_LENGTH = {"Period length": None}
SHIFTS = ["Days", "From", "To"]
WEEKDAYS = (0, 1, 2, 3, 4)


def test_changeovers_as_a_list_and_as_a_matrix():
    rows = [["From", "To", "Time (min)"], ["Leg", "Top", 90], ["Top", "Leg", 30]]
    matrix = [["Time (min)", "Leg", "Top"], ["Leg", "-", 90], ["Top", 30, None]]
    wanted = [Changeover("Leg", "Top", time=1.5), Changeover("Top", "Leg", time=0.5)]
    for table in rows, matrix:
        assert list(read(Components=BILL, Changeovers=table).changeovers) == wanted


def test_changeovers_name_families_or_any_product():
    families = [["Product", "Family"], ["Leg", "Parts"], ["Top", "Parts"]]
    rows = [["From", "To", "Cost", "Allowed"], ["parts", "*", 5], ["Desk", "Parts", None, "No"]]
    assert list(read(Components=BILL, Products=families, Changeovers=rows).changeovers) == [
        Changeover("Parts", "*", cost=5),
        Changeover("Desk", "Parts", allowed=False),
    ]


def test_a_misspelt_product_in_a_changeover():
    found = errors(Components=BILL, Changeovers=[["From", "To", "Time"], ["Legg", "Top", 1]])
    assert says(found, "Changeovers!A2", "Did you mean 'Leg'?")


def test_maintenance_takes_the_periods_that_hold_its_dates():
    header = ["Line", "Duration", "Name", "From", "To"]
    rows = [header, ["Saw", 4, "Blade", date(2021, 3, 10), date(2021, 6, 1)]]
    assert list(read(Maintenance=rows).maintenance) == [
        Maintenance("Saw", 4, name="Blade", from_=str(W2))
    ]


@pytest.mark.parametrize(
    ("typed", "shift"),
    [
        (["Mon-Fri", "06:00", "14:00"], (WEEKDAYS, time(6), time(14))),
        (["Monday to Friday", "6am", "2:30 pm"], (WEEKDAYS, time(6), time(14, 30))),
        (["Mo–Fr", 6, 14], (WEEKDAYS, time(6), time(14))),
        (["weekdays", "06:00-14:00"], (WEEKDAYS, time(6), time(14))),
        (["lun-ven", "6h", "14h30"], (WEEKDAYS, time(6), time(14, 30))),
        (["Mon-Fri", "22:00-6:00"], (WEEKDAYS, time(22), time(6))),
        (["Mon-Fri", "01:00 in the morning", 5 / 24], (WEEKDAYS, time(1), time(5))),
        (["Sat, Sun", 22 / 24, 0.25], ((5, 6), time(22), time(6))),
        (["Sun-Tue", "0:00", "24:00"], ((6, 0, 1), time(0), time(0))),
    ],
)
def test_days_and_times_as_people_type_them(typed, shift):
    assert list(read(NO_LENGTH, Shifts=[SHIFTS, typed]).shifts) == [Shift(*shift)]


@pytest.mark.parametrize("closed", [date(2021, 3, 19), "19.03.2021", "2021-03-19 to 2021-03-21"])
def test_a_date_without_times_is_closed(closed):
    problem = read(NO_LENGTH, Shifts=[SHIFTS, ["Mon-Fri", "6:00", "14:00"], [closed]])
    assert list(problem.capacity.length[0]) == [40, 40, 32]


@pytest.mark.parametrize(
    ("typed", "cell"),
    [(["Mon-Fry", 6, 14], "A2"), (["Mon", "early", 14], "B2"), (["Mon", 9, 5], "C2")],
)
def test_a_shift_that_is_unclear(typed, cell):
    assert says(errors(NO_LENGTH, Shifts=[SHIFTS, typed]), f"Shifts!{cell}")


def test_a_list_keeps_its_orders():
    rows = [
        ["Sales order", "Customer", "Item", "Due date", "Qty", "Priority"],
        ["SO-1", "Acme", "Desk", date(2021, 3, 3), 10, 2],
        ["SO-2", "Brandt", "Desk", date(2021, 3, 12), 20, 1],
    ]
    first, second = read({"Group demand by": "Week"}, Demand=rows).orders
    assert (first.name, first.customer, first.due) == ("SO-1", "Acme", date(2021, 3, 3))
    assert (first.priority, second.priority, second.quantity) == (2, 1, 20)


def test_frames_take_the_same_tables():
    tables = {
        "Components": BILL,
        "Changeovers": [["From", "To", "Time"], ["Leg", "Top", 1]],
        "Maintenance": [["Line", "Duration"], ["Saw", 4]],
        "Shifts": [SHIFTS, ["Mon-Fri", "06:00", "14:00"]],
        "Opening_stock": [["Product", "Quantity"], ["Desk", 5]],
    }
    frames = {
        name.lower(): pd.DataFrame(rows[1:], columns=rows[0])
        for name, rows in (shop.SHEETS | tables).items()
    }
    frames["demand"].columns = ["Product", *(datetime(*w.timetuple()[:3]) for w in (W1, W2, W3))]
    assert from_frames(**frames) == read(NO_LENGTH, **tables)


@pytest.mark.parametrize(
    ("typed", "cell", "cause"),
    [
        (["Sat", "9:00", "5:00"], "C3", "05:00 next day"),
        (["Sat", 8 / 24, 4.5 / 24], "C3", "16:30"),
        (["Sat", "8-5"], "C3", "17:00"),
        (["Sat", "6:00-2:00"], "C3", "14:00"),
        (["Sat", "12:00", "8:00"], "C3", "20:00"),
        (["Sat", "7:00", "7:00"], "C3", "19:00"),
        ([W2, 0, 0], "C3", "closed, or the whole day"),
        ([W2, W2, W3], "B3", "is a date"),
    ],
)
def test_times_that_could_mean_two_things(typed, cell, cause):
    (message,) = errors(NO_LENGTH, Shifts=[SHIFTS, ["Mon-Fri", 6, 14], typed])
    assert says([message], f"Shifts!{cell}", cause)


@pytest.mark.parametrize(("end", "hour"), [("02:00 next day", 2), ("02:00", 2), ("2am", 2), (1, 0)])
def test_a_long_shift_whose_end_is_plain(end, hour):
    (shift,) = read(NO_LENGTH, Shifts=[SHIFTS, ["Mon", 0.25, end]]).shifts
    assert (shift.from_, shift.to) == (time(6), time(hour))


@pytest.mark.parametrize("times", [["1:00", "5:00"], [2 / 24, 10 / 24], ["2-10pm"]])
def test_a_start_that_may_be_after_noon(times):
    (message,) = errors(NO_LENGTH, Shifts=[SHIFTS, ["Mon", *times]])
    assert says([message], "Shifts!B2", "before noon or after it")


def test_an_early_start_is_plain_beside_times_of_the_afternoon():
    first, _ = read(NO_LENGTH, Shifts=[SHIFTS, ["Mon", 2 / 24, 10 / 24], ["Mon", 10, 18]]).shifts
    assert first.from_ == time(2)


def test_both_times_under_a_header_of_ones_own():
    (shift,) = read(NO_LENGTH, Shifts=[["Tage", "Zeit"], ["Mo-Fr", "22:00-6:00"]]).shifts
    assert shift == Shift(WEEKDAYS, time(22), time(6))


OVERDUE = [["Line", "Duration", "Name", "To"], ["Saw", 4, "Blade", date(2021, 2, 20)]]


def test_an_overdue_job_may_have_been_done():
    (message,) = errors(Maintenance=OVERDUE)
    assert says([message], "Maintenance!D2", "whether it was done", str(W1))


@pytest.mark.parametrize("column", [("Status", "Open"), ("Done", None)])
def test_an_overdue_job_that_is_open_comes_first(column):
    (job,) = read(Maintenance=with_column(OVERDUE, *column)).maintenance
    assert job == Maintenance("Saw", 4, name="Blade", to=str(W1))


@pytest.mark.parametrize(("made", "jobs"), [(None, 0), (0, 1)])
def test_the_released_plan_says_whether_an_overdue_job_was_done(made, jobs):
    released = [
        ["Period", "Line", "Product", "Quantity", "Made", "Kind", "Name"],
        [date(2021, 2, 22), "Saw", None, 4, made, "Maintenance", "Blade"],
    ]
    problem = read({"Stock counted on": W1}, Maintenance=OVERDUE, Released_plan=released)
    assert [job.to for job in problem.maintenance] == [str(W1)] * jobs


def test_one_released_stop_does_one_job():
    released = [
        ["Period", "Line", "Product", "Quantity", "Kind", "Name"],
        [date(2021, 2, 22), "Saw", None, 4, "Maintenance", "Blade"],
    ]
    rows = [*OVERDUE, ["Saw", 4, "Blade", W3]]
    problem = read({"Stock counted on": W1}, Maintenance=rows, Released_plan=released)
    assert [job.to for job in problem.maintenance] == [str(W3)]


def test_a_faulty_shift_is_the_only_cause_that_is_told():
    assert len(errors(NO_LENGTH, Shifts=[SHIFTS, ["Mon", "early", 14]])) == 1


@pytest.mark.parametrize(
    "closed", ["15.-17.03.2021", "15-17 March 2021", "15.03.-17.03.", "3/15/21-3/17/21"]
)
def test_holidays_from_one_day_to_another(closed):
    problem = read(NO_LENGTH, Shifts=[SHIFTS, ["Mon-Fri", 6, 14], [closed]])
    assert list(problem.capacity.length[0]) == [40, 40, 16]


def test_changeovers_under_german_headers():
    rows = [["Von", "Nach", "Rüstzeit (min)", "Rüstkosten"], ["Leg", "Top", 30, 5]]
    (changeover,) = read(Components=BILL, Changeovers=rows).changeovers
    assert changeover == Changeover("Leg", "Top", time=0.5, cost=5)


def test_a_matrix_that_may_be_turned_round():
    rows = [["Leg", None, 2], ["Top", 1, None]]
    found = errors(Components=BILL, Changeovers=[["To \\ From", "Leg", "Top"], *rows])
    assert says(found, "Changeovers!A1", "From down")
    assert read(Components=BILL, Changeovers=[["From", "Leg", "Top"], *rows]).changeovers


def test_a_matrix_column_without_figures_is_not_passed_over():
    matrix = [["From", "Leg", "Top"], ["Leg", "x", 2], ["Top", "x", "x"]]
    assert says(errors(Components=BILL, Changeovers=matrix), "Changeovers!B3", "'x'")


@pytest.mark.parametrize("header", ["Date", "Scheduled date", "Termin"])
def test_a_date_for_maintenance_is_not_passed_over(header):
    found = errors(Maintenance=[["Line", "Duration", header], ["Saw", 4, W2]])
    assert says(found, "Maintenance!C1", "From", "To")
    assert read(Maintenance=[["Line", "Duration", "Last done date"], ["Saw", 4, W1]]).maintenance
