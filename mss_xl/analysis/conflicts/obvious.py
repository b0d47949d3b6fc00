"""The conflicts that arithmetic alone proves: a rough-cut capacity check, and lead times."""

from collections.abc import Iterator

import numpy as np

from mss_xl.analysis.rough_cut import RoughCut
from mss_xl.analysis.wording import amount, cited, day_name, listed, rounded_up
from mss_xl.model.clock import DAY
from mss_xl.model.findings import Finding, Place
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import slack
from mss_xl.model.ranges import show
from mss_xl.model.validation.factory import cell
from mss_xl.planning import period_kinds, safe_ceilings
from mss_xl.plant.failure import Floats


def obvious_conflicts(problem: Problem) -> list[Finding]:
    """Findings that each prove that there is no plan. Without any, there may still be none."""
    return [*repair_conflicts(problem), *lot_conflicts(problem, safe_ceilings(problem))]


def lot_conflicts(problem: Problem, rates: Floats) -> list[Finding]:
    """What can't be made at these rates, which are by line and period."""
    rough, setup_time = RoughCut(problem, rates), _fixed_setup_time(problem)
    room = problem.capacity.room(rates, setup_time).clip(0) * rough.scale
    found = [*_oversized_fixed_lots(problem, rough, room), *_due_before_any_lot(problem, rough)]
    found = found or [*_too_much_maintenance(problem), *_too_much_due(problem, rough, rates)]
    return found or _too_much_due_on_a_day(problem, rates)


def repair_conflicts(problem: Problem) -> Iterator[Finding]:
    """The repair limits that even the lowest loads pass, each in its worst period."""
    needs: dict[tuple[str, ...], dict[int, float]] = {}
    for kind in period_kinds(problem):
        for t in kind.periods if kind.least_need > kind.limit else ():
            period = problem.periods[t]
            owner: tuple[str, ...] = () if period.repair_limit is None else (period.name,)
            needs.setdefault(owner, {})[t] = kind.least_need
    for owner, by_period in needs.items():
        need = max(by_period.values())
        worst = sorted(t for t in by_period if by_period[t] == need)
        limit, names = problem.arrays.repair_limit[worst[0]], _period_names(problem, worst)
        is_fixed = (problem.arrays.fixed_load[:, worst] > 0).any()
        loads = "Min load or Fixed load" if is_fixed else "Min load"
        yield Finding(
            f"Repair limit ({show(limit)}) is {amount(need - limit)} too low: even with every "
            f"machine at its {loads}, the repair need is {amount(need)} in {names}.",
            f"Raise it to at least {show(rounded_up(need))}, or lower a {loads}.",
            problem.place("repair_limit", *owner),
        )


def _period_names(problem: Problem, periods: list[int]) -> str:
    if len(periods) == len(problem.periods) > 1:
        return "every period"
    return listed([problem.periods[t].name for t in periods])


def _names_and_cells(names: list[str], places: list[Place | None]) -> str:
    return listed(list(map(cited, names, places))) if names[1:] else names[0]


def _fixed_setup_time(problem: Problem) -> Floats:
    """By line and period: the least that fixed lots take. One setup may be carried in."""
    routing, capacity = problem.totals.routing, problem.totals.capacity
    runs = capacity.runs(problem.requirements.fixed_lots)
    longest = np.zeros(capacity.length.shape)
    np.maximum.at(longest, routing.setup_line, routing.setup_time[:, None] * runs)
    return capacity.setup_time(runs) - longest * capacity.carries_setups


def _unit(problem: Problem) -> str:
    return problem.settings.time_unit if problem.routes else "units of capacity"


def _have(problem: Problem, lines: list[int], periods: slice, plant: str = "the plant") -> str:
    """Such as "the plant has", or "Press 1 and Press 2 have, with all overtime,"."""
    names = listed([problem.routing.line_names[line] for line in lines])
    text = f"{names if problem.routes else plant} {'have' if lines[1:] else 'has'}"
    has_overtime = problem.capacity.overtime_limit[lines, periods].any()
    return f"{text}, with all overtime," if has_overtime else text


def _fixed_lot_place(problem: Problem, route: int, t: int) -> Place | None:
    routing, period = problem.routing, problem.periods[t].name
    product = problem.products[routing.product[route]].name
    return problem.place("fixed_lots", product, period, routing.names[route])


def _lead_time_place(problem: Problem, product: str, route: str) -> Place | None:
    for n, row in enumerate(problem.routes):
        if (row.product, row.route_name) == (product, route) and row.lead_time:
            return cell(problem, "routes", n, "lead_time")
    return problem.place("lead_time", product)


