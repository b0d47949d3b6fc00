"""Logs with a row for each stop. The rates are worked out by hand, from STOPS."""

import io
import json
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import mss_xl
from mss_xl.cli import main
from mss_xl.workbook.fitting.api import fit_cells
from mss_xl.workbook.reading.files import load_cells
from mss_xl.workbook.template.book import template_bytes
from tests.workbook.reading.books import MACHINES, book_with, cells_with, changed, refusal, says

ZERO = datetime(2027, 3, 13, 22, 30)
STOPS = [(0, 2), (12, 1), (33, 3), (66, 2)]
"""Start and length in hours. The runs between them last 10, 20 and 30."""
RATES = (3 / 60, 4 / 8)


def at(hours, form="%Y-%m-%d %H:%M"):
    return (ZERO + timedelta(hours=hours)).strftime(form)


def rows_of(row, stops=STOPS):
    return [row(start, length) for start, length in stops]


def plain(*more, stops=STOPS):
    return rows_of(lambda s, n: ["Press", at(s), at(s + n), *more], stops)


def fit(rows, **settings):
    given = {name.replace("_", " "): value for name, value in settings.items()}
    return fit_cells(cells_with(Breakdowns=rows), given)[0]


def rates(result, name="Press"):
    figures = result.to_dict()["machines"][name]
    return pytest.approx((figures["failure_rate"], figures["repair_rate"]))


HEADER = ["Machine", "Start", "End"]
SHAPES = {
    "Machine|Start|End": lambda s, n: ["Press", at(s), at(s + n)],
    "Fin|Équipement|Début": lambda s, n: [at(s + n, "%d/%m/%Y %Hh%M"), "Press", at(s)],
    "Įrenginys|Nuo|Iki": lambda s, n: ["Press", at(s, "%d.%m.%Y %H:%M"), at(s + n)],
    "Iki|Nuo|Įrenginys": lambda s, n: [at(s + n), at(s), "Press"],
    "asset|down_at|up_at": lambda s, n: ["Press", at(s, "%m/%d/%Y %I:%M %p"), at(s + n)],
    "Anlage|Datum|Von|Bis": lambda s, n: [
        *("Press", at(s, "%d.%m.%Y"), at(s, "%H:%M"), at(s + n, "%H:%M"))
    ],
    "Line|Start date|Start time|End date|End time": lambda s, n: [
        *("Press", *at(s).split(), *at(s + n).split())
    ],
    "Maszyna|Początek|Czas trwania [min]": lambda s, n: ["Press", at(s), 60 * n],
    "Machine|Start|duration_seconds": lambda s, n: ["Press", at(s), 3600 * n],
    "Machine|Start|Downtime": lambda s, n: ["Press", ZERO + timedelta(hours=s), f"{n}:00"],
    "Machine|Start|Minutes": lambda s, n: ["Press", f"{46459.9375 + s / 24:.8f}", 60 * n],
    "Machine|Start|Lost": lambda s, n: ["Press", at(s), f"{n - 1}h 60m"],
    "Machine|Start|End|Duration (min)": lambda s, n: ["Press", at(s), at(s + n), 60 * n],
}


@pytest.mark.parametrize("header", SHAPES)
def test_any_columns_in_any_order_give_the_same_rates(header):
    result = fit([["Stops in March"], [], header.split("|"), *rows_of(SHAPES[header])[::-1]])
    assert rates(result) == RATES
    assert not result.warnings
    assert result.to_dict()["machines"]["Press"]["alpha"] is None


def test_stops_that_overlap_are_one():
    stops = [*STOPS[:2], (33, 2), (34, 2), STOPS[3], STOPS[3]]
    result = fit([HEADER, *plain(stops=stops)])
    assert rates(result) == RATES
    assert "2 stops joined" in result.reading


def test_other_stops_only_interrupt_the_run():
    rows = [[*HEADER, "Motivo"], *plain("Limpieza", stops=[(20, 5), (50, 5)]), *plain("Avería")]
    assert says(refusal(fit, rows), "Breakdowns!D1", "Limpieza", "Motivo = Avería")
    result = fit(rows, Failure_filter="Motivo = Avería")
    assert rates(result) == (3 / 50, 4 / 8)
    assert not result.warnings


def test_a_reason_is_named_before_an_events_number():
    rows = [[*row, f"E{n}", ("Jam", "Setup")[n % 2]] for n, row in enumerate(plain())]
    assert says(refusal(fit, [[*HEADER, "event_id", "cause"], *rows]), "Breakdowns!E1", "Setup")


@pytest.mark.parametrize(
    ("header", "values", "is_refused"),
    [
        ("Priežastis", ["Gedimas", "Valymas"], True),
        ("Comment", ["belt", "changeover"], True),
        ("Reason", ["Cleaning", "Cleaning"], True),
        ("Reason", ["Breakdown", "Electrical fault"], False),
        ("Shift", ["Early", "Late"], False),
        ("Comment", ["belt", "motor"], False),
    ],
)
def test_a_column_that_may_give_reasons_needs_a_filter(header, values, is_refused):
    rows = [[*HEADER, header], *([*row, values[n % 2]] for n, row in enumerate(plain()))]
    if is_refused:
        assert says(refusal(fit, rows), "Breakdowns!D1", "Failure filter")
    assert rates(fit(rows, Failure_filter="all" if is_refused else None)) == RATES


