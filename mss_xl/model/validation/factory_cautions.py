"""Routes, lines and products that are legal, but may not work as was meant."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from mss_xl.model.findings import Finding, Place
from mss_xl.model.problem import Problem
from mss_xl.model.quantities import ratio, slack
from mss_xl.model.ranges import show
from mss_xl.model.validation.factory import cell


def factory_cautions(problem: Problem) -> Iterator[Finding]:
    """The warnings, for a problem that has no error."""
    yield from _setup_cost_at_each_step(problem)
    yield from _slower_route_favoured(problem)
    yield from _lost_sales(problem)
    yield from _lines(problem)
    yield from _lots_that_never_fit(problem)
    yield from _lead_times(problem)
    yield from _only_bought(problem)
    yield from _no_room_for_safety_stock(problem)


def and_others(found: Sequence[object], what: str) -> str:
    """One warning stands for all of its kind."""
    return f" The same holds for {len(found) - 1:,} more of the {what}." if len(found) > 1 else ""


def _setup_cost_at_each_step(problem: Problem) -> Iterator[Finding]:
    paying = {product.name for product in problem.products if np.any(product.setup_cost)}
    steps: dict[tuple[str, str], dict[str, int]] = {}
    for index, step in enumerate(problem.routes):
        if step.line and step.setup_cost is None and step.product in paying:
            steps.setdefault((step.product, step.route_name), {})[step.line] = index
    if found := [(key, list(rows.values())) for key, rows in steps.items() if len(rows) > 1]:
        (product, route), rows = found[0]
        yield Finding(
            f"The route '{route}' of {product} pays the product's Setup cost {len(rows)} times, "
            f"once at each step.{and_others(found, 'routes')}",
            "Enter each step's own Setup cost on Routes.",
            cell(problem, "routes", rows[1], "setup_cost"),
        )


def _slower_route_favoured(problem: Problem) -> Iterator[Finding]:
    counts = Counter(problem.routing.product.tolist())
    found = [problem.products[row].name for row, count in counts.items() if count > 1]
    if found and problem.settings.unused_capacity_cost:
        yield Finding(
            f"{found[0]} has alternative routes, and the Unused capacity cost favours the slower "
            f"one, which leaves less unused.{and_others(found, 'products')}",
            "Set Unused capacity cost to 0, unless idle capacity really costs you money.",
            problem.place("unused_capacity_cost"),
        )


def _lost_sales(problem: Problem) -> Iterator[Finding]:
    arrays = problem.arrays
    rows = np.flatnonzero((arrays.may_give_up & (arrays.demand > 0)).any(axis=1))
    found = [problem.products[row].name for row in rows.tolist()]
    if found and problem.settings.meet_all_demand:
        yield Finding(
            f"{found[0]} has a Lost sale cost, so its demand may be given up although Meet all "
            f"demand is Yes.{and_others(found, 'products')}",
            "Empty the Lost sale cost where demand must be met.",
            problem.place("lost_sale_cost", found[0]) or problem.place("product", found[0]),
        )


def _lines(problem: Problem) -> Iterator[Finding]:
    made = {(step.product, step.line) for step in problem.routes}
    current = []
    for index, line in enumerate(problem.lines):
        if line.current_product:
            current.append(index)
        if line.current_product and made and (line.current_product, line.name) not in made:
            yield Finding(
                f"The Current product of {line.name} is {line.current_product}, which has no "
                "route on it, so the line starts with a setup.",
                "Check the product, or add the route.",
                cell(problem, "lines", index, "current_product"),
            )
    if current and not problem.carries_setups:
        yield Finding(
            "Current product has no effect, because Carry over setups is No.",
            "Set it to Yes if a line stays set up from one period to the next.",
            cell(problem, "lines", current[0], "current_product"),
        )


def _lots_that_never_fit(problem: Problem) -> Iterator[Finding]:
    """Even with every machine up and at Max load, and all the overtime."""
    routing, capacity, unit = problem.routing, problem.capacity, problem.settings.time_unit
    lines, products = routing.step_line, routing.product[routing.step_route]
    longest = capacity.offered.max(axis=1)[lines]
    work = routing.smallest_lot[routing.step_route] * routing.step_capacity
    running = ratio(work, problem.plant.full_rates[lines])
    setup = routing.setup_time[routing.step_setup]
    needs = problem.requirements
    is_needed = (needs.is_component | (needs.open_demand.max(axis=1) > 0))[products]
    too_long = (setup >= longest) | (setup + running > longest + slack(longest))
    for step in np.flatnonzero(too_long & is_needed & (longest > 0)):
        product, line = problem.products[products[step]], routing.line_names[lines[step]]
        name, where = product.name, f" on {line}" if problem.routes else ""
        place = _step_place(problem, name, line, routing.names[routing.step_route[step]])
        if running[step] > longest[step] and product.min_lot:
            yield Finding(
                f"Min lot ({show(product.min_lot)}) of {name} is more than all machines{where} can "
                f"make in one period, so it can never be made{where and ' there'}.",
                "Check Min lot and Period length.",
                problem.place("min_lot", name),
            )
        elif setup[step] > longest[step] or (
            setup[step] == longest[step] and not capacity.carries_setups
        ):
            yield Finding(
                f"Setup time ({show(setup[step])}) of {name} fills a whole period{where}, so it "
                f"can never be {'set up' if capacity.carries_setups else 'made'}"
                f"{where and ' there'}.",
                f"Check that Setup time and Period length are in {unit}.",
                place or problem.place("setup_time", name),
            )
        else:
            yield Finding(
                f"The setup and smallest lot of {name}{where} take at least "
                f"{setup[step] + running[step]:.4g} {unit}, and fit into no period: the longest "
                f"has {show(longest[step])}.",
                "Check its Setup time, Min lot and Lot multiple, and how fast it is made.",
                place or problem.place("product", name),
            )


def _step_place(problem: Problem, *key: str) -> Place | None:
    rows = (i for i, s in enumerate(problem.routes) if (s.product, s.line, s.route_name) == key)
    return next((cell(problem, "routes", index, "line") for index in rows), None)


def _lead_times(problem: Problem) -> Iterator[Finding]:
    routing, count = problem.routing, len(problem.periods)
    found = np.flatnonzero(routing.lead_time >= count).tolist()
    for route in found[:1]:
        name, key = problem.products[routing.product[route]].name, routing.names[route]
        rows = [
            index
            for index, step in enumerate(problem.routes)
            if (step.product, step.route_name, step.lead_time)
            == (name, key, routing.lead_time[route])
        ]
        yield Finding(
            f"With a Lead time of {routing.lead_time[route]} periods, no lot of {name}"
            f"{f' on the route {key!r}' if problem.routes else ''} arrives within the plan's "
            f"{count}.{and_others(found, 'routes')}",
            "Check that it counts periods and not days, or plan further ahead.",
            cell(problem, "routes", rows[0], "lead_time")
            if rows
            else problem.place("lead_time", name),
        )


def _only_bought(problem: Problem) -> Iterator[Finding]:
    made = {step.product for step in problem.routes if step.line}
    if problem.routes and not made:
        yield Finding(
            "No route has a Line, so everything is bought in and nothing is made.",
            "Enter the Line that makes each product.",
            cell(problem, "routes", 0, "line"),
        )
        return
    parents = {row.product for row in problem.components} - made
    found = {step.product: i for i, step in enumerate(problem.routes) if step.product in parents}
    for name, index in list(found.items())[:1]:
        yield Finding(
            f"{name} is only bought in, so it takes none of its "
            f"components.{and_others(list(found), 'products')}",
            "If you make it, enter its Line.",
            cell(problem, "routes", index, "line"),
        )


def _no_room_for_safety_stock(problem: Problem) -> Iterator[Finding]:
    arrays = problem.arrays
    found = np.flatnonzero(arrays.safety_stock > arrays.max_stock).tolist()
    for row in found[:1]:
        name = problem.products[row].name
        yield Finding(
            f"Safety stock ({show(arrays.safety_stock[row])}) of {name} is above its Max stock "
            f"({show(arrays.max_stock[row])}), so it is never reached."
            f"{and_others(found, 'products')}",
            "Correct one of them.",
            problem.place("max_stock", name),
        )