def _oversized_fixed_lots(problem: Problem, rough: RoughCut, room: Floats) -> Iterator[Finding]:
    routing, fixed, needed = problem.routing, problem.requirements.fixed_lots, rough.fixed_work
    for t, line in np.argwhere((needed > room + 2 * slack(needed)).T).tolist():
        work = rough.per_unit([line]) * fixed[:, t]
        routes = [r for r in np.argsort(-work, kind="stable").tolist() if work[r]]
        names = [problem.products[routing.product[r]].name for r in routes]
        places = [_fixed_lot_place(problem, r, t) for r in routes]
        has = _have(problem, [line], slice(t, t + 1), "The plant")
        if _fixed_setup_time(problem)[line, t]:
            has = f"{has.rstrip(',')}, after their setups,"
        yield Finding(
            f"Fixed lots of {_names_and_cells(names, places)} need {amount(needed[line, t])} "
            f"{_unit(problem)} in {problem.periods[t].name}. {has} at most "
            f"{amount(room[line, t])}, which is {amount(needed[line, t] - room[line, t])} too few.",
            "Make them smaller, or move some to another period.",
            places[0],
        )


def _due_before_any_lot(problem: Problem, rough: RoughCut) -> Iterator[Finding]:
    """What is due before fixed lots or lead times let anything more arrive."""
    routing = problem.routing
    is_short = (rough.due > 0) & (np.arange(len(problem.periods)) < rough.first_arrival[:, None])
    for p in np.flatnonzero(is_short.any(axis=1)).tolist():
        t, routes = int(is_short[p].argmax()), routing.routes_of(p)
        name, period = problem.products[p].name, problem.periods[t].name
        short, rule = amount(rough.due[p, t]), _why_due(problem, rough.pegging(p, t), t)
        route = min(routes, key=lambda route: routing.lead_time[route])
        lead_time = int(routing.lead_time[route])
        if lead_time > t:
            yield Finding(
                f"{name} is {short} short in {period}, and its Lead time of {lead_time} lets no "
                f"lot arrive by then, but {rule}.",
                "Raise its Initial stock, enter what is on its way on Receipts, or shorten the "
                "Lead time.",
                _lead_time_place(problem, name, routing.names[route]),
            )
        else:
            lots = "that can arrive by" if routing.lead_time[routes].any() else "up to"
            is_component = problem.requirements.is_component[p]
            other = "raise its Initial stock" if is_component else "set Backorders to Yes"
            yield Finding(
                f"Every lot of {name} {lots} {period} is fixed, and they leave it {short} short "
                f"there, but {rule}.",
                f"Raise or remove one of those fixed lots, or {other}.",
                _fixed_lot_place(problem, route, t - lead_time),
            )


def _why_due(problem: Problem, pegging: list[int], t: int, subject: str = "it") -> str:
    """The rule that keeps the first of these products from being late."""
    routing, needs, top = problem.routing, problem.requirements, pegging[-1]
    parents = [problem.products[p].name for p in pegging[1:]]
    place = problem.place("backorders", problem.products[top].name)
    has_no_price = needs.is_component[top] and problem.products[top].backorders
    if not parents and has_no_price:
        return f"{subject} is a component without a Backorder cost, so its customers can't wait"
    if not parents:
        return cited("Backorders is No", place)
    made = [route for route in routing.routes_of(top) if not routing.is_bought[route]]
    if fixed := np.argwhere(needs.fixed_lots[made, : t + 1] > 0).tolist():
        row, period = fixed[0]
        rule = cited("which has a fixed lot", _fixed_lot_place(problem, made[row], period))
    elif has_no_price:
        rule = "which is a component without a Backorder cost, so its customers can't wait"
    else:
        rule = cited("for which Backorders is No", place)
    return f"{subject} goes into {', and that into '.join(parents)}, {rule}"


def _too_much_maintenance(problem: Problem) -> Iterator[Finding]:
    """The jobs of a line that lie within one job's window, and take longer than its periods."""
    capacity = problem.capacity
    time, told = capacity.offered, set[int]()
    for line, window in zip(capacity.job_line.tolist(), capacity.job_window, strict=True):
        is_inside = (capacity.job_line == line) & ~(capacity.job_window & ~window).any(axis=1)
        needed, had = capacity.job_duration[is_inside].sum(), time[line, window].sum()
        if needed > had + 2 * slack(needed) and line not in told:
            told.add(line)
            jobs = np.flatnonzero(is_inside).tolist()
            places = [cell(problem, "maintenance", job, "duration") for job in jobs]
            names = _names_and_cells([problem.maintenance[job].title for job in jobs], places)
            yield Finding(
                f"{names} take {amount(needed)} {problem.settings.time_unit} in "
                f"{_period_names(problem, np.flatnonzero(window).tolist())}, but "
                f"{problem.routing.line_names[line]} works at most {amount(had)} then.",
                "Widen the From and To of one of them.",
                places[0],
            )