@pytest.mark.parametrize(
    ("hours", "lacking"),
    [
        ([35 + 24 * day for day in range(5)], "at night or at weekends"),
        ([28, 40, 52, 70, 100], "at weekends"),
        ([12, 35, 60, 85], "at night"),
        ([h for h in range(0, 2000, 7) if at(h, "%a") != "Sun"], "on Sundays"),
    ],
)
def test_168_hours_a_week_are_only_taken_where_the_stops_show_them(hours, lacking):
    rows = [HEADER, *plain(stops=[(start, 1) for start in hours])]
    assert says(refusal(fit, rows), "Breakdowns!B1", f"none {lacking}, so", "hours per week")
    assert "168 scheduled" in fit(rows, Scheduled_hours_per_week=168).reading


@pytest.mark.parametrize("end", ["23:59", "23:59:59", "00:00"])
def test_a_stop_that_is_split_at_midnight_is_one(end):
    rows = rows_of(lambda s, n: ["Press", *at(s).split(), at(s + n, "%H:%M")])
    rows[:1] = [["Press", "2027-03-13", "22:30", end], ["Press", "2027-03-14", "00:00", "00:30"]]
    assert rates(fit([["Machine", "Date", "Start", "End"], *rows])) == RATES


def test_swapped_times_are_not_taken_for_a_stop_of_most_of_a_day():
    rows = rows_of(lambda s, n: ["Press", *at(s).split(), at(s + n, "%H:%M"), 60 * n])
    rows = changed([["Machine", "Date", "Start", "End", "Minutes"], *rows], C3="11:30", D3="10:30")
    assert says(refusal(fit, rows), "Breakdowns!D3", "'Minutes' says 60", "Stop duration column")
    assert says(refusal(fit, [row[:4] for row in rows]), "Breakdowns!D3", "before it starts")
    assert rates(fit(rows, Stop_duration_column="Minutes")) == RATES


def test_a_misspelt_machine_would_lose_stops_but_another_machine_does_not():
    assert says(refusal(fit, changed([HEADER, *plain()], A3="Presse")), "Breakdowns!A3", "Press")
    others = [["Press 2", *row[1:]] for row in plain()]
    assert rates(fit([HEADER, *plain(), *others])) == RATES


def test_without_a_machines_sheet_two_spellings_of_one_machine_are_refused():
    log = pd.DataFrame(changed([HEADER, *plain()], A3="Press.")[1:], columns=HEADER)
    with pytest.raises(mss_xl.InputError, match=r"both 'Press' and 'Press\.'"):
        mss_xl.fit(log, hours_per_week=168)


def test_two_logs_of_the_users_are_refused():
    cells = cells_with(Breakdowns=[HEADER, *plain()], Stop_log=[HEADER, *plain()])
    assert says(refusal(fit_cells, cells), "Breakdowns", "Stop log, Breakdowns")


def test_scheduled_hours_scale_the_run_time_only():
    result = fit([HEADER, *plain()], Scheduled_hours_per_week=84)
    assert rates(result) == (3 / 30, 4 / 8)
    assert "84 scheduled hours per week" in result.reading


def test_a_load_is_that_of_the_run_before():
    """Runs last 80 hours at load 10, and 10 at load 20: Alpha is 3."""
    rows, clock = [[*HEADER, "Load"]], 0
    for load in [99, *[10, 20] * 4]:
        clock += {99: 0, 10: 80, 20: 10}[load]
        rows += plain(load, stops=[(clock, 1)])
        clock += 1
    figures = fit(rows).to_dict()["machines"]["Press"]
    assert (figures["alpha"], figures["k"]) == pytest.approx((3, 1 / 80_000), rel=1e-4)


@pytest.mark.parametrize("header", ["Duration", "Downtime"])
def test_a_duration_without_a_unit_is_refused(header):
    rows = [["Machine", "Start", header], *rows_of(lambda s, n: ["Press", at(s), n])]
    assert says(refusal(fit, rows), "Breakdowns!C1", "its unit", f"{header} (min)")
    assert rates(fit(rows, Stop_duration_column=f"{header} (min)")) == (3 / 65.9, 30)


def test_namesakes_in_two_plants_are_named_even_with_a_filter():
    rows = [[*HEADER, "Plant", "Reason"], *plain("North", "Jam")]
    rows += plain("South", "Jam", stops=[(5, 1), (25, 1)])
    found = refusal(fit, rows, Failure_filter="Reason = Jam")
    assert says(found, "Breakdowns!D1", "North, South", "Plant + Machine")
    assert rates(fit(rows, Stop_machine_column="Plant + Machine"), "North Press") == RATES


