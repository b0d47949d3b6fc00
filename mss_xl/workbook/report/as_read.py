"""How the input was understood, where it could have been meant otherwise."""

from mss_xl.analysis.wording import counted
from mss_xl.model.factory import BUY
from mss_xl.model.problem import Problem
from mss_xl.workbook.report.figures import listed
from mss_xl.workbook.report.page import Column, Page

_MOST_MACHINES_NAMED = 100


def as_read(problem: Problem) -> list[str]:
    """How the input was read, as lines for a terminal or a message box."""
    routes = [f"  {product}: {text}" for product, text in routes_as_read(problem).items()]
    return [*_sentences(problem), *(["Routes:", *routes] if routes else [])]


def draw_reading(page: Page, problem: Problem) -> None:
    """Draw how each sheet was read, and which machines never fail."""
    if sentences := _sentences(problem):
        page.heading("How the input was read")
        for sentence in sentences:
            page.text(sentence)


def draw_routes(page: Page, problem: Problem) -> None:
    """Draw a table of the ways to get each product."""
    if routes := routes_as_read(problem):
        hint = 'A unit passes every line that is joined by "then". After "or" comes another way.'
        columns = [
            Column("Product", list(routes), is_text=True),
            Column("Is made on, or bought", list(routes.values()), is_text=True),
        ]
        page.listing("Routes, as they were read", hint, columns)


def routes_as_read(problem: Problem) -> dict[str, str]:
    """Each product's routes in words, such as "Press 1, then Oven; or Buy".

    Empty for a plant without routes.
    """
    if not problem.routes:
        return {}
    return {
        product.name: "; or ".join(route_text(problem, r) for r in problem.routing.routes_of(p))
        for p, product in enumerate(problem.products)
    }


def route_text(problem: Problem, route: int) -> str:
    """A route in words, such as "Press 1, then Oven" or "Buy, arriving 2 periods later"."""
    routing = problem.routing
    lines = [routing.line_names[routing.step_line[step]] for step in routing.steps_of(route)]
    name = routing.names[route]
    text = ", then ".join(lines) or (BUY if name == BUY else f"{BUY} ({name})")
    if lead_time := int(routing.lead_time[route]):
        text += f", arriving {counted(lead_time, 'period')} later"
    return text


def never_failing(problem: Problem) -> str:
    """Names the machines without failure figures. Empty if there are none."""
    names = [machine.name for machine in problem.machines if not machine.k]
    if len(names) == len(problem.machines):
        return "No machine has a failure rate, so all are taken never to fail."
    return f"Taken never to fail: {listed(names, _MOST_MACHINES_NAMED)}." if names else ""


def _sentences(problem: Problem) -> list[str]:
    return [*problem.reading.splitlines(), *filter(None, [never_failing(problem)])]