def _room_so_far(problem: Problem, rates: Floats, until: float) -> tuple[Floats, Floats]:
    """By line and period: the most capacity until then, and the maintenance time left out of it."""
    capacity = problem.capacity
    room = capacity.room(rates, _fixed_setup_time(problem)).clip(0)
    speed, count = capacity.speed(rates), room.shape[1]
    so_far, stops = room.cumsum(axis=1), np.zeros(room.shape)
    if np.isfinite(until):
        line, t = np.indices(room.shape)
        so_far += capacity.clock.worked(line, t, np.full(room.shape, until)) * speed - room
    for line, window, time in zip(
        capacity.job_line, capacity.job_window, capacity.job_duration, strict=True
    ):
        is_done = np.arange(count) >= np.flatnonzero(window)[-1] + np.isfinite(until)
        so_far[line] -= is_done * time * speed[line, window].min()
        stops[line] += is_done * time
    return so_far.clip(0), stops


def _too_much_due_on_a_day(problem: Problem, rates: Floats) -> list[Finding]:
    """The conflicts of the first day of a period on which too much is due."""
    if not (problem.is_timed and problem.is_dated):
        return []
    due = problem.order_book.due
    for wall in np.unique(due.wall[~problem.arrays.may_be_late[due.product]]).tolist():
        rough = RoughCut(problem, rates, until=wall)
        found = [*_due_before_receipt(problem, rough, wall)]
        if found := found or list(_too_much_due(problem, rough, rates, wall)):
            return found
    return []


def _when(problem: Problem, t: int, wall: float) -> str:
    """A period, or the day in it that ends at a wall time."""
    clock = problem.capacity.clock if np.isfinite(wall) else None
    if clock is None or wall >= clock.span[t]:
        return problem.periods[t].name
    return day_name(clock.moment(t, wall - DAY))


def _due_before_receipt(problem: Problem, rough: RoughCut, wall: float) -> Iterator[Finding]:
    """What is due before the day of the receipt that covers its period's need."""
    is_short = (rough.due > 0) & (np.arange(len(problem.periods)) < rough.first_arrival[:, None])
    for p in np.flatnonzero(is_short.any(axis=1)).tolist():
        t, name = int(is_short[p].argmax()), problem.products[p].name
        yield Finding(
            f"{name} is {amount(rough.due[p, t])} short on {_when(problem, t, wall)}, since its "
            f"receipt comes later and no lot can arrive by then, but "
            f"{_why_due(problem, rough.pegging(p, t), t)}.",
            "Have the receipt come earlier, or move the orders to a later day.",
            problem.place("receipts", name, problem.periods[t].name),
        )


def _too_much_due(
    problem: Problem, rough: RoughCut, rates: Floats, until: float = np.inf
) -> Iterator[Finding]:
    """The first period by which a line, or a group of alternative lines, is overloaded."""
    if not rough.due.any():
        return
    routing, overloaded = problem.routing, set[int]()
    room, stops = _room_so_far(problem, rates, until)
    for lines in rough.line_groups():
        needed, had = rough.load(lines), (room * rough.scale)[lines].sum(axis=0)
        is_over = needed > had * (1 + 1e-8) + 1e-6
        if not is_over.any() or overloaded.intersection(lines):
            continue
        overloaded.update(lines)
        t = int(is_over.argmax())
        work = rough.work(lines)[:, t]
        products = [p for p in np.argsort(-work, kind="stable").tolist() if work[p]]
        is_ahead = routing.lead_time[np.isin(routing.product, products)].any()
        fixed = ", with the fixed lots," if rough.fixed_work[lines, : t + 1].any() else ""
        rules, place = _rules_behind(problem, rough, products, t)
        has = _have(problem, lines, slice(t + 1))
        if stops[lines, t].any():
            has = f"{has.rstrip(',')}, after maintenance,"
        yield Finding(
            f"{rules} What {'must be made' if is_ahead else 'is due'} by {_when(problem, t, until)}"
            f"{fixed} needs {amount(needed[t])} {_unit(problem)}. Until then {has} at most "
            f"{amount(had[t])}, which is {amount(needed[t] - had[t])} too few.".strip(),
            "Set Backorders to Yes, lower the demand, or add capacity.",
            place,
        )


def _rules_behind(
    problem: Problem, rough: RoughCut, products: list[int], t: int
) -> tuple[str, Place | None]:
    """Sentences that say why these products are due, and the first one's cell."""
    is_component = problem.requirements.is_component
    names = [problem.products[p].name for p in products if not is_component[p]]
    places = [problem.place("backorders", name) for name in names]
    rules = [f"Backorders is No for {_names_and_cells(names, places)}."] if names else []
    if components := [p for p in products if is_component[p]]:
        due_in = max(t, int((rough.due[components[0]] > 0).argmax()))
        pegging, first = rough.pegging(components[0], due_in), problem.products[components[0]].name
        rules.append(f"{_why_due(problem, pegging, due_in, first)}.")
        others = [problem.products[p].name for p in components if p not in pegging]
        rules += [f"{listed(others)} must be there too."] if others else []
        places.append(problem.place("initial_stock", first))
    return " ".join(rules), next(iter(places), None)