def test_a_stop_without_an_end_counts_as_a_failure_but_not_as_a_repair():
    result = fit(changed([HEADER, *plain()], C5=None))
    assert rates(result) == (3 / 60, 3 / 6)
    assert says(result.warnings, "Breakdowns!C5", "without an end")


def test_the_change_to_summer_time_takes_no_hour():
    rows = [["Press", "2027-03-28T01:30:00+01:00", "2027-03-28T03:30:00+02:00"]]
    rows += [["Press", "2027-03-28T13:30:00+02:00", "2027-03-28T14:30:00+02:00"]]
    assert rates(fit([HEADER, *rows], Scheduled_hours_per_week=168)) == (1 / 10, 1)


@pytest.mark.parametrize(
    ("rows", "place", "words"),
    [
        (changed([HEADER, *plain()], C3=at(1)), "C3", "before it starts"),
        (changed([HEADER, *plain()], B3="Monday"), "B3", "not a date"),
        ([HEADER, *plain()[:1]], "A2", "two stops"),
        ([HEADER[:2], *(row[:2] for row in plain())], "A1", "ends or durations"),
        ([HEADER, *[["Press", "01/02/2027 08:00", "01/02/2027 09:00"]] * 2], "B2", "Date order"),
    ],
)
def test_refusals(rows, place, words):
    assert says(refusal(fit, rows), f"Breakdowns!{place}", words)


def test_a_dataframe():
    frame = pd.DataFrame(plain(), columns=HEADER).astype({"Start": "datetime64[ns]"})
    assert rates(mss_xl.fit(frame)) == RATES


def test_the_command_reads_any_sheet_or_a_file_in_the_machines_code_page(tmp_path):
    def run(*arguments):
        result = CliRunner().invoke(main, ["fit", *map(str, arguments), "--json"])
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    name, book, log = "Łuszczarka", tmp_path / "plan.xlsx", tmp_path / "log.csv"
    rows = [[*HEADER, "Reason"], *([name, *row[1:]] for row in plain("Jam"))]
    book_with(Machines=changed(MACHINES, A2=name), Awarie=rows).save(book)
    log.write_text("\n".join(map(";".join, rows)), encoding="cp1250")

    own = run(book, "--hours-per-week", 84, "--failures", "Reason = Jam")
    assert own["machines"][name]["failure_rate"] == pytest.approx(3 / 30)
    assert "4 rows of the sheet Awarie" in own["reading"]
    assert list(run(book, "--breakdowns", log)["machines"]) == [name]
    assert list(run(log)["machines"]) == [name]


def test_a_log_is_found_on_a_sheet_of_any_name_and_two_need_the_sheet_named(tmp_path):
    book_with(Notes=[["Ring the fitter"]], Downtime=[HEADER, *plain()]).save(tmp_path / "one.xlsx")
    assert rates(mss_xl.fit(tmp_path / "one.xlsx")) == RATES

    slower = plain(stops=[(2 * start, 2 * length) for start, length in STOPS])
    book_with(Old=[HEADER, *slower], New=[HEADER, *plain()]).save(two := tmp_path / "two.xlsx")
    assert says(refusal(mss_xl.fit, two), "New", "Old, New", "--sheet")
    assert says(refusal(mss_xl.fit, two, sheet="Newer"), "two.xlsx", "no sheet 'Newer'")
    assert rates(mss_xl.fit(two, sheet="new")) == RATES

    book_with().save(plan := tmp_path / "plan.xlsx")
    flags = ["--breakdowns", str(tmp_path / "one.xlsx"), "--json"]
    printed = json.loads(CliRunner().invoke(main, ["fit", str(plan), *flags]).stdout)
    assert printed["machines"]["Press"]["failure_rate"] == pytest.approx(RATES[0])


def test_a_log_of_the_users_own_comes_before_the_examples_and_beside_another_is_refused(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(template_bytes()))
    book.create_sheet("Downtime")
    for row in [HEADER, *plain()]:
        book["Downtime"].append(row)
    book.save(path := tmp_path / "plan.xlsx")
    assert rates(mss_xl.fit(path)) == RATES
    assert says(refusal(fit_cells, load_cells(path)), "Downtime", "Copy its rows")
    book_with(Stop_log=[HEADER, *plain()], Downtime=[HEADER, *plain()]).save(path)
    assert says(refusal(mss_xl.fit, path), "Downtime", "Stop log, Downtime")
    assert rates(mss_xl.fit(path, sheet="Stop log")) == RATES


def test_a_unit_in_the_number_format_counts(tmp_path):
    book = book_with(
        Stop_log=[["Machine", "Start", "Duration"], *rows_of(lambda s, n: ["Press", at(s), 60 * n])]
    )
    for cell in book["Stop log"]["C"][1:]:
        cell.number_format = '0" min"'
    book.save(path := tmp_path / "plan.xlsx")
    assert rates(mss_xl.fit(path)) == RATES
