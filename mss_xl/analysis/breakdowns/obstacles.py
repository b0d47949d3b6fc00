"""What stands in the way of an On-time target that a plan misses."""

from collections.abc import Iterator

import numpy as np

from mss_xl.analysis.simulation.playback import batch_size
from mss_xl.analysis.simulation.player import Player
from mss_xl.analysis.simulation.sampling import Purpose, Sampler
from mss_xl.model.findings import Finding
from mss_xl.model.outlook import (
    missed_targets,
    on_time_targets,
    outlook_or_plan,
    planned_late,
    share_text,
)
from mss_xl.model.plan import Plan
from mss_xl.model.quantities import Flags, ratio

MOST_NAMED = 8
MOST_REPLAYS = 300
FULL = 0.97
"""Of a line's time, or of a limit."""


def obstacles(plan: Plan) -> Iterator[Finding]:
    """For each product that misses its target: when it is late most, and why."""
    problem, outlook = plan.problem, outlook_or_plan(plan.problem, plan.schedule, plan.outlook)
    targets, missed = on_time_targets(problem), np.flatnonzero(missed_targets(problem, outlook))
    if not missed.size:
        return
    late = planned_late(problem, plan.schedule)
    if plan.outlook:
        sampler = Sampler(problem, plan.schedule, Purpose.OUTLOOK)
        count = min(outlook.replays, MOST_REPLAYS, batch_size(sampler))
        replays = Player(problem, plan.schedule).play(sampler.sample(0, 0, count))
        late = replays.late.mean(axis=2).T
    for p in sorted(missed.tolist(), key=lambda p: outlook.on_time[p] - targets[p])[:MOST_NAMED]:
        name, t = problem.products[p].name, int(late[p].argmax())
        cause, remedy = _cause(plan, p, t)
        yield Finding(
            f"{name} misses its On-time target of {100 * targets[p]:g}%: the best plan found gives "
            f"{share_text(outlook.on_time[p], 2)}. It is late most in {problem.periods[t].name}, "
            f"{cause}.",
            remedy,
            problem.place("on_time_target", name),
        )


def _cause(plan: Plan, product: int, t: int) -> tuple[str, str]:
    """Why a product is late in a period, and what would help."""
    problem, schedule = plan.problem, plan.schedule
    data, routing, needs = problem.arrays, problem.routing, problem.requirements
    name, routes = problem.products[product].name, routing.product == product
    if t < routing.lead_time[routes].min():
        return "before its Lead time lets any lot arrive", "Only stock or a receipt can serve that."
    if not needs.is_free[routes, : t + 1].any():
        return "and its lots up to then are fixed", "Enlarge or remove its Fixed lots."
    if (schedule.inventory[product, : t + 1] >= FULL * data.max_stock[product]).any():
        return "and its Max stock allows no larger buffer", f"Raise the Max stock of {name}."

    line = _busiest_line(plan, _with_components(plan, product), t)
    if line is not None:
        title = routing.line_names[line] if problem.routes else "the plant"
        is_repair_bound = (schedule.repair >= 0.9 * data.repair_limit)[: t + 1].all()
        ways = "raise the Repair limit, " * bool(is_repair_bound) + "add working time"
        return (
            f"when {title} has had no time to spare for a buffer",
            f"Start with more stock, {ways}, or lower the target.",
        )
    is_planned = planned_late(problem, schedule)[product, t] > 0
    for c in needs.component[needs.parent == product]:
        if is_planned and t < routing.lead_time[routing.product == c].min():
            part = problem.products[c].name
            return f"before a lot of {part} can arrive", f"Only stock or a receipt of {part} helps."
    if plan.ended_by == "request":
        return "and the search was stopped early", "Solve again, and let it finish."
    if plan.outlook is None or is_planned:
        return "even if nothing breaks", "Add capacity or stock, or raise the Time limit."
    if t == 0:
        return "before any buffer can be built", "Start with more stock, or lower the target."
    return "after long breakdowns", "A longer Time limit may find more, or else lower the target."


def _with_components(plan: Plan, product: int) -> Flags:
    needs = plan.problem.requirements
    chosen = np.arange(len(needs.level)) == product
    for _ in range(needs.level.max()):
        chosen[needs.component[chosen[needs.parent]]] = True
    return chosen


def _busiest_line(plan: Plan, products: Flags, t: int) -> int | None:
    """Of the lines that these products use, one that is all but full from the start up to `t`."""
    routing, use = plan.problem.routing, plan.schedule.lines
    lines = np.unique(routing.setup_line[products[routing.setup_product]])
    work, room = (part[lines, : t + 1].sum(axis=1) for part in (use.work, use.room))
    shares = ratio(work, room, otherwise=1.0)
    return int(lines[shares.argmax()]) if shares.max(initial=0) >= 0.9 else None
