"""What can be wrong with the rows of a released plan."""

from collections.abc import Iterator, Sequence
from datetime import date
from reprlib import repr as brief
from typing import get_args

from mss_xl.analysis.replanning.calendar import shown
from mss_xl.analysis.replanning.history import Event, History
from mss_xl.model.findings import Finding, Place
from mss_xl.model.plan_rows import Kind, PlanRow
from mss_xl.model.problem import Problem
from mss_xl.model.ranges import LARGEST, show
from mss_xl.model.runs import NONE
from mss_xl.model.validation.factory import Names, cell
from mss_xl.model.validation.values import is_number

MOST_EXTRA_TIME = 2.0
"""A line may have worked unplanned hours, but not more than this many times its longest period."""


def value_errors(problem: Problem) -> Iterator[Finding]:
    if isinstance(problem.released, str) or not isinstance(problem.released, Sequence):
        yield Finding(f"released is {brief(problem.released)}.", "Give what release(plan) gave.")
        return
    for number, row in enumerate(problem.released):
        if not isinstance(row, PlanRow) or row.kind not in get_args(Kind):
            yield Finding(f"{brief(row)} is not a row of a plan.", "Use PlanRow(...).")
            continue
        for field, value in ("quantity", row.quantity), ("made", row.made):
            is_sound = is_number(value) and 0 <= (value or 0) <= LARGEST
            if not is_sound and (field, value) != ("made", None):
                message = f"{field.capitalize()} for {_title(row)} is {brief(value)}."
                place = cell(problem, "released", number, field)
                yield Finding(message, "Enter a number that is 0 or more.", place)
        for when in row.start, row.end:
            if not (when is None or isinstance(when, date) or is_number(when)):
                message = f"A time for {_title(row)} is {brief(when)}."
                yield Finding(message, "Give a datetime, or the line's working time.")


def row_errors(history: History) -> list[Finding]:
    problem, calendar = history.problem, history.calendar
    names, errors = Names(problem), list[Finding]()
    for number, row in enumerate(calendar.rows):
        if row.period not in calendar.numbers and row.period not in calendar.later:
            errors += names.unknown(
                "period", row.period, cell(problem, "released", number, "period")
            )
    for event in history.events:
        is_history = event.share == 1 and event.counted == 1
        if event.row.kind == "lot" and not is_history:
            errors += _gone(history, event, names)
        if event.row.made is not None and not is_history:
            errors += _untrue_made(history, event)
    if history.past and not history.is_counted:
        errors.append(
            Finding(
                f"The Released plan has rows from before {shown(history.plan_from)}, but it is "
                "not known whether Initial stock already holds what they made.",
                "Under Stock counted on, enter the date or period at whose start Initial stock "
                "was true.",
                problem.place("stock_counted_on") or problem.place("plan_from"),
            )
        )
    # One cause is told once, at its first row.
    errors = list({error.message: error for error in reversed(errors)}.values())[::-1]
    return errors or [*_overtaking_steps(history), *_beyond_the_lines(history)]


def _title(row: PlanRow) -> str:
    return f"{row.product or row.name or row.line} in {row.period}"


def _made_cell(history: History, event: Event) -> Place | None:
    return cell(history.problem, "released", event.number, "made")


def _gone(history: History, event: Event, names: Names) -> Iterator[Finding]:
    problem, row = history.problem, event.row
    if event.step != NONE or (event.route != NONE and problem.routing.is_bought[event.route]):
        return
    route = row.route_name(bool(problem.routes))
    if row.product not in names.products:
        field, message = "product", f"The product '{row.product or ''}' is not in the plan."
        hint = names.hint(row.product or "", names.products)
    elif row.line is not None and row.line not in names.lines:
        field, message = "line", f"The line '{row.line}' has no machine."
        hint = names.hint(row.line, names.lines)
    elif event.route == NONE:
        field, message = "route", f"{row.product} has no route '{route}'."
        hint = f"It has {', '.join(names.routes[row.product or ''])}. "
    else:
        field = "line"
        message = f"The route '{route}' of {row.product} has no step on '{row.line or ''}'."
        hint = "If the run was moved to another line, change its Route too. "
    remedy = "Correct the name, or delete its rows here."
    if event.share > 0:
        remedy = "Correct the name, or enter today's stock and set Stock counted on to Plan from."
    yield Finding(message, hint + remedy, cell(problem, "released", event.number, field))


