"""Reads changeovers, maintenance and shifts."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from mss_xl.model.factory import ANY_PRODUCT, Changeover, Maintenance, Shift
from mss_xl.model.findings import InputError
from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.catalogue import Catalogue
from mss_xl.workbook.reading.log import Log, once
from mss_xl.workbook.reading.names import Names, name_key, text_of
from mss_xl.workbook.reading.numbers import amount_in
from mss_xl.workbook.reading.references import Places, figures_of, note_row
from mss_xl.workbook.reading.rota import Calendar, hours_of, shows_24_hours
from mss_xl.workbook.reading.tables import Row, Table
from mss_xl.workbook.reading.timeline import Timeline

_ANY = (ANY_PRODUCT, "all", "any")
_WORDS_OF_A_NOTE = 4
_JOB = "Maintenance"


@dataclass
class ScheduleReader:
    line_names: Names
    timeline: Timeline
    places: Places
    log: Log

    def changeovers(
        self, table: Table, catalogue: Catalogue, families: Names, others: Names
    ) -> list[Changeover]:
        """`families` are those of the planned products. Rows about the `others` are left out."""
        changeovers: list[Changeover] = []

        def name_of(typed: str) -> str | None:
            if found := catalogue.planned.find(typed) or families.find(typed):
                return found
            return None if others.find(typed) else ANY_PRODUCT if name_key(typed) in _ANY else typed

        for row in (row for row in table.rows if "to" in row.values and catalogue.planned):
            first, second = name_of(row["from_"]), name_of(row["to"])
            is_same = (
                first == second
                and catalogue.planned.find(row["to"])
                and not families.find(row["to"])
            )
            if first and second and not is_same:
                note_row(self.places, row, "changeovers", len(changeovers))
                figures = figures_of(row, "from_", "to", "line")
                changeovers.append(Changeover(first, second, line=self._line(row), **figures))
        return changeovers

    def maintenance(self, table: Table, released: Table) -> list[Maintenance]:
        """An overdue job is done if the Released plan says so. If it is open, it comes first."""
        jobs, timeline, unclear = list[Maintenance](), self.timeline, Log()
        served: set[tuple[str, str]] = set()
        stops = [row for row in released.rows if row["kind"] == "maintenance"]
        for row in table.rows if timeline.names else ():
            line, title = self.line_names.find(row["line"]) or row["line"], row["name"] or _JOB
            sides = {
                k: timeline.side_of(row[k], table.day_first) for k in ("from_", "to") if row[k]
            }
            window = {key: self._period(row, key) for key, side in sides.items() if not side}
            if sides.get("from_", 0) > 0:
                self.log.warn(
                    f"{title} is due after the plan, and was left out.", "", row.place("from_")
                )
                continue
            if sides.get("to", 0) < 0:
                own = [s for s in stops if _job_of(s) == (line, title)]
                if done := next((s for s in own if self._is_past(s) and s["made"] != 0), None):
                    stops.remove(done)
                    served.add((line, title))
                    continue
                if not own and not _says_what_is_done(table):
                    _refuse_overdue(row, timeline.names[0], unclear)
                    continue
                message = f"{title} on {line} is overdue, so it is planned as soon as possible."
                self.log.warn(message, "If it was done, delete its row.", row.place("to"))
                window = {"to": timeline.names[0]}
            note_row(self.places, row, "maintenance", len(jobs))
            jobs.append(Maintenance(line, row["duration"], name=row["name"], **window))
        self.log.errors += once(unclear.errors)
        # A stop that did an overdue job must not count for the next job of that name too.
        served -= {_job_of(stop) for stop in stops if self._is_past(stop)}
        return [
            replace(job, from_=job.from_ or timeline.names[0])
            if (job.line, job.title) in served
            else job
            for job in jobs
        ]

    def _is_past(self, stop: Row) -> bool:
        return self.timeline.side_of(stop["label"], stop.table.day_first) < 0

    def shifts(self, table: Table) -> list[Shift]:
        shifts: list[Shift] = []
        calendar = Calendar(table.values.get("days", ()), table.day_first, self.timeline.days)
        cells = [*table.values.get("from_", ()), *table.values.get("to", ())]
        has_24_hours, lengths = shows_24_hours(cells), dict[int, tuple[float, ...]]()
        for row in (row for row in table.rows if row.ok):
            try:
                days = calendar.days_of(row["days"], row.place("days"))
                times = hours_of(
                    row["from_"],
                    row["to"],
                    *map(row.place, ("from_", "to")),
                    has_24_hours=has_24_hours,
                )
            except InputError as error:
                is_note = (
                    len(row.values) == 1 and len(text_of(row["days"]).split()) >= _WORDS_OF_A_NOTE
                )
                self.log.errors += (
                    () if is_note and not calendar.has_days(row["days"]) else error.findings
                )
                continue
            note_row(self.places, row, "shifts", len(shifts))
            shifts.append(Shift(days, *times, line=self._line(row), overtime=row["overtime"]))
            if times[0] is not None and times[1] is not None:
                start, end = (datetime.combine(date.min, each) for each in times if each)
                hours = (end - start).seconds / 3600 or 24
                lengths[row.index] = hours, 60 * hours, hours * len(days)
        table.explained = {
            column.index
            for column in (table.listing.columns if table.listing else ())
            if all(amount_in(column.values[index]) in own for index, own in lengths.items())
            or not any(column.values[index] for index in lengths)
        }
        if shifts and len(shifts) == len(table.rows) and all(s.from_ is None for s in shifts):
            self.log.error(
                "No row has times, so nothing says when the lines work on the other days.",
                "Add a row for the usual days, such as Mon-Fri from 06:00 to 22:00.",
                table.rows[0].place("from_"),
            )
        return shifts

    def _line(self, row: Row) -> str | None:
        typed = row["line"]
        return typed and (
            self.line_names.find(typed) or (None if name_key(typed) in _ANY else typed)
        )

    def _period(self, row: Row, key: str) -> str | None:
        if not (period := self.timeline.find(row[key], row.table.day_first)):
            message = f"The period '{text_of(row[key])}' is not one of Demand's."
            self.log.error(message, self.timeline.hint(row[key]), row.place(key))
        return period


def _job_of(stop: Row) -> tuple[str, str]:
    return stop["line"], stop["name"] or _JOB


def _says_what_is_done(table: Table) -> bool:
    """Whether it has a status. A job that is done is then refused, or left out by the filter."""
    states = (words.STATUS | words.DONE).but(words.LAST)
    return (
        any(column.header in states for column in table.listing.columns) if table.listing else False
    )


def _refuse_overdue(row: Row, first: str, log: Log) -> None:
    log.error(
        f"{row['name'] or 'This job'} on {row['line']} was due by {text_of(row['to'])}, before the "
        "plan starts. Nothing says whether it was done.",
        f"If it was, delete its row. If not, enter a new To: {first} is as soon as possible.",
        row.place("to"),
    )