def _untrue_made(history: History, event: Event) -> Iterator[Finding]:
    row, problem, place = event.row, history.problem, _made_cell(history, event)
    said = f"Made for {_title(row)} is {show(row.made or 0)}"
    if event.share == 0:
        yield Finding(
            f"{said}, but that row is not before Plan from ({shown(history.plan_from)}).",
            "Move Plan from past it, or empty this cell. To change what is still to be made, "
            "change its Quantity and set Locked to Yes.",
            place,
        )
    elif event.route != NONE and event.done not in (round(event.done), row.quantity):
        product = problem.routing.product[event.route]
        if problem.arrays.is_whole[product]:
            yield Finding(f"{said}, but it comes in whole units.", "Correct the figure.", place)


def _past_runs(history: History, *, by: str) -> dict[tuple[int, int], list[Event]]:
    """The past runs by step or line, and period."""
    routing, groups = history.problem.routing, dict[tuple[int, int], list[Event]]()
    for event in history.past:
        if event.step != NONE:
            key = event.step if by == "step" else int(routing.step_line[event.step])
            groups.setdefault((key, event.period), []).append(event)
    return groups


def _largest_excess(events: list[Event]) -> Event | None:
    typed = [event for event in events if event.row.made is not None and event.counted < 1]
    return max(typed, key=lambda event: event.done - event.planned, default=None)


def _overtaking_steps(history: History) -> Iterator[Finding]:
    routing, steps = history.problem.routing, _past_runs(history, by="step")
    for (step, t), events in steps.items():
        before, blamed = steps.get((step - 1, t)), _largest_excess(events)
        if blamed and before and not routing.is_first_step[step]:
            done, handed = sum(e.done for e in events), sum(e.done for e in before)
            if done > handed * (1 + 1e-9):
                yield Finding(
                    f"{blamed.row.line} has made {show(done)} of {_title(blamed.row)}, but the "
                    f"step before it, on {before[0].row.line}, only {show(handed)}.",
                    "Correct the figure, or enter Made for that step too.",
                    _made_cell(history, blamed),
                )


def _beyond_the_lines(history: History) -> Iterator[Finding]:
    problem = history.problem
    routing, capacity = problem.routing, problem.capacity
    longest = capacity.offered.max(axis=1)
    for (line, _), events in _past_runs(history, by="line").items():
        blamed = _largest_excess(events)
        work = sum(capacity.step_work(event.step, event.done) for event in events)
        time = work / problem.plant.full_rates[line]
        if blamed and blamed.done > blamed.planned and time > MOST_EXTRA_TIME * longest[line]:
            yield Finding(
                f"Made for {_title(blamed.row)} is {show(blamed.done)}. At full speed, "
                f"{routing.line_names[line]} would have needed {time:,.0f} "
                f"{problem.settings.time_unit} in that period, and it has {longest[line]:,.0f}.",
                "Correct the figure. Stock from elsewhere belongs on Receipts.",
                _made_cell(history, blamed),
            )


def missing_component(history: History, component: int, units: float) -> Finding:
    """The error that past runs have taken more of a component than there was."""
    problem = history.problem
    needs, name = problem.requirements, problem.products[component].name
    users = set(needs.use_route[needs.use_component == component].tolist())
    takers = [event for event in history.past if event.route in users and event.counted < 1]
    blamed = max(takers, key=lambda event: (event.done - event.planned, event.begins))
    return Finding(
        f"{_title(blamed.row)} can't have been made in full: the released runs up to Plan from "
        f"take {show(round(units, 6))} more of {name} than there was.",
        f"Enter what was really made, or correct the stock of {name}.",
        _made_cell(history, blamed),
    )
